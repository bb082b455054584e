"""Goodness of fit: distances between the fitted and the empirical distribution."""

import numpy as np
from scipy import special

from ..designs import Observations
from ..designs.curves import RiskSets
from ..designs.design import tails_at
from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..distributions.special import log1mexp
from ..estimation import Estimates
from ..estimation.likelihood import linear_predictor
from ..families.degeneracies import Limit
from ..families.parameter import Values
from ..shortcuts import Shortcut
from .resampling.schemes import bin_edges

STATISTICS = ("ks", "cvm", "ad")
_STRIDE = 64
#: Chances at which distribution functions are compared where the data have no steps of their own; closest in the tails.
_LEVEL_EDGES = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2
LEVELS = (_LEVEL_EDGES[1:] + _LEVEL_EDGES[:-1]) / 2


def _is_binned(data: Observations) -> bool:
    return bin_edges(data.take(np.zeros(1, int))) is not None


def has_intervals(data: Observations) -> bool:
    """Whether the rows have no Kaplan-Meier curve, from either end."""
    return "interval" in data.groups or {"left", "right"} <= data.groups.keys() or data.start_window is not None


def require_testable(data: Observations) -> None:
    data.design.require_replicable(
        data.changed(plan=None), "Without a test, compare the fit with the nonparametric curve."
    )


@quiet
def distances(estimates: Estimates) -> Array:
    """Kolmogorov-Smirnov, Cramer-von Mises and Anderson-Darling statistics, a row for each sample.

    Under censoring they compare the Kaplan-Meier curve with the fit over the range that the data
    reach. For binned data they compare at the bins' edges. For other intervals, each row is spread over its own
    fitted chances, and the mean of those is compared with the uniform distribution.
    """
    data = estimates.data
    measure = _binned if _is_binned(data) else _spread_over_intervals if has_intervals(data) else _continuous

    def on_submodel(submodel: Limit, values: Values, rows: Array) -> Array:
        return measure(submodel, values, data if len(rows) == len(data) else data.take(rows))

    return estimates.evaluate(on_submodel, 3)


@quiet
def ks_distance(estimates: Estimates) -> float:
    """The first of `distances`, for one fit. Of a large plain sample, only the stretches that may hold it are read."""
    data = estimates.data
    if not (data.share_one_law and data.upper is data.weights is None and Shortcut.BRACKETED_KS.applies(data.width)):
        return float(distances(estimates)[0, 0])
    (submodel, _, values), (ordered, _, _) = next(estimates.by_submodel()), _steps_by_value(data, 1)
    size = data.lower.shape[1]

    def chances(ranks: Array) -> Array:
        return np.exp(log_chances(submodel, values, ordered.columns(ranks[None]))[0][0])

    def largest_gap(u: Array, ranks: Array) -> float:
        return float(np.maximum(u - ranks / size, (ranks + 1) / size - u).max(initial=0.0))

    probes = np.r_[np.arange(0, size - 1, _STRIDE), size - 1]
    u = chances(probes)
    # Between two probes both curves only rise, which bounds their gap.
    bounds = np.maximum(u[1:] - probes[:-1] / size, (probes[1:] + 1) / size - u[:-1])
    ranks = np.minimum(probes[:-1][~(bounds < largest_gap(u, probes)), None] + np.arange(_STRIDE + 1), size - 1).ravel()
    return largest_gap(chances(ranks), ranks)


def log_chances(submodel: Limit, values: Values, data: Observations, x: Array | None = None) -> tuple[Array, Array]:
    """log F and log S of each recorded value, or of `x`, given its truncation limits and covariates."""
    law = data.design.testing_law(submodel.family, values, linear_predictor(values, data.exog))
    law = data.design.from_window(law, data.start_window, submodel.family)
    if x is None:
        x = data.lower if data.upper is None else np.where(data.censoring_kinds["left"], data.upper, data.lower)
    if data.right_truncation is not None:
        start, here, end = (
            tails_at(law, t, none)[0] for t, none in ((data.entry, 0), (x, 0), (data.right_truncation, np.inf))
        )
        below = np.where(here > start, here + log1mexp(start - here), -np.inf)
        window = end + log1mexp(start - end)
        return below - window, end + log1mexp(here - end) - window
    above = _log_survival(law, x)
    if data.entry is not None:
        above = above - _log_survival(law, data.entry)
    below = np.log(-np.expm1(np.minimum(above, 0)))
    if data.entry is None and np.any(above > -1e-9):
        below = np.where(above > -1e-9, tails_at(law, x, 0.0)[0], below)
        above = np.where(above > -1e-9, value_of(log1mexp(below)), above)
    return below, above


