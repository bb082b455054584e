"""A costly log-density, tabulated once as Chebyshev pieces so that integrals over it are cheap."""

from collections.abc import Callable

import numpy as np

from .jets import Array
from .piecewise import chebyshev_basis, chebyshev_value, subdivide
from .quadrature import Axis

_NODES, _TO_SERIES = chebyshev_basis(20)
_CUTS = np.array([1.0, 3.0, 10.0, 40.0])
_TOLERANCE, _NOISE = 1e-11, 1e-6
_MOST_PIECES = 300


class Interpolant:
    """Works on arcsinh of the log-density, which is nearly straight far out in either tail.

    Where no piece meets the tolerance, as at a kink, `function` itself is called.
    """

    def __init__(self, function: Callable[[Array], Array], low: float, high: float, centre: float) -> None:
        self.function, self.axis = function, Axis.over(low, high)
        self.level = float(np.nan_to_num(function(np.array([centre]))[0], neginf=0.0))
        (first,), (last,) = self.axis.reach()
        self.middle = np.nan_to_num(self._coordinate(np.array([centre])))
        edges = np.unique(np.clip(np.r_[first, self.middle - _CUTS, self.middle + _CUTS, last], first, last))
        self.edges, self.series = subdivide(self._fit, edges, _MOST_PIECES)

    def _coordinate(self, x: Array) -> Array:
        return self.axis.coordinate(x, np.zeros(1, int))

    def _fit(self, left: Array, right: Array, before: Array) -> tuple[Array, Array, Array]:
        """A piece's series is NaN if it misses the tolerance, and the constant -inf if the density has vanished."""
        t = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES
        logs = self.function(self.axis.point(t.ravel(), np.zeros(1, int))[0]).reshape(t.shape)
        heights = np.where(np.isfinite(logs), np.arcsinh(logs - self.level), np.nan)
        vanished = np.any(logs == -np.inf, axis=1) & ~np.any(logs > self.level - 1e12, axis=1)
        series = heights @ _TO_SERIES
        error = np.abs(series[:, -3:]).max(axis=1)
        # An error that halving does not reduce is the function's own rounding noise.
        smooth = (error < _TOLERANCE) | ((error < _NOISE) & (error > before / 1.5))
        # The place where the density overflows need not be found precisely.
        narrowest = np.where(np.isnan(error), 1 + np.abs(left - self.middle) / 50, 1e-4)
        series[~smooth] = np.nan
        series[vanished] = np.r_[-np.inf, np.zeros(len(_NODES) - 1)]
        return series, error, ~(smooth | vanished | (right - left < narrowest))

    def __call__(self, x: Array) -> Array:
        t = self._coordinate(x)
        logs = self.level + np.sinh(chebyshev_value(self.edges, self.series, t))
        unknown = (t < self.edges[0]) | (t > self.edges[-1]) | np.isnan(logs)
        if unknown.any():
            logs[unknown] = self.function(x[unknown])
        return logs
