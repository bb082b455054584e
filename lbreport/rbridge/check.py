"""The cross-check of a fit against R's optim, nlminb and nlm."""

import tempfile
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..comparison import Comparison
from ..distributions.core import quiet
from ..distributions.jets import Array
from ..errors import CrosscheckWarning
from ..models import LifetimeResults
from ..notes import Note
from ..typography import decimals, joined, with_error
from . import engines
from .problem import Problem
from .source import bundled, family_definitions, literal

OPTIMISERS = ("optim", "nlminb", "nlm")
AGREES, LOWER, BETTER, DIFFERENT = "agrees", "R stopped lower", "R found better", "densities differ"
ERRORS = "standard errors differ"
FAILURES = (BETTER, DIFFERENT, ERRORS)
_OWN_COLUMNS = (
    "verdict",
    "llf",
    "our_llf",
    "difference",
    "own_starts",
    "own_starts_llf",
    "log-likelihood",
    "optimiser",
)


def _tolerance(llf: float) -> float:
    return 1e-5 + 1e-10 * abs(llf)


@dataclass(frozen=True, eq=False, repr=False)
class Crosscheck:
    """What R found when it refitted a model.

    Attributes
    ----------
    table
        A row per R optimiser, with its best run. `own_starts` judges its runs from R's own starts alone.
    verdict
        "agrees", "R stopped lower", or one of the failures "R found better", "densities differ" and,
        under a sampling plan, "standard errors differ".
    independent
        False if R had to call back into Python, which checks the optimiser only.

    Examples
    --------
    >>> lb.crosscheck(lb.fit("windshield", "gamma")).table.index.tolist()
    ['optim', 'nlminb', 'nlm']
    """

    result: LifetimeResults
    table: pd.DataFrame
    verdict: str
    notes: list[str]
    engine: str
    r_version: str
    independent: bool

    @property
    def agrees(self) -> bool:
        """R computes the same likelihood and finds nothing higher; off an edge, it also reaches ours."""
        return self.verdict == AGREES or (self.verdict == LOWER and self.result.status == "boundary")

    @property
    def heading(self) -> str:
        name = self.result.model.name
        if self.verdict in FAILURES:
            return Note("r-contradicts", f"FAILED: {self.verdict} for {name}. Do not use this fit.", "error")
        scope = "" if self.independent else " (a check of the optimiser only)"
        if self.verdict == AGREES:
            return f"R agrees with the fit of {name}{scope}."
        return f"R stopped lower than the fit of {name}, and found nothing better{scope}."

    @property
    def side_by_side(self) -> pd.DataFrame:
        """Ours and R's, as text."""
        result, keys = self.result, _keys(self.result.model.names)
        ours = {"llf": result.llf, **result.params.rename(keys), **result.bse.rename(keys).add_suffix("_se")}
        rows = {"lbreport": ours | {"verdict": "", "own_starts": ""}}
        shown = {}
        for source, row in (rows | self.table.to_dict("index")).items():
            cells = {key: with_error(row[key], row[f"{key}_se"], 6, 4) for key in keys.values()}
            shown[source] = {
                **cells,
                "log-likelihood": decimals(row["llf"], 6),
                "verdict": row["verdict"],
                "from R's own starts": row["own_starts"],
            }
        return pd.DataFrame.from_dict(shown, orient="index")

    @property
    def footer(self) -> list[str]:
        return [*self.notes, f"Standard errors in brackets. {self.r_version}, through {self.engine}."]

    def __repr__(self) -> str:
        return "\n".join([self.heading, self.side_by_side.to_string(), *self.footer])

    def _repr_html_(self) -> str:
        footer = escape(" ".join(self.footer))
        return f"<p><b>{escape(self.heading)}</b></p>{self.side_by_side.to_html()}<p>{footer}</p>"