def _log_survival(law: Law, x: Array) -> Array:
    return np.where(x > 0, value_of(law.log_tail(np.where(x > 0, x, 1.0), True)), 0.0)


def _continuous(submodel: Limit, values: Values, data: Observations) -> Array:
    # Left censoring is right censoring seen from the other end.
    side = -1 if "left" in data.groups else 1
    if data.share_one_law:
        stepping, after, size = _steps_by_value(data, side)
        below, above = log_chances(submodel, values, stepping)[::side]
        return _from_steps(below, above, after, size)
    below, above = log_chances(submodel, values, data)[::side]
    order, after, size = _kaplan_meier(below - above, data)
    return _from_steps(np.take_along_axis(below, order, axis=1), np.take_along_axis(above, order, axis=1), after, size)


def chance_bounds(submodel: Limit, values: Values, data: Observations) -> tuple[Array, Array]:
    """The fitted chance of lying below each row's lower and upper bound."""
    upper = data.bounds[1]
    ends = (data.lower, np.where(upper < np.inf, upper, data.lower))
    low, high = (np.nan_to_num(np.exp(log_chances(submodel, values, data, x)[0])) for x in ends)
    return low, np.where(upper < np.inf, high, 1.0)


def passed(low: Array, high: Array, level: Array | float) -> Array:
    """The chance that a value which is uniform between these bounds is below `level`."""
    return np.asarray(((level - low) / np.maximum(high - low, 1e-12)).clip(0, 1))


def from_gaps(gaps: Array, size: Array | float) -> Array:
    """The three statistics, from the observed less the fitted distribution function at the `LEVELS`."""
    squares = size * gaps**2 * np.diff(_LEVEL_EDGES)
    return np.stack([np.abs(gaps).max(axis=-1), squares.sum(axis=-1), squares @ (1 / (LEVELS * (1 - LEVELS)))], axis=-1)


def _spread_over_intervals(submodel: Limit, values: Values, data: Observations) -> Array:
    low, high = chance_bounds(submodel, values, data)
    weights = np.broadcast_to(1.0 if data.weights is None else data.weights, low.shape)
    size = weights.sum(axis=1, keepdims=True)
    observed = np.column_stack([np.vecdot(passed(low, high, level), weights) for level in LEVELS]) / size
    return from_gaps(observed - LEVELS, size)


def _steps_by_value(data: Observations, side: int) -> tuple[Observations, Array, Array]:
    """Where every row has one law, the curve is the same for all families. Only its steps and its end count."""
    return data.remembered("steps", lambda: _sorted_steps(data, side))


def _sorted_steps(data: Observations, side: int) -> tuple[Observations, Array, Array]:
    if data.upper is None and data.weights is None:
        size = data.lower.shape[1]
        ordered = Observations(np.sort(data.lower, axis=1), design=data.design)
        return ordered, np.arange(1, size + 1)[None] / size, np.array([[size]])
    order, after, total = _kaplan_meier(data.lower if side > 0 or data.upper is None else -data.upper, data)
    kept = np.r_[np.flatnonzero(np.diff(after[:, :-1], axis=1, prepend=0.0).any(axis=0)), -1]
    return data.columns(order[:, kept]), after[:, kept], total


