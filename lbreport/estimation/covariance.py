"""Covariances of estimates from the observed or the expected Fisher information."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..designs.observations import Observations
from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array, derivatives
from ..errors import DataError
from ..families.degeneracies import Limit
from ..families.parameter import Values
from .estimates import Estimates
from .kinks import among_kinks
from .likelihood import loglike, row_loglikes
from .origin import log_stretch_to_zero, rescaled_logs
from .search.newton import derivatives_at, inverse_information
from .shortcuts import weibull
from .surface import Surface, columns, surface_on

#: The observed or expected information, the sandwich, or the outer product of the scores.
Source = Literal["observed", "expected", "sandwich", "outer"]


@dataclass
class Covariance:
    """The covariance is `matrix` scaled on both sides by `factors`, whose squares may underflow.

    Entries are NaN for a parameter that is held, on an edge or not identified.
    """

    matrix: Array
    factors: Array

    @property
    @quiet
    def errors(self) -> Array:
        return np.asarray(np.sqrt(np.einsum("bii->bi", self.matrix)) * self.factors)

    @property
    @quiet
    def full(self) -> Array:
        return np.asarray(self.matrix * self.factors[:, :, None] * self.factors[:, None, :])


@quiet
def ideal_sample(law: Law, size: float = 1.0) -> Observations:
    """Weighted values whose averages are the law's expectations."""
    x, weights = law.rule()
    return Observations(x[None], weights=size * weights[None] / weights.sum())


def coordinate_covariance(estimates: Estimates, surface: Surface, points: Array, source: Source) -> Array:
    """The covariance of the coordinates at each of `points`. Only "observed" takes more than one sample."""
    sample_ids, count, data = np.arange(len(points)), len(surface.free), surface.data
    if source == "expected":
        if not data.is_plain or data.plan is not None:
            raise DataError(
                "The expected information is offered only for exact values with no truncation, covariates, weight "
                "function, start windows, sampling plan or current durations. Use the observed information."
            )
        ideal = ideal_sample(estimates.law(), float(data.typical.count[0, 0]))
        total = loglike(surface.family, surface.values(columns(points, range(count)), sample_ids), ideal, sample_ids)
        return inverse_information(derivatives(total, count)[2][:, 0])
    bread = inverse_information(derivatives_at(surface.height, points, sample_ids, range(count))[2])
    if source == "observed":
        return bread
    scores = row_scores(surface, points)
    if source == "outer":
        return inverse_information(-(scores.T @ (scores * data.counts[:, None]))[None])
    return np.asarray(bread @ score_covariance(scores, data) @ bread)


def row_scores(surface: Surface, point: Array) -> Array:
    """Of each row of a single sample, before weighting."""
    count, first = len(surface.free), np.zeros(1, int)
    terms = row_loglikes(surface.family, surface.values(columns(point, range(count)), first), surface.data)
    return derivatives(terms, count)[1][0]


def score_covariance(scores: Array, data: Observations) -> Array:
    """Of the weighted sum of the rows' scores: under the sampling plan, or for independent rows."""
    if data.plan is None:
        return np.asarray(scores.T @ (scores * data.counts[:, None]))
    deviations = data.plan.deviations(scores * data.counts[:, None])
    return np.asarray(deviations.T @ deviations)


@dataclass(frozen=True)
class Linearised:
    """One fit to first order, in the coordinates of its `surface`."""

    surface: Surface
    point: Array
    information: Array
    scores: Array

    @cached_property
    def naive(self) -> Array:
        """The covariance if the rows were independent, and the family right."""
        return inverse_information(-self.information[None])[0] if self.information.size else self.information

    @cached_property
    def influence(self) -> Array:
        """Each row's part in the error of the estimates."""
        return np.nan_to_num(self.scores * self.surface.data.counts[:, None] @ self.naive)

    @cached_property
    def sandwich(self) -> Array:
        return np.asarray(self.naive @ score_covariance(self.scores, self.surface.data) @ self.naive)

    @property
    def design_effect(self) -> float:
        """The mean of Rao and Scott's generalised design effects; 1 where they cannot be found."""
        effect = np.trace(self.sandwich @ self.information) / max(len(self.information), 1)
        return float(effect) if 0 < effect < np.inf else 1.0


@quiet
def linearised(estimates: Estimates) -> Linearised:
    submodel, rows, values = next(estimates.by_submodel())
    surface, first = regular_surface(estimates, submodel, rows, values), np.zeros(1, int)
    point = surface.coordinates(values, first)
    hessian = derivatives_at(surface.height, point, first, range(len(surface.free)))[2][0]
    return Linearised(surface, point, -hessian, row_scores(surface, point))


def regular_surface(estimates: Estimates, submodel: Limit, rows: Array, values: Values) -> Surface:
    """The surface in which these maxima are regular: on a ridge or plateau, one unidentified parameter is fixed."""
    data = estimates.data if len(rows) == len(estimates) else estimates.data.take(rows)
    held = estimates.held_for(rows)
    surface = surface_on(estimates.family, submodel, held, values, data)
    if not estimates.diagnoses or len(estimates) > 1:
        return surface
    moving = estimates.diagnoses[0].directions
    drifting = [name for name in moving if name in data.coefficients] or [next(iter(moving))]
    return Surface(surface.family, data, surface.held | {name: values[name] for name in drifting})


@quiet
def covariance(estimates: Estimates, source: Source = "observed") -> Covariance:
    """On an edge, the other parameters' covariance treats the edge as known."""
    if source == "observed" and (closed_form := weibull.covariance(estimates)):
        return Covariance(*closed_form)
    names, data = estimates.names, estimates.data
    result = Covariance(np.full((len(data), len(names), len(names)), np.nan), np.ones((len(data), len(names))))
    for submodel, rows, values in estimates.by_submodel():
        surface = regular_surface(estimates, submodel, rows, values)
        shown = [name for name in surface.free if name in names and name not in submodel.at]
        if not shown:
            continue
        sample_ids, count = np.arange(len(rows)), len(surface.free)
        points = surface.coordinates(values, sample_ids)
        moving = surface.values(columns(points, range(count)), sample_ids)
        logged = {p.name for p in submodel.family.parameters if p.logged}
        if data.origin is not None:
            logs = rescaled_logs(submodel.family, moving, log_stretch_to_zero(moving, data.origin))
            moving, logged = (
                moving | logs,
                logged | {name for name in logs if submodel.family.parameter(name).lower >= 0},
            )
        parts = [derivatives(moving[name] + np.zeros((len(rows), 1)), count) for name in shown]
        jacobian, places = (
            np.stack([part[1][:, 0] for part in parts], axis=1),
            np.array([names.index(n) for n in shown]),
        )
        spread = coordinate_covariance(estimates, surface, points, source)
        result.matrix[np.ix_(rows, places, places)] = jacobian @ spread @ jacobian.transpose(0, 2, 1)
        for name, place, part in zip(shown, places, parts, strict=True):
            result.factors[rows, place] = np.exp(part[0][:, 0]) if name in logged else 1.0
    for name in estimates.redundancy.confounded if estimates.redundancy else ():
        result.matrix[:, names.index(name)] = result.matrix[:, :, names.index(name)] = np.nan
    for row, diagnosis in estimates.diagnoses.items():
        for name in set(diagnosis.directions) & set(names):
            result.matrix[row, names.index(name)] = result.matrix[row, :, names.index(name)] = np.nan
    result.matrix[list(among_kinks(estimates))] = np.nan
    return result
