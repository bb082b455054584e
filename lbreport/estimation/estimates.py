"""The outcome of fitting one family to a batch of samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..designs.observations import Observations
from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array, Num, value_of
from ..families import Family, Parameter
from ..families.degeneracies import Limit, Redundancy
from ..families.parameter import Values
from .likelihood import linear_predictor, loglike, select
from .origin import at_zero
from .search.diagnosis import Diagnosis
from .ties import could_collapse

FAILED = -1


@dataclass
class Estimates:
    """
    submodels: the family itself (with nothing `at` an edge) and its limits.
    submodel: which of them holds each sample's maximum, or FAILED.
    values: for each submodel, a column per parameter of that submodel's own family.
    held: the values that were not estimated, including any held to remove a `redundancy`.
    """

    family: Family
    data: Observations
    held: Values
    submodels: list[Limit]
    submodel: Array
    values: list[dict[str, Array]]
    llf: Array
    redundancy: Redundancy | None = None
    diagnoses: dict[int, Diagnosis] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.submodel)

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.family.param_names, *self.data.coefficients)

    def parameter(self, name: str) -> Parameter:
        """A parameter of the family, or a coefficient."""
        return self.family.parameter(name) if name in self.family.param_names else Parameter(name, -np.inf)

    def held_for(self, rows: Array) -> dict[str, Num]:
        return {name: select(value, rows) for name, value in self.held.items()}

    def with_likelihood(self) -> Estimates:
        """For an estimator that maximised something else: the same, with the log-likelihood at its estimates."""
        llf = self.evaluate(lambda submodel, values, rows: loglike(submodel.family, values, self.data, rows))
        return replace(self, llf=llf[:, 0])

    @property
    def failed(self) -> Array:
        return np.asarray(self.submodel == FAILED)

    @property
    def unfitted_limits(self) -> list[Limit]:
        """The family's limits that are not among the `submodels` because a threshold takes no covariates."""
        return [] if self.data.exog is None else self.family.threshold_limits

    def by_submodel(self) -> Iterator[tuple[Limit, Array, dict[str, Array]]]:
        """Each submodel that holds a maximum, with those samples and their values."""
        for index, submodel in enumerate(self.submodels):
            rows = np.flatnonzero(self.submodel == index)
            if len(rows):
                yield submodel, rows, {name: column[rows] for name, column in self.values[index].items()}

    def is_edge(self, submodel: Limit) -> bool:
        thresholds = (p.name for p in submodel.family.parameters if p.threshold)
        return any(name not in self.held for name in (*submodel.at, *thresholds))

    @cached_property
    @quiet
    def on_spread_bound(self) -> Array:
        """Whether each sample's maximum is a mixture whose spreads are as far apart as a fit allows."""
        components = self.submodels[0].family.components
        if components is None or set(components.shapes) <= set(self.held):
            return np.zeros(len(self), bool)
        return np.asarray((self.submodel == 0) & components.is_on_bound(self.values[0])[:, 0])

    @cached_property
    @quiet
    def on_order_bound(self) -> Array:
        """Whether it is a mixture whose first component would be the larger, were that allowed with what is held."""
        components = self.submodels[0].family.components
        if components is None or not self.held.keys() & components.names or self.held.keys() >= {*components.scales}:
            return np.zeros(len(self), bool)
        return np.asarray((self.submodel == 0) & (value_of(components.gap(self.values[0]))[:, 0] < 1e-9))

    @property
    @quiet
    def passes_over_ties(self) -> bool:
        """Whether a single fit is a mixture's, and may have higher maxima with a component on one tied value."""
        if self.family.components is None or set(self.family.components.shapes) <= set(self.held):
            return False
        return could_collapse(self.family, self.data, dict(zip(self.names, self.params[0], strict=True)))

    @property
    def cured(self) -> Array:
        """Each sample's share that never fails: 0 unless the family is a cured_ one."""
        return self.params[:, len(self.family.parameters) - 1] if self.family.is_cured else np.zeros(len(self))

    @quiet
    def components(self) -> tuple[Array, Array]:
        """A mixed_ family's shares and medians in the population, at covariates of zero, each shaped (sample, 2)."""
        components = self.family.components
        assert components is not None
        values = self.family.internal(dict(zip(self.family.param_names, self.params.T, strict=False)))
        share = value_of(values["share"])
        medians = np.column_stack([law.quantile(np.array(0.5), False) for law in components.laws(values)])
        return np.column_stack([share, 1 - share]), medians

    @cached_property
    def status(self) -> Array:
        status = np.full(len(self), "failed", dtype="U12")
        for submodel, rows, _ in self.by_submodel():
            status[rows] = "unidentified" if self.redundancy else "boundary" if self.is_edge(submodel) else "ok"
        status[(self.on_spread_bound | self.on_order_bound) & (status == "ok")] = "boundary"
        for row, diagnosis in self.diagnoses.items():
            if self.submodel[row] != FAILED:
                status[row] = "unidentified" if diagnosis.kind == "ridge" else "boundary"
        return status

    @cached_property
    @quiet
    def params(self) -> Array:
        """A row of estimates for each sample: 0 or inf on an edge, NaN where the fit failed."""
        params = np.full((len(self), len(self.names)), np.nan)
        for submodel, rows, values in self.by_submodel():
            params[rows] = natural_params(self.names, submodel, values, self.data.origin)
        for row, diagnosis in self.diagnoses.items():
            if diagnosis.kind == "plateau" and self.submodel[row] != FAILED:
                for name in set(diagnosis.directions) & set(self.names):
                    parameter, rising = self.parameter(name), diagnosis.directions[name] > 0
                    params[row, self.names.index(name)] = parameter.upper if rising else parameter.lower
        return params

    def take(self, rows: Array) -> Estimates:
        values = [{name: column[rows] for name, column in submodel.items()} for submodel in self.values]
        diagnoses = {new: self.diagnoses[old] for new, old in enumerate(rows) if old in self.diagnoses}
        return Estimates(
            self.family,
            self.data.take(rows),
            self.held_for(rows),
            self.submodels,
            self.submodel[rows],
            values,
            self.llf[rows],
            self.redundancy,
            diagnoses,
        )

    def moved_to(self, values: dict[str, Array]) -> Estimates:
        """A single fit, with other values on the same submodel."""
        return replace(self, submodels=[self.single()[0]], submodel=np.zeros(1, int), values=[values])

    def single(self, row: int = 0) -> tuple[Limit, dict[str, np.float64]]:
        """The submodel and the values of one sample's maximum."""
        index = self.submodel[row]
        return self.submodels[index], {name: column[row, 0] for name, column in self.values[index].items()}

    @quiet
    def law(self, row: int = 0, exog: Array | None = None, exactly: bool = False) -> Law:
        """The law of one sample's values as they are recorded, at these covariates or else at zero."""
        submodel, values = self.single(row)
        return self.data.design.law(submodel.family, values, linear_predictor(values, exog), exactly)

    @quiet
    def evaluate(self, function: Callable[[Limit, Values, Array], Num], width: int = 1) -> Array:
        """function(submodel, values, samples) for every sample that has a maximum; NaN for the rest."""
        result = np.full((len(self), width), np.nan)
        for submodel, rows, values in self.by_submodel():
            result[rows] = function(submodel, values, rows)
        return result


def natural_params(names: tuple[str, ...], submodel: Limit, values: Values, origin: Array | None) -> Array:
    """The parent family's parameters, as users see them, at points on one of its submodels."""
    found, values = [], at_zero(submodel.family, values, origin)
    for name in names:
        if name in submodel.at:
            end = submodel.at[name]
            found.append(end(values) if callable(end) else end)
        elif name in submodel.family.param_names:
            found.append(submodel.family.parameter(name).natural(values[name]))
        else:
            found.append(values[name])
    return np.hstack(np.broadcast_arrays(*map(value_of, (*found, *values.values())))[: len(names)])
