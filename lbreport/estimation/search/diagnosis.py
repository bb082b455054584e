"""What it means when the highest point found is neither a clear local maximum nor a declared limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...distributions.jets import Array, value_of
from ..surface import Surface, bounds
from .newton import ascend, derivatives_at, principal_axes
from .numerical_checks import is_redundant, is_sound

#: A change in log-likelihood smaller than _LEVEL is none, and one larger than _STEEP is a real rise.
_LEVEL, _STEEP = 1e-6, 1e-3
#: A coordinate within this of zero is at an ordinary value, not on its way to an edge.
_ORDINARY = 8.0


@dataclass(frozen=True)
class Diagnosis:
    """maximum: weakly identified, but true. ridge: flat. plateau: rises to a finite limit. unbounded: keeps rising.

    `directions` gives, for each parameter involved, the sign in which it moves.
    """

    kind: Literal["maximum", "ridge", "plateau", "unbounded"]
    directions: dict[str, float]


def diagnose(surface: Surface, point: Array, height: float) -> tuple[Diagnosis, Array]:
    """Follow the flattest direction both ways from `point`, re-maximising across it.

    Also gives the furthest point along a plateau at which the likelihood can still be computed.
    """
    _, gradient, hessian = derivatives_at(surface.height, point[None], np.zeros(1, int), range(len(point)))
    curvatures, directions = principal_axes(hessian)
    direction = directions[0, :, np.argmin(np.abs(curvatures[0]))]
    lead = int(np.argmax(np.abs(direction)))
    direction = direction / direction[lead] * (1 if point[lead] >= 0 else -1)
    slope = gradient[0] @ direction
    line = _Line(surface, point, height, direction * (np.sign(slope) if abs(slope) > _STEEP / 10 else 1), lead)
    if surface.family.custom and not is_redundant(surface.family, surface.free):
        return _by_heights_alone(line), point
    distances = np.array([3.0, 0.5, -0.5, -3.0, -max(abs(point[lead]) - 1, 6.0), -abs(point[lead]) - 6, 12, 30])
    change, trials = line.probe(distances)
    level, moved = np.abs(change) < _LEVEL, line.movements(trials[3])
    one_sided = not surface.family.custom and level[[0, 6]].all() and not level[4:6].all()
    if not one_sided and (level[:5].all() or (level[1:3].all() and abs(point[lead]) < _ORDINARY)):
        return Diagnosis("ridge", moved), point
    if np.any(change[:5] > _STEEP) or abs(slope) > _STEEP:
        # Far out the gradient is noise, and the heights tell the direction better.
        backwards = (
            -np.inf < change[0] < -_STEEP and abs(point[lead]) > _ORDINARY and line.direction[lead] * point[lead] < 0
        )
        moved = {name: -sign for name, sign in moved.items()} if backwards else moved
        return Diagnosis("unbounded", moved), point
    if -np.inf < change[0] < -_LEVEL and change[3] < -_LEVEL:
        return Diagnosis("maximum", {}), point
    return Diagnosis("plateau", moved), next((trials[i] for i in (7, 6, 0) if level[i]), point)


@dataclass(frozen=True)
class _Line:
    surface: Surface
    point: Array
    height: float
    direction: Array
    lead: int

    def probe(self, distances: Array) -> tuple[Array, Array]:
        """The change in height at each distance, -inf where it cannot be computed; and the points."""
        surface, sample_ids = self.surface, np.zeros(len(distances), int)
        points = self.point + distances[:, None] * self.direction
        others = [i for i in range(len(self.point)) if i != self.lead]
        if others:
            steps = 30 if surface.family.custom else 200
            found = ascend(
                surface.height, points, sample_ids, moving=others, bound=bounds(surface) + 5, iterations=steps
            )
            points, heights = found.points, found.heights
        else:
            heights = derivatives_at(surface.height, points, sample_ids, [self.lead])[0]
        if surface.family.custom:
            heights = np.where(is_sound(surface, points, sample_ids), heights, -np.inf)
        return heights - self.height, points

    def movements(self, behind: Array) -> dict[str, float]:
        """The sign in which each parameter involved moves, coming from `behind`."""
        surface = self.surface
        here, there = (surface.at(point[None], np.zeros(1, int)) for point in (self.point, behind))
        moved = {}
        for name in surface.free:
            a, b = float(np.ravel(value_of(here[name]))[0]), float(np.ravel(value_of(there[name]))[0])
            logged = name in surface.family.param_names and surface.family.parameter(name).logged
            # The scale's coordinate is the law's centre, which a shape alone can move.
            leads = name == surface.free[self.lead] and name != surface.scale
            if leads or abs(a - b) > 0.2 * (1 if logged else max(abs(a), abs(b))):
                moved[name] = float(np.sign(a - b) or np.sign(self.direction[self.lead]))
        return moved or {surface.free[self.lead]: float(np.sign(self.direction[self.lead]))}


def _by_heights_alone(line: _Line) -> Diagnosis:
    """For a user's family, whose limits are not declared and whose derivatives are noisy far out."""
    distances = np.outer([0.5, 3, 6, 12, 25, 50, 100], [-1.0, 1.0])
    change, points = line.probe(distances.ravel())
    change = change.reshape(distances.shape)
    falls = np.flatnonzero((change < -100 * _LEVEL) & np.isfinite(change))
    if np.any(change[:2] > _STEEP):
        behind = 1 - int(change[:2].max(axis=0).argmax())
    elif len(falls):
        behind = falls[0] % 2
    else:
        return Diagnosis("ridge", line.movements(points[2]))
    moved, ahead = line.movements(points[2 + behind]), change[:2, 1 - behind]
    still_steep = -np.inf < change[0, behind] < -1e4 * _LEVEL
    if ahead.max() > _STEEP or (ahead.max() == -np.inf and still_steep):
        return Diagnosis("unbounded", moved)
    if np.any((ahead < -100 * _LEVEL) & np.isfinite(ahead)):
        return Diagnosis("maximum", {})
    return Diagnosis("plateau", moved)
