"""Replicates of large samples, drawn without a row for each value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...designs import Design, Observations
from ...designs.curves import product_limit, rank_cuts
from ...distributions import Law
from ...distributions.core import quiet
from ...distributions.jets import Array, value_of
from ...estimation import Estimates
from ...shortcuts import Shortcut
from .schemes import is_simply_censored

_GROUPS = 256
#: A cumulative hazard by which every unit has failed.
_CERTAIN = 40.0


@quiet
def _log_times(law: Law, most: float = _CERTAIN) -> CubicSpline:
    """log x against the log of the cumulative hazard, up to `most`. Inverting the law for each value is far slower."""
    hazards = np.geomspace(1e-13, 1, 1200) * most
    logs = np.log(law.invert(-np.expm1(-hazards), np.exp(-hazards)))
    return CubicSpline(np.log(hazards), logs.clip(-700, 700))


@dataclass(frozen=True)
class OrderStatistics:
    """A large sample from the fitted law, as the middle value of each narrow cell of ranks, counted for its whole cell.

    That serves for sums of smooth terms, such as likelihoods, and is drawn without the other values.
    """

    log_times: CubicSpline
    cuts: Array
    design: Design

    @classmethod
    def like(cls, estimates: Estimates) -> OrderStatistics:
        size = round(estimates.data.typical.count[0, 0])
        # The bias of a sum is then a few thousandths of the root of the size, and so of its spread.
        cuts = rank_cuts(size, max(1500, int(3 * np.sqrt(size))))
        return cls(_log_times(estimates.law()), cuts, estimates.data.design)

    @property
    def width(self) -> int:
        return len(self.cuts) - 1

    @quiet
    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        ranks = np.r_[0, (self.cuts[:-1] + self.cuts[1:] + 1) / 2, self.cuts[-1] + 1]
        # The gaps between uniform order statistics are shares of independent gamma variables.
        gaps = rng.standard_gamma(np.diff(ranks), (count, self.width + 1))
        hazards = np.log1p(np.cumsum(gaps, axis=1)[:, :-1] / np.cumsum(gaps[:, ::-1], axis=1)[:, -2::-1])
        values = np.exp(self.log_times(np.log(hazards)))
        return Observations(values, weights=np.diff(self.cuts)[None] * 1.0, design=self.design)


@dataclass(frozen=True)
class GroupedSurvivors:
    """Most units are still running. `counts` are followed until each of the `ages`, and fail with these `chances`."""

    ages: Array
    counts: Array
    chances: Array
    log_times: CubicSpline
    design: Design

    @staticmethod
    def suits(data: Observations) -> bool:
        is_large = Shortcut.GROUPED_SURVIVORS.applies(data.counts.sum())
        return (
            is_large
            and is_simply_censored(data)
            and bool(data.groups["exact"].count[0, 0] < data.groups["right"].count[0, 0])
        )

    @classmethod
    @quiet
    def like(cls, estimates: Estimates, size: int) -> GroupedSurvivors:
        """`size` units from the fitted law, with follow-up spread as in the data."""
        data, law = estimates.data, estimates.law()
        weights = np.ones(data.lower.shape[1]) if data.weights is None else data.weights[0]
        follow_up = product_limit(data.lower[0], data.censoring_kinds["right"][0], weights)
        # The groups shrink to single units at the oldest ages, where few are at risk and each one counts.
        cuts = rank_cuts(size, _GROUPS)
        ages = follow_up.quantile((cuts[:-1] + cuts[1:]) / (2 * size))
        # A unit that outlasts every censoring time is followed until it fails.
        hazards = np.where(np.isnan(ages), _CERTAIN, -value_of(law.log_tail(np.nan_to_num(ages, nan=1.0), True)))
        log_times = _log_times(law, min(hazards.max(), _CERTAIN))
        ages = np.nan_to_num(ages, nan=np.exp(log_times(log_times.x[-1])))
        return cls(ages, np.diff(cuts), -np.expm1(-hazards), log_times, data.design)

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
        times[real] = np.minimum(np.exp(self.log_times(np.log(hazards))), self.ages[groups])
        lower = np.hstack([times, np.where(running > 0, self.ages, self.ages[0])])
        upper = np.hstack([times, np.full(running.shape, np.inf)])
        return Observations(lower, upper, weights=np.hstack([real, running]).astype(float), design=self.design)
