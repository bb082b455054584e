"""Covariances of estimates from the observed or the expected Fisher information."""

from dataclasses import dataclass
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
from .search.newton import inverse_information, slopes_at
from .shortcuts import weibull
from .surface import Chart, chart_on, columns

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


def chart_covariance(estimates: Estimates, chart: Chart, points: Array, source: Source) -> Array:
    """The covariance of the coordinates at each of `points`. Only "observed" takes more than one sample."""
    owner, count, data = np.arange(len(points)), len(chart.free), chart.data
    if source == "expected":
        if not data.is_plain:
            raise DataError(
                "The expected information is offered only for exact values with no truncation, covariates, weight "
                "function or current durations. Use the observed information."
            )
        ideal = ideal_sample(estimates.law(), float(data.typical.count[0, 0]))
        total = loglike(chart.family, chart.values(columns(points, range(count)), owner), ideal, owner)
        return inverse_information(derivatives(total, count)[2][:, 0])
    bread = inverse_information(slopes_at(chart.height, points, owner, range(count))[2])
    if source == "observed":
        return bread
    scores = derivatives(row_loglikes(chart.family, chart.values(columns(points, range(count)), owner), data), count)[1]
    meat = (scores.transpose(0, 2, 1) * (1.0 if data.weights is None else data.weights[:, None])) @ scores
    return np.asarray(bread @ meat @ bread if source == "sandwich" else inverse_information(-meat))


def regular_chart(estimates: Estimates, face: Limit, rows: Array, values: Values) -> Chart:
    """The chart in which these maxima are regular: for a single fit on a ridge or plateau, one mover is held."""
    data = estimates.data if len(rows) == len(estimates) else estimates.data.take(rows)
    held = estimates.held_for(rows)
    chart = chart_on(estimates.family, face, held, values, data)
    if not estimates.diagnoses or len(estimates) > 1:
        return chart
    moving = estimates.diagnoses[0].directions
    drifting = [name for name in moving if name in data.coefficients] or [next(iter(moving))]
    return Chart(chart.family, data, chart.held | {name: values[name] for name in drifting})


@quiet
def covariance(estimates: Estimates, source: Source = "observed") -> Covariance:
    """On an edge, the other parameters' covariance treats the edge as known."""
    if source == "observed" and (closed_form := weibull.covariance(estimates)):
        return Covariance(*closed_form)
    names, data = estimates.names, estimates.data
    result = Covariance(np.full((len(data), len(names), len(names)), np.nan), np.ones((len(data), len(names))))
    for face, rows, values in estimates.by_face():
        chart = regular_chart(estimates, face, rows, values)
        shown = [name for name in chart.free if name in names and name not in face.at]
        if not shown:
            continue
        owner, count = np.arange(len(rows)), len(chart.free)
        points = chart.coordinates(values, owner)
        moving = chart.values(columns(points, range(count)), owner)
        logged = {p.name for p in face.family.parameters if p.logged}
        if data.origin is not None:
            logs = rescaled_logs(face.family, moving, log_stretch_to_zero(moving, data.origin))
            moving, logged = moving | logs, logged | {name for name in logs if face.family.parameter(name).lower >= 0}
        parts = [derivatives(moving[name] + np.zeros((len(rows), 1)), count) for name in shown]
        jacobian, places = (
            np.stack([part[1][:, 0] for part in parts], axis=1),
            np.array([names.index(n) for n in shown]),
        )
        spread = chart_covariance(estimates, chart, points, source)
        result.matrix[np.ix_(rows, places, places)] = jacobian @ spread @ jacobian.transpose(0, 2, 1)
        for name, place, part in zip(shown, places, parts, strict=True):
            result.factors[rows, place] = np.exp(part[0][:, 0]) if name in logged else 1.0
    for name in estimates.redundancy.tangled if estimates.redundancy else ():
        result.matrix[:, names.index(name)] = result.matrix[:, :, names.index(name)] = np.nan
    for row, diagnosis in estimates.diagnoses.items():
        for name in set(diagnosis.directions) & set(names):
            result.matrix[row, names.index(name)] = result.matrix[row, :, names.index(name)] = np.nan
    result.matrix[list(among_kinks(estimates))] = np.nan
    return result
