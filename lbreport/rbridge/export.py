"""Code and data for R users: a script that repeats an analysis, d/p/q/r functions, data frames."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__, atomic
from ..comparison import Comparison
from ..errors import DataError
from ..families import Family, Parameter, lookup
from ..models import LifetimeResults
from .engines import R_LOCK, library_path_kept, load_rpy2
from .problem import Problem
from .source import bundled, family_code, family_definitions, literal


def r_script(result: LifetimeResults | Comparison, path: atomic.PathLike | None = None) -> str:
    """A script that holds the data and refits in base R. It stops with an error if R contradicts a fit.

    Parameters
    ----------
    result
        A fit or a comparison.
    path
        Where to write it, if anywhere.

    Returns
    -------
    str

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> "analyse(" in lb.r_script(fit)
    True
    """
    fits = (
        result.results
        if isinstance(result, Comparison)
        else {getattr(getattr(result, "family", None), "name", ""): result}
    )
    problems = {name: Problem(fit) for name, fit in fits.items()}
    if not problems:
        raise DataError("No family was fitted, so there is nothing to repeat in R.")
    analyses = []
    for name, problem in problems.items():
        if problem.family_code is None:
            raise DataError(f"{name} has no R density. Define it with r_density= to export it.")
        fit = problem.result
        details = {
            "names": fit.model.names,
            "logged": problem.logged,
            "k": fit.df_model,
            "llf": fit.llf,
            "se": np.where(problem.moved, np.nan, fit.bse),
            **problem.model(),
        }
        analyses.append(f"fits[[{literal(name)}]] <- analyse({problem.family_code}, {literal(details)})")
    first = next(iter(problems.values()))
    origin = first.result.model.origin
    script = "\n".join(
        [
            f"# Written by lbreport {__version__}. It needs only base R: run it with Rscript, or source() it.",
            "# The data and the analysis are at the end, after the densities and the fitting code.\n",
            family_definitions(problem.result.family for problem in problems.values()),
            bundled("designs.R"),
            bundled("refit.R"),
            bundled("analysis.R"),
            f"variable <- {literal(first.result.sample.name)}",
            *([f"# The covariates are measured from {origin.tolist()}."] if origin.any() else []),
            f"observed <- {literal(first.data)}\n",
            "fits <- list()",
            *analyses,
            "\ncomparison <- show_fits(fits)\n",
        ]
    )
    if path is not None:
        atomic.write(path, script)
    return script


def r_functions(families: str | Family | Iterable[str | Family], path: atomic.PathLike | None = None) -> str:
    """R source for d, p, q and r functions, such as dlb_mirra, that fitdistrplus accepts.

    Parameters
    ----------
    families
        Built-in families.
    path
        Where to write it, if anywhere.

    Returns
    -------
    str

    Examples
    --------
    >>> "dlb_mirra <- function" in lb.r_functions("lb_mirra")
    True
    """
    chosen = [lookup(family) for family in ([families] if isinstance(families, (str, Family)) else families)]
    for family in chosen:
        if family.custom:
            raise DataError(f"{family.name} is your own family, and R functions exist only for the built-in ones.")
    # Under R's own names, these would mask its functions and then call themselves.
    native = [family.name for family in chosen if family.name in ("gamma", "weibull")]
    parts = [
        f"# Written by lbreport {__version__}. It needs only base R.\n",
        family_definitions(chosen),
        bundled("distribution.R"),
        *(f"# d{name}, p{name}, q{name} and r{name} are R's own, with the same parameters.\n" for name in native),
        *(_four_functions(family) for family in chosen if family.name not in native),
    ]
    source = "\n".join(parts)
    if path is not None:
        atomic.write(path, source)
    return source


def _r_name(parameter: Parameter) -> str:
    """The quantile function's first argument is already p, and the cdf's is q."""
    return {"p": "weight", "q": "Q"}.get(parameter.name, parameter.name)


def _four_functions(family: Family) -> str:
    name = family.name.replace("[bias=", "_bias").replace("]", "").replace("-", "m").replace("+", "")
    arguments = ", ".join(map(_r_name, family.parameters))
    own = ", ".join(
        f"base::log(abs({p.name}))" if p.logged else _r_name(p)
        for p in family.parameters
        if p.name != family.order_name
    )
    order = f"{family.order:g} + {family.order_name}" if family.order_name else literal(family.order)
    checks = []
    for p in family.parameters:
        checks.append(f"is.finite({_r_name(p)})")
        if np.isfinite(p.lower):
            checks.append(f"{_r_name(p)} {'>=' if p.closed else '>'} {p.lower!r}")
        if np.isfinite(p.upper):
            checks.append(f"{_r_name(p)} {'<=' if p.contains(p.upper) else '<'} {p.upper!r}")
    if family.tail and family.has_joint_bound:
        checks.append(f"{order} < {family.tail[1]} * {family.tail[0]}")
    shared = f"{order}, list({own}),\n    {' & '.join(checks)}"
    root, tails = family_code(family), "lower.tail = TRUE, log.p = FALSE"
    return (
        f"# The {family.title} distribution: {family.ranges}\n"
        f"d{name} <- function(x, {arguments}, log = FALSE) {{\n  lifetime_d({root}, x, {shared}, log)\n}}\n"
        f"p{name} <- function(q, {arguments}, {tails}) {{\n  lifetime_p({root}, q, {shared}, lower.tail, log.p)\n}}\n"
        f"q{name} <- function(p, {arguments}, {tails}) {{\n  lifetime_q({root}, p, {shared}, lower.tail, log.p)\n}}\n"
        f"r{name} <- function(n, {arguments}) q{name}(runif(n), {arguments})\n"
    )


def to_r(result: Any) -> Any:
    """An rpy2 data frame of a fit's estimates, of any result's `.table`, or of a DataFrame.

    Parameters
    ----------
    result
        What to convert.

    Returns
    -------
    rpy2.robjects.DataFrame

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> lb.to_r(fit).nrow
    2
    """
    if isinstance(result, LifetimeResults):
        frame = (
            pd.concat({"estimate": result.params, "se": result.bse}, axis=1)
            .join(result.conf_int())
            .rename_axis("parameter")
        )
    else:
        frame = getattr(result, "table", result)
    if not isinstance(frame, pd.DataFrame):
        raise DataError(
            f"There is no table in a {type(result).__name__}. Give a fit, a comparison, a study, "
            "an audit or a DataFrame."
        )
    frame = frame.reset_index(drop=isinstance(frame.index, pd.RangeIndex))
    r = load_rpy2()
    with R_LOCK, library_path_kept():
        from rpy2 import robjects

        def vector(column: pd.Series) -> Any:
            if column.dtype.kind == "b":
                return r.BoolSexpVector(column.tolist())
            if column.dtype.kind in "iuf":
                return r.FloatSexpVector(column.to_numpy(dtype=float, na_value=np.nan).tolist())
            return r.StrSexpVector([r.NA_Character if pd.isna(cell) else str(cell) for cell in column])

        build = r.evalr("function(names, ...) setNames(data.frame(..., stringsAsFactors = FALSE), names)")
        built = build(r.StrSexpVector([str(name) for name in frame]), *(vector(column) for _, column in frame.items()))
        with robjects.default_converter.context():
            return robjects.DataFrame(built)
