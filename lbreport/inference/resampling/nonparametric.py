"""Intervals that assume no family, from resampling the cases behind the nonparametric curve."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...designs import Observations
from ...designs.curves import Curve, step_heights
from ...distributions.core import quiet
from ...distributions.jets import Array
from ..replication import BootstrapPlan
from .schemes import Cases, is_simply_censored, one_by_one

#: A larger sample is resampled at this size, and the spread shrunk by the square root of the ratio.
_LARGEST = 20_000
_MANY = 2000
#: Up to this, picking the units is quicker than drawing their counts.
_FEW_PER_ROW = 6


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


def _resampled(data: Observations, rng: np.random.Generator, count: int) -> Iterator[tuple[Observations, Curve]]:
    drawn = Cases(data).draw(rng, count)
    return ((one := drawn.take(np.array([row])), one.design.curve(one)) for row in range(count))


def _recounted(merged: Observations, rng: np.random.Generator, count: int) -> Iterator[tuple[Observations, Curve]]:
    """`_resampled` for merged rows. They are in order and only their counts change, so the curves come as a batch."""
    assert merged.weights is not None
    counts, ended = merged.weights[0].astype(int), merged.censoring_kinds["exact"][0]
    if counts.sum() > _FEW_PER_ROW * len(counts):
        weights = rng.multinomial(counts.sum(), counts / counts.sum(), count)
    else:
        units = np.repeat(np.arange(len(counts)), counts)
        weights = np.array(
            [np.bincount(drawn, minlength=len(counts)) for drawn in rng.choice(units, (count, len(units)))]
        )
    times, at_risk = merged.lower[0, ended], np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    for masses in step_heights(weights[:, ended], at_risk[:, ended]):
        steps = np.flatnonzero(masses)
        yield merged, Curve(times[steps], masses[steps], "Kaplan-Meier")


@quiet
def nonparametric_intervals(
    data: Observations, figures: Callable[[Observations, Curve], Array], alpha: float, plan: BootstrapPlan
) -> Array:
    """Estimate, lower and upper limit for each of the positive `figures` of a sample and its curve.

    NaN is a figure beyond the data.
    """
    estimates, total = figures(data, data.design.curve(data)), float(data.typical.count[0, 0])
    if data.weights is not None and np.any(data.weights % 1):
        return np.column_stack([estimates, np.full((len(estimates), 2), np.nan)])
    merges = data.lower.shape[1] > _MANY and is_simply_censored(data)
    data = _merged(data) if merges else data
    some = one_by_one(data, _LARGEST) if data.lower.shape[1] > _LARGEST else data
    draw = _recounted if merges and some is data else _resampled

    def replicates(rng: np.random.Generator, count: int) -> Array:
        return np.array([figures(*replicate) for replicate in draw(some, rng, count)])

    values = plan.run(replicates, some.lower.shape[1], True, "Nonparametric bootstrap")
    ends = np.quantile(np.where(np.isnan(values), np.inf, values), [alpha / 2, 1 - alpha / 2], axis=0, method="weibull")
    ends = np.where(np.isnan(ends), np.inf, ends)
    if some is not data:
        ends = estimates * (ends / figures(some, some.design.curve(some))) ** np.sqrt(_LARGEST / total)
    return np.column_stack([estimates, *np.where(np.isnan(estimates), np.nan, ends)])
