"""Ratios between groups, from each group's own interval."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.core import quiet
from ..distributions.jets import Array
from ..inference.delta import quantity_gradients
from ..models.post_estimation.requests import requested
from ..models.results import LifetimeResults

COLUMNS = ["estimate", "lower", "upper"]


@quiet
def ratios(later: pd.DataFrame, first: pd.DataFrame, correlation: Array | float = 0.0) -> Array:
    """Zou and Donner's method, on logs: each limit of the ratio recovers the variances from the limits on its side.

    So it keeps the skew of profile intervals, and the doubt over the family.
    """
    top, bottom = (np.log(table[COLUMNS].to_numpy(float)).T for table in (later, first))
    centre = top[0] - bottom[0]

    def reach(one: Array, other: Array) -> Array:
        spread = np.sqrt(one**2 + other**2 - 2 * correlation * one * other)
        return np.where(np.isinf(one) | np.isinf(other), np.inf, spread)

    lower = centre - reach(top[0] - top[1], bottom[2] - bottom[0])
    upper = centre + reach(top[2] - top[0], bottom[0] - bottom[1])
    # Where one estimate has run away, the limits alone still bound the ratio.
    is_finite = np.isfinite(centre)
    lower, upper = np.where(is_finite, lower, top[1] - bottom[2]), np.where(is_finite, upper, top[2] - bottom[1])
    return np.exp(np.column_stack([centre, lower, upper]))


@quiet
def correlation(later: LifetimeResults, first: LifetimeResults, asked: Mapping[str, Any]) -> Array | float:
    """Of two groups' estimates, which is not zero if they share clusters."""
    if first.sample.plan is None or not first.sample.plan.is_clustered:
        return 0.0
    deviations = []
    for fit in (later, first):
        linear, plan = fit.uncertainty.linearised, fit.model.observations.plan
        assert plan is not None
        gradient = quantity_gradients(linear, requested(fit.model, fit.estimates, **asked)[0])
        deviations.append(plan.deviations(linear.influence @ np.nan_to_num(gradient)))
    one, other = deviations
    return np.nan_to_num((one * other).sum(axis=0) / np.sqrt((one**2).sum(axis=0) * (other**2).sum(axis=0)))
