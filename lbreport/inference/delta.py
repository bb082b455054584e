"""The delta method, with derivatives by differences."""

import itertools
from collections.abc import Callable

import numpy as np

from ..distributions.core import quiet
from ..distributions.jets import Array, values_of
from ..estimation import Estimates
from ..estimation.covariance import Linearised, Source, coordinate_covariance, regular_surface
from ..estimation.search.newton import derivatives_at
from ..estimation.surface import Surface
from ..families.degeneracies import Limit
from ..families.parameter import Values
from .quantities import Quantity


def difference_steps(hessian: Array) -> Array:
    """A small share of each coordinate's standard error."""
    return np.asarray(2e-3 / np.sqrt(np.maximum(np.abs(np.einsum("bii->bi", hessian)), 25.0)))


def differences(
    function: Callable[[Array, Array], Array], points: Array, ids: Array, steps: Array
) -> tuple[Array, Array, Array]:
    """The value, gradient and Hessian of function(points, ids), from one call on a stencil around every point."""
    count, unit = points.shape[1], np.eye(points.shape[1])
    i, j = np.array(list(itertools.combinations(range(count), 2)), int).reshape(-1, 2).T
    directions = np.vstack([unit, unit[i] + unit[j]])
    stencil = points + np.vstack([0 * unit[:1], directions, -directions])[:, None] * steps
    found = function(stencil.reshape(-1, count), np.tile(ids, len(stencil))).reshape(len(stencil), -1).T
    centre, (ahead, behind) = found[:, :1], np.split(found[:, 1:], 2, axis=1)
    bend = ahead + behind - 2 * centre
    hessian = bend[:, :count, None] * unit
    hessian[:, i, j] = hessian[:, j, i] = (bend[:, count:] - bend[:, i] - bend[:, j]) / 2
    return centre[:, 0], (ahead - behind)[:, :count] / (2 * steps), hessian / (steps[:, :, None] * steps[:, None])


@quiet
def gradients(surface: Surface, point: Array, submodel: Limit, function: Callable[[Limit, Values], Array]) -> Array:
    """A column for each number of function(submodel, values), which gives a row of them for each row of values."""
    count, first = len(surface.free), np.zeros(1, int)
    if not count:
        return np.empty((0, function(submodel, values_of(surface.held, 1)).shape[1]))
    steps = np.diag(difference_steps(derivatives_at(surface.height, point, first, range(count))[2])[0]) / 10
    moved = surface.at(np.vstack([point + steps, point - steps]), np.zeros(2 * count, int))
    ahead, behind = np.split(function(submodel, values_of(moved, 2 * count)), 2)
    return np.asarray((ahead - behind) / (2 * np.diag(steps)[:, None]))


def quantity_gradients(fit: Linearised, quantity: Quantity) -> Array:
    every, submodel = np.arange(len(quantity))[None], quantity.fitted.single()[0]
    return gradients(fit.surface, fit.point, submodel, lambda part, values: quantity.working(part, values, every))


@quiet
def delta_errors(
    estimates: Estimates, function: Callable[[Limit, Values], Array], source: Source = "observed"
) -> Array:
    submodel, rows, values = next(estimates.by_submodel())
    surface = regular_surface(estimates, submodel, rows, values)
    point = surface.coordinates(values, np.zeros(1, int))
    gradient = gradients(surface, point, submodel, function)
    covariance = coordinate_covariance(estimates, surface, point, source)[0] if surface.free else np.empty((0, 0))
    return np.asarray(np.sqrt(np.einsum("im,ij,jm->m", gradient, covariance, gradient)))


@quiet
def delta_limits(estimates: Estimates, quantity: Quantity, levels: Array, source: Source = "observed") -> Array:
    """On the working scale, so many standard errors below and above the estimates. Shaped (2, level, point)."""
    every = np.arange(len(quantity))[None]
    errors = delta_errors(estimates, lambda submodel, values: quantity.working(submodel, values, every), source)
    centres = quantity.estimates
    return np.where(np.isfinite(centres), centres + np.multiply.outer(np.outer([-1, 1], levels), errors), np.nan)
