"""Current durations: how long each unit had lasted, or still would, when a cross-section was taken."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.optimize import isotonic_regression

from ..distributions import Law
from ..distributions.jets import Num
from ..distributions.sampled import Equilibrium, stretched
from ..errors import DataError
from ..families import Family
from ..families.parameter import Values
from .curves import Curve
from .design import Design
from .observations import Observations


@dataclass(frozen=True)
class CurrentDuration(Design):
    """Each value is a uniform share of a length-biased duration, so its density is S(t)/mean of the population."""

    key: ClassVar[str] = "current_duration"
    title: ClassVar[str] = "current durations"
    use: ClassVar[str] = "each value is the time from the start to a survey, or from a survey to the end"
    format_version: ClassVar[int] = 2
    starts_at_zero: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.selection.distorts:
            raise DataError("Current durations carry their own length bias. Leave out bias=.")

    @property
    def distorts(self) -> bool:
        return True

    @property
    def is_direct(self) -> bool:
        return False

    def describe(self) -> str:
        return "as current durations: the backward or forward times of a cross-section"

    def method_notes(self, data: Observations, family: Family) -> list[str]:
        notes = ["Current durations: a value t has the density S(t)/mean of the population."]
        if data.has_zeros:
            notes.append(
                "Zeros let the likelihood grow without bound as the population's mean shrinks to 0, so this is its "
                "highest interior maximum."
            )
        return notes

    def sampled(self, family: Family) -> Family:
        # The length-biased form keeps the search to members with a finite mean.
        return family.size_biased(1)

    def law(self, family: Family, values: Values, log_stretch: Num | None = None, exactly: bool = False) -> Law:
        population = family.law_with_order(values, family.total_order(values) - 1)
        return stretched(Equilibrium(population, family.law(values)), log_stretch)

    def population_curve(self, data: Observations, sampled: Curve, order: float) -> Curve:
        """Grenander's estimate of a falling density, which is in proportion to the population's survival."""
        after = np.cumsum(sampled.masses)
        cdf = np.r_[(after - sampled.masses / 2)[:-1], after[-1:]]
        # The estimate spikes at 0, so the first stretch holds n^(-1/3) of the values (Kulikov and Lopuhaa).
        rows = data.typical
        share, weights = float(rows.count[0, 0]) ** (-1 / 3), None if rows.weight is None else rows.weight[0]
        first = np.quantile(rows.x[0], share, weights=weights, method="inverted_cdf")
        kept = (sampled.times >= min(first, sampled.times.max(initial=0.0))) & (sampled.times > sampled.start)
        times, gaps = sampled.times[kept], np.diff(np.r_[sampled.start, sampled.times[kept]])
        if not len(times):
            return Curve(times, times, "Grenander")
        density = isotonic_regression(np.diff(np.r_[0.0, cdf[kept]]) / gaps, weights=gaps, increasing=False).x
        masses = (
            -np.diff(np.r_[density, 0.0 if sampled.is_complete and sampled.end == np.inf else density[-1]]) / density[0]
        )
        return Curve(times[masses > 0], masses[masses > 0], "Grenander", sampled.start)
