"""A population in which a share never fails."""

from dataclasses import dataclass

import numpy as np

from .jets import Array, Num, Real, is_constant, value_of, where
from .law import Law, Size
from .special import log_add


@dataclass(frozen=True, eq=False)
class Cured(Law):
    """X is infinite with probability `share`, and otherwise follows `base`. The density integrates to 1 - share."""

    base: Law
    share: Num

    @property
    def log_centre(self) -> Num:
        return self.base.log_centre

    @property
    def support(self) -> tuple[Real, Real]:
        return self.base.support[0], np.inf

    @property
    def cured(self) -> Real:
        return value_of(self.share)

    def logpdf(self, x: Num) -> Num:
        return self.base.logpdf(x) + np.log1p(-self.share)

    def log_tail(self, x: Num, upper: bool) -> Num:
        failing = self.base.log_tail(x, upper) + np.log1p(-self.share)
        if not upper:
            return failing
        if np.all(value_of(self.share) > 0):
            return log_add(failing, np.log(self.share))
        # The share stays out of the logarithm, which keeps the derivatives at 0.
        return np.log(np.exp(failing) + self.share)

    def log_moment(self, order: Num) -> Num:
        finite = where(value_of(order) == 0, 0.0, self.base.log_moment(order) + np.log1p(-self.share))
        return where((value_of(order) > 0) & (value_of(self.share) > 0), np.inf, finite)

    def tilt(self, order: Num) -> Law:
        """Only a negative order gives a distribution, and that leaves the cured no weight."""
        return self if is_constant(order, 0) else self.base.tilt(order)

    def entropy(self) -> float:
        """Part of the probability has no density, so no entropy is defined."""
        return np.nan

    def log_power_integral(self, power: float) -> float:
        return np.nan

    def invert(self, lower: Array, upper: Array) -> Array:
        share = value_of(self.share)
        fails = upper > share
        below, above = (np.where(fails, p / (1 - share), 0.5) for p in (lower, upper - share))
        return np.where(fails, self.base.invert(below, above), np.inf)

    def quantile(self, p: Array, upper: bool) -> Array:
        return self.invert(1 - p, p) if upper else self.invert(p, 1 - p)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        return np.where(rng.random(size) < value_of(self.share), np.inf, self.base.sample(rng, size))
