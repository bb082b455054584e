"""A law known only by its log-density. Everything else comes from quadrature."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .differences import lift
from .jets import Array, Jet, Num, is_constant, value_of, where
from .law import Law
from .quadrature import Axis, cover, log_rule, log_tail, trusted_range

#: The table is exact down to tails of exp(-_TABLE_DEPTH); rarer ones are integrated afresh.
_TABLE_DEPTH = 25.0
_BLOCK = 20_000

Support = tuple[Num, Num] | Callable[..., tuple[Num, Num]]


@dataclass(frozen=True, eq=False)
class Density(Law):
    """The density proportional to x^order * exp(function(x, *args)).

    `ranges` gives each argument's (lower, upper), which numerical derivatives must stay inside.
    """

    function: Callable[..., Array]
    args: tuple[Num, ...]
    bounds: Support = (0.0, np.inf)
    ranges: tuple[tuple[float, float], ...] = ()
    order: Num = 0.0
    normalised: bool = True

    @property
    def support(self) -> tuple[Num, Num]:
        return self.bounds(*map(value_of, self.args)) if callable(self.bounds) else self.bounds

    @cached_property
    def _table(self) -> _Table:
        return _Table(self)

    @property
    def log_centre(self) -> Num:
        return self._table.log_centre

    def _differentiable(self, method: Callable[[Density, Num], Num], x: Num, x_scale: Num) -> Num:
        inputs = (x, self.order, *self.args)
        if not any(isinstance(part, Jet) for part in inputs):
            return method(self, x)
        scales = [x_scale, 1.0]
        for value, (lower, upper) in zip(map(value_of, self.args), self.ranges, strict=True):
            room = np.minimum(value - lower, upper - value)
            scales.append(np.where(np.isfinite(room), room, np.maximum(np.abs(value), 1)))
        return lift(lambda x, order, *args: method(replace(self, order=order, args=args), x), inputs, scales)

    def _raw_logpdf(self, x: Array) -> Num:
        low, high = self.support
        return np.where((x >= low) & (x <= high), self.function(x, *self.args), -np.inf)

    def _logpdf(self, x: Array) -> Num:
        if self.normalised and is_constant(self.order, 0):
            return self._raw_logpdf(x)
        logs = self._raw_logpdf(x) + self.order * np.log(x)
        return np.where(np.isfinite(self._table.log_total), logs - self._table.log_total, np.nan)

    def logpdf(self, x: Num) -> Num:
        return self._differentiable(Density._logpdf, x, value_of(x))

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self._differentiable(lambda law, x: law._table.log_tail(x, upper), x, value_of(x))

    def log_mass(self) -> Num:
        """Log of the integral before normalising."""
        return self._table.log_total

    def log_moment(self, order: Num) -> Num:
        def moment(law: Density, order: Num) -> Num:
            return law.tilt(order).log_mass() - law.log_mass()

        return where(value_of(order) == 0, 0.0, self._differentiable(moment, order, 1.0))

    def tilt(self, order: Num) -> Density:
        return replace(self, order=self.order + order)


class _Table:
    """Cumulative integrals of a density, a row for each set of parameters."""

    def __init__(self, law: Density) -> None:
        arrays = np.broadcast_arrays(*law.support, *map(value_of, (law.order, *law.args)))
        self.shape = arrays[0].shape
        low, high, self.order, *self.args = (np.ravel(array).astype(float) for array in arrays)
        self.function, self.axis = law.function, Axis(low, high)
        self.first, self.last = trusted_range(self.axis.pull_back(self._density), self.axis)
        self.g = self.axis.pull_back(self._weighted)
        panels = cover(self.g, self.first, self.last, floor=_TABLE_DEPTH + 5)
        self.totals = panels.log_totals()
        self.log_total = self.totals.reshape(self.shape)

        rows = np.arange(len(low))
        self.counts = np.bincount(panels.owner, minlength=len(rows))
        column = np.arange(len(panels.owner)) - (np.cumsum(self.counts) - self.counts)[panels.owner]
        width = self.counts.max(initial=0) + 1
        self.edges, mass = np.full((len(rows), width), np.inf), np.full((len(rows), width + 1), -np.inf)
        self.edges[panels.owner, column + 1] = panels.right
        self.edges[panels.owner, column] = panels.left
        mass[:, 0], mass[:, -1] = panels.log_before, panels.log_after
        mass[panels.owner, column + 1] = panels.log_mass
        self.below = np.logaddexp.accumulate(mass, axis=1)[:, :-1]
        self.above = np.logaddexp.accumulate(mass[:, ::-1], axis=1)[:, -2::-1]
        middle = np.argmax(self.below > self.above, axis=1)
        self.log_centre = np.log(self.axis.point(self.edges[rows, middle], rows)[0]).reshape(self.shape)

    def _density(self, x: Array, owner: Array) -> Array:
        if len(self.order) == 1:
            return self.function(x, *(arg[0] for arg in self.args))
        return self.function(x, *(arg[owner] for arg in self.args))

    def _weighted(self, x: Array, owner: Array) -> Array:
        return np.asarray(self._density(x, owner) + self.order[owner] * np.log(x))

    def log_tail(self, x: Num, upper: bool) -> Array:
        x, owner = np.broadcast_arrays(x, np.arange(len(self.order)).reshape(self.shape))
        shape, x, owner = x.shape, x.ravel(), owner.ravel()
        result = np.where((x <= self.axis.low[owner]) == upper, 0.0, -np.inf)
        inside = np.flatnonzero((x > self.axis.low[owner]) & (x < self.axis.high[owner]))
        for start in range(0, len(inside), _BLOCK):
            rows = inside[start : start + _BLOCK]
            result[rows] = self._inner_tail(self.axis.coordinate(x[rows], owner[rows]), owner[rows], upper)
        return np.where(np.isfinite(self.totals[owner]), np.minimum(result, 0), np.nan).reshape(shape)

    def _inner_tail(self, t: Array, owner: Array, upper: bool) -> Array:
        low, high = np.zeros(len(t), int), np.maximum(self.counts[owner], 1)
        while np.any(high - low > 1):
            middle = (low + high) // 2
            past = self.edges[owner, middle] <= t
            low, high = np.where(past, middle, low), np.where(past, high, middle)
        high = np.minimum(high, self.edges.shape[1] - 1)
        left, right = self.edges[owner, low], self.edges[owner, high]
        cut = np.clip(t, left, right)
        if upper:
            tail = np.logaddexp(self.above[owner, high], log_rule(self.g, cut, right, owner))
        else:
            tail = np.logaddexp(self.below[owner, low], log_rule(self.g, left, cut, owner))
        far = ~(tail > self.totals[owner] - _TABLE_DEPTH) | ((t > right) if upper else (t < left))
        if far.any():
            t, rows = t[far], owner[far]
            end = np.maximum(self.last[rows], t + 1e-9) if upper else np.minimum(self.first[rows], t - 1e-9)
            tail[far] = log_tail(self.g, t, end, rows)
        return np.asarray(tail - self.totals[owner])
