"""Starting points for Newton's method.

A grid is laid over the surface, and the likelihood profiled along each coordinate in which it can have several maxima.
Every peak of those profiles is a start.
"""

from collections.abc import Sequence

import numpy as np

from ...distributions.jets import Array, value_of
from ...shortcuts import Shortcut
from ..sums import cumulant
from ..surface import Surface, bounds
from .newton import Objective, ascend, heights_at

_SHAPES = np.array([-24, -18, -14, -11, -9, *np.arange(-7.5, 7.6, 0.75), 9, 11, 14, 18, 24])
_FEW_SHAPES = np.array([-14, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 14])
#: For generated families, whose tails cost more and whose moments need quadrature.
_NEAR_SHAPES = np.array([-10, -7, -5, *np.arange(-3.75, 3.8, 0.75), 5, 7, 10, 14])
_COARSE_SHAPES = np.array([-6, -3, -1.5, 0, 1.5, 3, 6])
_WIDE = np.unique([*np.arange(-48, 48.1, 3), *np.arange(-12, 12.1, 0.75)])
_STEPS = np.array([-13, -9, -6, -4, -2.5, -1.5, -0.7, 0, 0.7, 1.5, 2.5, 4, 6, 9, 13])
_SCATTERED = 768
_UNITS = np.arange(-3.0, 3.1)
_PEAKS = 3


def profiled_alone(surface: Surface) -> list[str]:
    """The free parameter, if any, whose holding leaves a single peak. Its profile then shows them all."""
    return [] if surface.needs_local_maximum else [name for name in surface.family.smooth_given if name in surface.free]


def least_squares(surface: Surface) -> Array:
    """A point for each sample with the coefficients at their least-squares values."""
    point = np.zeros((len(surface.data), len(surface.free)))
    if surface.data.exog is not None:
        means, spreads = surface.data.covariate_scales
        standard = (surface.data.exog - means[:, None]) / spreads[:, None]
        slopes = (np.linalg.pinv(standard) @ surface.data.typical.deviations[..., None])[..., 0]
        for j, name in enumerate(surface.data.coefficients):
            if name in surface.free:
                point[:, surface.free.index(name)] = slopes[:, j]
    return point


def _family_axes(surface: Surface) -> list[int]:
    return [i for i, name in enumerate(surface.free) if name in surface.family.param_names]


def _axis(surface: Surface, name: str, dimensions: int) -> Array:
    """The values to try for one coordinate: a row for each sample, or one for all."""
    multimodal = name in surface.multimodal
    if name != surface.scale:
        if surface.scale is None and dimensions == 1:
            return _WIDE[None]
        if surface.family.root.recipe is not None and dimensions > 1:
            return (_NEAR_SHAPES if multimodal and surface.family.population is None else _COARSE_SHAPES)[None]
        return (_SHAPES if (multimodal or surface.scale is None) and dimensions < 4 else _FEW_SHAPES)[None]
    rows = surface.data.typical
    spread = np.sqrt(rows.log_variance)
    if dimensions == 1:
        log_mean = cumulant(rows, np.arange(len(surface.data)), 1.0)
        around_mean = log_mean + np.linspace(-3, 3, 25 if multimodal else 5)
        return np.sort(np.hstack([value_of(around_mean), spread * np.array([-2.1, -0.1, 2.1])]), axis=1)
    count = 13 if multimodal and dimensions == 2 else 7 if multimodal else 3
    return np.asarray(spread * np.linspace(-1, 1, count) * (2.4 if multimodal else 1.0))


def grid_starts(surface: Surface, base: Array, coarse: bool = False) -> tuple[Array, Array]:
    """Starting points, and their samples. Coefficients stay at their values in `base`."""
    samples, axes = len(base), _family_axes(surface)
    if not axes:
        return base, np.arange(samples)
    if surface.family.custom:
        return _scattered(surface, base)
    grids = [_axis(surface, surface.free[i], len(axes)) for i in axes]
    grids, alone = [_coarser(grid) for grid in grids] if coarse else grids, profiled_alone(surface)
    multimodal = [place for place, i in enumerate(axes) if surface.free[i] in (alone or surface.multimodal)]
    if len(axes) == 1 or not multimodal:
        points, heights = _grid(surface, base, axes, grids)
        return peaks(points, heights) if len(axes) == 1 else _highest(points, heights, 1 if surface.scale else _PEAKS)
    found, whole = [], None if len(axes) > 2 else _grid(surface, base, axes, grids)
    for place in multimodal:
        # Off its own axis a profile's grid only supplies starts, so in three dimensions it can be coarse.
        own = grids if whole else [g if j == place else _coarser(g) for j, g in enumerate(grids)]
        points, heights = whole or _grid(surface, base, axes, own)
        shape = tuple(grid.shape[1] for grid in own)
        slices = np.moveaxis(np.arange(heights.shape[1]).reshape(shape), place, 0).reshape(shape[place], -1)
        best = slices[np.arange(shape[place]), heights[:, slices].argmax(axis=2)]
        ridge = np.take_along_axis(points, best[..., None], axis=1)
        moving = range(len(surface.free)) if alone else axes
        found.append(_profile_peaks(surface, ridge, [i for i in moving if i != axes[place]]))
    return np.vstack([points for points, _ in found]), np.concatenate([sample_ids for _, sample_ids in found])


