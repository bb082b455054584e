"""The commands and their options."""

import argparse
from typing import Any

from .. import __version__
from ..roles import ROLES, SETTINGS, of_kind
from ..typography import capital

_EXAMPLES = """examples:
  lbreport compare windshield
  lbreport fit lab.csv --column hours --event failed --family weibull
  lbreport report shrubs.xlsx --column width --bias 1 -o report.html
"""
_FOR_ALL = dict.fromkeys(("limit", "detection"), "; or one number for all") | {"date": "; or one date for all"}
_INTERVALS = ("log-wald", "wald", "profile", "bootstrap")


class _Help(argparse.HelpFormatter):
    """Fills in lists from the library's registries, which are loaded only if help is asked for."""

    def _get_help_string(self, action: argparse.Action) -> str | None:
        if "{" not in (action.help or ""):
            return action.help
        from ..designs import DESIGNS
        from ..designs.weights import usage
        from ..estimation.estimator import METHODS

        designs = "; ".join(f"{key} if {design.use}" for key, design in DESIGNS.items())
        return str(action.help).format(designs=designs, weights=usage(), methods=", ".join(METHODS))


def _bias(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _repeatable(group: Any, flag: str, metavar: str, meaning: str, *aliases: str) -> None:
    group.add_argument(flag, *aliases, action="append", metavar=metavar, help=meaning)


def _reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        help="a text file, workbook, or R, Stata, SPSS or Parquet file; - for standard input; or a bundled data set",
    )
    group = parser.add_argument_group("reading the data")
    group.add_argument("-c", "--column", help="the column of values, by name or number; 'all' for a block of numbers")
    group.add_argument("--sheet", help="a workbook's sheet, or an .rda file's object")
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--delimiter", help="one character, 'tab' or 'space'")
    group.add_argument("--encoding", help="such as cp1251")
    group = parser.add_argument_group("how the data were observed")
    for role in ROLES.values():
        if role.kind == "covariates":
            _repeatable(group, role.flag, "COLUMNS", f"{role.meaning}; separate by commas", "--covariates")
        else:
            group.add_argument(role.flag, metavar="COLUMN", help=role.meaning + _FOR_ALL.get(role.kind, ""))
    for name, meaning in SETTINGS.items():
        hint = "; separate by commas" if name == "failure" else ""
        group.add_argument(
            "--" + name.replace("_", "-"),
            help=meaning + hint,
            type=float if name in ("resolution", "counted") else str,
        )
    _bias_options(group)


def _bias_options(group: Any) -> None:
    group.add_argument(
        "--bias",
        type=_bias,
        metavar="ORDER",
        help="the sample's size bias: 1 (length), 2 (area), any order, 'estimate', or one of the weights {weights}",
    )
    group.add_argument("--design", help="{designs}")


def _random(parser: argparse.ArgumentParser, n_boot: int | None = 999) -> None:
    group = parser.add_argument_group("random work")
    group.add_argument("--seed", type=int, help="makes the output repeatable; it is shown if not given")
    group.add_argument(
        "--n-boot",
        type=int,
        default=n_boot,
        metavar="N",
        help=f"bootstrap replicates (default {n_boot or 'up to 499, until a verdict is certain'})",
    )
    group.add_argument(
        "-j", "--n-jobs", "--jobs", type=int, default=1, metavar="N", help="parallel workers; -1 for all cores"
    )


def _fitting(parser: argparse.ArgumentParser) -> None:
    _repeatable(parser, "--fixed", "NAME=VALUE", "hold a parameter", "--fix")
    parser.add_argument("--method", default="mle", help="the estimator: {methods} (default mle)")


