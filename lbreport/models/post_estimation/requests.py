"""A user's request for a mean, a quantile or the like, checked and put in a fit's own terms."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...distributions.core import numbers
from ...distributions.jets import Array
from ...errors import DataError, require_choice
from ...estimation import Estimates
from ...inference.profiles.links import link_for
from ...inference.profiles.parameters import Profiler
from ...inference.quantities import KINDS, Quantity
from ..base import BaseModel
from .population import require_population

_SYNONYMS = {"sf": "survival", "reliability": "survival", "ppf": "quantile"}


def requested(
    model: BaseModel, estimates: Estimates, what: Any, at: ArrayLike | None, population: bool | None, exog: Any
) -> tuple[Quantity, pd.Index]:
    """The quantity, and a label for each of its points."""
    if callable(what):
        if at is not None or exog is not None:
            raise DataError("A function of the parameters takes no at= or exog=. Put those values in the function.")
        if estimates.status[0] == "unidentified" and not _is_identified(model, estimates, what):
            raise DataError(
                "This function of the parameters is not identified: it changes along the flat ridge of the likelihood."
            )
        function = Quantity(estimates, what, np.zeros(1), labels=model.names)
        return function, pd.Index([getattr(what, "__name__", "function").strip("<>")])
    kind = _SYNONYMS.get(what, what)
    require_choice("quantity", kind, KINDS)
    points = _points(kind, at)
    population = model.sampling.distorts if population is None else population
    if population:
        require_population(estimates)
    index = pd.Index([kind]) if at is None else pd.Index(points, name="p" if kind == "quantile" else "time")
    if exog is None and model.sample.exog_names:
        raise DataError(f"The {kind} depends on the covariates. Give their values with exog=.")
    matrix = model.covariates(exog)
    if matrix is not None and len(matrix) > 1:
        rows = exog.index if isinstance(exog, pd.DataFrame) else pd.RangeIndex(len(matrix))
        index = rows if len(points) == 1 else pd.MultiIndex.from_product([rows, index])
    if matrix is not None:
        points, matrix = np.tile(points, len(matrix)), np.repeat(matrix - model.origin, len(points), axis=0)
    population = population and model.sampling.selection.population(model.family) is not None
    return Quantity(estimates, kind, points, population, matrix), index


def _points(kind: str, at: ArrayLike | None) -> Array:
    if (at is None) != (kind in ("mean", "median")):
        raise DataError(
            f"The {kind} takes no at=."
            if at is not None
            else f"Give at=: the {'probabilities' if kind == 'quantile' else 'times'} for the {kind}."
        )
    points = np.array([0.5]) if at is None else numbers(at, "at").ravel()
    if not len(points) or not np.all((points > 0) & (points < (1 if kind == "quantile" else np.inf))):
        raise DataError(
            "Probabilities must lie strictly between 0 and 1."
            if kind == "quantile"
            else "Times must be positive and finite."
        )
    return points


def _is_identified(model: BaseModel, estimates: Estimates, function: Callable[[Mapping[str, float]], float]) -> bool:
    redundancy = estimates.redundancy
    if redundancy is None:
        return False
    name, value = next(iter(redundancy.hold.items()))
    moved = {name: link_for(estimates, name).position(np.array([value + 0.01]))}
    other = Profiler(model.estimator(), estimates).fits(moved, np.zeros(1, int))[1][0]
    there, here = (function(dict(zip(model.names, row, strict=True))) for row in (other, estimates.params[0]))
    return bool(np.isclose(there, here, rtol=1e-5, atol=0))
