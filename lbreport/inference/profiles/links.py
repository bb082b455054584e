"""Link functions, which map a parameter's range onto the real line."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...distributions.jets import Array, Num
from ...estimation import Estimates
from ...families import Parameter


@dataclass(frozen=True)
class Link:
    """A `position` is the link of a value. That of a coefficient counts in its covariate's `spread`."""

    parameter: Parameter
    spread: float = 1.0

    def internal(self, s: Num) -> Num:
        p = self.parameter
        if p.logged or (p.lower == -np.inf and p.upper == np.inf):
            return s / self.spread
        if np.isfinite(p.lower) and np.isfinite(p.upper):
            return p.lower + (p.upper - p.lower) * special.expit(s)
        return p.lower + np.exp(s) if np.isfinite(p.lower) else p.upper - np.exp(-s)

    def natural(self, s: Array) -> Array:
        return np.asarray(self.parameter.natural(self.internal(s)))

    def position(self, natural: Array) -> Array:
        p = self.parameter
        if p.lower == -np.inf and p.upper == np.inf:
            return natural * self.spread
        above = np.log(natural - p.lower) if np.isfinite(p.lower) else 0.0
        return np.asarray(above - (np.log(p.upper - natural) if np.isfinite(p.upper) else 0.0))


def link_for(estimates: Estimates, name: str) -> Link:
    coefficients = estimates.data.coefficients
    spread = estimates.data.covariate_scales[1][0, coefficients.index(name)] if name in coefficients else 1.0
    return Link(estimates.parameter(name), float(spread))
