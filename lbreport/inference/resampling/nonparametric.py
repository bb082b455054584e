"""Intervals that assume no family, from resampling the cases behind the nonparametric curve."""

from collections.abc import Callable

import numpy as np

from ...designs import Observations
from ...designs.curves import Curve
from ...distributions.core import quiet
from ...distributions.jets import Array
from ...shortcuts import Shortcut
from ..replication import BootstrapPlan
from .bootstrap import bootstrap
from .schemes import CaseCounts, bin_edges, is_simply_censored


def _merged(data: Observations) -> Observations:
    """One counted row for each time of failure, and one for those censored before the next: the curve is the same."""
    time, ended = data.lower[0], data.censoring_kinds["exact"][0]
    places = 2 * np.searchsorted(np.unique(time[ended]), time, side="right") - ended
    kinds, index = np.unique(places, return_inverse=True)
    latest = np.zeros(len(kinds))
    np.maximum.at(latest, index, time)
    counts = np.bincount(index, None if data.weights is None else data.weights[0]).astype(float)
    upper = np.where(kinds % 2, latest, np.inf)
    return data.changed(lower=latest[None], upper=upper[None], weights=counts[None])


@quiet
def nonparametric_intervals(
    data: Observations, figures: Callable[[Observations, Curve], Array], alpha: float, plan: BootstrapPlan
) -> Array:
    """Estimate, lower and upper limit for each of the positive `figures` of a sample and its curve.

    NaN is a figure beyond the data.
    """
    estimates = figures(data, data.design.curve(data))
    if np.any(data.counts % 1) and data.plan is None and bin_edges(data) is None:
        return np.column_stack([estimates, np.full((len(estimates), 2), np.nan)])
    if Shortcut.MERGED_RISK_SETS.applies(data.width) and is_simply_censored(data) and data.plan is None:
        merged = _merged(data)
        # Drawing a row's count takes about as long as drawing six rows.
        data = merged if 6 * merged.width < data.width or data.weights is not None else data

    def analyse(weights: Array) -> tuple[Array]:
        curves = zip(weights, data.design.curves(data, weights), strict=True)
        found = np.array([figures(data.changed(weights=counts[None]), curve) for counts, curve in curves])
        return (np.where(np.isnan(found), np.inf, found),)

    values = bootstrap([CaseCounts(data)], analyse, plan, "Nonparametric bootstrap").values
    ends = np.quantile(values, [alpha / 2, 1 - alpha / 2], axis=0, method="weibull")
    return np.column_stack([estimates, *np.where(np.isnan(estimates), np.nan, np.where(np.isnan(ends), np.inf, ends))])
