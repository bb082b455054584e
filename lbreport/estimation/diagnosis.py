"""What it means when the highest point found is no summit and no declared limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..distributions.jets import Array
from .chart import Chart
from .newton import ascend, principal_axes, slopes_at
from .search import bounds

_LEVEL = 1e-6


@dataclass(frozen=True)
class Diagnosis:
    """summit: a faint but true maximum. ridge: flat. plateau: rises to a finite limit. slope: keeps rising.

    `directions` gives, for each parameter involved, the sign in which it moves.
    """

    kind: Literal["summit", "ridge", "plateau", "slope"]
    directions: dict[str, float]


def diagnose(chart: Chart, point: Array, height: float) -> Diagnosis:
    """Follow the flattest direction both ways from `point`, re-maximising across it."""
    owner, axes = np.zeros(1, int), list(range(len(chart.free)))
    _, gradient, hessian = slopes_at(chart.height, point[None], owner, axes)
    curvatures, directions = principal_axes(hessian)
    direction = directions[0, :, np.argmin(np.abs(curvatures[0]))]
    lead = int(np.argmax(np.abs(direction)))
    direction = direction / direction[lead] * (1 if point[lead] >= 0 else -1)
    if abs(gradient[0] @ direction) > 1e-4:
        direction = direction * np.sign(gradient[0] @ direction)
    distances = np.array([3.0, 0.5, -0.5, -3.0, -max(abs(point[lead]) - 1, 6.0)])
    trials, owners = point + distances[:, None] * direction, np.zeros(len(distances), int)
    others = [i for i in axes if i != lead]
    if others:
        probes = ascend(chart.height, trials, owners, moving=others, bound=bounds(chart) + 5)
        trials, heights = probes.points, probes.heights
    else:
        heights = slopes_at(chart.height, trials, owners, axes)[0]
    change = heights - height
    here, there = chart.at(point[None], owner), chart.at(trials[3:4], owner)
    moved = {}
    for name in chart.free:
        a, b = float(np.ravel(here[name])[0]), float(np.ravel(there[name])[0])
        logged = name in chart.family.param_names and chart.family.parameter(name).logged
        if name == chart.free[lead] or abs(a - b) > 0.2 * (1 if logged else max(abs(a), abs(b))):
            moved[name] = float(np.sign(a - b) or np.sign(direction[lead]))
    level = np.abs(change) < _LEVEL
    if level.all() or (level[1:3].all() and abs(point[lead]) < 8):
        return Diagnosis("ridge", moved)
    if np.any(change > 1e3 * _LEVEL) or abs(gradient[0] @ direction) > 1e-3:
        return Diagnosis("slope", moved)
    if -np.inf < change[0] < -_LEVEL and change[3] < -_LEVEL:
        return Diagnosis("summit", {})
    return Diagnosis("plateau", moved)
