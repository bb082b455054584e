"""Replicates that are rounded as the data were, for a fit that takes them as exact."""

from dataclasses import dataclass

import numpy as np

from ...data.rounding import Grid
from ...designs import Observations
from .schemes import Scheme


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
