"""Early stopping of starts that cannot reach the global maximum. Most lead to a limit that is already fitted."""

from collections import deque

import numpy as np

from ...distributions.jets import Array

#: A start is assumed to gain at most this many times its expected gain, or its recent gain.
_SAFETY_FACTOR = 30.0
#: To beat a limit by less than this is to tie with it, and ties go to the limit.
_TIE = 1e-8
#: The recent gain is that over this many steps.
_STEPS = 3
#: The recent gain is used only beyond this coordinate, and this far below the best log-likelihood.
_FAR_OUT, _BEHIND = 5.0, 0.01


class EarlyStopping:
    """Compares each start with the others of its sample, and with a log-likelihood `to_beat`."""

    def __init__(self, sample_ids: Array, to_beat: Array) -> None:
        self.sample_ids, self.to_beat = sample_ids, to_beat + _TIE
        self._history: deque[Array] = deque(maxlen=2 * _STEPS + 1)

    def cannot_win(self, points: Array, heights: Array, active: Array, expected: Array, concave: Array) -> Array:
        """Call once a step, with every candidate's point and height. The rest describe the `active` ones."""
        best = self.to_beat.copy()
        np.maximum.at(best, self.sample_ids, heights)
        here = heights[active]
        gap = best[self.sample_ids[active]] - here
        lost = concave & (gap > _SAFETY_FACTOR * expected + _TIE * (best > self.to_beat)[self.sample_ids[active]])
        self._history.append(heights.copy())
        if len(self._history) > 2 * _STEPS:
            # On the way to a threshold the likelihood has near-kinks, where the quadratic model means nothing.
            first, middle = self._history[0][active], self._history[_STEPS][active]
            steady, far = here - middle < 1.1 * (middle - first), np.abs(points[active]).max(axis=1) > _FAR_OUT
            lost |= steady & far & (gap > _BEHIND + _SAFETY_FACTOR * (here - middle))
        return np.asarray(lost)
