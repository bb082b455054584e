"""Intervals that assume no family, from resampling the cases behind the nonparametric curve."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..designs import Observations
from ..distributions.core import quiet
from ..distributions.jets import Array
from .replication import Plan
from .resampling import Cases, is_simply_censored, one_by_one

#: A larger sample is resampled at this size, and the spread shrunk by the square root of the ratio.
_LARGEST = 20_000
_MANY = 2000


def _merged(data: Observations) -> Observations:
    """One counted row for each time of failure, and one for those censored before the next: the curve is the same."""
    time, ended = data.lower[0], data.censoring_kinds["exact"][0]
    places = 2 * np.searchsorted(np.unique(time[ended]), time, side="right") - ended
    kinds, index = np.unique(places, return_inverse=True)
    latest = np.zeros(len(kinds))
    np.maximum.at(latest, index, time)
    counts = np.bincount(index, None if data.weights is None else data.weights[0]).astype(float)
    upper = np.where(kinds % 2, latest, np.inf)
    return replace(data, lower=latest[None], upper=upper[None], weights=counts[None])


@quiet
def nonparametric_intervals(
    data: Observations, figures: Callable[[Observations], Array], alpha: float, plan: Plan
) -> Array:
    """Estimate, lower and upper limit for each of the positive `figures`. NaN is a figure beyond the data."""
    estimates, total = figures(data), float(data.typical.count[0, 0])
    if data.weights is not None and np.any(data.weights % 1):
        return np.column_stack([estimates, np.full((len(estimates), 2), np.nan)])
    data = _merged(data) if data.lower.shape[1] > _MANY and is_simply_censored(data) else data
    some = one_by_one(data, _LARGEST) if data.lower.shape[1] > _LARGEST else data
    scheme = Cases(some)

    def replicates(rng: np.random.Generator, count: int) -> Array:
        drawn = scheme.draw(rng, count)
        return np.array([figures(drawn.take(np.array([row]))) for row in range(count)])

    values = plan.run(replicates, scheme.width, True, "Nonparametric bootstrap")
    ends = np.quantile(np.where(np.isnan(values), np.inf, values), [alpha / 2, 1 - alpha / 2], axis=0, method="weibull")
    ends = np.where(np.isnan(ends), np.inf, ends)
    if some is not data:
        ends = estimates * (ends / figures(some)) ** np.sqrt(_LARGEST / total)
    return np.column_stack([estimates, *np.where(np.isnan(estimates), np.nan, ends)])
