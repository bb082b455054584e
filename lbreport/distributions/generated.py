"""Laws made from another's cdf or by moving it. Densities and tails are closed; moments need quadrature."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .jets import Array, Jet, Num, Real, is_constant, value_of, where
from .law import Density, Law, Size
from .special import log1mexp, log_add, softplus


def _both_tails(law: Law, x: Num) -> tuple[Num, Num]:
    """log F and log S, each taken from the other where that one is the small and accurate one."""
    below, above = law.log_tail(x, False), law.log_tail(x, True)
    early = value_of(below) < value_of(above)
    rest = log1mexp(where(early, below, above))
    return where(early, below, rest), where(early, rest, above)


@dataclass(frozen=True, eq=False)
class _Generated(Law):
    """`numeric` is the same law as a function of its family's parameters, which quadrature can differentiate."""

    base: Law
    value: Num
    numeric: Density
    #: Makes the law again from the parameters in `numeric.args`.
    remake: Callable[..., Law]

    @property
    def log_centre(self) -> Num:
        return self.base.log_centre

    @property
    def support(self) -> tuple[Real, Real]:
        return self.base.support

    def log_moment(self, order: Num) -> Num:
        return self.numeric.log_moment(order)

    def tilt(self, order: Num) -> Law:
        return self if is_constant(order, 0) else Biased(self, order, self.numeric.tilt(order), self.remake)


@dataclass(frozen=True, eq=False)
class Biased(_Generated):
    def logpdf(self, x: Num) -> Num:
        return self.base.logpdf(x) + self.value * np.log(x) - self._log_mass

    @cached_property
    def _log_mass(self) -> Num:
        mass = self.numeric.log_mass()
        return where(np.isfinite(value_of(mass)), mass, np.nan)

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self.numeric.log_tail(x, upper)

    def log_mills(self, x: Num, upper: bool) -> Num:
        # Where the tail falls steeply, its log and the density's are huge and cancel, and the bias hardly matters.
        unbiased = self.base.log_mills(x, upper)
        reach = np.exp(unbiased) / x
        steep = upper & (value_of(reach) < 1e-5)
        return where(steep, unbiased + self.value * reach, super().log_mills(x, upper))

    def quantile(self, p: Array, upper: bool) -> Array:
        return self.numeric.quantile(p, upper)

    def tilt(self, order: Num) -> Law:
        return self.base.tilt(self.value + order)


def log_quantile(law: Law, plain: Law, p: Array) -> Num:
    """With the derivatives that `law` carries; `plain` is the same law without them."""
    log_q: Num = np.log(plain.invert(p, 1 - p))
    # Newton's method on the log-odds against log x. Started at the root, two steps give both derivatives.
    for _ in range(2 * (law is not plain)):
        q = np.exp(log_q)
        below, above = law.log_tail(q, False), law.log_tail(q, True)
        log_q = log_q - (below - above - np.log(p / (1 - p))) * np.exp(below + above - law.logpdf(q) - log_q)
    return log_q


class _Moved(_Generated):
    """A law whose bulk can lie far out in its base's tail."""

    @cached_property
    def log_centre(self) -> Num:
        args = self.numeric.args
        plain = self.remake(*map(value_of, args)) if any(isinstance(arg, Jet) for arg in args) else self
        return log_quantile(self, plain, np.array(0.5))


class Exponentiated(_Moved):
    """The cdf is the base's to the power `value`."""

    def logpdf(self, x: Num) -> Num:
        below = _both_tails(self.base, x)[0]
        return np.log(self.value) + (self.base.logpdf(x) - below) + self.value * below

    def log_tail(self, x: Num, upper: bool) -> Num:
        below, above = _both_tails(self.base, x)
        if not upper:
            return self.value * below
        far = value_of(above) < -600
        return where(far, above + np.log(self.value), log1mexp(self.value * where(far, -1.0, below)))

    def quantile(self, p: Array, upper: bool) -> Array:
        below = (np.log1p(-p) if upper else np.log(p)) / value_of(self.value)
        # Past where the base's probability underflows, its cdf is taken as a power of x.
        reach = np.maximum(below, -700.0)
        x = self.base.invert(np.exp(reach), -np.expm1(reach))
        if np.any(below < reach):
            x = np.where(
                below < reach, x * np.exp((below - reach) * np.exp(value_of(self.base.log_mills(x, False))) / x), x
            )
        return x


