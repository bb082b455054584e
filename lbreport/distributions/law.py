"""The calculations behind a distribution, and their numerical defaults.

A `Law` takes arrays of parameters (one per sample of a batch) or Jets, checks nothing, and may
assume that x is positive and finite. `Distribution` is the checked face that users see.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from .jets import Array, Num
from .quadrature import Axis, cover, log_integrals, nodes, trusted_range

if TYPE_CHECKING:
    from collections.abc import Callable

Shape = int | tuple[int, ...]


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
    def support(self) -> tuple[Num, Num]:
        return 0.0, np.inf

    def log_mills(self, x: Num, upper: bool) -> Num:
        """Log of a tail probability over the density."""
        return self.log_tail(x, upper) - self.logpdf(x)

    def log_moment(self, order: Num) -> Num:
        """log E[X^order]; inf where it diverges."""
        return self.log_integral(lambda x: order * np.log(x) + self.logpdf(x))

    def log_integral(self, integrand: Callable[[Array], Array], low: Num = 0, high: Num = np.inf) -> float:
        """Log of the integral of exp(integrand) over the support, for scalar parameters."""
        low, high = max(low, self.support[0]), min(high, self.support[1])
        if not low < high:
            return -np.inf
        axis = Axis.over(low, high)
        return float(log_integrals(lambda x, _: integrand(x), axis, lambda x, _: self.logpdf(x))[0])

    def rule(self) -> tuple[Array, Array]:
        """Points and weights whose sums are expectations of smooth functions, for scalar parameters."""
        axis = Axis.over(*self.support)
        density = axis.pull_back(lambda x, _: self.logpdf(x))
        panels = cover(density, *trusted_range(density, axis), floor=25.0)
        t, weights = (part.ravel() for part in nodes(panels.left, panels.right))
        owner = np.zeros(len(t), int)
        weights = weights * np.exp(density(t, owner))
        kept = weights > 1e-22
        return axis.point(t, owner)[0][kept], weights[kept]

    def tilt(self, order: Num) -> Law:
        """The law with density proportional to x^order f(x)."""
        from .density import Density

        return Density(self.logpdf, (), self.support).tilt(order)

    def reciprocal(self) -> Law:
        from .derived import Reciprocal

        return Reciprocal(self)

    def entropy(self) -> float | None:
        """Shannon entropy, where it has a closed form."""
        return None

    def log_power_integral(self, power: float) -> float | None:
        """log of the integral of f^power, where it has a closed form."""
        return None

    def quantile(self, p: Num, upper: bool) -> Array:
        """The x with tail probability p, for 0 < p <= 1/2."""
        # Newton's method on log(-log p) against log x, which is nearly straight in both tails.
        target, sign = np.log(-np.log(p)), 1.0 if upper else -1.0
        low, high = np.log(np.maximum(self.support[0], 5e-324)), np.log(self.support[1])
        high = np.minimum(high, 709.78)
        t = np.clip(self.log_centre + 0 * target, low, high)
        settled = np.zeros(t.shape, bool)
        for iteration in range(200):
            x = np.exp(t)
            tail = np.minimum(self.log_tail(x, upper), -0.0)
            excess = sign * (np.log(-tail) - target)
            low, high = np.where(excess < 0, t, low), np.where(excess < 0, high, t)
            step = -excess * -tail * np.exp(tail - self.logpdf(x) - t)
            small = 1e-15 * np.maximum(1, np.abs(t))
            useful = (t + step >= low) & (t + step <= high) & (np.abs(step) > 0) & (iteration % 8 < 7)
            t = np.where(settled | (excess == 0), t, np.where(useful, t + step, (low + high) / 2))
            settled |= (useful & (np.abs(excess) < 1e-9)) | (high - low < small) | (excess == 0)
            if settled.all():
                break
        return np.asarray(np.where(t > 709.7, np.inf, np.where(t < -744, 0.0, np.exp(t))))

    def invert(self, lower: Num, upper: Num) -> Array:
        """The x with P(X <= x) = lower and P(X > x) = upper, from whichever is smaller."""
        left = np.asarray(lower <= upper)
        p = np.minimum(lower, upper)
        if left.all() or not left.any():
            return self.quantile(p, upper=not left.all())
        if np.ndim(self.log_centre) == 0:
            x = np.empty(p.shape)
            x[left], x[~left] = self.quantile(p[left], False), self.quantile(p[~left], True)
            return x
        return np.where(left, self.quantile(p, False), self.quantile(p, True))

    def sample(self, rng: np.random.Generator, size: Shape) -> Array:
        """Random values, for scalar parameters."""
        z = rng.standard_normal(size)
        return self.invert(special.ndtr(z), special.ndtr(-z))
