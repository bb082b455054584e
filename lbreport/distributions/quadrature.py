"""Adaptive Gauss-Legendre quadrature in logs, for many integrals at once.

The integrands here can be 1e-400 high, sit at any scale and have kinks, and a fit needs hundreds
of them per step. SciPy's `quad` and `tanhsinh` each fail on one of those counts.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from .jets import Array, Real

#: (x, index of the integral that each x belongs to) -> log of the integrand.
LogIntegrand = Callable[[Array, Array], Array]

#: The points and weights on (-1, 1) of the rule with so many points.
gauss_legendre = cache(np.polynomial.legendre.leggauss)
_OUTER = 40 * 1.1 ** np.arange(1, 31)
_SCAN = np.concatenate([-_OUTER[::-1], np.arange(-40, 40.1, 0.5), _OUTER])
_LADDER = 2.0 ** np.arange(-40, 11)
#: A density this far below its peak (in logs) that then vanishes has overflowed, not ended.
_OVERFLOW_DEPTH = 200


@dataclass(frozen=True)
class Axis:
    """Maps the whole line onto each integral's range: by log, or by logit if it is bounded."""

    low: Array
    high: Array

    @classmethod
    def over(cls, low: Real, high: Real, count: int = 1) -> "Axis":
        return cls(*(np.broadcast_to(np.asarray(end, float), (count,)) for end in (low, high)))

    def point(self, t: Array, owner: Array) -> tuple[Array, Array]:
        """x and log dx/dt."""
        low, width = self.low[owner], (self.high - self.low)[owner]
        bounded = np.isfinite(width)
        if not bounded.any():
            return low + np.exp(t), t
        log_slope = np.log(width) + special.log_expit(t) + special.log_expit(-t)
        x = np.where(bounded, width * special.expit(t), np.exp(t))
        return low + x, np.where(bounded, log_slope, t)

    def coordinate(self, x: Array, owner: Array) -> Array:
        high = self.high[owner]
        return np.log(x - self.low[owner]) - np.where(np.isfinite(high), np.log(high - x), 0.0)

    def reach(self) -> tuple[Array, Array]:
        """The range of t in which x can still be told apart from the ends."""
        width = np.where(np.isfinite(self.high), self.high - self.low, 1.0)
        first = np.maximum(np.log(1e-11 * self.low / width), _SCAN[0])
        last = np.where(np.isfinite(self.high), -np.log(1e-11 * self.high / width), _SCAN[-1])
        return first, last

    def pull_back(self, integrand: LogIntegrand) -> LogIntegrand:
        def along_axis(t: Array, owner: Array) -> Array:
            x, log_slope = self.point(t, owner)
            logs = integrand(x, owner) + log_slope
            return np.where(logs < np.inf, logs, -np.inf)

        return along_axis


@dataclass(frozen=True)
class Panels:
    """Intervals of t on which the rule is exact, with what lies beyond the outermost ones."""

    left: Array
    right: Array
    owner: Array
    log_mass: Array
    log_before: Array
    log_after: Array

    def log_totals(self) -> Array:
        total = np.logaddexp(self.log_before, self.log_after)
        np.logaddexp.at(total, self.owner, self.log_mass)
        return total


def nodes(left: Array, right: Array, count: int = 12) -> tuple[Array, Array]:
    """Points and weights of the rule, on a new last axis."""
    points, weights = gauss_legendre(count)
    half = (right - left)[..., None] / 2
    return left[..., None] + half * (1 + points), half * weights


def log_rule(g: LogIntegrand, left: Array, right: Array, owner: Array) -> Array:
    points, weights = nodes(left, right)
    logs = g(points, owner[:, None])
    peak = np.maximum(logs.max(axis=-1), -1e308)
    return np.asarray(peak + np.log((np.exp(logs - peak[:, None]) * weights).sum(axis=-1)))


def refine(g: LogIntegrand, edges: Array, floor: float) -> tuple[Array, Array, Array, Array]:
    """Bisect until each panel is exact to its own size, or to exp(-floor) of the largest."""
    count = len(edges)
    edges = np.sort(edges, axis=1)
    owner, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    left, right = edges[owner, column], edges[owner, column + 1]
    whole = log_rule(g, left, right, owner)
    largest = np.full(count, -np.inf)
    finished = []
    for depth in range(48):
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
        owners = np.concatenate([owner, owner])
        halves = log_rule(g, left, right, owners)
        both = np.logaddexp(*halves.reshape(2, -1))
        np.maximum.at(largest, owner, both)
        size = np.maximum(np.maximum(both, whole), largest[owner] - floor)
        error = np.abs(np.exp(both - size) - np.exp(whole - size))
        # A log of size s carries rounding noise near s * 1e-16, which no bisection removes.
        rough = error > 1e-11 + 1e-14 * np.abs(size)
        rough &= (np.bincount(owner, minlength=count)[owner] < 300) & (depth < 47)
        again = np.concatenate([rough, rough])
        finished.append((left[~again], right[~again], owners[~again], halves[~again]))
        left, right, owner, whole = left[again], right[again], owners[again], halves[again]
        if not len(left):
            break
    left, right, owner, log_mass = map(np.concatenate, zip(*finished, strict=True))
    order = np.lexsort((left, owner))
    return left[order], right[order], owner[order], log_mass[order]


