"""Censoring new samples as the real one appears to have been."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..distributions.jets import Array
from .curves import Curve, product_limit
from .intervals import Cells, Inspections, intervals_like

if TYPE_CHECKING:
    from .observations import Observations


@dataclass(frozen=True)
class CensoringTimes:
    """A censored row keeps its own time, and any other draws one beyond its value."""

    curve: Curve
    time: Array
    censored: Array

    @classmethod
    def estimate(cls, time: Array, censored: Array, entry: Array | None = None) -> CensoringTimes | None:
        return cls(product_limit(time, censored, np.ones(len(time)), entry), time, censored) if censored.any() else None

    def draw(self, rng: np.random.Generator, count: int, conditional: bool = True) -> Array:
        levels = np.r_[0.0, np.cumsum(self.curve.masses)]
        passed = levels[np.searchsorted(self.curve.times, self.time)] if conditional else 0.0
        chance = passed + (1 - passed) * rng.random((count, len(self.time)))
        drawn = np.r_[self.curve.times, np.inf][np.searchsorted(levels[1:], chance)]
        return np.where(self.censored, self.time, np.maximum(drawn, self.time)) if conditional else drawn


@dataclass(frozen=True)
class Censoring:
    """`left` holds reciprocals, since left censoring is right censoring seen from the other end."""

    right: CensoringTimes | None = None
    left: CensoringTimes | None = None
    intervals: Cells | Inspections | None = None

    @classmethod
    def estimate(cls, data: Observations, log_chances: Callable[[], Array]) -> Censoring:
        if data.upper is None:
            return cls()
        intervals = intervals_like(data, log_chances)
        if isinstance(intervals, Inspections) and "exact" not in data.groups:
            # The inspections say when follow-up ended too.
            return cls(intervals=intervals)
        kinds, entry = data.censoring_kinds, None if data.entry is None else data.entry[0]
        running = (kinds["right"] | ((data.upper > data.lower) & (data.upper == data.right_truncation)))[0]
        time = np.where(
            running,
            data.lower,
            np.where(kinds["left"] & (intervals is None), data.upper, (data.lower + data.upper) / 2),
        )[0]
        if intervals is not None:
            running &= kinds["right"][0]
            return cls(CensoringTimes.estimate(time, running, entry), None, intervals)
        return cls(CensoringTimes.estimate(time, running, entry), CensoringTimes.estimate(1 / time, kinds["left"][0]))

    def apply(self, x: Array, data: Observations, rng: np.random.Generator) -> Observations:
        drawn = data.changed(lower=x, upper=None)
        if self.right is not None or np.isinf(x).any():
            end = np.inf if self.right is None else self.right.draw(rng, len(x))
            # A unit that never fails is followed no longer than any was.
            drawn = censor(x, np.where(np.isinf(x), np.minimum(end, data.lower.max()), end), data)
        if self.left is not None:
            floor, upper = 1 / self.left.draw(rng, len(x)), x if drawn.upper is None else drawn.upper
            below = x < floor
            drawn = drawn.changed(lower=np.where(below, 0.0, drawn.lower), upper=np.where(below, floor, upper))
        return self.recorded(drawn, rng)

    def recorded(self, drawn: Observations, rng: np.random.Generator) -> Observations:
        """With each exact value in its interval, if the data have intervals."""
        if self.intervals is None:
            return drawn
        low, high = self.intervals.around(drawn.lower, rng)
        low = low if drawn.entry is None else np.maximum(low, drawn.entry)
        high = high if drawn.right_truncation is None else np.minimum(high, drawn.right_truncation)
        if drawn.upper is not None:
            ended = drawn.lower == drawn.upper
            low, high = np.where(ended, low, drawn.lower), np.where(ended, high, drawn.upper)
        return drawn.changed(lower=low, upper=high)


def censor(x: Array, end: Array, data: Observations) -> Observations:
    """The values `x`, followed until `end`, in the rows of `data`."""
    most = np.inf if data.right_truncation is None else data.right_truncation
    return data.changed(lower=np.minimum(x, end), upper=np.where(x > end, most, x))
