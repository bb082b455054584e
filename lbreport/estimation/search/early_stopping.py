"""Calling off climbs that cannot win. Most lead to a limit whose height is already known."""

from collections import deque

import numpy as np

from ...distributions.jets import Array

#: A climb is credited with this many times the gain that it promises, or that it has lately made.
_CREDIT = 30.0
#: To beat a limit by less than this is to tie with it, and ties go to the limit.
_TIE = 1e-8
#: A climb's pace is its gain over this many steps.
_STEPS = 3
#: Only beyond this coordinate, and this far behind, is a climb judged by its pace.
_FAR_OUT, _BEHIND = 5.0, 0.01


class EarlyStopping:
    """The climbs of each sample against each other, and against its mark: the height of its best limit, say."""

    def __init__(self, sample_ids: Array, to_beat: Array) -> None:
        self.sample_ids, self.to_beat = sample_ids, to_beat + _TIE
        self._history: deque[Array] = deque(maxlen=2 * _STEPS + 1)

    def cannot_win(self, points: Array, heights: Array, active: Array, promise: Array, concave: Array) -> Array:
        """Call once a step, with every candidate's point and height. The rest describe the `active` ones."""
        best = self.to_beat.copy()
        np.maximum.at(best, self.sample_ids, heights)
        here = heights[active]
        gap = best[self.sample_ids[active]] - here
        lost = concave & (gap > _CREDIT * promise + _TIE * (best > self.to_beat)[self.sample_ids[active]])
        self._history.append(heights.copy())
        if len(self._history) > 2 * _STEPS:
            # On the way to a threshold the likelihood has near-kinks, and its promises mean nothing.
            first, middle = self._history[0][active], self._history[_STEPS][active]
            steady, far = here - middle < 1.1 * (middle - first), np.abs(points[active]).max(axis=1) > _FAR_OUT
            lost |= steady & far & (gap > _BEHIND + _CREDIT * (here - middle))
        return np.asarray(lost)
