"""Covariances of estimates from the observed or the expected Fisher information."""

from dataclasses import dataclass

import numpy as np

from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array, derivatives
from ..errors import DataError
from .chart import Chart, columns
from .estimates import Estimates
from .likelihood import loglike
from .maximise import chart_on
from .observations import Observations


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


def inverse_information(hessian: Array) -> Array:
    """The inverse of -hessian for each sample; NaN unless that is positive definite."""
    scale = 1 / np.sqrt(-np.einsum("bii->bi", hessian))
    outer = scale[:, :, None] * scale[:, None, :]
    correlation = -hessian * outer
    usable = np.isfinite(correlation).all(axis=(1, 2))
    roots, axes = np.linalg.eigh(np.where(usable[:, None, None], correlation, np.eye(hessian.shape[1])))
    inverse = (axes / roots[:, None, :]) @ axes.transpose(0, 2, 1) * outer
    return np.where((usable & (roots[:, 0] > 1e-14))[:, None, None], inverse, np.nan)


@quiet
def covariance(estimates: Estimates, expected: bool = False) -> Covariance:
    """On an edge, the other parameters' covariance treats the edge as known."""
    names, data = estimates.names, estimates.data
    if expected and not data.is_plain:
        raise DataError(
            "The expected information depends on how censoring, entry times and covariates arise, "
            "which the data do not say. Use the observed information."
        )
    result = Covariance(np.full((len(data), len(names), len(names)), np.nan), np.ones((len(data), len(names))))
    for face, rows, values in estimates.by_face():
        some = data if len(rows) == len(data) else data.take(rows)
        chart = chart_on(estimates, face, values, some, rows)
        if estimates.diagnoses:
            chart = _without_drift(chart, estimates, rows, values)
        shown = [name for name in chart.free if name in names and name not in face.at]
        if not shown:
            continue
        owner, count = np.arange(len(rows)), len(chart.free)
        moving = chart.values(columns(chart.coordinates(values, owner), range(count)), owner)
        if expected:
            some = ideal_sample(estimates.law(int(rows[0])), float(some.typical.count[0, 0]))
        hessian = derivatives(loglike(face.family, moving, some, owner), count)[2][:, 0]
        jacobian = np.stack(
            [derivatives(moving[name] + np.zeros((len(rows), 1)), count)[1][:, 0] for name in shown], axis=1
        )
        places = np.array([names.index(name) for name in shown])
        result.matrix[np.ix_(rows, places, places)] = (
            jacobian @ inverse_information(hessian) @ jacobian.transpose(0, 2, 1)
        )
        for parameter in face.family.parameters:
            if parameter.logged and parameter.name in shown:
                result.factors[rows, names.index(parameter.name)] = np.exp(values[parameter.name][:, 0])
    for name in estimates.redundancy.tangled if estimates.redundancy else ():
        result.matrix[:, names.index(name)] = result.matrix[:, :, names.index(name)] = np.nan
    for row, diagnosis in estimates.diagnoses.items():
        for name in set(diagnosis.directions) & set(names):
            result.matrix[row, names.index(name)] = result.matrix[row, :, names.index(name)] = np.nan
    return result


def _without_drift(chart: Chart, estimates: Estimates, rows: Array, values: dict[str, Array]) -> Chart:
    """For a single fit on a ridge or plateau, hold one of the parameters that move along it."""
    if len(estimates) > 1:
        return chart
    name = next(iter(estimates.diagnoses[int(rows[0])].directions))
    return Chart(chart.family, chart.data, {**chart.held, name: values[name]})