def crosscheck(result: LifetimeResults | Comparison, engine: str | None = None) -> Crosscheck:
    """Refit in R, from R's own starts and from our estimate, with densities written separately in R.

    A contradiction sets `agrees` to false and issues a CrosscheckWarning. Raises RUnavailableError
    without R. `engine` is "rpy2" or "rscript"; by default, the first that works.

    Parameters
    ----------
    result
        A fit, or a comparison, which stands for its best.

    Returns
    -------
    Crosscheck

    Examples
    --------
    >>> lb.crosscheck(lb.fit("windshield", "weibull")).verdict
    'agrees'
    """
    return crosscheck_each([result.best if isinstance(result, Comparison) else result], engine)[0]


@quiet
def crosscheck_each(results: Iterable[LifetimeResults], engine: str | None = None) -> list[Crosscheck]:
    """`crosscheck` for several fits, with R started once."""
    problems, engine = [Problem(result) for result in results], engines.choose_engine(engine)
    requests = [(problem, problem.model()) for problem in problems]
    # R can call back only one of our likelihoods in a run.
    together = requests and all(problem.family_code for problem in problems)
    runs = [requests] if together else [[request] for request in requests]
    answers = [answer for run in runs for answer in _ask_r(run, engine)]
    checks = [_judge(*request, *answer, engine) for request, answer in zip(requests, answers, strict=True)]
    for check in checks:
        if check.verdict in FAILURES:
            warnings.warn(f"{check.heading} {check.notes[0]}", CrosscheckWarning, stacklevel=4)
    return checks


def _judge(problem: Problem, model: dict[str, Any], answer: Array, version: str, engine: str) -> Crosscheck:
    result = problem.result
    theirs, runs = answer[: len(model["points"])], answer[len(model["points"]) :].reshape(len(OPTIMISERS), -1)
    ours = np.array([problem.loglike(point) for point in model["points"]])
    if model["starts"] == 1:
        ours[0] = result.llf
    runs, discounted = _verified(problem, runs)
    table, keys, notes = _tabulate(problem, runs), _keys(result.model.names), []
    # R declines points whose terms cancel too heavily; those say nothing either way.
    comparable = ~np.isnan(theirs) & np.isfinite(ours)
    gaps = np.where(comparable, np.abs(theirs - ours), 0.0)
    differing = gaps > 1e-5 + 1e-8 * np.abs(np.where(comparable, ours, 0.0))
    verdicts = set(table["verdict"])
    verdict = DIFFERENT if differing.any() else next(v for v in (BETTER, AGREES, LOWER) if v in verdicts)
    if verdict == DIFFERENT:
        table["verdict"] = DIFFERENT
        notes.append(
            f"At the same parameter values, R's log-likelihood differs from ours by {gaps[differing][0]:.3g}: "
            "one of the two densities is wrong."
        )
    elif verdict == BETTER:
        notes.append(
            f"R reached a log-likelihood higher by {table['difference'].max():.3g}, so our fit is not the maximum. "
            "Please report this, with the data."
        )
    elif verdict == AGREES and result.sample.plan is not None and (wrong := _contradicted_errors(result, table)):
        verdict = table["verdict"] = ERRORS
        notes.append(f"Under the sampling plan, R's standard error of {joined(wrong)} differs from ours by over 1%.")
    elif result.status == "boundary":
        notes.append("The maximum is on an edge, which R can only approach; its estimates stop on the way there.")
    elif result.status == "unidentified":
        notes.append("The likelihood is flat, so only the log-likelihoods are comparable.")
    notes += discounted
    if not comparable.any():
        notes.append("R could not evaluate its density at our estimates, so the densities were not compared.")
    best = table.iloc[int(np.argmax(table["llf"].to_numpy()))]
    for name in result.model.names if verdict == AGREES and result.errors_from == "observed information" else ():
        if abs(best[f"{keys[name]}_se"] / result.bse[name] - 1) > 0.01:
            notes.append(f"R's finite-difference standard error of {name} differs from ours by more than 1%.")
    if problem.family_code is None:
        notes.append(
            "The family has no r_density, so R called our own likelihood. This checks the optimiser only, "
            "not the density."
        )
    return Crosscheck(result, table, verdict, notes, engine, version, problem.family_code is not None)


