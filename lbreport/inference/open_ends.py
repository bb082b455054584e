"""The far end of a profile that leads to a limit with a threshold, such as a Pareto.

On the way there the likelihood grows kinks, among which a search loses it. The profile would then seem to fall,
and an interval that has no end would be given one.
"""

from collections.abc import Collection, Iterator

import numpy as np

from ..distributions.jets import Array, value_of
from ..estimation import Estimates
from ..estimation.likelihood import loglike
from ..families import Family
from ..families.degeneracies import Limit
from .lines import line_for

#: A deviance that changes by less than this in a unit step has reached its limit.
_LEVELLED = 0.1


def threshold_limits(family: Family, name: str) -> list[Limit]:
    """Those that take this parameter to an end of its range."""
    limits = (face for face in family.edges() if name in face.at and not callable(face.at[name]))
    return [face for face in limits if any(p.threshold for p in face.family.parameters)]


def at_threshold_limits(
    estimates: Estimates, fixed: Collection[str], name: str, scan: Array, level: float
) -> Iterator[Array]:
    """The position and deviance of each such limit, for each sample. `scan` holds both over the parameter's range."""
    samples = np.arange(len(estimates))
    fitted = {id(face.family): values for face, values in zip(estimates.faces, estimates.values, strict=True)}
    for face in threshold_limits(estimates.family, name):
        place = line_for(estimates, name).position(np.full((len(samples), 1), face.at[name]))
        if id(face.family) in fitted:
            height = value_of(loglike(face.family, fitted[id(face.family)], estimates.data, samples))
            yield np.stack([place, np.where(height < np.inf, 2 * (estimates.llf[:, None] - height), np.nan)])
        elif not set(fixed) & set(face.at):
            # With covariates the limit cannot be fitted, so the profile itself must show it.
            yield np.stack([place, _levelled(scan[..., :: 1 if place[0, 0] > 0 else -1], level)])


def _levelled(scan: Array, level: float) -> Array:
    """The last deviance within `level`, if it lies well out and the profile is flat there; else NaN."""
    places, deviance = scan
    samples, count = np.arange(len(places)), places.shape[1]
    last = count - 1 - np.argmax(deviance[:, ::-1] <= level, axis=1)
    flat = np.abs(deviance[samples, last] - deviance[samples, last - 1]) < _LEVELLED
    return np.where(flat & (last >= count // 2 + 4), deviance[samples, last], np.nan)[:, None]
