"""The laws of what gets recorded: a lifetime stretched by covariates, and the time that one has lasted so far."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .jets import Array, Num, Real, value_of, where
from .law import Law, Size
from .special import log1mexp, log_add


@dataclass(frozen=True, eq=False)
class Stretched(Law):
    """exp(log_factor) times a variable with the law `base`."""

    base: Law
    log_factor: Num

    @cached_property
    def _shrink(self) -> Num:
        return np.exp(-self.log_factor)

    @property
    def support(self) -> tuple[Real, Real]:
        low, high = self.base.support
        factor = np.exp(value_of(self.log_factor))
        return low * factor if np.any(low) else 0.0, high * factor if np.any(high < np.inf) else np.inf

    @property
    def log_centre(self) -> Num:
        return self.base.log_centre + self.log_factor

    def logpdf(self, x: Num) -> Num:
        return self.base.logpdf(x * self._shrink) - self.log_factor

    def log_tail(self, x: Num, upper: bool) -> Num:
        return self.base.log_tail(x * self._shrink, upper)

    def log_mills(self, x: Num, upper: bool) -> Num:
        return self.base.log_mills(x * self._shrink, upper) + self.log_factor

    def log_moment(self, order: Num) -> Num:
        return self.base.log_moment(order) + order * self.log_factor

    def tilt(self, order: Num) -> Law:
        return Stretched(self.base.tilt(order), self.log_factor)

    def invert(self, lower: Array, upper: Array) -> Array:
        return np.asarray(self.base.invert(lower, upper) * np.exp(self.log_factor))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return np.asarray(self.base.sample(rng, size) * np.exp(self.log_factor))


def stretched(law: Law, log_factor: Num | None) -> Law:
    return law if log_factor is None else Stretched(law, log_factor)


@dataclass(frozen=True, eq=False)
class Equilibrium(Law):
    """A uniform share of a length-biased duration. Its density is S(x) / mean of the `population`; x may be 0."""

    population: Law
    length_biased: Law

    @cached_property
    def _log_mean(self) -> Num:
        return self.population.log_moment(1.0)

    @property
    def support(self) -> tuple[Real, Real]:
        return 0.0, self.population.support[1]

    @property
    def log_centre(self) -> Num:
        return self.length_biased.log_centre - 1

    def logpdf(self, x: Num) -> Num:
        positive = value_of(x) > 0
        if np.all(positive):
            return self.population.log_tail(x, True) - self._log_mean
        safe = where(positive, x, np.max(value_of(x), axis=-1, keepdims=True) + 1e-300)
        return where(positive, self.population.log_tail(safe, True), 0.0) - self._log_mean

    def log_tail(self, x: Num, upper: bool) -> Num:
        whole, cut = self.length_biased.log_tail(x, upper), np.log(x) + self.logpdf(x)
        if not upper:
            return where(value_of(x) > 0, log_add(whole, cut), -np.inf)
        # Far out the difference is lost to rounding, and the tail is the density over the population's hazard.
        far = value_of(cut - whole) > -1e-6
        tail = whole + log1mexp(cut - whole)
        if np.any(far):
            tail = where(far, 2 * self.logpdf(x) + self._log_mean - self.population.logpdf(x), tail)
        return where(value_of(x) > 0, tail, 0.0)

    def log_moment(self, order: Num) -> Num:
        return where(value_of(order) > -1, self.length_biased.log_moment(order) - np.log1p(order), np.inf)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return np.asarray(self.length_biased.sample(rng, size) * rng.random(size))
