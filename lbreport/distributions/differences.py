"""Derivatives of functions that have none in closed form, by fourth-order differences."""

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .jets import Array, Jet, Num, Real, anywhere, as_jet, compose, value_of

#: Relative step at which truncation and rounding errors are both near 1e-10.
STEP = 4e-3
#: Below this log-probability, the ratio of density to tail has too few digits left for a curvature.
_FAR_TAIL = -1e5
#: The multiples of a step at which a function is evaluated: the near pair, then the far.
_STENCIL = (1.0, -1.0, 2.0, -2.0)
_MOST_SHRINKINGS = 8

#: One argument, or two that move together.
Line = tuple[int, ...]


def lift(function: Callable[..., Num], args: Sequence[Num], scales: Sequence[Num]) -> Num:
    """`function(*args)` for arguments that may be Jets.

    `scales` are the distances over which the function changes appreciably in each argument.
    A step shrinks where the function turns out to be steeper than that.
    """
    values, steps = [value_of(arg) for arg in args], _first_steps(args, scales)
    centre = value_of(function(*values))

    def moved(line: Line, multiples: Sequence[float]) -> list[Array]:
        shifted = ([v + m * steps[i] if i in line else v for i, v in enumerate(values)] for m in multiples)
        return [value_of(function(*point)) - centre for point in shifted]

    changes: dict[Line, Sequence[Array]] = {}
    for i in steps:
        far = moved((i,), _STENCIL[2:])
        for _ in range(_MOST_SHRINKINGS):
            # The first 50 or so of a log-density may be no more than the unit of the data.
            shrink = _shrinkage(far, centre, 50.0, steps[i].shape)
            if np.all(shrink == 1):
                break
            steps[i] = steps[i] * shrink
            far = moved((i,), _STENCIL[2:])
        changes[i,] = moved((i,), _STENCIL[:2]) + far
    changes |= {pair: moved(pair, _STENCIL) for pair in itertools.combinations(steps, 2)}
    return compose(centre, args, *_slopes(changes, steps, len(args)))


def lift_tail(
    log_tail: Callable[..., Num],
    log_density: Callable[..., Num],
    shapes: Sequence[Num],
    scales: Sequence[Num],
    t: Num,
    upper: bool,
) -> Num:
    """`log_tail(*shapes, t)`, with differences only in the shapes: the density gives those in t exactly."""
    args, last = (*shapes, t), len(shapes)
    values = [value_of(arg) for arg in args]
    tail, firsts, seconds = _stacked_slopes(log_tail, values, _first_steps(shapes, scales))
    if not isinstance(t, Jet):
        return compose(tail, args, firsts, seconds)
    far = tail < _FAR_TAIL
    own = [Jet.variable(v, i) if isinstance(args[i], Jet) else v for i, v in enumerate(values)]
    density = as_jet(log_density(*own))
    ratio = firsts[last] = np.exp(density.value - tail) * (-1.0 if upper else 1.0)
    for i, slope in density.grad.items():
        seconds[i, last] = np.where(ratio == 0, 0.0, ratio * (slope - firsts[i]))
    if anywhere(far):
        # Out there the tail is the density times a factor that hardly changes.
        firsts = [np.where(far, density.grad.get(i, 0.0), first) for i, first in enumerate(firsts)]
        seconds = {pair: np.where(far, density.hess.get(pair, 0.0), second) for pair, second in seconds.items()}
    return compose(tail, args, firsts, seconds)


def _first_steps(args: Sequence[Num], scales: Sequence[Num]) -> dict[int, Array]:
    moving = {i: arg for i, arg in enumerate(args) if isinstance(arg, Jet)}
    return {i: np.asarray(STEP * value_of(scales[i]) + np.zeros(np.shape(arg.value))) for i, arg in moving.items()}


def _stacked_slopes(
    function: Callable[..., Num], values: Sequence[Array], steps: dict[int, Array]
) -> tuple[Array, list[Real], dict[tuple[int, int], Real]]:
    """For a function that works element by element, and so can take the whole stencil in one call."""
    if not steps:
        return value_of(function(*values)), [0.0] * len(values), {}
    lines = [*((i,) for i in steps), *itertools.combinations(steps, 2)]
    column = (-1,) + (1,) * max(map(np.ndim, values))
    multiples = {i: np.reshape([0, *(m * (i in line) for line in lines for m in _STENCIL)], column) for i in steps}
    for attempt in range(_MOST_SHRINKINGS + 1):
        found = value_of(function(*(v + multiples[i] * steps[i] if i in steps else v for i, v in enumerate(values))))
        centre, rest = found[0], found[1:] - found[0]
        changes = dict(zip(lines, rest.reshape(len(lines), len(_STENCIL), *centre.shape), strict=True))
        shrink = {i: _shrinkage(changes[i,][2:], centre, 1.0, step.shape) for i, step in steps.items()}
        if attempt == _MOST_SHRINKINGS or all(np.all(factor == 1) for factor in shrink.values()):
            break
        steps = {i: step * shrink[i] for i, step in steps.items()}
    return centre, *_slopes(changes, steps, len(values))


def _slopes(
    changes: Mapping[Line, Sequence[Array]], steps: Mapping[int, Array], count: int
) -> tuple[list[Real], dict[tuple[int, int], Real]]:
    """First and second derivatives, from the function's changes at the stencil along each line."""
    bends = {line: (16 * (c[0] + c[1]) - (c[2] + c[3])) / 12 for line, c in changes.items()}
    firsts: list[Real] = [0.0] * count
    seconds: dict[tuple[int, int], Real] = {}
    for i, step in steps.items():
        ahead, behind, far_ahead, far_behind = changes[i,]
        firsts[i], seconds[i, i] = (8 * (ahead - behind) - (far_ahead - far_behind)) / (12 * step), bends[i,] / step**2
    for i, j in itertools.combinations(steps, 2):
        seconds[i, j] = (bends[i, j] - bends[i,] - bends[j,]) / (2 * steps[i] * steps[j])
    return firsts, seconds


def _shrinkage(changes: Sequence[Array], centre: Array, ordinary: float, shape: tuple[int, ...]) -> Array:
    """The factor that brings the largest change, over all points sharing a step, below 5%.

    A change counts as it is up to a `centre` of the size `ordinary`, and beyond that in proportion.
    """
    change = np.maximum(np.abs(changes[0]), np.abs(changes[1])) / (1 + np.abs(centre) / ordinary)
    if np.all(change <= 0.05):
        return np.ones(shape)
    change = np.where(np.isfinite(centre), np.where(np.isfinite(change), change, 1.0), 0.0)
    padded = (1,) * (change.ndim - len(shape)) + shape
    shared = tuple(axis for axis, size in enumerate(padded) if size == 1)
    worst = change.max(axis=shared, keepdims=True, initial=0.0).reshape(shape)
    return np.where(worst > 0.05, np.maximum(0.025 / np.maximum(worst, 0.05), 1e-2), 1.0)
