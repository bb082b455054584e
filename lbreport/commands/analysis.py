"""Commands that work on a sample."""

import re
from argparse import Namespace
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

import lbreport as lb

from .. import atomic, models
from ..comparison import Answer, Comparison, Groups
from ..comparison.question import Question, among
from ..data import Sample, read_sample
from ..designs.stationarity import stationarity_test
from ..errors import DataError, FitError
from ..families import lookup
from ..inference.replication import settle_seed
from ..models import LifetimeResults
from ..models.post_estimation.requests import range_of
from ..models.summary import FitSummary
from ..notes import severity_of
from ..roles import ROLES
from ..saving import dumps, load, to_record
from ..typography import capital, percent, significant
from . import idle, options
from .delivery import DOCUMENTS, TABLES, check_output, deliver, deliver_code, in_flags
from .remedies import with_flags

_PLAIN = (".json", ".txt")


def _design(args: Namespace) -> dict[str, Any]:
    return {"bias": args.bias, "design": args.design}


def _random(args: Namespace) -> dict[str, Any]:
    return {"n_boot": args.n_boot, "seed": args.seed, "n_jobs": args.n_jobs}


def _comparison(args: Namespace, sample: Sample, **more: Any) -> Any:
    families = options.words(args.family)
    return models.compare(sample, "all" if families == ["all"] else families or None, **_design(args), **more)


def _family(args: Namespace, sample: Sample) -> tuple[str, list[str]]:
    """The one family asked for; or else the best, with a line that says so."""
    families = options.words(args.family)
    if len(families) > 1:
        raise DataError(f"`lbreport {args.command}` takes one family. To rank several, use `lbreport compare`.")
    if families:
        return families[0], []
    name = _comparison(args, sample.pooled()).best.model.declared_family.name
    return name, [f"No --family was given, so this is {name}, the best by AIC in `lbreport compare`."]


def _fitted(args: Namespace, sample: Sample, family: str, **more: Any) -> Any:
    return models.fit(sample, family, **_design(args), fixed=options.single_values(args.fixed), **more)


def _shown(table: pd.DataFrame) -> str:
    return table.rename_axis(columns=None).to_string(float_format=lambda value: significant(value, 6), na_rep="-")


def _gof_text(table: pd.DataFrame) -> str:
    methods = [f"{', '.join(rows.index)}: {method}." for method, rows in table.groupby("method", sort=False)]
    return "\n".join(["Goodness of fit", _shown(table[["statistic", "pvalue"]]), *methods, *table.attrs["notes"]])


def _covariates(args: Namespace) -> dict[str, Any] | None:
    return {k: float(v) if _is_number(v) else v for k, v in options.assignments(args.at).items()} or None


def _asked(args: Namespace) -> dict[str, Any]:
    quantiles, times = options.numbers(args.quantile, "--quantile"), options.numbers(args.survival, "--survival")
    between, classes = options.numbers(args.between, "--between"), options.numbers(args.classes, "--classes")
    # A comma within brackets, as in D[3,2], separates nothing.
    ask = [word.strip() for text in args.ask or () for word in re.split(r",(?![^(\[]*[)\]])", text) if word.strip()]
    further = {"between": between or None, "classes": classes or None, "ask": ask or None, "kind": args.kind}
    return {"quantiles": quantiles, "times": times, "alpha": args.alpha, **further}


def _quantities(args: Namespace, result: LifetimeResults) -> dict[str, pd.DataFrame]:
    question = Question.of(**_asked(args))
    shared = {"alpha": args.alpha, "method": args.interval, "resampling": args.resampling, **_random(args)}
    where = {"exog": _covariates(args), "between": question.between, **shared}
    found = {"mean": result.interval("mean", **where)} if args.mean else {}
    for name in ("quantile", "survival", "hazard"):
        if points := options.numbers(getattr(args, name), f"--{name}"):
            found[name] = result.interval(name, points, **where)
    for asked in question.asked:
        table = result.interval(asked.what, asked.at, **where).set_axis(list(asked.rows))
        found[asked.what if len(table) > 1 else asked.rows[0]] = table
    if args.function:
        found["function"] = result.interval(options.arithmetic(args.function), **shared)
    return found