def _contradicted_errors(result: LifetimeResults, table: pd.DataFrame) -> list[str]:
    """R's errors come from differences, so they count only where its runs that reach the maximum agree on them."""
    theirs = table.loc[
        table["verdict"] == AGREES, [f"{key}_se" for key in _keys(result.model.names).values()]
    ].to_numpy()
    is_steady = np.ptp(theirs, axis=0) < 0.005 * theirs[0]
    return list(result.bse.index[is_steady & (np.abs(theirs / result.bse.to_numpy() - 1) > 0.01).all(axis=0)])


def _verified(problem: Problem, runs: Array) -> tuple[Array, list[str]]:
    """A height above ours counts only if our likelihood also has it at R's point. Far out, R's can be an underflow."""
    runs, notes, ceiling = runs.copy(), list[str](), problem.result.llf + _tolerance(problem.result.llf)
    for optimiser, run in zip(OPTIMISERS, runs, strict=True):
        if run[0] > ceiling and not (height := problem.loglike(run[2 : 2 + len(problem.result.params)])) > ceiling:
            notes.append(
                f"R's {optimiser} reported a log-likelihood of {run[0]:.6g} at a point where ours is {height:.6g}, "
                "so that run was not counted as better."
            )
            run[:2] = np.where(run[:2] > ceiling, np.nan_to_num(height, nan=-np.inf, neginf=-np.inf), run[:2])
    return runs, notes


def _keys(names: Sequence[str]) -> dict[str, str]:
    """Each parameter's column: its name, marked if a covariate has taken the name of another column."""
    taken = {*_OWN_COLUMNS, *(f"{name}_se" for name in names), *(f"our_{name}" for name in names)}
    return {name: f"{name} (coefficient)" if name in taken else name for name in names}


def _ask_r(requests: Sequence[tuple[Problem, dict[str, Any]]], engine: str) -> list[tuple[Array, str]]:
    """R's numbers and its version, for each problem and its model."""
    first, roots, calls = requests[0][0], [problem.result.family.root for problem, _ in requests], []
    with tempfile.TemporaryDirectory() as top:
        folders = [Path(top, str(index)) for index in range(len(requests))]
        for (problem, model), root, folder in zip(requests, roots, folders, strict=True):
            folder.mkdir()
            for name, column in problem.data.items():
                np.ascontiguousarray(column, "<f8").tofile(folder / f"{name}.bin")
            family = problem.family_code or f"list(guess = function(m, s) rep(1, {len(root.parameters)}))"
            place = engines.path_in_r(str(folder))
            calls.append(f"serve({place}, {literal(list(problem.data))}, {literal(model)}, {family}, ask_python)\n")
        code = "\n".join([family_definitions(roots), bundled("designs.R"), bundled("refit.R"), bundled("exchange.R")])
        callback, lean = None if first.family_code else first.loglike, not any(root.custom for root in roots)
        # Compiling R's functions takes longer than it saves, unless there are many coefficients to search.
        call = "".join(calls) if "exog" in first.data else f"uncompiled({{\n{''.join(calls)}}})"
        engines.run(code, call, engine, callback, lean)
        return [(np.fromfile(f / "answer.bin", "<f8"), (f / "version.txt").read_text().strip()) for f in folders]


def _tabulate(problem: Problem, runs: Array) -> pd.DataFrame:
    result = problem.result
    tolerance = _tolerance(result.llf)

    def judge(llf: float) -> str:
        return BETTER if llf > result.llf + tolerance else AGREES if llf >= result.llf - 10 * tolerance else LOWER

    rows = []
    for llf, own, *numbers in runs:
        values, errors = np.split(np.array(numbers), 2)
        values, errors = problem.as_reported(values, errors)
        row = {
            "verdict": judge(llf),
            "llf": llf,
            "our_llf": result.llf,
            "difference": llf - result.llf,
            "own_starts": judge(own),
            "own_starts_llf": own,
        }
        for (name, key), value, error in zip(_keys(result.model.names).items(), values, errors, strict=True):
            row |= {
                key: value,
                f"{key}_se": error,
                f"our_{key}": result.params[name],
                f"our_{key}_se": result.bse[name],
            }
        rows.append(row)
    return pd.DataFrame(rows, pd.Index(OPTIMISERS, name="optimiser"))
