"""Laws built from other laws: order statistics, weighted and two-sided forms."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from .interpolation import Interpolant
from .jets import Array, Num, Real, value_of, where
from .kernels import GeneralizedInverseGaussian
from .law import Density, Law, Size
from .quadrature import Axis, cover
from .special import beta_log_cdf, log1mexp, log_beta


def both_log_tails(law: Law, x: Num) -> tuple[Array, Array]:
    """log F and log S, each accurate also where it is nearly zero."""
    below, above = value_of(law.log_tail(x, False)), value_of(law.log_tail(x, True))
    left = below < above
    return np.where(left, below, value_of(log1mexp(above))), np.where(left, value_of(log1mexp(below)), above)


@dataclass(frozen=True, eq=False)
class OrderStatistic(Law):
    """The `rank`-th smallest of `count` independent values."""

    base: Law
    rank: int
    count: int

    @property
    def _shapes(self) -> tuple[float, float]:
        return float(self.rank), float(self.count - self.rank + 1)

    @property
    def support(self) -> tuple[Real, Real]:
        return self.base.support

    @property
    def log_centre(self) -> Num:
        return self.base.log_centre

    def logpdf(self, x: Num) -> Num:
        result = self.base.logpdf(x) - log_beta(*self._shapes)
        for shape, tail in zip(self._shapes, both_log_tails(self.base, x), strict=True):
            if shape > 1:
                result = result + (shape - 1) * tail
        return result

    def log_tail(self, x: Num, upper: bool) -> Num:
        (a, b), (below, above) = self._shapes, both_log_tails(self.base, x)
        return beta_log_cdf(b, a, above, below) if upper else beta_log_cdf(a, b, below, above)

    def log_mills(self, x: Num, upper: bool) -> Num:
        # Far out, the ratio is the parent's divided by the number of values that must lie there.
        far = self.base.log_mills(x, upper) - np.log(self._shapes[upper])
        return where(value_of(self.base.log_tail(x, upper)) < -100, far, super().log_mills(x, upper))

    def quantile(self, p: Array, upper: bool) -> Array:
        a, b = self._shapes[::-1] if upper else self._shapes
        near, far = special.betaincinv(a, b, p), special.betainccinv(b, a, p)
        return self.base.invert(far, near) if upper else self.base.invert(near, far)


def _weighted_logpdf(base: Law, weight: Callable[[Array], Array], x: Array) -> Array:
    return np.asarray(base.logpdf(x) + np.log(weight(x)))


def weighted(base: Law, weight: Callable[[Array], Array]) -> Density:
    return Density(partial(_weighted_logpdf, base, weight), (), base.support, normalised=False)


@dataclass(frozen=True, eq=False)
class TwoSided(Law):
    """1 / (1/T1 + 1/T2) for independent copies: the life of a part that cracks from both sides."""

    base: Law

    @property
    def support(self) -> tuple[Real, Real]:
        return self.base.support[0] / 2, self.base.support[1] / 2

    @property
    def log_centre(self) -> Num:
        return self.base.log_centre - np.log(2)

    @cached_property
    def _tabulated(self) -> Density:
        return Density(self.logpdf, (), self.support)

    @cached_property
    def _interpolant(self) -> Interpolant:
        median = float(self.base.quantile(np.array(0.5), False))
        return Interpolant(self._exact_logpdf, float(self.support[0]), float(self.support[1]), median / 2)

    def logpdf(self, x: Num) -> Num:
        return self._interpolant(np.ravel(value_of(x)).astype(float)).reshape(np.shape(value_of(x)))

    def _exact_logpdf(self, flat: Array) -> Array:
        # The slower side takes x (1 + w) and the faster x (1 + 1/w), with w >= 1.
        low, high = self.base.support
        longest = np.minimum(high / flat - 1, np.where(flat < low, flat / (low - flat), np.inf))
        result = np.full(flat.shape, -np.inf)
        possible = np.flatnonzero((longest > 1) & (flat < 1e300))
        for start in range(0, len(possible), 2000):
            rows = possible[start : start + 2000]
            result[rows] = self._convolve(flat[rows], longest[rows])
        return result

    def _convolve(self, x: Array, longest: Array) -> Array:
        def integrand(excess: Array, owner: Array) -> Array:
            slow, fast = x[owner] * (2 + excess), x[owner] * (1 + 1 / (1 + excess))
            sides = self.base.logpdf(slow) + self.base.logpdf(fast) + np.log(slow) + np.log(fast)
            return np.asarray(sides - np.log(x[owner]) - np.log1p(excess))

        axis = Axis(np.zeros(len(x)), longest - 1)
        first, last = axis.reach()
        panels = cover(axis.pull_back(integrand), np.maximum(first, -45.0), last)
        # The integral is finite, so an end that seems not to decay is rounding in a huge logarithm.
        before, after = (np.where(rest < np.inf, rest, -np.inf) for rest in (panels.log_before, panels.log_after))
        return replace(panels, log_before=before, log_after=after).log_totals() + np.log(2)

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self._tabulated.log_tail(x, upper)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return 1 / (1 / self.base.sample(rng, size) + 1 / self.base.sample(rng, size))


def two_sided(base: Law) -> Law:
    """In closed form for LBIG, whose reciprocal is inverse Gaussian and so closed under sums."""
    if isinstance(base, GeneralizedInverseGaussian) and base.index == 0.5:
        return GeneralizedInverseGaussian(0.5, 2 * base.lam, base.log_scale - np.log(2))
    return TwoSided(base)