def _coarser(grid: Array) -> Array:
    """Every second or third value, the middle one among them."""
    step = 3 if grid.shape[1] > 20 else 2 if grid.shape[1] > 6 else 1
    return grid[:, grid.shape[1] // 2 % step :: step]


def _grid(surface: Surface, base: Array, axes: list[int], grids: list[Array]) -> tuple[Array, Array]:
    index = np.indices([grid.shape[1] for grid in grids]).reshape(len(axes), -1)
    points = np.repeat(base[:, None], index.shape[1], axis=1)
    for i, grid, column in zip(axes, grids, index, strict=True):
        points[..., i] = grid[:, column]
    return points, _grid_heights(surface.height, points)


def _grid_heights(objective: Objective, points: Array) -> Array:
    samples, count, dimensions = points.shape
    sample_ids = np.repeat(np.arange(samples), count)
    return heights_at(objective, points.reshape(-1, dimensions), sample_ids).reshape(samples, count)


def _profile_peaks(surface: Surface, ridge: Array, moving: Sequence[int]) -> tuple[Array, Array]:
    samples, count, dimensions = ridge.shape
    if not moving:
        return peaks(ridge, _grid_heights(surface.height, ridge))
    sample_ids = np.repeat(np.arange(samples), count)
    profile = ascend(
        surface.height,
        ridge.reshape(-1, dimensions),
        sample_ids,
        moving=moving,
        bound=bounds(surface),
        iterations=12,
        enough=1e-7,
        to_beat=surface.to_beat,
    )
    return peaks(profile.points.reshape(ridge.shape), profile.heights.reshape(samples, count), neighbours=True)


def peaks(points: Array, heights: Array, neighbours: bool = False) -> tuple[Array, Array]:
    """The highest local maxima along a line of points for each sample.

    With `neighbours`, also the points on either side of the highest, in case two maxima share it.
    """
    padded = np.pad(heights, ((0, 0), (1, 1)), constant_values=-np.inf)
    local = (heights >= padded[:, :-2]) & (heights > padded[:, 2:])
    # Rounding noise on a plateau must not crowd out a real peak.
    rise = heights - np.minimum(padded[:, :-2], padded[:, 2:])
    highest = heights == heights.max(axis=1, keepdims=True)
    highest &= np.cumsum(highest, axis=1) == 1
    wanted = highest | (local & (rise > 1e-6))
    if neighbours:
        wanted[:, 1:] |= highest[:, :-1]
        wanted[:, :-1] |= highest[:, 1:]
    return _highest(points, np.where(wanted, heights, -np.inf), _PEAKS + 2 * neighbours)


def _highest(points: Array, heights: Array, count: int) -> tuple[Array, Array]:
    best = np.argsort(-heights, axis=1, kind="stable")[:, :count]
    usable = np.isfinite(np.take_along_axis(heights, best, axis=1))
    usable[:, 0] = True
    sample_ids, place = np.nonzero(usable)
    return points[sample_ids, best[sample_ids, place]], sample_ids


def _scattered(surface: Surface, base: Array) -> tuple[Array, Array]:
    """Starts for a family that declares no units: each parameter as any power of the data's scale."""
    axes, rng = _family_axes(surface), np.random.default_rng(0)
    count = _SCATTERED * len(axes) // 2
    unit = rng.choice([0.0, 0.0, 0.0, 0.0, 1.0, 1.0, -1.0, -1.0, 2.0, -2.0], (count, len(axes)))
    jitter = rng.standard_normal((count, len(axes))) * rng.choice([0.7, 2.0], (count, 1))
    level = surface.data.typical.mean_log[..., None]
    points = np.repeat(base[:, None], count, axis=1)
    points[..., axes] = unit * level + jitter
    for place, i in enumerate(axes):
        parameter = surface.family.parameter(surface.free[i])
        if parameter.lower == -np.inf:
            # It may be a location of log x, or of x itself, and of either sign.
            as_log = np.arcsinh(unit[:, place] * level[..., 0] + jitter[:, place])
            as_size = rng.choice([-1, 1, 1], count) * np.arcsinh(np.exp(points[..., i]))
            points[..., i] = np.where(np.arange(count) % 2, as_log, as_size)
    few = surface.thinned(100) if Shortcut.THINNED_STARTS.applies(surface.data.width) else surface
    heights = _grid_heights(few.height, points)
    # One start for each guess at the units, or a plateau that many guesses reach would take them all.
    guess = np.unique(unit, axis=0, return_inverse=True)[1].ravel()
    for group in (np.flatnonzero(guess == index) for index in range(guess.max() + 1)):
        some = heights[:, group]
        heights[:, group] = np.where(some == some.max(axis=1, keepdims=True), some, -np.inf)
    starts, sample_ids = _highest(points, heights, 4 * len(axes))
    if surface.family.start is not None:
        samples = np.arange(len(base))
        guesses = [surface.family.start(x) for x in surface.data.typical.x]
        values = surface.at(base, samples)
        for name in set(guesses[0]) & set(surface.free):
            values[name] = np.array([[float(guess[name])] for guess in guesses])
        starts, sample_ids = np.vstack([starts, surface.coordinates(values, samples)]), np.r_[sample_ids, samples]
    return starts, sample_ids


def starts_around(surface: Surface, best: Array) -> tuple[Array, Array]:
    """Peaks of the profile along each coordinate, around the best point so far and at each power of the unit."""
    axes = _family_axes(surface)
    found = [(best, np.arange(len(best)))]
    level = np.broadcast_to(surface.data.typical.mean_log, (len(best), 1))
    by_unit = (level[..., None] * _UNITS[:, None] + [-1.7, 1.3]).reshape(len(best), -1)
    for i in axes:
        places = np.sort(np.hstack([np.clip(best[:, i : i + 1], -30, 30) + _STEPS, by_unit]), axis=1)
        ridge = np.repeat(best[:, None], places.shape[1], axis=1)
        ridge[..., i] = places
        found.append(_profile_peaks(surface, ridge, [j for j in axes if j != i]))
    return np.vstack([points for points, _ in found]), np.concatenate([sample_ids for _, sample_ids in found])
