"""The grid on which values were recorded, and replicates recorded on the same grid."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from ...designs import Observations
from ...distributions.jets import Array
from ...errors import DataError
from .schemes import Scheme

#: Rounding adds about n (step / spread)^2 / 14 to the Anderson-Darling statistic. Below this it cannot show.
_VISIBLE = 0.05
#: A value is on a grid if it is within this share of a step, which allows for a conversion of units that was rounded.
_SLACK = 0.02
_FINEST_DIVISION = 10


@dataclass(frozen=True)
class Grid:
    """Values are recorded as `origin` plus a whole number of steps."""

    step: float
    origin: float

    def record(self, x: Array, floor: Array | float = 0.0, at_floor: bool = False) -> Array:
        """The nearest point of the grid above `floor`, or at it if values there can be in the data."""
        first = np.floor((floor - self.origin) / self.step + (-_SLACK if at_floor else _SLACK)) + 1
        points = self.origin + self.step * np.maximum(np.round((x - self.origin) / self.step), first)
        return np.where(points < floor + _SLACK * self.step, floor, points)


def check_resolution(resolution: object) -> None:
    if resolution is not None and not (isinstance(resolution, Real) and 0 <= float(resolution) < np.inf):
        raise DataError(
            f"resolution is the step to which values were rounded, such as 0.1, or 0 for none; not {resolution!r}."
        )


def find_grid(data: Observations, resolution: float | None = None) -> Grid | None:
    """The grid with the step given; or else the one that the ties show, if it is coarse enough to matter."""
    check_resolution(resolution)
    rows = data.groups.get("exact")
    if rows is None or resolution == 0:
        return None
    points, index = np.unique(rows.x[0], return_inverse=True)
    counts = np.bincount(index, None if rows.weight is None else rows.weight[0])
    if resolution is not None:
        return Grid(float(resolution), float(points[counts.argmax()]))
    if counts.max() < 2 or len(points) < 3:
        return None
    step = _common_step(points, counts)
    quartiles = points[np.searchsorted(np.cumsum(counts), np.array([0.25, 0.75]) * counts.sum())]
    spread = (quartiles[1] - quartiles[0]) / 1.35
    visible = step and counts.sum() * step**2 > _VISIBLE * spread**2
    return Grid(step, float(points[counts.argmax()])) if visible else None


def _common_step(points: Array, counts: Array) -> float:
    """The longest step that fits nearly all values, so that a few odd ones do not hide it; or 0."""
    gaps = np.diff(points)
    tied = np.diff(points[counts > 1])
    guesses = [np.median(gaps), tied.min(initial=gaps.max()), *(gaps.min() / np.arange(1, _FINEST_DIVISION + 1))]
    offsets = points - points[counts.argmax()]
    for step in sorted(guesses, reverse=True):
        single = gaps[np.abs(gaps / step - 1) < 2 * _SLACK]
        step = single.mean() if len(single) else step
        on_grid = np.abs(offsets / step - np.round(offsets / step)) < _SLACK
        if counts[on_grid].sum() >= 0.95 * counts.sum() and on_grid.sum() >= 3:
            return float(f"{step:.10g}")
    return 0.0


@dataclass(frozen=True)
class Rounded:
    """Replicates whose exact values are recorded on a grid; `at_floor` if one may be 0 or equal its entry time."""

    scheme: Scheme[Observations]
    grid: Grid
    at_floor: bool

    @classmethod
    def like(cls, data: Observations, scheme: Scheme[Observations], grid: Grid) -> "Rounded":
        entered = data.entry is not None and bool(
            np.any(data.entry == (data.lower if data.upper is None else data.upper))
        )
        return cls(scheme, grid, data.design.starts_at_zero or (entered and bool(np.all(data.entry))))

    @property
    def width(self) -> int:
        return self.scheme.width

    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        data = self.scheme.draw(rng, count)
        recorded = self.grid.record(data.lower, 0.0 if data.entry is None else data.entry, self.at_floor)
        if data.right_truncation is not None:
            recorded = np.where(
                recorded > data.right_truncation,
                np.minimum(self.grid.record(recorded - self.grid.step), data.right_truncation),
                recorded,
            )
        if data.upper is None:
            return data.changed(lower=recorded)
        exact = data.lower == data.upper
        return data.changed(lower=np.where(exact, recorded, data.lower), upper=np.where(exact, recorded, data.upper))
