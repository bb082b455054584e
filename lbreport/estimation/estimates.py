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

FAILED = -1


@dataclass
class Estimates:
    """
    faces: the family itself (with nothing `at` an edge) and its limits.
    face: which of them holds each sample's maximum, or FAILED.
    values: for each face, a column per parameter of that face's own family.
    held: the values that were not estimated, including any held to remove a `redundancy`.
    """

    family: Family
    data: Observations
    held: Values
    faces: list[Limit]
    face: Array
    values: list[dict[str, Array]]
    llf: Array
    redundancy: Redundancy | None = None
    diagnoses: dict[int, Diagnosis] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.face)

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
        llf = self.evaluate(lambda face, values, rows: loglike(face.family, values, self.data, rows))
        return replace(self, llf=llf[:, 0])

    @property
    def failed(self) -> Array:
        return np.asarray(self.face == FAILED)

    @property
    def unfitted_limits(self) -> list[Limit]:
        """The family's limits that are not among the `faces` because a threshold takes no covariates."""
        return [] if self.data.exog is None else self.family.threshold_limits

    def by_face(self) -> Iterator[tuple[Limit, Array, dict[str, Array]]]:
        """Each face that holds a maximum, with those samples and their values."""
        for index, face in enumerate(self.faces):
            rows = np.flatnonzero(self.face == index)
            if len(rows):
                yield face, rows, {name: column[rows] for name, column in self.values[index].items()}

    def is_edge(self, face: Limit) -> bool:
        thresholds = (p.name for p in face.family.parameters if p.threshold)
        return any(name not in self.held for name in (*face.at, *thresholds))

    @cached_property
    def status(self) -> Array:
        status = np.full(len(self), "failed", dtype="U12")
        for face, rows, _ in self.by_face():
            status[rows] = "unidentified" if self.redundancy else "boundary" if self.is_edge(face) else "ok"
        for row, diagnosis in self.diagnoses.items():
            if self.face[row] != FAILED:
                status[row] = "unidentified" if diagnosis.kind == "ridge" else "boundary"
        return status

    @cached_property
    @quiet
    def params(self) -> Array:
        """A row of estimates for each sample: 0 or inf on an edge, NaN where the fit failed."""
        params = np.full((len(self), len(self.names)), np.nan)
        for face, rows, values in self.by_face():
            params[rows] = natural_params(self.names, face, values, self.data.origin)
        for row, diagnosis in self.diagnoses.items():
            if diagnosis.kind == "plateau" and self.face[row] != FAILED:
                for name in set(diagnosis.directions) & set(self.names):
                    parameter, rising = self.parameter(name), diagnosis.directions[name] > 0
                    params[row, self.names.index(name)] = parameter.upper if rising else parameter.lower
        return params

    def take(self, rows: Array) -> Estimates:
        values = [{name: column[rows] for name, column in face.items()} for face in self.values]
        diagnoses = {new: self.diagnoses[old] for new, old in enumerate(rows) if old in self.diagnoses}
        return Estimates(
            self.family,
            self.data.take(rows),
            self.held_for(rows),
            self.faces,
            self.face[rows],
            values,
            self.llf[rows],
            self.redundancy,
            diagnoses,
        )

    def single(self, row: int = 0) -> tuple[Limit, dict[str, np.float64]]:
        """The face and the values of one sample's maximum."""
        index = self.face[row]
        return self.faces[index], {name: column[row, 0] for name, column in self.values[index].items()}

    @quiet
    def law(self, row: int = 0, exog: Array | None = None, exactly: bool = False) -> Law:
        """The law of one sample's values as they are recorded, at these covariates or else at zero."""
        face, values = self.single(row)
        return self.data.design.law(face.family, values, linear_predictor(values, exog), exactly)

    @quiet
    def evaluate(self, function: Callable[[Limit, Values, Array], Num], width: int = 1) -> Array:
        """function(face, values, samples) for every sample that has a maximum; NaN for the rest."""
        result = np.full((len(self), width), np.nan)
        for face, rows, values in self.by_face():
            result[rows] = function(face, values, rows)
        return result


def natural_params(names: tuple[str, ...], face: Limit, values: Values, origin: Array | None) -> Array:
    """The parent family's parameters, as users see them, at points on one of its faces."""
    found, values = [], at_zero(face.family, values, origin)
    for name in names:
        if name in face.at:
            end = face.at[name]
            found.append(end(values) if callable(end) else end)
        elif name in face.family.param_names:
            found.append(face.family.parameter(name).natural(values[name]))
        else:
            found.append(values[name])
    return np.hstack(np.broadcast_arrays(*map(value_of, (*found, *values.values())))[: len(names)])
