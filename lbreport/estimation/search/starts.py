"""Where to start climbing.

A grid is laid over the chart, and the likelihood profiled along each coordinate in which it can have several maxima.
Every peak of those profiles is a start.
"""

from collections.abc import Sequence

import numpy as np

from ...distributions.jets import Array, value_of
from ..sums import cumulant
from ..surface import Chart, bounds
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


def profiled_alone(chart: Chart) -> list[str]:
    """The free parameter, if any, whose holding leaves a single peak. Its profile then shows them all."""
    return [] if chart.wants_summit else [name for name in chart.family.smooth_given if name in chart.free]


def least_squares(chart: Chart) -> Array:
    """A point for each sample with the coefficients at their least-squares values."""
    point = np.zeros((len(chart.data), len(chart.free)))
    if chart.data.exog is not None:
        means, spreads = chart.covariates
        standard = (chart.data.exog - means[:, None]) / spreads[:, None]
        slopes = (np.linalg.pinv(standard) @ chart.data.typical.deviations[..., None])[..., 0]
        for j, name in enumerate(chart.data.coefficients):
            if name in chart.free:
                point[:, chart.free.index(name)] = slopes[:, j]
    return point


def _family_axes(chart: Chart) -> list[int]:
    return [i for i, name in enumerate(chart.free) if name in chart.family.param_names]


def _axis(chart: Chart, name: str, dimensions: int) -> Array:
    """The values to try for one coordinate: a row for each sample, or one for all."""
    rugged = name in chart.rugged
    if name != chart.scale:
        if chart.scale is None and dimensions == 1:
            return _WIDE[None]
        if chart.family.root.recipe is not None and dimensions > 1:
            return (_NEAR_SHAPES if rugged and chart.family.population is None else _COARSE_SHAPES)[None]
        return (_SHAPES if (rugged or chart.scale is None) and dimensions < 4 else _FEW_SHAPES)[None]
    rows = chart.data.typical
    spread = np.sqrt(rows.log_variance)
    if dimensions == 1:
        log_mean = cumulant(rows, np.arange(len(chart.data)), 1.0)
        around_mean = log_mean + np.linspace(-3, 3, 25 if rugged else 5)
        return np.sort(np.hstack([value_of(around_mean), spread * np.array([-2.1, -0.1, 2.1])]), axis=1)
    count = 13 if rugged and dimensions == 2 else 7 if rugged else 3
    return np.asarray(spread * np.linspace(-1, 1, count) * (2.4 if rugged else 1.0))


def grid_starts(chart: Chart, base: Array, coarse: bool = False) -> tuple[Array, Array]:
    """Points to climb from, and their samples. Coefficients stay at their values in `base`."""
    samples, axes = len(base), _family_axes(chart)
    if not axes:
        return base, np.arange(samples)
    if chart.family.custom:
        return _scattered(chart, base)
    grids = [_axis(chart, chart.free[i], len(axes)) for i in axes]
    grids, alone = [_coarser(grid) for grid in grids] if coarse else grids, profiled_alone(chart)
    rugged = [place for place, i in enumerate(axes) if chart.free[i] in (alone or chart.rugged)]
    if len(axes) == 1 or not rugged:
        points, heights = _grid(chart, base, axes, grids)
        return peaks(points, heights) if len(axes) == 1 else _highest(points, heights, 1 if chart.scale else _PEAKS)
    found, whole = [], None if len(axes) > 2 else _grid(chart, base, axes, grids)
    for place in rugged:
        # Off its own axis a profile's grid only supplies starts, so in three dimensions it can be coarse.
        own = grids if whole else [g if j == place else _coarser(g) for j, g in enumerate(grids)]
        points, heights = whole or _grid(chart, base, axes, own)
        shape = tuple(grid.shape[1] for grid in own)
        slices = np.moveaxis(np.arange(heights.shape[1]).reshape(shape), place, 0).reshape(shape[place], -1)
        best = slices[np.arange(shape[place]), heights[:, slices].argmax(axis=2)]
        ridge = np.take_along_axis(points, best[..., None], axis=1)
        moving = range(len(chart.free)) if alone else axes
        found.append(_profile_peaks(chart, ridge, [i for i in moving if i != axes[place]]))
    return np.vstack([points for points, _ in found]), np.concatenate([owner for _, owner in found])


