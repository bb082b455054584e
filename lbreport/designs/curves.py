"""Estimates of a distribution that assume no family: Kaplan-Meier, Turnbull, Lynden-Bell, Vardi and Cox."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..distributions.core import quiet
from ..distributions.jets import Array, Real

if TYPE_CHECKING:
    from .observations import Observations


@dataclass(frozen=True)
class Curve:
    """Probability `masses` at `times`. They sum to less than 1 if the longest time is censored.

    With truncation, the curve is conditional on lying between `start` and `end`. If it `is_grouped`,
    each mass belongs to an interval that ends at its time.
    """

    times: Array
    masses: Array
    name: str
    start: float = 0.0
    end: float = np.inf
    is_grouped: bool = False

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


@quiet
def nonparametric(data: Observations, weights: Array) -> list[Curve]:
    """The estimate that suits the censoring and truncation of independent rows, under each row of `weights`."""
    lower, upper = data.lower, data.lower if data.upper is None else data.upper
    entry, limit = (None if times is None else times[0] for times in (data.entry, data.right_truncation))
    if entry is not None:
        # Where a unit ended at its entry time, as at a smallest measured size, entering then counts as being there.
        entry = np.where(np.isin(entry, entry[upper[0] == entry]), np.nextafter(entry, 0), entry)
    if limit is None and np.all((lower == upper) | (upper == np.inf)):
        sets = data.remembered("risk sets", lambda: RiskSets(lower, lower == upper, entry))
        return sets.curves(weights, "Empirical" if data.upper is None and entry is None else "Kaplan-Meier")
    if limit is not None and entry is None and data.upper is None:
        # Right truncation is late entry seen from the other end. A value may equal its limit.
        mirrored = RiskSets(-lower, lower == upper, np.nextafter(-limit, -np.inf)).curves(weights)
        return [Curve(-c.times[::-1], c.masses[::-1], "Lynden-Bell", end=float(limit.max())) for c in mirrored]
    columns = (lower[0], upper[0], entry, limit)
    return [_turnbull(w[w > 0], *(None if a is None else a[w > 0] for a in columns)) for w in weights]


def _cells(lower: Array, upper: Array, times: Array) -> tuple[Array, Array]:
    """For each row, the slice of `times` that it could have been."""
    first = np.where(lower == upper, np.searchsorted(times, lower), np.searchsorted(times, lower, side="right"))
    return first, np.searchsorted(times, upper, side="right")


def _spread(first: Array, stop: Array, amounts: Array, size: int) -> Array:
    """The sum of `amounts` over the rows whose slice covers each cell."""
    return np.cumsum(np.bincount(first, amounts, size + 1) - np.bincount(stop, amounts, size + 1))[:size]


def _self_consistent(
    first: Array, stop: Array, weights: Array, factor: Array, window: tuple[Array, Array] | None = None
) -> Array:
    """EM for masses g, when a row's likelihood is the sum of g * factor over its cells, given its `window` of cells."""
    size = len(factor)
    masses = np.full(size, 1 / size)
    for _ in range(int(np.clip(2e8 / len(first), 200, 5000))):
        totals = np.r_[0.0, np.cumsum(masses * factor)]
        expected = (
            masses * factor * _spread(first, stop, weights / np.maximum(totals[stop] - totals[first], 1e-300), size)
        )
        if window is not None:
            # Each row seen stands for others that fell outside its window.
            ghosts = weights / np.maximum(totals[window[1]] - totals[window[0]], 1e-300)
            expected += masses * (ghosts.sum() - _spread(*window, ghosts, size))
        expected = np.maximum(expected, 0)
        previous, masses = masses, expected / expected.sum()
        if np.abs(masses - previous).max() < 1e-9:
            break
    return masses


def _turnbull(weights: Array, lower: Any, upper: Any, entry: Array | None, limit: Array | None) -> Curve:
    """Each interval's mass is placed at its upper end, where the cdf is identified."""
    grouped = bool(np.any((lower < upper) & (upper < np.inf)))
    times = np.unique(np.r_[upper, entry[entry > entry.min()]] if entry is not None and grouped else upper)
    start, end = np.zeros(1) if entry is None else entry, np.full(1, np.inf) if limit is None else limit
    window = None
    if entry is not None or limit is not None:
        first = np.where(start > 0, np.searchsorted(times, start, side="right"), 0) + np.zeros(len(lower), int)
        window = first, np.searchsorted(times, end, side="right") + 0 * first
    first, stop = _cells(lower, upper, times)
    masses = _self_consistent(first, stop, weights, np.ones(len(times)), window)
    kept = (times < np.inf) & (masses > 1e-10)
    return Curve(times[kept], masses[kept], "Turnbull", float(start.min()), float(end.max()), grouped)


@quiet
def vardi(lower: Array, upper: Array, weights: Array) -> Curve:
    """For length-biased durations that were censored during follow-up."""
    times = np.unique(np.where(upper < np.inf, upper, lower))
    first, stop = _cells(lower, upper, times)
    first = np.where(upper == np.inf, np.searchsorted(times, lower), first)
    return Curve(times, _self_consistent(first, stop, weights, np.median(times) / times), "Vardi")
