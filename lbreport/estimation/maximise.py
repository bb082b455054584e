"""The global maximum over a family and all its limits, for a batch of samples."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..designs.observations import Observations
from ..distributions.core import quiet
from ..distributions.jets import Array, Num
from ..errors import DataError
from ..families import Family
from ..families.bias import require_weighable
from ..families.degeneracies import Limit, Redundancy
from ..families.parameter import Values
from .convergence import classify
from .estimates import FAILED, Estimates
from .interior import fit_interior
from .likelihood import loglike
from .surface import Criterion, Incumbents, held_on

#: Two log-likelihoods are tied within this, plus so much rounding for each value and each unit of log-likelihood.
_LEAST_NOISE, _ROUNDING = 1e-10, 1e-14
#: An unconverged point near a limit has lost digits, and must beat a converged one by this many times the noise.
_NOISE_UNCONVERGED = 3e3


@quiet
def maximise(
    family: Family,
    data: Observations,
    fixed: Mapping[str, float] | None = None,
    *,
    varying: Values | None = None,
    hint: Values | None = None,
    diagnose_failures: bool = True,
    criterion: Criterion = loglike,
    incumbents: Incumbents = (),
) -> Estimates:
    """Fit `family` to each sample of `data`.

    fixed: parameters to hold, as users give them.
    varying: more to hold, in internal form, each a column with a value for every sample.
    hint: a starting point, besides the search's own.
    diagnose_failures: without it, `llf` is the highest value found whether or not it is a maximum.
    criterion: what to maximise, if not the log-likelihood.
    incumbents: fits to beat, below which `llf` need not be exact; see `Surface`.
    """
    submodels, held, redundancy = prepare(family, data, fixed or {}, varying or {})
    if family.is_cured:
        _require_cure_identified(family, data, held)
    # Limits come first, so that a start which only leads to one can be stopped early.
    fits = [fit_interior(f.family, data, held_on(f, family, held), None, criterion, incumbents) for f in submodels[1:]]
    maxima = [
        (f.family, fit.values, np.where(fit.converged, 0, np.inf)) for f, fit in zip(submodels[1:], fits, strict=True)
    ]
    first, hint = submodels[0], None if submodels[0].at else hint
    fits.insert(
        0, fit_interior(first.family, data, held_on(first, family, held), hint, criterion, (*incumbents, *maxima))
    )

    heights, converged = np.array([fit.heights for fit in fits]), np.array([fit.converged for fit in fits])
    # A limit whose likelihood is unbounded at its threshold offers no estimate.
    heights[1:][heights[1:] == np.inf] = -np.inf
    submodel, samples = _winners(submodels, heights, converged, data), np.arange(len(data))
    llf = heights[submodel, samples]
    estimates = Estimates(
        family,
        data,
        held,
        submodels,
        np.where(np.isfinite(llf), submodel, FAILED),
        [fit.values for fit in fits],
        llf,
        redundancy,
    )
    if diagnose_failures:
        classify(estimates, converged, heights, criterion)
    return estimates


def _require_cure_identified(family: Family, data: Observations, held: Values) -> None:
    if not data.design.selection.is_closed:
        require_weighable(family)
    limits = data.right_truncation
    if limits is not None and np.isfinite(limits).all() and family.param_names[-1] not in held:
        raise DataError(
            f"The cured share of {family.name} is not identified: under right truncation only those who failed are "
            "seen, so the share cancels from the likelihood. Fit the family without cured_, which describes them.",
            code="unidentified",
        )


def _winners(submodels: list[Limit], heights: Array, converged: Array, data: Observations) -> Array:
    """The submodel that holds each sample's maximum. The arrays have a row for each submodel."""
    if len(submodels) == 1:
        return np.zeros(len(data), int)
    size = np.abs(np.nan_to_num(heights.max(axis=0), neginf=0.0)) + data.typical.count[:, 0]
    noise = _LEAST_NOISE + _ROUNDING * size
    # Near a limit the interior only repeats its likelihood, so ties go to a converged fit, then to the simplest.
    dimensions = np.array([len(submodel.family.parameters) for submodel in submodels])[:, None]
    merit = heights - noise * (dimensions + np.arange(len(submodels))[:, None] / 100 + _NOISE_UNCONVERGED * ~converged)
    if data.has_zeros:
        merit = np.where(converged | ~converged.any(axis=0), merit, -np.inf)
    return np.asarray(merit.argmax(axis=0))


def prepare(
    family: Family, data: Observations, fixed: Mapping[str, float], varying: Values
) -> tuple[list[Limit], dict[str, Num], Redundancy | None]:
    """The submodels to search, the values to hold there, and the redundancy that holding removes."""
    redundancy = family.redundancy
    if redundancy and any(name in fixed or name in varying for name in redundancy.confounded):
        redundancy = None
    fixed = {**fixed, **(redundancy.hold if redundancy else {})}
    held = {name: _internal(family, name, value) for name, value in fixed.items()} | dict(varying)
    return _open_submodels(family, data, fixed, varying), held, redundancy


def _internal(family: Family, name: str, value: float) -> Num:
    return family.parameter(name).internal(float(value)) if name in family.param_names else float(value)


@lru_cache(maxsize=512)
def all_submodels(family: Family) -> list[Limit]:
    return [Limit({}, family), *family.edges()]


def _open_submodels(family: Family, data: Observations, fixed: Mapping[str, float], varying: Values) -> list[Limit]:
    """The submodels that remain reachable when some parameters are held."""
    submodels = all_submodels(family)
    on_edge = {
        name: value
        for name, value in fixed.items()
        if any(set(submodel.at) == {name} and submodel.at[name] == value for submodel in submodels)
    }
    inside = (set(fixed) | set(varying)) - set(on_edge)
    submodels = [
        submodel for submodel in submodels if on_edge.items() <= submodel.at.items() and not inside & set(submodel.at)
    ]
    if data.exog is not None:
        submodels = [submodel for submodel in submodels if not submodel.family.has_threshold]
        if not submodels or any(p.is_shift for p in family.parameters):
            raise DataError(
                f"{family.name} cannot take covariates, because its support starts or ends at a "
                "parameter. Choose another family, such as exponential or weibull."
            )
    return submodels