def _coarser(grid: Array) -> Array:
    """Every second or third value, the middle one among them."""
    step = 3 if grid.shape[1] > 20 else 2 if grid.shape[1] > 6 else 1
    return grid[:, grid.shape[1] // 2 % step :: step]


def _grid(chart: Chart, base: Array, axes: list[int], grids: list[Array]) -> tuple[Array, Array]:
    index = np.indices([grid.shape[1] for grid in grids]).reshape(len(axes), -1)
    points = np.repeat(base[:, None], index.shape[1], axis=1)
    for i, grid, column in zip(axes, grids, index, strict=True):
        points[..., i] = grid[:, column]
    return points, _grid_heights(chart.height, points)


def _grid_heights(objective: Objective, points: Array) -> Array:
    samples, count, dimensions = points.shape
    owner = np.repeat(np.arange(samples), count)
    return heights_at(objective, points.reshape(-1, dimensions), owner).reshape(samples, count)


def _profile_peaks(chart: Chart, ridge: Array, moving: Sequence[int]) -> tuple[Array, Array]:
    samples, count, dimensions = ridge.shape
    if not moving:
        return peaks(ridge, _grid_heights(chart.height, ridge))
    owner = np.repeat(np.arange(samples), count)
    profile = ascend(
        chart.height,
        ridge.reshape(-1, dimensions),
        owner,
        moving=moving,
        bound=bounds(chart),
        iterations=12,
        enough=1e-7,
        marks=chart.to_beat,
    )
    return peaks(profile.points.reshape(ridge.shape), profile.heights.reshape(samples, count), neighbours=True)


def peaks(points: Array, heights: Array, neighbours: bool = False) -> tuple[Array, Array]:
    """The highest local maxima along a line of points for each sample.

    With `neighbours`, also the points on either side of the highest, in case two maxima share it.
    """
    padded = np.pad(heights, ((0, 0), (1, 1)), constant_values=-np.inf)
    local = (heights >= padded[:, :-2]) & (heights > padded[:, 2:])
    # Ripples of rounding on a plateau must not crowd out a real peak.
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
    owner, place = np.nonzero(usable)
    return points[owner, best[owner, place]], owner


def _scattered(chart: Chart, base: Array) -> tuple[Array, Array]:
    """Starts for a family that declares no units: each parameter as any power of the data's scale."""
    axes, rng = _family_axes(chart), np.random.default_rng(0)
    count = _SCATTERED * len(axes) // 2
    unit = rng.choice([0.0, 0.0, 0.0, 0.0, 1.0, 1.0, -1.0, -1.0, 2.0, -2.0], (count, len(axes)))
    jitter = rng.standard_normal((count, len(axes))) * rng.choice([0.7, 2.0], (count, 1))
    level = chart.data.typical.mean_log[..., None]
    points = np.repeat(base[:, None], count, axis=1)
    points[..., axes] = unit * level + jitter
    for place, i in enumerate(axes):
        parameter = chart.family.parameter(chart.free[i])
        if parameter.lower == -np.inf:
            # It may be a location of log x, or of x itself, and of either sign.
            as_log = np.arcsinh(unit[:, place] * level[..., 0] + jitter[:, place])
            as_size = rng.choice([-1, 1, 1], count) * np.arcsinh(np.exp(points[..., i]))
            points[..., i] = np.where(np.arange(count) % 2, as_log, as_size)
    few = chart.thinned(100)
    heights = _grid_heights(few.height, points)
    # One start for each guess at the units, or a plateau that many guesses reach would take them all.
    guess = np.unique(unit, axis=0, return_inverse=True)[1].ravel()
    for group in (np.flatnonzero(guess == index) for index in range(guess.max() + 1)):
        some = heights[:, group]
        heights[:, group] = np.where(some == some.max(axis=1, keepdims=True), some, -np.inf)
    starts, owner = _highest(points, heights, 4 * len(axes))
    if chart.family.start is not None:
        samples = np.arange(len(base))
        guesses = [chart.family.start(x) for x in chart.data.typical.x]
        values = chart.at(base, samples)
        for name in set(guesses[0]) & set(chart.free):
            values[name] = np.array([[float(guess[name])] for guess in guesses])
        starts, owner = np.vstack([starts, chart.coordinates(values, samples)]), np.r_[owner, samples]
    return starts, owner


def starts_around(chart: Chart, best: Array) -> tuple[Array, Array]:
    """Peaks of the profile along each coordinate, around the best point so far and at each power of the unit."""
    axes = _family_axes(chart)
    found = [(best, np.arange(len(best)))]
    level = np.broadcast_to(chart.data.typical.mean_log, (len(best), 1))
    by_unit = (level[..., None] * _UNITS[:, None] + [-1.7, 1.3]).reshape(len(best), -1)
    for i in axes:
        places = np.sort(np.hstack([np.clip(best[:, i : i + 1], -30, 30) + _STEPS, by_unit]), axis=1)
        ridge = np.repeat(best[:, None], places.shape[1], axis=1)
        ridge[..., i] = places
        found.append(_profile_peaks(chart, ridge, [j for j in axes if j != i]))
    return np.vstack([points for points, _ in found]), np.concatenate([owner for _, owner in found])
