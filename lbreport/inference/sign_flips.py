"""Goodness of fit where new samples cannot be drawn like the data: under a sampling plan, or with uneven windows.

The gap between the observed and the fitted distribution is a sum over rows, once the effect of estimating the
parameters is linearised. If the family is right, each unit's part of that sum is as likely to have either sign.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg

from ..designs import Observations
from ..designs.nonparametric import window_chances
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..estimation import Estimates
from ..estimation.covariance import linearised
from ..estimation.likelihood import linear_predictor
from ..families.degeneracies import Limit
from ..families.parameter import Values
from .goodness import LEVELS, chance_bounds, from_gaps, passed
from .replication import BootstrapPlan
from .resampling.bootstrap import Replicates, bootstrap


def has_uneven_windows(data: Observations) -> bool:
    """Real windows often close when the end is seen, which no simulation of them would show."""
    return data.start_window is not None and bool(np.ptp(data.start_window))


def needs_sign_flips(data: Observations) -> bool:
    return data.plan is not None or has_uneven_windows(data)


def _residuals(submodel: Limit, values: Values, data: Observations) -> Array:
    """For each row and level: the chance of lying below that fitted quantile, given the row, less that without it."""
    if data.start_window is None:
        low, high = (chances[0, :, None] for chances in chance_bounds(submodel, values, data))
        return passed(low, high, LEVELS) - LEVELS
    shares = np.r_[1e-9, LEVELS, 1 - 1e-6]
    edges = data.design.law(submodel.family, values).invert(shares, 1 - shares)
    if data.exog is not None:
        edges = edges * np.exp(value_of(linear_predictor(values, data.exog))).T
    limits = [
        np.full(data.width, none) if t is None else t[0]
        for t, none in ((data.entry, 0.0), (data.right_truncation, np.inf))
    ]
    below = []
    for lower, upper in ((data.lower[0], data.bounds[1][0]), limits):
        masses = window_chances(lower, upper, data.start_window[0], edges) * np.diff(shares)
        # A row that the fit all but rules out lies beyond the last quantile on its side.
        masses[np.arange(data.width), np.where(upper < edges[..., 1], 0, -1)] += 1e-300
        below.append(np.cumsum(masses, axis=1)[:, :-1] / masses.sum(axis=1, keepdims=True))
    return np.asarray(below[0] - below[1])


class _Signs:
    def __init__(self, width: int) -> None:
        self.width = width

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.choice([-1.0, 1.0], (count, self.width))


@quiet
def sign_flip_test(estimates: Estimates, plan: BootstrapPlan) -> tuple[Array, Replicates]:
    """The three statistics, and their replicates."""
    data, (submodel, _, values) = estimates.data, next(estimates.by_submodel())
    weights, residuals = data.counts / data.counts.sum(), _residuals(submodel, values, data)
    # Estimating the parameters takes out of the residuals whatever the scores can explain.
    root = np.sqrt(weights)[:, None]
    explained = linalg.orth(np.nan_to_num(linearised(estimates).scores) * root, 1e-7)
    terms = root * (root * residuals - explained @ (explained.T @ (root * residuals)))
    # A fit bends towards its influential rows, which leaves their residuals too small.
    terms /= 1 - np.minimum((explained**2).sum(axis=1) / np.maximum(data.counts, 1), 0.5)[:, None]
    gaps = weights @ residuals
    if data.plan is None:
        parts = terms / np.sqrt(data.counts)[:, None]
    else:
        parts = data.plan.deviations(terms - weights[:, None] * gaps)
        parts = parts + gaps * np.sqrt(data.plan.repeats[:, None]) / data.plan.n_units
    size = data.counts.sum()
    found = bootstrap(
        [_Signs(len(parts))], lambda signs: (from_gaps(signs @ parts, size),), plan, "Goodness of fit", False
    )
    return from_gaps(gaps, size), replace(found, kind="sign-flip")
