"""What a mixture declares about its two components: their names, their order, and the bound on their spreads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..distributions import Law
from ..distributions.jets import Array, Num, value_of
from .parameter import Values

if TYPE_CHECKING:
    from .family import Family

#: In a fit, neither component's spread is more than this many times the other's. Without a bound the likelihood is
#: infinite wherever one component shrinks onto a single value.
SPREAD_RATIO = 8.0


@dataclass(frozen=True)
class Spread:
    """A family's spread is `factor * shape^power`: the standard deviation of log X, at least where that is small."""

    shape: str
    factor: float
    power: float

    def of(self, shape: Num) -> Num:
        return self.factor * shape**self.power

    def shape_for(self, spread: Array) -> Array:
        return np.asarray((spread / self.factor) ** (1 / self.power))

    @property
    def shape_ratio(self) -> float:
        """The bound on the ratio of the two shapes."""
        return float(SPREAD_RATIO ** (1 / abs(self.power)))


@dataclass(frozen=True)
class Components:
    """Two members of `base`, whose parameters end in 1 and 2. The first is the smaller, and has the `share`.

    Size goes by the mode of log X: a lognormal's median, a gamma's mean, a Weibull's scale.
    `spread` is None for a base with no shape, which cannot shrink to a point.
    """

    base: Family
    spread: Spread | None

    @property
    def shapes(self) -> tuple[str, ...]:
        return (f"{self.spread.shape}1", f"{self.spread.shape}2") if self.spread else ()

    @property
    def scales(self) -> tuple[str, ...]:
        return f"{self.base.scale}1", f"{self.base.scale}2"

    @property
    def names(self) -> tuple[str, ...]:
        return "share", *self.shapes, *self.scales

    def values(self, values: Values, number: int) -> dict[str, Num]:
        """One component's parameters, under the base's names."""
        return {name: values[f"{name}{number}"] for name in self.base.param_names}

    def joined(self, share: Num, first: Values, second: Values) -> dict[str, Num]:
        pairs = ((number, name, own[name]) for number, own in ((1, first), (2, second)) for name in own)
        return {"share": share} | {f"{name}{number}": value for number, name, value in pairs}

    def ordered(self, values: Values) -> dict[str, Array]:
        """The same distributions, with the smaller component first."""
        swapped = self.joined(1 - values["share"], self.values(values, 2), self.values(values, 1))
        crossed = value_of(self.gap(values)) < 0
        return {k: np.where(crossed, value_of(swapped.get(k, v)), value_of(v)) for k, v in values.items()}

    def laws(self, values: Values, order: Num = 0.0) -> list[Law]:
        """In the population, or under a size bias of this order."""
        return [self.base.law_with_order(self.values(values, number), order) for number in (1, 2)]

    def gap(self, values: Values, order: Num = 0.0) -> Num:
        """The log of the second component's size over the first's, under a size bias of this order."""
        first, second = self.laws(values, order)
        return second.log_centre - first.log_centre

    def is_on_bound(self, values: Values) -> Array:
        assert self.spread is not None
        first, second = (value_of(values[name]) for name in self.shapes)
        return np.asarray(np.abs(np.log(second / first)) > np.log(self.spread.shape_ratio) - 1e-6)
