"""Weibull fits to exact or right-censored values. In (shape, shape * coefficients) the log-likelihood is concave."""

import numpy as np

from ...designs.observations import BLOCK, Observations, Rows
from ...distributions.jets import Array
from ...families.classical import WEIBULL
from ...shortcuts import Shortcut
from ..estimates import Estimates
from ..search.newton import Ascent
from ..sums import cumulants

_MOST_STEPS = 30


def _ended(data: Observations) -> Array | None:
    """How many failures each row counts for; None unless every row is a plain failure or survivor."""
    if not (data.design.is_direct and data.design.conditions_on_entry) or data.is_truncated or not data.lower.all():
        return None
    if data.start_window is not None:
        return None
    weights = 1.0 if data.weights is None else data.weights
    if data.upper is None:
        return np.ones(data.lower.shape) * weights
    exact = data.lower == data.upper
    return exact * weights if (exact | (data.upper == np.inf)).all() and exact.any() else None


def _terms(data: Observations) -> Array:
    """shape * (log x - centre) is linear in the unknowns, with these as its terms. Covariates are standardised."""
    terms = np.empty((len(data), 2 + len(data.coefficients), data.lower.shape[1]))
    terms[:, 0], terms[:, 1] = data.typical.deviations, -1.0
    if data.exog is not None:
        means, spreads = data.covariate_scales
        np.subtract(means[..., None], data.exog.transpose(0, 2, 1), out=terms[:, 2:])
        terms[:, 2:] /= spreads[..., None]
    return terms


def plain_power(rows: Rows, sign: float) -> tuple[Array, Array]:
    """For exact values: the root of power * cumulant'(power) = 1, which is unique, and the cumulant there."""
    power, spread = sign * 1.28 / np.sqrt(rows.log_variance), np.empty(rows.count.shape)
    low, high = np.zeros(power.shape), np.full(power.shape, np.inf)
    active = np.arange(len(power))
    for attempt in range(100):
        p = power[active]
        value, first, second = cumulants(rows, active, p, slopes=True)
        step = np.log(p * first) / (-1 - p * second / first)
        moved = p * np.exp(step)
        # The slope is at least 1 and seldom above 2, so only an outlier makes the steps swing and need a bracket.
        if attempt > 3:
            low[active] = below = np.where(step > 0, sign * p, low[active])
            high[active] = above = np.where(step > 0, high[active], sign * p)
            halfway = sign * np.where(above < np.inf, (below + above) / 2, 2 * below)
            moved = np.where((sign * moved >= below) & (sign * moved <= above), moved, halfway)
        change = moved - p
        power[active], spread[active] = moved, value + change * (first + change * second / 2)
        active = active[~(np.abs(step[:, 0]) < 1e-5)]
        if not len(active):
            break
    return power, spread


def _solve_plain(rows: Rows) -> Ascent | None:
    if not (rows.log_variance > 0).all():
        return None
    shape, spread = plain_power(rows, 1.0)
    log_shape = np.log(shape)
    heights = ((log_shape - 1 - spread - rows.mean_log) * rows.count)[:, 0]
    is_found = np.isfinite(heights)
    return Ascent(np.concatenate([log_shape, spread / shape], axis=1), np.where(is_found, heights, -np.inf), is_found)


def solve(data: Observations) -> Ascent | None:
    """None unless every sample reaches an ordinary maximum; the general search then says what is wrong."""
    if data.is_plain:
        return _solve_plain(data.groups["exact"])
    if (ended := _ended(data)) is None:
        return None
    rows, terms = data.typical, _terms(data)
    count, pull = ended.sum(axis=1), (terms @ ended[..., None])[..., 0]

    def height(point: Array) -> tuple[Array, Array]:
        hazards = np.exp(point[:, None] @ terms)
        if data.weights is not None:
            hazards *= data.weights[:, None]
        return count * np.log(point[:, 0]) + np.vecdot(pull, point) - hazards.sum(axis=(1, 2)), hazards

    point = np.zeros(pull.shape)
    point[:, 0] = 1 / np.sqrt(rows.log_variance[:, 0])
    point[:, 1] = np.log(height(point)[1].sum(axis=(1, 2)) / count)
    level, hazards = height(point)
    for _ in range(_MOST_STEPS):
        information = (terms * hazards) @ terms.transpose(0, 2, 1)
        # The second term is -1, so its row of the information holds the hazards' part of the score.
        score, bend = pull + information[:, 1], count / point[:, 0]
        score[:, 0] += bend
        information[:, 0, 0] += bend / point[:, 0]
        try:
            inverse = np.linalg.inv(information)
        except np.linalg.LinAlgError:
            return None
        step = (inverse @ score[..., None])[..., 0]
        if np.abs(step).max() < 1e-7:
            break
        for _ in range(30):
            reached, hazards = height(point + step)
            better = reached >= level - 1e-12 * (np.abs(level) + 1)
            if better.all():
                break
            step[~better] /= 2
        point, level = point + step, reached
    else:
        return None
    point, variances = point + step, inverse.diagonal(axis1=1, axis2=2)
    if not ((variances > 0) & (variances < 1e4 * np.minimum(point[:, :1] ** 2, 1e4))).all():
        return None
    heights = level + np.vecdot(score, step) / 2 - pull[:, 0] - count * rows.mean_log[:, 0]
    # These are the surface's own coordinates: log shape, then the centre and each coefficient in standard units.
    points = point / point[:, :1]
    points[:, 0] = np.log(point[:, 0])
    return Ascent(points, heights, np.ones(len(data), bool))


def covariance(estimates: Estimates) -> tuple[Array, Array] | None:
    """The matrix and factors of a `Covariance` from the observed information, if it has this closed form."""
    data, values = estimates.data, estimates.values[0]
    if estimates.family is not WEIBULL or estimates.held or not Shortcut.CLOSED_FORM.applies():
        return None
    # For a large plain sample, sums taken block by block are quicker and need no copies.
    if data.is_plain and data.lower.size > BLOCK:
        return None
    if estimates.diagnoses or estimates.submodel.any() or (ended := _ended(data)) is None:
        return None
    shape, log_scale, terms = values["shape"], values["scale"], _terms(data)
    unknowns = np.concatenate(
        [log_scale - data.typical.mean_log, *(values[name] for name in data.coefficients)], axis=1
    )
    # From (log shape, the centre, standardised coefficients) to (log shape, log scale at zero, coefficients).
    jacobian = np.eye(terms.shape[1]) + np.zeros((len(data), 1, 1))
    factors = np.ones(terms.shape[:2])
    if data.exog is not None:
        (means, spreads), origin = data.covariate_scales, 0.0 if data.origin is None else data.origin
        log_scale = log_scale - (unknowns[:, 1:] * origin).sum(axis=1, keepdims=True)
        unknowns[:, 0] += np.vecdot(unknowns[:, 1:], means)
        unknowns[:, 1:] *= spreads
        jacobian[:, 1, 2:], factors[:, 2:] = -(means + origin) / spreads, 1 / spreads
    factors[:, :1], factors[:, 1:2] = shape, np.exp(log_scale)
    terms[:, :1] += unknowns[:, None] @ terms[:, 1:]
    hazards = np.exp(shape * terms[:, 0]) * (shape * shape if data.weights is None else shape * shape * data.weights)
    information = (terms * hazards[:, None]) @ terms.transpose(0, 2, 1)
    information[:, 0, 0] += ended.sum(axis=1)
    return jacobian @ np.linalg.inv(information) @ jacobian.transpose(0, 2, 1), factors
