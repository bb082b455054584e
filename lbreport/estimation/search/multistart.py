"""A global search of the interior of a family, for any design: on a few rows at first, and finally on all."""

from dataclasses import replace

import numpy as np

from ...designs.observations import gather
from ...designs.pooling import FINE_CELLS
from ...distributions.jets import Array, value_of
from ...families.parameter import Values
from ..likelihood import linear_predictor, loglike
from ..surface import Chart, bounds
from .newton import Ascent, ascend, best_of, heights_at
from .numerical_checks import only_sound
from .starts import grid_starts, least_squares, profiled_alone, starts_around

#: Large samples are searched on this many representative rows, then polished on all of them.
_THINNED = 1000
_LARGE, _HUGE = 20_000, 2_000_000
#: Without covariates they are pooled instead, into this many cells: to find starts, and to climb.
_FEW_CELLS, _CELLS = 12, 32
#: For each row, far more than pools get wrong.
_POOLING_ERROR = 0.005


def search(chart: Chart, hint: Values | None = None) -> Ascent:
    samples, (rough, is_pooled) = np.arange(len(chart.data)), _rough(chart)
    # Along a profile of a three-parameter family the estimate is a good start, and the grid need only find rivals.
    coarse = hint is not None and len(chart.family.parameters) > 2 and bool(chart.held)
    points, owner = _starts(rough, least_squares(rough), coarse)
    if hint is not None and set(chart.free) <= set(hint):
        points, owner = np.vstack([points, rough.coordinates(hint, samples)]), np.r_[owner, samples]
    found = _climb(rough, points, owner)
    if chart.family.custom or (chart.data.coefficients and chart.rugged and not profiled_alone(chart)):
        # The first grid knew too little of where to look, so look again around what it found.
        best = np.nan_to_num(best_of(found, owner, len(samples)).points)
        more, more_owner = starts_around(rough, best) if chart.family.custom else _starts(rough, best)
        found, owner = _joined(found, _climb(rough, more, more_owner)), np.r_[owner, more_owner]
    if is_pooled:
        found, owner = _restored(chart, found, owner)
    elif rough is not chart:
        found, owner = _polished(chart, rough, found, owner)
    return best_of(found, owner, len(samples), chart.wants_summit)


def _rough(chart: Chart) -> tuple[Chart, bool]:
    """The chart to search on first, and whether it is pooled, and so has the same coordinates."""
    data = chart.data
    width, is_shared = data.lower.shape[1], len(data) == 1 or data.original is not None
    # Pooling sorts all the rows. For a large plain sample that pays only if many fits share the pools.
    if not data.is_plain or width <= (_HUGE if is_shared else _LARGE):
        pooled = chart.pooled(_CELLS)
        if pooled is not chart and all(rows.x.shape[1] <= 2 * _THINNED for rows in pooled.data.groups.values()):
            return pooled, True
    return chart if _has_residuals(chart) and width <= _LARGE else chart.thinned(_THINNED).pooled(_CELLS), False


def _has_residuals(chart: Chart) -> bool:
    """Whether the grid holds the coefficients still, and dividing out their effect leaves rows of one law."""
    data, family = chart.data, chart.family
    regular = chart.criterion is loglike and data.design.selection.is_closed and not (family.custom or data.has_zeros)
    moves = bool(set(family.param_names) & set(chart.free))
    return data.exog is not None and regular and moves and not profiled_alone(chart)


def _starts(chart: Chart, base: Array, coarse: bool = False) -> tuple[Array, Array]:
    """Points to climb from, with the coefficients of `base`, and their samples."""
    if not _has_residuals(chart):
        return grid_starts(chart.pooled(_FEW_CELLS), base, coarse)
    data, samples = chart.data, np.arange(len(base))
    values = chart.at(base, samples)
    assert data.exog is not None
    effects = np.nan_to_num(value_of(linear_predictor(values, data.exog))).clip(-300, 300)
    residuals = replace(data.rescaled(np.exp(-effects)), exog=None, origin=None)
    alone = Chart(chart.family, residuals, chart.held)
    count = len(alone.free)
    points, owner = grid_starts(alone.pooled(_FEW_CELLS), base[:, :count], coarse)
    if chart.rugged and chart.scale not in chart.rugged:
        # Most starts share a peak, and it is far quicker to learn that on the residuals. But a law with two humps
        # can have further peaks in the coefficients, to which one of those starts may lead.
        found = _climb(alone.pooled(_CELLS), points, owner)
        rows = _distinct(found, owner, 5)
        points, owner = np.where(found.summit[rows, None], found.points[rows], points[rows]), owner[rows]
    if chart.scale is not None:
        # With weights, the two charts measure the scale from slightly different centres.
        gap = value_of(residuals.typical.mean_log - chart.level(values, samples))
        points[:, chart.free.index(chart.scale)] += gap[owner, 0]
    return np.hstack([points, base[owner, count:]]), owner


def _distinct(found: Ascent, owner: Array, digits: int) -> Array:
    """One candidate for each height that a sample reaches."""
    keys = np.column_stack([owner, np.round(np.nan_to_num(found.heights, neginf=0), digits), found.summit])
    return np.asarray(np.unique(keys, axis=0, return_index=True)[1])


def _climb(chart: Chart, starts: Array, owner: Array) -> Ascent:
    # A user's density pays for each step with quadrature, and is climbed twice.
    steps = 50 if chart.family.custom else 200
    found = ascend(chart.height, starts, owner, bound=bounds(chart), iterations=steps, marks=chart.to_beat)
    return only_sound(chart, found, owner, starts, bounds(chart))


def _joined(a: Ascent, b: Ascent) -> Ascent:
    return Ascent(np.vstack([a.points, b.points]), np.r_[a.heights, b.heights], np.r_[a.summit, b.summit])


def _polished(chart: Chart, rough: Chart, found: Ascent, owner: Array) -> tuple[Ascent, Array]:
    """Climb on the whole sample from each distinct point that the thinned one suggests."""
    rows = _distinct(found, owner, 3)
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
    rows = np.flatnonzero(found.heights >= mark - 1 - 1e-5 * np.abs(mark))
    on_pools, found.heights[rows] = found.heights[rows], heights_at(chart.height, found.points[rows], owner[rows])
    # Where they give a summit's height to ten digits, they give its place too.
    moved = rows[found.summit[rows] & ~(np.abs(found.heights[rows] - on_pools) < 1e-10 * np.abs(on_pools))]
    if len(moved):
        found[moved] = ascend(chart.height, found.points[moved], owner[moved], bound=bounds(chart))
    return found, owner


def _contenders(chart: Chart, found: Ascent, owner: Array) -> tuple[Ascent, Array]:
    """One of each distinct point that may yet prove the highest."""
    best = best_of(found, owner, len(chart.data)).heights[owner]
    size = gather(chart.data.typical.count, owner)[:, 0]
    near = (found.heights >= best - 2 - _POOLING_ERROR * size) | (found.summit & chart.wants_summit)
    rows = np.flatnonzero(near)[_distinct(found[near], owner[near], 5)]
    return found[rows], owner[rows]
