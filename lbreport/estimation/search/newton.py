"""Newton's method for many maximisations at once.

Each candidate takes its own steps, so its path does not depend on what other samples are in the batch.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...distributions.jets import Array, Num, Real, derivatives, value_of
from ..surface import columns
from .early_stopping import EarlyStopping

#: (a column for each coordinate, the sample each candidate is for) -> a column of heights.
Objective = Callable[[Sequence[Num], Array], Num]

_LONGEST_STEP = 4.0
_CANDIDATES_PER_CALL = 20_000
#: Coordinates are logs. One with a larger standard error may be running away, and convergence must be checked further.
_LARGEST_ERROR = 100.0


@dataclass
class Ascent:
    """Where each candidate stopped. `converged` is true at local maxima, and false where it is flat or rising."""

    points: Array
    heights: Array
    converged: Array

    def __getitem__(self, rows: Array) -> "Ascent":
        return Ascent(self.points[rows], self.heights[rows], self.converged[rows])

    def __setitem__(self, rows: Array, other: "Ascent") -> None:
        self.points[rows], self.heights[rows], self.converged[rows] = other.points, other.heights, other.converged


def heights_at(objective: Objective, points: Array, sample_ids: Array) -> Array:
    """The objective at each point; -inf where it is undefined."""
    heights = np.empty(len(points))
    for start in range(0, len(points), _CANDIDATES_PER_CALL):
        part = slice(start, start + _CANDIDATES_PER_CALL)
        heights[part] = value_of(objective(columns(points[part]), sample_ids[part]))[:, 0]
    return np.where(np.isfinite(heights), heights, -np.inf)


def derivatives_at(
    objective: Objective, points: Array, sample_ids: Array, moving: Sequence[int]
) -> tuple[Array, Array, Array]:
    """Height, gradient and Hessian. The height is -inf unless all three are finite."""
    height, gradient, hessian = (
        part[:, 0] for part in derivatives(objective(columns(points, moving), sample_ids), len(moving))
    )
    usable = np.isfinite(height + gradient.sum(axis=1) + hessian.sum(axis=(1, 2)))
    if usable.all():
        return height, gradient, hessian
    return (
        np.where(usable, height, -np.inf),
        np.where(usable[:, None], gradient, 0.0),
        np.where(usable[:, None, None], hessian, 0.0),
    )


def principal_axes(hessian: Array) -> tuple[Array, Array]:
    """Curvatures (positive at a maximum), smallest first, and their directions as columns."""
    if hessian.shape[1] == 1:
        return -hessian[:, 0], np.ones_like(hessian)
    curvatures, directions = np.linalg.eigh(-hessian)
    return curvatures, directions


def inverse_information(hessian: Array) -> Array:
    """The inverse of -hessian for each sample; NaN unless that is positive definite."""
    scale = 1 / np.sqrt(-np.einsum("bii->bi", hessian))
    outer = scale[:, :, None] * scale[:, None, :]
    correlation = -hessian * outer
    usable = np.isfinite(correlation).all(axis=(1, 2))
    roots, axes = np.linalg.eigh(np.where(usable[:, None, None], correlation, np.eye(hessian.shape[1])))
    inverse = (axes / roots[:, None, :]) @ axes.transpose(0, 2, 1) * outer
    return np.where((usable & (roots[:, 0] > 1e-14))[:, None, None], inverse, np.nan)


def ascend(
    objective: Objective,
    starts: Array,
    sample_ids: Array,
    *,
    moving: Sequence[int] | None = None,
    bound: Real = 700.0,
    iterations: int = 200,
    enough: float = 0.0,
    to_beat: Array | None = None,
) -> Ascent:
    """Maximise from each start in the `moving` coordinates, keeping all within +-`bound`.

    A candidate stops early once its expected gain is below `enough`. Given a value `to_beat` for each sample, it
    also stops once it cannot beat that, and lengthens its steps where the gradient decays towards a limit.
    """
    moving = list(range(starts.shape[1]) if moving is None else moving)
    points = np.clip(np.nan_to_num(starts), -bound, bound)
    heights, gradients, hessians = derivatives_at(objective, points, sample_ids, moving)
    converged = np.zeros(len(points), bool)
    radius, stretch, stalls = np.full(len(points), 2.0), np.ones(len(points)), np.zeros(len(points), int)
    active = np.flatnonzero(np.isfinite(heights))
    stopping = None if to_beat is None else EarlyStopping(sample_ids, to_beat)
    for _ in range(iterations):
        curvatures, directions = principal_axes(hessians[active])
        components = np.einsum("mij,mi->mj", directions, gradients[active])
        full = components / np.maximum(np.abs(curvatures), 1e-13)
        expected, length = (components * full).sum(axis=1) / 2, np.abs(full).max(axis=1)
        noise = 1e-12 + 4e-15 * np.abs(heights[active])
        curved = curvatures[:, 0] > 1e-7
        converged[active] = curved & (length < 1e-2) & (expected < 1e-8 + 100 * noise)
        arrived = curved & (length < 1e-5) & (expected < 1e-11 + noise)
        limit = radius[active, None]
        # Near the maximum only a decaying gradient needs longer steps, and the other directions would overshoot.
        lengthened = (expected[:, None] > 1.0) | (np.abs(full) > 0.2)
        along = np.clip(np.where(lengthened, full * stretch[active, None], full), -limit, limit)
        # At a saddle the gradient shows no way up, but the curvature does.
        saddle = (curvatures[:, 0] < -1e-3) & (expected < 1e-6)
        along[saddle, 0] = np.copysign(np.minimum(limit[saddle, 0], 0.1), components[saddle, 0])
        trial = points[active]
        trial[:, moving] += np.einsum("mij,mj->mi", directions, along)
        trial = np.clip(trial, -bound, bound)
        points[active[arrived]] = trial[arrived]
        going = ~arrived & (stalls[active] < 3) & (expected >= enough) & (radius[active] > 1e-14)
        if stopping is not None:
            going &= ~stopping.cannot_win(points, heights, active, expected, curvatures[:, 0] > 0)
        if not going.any():
            break
        active, trial, along, noise, expected = (a[going] for a in (active, trial, along, noise, expected))
        height, gradient, hessian = derivatives_at(objective, trial, sample_ids[active], moving)
        gain = height - heights[active]
        better = gain >= -noise
        rows = active[better]
        points[rows], heights[rows] = trial[better], height[better]
        gradients[rows], hessians[rows] = gradient[better], hessian[better]
        stalled = np.where(better, gain < 10 * noise, expected < 1e4 * noise)
        stalls[active] = np.where(stalled, stalls[active] + 1, np.where(better, 0, stalls[active]))
        size, plain = np.abs(along).max(axis=1), stretch[active] == 1
        grown = np.minimum(np.maximum(radius[active], 2 * size), _LONGEST_STEP)
        radius[active] = np.where(better, grown, np.where(plain, size / 4, radius[active]))
        # Where the objective is exponential, each step gains more than expected, and longer ones are safe.
        fading = (size > 0.2) & (stopping is not None)
        steep = better & (gain > np.where(plain, 1.2, 1.5) * expected) & ((expected > 1.0) | fading)
        stretch[active] = np.where(steep, 2 * stretch[active], 1.0)
    converged[converged] = _is_well_conditioned(hessians[converged])
    return Ascent(points, heights, converged)


def _is_well_conditioned(hessian: Array) -> Array:
    """Whether the standard errors of the coordinates are finite and moderate, whatever their sizes."""
    return np.asarray(np.all(np.einsum("bii->bi", inverse_information(hessian)) < _LARGEST_ERROR**2, axis=1))


def best_of(ascent: Ascent, sample_ids: Array, samples: int, needs_local_maximum: bool = False) -> Ascent:
    """Each sample's highest candidate. A converged one wins a near tie, or always if a local maximum is needed."""
    best = Ascent(
        np.full((samples, ascent.points.shape[1]), np.nan), np.full(samples, -np.inf), np.zeros(samples, bool)
    )
    order = np.lexsort((ascent.heights + 1e-8 * ascent.converged, ascent.converged & needs_local_maximum, sample_ids))
    last = order[np.r_[sample_ids[order][1:] != sample_ids[order][:-1], True]] if len(order) else order
    best[sample_ids[last]] = ascent[last]
    return best