def _alpha(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--alpha", type=float, default=0.05, help="0.05 gives 95%% intervals")


def _fit_options(parser: argparse.ArgumentParser) -> None:
    _fitting(parser)
    _alpha(parser)
    parser.add_argument(
        "--information", default="observed", choices=("observed", "expected"), help="for the standard errors"
    )
    parser.add_argument("--interval", choices=_INTERVALS, help="the kind of interval (default: chosen to suit the fit)")
    parser.add_argument("--resampling", choices=("parametric", "cases"), help="for bootstrap intervals")
    parser.add_argument("--gof", action="store_true", help="also test goodness of fit")
    parser.add_argument("--mean", action="store_true", help="also give the mean, with its interval")
    for name, points in (("quantile", "P"), ("survival", "TIMES"), ("hazard", "TIMES")):
        _repeatable(parser, f"--{name}", points, f"also give the {name} here, with intervals; separate by commas")
    parser.add_argument(
        "--function", metavar="EXPRESSION", help="also give this function of the parameters, such as 'shape/rate'"
    )
    _repeatable(parser, "--at", "NAME=VALUE", "covariate values for those quantities")
    _further_questions(parser)


def _further_questions(group: Any) -> None:
    _repeatable(group, "--between", "LOW,HIGH", "answer for this part of the population, such as 10,inf")
    _repeatable(group, "--classes", "EDGES", "the share of each class, such as 10,20,30,inf")
    _repeatable(group, "--ask", "QUANTITIES", "such as 'gini,qmd,D[3,2],restricted_mean(365)'")
    group.add_argument("--kind", choices=("size", "lifetime"), help="for wording and figures (default: by the design)")


def _question(parser: argparse.ArgumentParser) -> None:
    _alpha(parser)
    group = parser.add_argument_group("answers beside the mean, median and B10")
    _repeatable(group, "--quantile", "P", "such as 0.01,0.99", "--quantiles")
    _repeatable(group, "--survival", "TIMES", "the reliability at these times", "--times")
    _repeatable(group, "--at", "NAME=VALUE", "covariate values (default: their averages)")
    _further_questions(group)


def _report_options(parser: argparse.ArgumentParser) -> None:
    _question(parser)
    parser.add_argument("--interval", choices=_INTERVALS, help="the kind of interval (default profile)")
    parser.add_argument("--title")
    _repeatable(parser, "--sections", "NAMES", "such as finding,comparison,figures")
    parser.add_argument("--top", type=int, help="how many families to describe (default: 3 of those named, or else 1)")
    parser.add_argument("--no-r", action="store_true", help="leave out the check in R")
    parser.add_argument("--templates", metavar="FOLDER", help="your own templates")


def _simulate_options(parser: argparse.ArgumentParser) -> None:
    _repeatable(parser, "-n", "SIZES", "sample sizes, separated by commas (default 30,100)", "--n")
    parser.add_argument("--reps", type=int, default=1000, help="replicates for each (default 1000)")
    _repeatable(parser, "--method", "METHODS", "any of {methods}, separated by commas")
    _repeatable(parser, "--fixed", "NAMES", "hold these parameters at their true values", "--fix")
    parser.add_argument("--censoring", type=float, default=0.0, metavar="SHARE", help="such as 0.3")
    parser.add_argument("--interval", default="log-wald", choices=(*_INTERVALS, "none"))
    parser.add_argument("--checkpoint", metavar="FILE", help="keep finished work here, and resume from it")
    for name in of_kind("limit"):
        _repeatable(parser, ROLES[name].flag, "LIMITS", f"{ROLES[name].meaning}; rows take them in turn")
    _alpha(parser)
    _bias_options(parser)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lbreport",
        description="Fit, compare and report length-biased and weighted lifetime distributions.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"lbreport {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(
        name: str, summary: str, module: str = "analysis", *, family: str | None = None, output: str | None = None
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=capital(summary) + ".", formatter_class=_Help)
        sub.set_defaults(handler=(module, name.replace("-", "_")), default_of=sub.get_default)
        if module == "analysis":
            _reading(sub)
        if family:
            _repeatable(sub, "-f", "NAME", family, "--family", "--families")
        if output:
            sub.add_argument("--json", action="store_true", help="give the result as JSON")
            sub.add_argument(
                "-o", "--output", metavar="FILE", help=f"write to a file, in the format of its suffix: {output}"
            )
        return sub

    one, many = (
        "the family (default: the best of a comparison)",
        "families, separated by commas, or 'all' (default: the papers' and three standards)",
    )
    documents, tables = ".html .pdf .docx .tex .md .json", ".csv .tex .json .txt"
    anything = f"{documents} .csv .txt"
    sub = command("fit", "fit one family and print its summary", family=one, output=anything)
    _fit_options(sub)
    _random(sub)
    sub = command(
        "compare", "give the mean and quantiles of a sample, and rank families on it", family=many, output=anything
    )
    sub.add_argument("--criterion", default="aic", choices=("aic", "aicc", "bic", "hqic"))
    sub.add_argument("--seed", type=int, default=0, help="for the check that the leading family fits")
    _question(sub)
    sub = command("report", "write a full report", family=many, output=f"{documents} (default report.html)")
    _report_options(sub)
    _random(sub, None)
    sub = command(
        "crosscheck", "refit in R with optim, nlminb and nlm", family=f"{one}; several may be given", output=tables
    )
    sub.add_argument("--engine", choices=("rpy2", "rscript"), help="default: the first that works")
    _repeatable(sub, "--fixed", "NAME=VALUE", "hold a parameter", "--fix")
    sub = command("gof", "test goodness of fit", family=one, output=tables)
    _fitting(sub)
    _random(sub)
    sub = command(
        "lrtest",
        "test a null family against an alternative",
        family="the null, then the alternative (default: the null's lb_ form)",
        output=".json .txt",
    )
    _repeatable(
        sub,
        "--fixed",
        "NAME=VALUE",
        "hold a parameter under the null; the alternative then defaults to the same family, free",
        "--fix",
    )
    sub.add_argument(
        "--method", default="auto", choices=("auto", "bootstrap", "chi2"), help="chi2 is the papers' test, valid or not"
    )
    _random(sub)
    command("stationarity", "test that a prevalent cohort's onsets came at a steady rate", output=".json .txt")
    sub = command(
        "strength",
        "estimate the chance that a strength exceeds a stress",
        family="one family for both samples, or one each",
        output=tables,
    )
    sub.add_argument("stress", help="the data on stress; the first data argument is the strength")
    sub.add_argument("--stress-column", metavar="COLUMN")
    sub.add_argument("--interval", choices=("delta", "bootstrap"))
    _alpha(sub)
    _random(sub)
    sub = command("plot", "draw fits against the data, or a profile likelihood", family=many)
    sub.add_argument(
        "--kind",
        action="append",
        help="density, histogram, cdf, qq, pp, probability, survival, hazard, ttt, population, profile or contour",
    )
    sub.add_argument("--paper", choices=("weibull", "lognormal", "own"), help="for the probability plot")
    sub.add_argument("-o", "--output", metavar="FILE", default="plot.png", help=".png, .svg or .pdf (default plot.png)")
    sub = command("audit", "check a published table of fits against the data", output=anything)
    sub.add_argument(
        "table", help="the published table: families, with any estimates, likelihoods, criteria and distances"
    )
    for name, summary in (("simulate", "run a Monte Carlo study"), ("properties", "tabulate a family's properties")):
        sub = command(name, summary, "studies", family="the family", output=anything)
        sub.add_argument("words", nargs="*", metavar="[FAMILY] NAME=VALUES", help="such as: lb_mirra alpha=2 theta=1,3")
        _repeatable(sub, "-p", "NAME=VALUES", "another way to give parameter values", "--param", "--params")
        if name == "simulate":
            _simulate_options(sub)
            _random(sub, 199)
        else:
            _repeatable(sub, "--show", "PROPERTIES", "such as mean,gini,renyi_entropy(0.7)")
    sub = command(
        "paper",
        "write a whole paper on one family",
        "studies",
        family="the family",
        output=f"{documents[:-6]} (default paper.html)",
    )
    sub.add_argument("datasets", nargs="+", metavar="DATA", help="files of one column of values, or bundled sets")
    _repeatable(sub, "-p", "NAME=VALUES", "for the curves, tables and study (default: around the first fit)", "--param")
    _repeatable(sub, "--rivals", "NAMES", "families to compare it with")
    _repeatable(sub, "--method", "METHODS", "any of {methods}, separated by commas")
    _repeatable(sub, "-n", "SIZES", "sample sizes (default 30,100)", "--n")
    sub.add_argument("--reps", type=int, default=200, help="replicates for each (default 200)")
    sub.add_argument("--seed", type=int, default=1)
    sub.add_argument("--no-r", action="store_true", help="leave out the check in R")
    sub = command("r-script", "export an R script that repeats the analysis", family=many)
    sub.add_argument("-o", "--output", metavar="FILE")
    sub = command(
        "r-functions", "export d, p, q and r functions for R", "tools", family="families, separated by commas"
    )
    sub.add_argument("-o", "--output", metavar="FILE")
    sub = command("app", "serve the workbench in a browser, on this computer only", "serving")
    sub.add_argument("--port", type=int, default=8866)
    sub.add_argument("--theme", choices=("light", "dark"), default="light")
    sub.add_argument("--no-browser", action="store_true")
    for name, summary in (
        ("families", "list the families"),
        ("datasets", "list the bundled data sets"),
        ("doctor", "show what is installed, and whether R works"),
    ):
        command(name, summary, "tools", output=".csv .json .txt")
    return parser
