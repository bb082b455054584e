"""The part of a population that lies in a range."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .jets import Array, Num, Real, value_of
from .law import Law
from .weighted import Weighted

#: What is left beyond this never ends.
_FOREVER = np.float64(1e300)


@dataclass(frozen=True, eq=False)
class _Cut(Weighted):
    low: float = 0.0
    high: float = np.inf

    @property
    def support(self) -> tuple[Real, Real]:
        return np.maximum(self.base.support[0], self.low), np.minimum(self.base.support[1], self.high)


@dataclass(frozen=True, eq=False)
class Between(Law):
    """The density of `base` over x^order, from `low` to `high`. It takes no Jets.

    That part exists even where the whole does not, as when a size bias hides ever more small values. `edges` are
    values of log x between which the density is smooth.
    """

    base: Law
    order: Real
    low: float
    high: float
    edges: Array

    def _cut(self, power: Real = 0.0) -> _Cut:
        ends = np.log([end for end in (self.low, self.high) if 0 < end < np.inf])
        inner = self.edges[(self.edges > np.log(self.low)) & (self.edges < np.log(self.high))]
        # A first panel that is clipped to nothing says that nothing lies beyond it.
        edges = np.union1d(inner, np.r_[ends, ends - 1e-9, ends + 1e-9])
        return _Cut(self.base, lambda x: (power - self.order) * np.log(x), edges, self.low, self.high)

    @cached_property
    def _ending(self) -> _Cut:
        return self._cut()

    @cached_property
    def _log_shares(self) -> tuple[Array, Array]:
        """Of the part that ends, and of any that never does."""
        never = value_of(self.base.log_tail(_FOREVER, True)) if self.high == np.inf else np.array(-np.inf)
        never, ending = np.where(never > -30, never, -np.inf), value_of(self._ending.log_total)
        total = np.logaddexp(ending, never)
        return ending - total, never - total

    @property
    def support(self) -> tuple[Real, Real]:
        return self._ending.support

    @property
    def log_centre(self) -> Num:
        return self._ending.log_centre

    def logpdf(self, x: Num) -> Num:
        inside = (value_of(x) >= self.low) & (value_of(x) <= self.high)
        return np.where(inside, value_of(self._ending.logpdf(x)) + self._log_shares[0], -np.inf)

    def log_tail(self, x: Num, upper: bool) -> Num:
        ending, never = self._log_shares
        tail = np.minimum(value_of(self._ending.log_tail(value_of(x).clip(self.low, self.high), upper)), 0)
        tail = np.where(value_of(x) <= self.low, np.log(upper * 1.0), tail)
        tail = np.where(value_of(x) >= self.high, np.log(1.0 - upper), tail) + ending
        return np.logaddexp(tail, never) if upper else tail

    def log_moment(self, order: Num) -> Num:
        ending, never = self._log_shares
        total, raised = value_of(self._ending.log_total), value_of(self._cut(value_of(order)).log_total)
        diverges = np.isnan(raised) | ((never > -np.inf) & (value_of(order) > 0))
        return np.where(diverges, np.inf, raised + ending) - total

    def tilt(self, order: Num) -> Law:
        return Between(self.base, self.order - value_of(order), self.low, self.high, self.edges)
