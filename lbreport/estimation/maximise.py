"""The global maximum over a family and all its limits, for a batch of samples."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..designs.observations import Observations
from ..distributions.core import quiet
from ..distributions.jets import Array, Num
from ..errors import DataError
from ..families import Family
from ..families.degeneracies import Limit, Redundancy
from ..families.parameter import Values
from .convergence import settle
from .estimates import FAILED, Estimates
from .interior import fit_interior
from .likelihood import loglike
from .surface import Criterion, Rivals, held_on

#: Two heights are tied within this, plus so much rounding for each value and each unit of log-likelihood.
_LEAST_NOISE, _ROUNDING = 1e-10, 1e-14
#: A point still on a slope towards a limit has lost digits, and must beat a summit by this many times the noise.
_NOISE_ON_A_SLOPE = 3e3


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
    rivals: Rivals = (),
) -> Estimates:
    """Fit `family` to each sample of `data`.

    fixed: parameters to hold, as users give them.
    varying: more to hold, in internal form, each a column with a value for every sample.
    hint: values to climb from, besides the search's own starts.
    diagnose_failures: without it, `llf` is the highest value found whether or not it is a maximum.
    criterion: what to maximise, if not the log-likelihood.
    rivals: marks below which `llf` need not be exact; see `Chart`.
    """
    faces, held, redundancy = prepare(family, data, fixed or {}, varying or {})
    # Limits come first, so that a climb which only leads to one can be called off.
    fits = [fit_interior(f.family, data, held_on(f, family, held), None, criterion, rivals) for f in faces[1:]]
    maxima = [(f.family, fit.values, np.where(fit.summit, 0, np.inf)) for f, fit in zip(faces[1:], fits, strict=True)]
    first, hint = faces[0], None if faces[0].at else hint
    fits.insert(0, fit_interior(first.family, data, held_on(first, family, held), hint, criterion, (*rivals, *maxima)))

    heights, summit = np.array([fit.heights for fit in fits]), np.array([fit.summit for fit in fits])
    # A threshold's spike is the family's verdict only if the family itself has no maximum short of it.
    heights[1:][heights[1:] == np.inf] = -np.inf
    face, samples = _winners(faces, heights, summit, data), np.arange(len(data))
    llf = heights[face, samples]
    estimates = Estimates(
        family,
        data,
        held,
        faces,
        np.where(np.isfinite(llf), face, FAILED),
        [fit.values for fit in fits],
        llf,
        redundancy,
    )
    if diagnose_failures:
        settle(estimates, summit, heights, criterion)
    return estimates


def _winners(faces: list[Limit], heights: Array, summit: Array, data: Observations) -> Array:
    """The face that holds each sample's maximum. The arrays have a row for each face."""
    if len(faces) == 1:
        return np.zeros(len(data), int)
    size = np.abs(np.nan_to_num(heights.max(axis=0), neginf=0.0)) + data.typical.count[:, 0]
    noise = _LEAST_NOISE + _ROUNDING * size
    # Near a limit the interior only repeats the limit's height, so ties go to a summit, then to the simplest face.
    dimensions = np.array([len(face.family.parameters) for face in faces])[:, None]
    merit = heights - noise * (dimensions + np.arange(len(faces))[:, None] / 100 + _NOISE_ON_A_SLOPE * ~summit)
    if data.has_zeros:
        merit = np.where(summit | ~summit.any(axis=0), merit, -np.inf)
    return np.asarray(merit.argmax(axis=0))


def prepare(
    family: Family, data: Observations, fixed: Mapping[str, float], varying: Values
) -> tuple[list[Limit], dict[str, Num], Redundancy | None]:
    """The faces to search, the values to hold there, and the redundancy that holding removes."""
    redundancy = family.redundancy
    if redundancy and any(name in fixed or name in varying for name in redundancy.tangled):
        redundancy = None
    fixed = {**fixed, **(redundancy.hold if redundancy else {})}
    held = {name: _internal(family, name, value) for name, value in fixed.items()} | dict(varying)
    return _open_faces(family, data, fixed, varying), held, redundancy


def _internal(family: Family, name: str, value: float) -> Num:
    return family.parameter(name).internal(float(value)) if name in family.param_names else float(value)


@lru_cache(maxsize=512)
def all_faces(family: Family) -> list[Limit]:
    return [Limit({}, family), *family.edges()]


def _open_faces(family: Family, data: Observations, fixed: Mapping[str, float], varying: Values) -> list[Limit]:
    """The faces that remain reachable when some parameters are held."""
    faces = all_faces(family)
    on_edge = {
        name: value
        for name, value in fixed.items()
        if any(set(face.at) == {name} and face.at[name] == value for face in faces)
    }
    inside = (set(fixed) | set(varying)) - set(on_edge)
    faces = [face for face in faces if on_edge.items() <= face.at.items() and not inside & set(face.at)]
    if data.exog is not None:
        faces = [face for face in faces if not face.family.has_threshold]
        if not faces or any(p.is_shift for p in family.parameters):
            raise DataError(
                f"{family.name} cannot take covariates, because its support starts or ends at a "
                "parameter. Choose another family, such as exponential or weibull."
            )
    return faces
