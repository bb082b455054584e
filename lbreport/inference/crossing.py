"""Where a profile likelihood falls to a given depth, found by following one peak (Venzon and Moolgavkar).

Another peak may be higher there, so each answer is only a proposal for a global search to confirm.
"""

from collections.abc import Sequence

import numpy as np

from ..distributions.jets import Array, Num
from ..estimation import Estimates
from ..estimation.chart import Chart, bounds, held_on
from ..estimation.newton import Objective, ascend, inverse_information, slopes_at
from ..families.degeneracies import Limit
from .lines import line_for

_MOST_STEPS = 8


def follow(seeds: Estimates, name: str, ends: Array, starts: Array, tops: Array, level: float) -> Array:
    """For each of `seeds`, the position between its two `ends` at which the deviance from `tops` is `level`.

    The search begins at `starts`, on the peak and the face of the seed. It gives NaN where it does not settle.
    """
    found, line = np.full(len(seeds), np.nan), line_for(seeds, name)
    for face, rows, values in seeds.by_face():
        if name not in values or any(p.threshold or p.is_shift for p in face.family.parameters):
            continue
        held = held_on(face, seeds.family, seeds.held_for(rows)) | {name: values[name]}
        chart, owner = Chart(face.family, seeds.data.take(rows), held), np.arange(len(rows))

        def height(coordinates: Sequence[Num], owner: Array, chart: Chart = chart, face: Limit = face) -> Num:
            holding = held_on(face, seeds.family, {name: line.internal(coordinates[0])})
            return chart.height(coordinates[1:], owner, holding)

        points = np.column_stack([starts[rows], chart.coordinates(values, owner)])
        if chart.free:
            others, bound = range(1, points.shape[1]), np.r_[np.inf, bounds(chart)]
            points = ascend(height, points, owner, moving=others, bound=bound, iterations=15, enough=0.02).points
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
