"""Where a profile likelihood falls to a given depth.

Following one peak is quick. Another peak may be higher there, so its answer is only a
proposal, for a global search to confirm.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import elementwise

from ...distributions.jets import Array, Num
from ...estimation import Estimates
from ...estimation.search.newton import ascend
from ...estimation.surface import Surface, bounds, held_on
from ...families.degeneracies import Limit
from .boundary import greatest_value
from .links import link_for

#: A crossing is found once the root of its deviance is this close to that of the cut-off.
CLOSE = 1e-7
_MOST_PROPOSALS = 4
#: (positions to hold, their samples) -> the global maxima there, and their deviances.
Measure = Callable[[dict[str, Array], Array], tuple[Estimates, Array]]


def excess_of(deviance: Array, level: float) -> Array:
    """How far past the cut-off a point lies, on a scale that is nearly linear in the parameter."""
    return np.asarray(np.sqrt(np.minimum(deviance, max(400, 10 * level))) - np.sqrt(level))


def roots_in(
    brackets: Array, known: Array, measure: Measure, name: str, sample_ids: Array, maxima: Array, level: float
) -> Array:
    """Each bracket is a position inside and one outside, whose excesses are `known`. `maxima` are the maxima."""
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
        roots[active] = follow(
            fit.take(missed), name, brackets[active], roots[active], maxima[sample_ids[active]], level
        )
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


def follow(seeds: Estimates, name: str, ends: Array, starts: Array, maxima: Array, level: float) -> Array:
    """For each seed, the position between its inner and outer `ends` where the deviance from `maxima` is `level`.

    The search begins at `starts`, on the peak and the submodel of the seed. It gives NaN where it does not converge.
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
        outward, roots = np.sign(ends[rows, 1] - ends[rows, 0]), np.full(len(rows), np.sqrt(level))

        def distance(points: Array, ids: Array, outward: Array = outward) -> Array:
            return np.asarray(outward[ids] * points[:, 0])

        furthest, converged = greatest_value(height, distance, points, maxima[rows], roots, CLOSE / 50)
        between = np.prod((outward * furthest)[:, None] - ends[rows], axis=1) <= 0
        found[rows] = np.where(converged & between, outward * furthest, np.nan)
    return found
