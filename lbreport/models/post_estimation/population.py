"""The distributions behind a fit, as sampled and in the population, with and without a family."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...data import Sample
from ...designs import Curve, Observations
from ...designs.design import tails_at
from ...distributions import Distribution
from ...distributions.core import numbers, quiet
from ...distributions.jets import Array
from ...distributions.sampled import stretched
from ...errors import DataError, FitError
from ...estimation.likelihood import linear_predictor
from ...families import Member
from ...notes import Note
from ...roles import of_kind

if TYPE_CHECKING:
    from ..results import LifetimeResults


def average_covariates(sample: Sample) -> Array | None:
    return None if sample.exog is None else np.average(sample.exog, axis=0, weights=sample.weights)[None]


def one_row(fit: LifetimeResults, exog: Any) -> Array | None:
    """One value of each covariate: those given, or else their averages."""
    matrix = average_covariates(fit.sample) if exog is None else fit.model.covariates(exog)
    if matrix is not None and len(matrix) != 1:
        raise DataError("Give one value of each covariate here. For several, use interval(..., exog=).")
    return matrix


def require_population(fit: LifetimeResults) -> None:
    redundancy, diagnosis = fit.estimates.redundancy, fit.estimates.diagnoses.get(0)
    confounded = (
        redundancy.confounded if redundancy else diagnosis.directions if diagnosis and diagnosis.kind == "ridge" else ()
    )
    if fit.family.order_name in confounded and fit.model.sampling.is_direct:
        raise FitError(
            f"The population is not identified: every order of bias fits {fit.family.root.name} equally "
            "well. State the order from the sampling design, such as bias=1."
        )


@dataclass(frozen=True, eq=False)
class Unit:
    """A fit, for a unit with one `row` of covariates: None if there are none."""

    fit: LifetimeResults
    row: Array | None

    @property
    def _moved(self) -> Array | None:
        """The row as the fit measures it; None where that is zero."""
        moved = None if self.row is None else self.row[0] - self.fit.model.origin
        return moved if moved is not None and moved.any() else None

    @cached_property
    @quiet
    def distribution(self) -> Distribution:
        """Of the values as sampled."""
        fit = self.fit
        law = fit.estimates.law(exog=self._moved, exactly=True)
        if not fit.model.sampling.is_direct:
            return Distribution(law, f"{fit.model.declared_family.name}, sampled {fit.model.sampling.describe()}")
        return Member(fit.family, {name: float(fit.params[name]) for name in fit.family.param_names}, law)

    @cached_property
    @quiet
    def population(self) -> Distribution:
        fit, selection = self.fit, self.fit.model.sampling.selection
        base, (submodel, values) = selection.population(fit.family), fit.estimates.single()
        if base is None:
            return self.distribution
        require_population(fit)
        law = selection.population_law(fit.family, submodel, values)
        if law is None or np.isnan(law.logpdf(np.exp(fit.estimates.law().log_centre))):
            raise FitError(
                f"At this maximum, on an edge of {fit.family.name}, the population has collapsed to zero and is no "
                "distribution. The sample has more small values than this bias allows: try another family."
            )
        params = {name: float(fit.params[name]) for name in base.param_names}
        return Member(base, params, stretched(law, linear_predictor(values, self._moved)))

    @property
    def has_population(self) -> bool:
        try:
            _ = self.population
        except FitError:
            return False
        return True

    @cached_property
    @quiet
    def observations(self) -> Observations:
        """The data as they would have been, had every row had these covariates."""
        estimates = self.fit.estimates
        data, values = estimates.data, estimates.single()[1]
        if data.exog is None or self.row is None:
            return data
        if data.design.selection.is_closed:
            gaps = self.row - self.fit.model.origin - data.exog[0]
            return replace(data.rescaled(np.exp(linear_predictor(values, gaps))), exog=None, origin=None)
        # A weight does not stretch with the lifetime, so each time keeps its probability instead.
        own, common = estimates.law(exog=data.exog), estimates.law(exog=self._moved)
        moved: dict[str, Any] = {}
        for name in data.arrays.keys() & {"lower", *of_kind("time", "limit")}:
            times = data.arrays[name]
            real = (times > 0) & (times < np.inf)
            moved[name] = np.where(
                real, common.invert(*np.exp(tails_at(own, np.where(real, times, data.typical.x), 0.0))), times
            )
        return replace(data, **moved, exog=None, origin=None)

    @cached_property
    @quiet
    def curves(self) -> tuple[Curve, Curve]:
        """The nonparametric estimates of `distribution` and `population`."""
        data = self.observations
        sampled = data.design.curve(data)
        return sampled, data.design.population_curve(data, sampled, self.fit.bias_order)


@quiet
def population_frame(
    unit: Unit, interval: Callable[..., pd.DataFrame], p: Sequence[float], **options: Any
) -> pd.DataFrame:
    """`interval` gives the estimates, and `unit` the covariates and the figures that assume no family."""
    points = numbers(p, "p").ravel()
    parts = [interval(what, at, exog=unit.row, **options) for what, at in (("mean", None), ("quantile", points))]
    rows = ["mean", *(f"{100 * q:g}%" for q in points)]
    table = pd.DataFrame(np.vstack(parts), rows, ["estimate", "lower", "upper"])
    sampled, population = unit.curves
    for name, curve in (
        ("sample", sampled),
        ("nonparametric", population if parts[0].attrs["population"] else sampled),
    ):
        table[name] = np.r_[curve.mean(), curve.quantile(points)]
    notes = list(dict.fromkeys(note for part in parts for note in part.attrs["notes"]))
    if sampled.condition:
        text = f"Only values {sampled.condition} could be seen, so the sample and nonparametric figures describe those."
        notes.append(Note("conditional-curve", f"{text} The estimates are of the whole population."))
    table.attrs.update(parts[0].attrs, notes=notes)
    if "beyond_data" in table.attrs:
        table.attrs["beyond_data"] = [far for part in parts for far in part.attrs["beyond_data"]]
    return table
