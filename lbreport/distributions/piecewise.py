"""Functions tabulated as a polynomial series on each of many pieces."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .jets import Array

#: (left ends, right ends, errors of the pieces that were halved to make them) -> series, errors, which to halve.
PieceFit = Callable[[Array, Array, Array], tuple[Array, Array, Array]]


def chebyshev_basis(count: int) -> tuple[Array, Array]:
    """Points in (-1, 1), and the matrix that turns a row of values at them into a series."""
    points = chebyshev.chebpts1(count)
    return points, np.linalg.inv(chebyshev.chebvander(points, count - 1)).T


def chebyshev_value(edges: Array, series: Array, t: Array) -> Array:
    piece = np.clip(np.searchsorted(edges, t) - 1, 0, len(series) - 1)
    place = 2 * (t - edges[piece]) / np.diff(edges)[piece] - 1
    return np.asarray(chebyshev.chebval(place, series.T[:, piece], tensor=False))


def subdivide(fit: PieceFit, edges: Array, budget: int) -> tuple[Array, Array]:
    """The edges and series left by halving each rough piece, until none is or `budget` pieces have been tried."""
    left, right = edges[:-1], edges[1:]
    finished: list[tuple[Array, Array]] = []
    before = np.full(len(left), np.inf)
    while len(left):
        series, error, rough = fit(left, right, before)
        budget -= len(left)
        rough &= budget >= 0 and len(finished) < 39
        finished.append((left[~rough], series[~rough]))
        cut = (left + right)[rough] / 2
        left, right, before = np.r_[left[rough], cut], np.r_[cut, right[rough]], np.tile(error[rough], 2)
    left, series = map(np.concatenate, zip(*finished, strict=True))
    order = np.argsort(left)
    return np.r_[left[order], edges[-1]], series[order]