def _kaplan_meier(places: Array, data: Observations) -> tuple[Array, Array, Array]:
    """The order of the rows by `places`, the curve's height after each, and the size of each sample."""
    event = np.ones(places.shape, bool) if data.upper is None else data.lower == data.upper
    sets, weights = (
        RiskSets(places, event),
        np.broadcast_to(1.0 if data.weights is None else data.weights, places.shape),
    )
    return sets.order, 1 - sets.survival(weights), weights.sum(axis=1, keepdims=True)


def _from_steps(below: Array, above: Array, after: Array, size: Array) -> Array:
    """The three statistics for a step function that rises to `after` at each ordered chance."""
    u = np.exp(below)
    before = np.hstack([np.zeros((len(after), 1)), after[:, :-1]])
    # A value that is itself an estimated threshold has a chance of exactly 0; it counts as half a value.
    below, above = (np.where(logs == -np.inf, np.log(0.5 / size), logs) for logs in (below, above))
    complete = after[:, -1] > 1 - 1e-12
    ahead, behind = u - before, u - after
    ks = np.maximum(np.abs(ahead).max(axis=1), np.abs(behind).max(axis=1))
    cvm = (
        (ahead * ahead * ahead - behind * behind * behind).sum(axis=1) + np.where(complete, 0.0, behind[:, -1] ** 3)
    ) / 3
    ad = (below * (before**2 - after**2) + above * ((1 - after) ** 2 - (1 - before) ** 2)).sum(axis=1)
    last = after[:, -1]
    ad += np.where(complete, -1.0, last**2 * below[:, -1] - (1 - last) ** 2 * above[:, -1] - u[:, -1])
    return np.column_stack([ks, size[:, 0] * cvm, size[:, 0] * ad])


def _binned(submodel: Limit, values: Values, data: Observations) -> Array:
    assert data.upper is not None
    edges = np.unique(np.r_[data.lower[0], data.upper[0]])
    edges = edges[(edges > 0) & (edges < np.inf)]
    weights = np.broadcast_to(1.0 if data.weights is None else data.weights, data.lower.shape)
    size, order = weights.sum(axis=1, keepdims=True), np.argsort(data.upper[0])
    counts = np.pad(np.cumsum(weights[:, order], axis=1), ((0, 0), (1, 0)))
    observed = counts[:, np.searchsorted(data.upper[0][order], edges, side="right")] / size
    law = data.design.law(submodel.family, values)
    fitted, beyond = (np.exp(law.log_tail(edges[None], upper)) for upper in (False, True))
    chances = np.diff(fitted, axis=1, prepend=0.0, append=1.0)
    squares = size * (observed - fitted) ** 2 * (chances[:, 1:] + chances[:, :-1]) / 2
    ad = np.where(squares > 0, squares / (fitted * beyond), 0.0)
    return np.column_stack([np.abs(observed - fitted).max(axis=1), squares.sum(axis=1), ad.sum(axis=1)])


@quiet
def literature_statistics(estimates: Estimates, ks: float) -> tuple[float, float, float]:
    """What R's AdequacyModel prints: the known-parameter KS p-value, and Chen and Balakrishnan's W* and A*."""
    from scipy import stats

    submodel, _, values = next(estimates.by_submodel())
    data = estimates.data
    below, above = (
        np.repeat(logs[0], 1 if data.weights is None else data.weights[0].astype(int))
        for logs in log_chances(submodel, values, data)
    )
    n = len(below)
    # As R's ks.test chooses: exact for a small sample without ties.
    exact = n < 100 and len(np.unique(below - above)) == n
    known = stats.kstwo.sf(ks, n) if exact else special.kolmogorov(np.sqrt(n) * ks)
    scores = np.sort(np.where(below < above, special.ndtri_exp(below), -special.ndtri_exp(above)))
    scores = ((scores - scores.mean()) / (scores.std(ddof=1) if n > 1 else np.nan))[None]
    _, w, a = _from_steps(
        special.log_ndtr(scores), special.log_ndtr(-scores), np.arange(1, n + 1)[None] / n, np.array([[n]])
    )[0]
    return float(known), float(w * (1 + 0.5 / n)), float(a * (1 + 0.75 / n + 2.25 / n**2))
