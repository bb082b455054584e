"""The far end of a profile that leads to one of the family's limits.

Near a limit the search fails to converge, through rounding or at the kinks that come before a threshold. The
profile would then seem to fall, and an interval that has no end would be given one.
"""

from collections.abc import Collection, Iterator

import numpy as np

from ...distributions.jets import Array, value_of
from ...estimation import Estimates
from ...estimation.likelihood import loglike
from .links import link_for

#: A deviance that changes by less than this in a unit step has reached its limit.
_LEVELLED = 0.1


def at_fitted_limits(estimates: Estimates, name: str, level: float) -> Iterator[Array]:
    """The position and deviance of each limit that takes this parameter to an end of its range; NaN beyond `level`."""
    samples = np.arange(len(estimates))
    for submodel, values in zip(estimates.submodels, estimates.values, strict=True):
        if name in submodel.at and not callable(submodel.at[name]):
            place = link_for(estimates, name).position(np.full((len(samples), 1), submodel.at[name]))
            height = value_of(loglike(submodel.family, values, estimates.data, samples))
            deviance = 2 * (estimates.llf[:, None] - height)
            yield np.stack([place, np.where((deviance >= 0) & (deviance <= level), deviance, np.nan)])


def unfitted_ends(estimates: Estimates, fixed: Collection[str], name: str) -> list[float]:
    """The positions of those that could not be fitted: a limit with a threshold takes no covariates."""
    ends = [
        submodel.at[name]
        for submodel in estimates.unfitted_limits
        if name in submodel.at and not set(fixed) & set(submodel.at)
    ]
    return [float(link_for(estimates, name).position(np.array(end))) for end in ends if not callable(end)]


def levelled(scan: Array, end: float, level: float) -> Array:
    """The position and deviance of a limit at `end`, if a scan of both shows the profile flat and within `level`."""
    places, deviance = scan[..., :: 1 if end > 0 else -1]
    samples, count = np.arange(len(places)), places.shape[1]
    last = count - 1 - np.argmax(deviance[:, ::-1] <= level, axis=1)
    flat = np.abs(deviance[samples, last] - deviance[samples, last - 1]) < _LEVELLED
    reached = np.where(
        flat & (last >= count // 2 + 4) & (deviance[samples, last] <= level), deviance[samples, last], np.nan
    )
    return np.stack([np.full(len(samples), end), reached])[..., None]