def _is_number(text: str) -> bool:
    return text.lstrip("-+").replace(".", "", 1).isdecimal()


def _worded(answer: Answer) -> Answer:
    return replace(answer, sentences=with_flags(answer.sentences), limits=with_flags(answer.limits))


def _answers(args: Namespace, groups: Groups) -> dict[str, Answer]:
    return {name: _worded(found) for name, found in groups.answers(**_asked(args), exog=_covariates(args)).items()}


def _deliver_groups(args: Namespace, groups: Groups, lines: list[str]) -> None:
    answers = _answers(args, groups)
    table = groups.tabulate(answers)
    deliver(
        args,
        lambda: "\n".join([*lines, groups.text(answers, args.alpha)]),
        lambda with_data: to_record(groups, with_data) | {"table": table, "notes": groups.limits(answers)},
        table,
        lambda: lb.report(groups, **_asked(args), at=_covariates(args)),
    )


def _deliver_test(args: Namespace, sample: Sample, lines: list[str], record: dict[str, Any], table: Any = None) -> None:
    """Under what was read."""
    deliver(
        args, lambda: "\n".join([*sample.describe(), *lines]), lambda _: record | {"data": sample.describe()}, table
    )


def fit(args: Namespace) -> None:
    check_output(args, *DOCUMENTS, ".csv", *_PLAIN)
    sample, args.seed = options.sample(args), settle_seed(args.seed)
    family, lines = _family(args, sample)
    result = _fitted(
        args, sample, family, method=args.method, information=args.information, n_boot=args.n_boot, seed=args.seed
    )
    if isinstance(result, Groups):
        idle.refuse(
            args, "groups are reported together", "interval", "resampling", "gof", "hazard", "function", "resolution"
        )
        return _deliver_groups(args, result, lines)
    ends = result.conf_int(args.alpha, args.interval, resampling=args.resampling, **_random(args))
    quantities = _quantities(args, result)
    goodness = result.gof(**_random(args), resolution=args.resolution) if args.gof else None

    document = Path(args.output or "").suffix.lower() in DOCUMENTS
    if not (document or args.gof or any("bootstrap" in t.attrs["method"] for t in (ends, *quantities.values()))):
        unused = ("n_jobs", "n_boot", "seed") if result.method == "mle" else ("n_jobs",)
        idle.mention_random(args, *unused)
    if not (document or args.gof):
        idle.mention(args, "only --gof and reports use it", "resolution")
    if not (document or quantities.keys() - {"function"}):
        idle.mention(args, "no --mean, --quantile or other quantity was asked for", "at", "between")
    if not document:
        idle.mention(args, "only a report uses it", "kind")
    if document:
        idle.mention(args, "a report has no place for it; it is printed here", "hazard", "function")

    def report() -> Any:
        settings = {name: getattr(args, name) for name in ("interval", "resampling", "resolution")}
        random: dict[str, Any] = _random(args) | ({} if "n_boot" in args.given else {"n_boot": None})
        return lb.report(result, **_asked(args), at=_covariates(args), **settings, **random)

    def text() -> str:
        summary = result.summarise(ends)
        parts = [*lines, FitSummary(summary.title, summary.grids, with_flags(summary.notes)).as_text()]
        for name, table in quantities.items():
            whose = " of the population" if table.attrs["population"] else ""
            part = "" if name == "function" else among(range_of(_asked(args)["between"]))
            heading = f"{capital(name)}{whose}{part}, with {percent(args.alpha)} intervals: {table.attrs['method']}"
            parts.append("\n".join([heading, _shown(table), *with_flags(table.attrs["notes"])]))
        return "\n\n".join(parts + ([] if goodness is None else [_gof_text(goodness)]))

    def record(with_data: bool) -> dict[str, Any]:
        tables = {"conf_int": ends, **quantities, **({} if goodness is None else {"gof": goodness})}
        if result.model.sampling.distorts and not sample.exog_names:
            try:
                tables["population"] = result.population_table(alpha=args.alpha, seed=args.seed)
            except FitError as error:
                return to_record(result, with_data) | _described(tables) | {"population": {"error": str(error)}}
        return to_record(result, with_data) | _described(tables)

    table = pd.concat({"estimate": result.params, "se": result.bse}, axis=1).join(ends).rename_axis("parameter")
    deliver(args, cache(text), record, table, report)


