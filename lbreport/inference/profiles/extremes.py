"""Delta-method and profile-likelihood intervals for any quantity of a single fit."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from ...distributions.core import quiet
from ...distributions.jets import Array, Num, compose, value_of
from ...estimation import Estimates
from ...estimation.covariance import Source, chart_covariance, regular_chart
from ...estimation.search.newton import ascend, heights_at, slopes_at
from ...estimation.surface import Chart, held_on
from ...families.degeneracies import Limit
from ...families.parameter import Values
from ..quantities import Quantity
from ..wald import critical_z
from .parameters import Profiler

_STIFFNESS = 3.0


def _differenced(
    function: Callable[[Array, Array], Array], coordinates: Sequence[Num], owner: Array, steps: Array
) -> Num:
    """function(points, owner) as a Jet, from one call on a stencil around every candidate."""
    points = np.hstack([value_of(column) for column in coordinates])
    count, unit = points.shape[1], np.eye(points.shape[1])
    pairs = list(itertools.combinations(range(count), 2))
    directions = np.array([*unit, *(unit[i] + unit[j] for i, j in pairs)])
    stencil = points + np.vstack([0 * unit[:1], directions, -directions])[:, None] * steps[owner]
    found = function(stencil.reshape(-1, count), np.tile(owner, len(stencil))).reshape(len(stencil), -1, 1)
    centre, ahead, behind = found[0], found[1 : len(directions) + 1], found[len(directions) + 1 :]
    bend, h = ahead + behind - 2 * centre, steps[owner].T[..., None]
    seconds = {(i, i): bend[i] / h[i] ** 2 for i in range(count)}
    seconds |= {(i, j): (bend[count + k] - bend[i] - bend[j]) / (2 * h[i] * h[j]) for k, (i, j) in enumerate(pairs)}
    return compose(centre, coordinates, [(ahead[i] - behind[i]) / (2 * h[i]) for i in range(count)], seconds)


def _steps(hessian: Array) -> Array:
    return np.asarray(2e-3 / np.sqrt(np.maximum(np.abs(np.einsum("bii->bi", hessian)), 25.0)))


@quiet
def delta_errors(
    estimates: Estimates, function: Callable[[Limit, Values], Array], source: Source = "observed"
) -> Array:
    """Standard errors of function(face, values), which gives a row of numbers for each row of values."""
    face, rows, values = next(estimates.by_face())
    chart, owner = regular_chart(estimates, face, rows, values), np.zeros(1, int)
    if not chart.free:
        return 0 * function(face, values)[0]
    point = chart.coordinates(values, owner)
    hessian = slopes_at(chart.height, point, owner, range(len(chart.free)))[2]
    steps = np.diag(_steps(hessian)[0]) / 10
    moved = chart.at(np.vstack([point + steps, point - steps]), np.zeros(2 * len(steps), int))
    ahead, behind = np.split(function(face, {k: v + np.zeros((2 * len(steps), 1)) for k, v in moved.items()}), 2)
    gradient = (ahead - behind) / (2 * np.diag(steps)[:, None])
    return np.asarray(
        np.sqrt(np.einsum("im,ij,jm->m", gradient, chart_covariance(estimates, chart, point, source)[0], gradient))
    )


@quiet
def delta_intervals(estimates: Estimates, quantity: Quantity, alpha: float, source: Source = "observed") -> Array:
    """On the working scale, a row for each point."""
    every = np.arange(len(quantity))[None]
    errors = delta_errors(estimates, lambda face, values: quantity.working(face, values, every), source)
    centres = quantity(estimates).T
    return np.where(np.isfinite(centres), centres + critical_z(alpha) * errors[:, None] * [-1, 1], np.nan)


@quiet
def profile_intervals(profiler: Profiler, quantity: Quantity, alpha: float) -> Array:
    """The least and greatest value of the quantity over the likelihood region, on the working scale.

    The parameters' own profiles, already in `profiler`, chart the region on every face that it
    reaches. From the most extreme of their points, a constrained climb finds the true extreme.
    """
    estimates, level = profiler.estimates, critical_z(alpha) ** 2
    clouds: dict[int, tuple[Limit, list[dict[str, Array]]]] = {}
    for fit, deviance in [(estimates, np.zeros(1)), *profiler.visited]:
        for face, rows, values in fit.by_face():
            inside = deviance[rows] <= level + 1e-6
            if inside.any():
                clouds.setdefault(id(face), (face, []))[1].append(
                    {name: column[inside] for name, column in values.items()}
                )
    signs, every = np.array([-1.0, 1.0]), np.arange(len(quantity))[None]
    extremes = np.full((2, len(quantity)), -np.inf)
    for face, parts in clouds.values():
        cloud = {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
        signed = signs[:, None, None] * quantity.working(face, cloud, every)
        signed = np.where(np.isnan(signed), -np.inf, signed)
        best = signed.max(axis=1)
        furthest, extremes = signed.argmax(axis=1).ravel(), np.fmax(extremes, best)
        # With two shapes, the most extreme point can lie on a plateau that no climb leaves. The first is the estimate.
        for rows in (furthest, 0 * furthest)[: 1 + (len(face.family.parameters) > 2)]:
            starts = {name: column[rows] for name, column in cloud.items()}
            extremes = np.fmax(extremes, _climb(estimates, face, quantity, starts, level).reshape(2, -1))
    return np.asarray(quantity.without_runaways(signs[:, None] * extremes, quantity(estimates)).T)


def _climb(estimates: Estimates, face: Limit, quantity: Quantity, starts: dict[str, Array], level: float) -> Array:
    """Maximise -quantity, then +quantity, subject to deviance <= level, by the method of multipliers."""
    count = 2 * len(quantity)
    owner, signs = np.arange(count), np.repeat([-1.0, 1.0], len(quantity))[:, None]
    held = held_on(face, estimates.family, estimates.held)
    if estimates.redundancy and (quantity.population or callable(quantity.kind)):
        held |= {name: starts[name] for name in estimates.redundancy.hold if name in starts}
    chart = Chart(
        face.family, estimates.data, held | {p.name: starts[p.name] for p in face.family.parameters if p.threshold}
    )
    if not chart.free:
        return np.full(count, np.nan)
    points = first = np.nan_to_num(chart.coordinates(starts, owner)).clip(-700, 700)
    hessian = slopes_at(chart.height, points, owner, range(len(chart.free)))[2]
    steps = _steps(hessian)

    def signed(points: Array, owner: Array) -> Array:
        values = {name: value + np.zeros((len(owner), 1)) for name, value in chart.at(points, owner).items()}
        return np.asarray(signs[owner] * quantity.working(face, values, (owner % len(quantity))[:, None]))

    def excess(coordinates: Sequence[Num], owner: Array) -> Num:
        return 2 * (estimates.llf[0] - chart.height(coordinates, owner)) - level

    # A rough standard error puts every quantity on the same footing as the deviance.
    gradient = slopes_at(lambda c, o: _differenced(signed, c, o, steps), points, owner, range(len(chart.free)))[1]
    curvatures, axes = np.linalg.eigh(-hessian)
    size = np.sqrt((np.einsum("bij,bi->bj", axes, gradient) ** 2 / np.maximum(np.abs(curvatures), 0.25)).sum(axis=1))[
        :, None
    ]
    multiplier = np.full((count, 1), 0.5 / np.sqrt(level))

    def objective(coordinates: Sequence[Num], owner: Array) -> Num:
        penalty = np.exp(_STIFFNESS * excess(coordinates, owner)) * (multiplier[owner] / _STIFFNESS)
        return _differenced(signed, coordinates, owner, steps) / size[owner] - penalty

    def overshoot(points: Array, owner: Array) -> Array:
        return -heights_at(lambda c, o: -excess(c, o), points, owner)

    result, attained = np.full((2, count), np.nan)
    # `sides` holds the latest point inside the region, and the latest outside.
    points, sides, active = points.copy(), np.stack([first, first]), owner[size[:, 0] > 0]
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


def _last_inside(overshoot: Callable[[Array, Array], Array], inside: Array, outside: Array, owner: Array) -> Array:
    """By bisection, the point of the region's edge on the way from each point inside to the other."""
    for _ in range(14):
        middle = (inside + outside) / 2
        is_inside = (overshoot(middle, owner) <= 0)[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    return inside
