"""Many nonparametric curves as one pair of arrays, so that a figure is found for all of them at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..distributions.jets import Array
from .curves import Curve


@dataclass(frozen=True)
class Steps:
    """A row for each curve. Mass that outlasts the data lies at infinity, and a figure that needs it is NaN.

    `followed` is the longest time that any unit was seen to last.
    """

    times: Array
    masses: Array
    followed: float

    @classmethod
    def of(cls, curves: Sequence[Curve], followed: float) -> Self:
        width = max(len(curve.times) for curve in curves) + 1
        times, masses = np.full((len(curves), width), np.inf), np.zeros((len(curves), width))
        for row, curve in enumerate(curves):
            times[row, : len(curve.times)], masses[row, : len(curve.times)] = curve.times, curve.masses
        rest = 1 - masses.sum(axis=1)
        masses[:, -1] = np.where(rest > 1e-6, rest, 0.0)
        return cls(times, masses, followed)

    def _mean(self, values: Array) -> Array:
        found = (np.where(self.masses > 0, values, 0.0) * self.masses).sum(axis=1)
        return np.where(np.isfinite(found), found, np.nan)

    def _unless_lost(self, found: Array, time: float) -> Array:
        return np.where((self.masses[:, -1] > 0) & (self.followed < time < np.inf), np.nan, found)

    def between(self, low: float, high: float) -> Self:
        masses = self.masses * ((self.times >= low) & (self.times <= high))
        return replace(self, masses=masses / self._unless_lost(masses.sum(axis=1), high)[:, None])

    def moment(self, order: float) -> Array:
        return self._mean(np.where(self.times < np.inf, self.times**order, np.nan if order else 1.0))

    def central(self, order: float) -> Array:
        return self._mean((self.times - self.moment(1)[:, None]) ** order)

    def quantile(self, p: float) -> Array:
        reached = np.cumsum(self.masses, axis=1) >= p - 1e-9
        found = self.times[np.arange(len(reached)), reached.argmax(axis=1)]
        return np.where(reached.any(axis=1) & (found < np.inf), found, np.nan)

    def share(self, above: float, up_to: float) -> Array:
        found = (self.masses * ((self.times > above) & (self.times <= up_to))).sum(axis=1).clip(0, 1)
        return self._unless_lost(found, up_to if up_to < np.inf else above)

    def restricted_mean(self, limit: float) -> Array:
        return self._unless_lost(self._mean(np.minimum(self.times, limit)), limit)

    def gini(self) -> Array:
        ranks = 2 * np.cumsum(self.masses, axis=1) - self.masses - 1
        return self._mean(self.times * ranks) / self.moment(1)