def _described(tables: dict[str, pd.DataFrame]) -> dict[str, Any]:
    return {name: {**table.attrs, "table": table} for name, table in tables.items()}


def compare(args: Namespace) -> int:
    check_output(args, *DOCUMENTS, ".csv", *_PLAIN)
    settings = {"criterion": args.criterion, "seed": args.seed, "resolution": args.resolution}
    ranked = _comparison(args, options.sample(args), **settings)
    if isinstance(ranked, Groups):
        _deliver_groups(args, ranked, [])
        return 0
    answer = _worded(ranked.answer(**_asked(args), exog=_covariates(args)))

    def record(with_data: bool) -> dict[str, Any]:
        weights = {} if answer.basis == "none" else ranked.weights
        found = {"answer": {**asdict(answer), "weights": weights}, "notes": ranked.notes}
        found["fit_check"] = ranked.adequacy if ranked.results else None
        return to_record(ranked, with_data) | found

    asked = {**_asked(args), "at": _covariates(args), **({"seed": args.seed} if "seed" in args.given else {})}
    deliver(args, lambda: ranked.text(answer), record, ranked, lambda: lb.report(ranked, **asked))
    return 0 if ranked.results else 1


def report(args: Namespace) -> int:
    from ..reporting.document import Callout

    args.output = args.output or "report.html"
    check_output(args, *DOCUMENTS, ".json")
    if args.data.lower().endswith(".json") and Path(args.data).is_file():
        settled = ("family", "bias", "design", "column", *options.READING, *ROLES)
        idle.refuse(args, f"{args.data} is a finished result", *settled)
        subject = load(args.data)
        if not isinstance(subject, (Comparison, LifetimeResults, Groups)):
            shaping = ("sections", "top", "no_r", "alpha", "quantile", "survival", "at", "resolution", "interval")
            further = ("between", "classes", "ask", "kind")
            idle.mention(args, "this report is not about fits", *shaping, *further, "n_boot", "seed", "n_jobs")
    else:
        # A bad question is refused before any long work.
        Question.of(**_asked(args))
        subject = _comparison(args, options.sample(args))
    settings = {name: getattr(args, name) for name in ("title", "top", "resolution", "interval", "templates")}
    settings |= _asked(args) | _random(args) | {"seed": 1 if args.seed is None else args.seed}
    sections = options.words(args.sections) or None
    made = in_flags(lb.report(subject, sections=sections, at=_covariates(args), check_r=not args.no_r, **settings))
    made.save(args.output)
    finding = [line for block in made.document.blocks() if isinstance(block, Callout) for line in block.sentences]
    if isinstance(subject, Groups):
        errors = [line for line in finding if severity_of(line) == "error"]
        finding = [subject.text({name: _worded(found) for name, found in made.answers.items()}, args.alpha), *errors]
    described = subject.sample.describe() if hasattr(subject, "sample") and not isinstance(subject, Groups) else []
    if args.json:
        print(dumps(to_record(subject, False) | {"finding": finding, "output": args.output}))
    else:
        print(*(line for line in described if line not in finding), *finding, f"Wrote {args.output}", sep="\n")
    return int(any(severity_of(sentence) == "error" for sentence in finding))


def crosscheck(args: Namespace) -> int:
    check_output(args, *TABLES, *_PLAIN)
    sample, families, lines = options.sample(args), options.words(args.family), list[str]()
    if not families:
        family, lines = _family(args, sample)
        families = [family]
    checks = {family: lb.crosscheck(_fitted(args, sample, family), args.engine) for family in families}
    fields = ("agrees", "verdict", "independent", "engine", "r_version", "notes", "table")
    records = [
        {"family": family, **{field: getattr(check, field) for field in fields}} for family, check in checks.items()
    ]
    agrees = all(check.agrees for check in checks.values())
    record = records[0] if len(records) == 1 else {"agrees": agrees, "checks": records}
    table = pd.concat({family: check.table for family, check in checks.items()}, names=["family"])
    _deliver_test(args, sample, [*lines, *(f"\n{check!r}" for check in checks.values())], record, table)
    return int(not agrees)


