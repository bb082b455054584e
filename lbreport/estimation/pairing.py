"""The coordinates that tie a mixture's two components together, and so hold its constraints.

Each reaches its bound at a turning point, of a sine or of a square. A maximum on the bound is then as regular as any
other, and one search finds both kinds. Under a size bias they describe the sample, which straightens the ridges.
"""

import math

import numpy as np
from scipy import special

from ..distributions.jets import Num, value_of
from ..families import Family
from ..families.parameter import Values
from .origin import rescaled

#: Exactly on a bound the slope is zero, and a start could never leave.
_INSIDE = 1e-14


class Pairing:
    """`shape` and `scale` name the parameters that are measured from the other component's; None if both are held."""

    def __init__(self, family: Family, free: tuple[str, ...]) -> None:
        assert family.components is not None
        self.family, self.components = family, family.components
        components = family.components
        self._reweighs = "share" in free and bool(family.order or family.order_name)
        self.shape = next((name for name in components.shapes[::-1] if name in free), None)
        self.scale = next((name for name in components.scales[::-1] if name in free), None)
        #: Whether a held parameter tells the components apart, so that they cannot be relabelled afterwards.
        self.keeps_order = not set(components.names) <= set(free)

    def _other_shape(self, values: Values) -> Num:
        return next(values[name] for name in self.components.shapes if name != self.shape)

    @property
    def _log_ratio(self) -> float:
        assert self.components.spread is not None
        return math.log(self.components.spread.shape_ratio)

    def shape_at(self, raw: Num, values: Values) -> Num:
        return self._other_shape(values) * np.exp(self._log_ratio * np.sin(raw))

    def _gap(self, values: Values) -> Num:
        return self.components.gap(values, 0.0 if self.keeps_order else self.family.total_order(values))

    def _log_gain(self, values: Values) -> Num:
        """What the size bias adds to the log-odds of the first component."""
        first, second = (law.log_moment(self.family.total_order(values)) for law in self.components.laws(values))
        return first - second

    def completed(self, raw: Values, values: Values) -> dict[str, Num]:
        """`values`, with one component moved to set the gap between the two, and with the population's share."""
        components, values = self.components, dict(values)
        if self.scale:
            number = components.scales.index(self.scale) + 1
            move = (np.square(raw[self.scale]) if self.keeps_order else raw[self.scale]) - self._gap(values)
            moved = rescaled(components.base, components.values(values, number), move if number == 2 else -move)
            values[self.scale] = moved[str(components.base.scale)]
        if self._reweighs:
            values["share"] = special.expit(raw["share"] - self._log_gain(values))
        return values

    def coordinates(self, values: Values) -> dict[str, Num]:
        found: dict[str, Num] = {}
        if self.shape:
            sine = np.log(value_of(values[self.shape] / self._other_shape(values))) / self._log_ratio
            found[self.shape] = np.arcsin(np.clip(sine, _INSIDE - 1, 1 - _INSIDE))
        if self.scale:
            gap = value_of(self._gap(values))
            found[self.scale] = np.sqrt(np.maximum(gap, _INSIDE)) if self.keeps_order else gap
        if self._reweighs:
            found["share"] = special.logit(value_of(values["share"])) + self._log_gain(values)
        return found
