"""Recording new values in intervals like those of the data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..distributions.jets import Array

if TYPE_CHECKING:
    from .observations import Observations

_MOST_INSPECTIONS, _NEIGHBOURS = 60, 5


@dataclass(frozen=True)
class Cells:
    """Every value is recorded in its cell of one regular grid."""

    edge: float
    step: float

    @classmethod
    def of(cls, data: Observations) -> Cells | None:
        lower, upper = data.lower[0], (data.lower if data.upper is None else data.upper)[0]
        limit = np.inf if data.right_truncation is None else data.right_truncation[0]
        ended = upper < limit
        if not ended.any() or np.any(lower == upper):
            return None
        widest = np.argmax((upper - lower)[ended])
        cells = cls(upper[ended][widest], (upper - lower)[ended][widest])
        low, high = cells.around((lower + np.where(ended, upper, lower)) / 2, None)
        low = np.maximum(low, 0 if data.entry is None else data.entry[0])
        return (
            cells if np.allclose(np.r_[low[ended], high[ended]], np.r_[lower[ended], upper[ended]], 1e-7, 0) else None
        )

    def around(self, x: Array, rng: np.random.Generator | None) -> tuple[Array, Array]:
        low = self.edge + self.step * np.floor((x - self.edge) / self.step)
        return np.where(low < 1e-9 * self.step, 0.0, low), low + self.step


@dataclass(frozen=True)
class Inspections:
    """Each row keeps its own two inspections, and borrows earlier and later ones from the rows that had them there.

    A row shows the gap in which its value fell, so it stands for one over that gap's chance of rows that had it.
    """

    lower: Array
    upper: Array
    weights: Array

    def around(self, x: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        is_exact = np.broadcast_to(self.lower == self.upper, x.shape)
        low, high = (np.where(is_exact, x, end) for end in (self.lower, self.upper))
        for _ in range(_MOST_INSPECTIONS):
            later, earlier = x > high, x < low
            if not (later.any() or earlier.any()):
                break
            gaps = self._gaps(self.lower, high[later], rng)
            low[later], high[later] = high[later], high[later] + gaps
            gaps = self._gaps(self.upper, low[earlier], rng)
            low[earlier], high[earlier] = np.maximum(low[earlier] - gaps, 0), low[earlier]
        # Inspections that are very close together go on at their last spacing.
        skipped = np.where((x > high) | (x < low), np.floor((x - low) / (high - low)) * (high - low), 0.0)
        return np.where(low + skipped < 1e-9 * x, 0.0, low + skipped), high + skipped

    def _gaps(self, ends: Array, times: Array, rng: np.random.Generator) -> Array:
        """The length of a gap that starts, or ends, at or near each time. One that is open at its far end is inf."""
        donors = np.flatnonzero((self.lower < self.upper) & (ends > 0) & (ends < np.inf))
        if not len(donors):
            return np.full(len(times), np.inf)
        donors = donors[np.argsort(ends[donors])]
        first, stop = (np.searchsorted(ends[donors], times * factor) for factor in (1 - 1e-9, 1 + 1e-9))
        reach = np.where(stop > first, 0, _NEIGHBOURS)
        totals = np.r_[0.0, np.cumsum(self.weights[donors])]
        low, high = totals[np.maximum(first - reach, 0)], totals[np.minimum(stop + reach, len(donors))]
        drawn = donors[np.searchsorted(totals, low + rng.random(len(times)) * (high - low)).clip(1, len(donors)) - 1]
        is_open = (self.lower[drawn] == 0) & (ends is self.upper)
        return np.where(is_open, np.inf, self.upper[drawn] - self.lower[drawn])


def intervals_like(data: Observations, log_chances: Callable[[], Array]) -> Cells | Inspections | None:
    """None if some values are exact and the rest are only beyond a limit."""
    if data.upper is None or ("interval" not in data.groups and ("exact" in data.groups or len(data.groups) < 2)):
        return None
    if "exact" in data.groups and np.all((data.upper == data.lower) | (data.upper == data.right_truncation)):
        return None
    # No one row may stand for more than all the others.
    return Cells.of(data) or Inspections(data.lower[0], data.upper[0], np.exp(-log_chances()).clip(1, data.width))