def gof(args: Namespace) -> None:
    check_output(args, *TABLES, *_PLAIN)
    sample = options.sample(args)
    family, lines = _family(args, sample)
    result = _fitted(args, sample, family, method=args.method)
    table = result.gof(**_random(args), resolution=args.resolution)
    lines += [repr(result).strip("<>"), "", _gof_text(table)]
    _deliver_test(args, sample, lines, {"family": family, **table.attrs, "table": table}, table)


def lrtest(args: Namespace) -> None:
    check_output(args, *_PLAIN)
    families = options.words(args.family)
    if len(families) not in (1, 2):
        raise DataError(
            "Give the null and the alternative, such as --family exponential,weibull; or one family, "
            "to ask whether the sample is length-biased."
        )
    sample = options.sample(args)
    other = lookup(families[-1]) if len(families) == 2 or args.fixed else lookup(families[0]).size_biased(1)
    test = models.lr_test(
        _fitted(args, sample, families[0]),
        models.fit(sample, other, **_design(args)),
        method=args.method,
        **_random(args),
    )
    if not test.n_boot:
        idle.mention_random(args)
    _deliver_test(args, sample, ["", repr(test)], asdict(test))


def stationarity(args: Namespace) -> None:
    check_output(args, *_PLAIN)
    args.design = args.design or "prevalent"
    if args.design != "prevalent" or args.bias not in (None, 1) or args.exog:
        raise DataError("The test is of a prevalent cohort as a whole. Leave out --design, --bias and --exog.")
    sample = options.sample(args)
    test = stationarity_test(sample)
    _deliver_test(args, sample, [repr(test).splitlines()[0], *with_flags([test.finding])], asdict(test))


def strength(args: Namespace) -> None:
    check_output(args, *TABLES, *_PLAIN)
    families = options.words(args.family)
    if len(families) not in (1, 2):
        raise DataError("Give --family: one family for both samples, or two separated by a comma.")
    samples = (
        options.sample(args),
        read_sample(args.stress, args.stress_column, decimal=args.decimal, encoding=args.encoding),
    )
    fits = models.fit(samples[0], families[0], **_design(args)), models.fit(samples[1], families[-1])
    found = lb.stress_strength(*fits, alpha=args.alpha, method=args.interval, **_random(args))
    assert isinstance(found, pd.Series)
    if "bootstrap" not in str(found.name):
        idle.mention_random(args)
    estimate, lower, upper = map(significant, found)
    reading = [line for sample in samples for line in sample.describe()]
    interval = f"{percent(args.alpha)} interval {lower} to {upper}, by the {found.name}"
    text = "\n".join([*reading, f"P(strength > stress) = {estimate}; {interval}."])
    deliver(args, lambda: text, lambda _: {**found, **found.attrs, "data": reading}, found)


def plot(args: Namespace) -> None:
    from ..reporting.figures.canvas import render

    check_output(args, ".png", ".svg", ".pdf")
    if args.kind and "probability" not in options.words(args.kind):
        idle.mention(args, "only --kind probability uses it", "paper")
    sample = options.sample(args)
    kinds = options.words(args.kind) or ("probability" if args.paper else None)
    figure = lb.plot(_comparison(args, sample), kinds, paper=args.paper)
    atomic.write(args.output, render(figure, Path(args.output).suffix[1:].lower()))
    print("\n".join([*sample.describe(), f"Wrote {args.output}"]))


def audit(args: Namespace) -> None:
    check_output(args, *DOCUMENTS, ".csv", *_PLAIN)
    found = lb.audit(options.sample(args), args.table, **_design(args))
    deliver(args, found.__repr__, lambda with_data: to_record(found, with_data), found, lambda: lb.report(found))


def r_script(args: Namespace) -> None:
    check_output(args)
    deliver_code(args, lb.r_script(_comparison(args, options.sample(args))))
