"""A global search of the interior of a family, for any design.

It lays a grid over the chart, profiles the likelihood along each coordinate in which it can have
several maxima, and climbs from every peak of those profiles.
"""

from collections.abc import Sequence

import numpy as np

from ..distributions.jets import Array, value_of
from ..families.parameter import Values
from .chart import Chart
from .newton import Ascent, Objective, ascend, best_of, heights_at
from .soundness import only_sound
from .sums import cumulant

_SHAPES = np.array([-24, -18, -14, -11, -9, *np.arange(-7.5, 7.6, 0.75), 9, 11, 14, 18, 24])
_FEW_SHAPES = np.array([-14, -8, -5, -3, -1.5, 0, 1.5, 3, 5, 8, 14])
#: For generated families, whose tails cost more and whose moments need quadrature.
_NEAR_SHAPES = np.array([-10, -7, -5, *np.arange(-3.75, 3.8, 0.75), 5, 7, 10, 14])
_COARSE_SHAPES = np.array([-6, -3, -1.5, 0, 1.5, 3, 6])
_WIDE = np.unique([*np.arange(-48, 48.1, 3), *np.arange(-12, 12.1, 0.75)])
_STEPS = np.array([-13, -9, -6, -4, -2.5, -1.5, -0.7, 0, 0.7, 1.5, 2.5, 4, 6, 9, 13])
#: Large samples are searched on this many representative rows, then polished on all of them.
_THINNED = 1000
#: Without covariates they are pooled instead, into this many cells: to find starts, to climb, and to refine.
_FEW_CELLS, _CELLS, FINE_CELLS = 12, 32, 256
_SCATTERED = 768
_UNITS = np.arange(-3.0, 3.1)
_PEAKS = 3


def bounds(chart: Chart) -> Array:
    """How far each coordinate may go. A shape beyond e^40 is past what doubles can resolve."""
    wide = chart.family.custom or chart.scale is None
    generated = chart.family.param_names[-1:] if chart.family.root.recipe else ()
    return np.array([700.0 if wide or name in (chart.scale, *generated) else 40.0 for name in chart.free])


def search(chart: Chart, hint: Values | None = None) -> Ascent:
    samples = np.arange(len(chart.data))
    # Pooling sorts all the rows, which a plain sample's sufficient statistics do not repay if it is very large.
    rough = chart if chart.data.is_plain and chart.data.lower.shape[1] > 20_000 else chart.pooled(_CELLS)
    is_pooled = rough is not chart and all(rows.x.shape[1] <= 2 * _THINNED for rows in rough.data.groups.values())
    rough = rough if is_pooled else chart.thinned(_THINNED).pooled(_CELLS)
    # Along a profile of a three-parameter family the estimate is a good start, and the grid need only find rivals.
    coarse = hint is not None and len(chart.family.parameters) > 2 and bool(chart.held)
    points, owner = _starts(rough.pooled(_FEW_CELLS), _regression(rough), coarse)
    if hint is not None and set(chart.free) <= set(hint):
        points, owner = np.vstack([points, rough.coordinates(hint, samples)]), np.r_[owner, samples]
    found = _climb(rough, points, owner)
    if chart.family.custom or (chart.data.coefficients and chart.rugged and not _profiled_alone(chart)):
        # The first grid knew too little of where to look, so look again around what it found.
        best = np.nan_to_num(best_of(found, owner, len(samples)).points)
        more, more_owner = _around(rough, best) if chart.family.custom else _starts(rough, best)
        found, owner = _joined(found, _climb(rough, more, more_owner)), np.r_[owner, more_owner]
    if is_pooled:
        found, owner = _restored(chart, found, owner)
    elif rough is not chart:
        found, owner = _polished(chart, rough, found, owner)
    return best_of(found, owner, len(samples), chart.wants_summit)


def _climb(chart: Chart, starts: Array, owner: Array) -> Ascent:
    # A user's density pays for each step with quadrature, and is climbed twice.
    steps = 50 if chart.family.custom else 200
    found = ascend(chart.height, starts, owner, bound=bounds(chart), iterations=steps, marks=chart.to_beat)
    return only_sound(chart, found, owner, starts, bounds(chart))


def _joined(a: Ascent, b: Ascent) -> Ascent:
    return Ascent(np.vstack([a.points, b.points]), np.r_[a.heights, b.heights], np.r_[a.summit, b.summit])


def _polished(chart: Chart, rough: Chart, found: Ascent, owner: Array) -> tuple[Ascent, Array]:
    """Climb on the whole sample from each distinct point that the thinned one suggests."""
    keys = np.column_stack([owner, np.round(np.nan_to_num(found.heights, neginf=0), 3)])
    rows = np.unique(keys, axis=0, return_index=True)[1]
    starts = chart.coordinates(rough.at(found.points[rows], owner[rows]), owner[rows])
    return ascend(chart.height, starts, owner[rows], bound=bounds(chart), marks=chart.to_beat), owner[rows]


def _restored(chart: Chart, found: Ascent, owner: Array) -> tuple[Ascent, Array]:
    """Climb from each distinct point that pooled rows suggest: on finer pools, and then on every row."""
    fine = chart.pooled(FINE_CELLS)
    found, owner = _contenders(chart, found, owner)
    found = ascend(fine.height, found.points, owner, bound=bounds(chart), marks=fine.to_beat)
    if fine is chart:
        return found, owner
    found, owner = _contenders(chart, found, owner)
    # The fine pools have shown where each slope leads, and which points are beaten by more than they can be out.
    mark = -np.inf if fine.to_beat is None else fine.to_beat[owner]
    wanted = found.heights >= mark - 1 - 1e-5 * np.abs(mark)
    summits, slopes = np.flatnonzero(wanted & found.summit), np.flatnonzero(wanted & ~found.summit)
    if len(summits):
        found[summits] = ascend(chart.height, found.points[summits], owner[summits], bound=bounds(chart))
    found.heights[slopes] = heights_at(chart.height, found.points[slopes], owner[slopes])
    return found, owner


def _contenders(chart: Chart, found: Ascent, owner: Array) -> tuple[Ascent, Array]:
    """One of each distinct point that may yet prove the highest."""
    best = best_of(found, owner, len(chart.data)).heights[owner]
    near = (found.heights >= best - 2 - 0.01 * np.abs(best)) | (found.summit & chart.wants_summit)
    keys = np.column_stack([owner, np.round(np.nan_to_num(found.heights, neginf=0), 5), found.summit])[near]
    rows = np.flatnonzero(near)[np.unique(keys, axis=0, return_index=True)[1]]
    return found[rows], owner[rows]


def _profiled_alone(chart: Chart) -> list[str]:
    """The free parameter, if any, whose holding leaves a single peak. Its profile then shows them all."""
    return [] if chart.wants_summit else [name for name in chart.family.smooth_given if name in chart.free]


def _regression(chart: Chart) -> Array:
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


def _starts(chart: Chart, base: Array, coarse: bool = False) -> tuple[Array, Array]:
    """Points to climb from, and their samples. Coefficients stay at their values in `base`."""
    samples, axes = len(base), _family_axes(chart)
    if not axes:
        return base, np.arange(samples)
    if chart.family.custom:
        return _scattered(chart, base)
    grids = [_axis(chart, chart.free[i], len(axes)) for i in axes]
    grids, alone = [_coarser(grid) for grid in grids] if coarse else grids, _profiled_alone(chart)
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


def _around(chart: Chart, best: Array) -> tuple[Array, Array]:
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