class MarshallOlkin(_Moved):
    """The odds of survival are the base's times `value`."""

    def logpdf(self, x: Num) -> Num:
        below, above = _both_tails(self.base, x)
        return np.log(self.value) + self.base.logpdf(x) - 2 * log_add(below, above + np.log(self.value))

    def log_tail(self, x: Num, upper: bool) -> Num:
        below, above = _both_tails(self.base, x)
        odds = above + np.log(self.value) - below
        return -softplus(-odds if upper else odds)

    def quantile(self, p: Array, upper: bool) -> Array:
        below, above = (1 - p, p) if upper else (p, 1 - p)
        below = below * value_of(self.value)
        return self.base.invert(below / (below + above), above / (below + above))


class Transmuted(_Generated):
    """The cdf is F (1 + value S): a mixture of the smaller and the larger of two values from the base."""

    def _log_blend(self, on_below: Num, on_above: Num, tails: tuple[Num, Num]) -> Num:
        """log(on_below F + on_above S). A factor of exactly 0 keeps its derivative."""
        below, above = tails
        peak = np.maximum(value_of(below) + np.log(value_of(on_below)), value_of(above) + np.log(value_of(on_above)))
        first, second = (np.exp(where(value_of(tail) - peak < 700, tail - peak, 0.0)) for tail in tails)
        return np.log(on_below * first + on_above * second) + peak

    def logpdf(self, x: Num) -> Num:
        return self.base.logpdf(x) + self._log_blend(1 - self.value, 1 + self.value, _both_tails(self.base, x))

    def log_tail(self, x: Num, upper: bool) -> Num:
        tails = _both_tails(self.base, x)
        return tails[upper] + self._log_blend(1 - self.value * upper, 1 + self.value * (not upper), tails)

    def quantile(self, p: Array, upper: bool) -> Array:
        a = -value_of(self.value) if upper else value_of(self.value)
        share = 2 * p / (1 + a + np.sqrt((1 + a) ** 2 - 4 * a * p))
        return self.base.invert(1 - share, share) if upper else self.base.invert(share, 1 - share)


class Shifted(_Generated):
    """The base plus `value`. Its `log_centre` stays the base's, so that it follows the base's scale."""

    @property
    def support(self) -> tuple[Real, Real]:
        low, high = self.base.support
        return low + value_of(self.value), high + value_of(self.value)

    def _excess(self, x: Num) -> tuple[Array, Num]:
        inside = value_of(x) > value_of(self.value)
        return inside, where(inside, x - self.value, np.exp(value_of(self.base.log_centre)))

    def logpdf(self, x: Num) -> Num:
        inside, excess = self._excess(x)
        return where(inside, self.base.logpdf(excess), -np.inf)

    def log_tail(self, x: Num, upper: bool) -> Num:
        inside, excess = self._excess(x)
        return where(inside, self.base.log_tail(excess, upper), 0.0 if upper else -np.inf)

    def log_mills(self, x: Num, upper: bool) -> Num:
        inside, excess = self._excess(x)
        return where(inside, self.base.log_mills(excess, upper), np.inf if upper else np.nan)

    def log_moment(self, order: Num) -> Num:
        if is_constant(order, 1):
            return np.log(self.value + np.exp(self.base.log_moment(1.0)))
        return super().log_moment(order)

    def entropy(self) -> float | None:
        return self.base.entropy()

    def log_power_integral(self, power: float) -> float | None:
        return self.base.log_power_integral(power)

    def quantile(self, p: Array, upper: bool) -> Array:
        return value_of(self.base.quantile(p, upper) + self.value)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return value_of(self.base.sample(rng, size) + self.value)
