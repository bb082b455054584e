"""A user's request for a mean, a quantile or the like, checked and put in a fit's own terms."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...distributions.core import numbers
from ...distributions.jets import Array
from ...errors import DataError, suggestion
from ...estimation import Estimates
from ...inference.measures import MEASURES
from ...inference.profiles.links import link_for
from ...inference.profiles.parameters import Profiler
from ...inference.quantities import Function, Measured, Quantity
from ..base import BaseModel
from .population import require_population

_SYNONYMS = {"sf": "survival", "reliability": "survival", "ppf": "quantile", "sd": "std", "variance": "var"}
#: Moment ratios that have names of their own.
NAMED_RATIOS = {"quadratic_mean": (2, 0), "sauter_mean": (3, 2), "de_brouckere_mean": (4, 3)}
#: For each kind of argument: what to give, what it must be, and the name of its index.
_ARGUMENTS = {
    "probabilities": ("the probabilities", "Probabilities must lie strictly between 0 and 1.", "p"),
    "times": ("the times", "Times must be positive and finite.", "time"),
    "numbers": ("the orders", "Orders must be finite.", "order"),
    "edges": ("the edges of the classes", "Edges must be two or more, rising from 0 or more.", "class"),
    "orders": ("two orders, such as (3, 2),", "A moment ratio needs two different orders, such as (3, 2).", "orders"),
}


def requested(
    model: BaseModel,
    estimates: Estimates,
    what: Any,
    at: ArrayLike | None,
    population: bool | None,
    exog: Any,
    between: Any = None,
) -> tuple[Quantity, pd.Index]:
    """The quantity, and a label for each of its points."""
    if callable(what):
        if at is not None or exog is not None or between is not None:
            raise DataError("A function of the parameters takes no at=, exog= or between=. Put those in the function.")
        if estimates.status[0] == "unidentified" and not _is_identified(model, estimates, what):
            raise DataError(
                "This function of the parameters is not identified: it changes along the flat ridge of the likelihood."
            )
        return Function(estimates, what, model.names), pd.Index([getattr(what, "__name__", "function").strip("<>")])
    kind, points, index = points_of(what, at)
    population = model.sampling.distorts if population is None else population
    if population:
        require_population(estimates)
    if exog is None and model.sample.exog_names:
        raise DataError(
            f"The {kind} depends on the covariates.", code="exog-needed", remedy="Give their values with {exog}."
        )
    matrix = model.covariates(exog)
    if matrix is not None and len(matrix) > 1:
        rows = exog.index if isinstance(exog, pd.DataFrame) else pd.RangeIndex(len(matrix))
        index = rows if len(points) == 1 else pd.MultiIndex.from_product([rows, index])
    if matrix is not None:
        points, matrix = np.tile(points, (len(matrix), 1)), np.repeat(matrix - model.origin, len(points), axis=0)
    population = population and model.sampling.selection.population(model.family) is not None
    return Measured(estimates, kind, points, population, matrix, range_of(between)), index


def range_of(between: Any) -> tuple[float, float] | None:
    if between is None:
        return None
    ends = numbers(between, "between").ravel()
    if len(ends) != 2 or not 0 <= np.nan_to_num(ends[0]) < np.nan_to_num(ends[1], nan=np.inf, posinf=np.inf):
        raise DataError(f"A range is two numbers that rise from 0 or more, such as (10, inf), not {between!r}.")
    low, high = float(np.nan_to_num(ends[0])), np.inf if np.isnan(ends[1]) else float(ends[1])
    return None if (low, high) == (0, np.inf) else (low, high)


def points_of(what: Any, at: ArrayLike | None) -> tuple[str, Array, pd.Index]:
    """The measure's own name, a row of two numbers for each point, and their labels."""
    kind = _SYNONYMS.get(what, what) if isinstance(what, str) else repr(what)
    if kind in NAMED_RATIOS and at is None:
        return "moment_ratio", np.array([NAMED_RATIOS[kind]], float), pd.Index([kind])
    if kind not in MEASURES:
        known = [*MEASURES, *NAMED_RATIOS]
        raise DataError(f"Unknown quantity {what!r}.{suggestion(what, known)} Choose from {', '.join(known)}.")
    if (takes := MEASURES[kind].takes) == "nothing":
        if at is not None:
            raise DataError(f"The {kind} takes no at=.")
        return kind, np.array([[0.5, 0.0]]), pd.Index([kind])
    wanted, rule, name = _ARGUMENTS[takes]
    if at is None:
        raise DataError(f"Give at=: {wanted} for the {kind}.")
    given = numbers(at, "at").ravel()
    points, labels = np.column_stack([given, given]), list(given)
    if takes == "edges":
        points = np.column_stack([given[:-1], given[1:]])
        is_valid, labels = (points[:, 0] >= 0) & (points[:, 0] < points[:, 1]), [in_words(*ends) for ends in points]
    elif takes == "orders":
        points = given.reshape(-1, 2) if len(given) % 2 == 0 else points[:0]
        is_valid, labels = (
            np.isfinite(points).all(axis=1) & (np.ptp(points, axis=1) > 0),
            [f"D[{p:g},{q:g}]" for p, q in points],
        )
    else:
        is_valid = (
            np.isfinite(given) & ((given > 0) | (takes == "numbers")) & ((given < 1) | (takes != "probabilities"))
        )
    if not len(points) or not is_valid.all():
        raise DataError(rule)
    return kind, points, pd.Index(labels, name=name)


def in_words(low: float, high: float) -> str:
    if high == np.inf:
        return f"{low:.10g} and above"
    return f"{low:.10g} to {high:.10g}" if low else f"up to {high:.10g}"


def _is_identified(model: BaseModel, estimates: Estimates, function: Callable[[Mapping[str, float]], float]) -> bool:
    redundancy = estimates.redundancy
    if redundancy is None:
        return False
    name, value = next(iter(redundancy.hold.items()))
    moved = {name: link_for(estimates, name).position(np.array([value + 0.01]))}
    other = Profiler(model.estimator(), estimates).fits(moved, np.zeros(1, int))[1][0]
    there, here = (function(dict(zip(model.names, row, strict=True))) for row in (other, estimates.params[0]))
    return bool(np.isclose(there, here, rtol=1e-5, atol=0))
