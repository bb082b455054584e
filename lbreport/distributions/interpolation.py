"""A costly log-density, tabulated once as Chebyshev pieces so that integrals over it are cheap."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .jets import Array
from .quadrature import Axis

_NODES = chebyshev.chebpts1(20)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)).T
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
        middle = np.nan_to_num(self._coordinate(np.array([centre])))
        edges = np.unique(np.clip(np.r_[first, middle - _CUTS, middle + _CUTS, last], first, last))
        left, right, finished, spent = edges[:-1], edges[1:], [], 0
        before = np.full(len(left), np.inf)
        while len(left):
            series, empty = self._fit(left, right)
            error = np.abs(series[:, -3:]).max(axis=1)
            # An error that halving does not reduce is the function's own rounding noise.
            smooth = (error < _TOLERANCE) | ((error < _NOISE) & (error > before / 1.5))
            spent += len(left)
            # The place where the density overflows need not be found precisely.
            narrowest = np.where(np.isnan(series[:, 0]), 1 + np.abs(left - middle) / 50, 1e-4)
            done = smooth | empty | (right - left < narrowest) | (spent > _MOST_PIECES)
            finished.append((left[done], right[done], np.where(smooth[:, None], series, np.nan)[done], empty[done]))
            cut = (left + right)[~done] / 2
            left, right, before = np.r_[left[~done], cut], np.r_[cut, right[~done]], np.tile(error[~done], 2)
        parts = [np.concatenate(part) for part in zip(*finished, strict=True)]
        self.left, self.right, self.series, self.empty = (part[np.argsort(parts[0])] for part in parts)

    def _coordinate(self, x: Array) -> Array:
        return self.axis.coordinate(x, np.zeros(1, int))

    def _fit(self, left: Array, right: Array) -> tuple[Array, Array]:
        """Each piece's series, NaN unless the density is positive all over it; and whether it has vanished there."""
        t = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES
        logs = self.function(self.axis.point(t.ravel(), np.zeros(1, int))[0]).reshape(t.shape)
        heights = np.where(np.isfinite(logs), np.arcsinh(logs - self.level), np.nan)
        vanished = np.any(logs == -np.inf, axis=1) & ~np.any(logs > self.level - 1e12, axis=1)
        return heights @ _TO_SERIES, vanished

    def __call__(self, x: Array) -> Array:
        t = self._coordinate(x)
        piece = np.clip(np.searchsorted(self.left, t, side="right") - 1, 0, None)
        place = 2 * (t - self.left[piece]) / (self.right - self.left)[piece] - 1
        logs = self.level + np.sinh(chebyshev.chebval(place, self.series[piece].T, tensor=False))
        logs = np.where(np.abs(place) <= 1 + 1e-9, np.where(self.empty[piece], -np.inf, logs), np.nan)
        unknown = np.isnan(logs)
        if unknown.any():
            logs[unknown] = self.function(x[unknown])
        return logs
