"""A prevalent cohort: durations that were under way at recruitment, and were then followed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..data import Sample
from ..distributions import Law
from ..distributions.jets import Array, Num
from ..distributions.sampled import stretched
from ..errors import DataError
from ..families import Family
from ..families.parameter import Values
from ..notes import Note
from .censoring import Censoring, CensoringTimes, censor
from .curves import Curve
from .design import USE_CASES, Design
from .intervals import intervals_like
from .nonparametric import vardi
from .observations import Observations, Rows
from .stationarity import stationarity_test


@dataclass(frozen=True)
class Prevalent(Design):
    """If onsets came at a steady rate, the durations are length-biased and their entry times say nothing more."""

    key: ClassVar[str] = "prevalent"
    title: ClassVar[str] = "prevalent cohort"
    use: ClassVar[str] = "units were recruited while their duration was under way, and then followed up"
    conditions_on_entry: ClassVar[bool] = False

    def describe(self) -> str:
        return "as a prevalent cohort, which is length-biased"

    def method_notes(self, data: Observations, family: Family) -> list[str]:
        if data.upper is None:
            return []
        return ["Prevalent cohort: a censored row contributes S(t)/mean of the population."]

    def assumption_checks(self, sample: Sample) -> list[Note]:
        try:
            return [stationarity_test(sample).finding]
        except DataError as error:
            return [Note("stationarity", f"Whether onsets came at a steady rate was not tested. {error}")]

    def outcome(self, sample: Sample) -> str:
        plain = sample.entry is None and not sample.is_censored
        return super().outcome(sample) if plain else "each value and its entry time together"

    def sampled(self, family: Family) -> Family:
        sampled = super().sampled(family)
        base = sampled.population
        if base is None or sampled.order_name or sampled.order - base.order != 1 or not self.selection.is_closed:
            raise DataError("A prevalent cohort is length-biased by construction. Give bias=1 with design='prevalent'.")
        return sampled

    def adopt(self, data: Observations) -> Observations:
        if data.right_truncation is not None:
            raise DataError(
                "A prevalent cohort is followed whenever it ends, so it has no right truncation.",
                code="prevalent-truncated",
                remedy="To condition on both limits, give {entry} and {right_truncation} with no {bias} or {design}.",
            )
        if data.start_window is not None:
            raise DataError(
                "A prevalent cohort needs each onset's time, and cannot take one known only to a window.",
                remedy="Give {rounding:nearest}, or condition on entry: give {entry} with no {bias} or {design}.",
            )
        data = super().adopt(data)
        # With nothing censored, the bias already says all that the entry times would.
        is_followed = data.upper is not None and (data.entry is not None or np.isinf(data.upper).any())
        return data if is_followed else data.changed(entry=None, design=Design(self.selection))

    def testing_law(self, family: Family, values: Values, log_stretch: Num | None) -> Law:
        return stretched(family.law_with_order(values, family.order - 1), log_stretch)

    def row_terms(
        self, law: Law, kind: str, rows: Rows, family: Family, values: Values, log_stretch: Num | None
    ) -> Num:
        if kind == "exact":
            return law.logpdf(rows.x)
        population = self.testing_law(family, values, log_stretch)
        return super().row_terms(population, kind, rows, family, values, log_stretch) - population.log_moment(1.0)

    def require_replicable(self, data: Observations, remedy: str = USE_CASES) -> None:
        super().require_replicable(data, remedy)
        if data.entry is None or "left" in data.groups:
            raise DataError(
                "A parametric bootstrap of a prevalent cohort needs each unit's duration at recruitment "
                "(entry=), to tell how long it was followed.",
                remedy=remedy,
            )

    def censoring(self, data: Observations, log_chances: Callable[[], Array]) -> Censoring:
        assert data.entry is not None
        follow_up = CensoringTimes.estimate((data.lower - data.entry)[0], data.censoring_kinds["right"][0])
        return Censoring(follow_up, intervals=intervals_like(data, log_chances))

    def replicate(
        self, law: Law, data: Observations, censoring: Censoring, rng: np.random.Generator, count: int
    ) -> Observations:
        x = law.sample(rng, (count, data.lower.shape[1]))
        entry = x * rng.random(x.shape)
        follow_up = np.inf if censoring.right is None else censoring.right.draw(rng, count, conditional=False)
        return censoring.recorded(censor(x, entry + follow_up, data.changed(entry=entry)), rng)

    def curves(self, data: Observations, weights: Array) -> list[Curve]:
        return vardi(data, weights)

    def follow_up(self, x: Array, data: Observations, rate: float, rng: np.random.Generator) -> Observations:
        if data.entry is not None:
            raise DataError("A prevalent cohort draws its own entry times. Leave out entry=.")
        return super().follow_up(x, data.changed(entry=x * rng.random(x.shape)), rate, rng)

    def chance_uncensored(self, x: Array, rate: float) -> Array:
        return np.asarray(-np.expm1(-rate * x) / (rate * x))

    def log_censoring_density(self, x: Array, rate: float, family: Family, values: Values) -> Num:
        return self.testing_law(family, values, None).log_tail(x, True) + np.log(-np.expm1(-rate * x))
