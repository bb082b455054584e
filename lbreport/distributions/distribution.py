"""The distribution that users hold, and the distributions derived from it."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral, Real

import numpy as np
from scipy import special

from ..errors import DataError
from . import derived
from .core import quiet
from .information import Information
from .jets import Array, value_of
from .reliability import Reliability
from .shape import Shape
from .transforms import Transforms


class Distribution(Reliability, Shape, Transforms, Information):
    """An immutable continuous distribution on the positive numbers.

    Examples
    --------
    >>> life = lb.family("weibull")(shape=2, scale=10)
    >>> round(life.median(), 3), round(life.size_biased(1).mean(), 3)
    (8.326, 11.284)
    """

    @quiet
    def size_biased(self, order: float = 1.0) -> Distribution:
        """The distribution with density proportional to x^order f(x).

        Order 1 is length bias and 2 area bias. A negative order takes a bias out.
        """
        if not isinstance(order, Real) or not np.isfinite(order):
            raise DataError(f"The order of a size bias must be a finite number, not {order!r}.")
        if order == 0:
            return self
        if not np.isfinite(self.law.log_moment(float(order))):
            raise DataError(
                f"{self.name} has no size-biased form of order {order:g}, because "
                f"E[X^{order:g}] is infinite. Use an order nearer 0."
            )
        return Distribution(self.law.tilt(float(order)), f"{self.name}.size_biased({order:g})")

    @quiet
    def weighted(self, weight: Callable[[Array], Array]) -> Distribution:
        """The distribution with density proportional to weight(x) f(x)."""
        self._require_finite("Weighting")
        probe = self.ppf(special.ndtr(np.linspace(-6, 6, 241)))
        try:
            np.broadcast_to(weight(probe), probe.shape)
        except (TypeError, ValueError):
            weight = np.vectorize(_overflow_as_inf(weight), otypes=[float])
        invalid = ~(np.broadcast_to(weight(probe), probe.shape) >= 0)
        if invalid.any():
            raise DataError(f"The weight is negative or NaN at x = {probe[invalid][0]:g}. It must be >= 0.")
        law = derived.weighted(self.law, weight)
        log_mass = float(value_of(law.log_mass()))
        if not np.isfinite(log_mass) or _overflows(self, weight, log_mass):
            size = "zero" if log_mass < 0 else "infinite"
            raise DataError(f"E[w(X)] is {size} under {self.name}, so the weight gives no distribution.")
        return Distribution(law, f"{self.name}.weighted({getattr(weight, '__name__', 'w')})")

    def order_statistic(self, j: int, m: int) -> Distribution:
        """The distribution of the j-th smallest of m independent values."""
        if not (isinstance(j, Integral) and isinstance(m, Integral) and 1 <= j <= m):
            raise DataError(f"An order statistic needs whole numbers with 1 <= j <= m, not j={j!r}, m={m!r}.")
        self._require_finite("An order statistic")
        return Distribution(derived.OrderStatistic(self.law, j, m), f"{self.name}.order_statistic({j}, {m})")

    def reciprocal(self) -> Distribution:
        """The distribution of 1 / X."""
        self._require_finite("The reciprocal")
        return Distribution(self.law.reciprocal(), f"{self.name}.reciprocal()")

    def two_sided(self) -> Distribution:
        """The distribution of 1 / (1/T1 + 1/T2): the life of a part that cracks from two sides."""
        self._require_finite("The two-sided form")
        return Distribution(derived.two_sided(self.law), f"{self.name}.two_sided()")


def _overflow_as_inf(weight: Callable[[Array], Array]) -> Callable[[Array], Array | float]:
    def guarded(x: Array) -> Array | float:
        try:
            return weight(x)
        except OverflowError:
            return np.inf

    return guarded


def _overflows(base: Distribution, weight: Callable[[Array], Array], log_mass: float) -> bool:
    """Whether the weighted density still holds mass where the weight overflows."""
    x = np.exp(np.arange(-690, 690, 0.05))
    x = x[(x > base.support()[0]) & (x < base.support()[1])]
    weights = np.broadcast_to(weight(x), x.shape)
    infinite = np.isinf(weights)
    beside = ~infinite & (np.roll(infinite, 1) | np.roll(infinite, -1))
    return bool(np.any(base.logpdf(x[beside]) + np.log(x * weights)[beside] > log_mass - 25))
