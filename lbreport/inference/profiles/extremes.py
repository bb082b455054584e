"""Delta-method and profile-likelihood intervals for any quantity of a single fit."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from ...distributions.core import quiet
from ...distributions.jets import Array, Num, compose, value_of
from ...estimation import Estimates
from ...estimation.covariance import Source, coordinate_covariance, regular_surface
from ...estimation.search.newton import ascend, heights_at, slopes_at
from ...estimation.surface import Surface, held_on
from ...families.degeneracies import Limit
from ...families.parameter import Values
from ..quantities import Quantity
from ..wald import critical_z
from .parameters import Profiler

_STIFFNESS = 3.0


def _differenced(
    function: Callable[[Array, Array], Array], coordinates: Sequence[Num], sample_ids: Array, steps: Array
) -> Num:
    """function(points, sample_ids) as a Jet, from one call on a stencil around every candidate."""
    points = np.hstack([value_of(column) for column in coordinates])
    count, unit = points.shape[1], np.eye(points.shape[1])
    pairs = list(itertools.combinations(range(count), 2))
    directions = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)])
    stencil = points + np.vstack([0 * unit[:1], directions, -directions])[:, None] * steps[sample_ids]
    found = function(stencil.reshape(-1, count), np.tile(sample_ids, len(stencil))).reshape(len(stencil), -1, 1)
    centre, ahead, behind = found[0], found[1 : len(directions) + 1], found[len(directions) + 1 :]
    bend, h = ahead + behind - 2 * centre, steps[sample_ids].T[..., None]
    seconds = {(i, i): bend[i] / h[i] ** 2 for i in range(count)}
    seconds |= {(i, j): (bend[count + k] - bend[i] - bend[j]) / (2 * h[i] * h[j]) for k, (i, j) in enumerate(pairs)}
    return compose(centre, coordinates, [(ahead[i] - behind[i]) / (2 * h[i]) for i in range(count)], seconds)


def _steps(hessian: Array) -> Array:
    return np.asarray(2e-3 / np.sqrt(np.maximum(np.abs(np.einsum("bii->bi", hessian)), 25.0)))


@quiet
def delta_errors(
    estimates: Estimates, function: Callable[[Limit, Values], Array], source: Source = "observed"
) -> Array:
    """Standard errors of function(submodel, values), which gives a row of numbers for each row of values."""
    submodel, rows, values = next(estimates.by_submodel())
    surface, sample_ids = regular_surface(estimates, submodel, rows, values), np.zeros(1, int)
    if not surface.free:
        return 0 * function(submodel, values)[0]
    point = surface.coordinates(values, sample_ids)
    hessian = slopes_at(surface.height, point, sample_ids, range(len(surface.free)))[2]
    steps = np.diag(_steps(hessian)[0]) / 10
    moved = surface.at(np.vstack([point + steps, point - steps]), np.zeros(2 * len(steps), int))
    ahead, behind = np.split(function(submodel, {k: v + np.zeros((2 * len(steps), 1)) for k, v in moved.items()}), 2)
    gradient = (ahead - behind) / (2 * np.diag(steps)[:, None])
    return np.asarray(
        np.sqrt(
            np.einsum("im,ij,jm->m", gradient, coordinate_covariance(estimates, surface, point, source)[0], gradient)
        )
    )


@quiet
def delta_intervals(estimates: Estimates, quantity: Quantity, alpha: float, source: Source = "observed") -> Array:
    """On the working scale, a row for each point."""
    every = np.arange(len(quantity))[None]
    errors = delta_errors(estimates, lambda submodel, values: quantity.working(submodel, values, every), source)
    centres = quantity(estimates).T
    return np.where(np.isfinite(centres), centres + critical_z(alpha) * errors[:, None] * [-1, 1], np.nan)


@quiet
def profile_intervals(profiler: Profiler, quantity: Quantity, alpha: float) -> Array:
    """The least and greatest value of the quantity over the likelihood region, on the working scale.

    The parameters' own profiles, already in `profiler`, surface the region on every submodel that it
    reaches. From the most extreme of their points, a constrained climb finds the true extreme.
    """
    estimates, level = profiler.estimates, critical_z(alpha) ** 2
    clouds: dict[int, tuple[Limit, list[dict[str, Array]]]] = {}
    for fit, deviance in [(estimates, np.zeros(1)), *profiler.visited]:
        for submodel, rows, values in fit.by_submodel():
            inside = deviance[rows] <= level + 1e-6
            if inside.any():
                clouds.setdefault(id(submodel), (submodel, []))[1].append(
                    {name: column[inside] for name, column in values.items()}
                )
    signs, every = np.array([-1.0, 1.0]), np.arange(len(quantity))[None]
    extremes = np.full((2, len(quantity)), -np.inf)
    for submodel, parts in clouds.values():
        cloud = {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
        signed = signs[:, None, None] * quantity.working(submodel, cloud, every)
        signed = np.where(np.isnan(signed), -np.inf, signed)
        best = signed.max(axis=1)
        furthest, extremes = signed.argmax(axis=1).ravel(), np.fmax(extremes, best)
        # With two shapes, the most extreme point can lie on a plateau that no climb leaves. The first is the estimate.
        for rows in (furthest, 0 * furthest)[: 1 + (len(submodel.family.parameters) > 2)]:
            starts = {name: column[rows] for name, column in cloud.items()}
            extremes = np.fmax(extremes, _climb(estimates, submodel, quantity, starts, level).reshape(2, -1))
    return np.asarray(quantity.without_runaways(signs[:, None] * extremes, quantity(estimates)).T)


def _climb(estimates: Estimates, submodel: Limit, quantity: Quantity, starts: dict[str, Array], level: float) -> Array:
    """Maximise -quantity, then +quantity, subject to deviance <= level, by the method of multipliers."""
    count = 2 * len(quantity)
    sample_ids, signs = np.arange(count), np.repeat([-1.0, 1.0], len(quantity))[:, None]
    held = held_on(submodel, estimates.family, estimates.held)
    if estimates.redundancy and (quantity.population or callable(quantity.kind)):
        held |= {name: starts[name] for name in estimates.redundancy.hold if name in starts}
    surface = Surface(
        submodel.family,
        estimates.data,
        held | {p.name: starts[p.name] for p in submodel.family.parameters if p.threshold},
    )
    if not surface.free:
        return np.full(count, np.nan)
    points = first = np.nan_to_num(surface.coordinates(starts, sample_ids)).clip(-700, 700)
    hessian = slopes_at(surface.height, points, sample_ids, range(len(surface.free)))[2]
    steps = _steps(hessian)

    def signed(points: Array, sample_ids: Array) -> Array:
        values = {
            name: value + np.zeros((len(sample_ids), 1)) for name, value in surface.at(points, sample_ids).items()
        }
        return np.asarray(signs[sample_ids] * quantity.working(submodel, values, (sample_ids % len(quantity))[:, None]))

    def excess(coordinates: Sequence[Num], sample_ids: Array) -> Num:
        return 2 * (estimates.llf[0] - surface.height(coordinates, sample_ids)) - level

    # A rough standard error puts every quantity on the same footing as the deviance.
    gradient = slopes_at(lambda c, o: _differenced(signed, c, o, steps), points, sample_ids, range(len(surface.free)))[
        1
    ]
    curvatures, axes = np.linalg.eigh(-hessian)
    size = np.sqrt((np.einsum("bij,bi->bj", axes, gradient) ** 2 / np.maximum(np.abs(curvatures), 0.25)).sum(axis=1))[
        :, None
    ]
    multiplier = np.full((count, 1), 0.5 / np.sqrt(level))

    def objective(coordinates: Sequence[Num], sample_ids: Array) -> Num:
        penalty = np.exp(_STIFFNESS * excess(coordinates, sample_ids)) * (multiplier[sample_ids] / _STIFFNESS)
        return _differenced(signed, coordinates, sample_ids, steps) / size[sample_ids] - penalty

    def overshoot(points: Array, sample_ids: Array) -> Array:
        return -heights_at(lambda c, o: -excess(c, o), points, sample_ids)

    result, attained = np.full((2, count), np.nan)
    # `sides` holds the latest point inside the region, and the latest outside.
    points, sides, active = points.copy(), np.stack([first, first]), sample_ids[size[:, 0] > 0]
    for attempt in range(12):
        if not len(active):
            break
        points[active] = ascend(objective, points[active], active, iterations=40, enough=1e-10).points
        over = overshoot(points[active], active)
        multiplier[active, 0] *= np.exp(_STIFFNESS * np.clip(over, -2, 2))
        # The multiplier is the slope of the extreme against the level, which corrects the last gap.
        correction = np.where(np.abs(over) < 0.05, -over * (multiplier * size)[active, 0], 0.0)
        value = signed(points[active], active)[:, 0] + correction
        result[active] = np.where(over < 0.05, value, result[active])
        sides[np.where(over > 0, 1, 0), active] = points[active]
        if attempt > 1:
            # Where the quantity soars just outside the region, as a mean can, the rounds swing across its edge.
            inside = _last_inside(overshoot, sides[0, active], sides[1, active], active)
            attained[active] = np.fmax(attained[active], signed(inside, active)[:, 0])
        points[active[over > 2]] = first[active[over > 2]]
        active = active[(np.abs(over) > 2e-3) & (multiplier[active, 0] > 1e-7)]
    return np.asarray(np.fmax(result, attained))


def _last_inside(overshoot: Callable[[Array, Array], Array], inside: Array, outside: Array, sample_ids: Array) -> Array:
    """By bisection, the point of the region's edge on the way from each point inside to the other."""
    for _ in range(14):
        middle = (inside + outside) / 2
        is_inside = (overshoot(middle, sample_ids) <= 0)[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    return inside
