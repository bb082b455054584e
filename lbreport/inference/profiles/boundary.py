"""The greatest value of a function on the boundary of a likelihood region, by Newton's method.

This is the method of multipliers, with the multiplier estimated afresh at each step. It finds a local maximum, so
callers choose the starting points.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ...distributions.jets import Array, Real
from ...estimation.search.newton import Objective, derivatives_at
from ..delta import difference_steps, differences

#: (a row of coordinates for each candidate, which candidates those are) -> the function's values.
Function = Callable[[Array, Array], Array]
#: A point counts as inside the region if the root of its deviance is no more than this past the boundary.
MARGIN = 0.02
#: A stiffer penalty converges faster at the end, but takes shorter steps along a curved boundary.
_PENALTY = 10.0
_MOST_STEPS, _LONGEST_STEP, _FURTHEST = 80, 4.0, 60.0


def rough_covariance(hessian: Array) -> Array:
    """The inverse information, made positive and bounded so that it serves on a plateau too."""
    curvatures, axes = np.linalg.eigh(-hessian)
    return np.asarray((axes / np.maximum(np.abs(curvatures), 0.25)[:, None]) @ axes.transpose(0, 2, 1))


def greatest_value(
    loglike: Objective,
    function: Function,
    starts: Array,
    maxima: Array,
    roots: Array,
    tolerance: Real,
    at_starts: Sequence[Array] = (),
) -> tuple[Array, Array]:
    """For each start: the most that `function` can be where the root of the deviance from `maxima` is `roots`, and
    whether it converged to within about `tolerance` standard errors. If not, it is the most that was attained.

    `at_starts` is the log-likelihood there with its score and Hessian, if they are known.
    """

    def expand(points: Array, ids: Array, known: Sequence[Array] = ()) -> list[Array]:
        """The excess of the root and the function, each with two derivatives; and a covariance to measure by."""
        height, score, hessian = known or derivatives_at(loglike, points, ids, range(points.shape[1]))
        root = np.sqrt(2 * (maxima[ids] - height) + 1e-9)
        normal = -score / root[:, None]
        bend = -(hessian + normal[:, :, None] * normal[:, None]) / root[:, None, None]
        parts = differences(function, points, ids, difference_steps(hessian))
        return [root - roots[ids], normal, bend, *parts, rough_covariance(hessian)]

    def is_usable(state: list[Array]) -> Array:
        return np.asarray(np.isfinite(sum(part.reshape(len(part), -1).sum(axis=1) for part in state)))

    points, active, radius = starts.copy(), np.arange(len(starts)), np.ones(len(starts))
    allowed, state = np.broadcast_to(tolerance, len(starts)), expand(points, active, at_starts)
    best, converged = np.full(len(starts), -np.inf), np.zeros(len(starts), bool)
    active, first_error = active[is_usable(state)], 1e-4 * np.abs(state[3])
    for attempt in range(_MOST_STEPS):
        excess, normal, bend, value, slope, curvature, covariance = (part[active] for part in state)
        lengths = [np.einsum("bi,bij,bj->b", vector, covariance, vector) for vector in (slope, normal)]
        # The multiplier is what the function gains for each unit of the root: its local standard error.
        error = np.sqrt(lengths[0] / (lengths[1] + 1e-12)) + 1e-300
        gradient, hessian = slope / error[:, None] - normal, curvature / error[:, None, None] - bend
        curvatures, axes = np.linalg.eigh(
            _PENALTY * normal[:, :, None] * normal[:, None] - np.nan_to_num(hessian).clip(-1e100, 1e100)
        )
        pull = np.einsum("bij,bi->bj", axes, gradient - _PENALTY * excess[:, None] * normal)
        along = pull / np.maximum(np.abs(curvatures), 1e-13)
        step = np.einsum("bij,bj->bi", axes, along)
        attained = np.where(excess <= MARGIN, value - error * np.maximum(excess, 0), -np.inf)
        best[active] = np.maximum(best[active], attained)
        # At a peak of the likelihood the multiplier is infinite, and no measure of anything.
        plausible = np.minimum(error, 30 * np.sqrt(lengths[0]) + 1e-300)
        if not attempt:
            first_error[active] += plausible
        # What the quadratic model leaves out is the gain that it promises, times about the length of the step.
        neglected = np.vecdot(pull, along) * error * np.abs(step).max(axis=1).clip(0.05, 1)
        gain = np.vecdot(step, gradient + np.vecdot(hessian, step[:, None]) / 2) - excess
        unit = np.maximum(first_error[active], plausible)
        # Along a flat direction the step is long, and the model's promise is worth nothing.
        done = (neglected < allowed[active] * unit) & (np.abs(gain) * error < 0.5 * unit)
        best[active[done]], converged[active[done]] = (value + error * gain)[done], True
        going = ~done & (radius[active] > 1e-9) & (np.abs(points - starts)[active].max(axis=1) < _FURTHEST)
        if not going.any():
            break
        active, error, along, axes, value, excess = (a[going] for a in (active, error, along, axes, value, excess))
        along = along.clip(-radius[active, None], radius[active, None])
        trial = points[active] + np.einsum("bij,bj->bi", axes, along)
        reached = expand(trial, active)
        best[active[(reached[0] <= MARGIN) & (reached[3] == np.inf)]] = np.inf
        cost = (reached[0] - excess) * (1 + _PENALTY * (reached[0] + excess) / 2)
        better = is_usable(reached) & ((reached[3] - value) / error > cost)
        points[active[better]] = trial[better]
        for part, new in zip(state, reached, strict=True):
            part[active[better]] = new[better]
        size = np.abs(along).max(axis=1)
        radius[active] = np.where(better, np.clip(2 * size, radius[active], _LONGEST_STEP), size / 3)
        active = active[best[active] < np.inf]
    return best, converged