def trusted_range(g: LogIntegrand, axis: Axis) -> tuple[Array, Array]:
    """The range of t in which the density behind `g` has not overflowed."""
    first, last = axis.reach()
    rows = np.arange(len(first))
    grid = np.clip(_SCAN, first[:, None], last[:, None])
    logs = g(grid, rows[:, None])
    finite, deep = np.isfinite(logs), logs < logs.max(axis=1, keepdims=True) - _OVERFLOW_DEPTH
    start, stop = finite.argmax(axis=1), len(_SCAN) - 1 - finite[:, ::-1].argmax(axis=1)
    first = np.where(deep[rows, start], grid[rows, start], first)
    return first, np.where(deep[rows, stop], grid[rows, stop], last)


def _beyond(g: LogIntegrand, end: Array, inward: Array, owner: Array) -> Array:
    """The integral past the last usable point, as a power law; inf if that does not decay."""
    at_end = g(end, owner)
    decay = (g(end + inward, owner) - at_end) / np.abs(inward)
    rest = np.where(decay > 1e-9, at_end - np.log(decay), np.inf)
    return np.where(np.isfinite(at_end) & np.isfinite(decay), rest, -np.inf)


def _ladder(g: LogIntegrand, start: Array, end: Array, owner: Array) -> Array:
    """Edges at doubling distances from `start`, from where g first moves until it is spent."""
    points = start[:, None] + np.sign(end - start)[:, None] * _LADDER
    points = np.clip(points, np.minimum(start, end)[:, None], np.maximum(start, end)[:, None])
    drop = g(start, owner)[:, None] - g(points, owner[:, None])
    moved = np.maximum.accumulate(~(np.abs(drop) < 0.25), axis=1) | (_LADDER >= 1)
    alive = np.maximum.accumulate((drop < 100)[:, ::-1], axis=1)[:, ::-1]
    wanted = np.hstack([np.ones((len(start), 1), bool), alive[:, :-1]])
    return np.where(moved & wanted, points, start[:, None])


def cover(g: LogIntegrand, first: Array, last: Array, floor: float = 3.0) -> Panels:
    """Find the mass of each integrand between `first` and `last`, and lay panels over it."""
    rows = np.arange(len(first))
    grid = np.clip(_SCAN, first[:, None], last[:, None])
    logs = g(grid, rows[:, None])
    best = logs.argmax(axis=1)
    peak, height = grid[rows, best], logs[rows, best]
    radius = np.maximum(0.5, np.where(np.abs(peak) < 40, 0.0, 0.1 * np.abs(peak)))
    for _ in range(14):
        trial = peak[:, None] + radius[:, None] * np.linspace(-1, 1, 9)
        trial = np.clip(trial, first[:, None], last[:, None])
        heights = g(trial, rows[:, None])
        peak, height = trial[rows, heights.argmax(axis=1)], heights.max(axis=1)
        radius = radius / 4
        if not np.any(height - heights.min(axis=1) > 0.1):
            break
    summit = (logs[:, 1:-1] > logs[:, :-2]) & (logs[:, 1:-1] >= logs[:, 2:])
    summit = np.pad(summit & (logs[:, 1:-1] > height[:, None] - 200), ((0, 0), (1, 1)))
    around = summit | np.roll(summit, 1, axis=1) | np.roll(summit, -1, axis=1)
    around |= np.roll(around, 2, axis=1) | np.roll(around, -2, axis=1)
    edges = [
        peak[:, None],
        np.where(around, grid, peak[:, None]),
        _ladder(g, peak, first, rows),
        _ladder(g, peak, last, rows),
    ]
    inward = np.minimum(np.maximum(1.0, np.abs([first, last]) / 16), (last - first) / 2)
    before, after = _beyond(g, first, inward[0], rows), _beyond(g, last, -inward[1], rows)
    # Where the density is negligible, a flat stretch is rounding noise and no sign of divergence.
    before = np.where(g(first, rows) < height - 300, -np.inf, before)
    after = np.where(g(last, rows) < height - 300, -np.inf, after)
    return Panels(*refine(g, np.hstack(edges), floor), before, after)


def log_tail(g: LogIntegrand, start: Array, end: Array, owner: Array) -> Array:
    """The integral from `start` outward through `end`, to full relative accuracy."""

    def local(t: Array, index: Array) -> Array:
        return g(t, owner[index])

    rows = np.arange(len(start))
    edges = np.hstack([start[:, None], _ladder(local, start, end, rows)])
    rest = _beyond(local, end, np.where(end > start, -1.0, 1.0), rows)
    rest = np.where(rest < np.inf, rest, -np.inf)
    return Panels(*refine(local, edges, 3.0), np.full(len(rows), -np.inf), rest).log_totals()


def log_integrals(integrand: LogIntegrand, axis: Axis, density: LogIntegrand | None = None) -> Array:
    """Logs of the integrals over `axis`: inf where they diverge.

    `density` is the factor of the integrand that may overflow far out, if not all of it.
    """
    g = axis.pull_back(integrand)
    return cover(g, *trusted_range(axis.pull_back(density or integrand), axis)).log_totals()
