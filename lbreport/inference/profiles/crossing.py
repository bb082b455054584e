"""Where a profile likelihood falls to a given depth.

Following one peak (Venzon and Moolgavkar) is quick. Another peak may be higher there, so its answer is only a
proposal, for a global search to confirm.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import elementwise

from ...distributions.jets import Array, Num
from ...estimation import Estimates
from ...estimation.search.newton import Objective, ascend, inverse_information, slopes_at
from ...estimation.surface import Surface, bounds, held_on
from ...families.degeneracies import Limit
from .links import link_for

#: A crossing is found once the root of its deviance is this close to that of the cut-off.
CLOSE = 1e-7
_MOST_STEPS, _MOST_PROPOSALS = 8, 4
#: (positions to hold, their samples) -> the global maxima there, and their deviances.
Measure = Callable[[dict[str, Array], Array], tuple[Estimates, Array]]


def excess_of(deviance: Array, level: float) -> Array:
    """How far past the cut-off a point lies, on a scale that is nearly linear in the parameter."""
    return np.asarray(np.sqrt(np.minimum(deviance, 400)) - np.sqrt(level))


def roots_in(
    brackets: Array, known: Array, measure: Measure, name: str, sample_ids: Array, tops: Array, level: float
) -> Array:
    """Each bracket is a position inside and one outside, whose excesses are `known`. `tops` are the maxima."""
    roots, active = np.full(len(sample_ids), np.nan), np.arange(len(sample_ids))
    for _ in range(_MOST_PROPOSALS):
        low, high = known[active].T
        between = brackets[active, 0] + np.diff(brackets[active])[:, 0] * np.clip(low / (low - high), 0.1, 0.9)
        roots[active] = np.where(np.isnan(roots[active]), between, roots[active])
        fit, deviance = measure({name: roots[active]}, sample_ids[active])
        excess = excess_of(deviance, level)
        end = np.where(excess < 0, 0, 1)
        brackets[active, end], known[active, end] = roots[active], excess
        missed = np.flatnonzero(np.abs(excess) > CLOSE)
        if not len(active := active[missed]):
            return roots
        roots[active] = follow(fit.take(missed), name, brackets[active], roots[active], tops[sample_ids[active]], level)
    start, width = brackets[:, 0], np.diff(brackets)[:, 0]

    def excess_at(share: Array, index: Array) -> Array:
        index = index.astype(int)
        if np.all(share == 0) or np.all(share == 1):
            return np.asarray(known[index, int(share[0])])
        return excess_of(measure({name: start[index] + share * width[index]}, sample_ids[index])[1], level)

    # At a threshold or a jump no peak can be followed, and every step needs a search.
    tolerances = {"xatol": 1e-11, "fatol": CLOSE / 10}
    share = elementwise.find_root(excess_at, (0.0, 1.0), args=(active,), tolerances=tolerances, maxiter=60).x
    roots[active] = start[active] + share * width[active]
    return roots


def follow(seeds: Estimates, name: str, ends: Array, starts: Array, tops: Array, level: float) -> Array:
    """For each of `seeds`, the position between its two `ends` at which the deviance from `tops` is `level`.

    The search begins at `starts`, on the peak and the submodel of the seed. It gives NaN where it does not settle.
    """
    found, link = np.full(len(seeds), np.nan), link_for(seeds, name)
    for submodel, rows, values in seeds.by_submodel():
        if name not in values or submodel.family.has_moving_support:
            continue
        held = held_on(submodel, seeds.family, seeds.held_for(rows)) | {name: values[name]}
        surface, sample_ids = Surface(submodel.family, seeds.data.take(rows), held), np.arange(len(rows))

        def height(
            coordinates: Sequence[Num], sample_ids: Array, surface: Surface = surface, submodel: Limit = submodel
        ) -> Num:
            holding = held_on(submodel, seeds.family, {name: link.internal(coordinates[0])})
            return surface.height(coordinates[1:], sample_ids, holding)

        points = np.column_stack([starts[rows], surface.coordinates(values, sample_ids)])
        if surface.free:
            others, bound = range(1, points.shape[1]), np.r_[np.inf, bounds(surface)]
            points = ascend(height, points, sample_ids, moving=others, bound=bound, iterations=15, enough=0.02).points
        found[rows] = _settle(height, points, np.sort(ends[rows]), tops[rows], np.sqrt(level))
    return found


def _settle(height: Objective, points: Array, ends: Array, tops: Array, wanted: float) -> Array:
    """Newton's method for the root of the deviance in the first coordinate and the maximum in the rest, at once."""
    found, active = np.full(len(points), np.nan), np.arange(len(points))
    for _ in range(_MOST_STEPS):
        heights, gradient, hessian = slopes_at(height, points[active], active, range(points.shape[1]))
        inverse = inverse_information(hessian[:, 1:, 1:]) if points.shape[1] > 1 else hessian[:, 1:, 1:]
        correction, drift = (np.vecdot(inverse, part[:, None]) for part in (gradient[:, 1:], hessian[:, 1:, 0]))
        gain = np.vecdot(gradient[:, 1:], correction) / 2
        root = np.sqrt(2 * (tops[active] - heights - gain))
        slope = -(gradient[:, 0] + np.vecdot(hessian[:, 1:, 0], correction)) / root
        here = points[active, 0]
        step = np.clip(here + (wanted - root) / slope, *ends[active].T) - here
        points[active] += np.column_stack([step, np.clip(correction + drift * step[:, None], -2, 2)])
        # The error left after a step is about the square of that before it.
        settled = (np.abs(wanted - root) < 2e-5) & (gain < 1e-8) & np.isfinite(step)
        found[active[settled]] = points[active[settled], 0]
        active = active[~settled & (np.abs(step) > 0)]
        if not len(active):
            break
    return found
