"""A distribution estimated with no family, and the risk sets behind the Kaplan-Meier curve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..distributions.jets import Array, Real
from ..shortcuts import Shortcut


def rank_cuts(count: int, cells: int) -> Array:
    """Edges, from 0 to `count`, of about so many cells of ranks. They shrink to single ranks at both ends."""
    cuts = np.round(count * (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2).astype(int)
    ends = np.geomspace(1, count / cells, 40).astype(int)
    return np.unique(np.concatenate([cuts, ends, count - ends]))


@dataclass(frozen=True)
class Curve:
    """Probability `masses` at `times`. They sum to less than 1 if the longest time is censored.

    With truncation, the curve is conditional on lying between `start` and `end`. For grouped data,
    `classes` has a row of lower and upper edges for each class, whose mass is spread over several times within it.
    """

    times: Array
    masses: Array
    name: str
    start: float = 0.0
    end: float = np.inf
    classes: Array | None = None

    @classmethod
    def of_classes(cls, classes: Array, masses: Array, order: float, **described: Any) -> Curve:
        """Within a class the density is a power of x, which its neighbours give. A class with no width is a point.

        From 0, a sample with a size bias of this `order` rises at least as that power, or its population is no law.
        """
        classes, masses = classes[masses > 1e-10], masses[masses > 1e-10]
        low, high = classes.T
        if not np.any(wide := low < high):
            return cls(high, masses, **described)
        levels, middles = np.log(masses / np.where(wide, high - low, 1)), np.log((low + high) / 2)
        adjoin = wide[1:] & wide[:-1] & (low[1:] == high[:-1])
        slopes = np.where(adjoin, np.diff(levels) / np.diff(middles), np.nan)
        before, after = np.r_[np.nan, slopes], np.r_[slopes, np.nan]
        powers = np.nan_to_num(np.where(np.isnan(before + after), np.fmin(before, after), (before + after) / 2))
        # No density changes more than sevenfold across a class.
        most = 2 / np.log(high / np.maximum(low, high / 4)).clip(1e-9)
        powers = np.where(low > 0, powers.clip(-most, most), powers.clip(order or -0.5, order + 3))
        parts = 32 if len(masses) < 100 else 4
        times = low[:, None] + (high - low)[:, None] * (np.arange(parts) + 0.5) / parts
        shares = (times / high[:, None]) ** powers[:, None] * (wide[:, None] | (np.arange(parts) == 0))
        shares *= (masses / shares.sum(axis=1))[:, None]
        return cls(times[shares > 0], shares[shares > 0], **described, classes=classes)

    @property
    def is_grouped(self) -> bool:
        return self.classes is not None

    def cdf(self, x: Real) -> Array:
        return np.asarray(np.r_[0.0, np.cumsum(self.masses)][np.searchsorted(self.times, x, side="right")])

    @property
    def is_complete(self) -> bool:
        return bool(self.masses.sum() > 1 - 1e-6)

    @property
    def condition(self) -> str:
        """The range that it describes, such as "above 10"; empty if that is every value."""
        ends = {f"above {self.start:.4g}": self.start > 0, f"up to {self.end:.4g}": self.end < np.inf}
        return " and ".join(text for text, applies in ends.items() if applies)

    def mean(self) -> float:
        return float(self.masses @ self.times) if self.is_complete else np.nan

    def quantile(self, p: Real) -> Array:
        """NaN beyond what the data reach."""
        place = np.searchsorted(np.cumsum(self.masses), np.asarray(p) - 1e-9)
        return np.asarray(np.r_[self.times, np.nan][place])

    def coarsened(self) -> Curve:
        """With neighbouring steps joined at their mean, if there are very many, so that a bootstrap's curves fit."""
        if not Shortcut.COARSE_STEPS.applies(count := len(self.times)):
            return self
        starts = rank_cuts(count, int(12 * np.sqrt(count)))[:-1]
        masses = np.add.reduceat(self.masses, starts)
        return replace(self, times=np.add.reduceat(self.masses * self.times, starts) / masses, masses=masses)

    def reweighted(self, log_weights: Array, name: str) -> Curve:
        """Cox's reweighting. Mass beyond the last time is taken at that time's weight."""
        weights = np.exp(log_weights - log_weights.max(initial=-np.inf))
        total = self.masses @ weights + max(1 - self.masses.sum(), 0) * weights[-1:].sum()
        return replace(self, masses=self.masses * weights / total, name=name)


class RiskSets:
    """Who is at risk at each row's time. `time` and `event` have a row for each sample; `entry` needs a single one."""

    def __init__(self, time: Array, event: Array, entry: Array | None = None) -> None:
        # In a tie, the censored row comes last.
        self.order = np.argsort(np.where(event, time, np.nextafter(time, np.inf)), axis=1)
        self.time, self.event = (np.take_along_axis(a, self.order, axis=1) for a in (time, event))
        self.start, self._entrants = 0.0, None
        if entry is not None:
            by_entry = np.argsort(entry)
            self.start, self._entrants = float(entry.min()), (by_entry, np.searchsorted(entry[by_entry], self.time[0]))

    def survival(self, weights: Array) -> Array:
        """The Kaplan-Meier curve after each ordered row, for each row of `weights`."""
        ordered = np.take_along_axis(weights, self.order, axis=1) if len(self.order) > 1 else weights[:, self.order[0]]
        at_risk = np.cumsum(ordered[:, ::-1], axis=1)[:, ::-1]
        if self._entrants is not None:
            by_entry, entered = self._entrants
            later = np.pad(np.cumsum(weights[:, by_entry[::-1]], axis=1)[:, ::-1], ((0, 0), (0, 1)))
            at_risk = at_risk - later[:, entered]
        return np.cumprod(1 - np.minimum(ordered * self.event / np.maximum(at_risk, 1e-300), 1), axis=1)

    def curves(self, weights: Array, name: str = "Kaplan-Meier") -> list[Curve]:
        """Of a single sample, under each row of `weights`."""
        failures = np.flatnonzero(self.event[0])
        steps = failures[np.diff(self.time[0, failures], append=np.inf) > 0]
        times, heights = self.time[0, steps], -np.diff(self.survival(weights)[:, steps], prepend=1.0)
        return [Curve(times[masses > 0], masses[masses > 0], name, self.start) for masses in heights]


def product_limit(time: Array, event: Array, weights: Array, entry: Array | None = None) -> Curve:
    return RiskSets(time[None], event[None], entry).curves(weights[None])[0]
