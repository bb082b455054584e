"""Replicates of a large sample in which most units are still running, without a row for each of those."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..designs import Design, Observations
from ..designs.curves import product_limit
from ..designs.observations import rank_cuts
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..estimation import Estimates
from .resampling import is_simply_censored

_GROUPS, _NODES = 256, 1000


@dataclass(frozen=True)
class Fleet:
    """`counts` units are followed until each of the `ages`, and fail by then with these `chances`.

    Failure times are read from a table of `log_times` against the log of the cumulative hazard.
    """

    ages: Array
    counts: Array
    chances: Array
    log_hazards: Array
    log_times: Array
    design: Design

    @staticmethod
    def suits(data: Observations) -> bool:
        return is_simply_censored(data) and bool(data.groups["exact"].count[0, 0] < data.groups["right"].count[0, 0])

    @classmethod
    @quiet
    def like(cls, estimates: Estimates, size: int) -> Fleet:
        """`size` units from the fitted law, with follow-up spread as in the data."""
        data, law = estimates.data, estimates.law()
        weights = np.ones(data.lower.shape[1]) if data.weights is None else data.weights[0]
        follow_up = product_limit(data.lower[0], data.censoring_kinds["right"][0], weights)
        # The groups shrink to single units at the oldest ages, where few are at risk and each one counts.
        cuts = rank_cuts(size, _GROUPS)
        ages = follow_up.quantile((cuts[:-1] + cuts[1:]) / (2 * size))
        # A unit that outlasts every censoring time is followed until it fails.
        hazards = np.where(np.isnan(ages), 40.0, -value_of(law.log_tail(np.nan_to_num(ages, nan=1.0), True)))
        table = np.geomspace(1e-9, 1, _NODES) * min(hazards.max(), 40.0)
        times = law.invert(-np.expm1(-table), np.exp(-table))
        ages = np.nan_to_num(ages, nan=times[-1])
        return cls(ages, np.diff(cuts), -np.expm1(-hazards), np.log(table), np.log(times), data.design)

    @property
    def width(self) -> int:
        return len(self.ages) + int(self.counts @ self.chances)

    @quiet
    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        failed = rng.binomial(self.counts, self.chances, (count, len(self.ages)))
        groups = np.repeat(np.tile(np.arange(len(self.ages)), count), failed.ravel())
        hazards = -np.log1p(-rng.random(len(groups)) * self.chances[groups])
        totals, running = failed.sum(axis=1, keepdims=True), self.counts - failed
        real = np.arange(max(totals.max(), 1)) < totals
        # Rows of weight 0 fill out the batch. At the youngest age, they do not lengthen the range that is compared.
        times = np.full(real.shape, self.ages[0])
        times[real] = np.minimum(
            np.exp(np.interp(np.log(hazards), self.log_hazards, self.log_times)), self.ages[groups]
        )
        lower = np.hstack([times, np.where(running > 0, self.ages, self.ages[0])])
        upper = np.hstack([times, np.full(running.shape, np.inf)])
        return Observations(lower, upper, weights=np.hstack([real, running]).astype(float), design=self.design)
