"""The Gompertz kernel, whose hazard grows exponentially. Its moments and biased forms need quadrature."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..generated import Biased
from ..jets import Array, Num, is_constant, value_of, where
from ..law import Density, Law
from ..special import log1mexp, softplus


@dataclass(frozen=True, eq=False)
class Gompertz(Law):
    """The hazard is exp(log_rate + shape x)."""

    shape: Num
    log_rate: Num

    def _reaching(self, cumulative_hazard: Num) -> Num:
        return softplus(np.log(cumulative_hazard) + np.log(self.shape) - self.log_rate) / self.shape

    def _log_cumulative_hazard(self, x: Num) -> Num:
        growth = self.shape * x
        return self.log_rate - np.log(self.shape) + growth + log1mexp(-growth)

    @cached_property
    def log_centre(self) -> Num:
        return np.log(self._reaching(1.0))

    def logpdf(self, x: Num) -> Num:
        survival = self.log_tail(x, True)
        return where(value_of(survival) == -np.inf, -np.inf, self.log_rate + self.shape * x + survival)

    def log_tail(self, x: Num, upper: bool) -> Num:
        level = self._log_cumulative_hazard(x)
        if upper:
            return -np.exp(level)
        return where(value_of(level) < -40, level, log1mexp(-np.exp(where(value_of(level) > 6.6, 6.6, level))))

    def log_mills(self, x: Num, upper: bool) -> Num:
        return -self.log_rate - self.shape * x if upper else super().log_mills(x, upper)

    def quantile(self, p: Array, upper: bool) -> Array:
        return value_of(self._reaching(-np.log(p) if upper else -np.log1p(-p)))

    @cached_property
    def _numeric(self) -> Density:
        ranges = ((0.0, np.inf), (-np.inf, np.inf))
        return Density(lambda x, *args: Gompertz(*args).logpdf(x), (self.shape, self.log_rate), ranges=ranges)

    def log_moment(self, order: Num) -> Num:
        return self._numeric.log_moment(order)

    def tilt(self, order: Num) -> Law:
        return self if is_constant(order, 0) else Biased(self, order, self._numeric.tilt(order), Gompertz)
