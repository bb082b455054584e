"""The calculations behind a distribution, their numerical defaults, and the two laws that those fall back on.

A `Law` takes arrays of parameters (one per sample of a batch) or Jets, checks nothing, and may
assume that x is positive and finite. `Distribution` is the checked face that users see.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from .differences import lift
from .jets import Array, Jet, Num, Real, is_constant, value_of, where
from .quadrature import Axis, cover, log_integrals, nodes, trusted_range
from .table import Table

Size = int | tuple[int, ...]
Support = tuple[Real, Real] | Callable[..., tuple[Real, Real]]


class Law(ABC):
    @abstractmethod
    def logpdf(self, x: Num) -> Num: ...

    @abstractmethod
    def log_tail(self, x: Num, upper: bool) -> Num:
        """log P(X > x) or log P(X <= x), accurate however small the probability."""

    @property
    @abstractmethod
    def log_centre(self) -> Num:
        """A typical value of log X."""

    @property
    def support(self) -> tuple[Real, Real]:
        return 0.0, np.inf

    @property
    def cured(self) -> Real:
        """The probability that X is infinite."""
        return 0.0

    @property
    def _batch_shape(self) -> tuple[int, ...]:
        """That of its parameters together."""
        return np.shape(value_of(self.logpdf(np.float64(1))))

    def log_mills(self, x: Num, upper: bool) -> Num:
        """Log of a tail probability over the density."""
        return self.log_tail(x, upper) - self.logpdf(x)

    def log_moment(self, order: Num) -> Num:
        """log E[X^order]; inf where it diverges."""
        return self.log_integral(lambda x: order * np.log(x) + self.logpdf(x))

    def log_integral(self, integrand: Callable[[Array], Num], low: float = 0, high: float = np.inf) -> float:
        """Log of the integral of exp(integrand) over the support, for scalar parameters."""
        low, high = max(low, float(self.support[0])), min(high, float(self.support[1]))
        if not low < high:
            return -np.inf
        axis = Axis.over(low, high)
        return float(log_integrals(lambda x, _: value_of(integrand(x)), axis, lambda x, _: value_of(self.logpdf(x)))[0])

    def rule(self) -> tuple[Array, Array]:
        """Points and weights whose sums are expectations of smooth functions, for scalar parameters."""
        axis = Axis.over(*self.support)
        density = axis.pull_back(lambda x, _: value_of(self.logpdf(x)))
        panels = cover(density, *trusted_range(density, axis), floor=25.0)
        t, weights = (part.ravel() for part in nodes(panels.left, panels.right))
        owner = np.zeros(len(t), int)
        weights = weights * np.exp(density(t, owner))
        kept = weights > 1e-22
        return axis.point(t, owner)[0][kept], weights[kept]

    def tilt(self, order: Num) -> Law:
        """The law with density proportional to x^order f(x)."""
        return Density(self.logpdf, (), self.support).tilt(order)

    def reciprocal(self) -> Law:
        return Reciprocal(self)

    def entropy(self) -> float | None:
        """Shannon entropy, where it has a closed form."""
        return None

    def log_power_integral(self, power: float) -> float | None:
        """log of the integral of f^power, where it has a closed form."""
        return None

    def quantile(self, p: Array, upper: bool) -> Array:
        """The x with tail probability p, for 0 < p <= 1/2."""
        # Newton's method on log(-log p) against log x, which is nearly straight in both tails.
        target, sign = np.log(-np.log(p)), 1.0 if upper else -1.0
        low, high = np.log(np.maximum(self.support[0], 5e-324)), np.log(self.support[1])
        high = np.minimum(high, 709.78)
        t = np.clip(value_of(self.log_centre) + 0 * target + np.zeros(self._batch_shape), low, high)
        settled: Array = np.zeros(t.shape, bool)
        for iteration in range(200):
            x = np.exp(t)
            tail = np.minimum(value_of(self.log_tail(x, upper)), -0.0)
            excess = sign * (np.log(-tail) - target)
            low, high = np.where(excess < 0, t, low), np.where(excess < 0, high, t)
            step = -excess * -tail * np.exp(tail - value_of(self.logpdf(x)) - t)
            small = 1e-15 * np.maximum(1, np.abs(t))
            useful = (t + step >= low) & (t + step <= high) & (np.abs(step) > 0) & (iteration % 8 < 7)
            t = np.where(settled | (excess == 0), t, np.where(useful, t + step, (low + high) / 2))
            settled |= (useful & (np.abs(excess) < 1e-9)) | (high - low < small) | (excess == 0)
            if settled.all():
                break
        return np.asarray(np.where(t > 709.7, np.inf, np.where(t < -744, 0.0, np.exp(t))))

    def invert(self, lower: Array, upper: Array) -> Array:
        """The x with P(X <= x) = lower and P(X > x) = upper, from whichever is smaller."""
        left = np.asarray(lower <= upper)
        p = np.minimum(lower, upper)
        if left.all() or not left.any():
            return self.quantile(p, upper=not left.all())
        if not self._batch_shape:
            x = np.empty(p.shape)
            x[left], x[~left] = self.quantile(p[left], False), self.quantile(p[~left], True)
            return x
        return np.where(left, self.quantile(p, False), self.quantile(p, True))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        """Random values, for scalar parameters."""
        z = rng.standard_normal(size)
        return self.invert(special.ndtr(z), special.ndtr(-z))


@dataclass(frozen=True, eq=False)
class Density(Law):
    """The density proportional to x^order * exp(function(x, *args)).

    `ranges` gives each argument's (lower, upper), which numerical derivatives must stay inside.
    """

    function: Callable[..., Num]
    args: tuple[Num, ...]
    bounds: Support = (0.0, np.inf)
    ranges: tuple[tuple[float, float], ...] = ()
    order: Num = 0.0
    normalised: bool = True

    @property
    def support(self) -> tuple[Real, Real]:
        return self.bounds(*map(value_of, self.args)) if callable(self.bounds) else self.bounds

    @cached_property
    def _table(self) -> Table:
        return Table(self.function, self.support, *map(value_of, (self.order, *self.args)))

    @property
    def log_centre(self) -> Num:
        return self._table.log_centre

    def _differentiable(self, method: Callable[[Density, Array], Num], x: Num, x_scale: Num) -> Num:
        inputs = (x, self.order, *self.args)
        if not any(isinstance(part, Jet) for part in inputs):
            return method(self, value_of(x))
        scales: list[Num] = [x_scale, 1.0]
        for value, (lower, upper) in zip(map(value_of, self.args), self.ranges, strict=True):
            room = np.minimum(value - lower, upper - value)
            scales.append(np.where(np.isfinite(room), room, np.maximum(np.abs(value), 1)))
        return lift(lambda x, order, *args: method(replace(self, order=order, args=args), x), inputs, scales)

    def _raw_logpdf(self, x: Array) -> Array:
        low, high = self.support
        return np.where((x >= low) & (x <= high), value_of(self.function(x, *self.args)), -np.inf)

    def _logpdf(self, x: Array) -> Num:
        if self.normalised and is_constant(self.order, 0):
            return self._raw_logpdf(x)
        logs = self._raw_logpdf(x) + value_of(self.order) * np.log(x)
        return np.where(np.isfinite(self._table.log_total), logs - self._table.log_total, np.nan)

    def logpdf(self, x: Num) -> Num:
        return self._differentiable(Density._logpdf, x, value_of(x))

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self._differentiable(lambda law, x: law._table.log_tail(x, upper), x, value_of(x))

    def log_mass(self) -> Num:
        """Log of the integral before normalising."""
        return self._differentiable(lambda law, _: law._table.log_total, 1.0, 1.0)

    def log_moment(self, order: Num) -> Num:
        def moment(law: Density, order: Num) -> Num:
            return law.tilt(order).log_mass() - law.log_mass()

        return where(value_of(order) == 0, 0.0, self._differentiable(moment, order, 1.0))

    def tilt(self, order: Num) -> Density:
        return replace(self, order=self.order + order)


@dataclass(frozen=True, eq=False)
class Reciprocal(Law):
    base: Law

    @property
    def support(self) -> tuple[Real, Real]:
        low, high = self.base.support
        return np.divide(1.0, high), np.divide(1.0, low)

    @property
    def log_centre(self) -> Num:
        return -self.base.log_centre

    def logpdf(self, x: Num) -> Num:
        return self.base.logpdf(1 / x) - 2 * np.log(x)

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self.base.log_tail(1 / x, not upper)

    def log_mills(self, x: Num, upper: bool) -> Num:
        return self.base.log_mills(1 / x, not upper) + 2 * np.log(x)

    def log_moment(self, order: Num) -> Num:
        return self.base.log_moment(-order)

    def tilt(self, order: Num) -> Law:
        return Reciprocal(self.base.tilt(-order))

    def reciprocal(self) -> Law:
        return self.base

    def quantile(self, p: Array, upper: bool) -> Array:
        return 1 / self.base.quantile(p, not upper)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return 1 / self.base.sample(rng, size)
