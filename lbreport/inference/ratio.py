"""The null distribution of a likelihood ratio, and Vuong's test."""

import numpy as np
from scipy import linalg, special

from ..designs import Observations
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..estimation import Estimates, Estimator
from ..estimation.covariance import score_covariance
from ..estimation.likelihood import row_loglikes
from ..shortcuts import Shortcut
from .replication import BootstrapPlan
from .resampling.bootstrap import Replicates, bootstrap
from .resampling.large_samples import OrderStatistics
from .resampling.schemes import parametric


def chi_square_tail(statistic: Array | float, df: int) -> Array:
    """With 0 degrees of freedom the statistic is 0 for certain."""
    positive = np.asarray(statistic) > 1e-8
    return np.where(positive, special.chdtrc(df, np.maximum(statistic, 0)) if df else 0.0, 1.0)


def edge_tail(statistic: Array | float, df: int) -> Array:
    """One of the df parameters is tested on the edge of its range."""
    return (chi_square_tail(statistic, df - 1) + chi_square_tail(statistic, df)) / 2


def rao_scott(
    statistic: float, df: int, null: Array, alternative: Array, data: Observations, naive: Array | None = None
) -> tuple[float, str]:
    """The p-value under a sampling plan, and its method, from each row's scores under the two models.

    The statistic is a sum of chi-squares, each times the design effect of one direction that the null lacks. Thomas and
    Rao refer it to an F with the same mean and spread. `naive` is the alternative's covariance for independent rows.
    """
    assert data.plan is not None
    root = np.sqrt(data.counts)[:, None]
    known, wider = (np.nan_to_num(scores) * root for scores in (null, alternative))
    if naive is None or not np.isfinite(naive).all():
        naive = linalg.pinvh(wider.T @ wider)
    # In coordinates where the information is 1, the tested directions are square to those in which the null can move.
    variances, axes = linalg.eigh(naive)
    wider = wider @ (axes * np.sqrt(variances.clip(0)))
    moves = linalg.lstsq(wider, linalg.orth(known, 1e-7))[0]
    tested = (wider @ linalg.svd(moves)[0][:, -df:] if moves.size else wider) * root
    deviations = data.plan.deviations(tested - data.counts[:, None] * tested.sum(axis=0) / data.counts.sum())
    effects = linalg.eigvalsh(deviations.T @ deviations)
    shape, freedom = effects.sum() ** 2 / (effects**2).sum(), data.plan.effective_df(data.counts)
    pvalue = special.fdtrc(shape, shape * freedom, max(statistic, 0.0) / effects.sum())
    method = f"Rao-Scott F({shape:.3g}, {shape * freedom:.3g}), with a design effect of {effects.mean():.3g}"
    return float(pvalue), method


def bootstrap_ratio(
    null: Estimator, fitted: Estimates, alternative: Estimator, data: Observations, plan: BootstrapPlan, observed: float
) -> Replicates:
    """The ratio in samples drawn from the fitted null. `data` holds the alternative's covariates and design."""
    exog, scheme = data.exog, parametric(fitted, by_row=data.exog is not None)
    if fitted.data.is_plain and exog is None and Shortcut.ORDER_STATISTICS.applies(scheme.width):
        scheme = OrderStatistics.like(fitted)
    if exog is not None and data.weights is not None:
        exog = np.repeat(exog, data.weights[0].astype(int), axis=1)

    def analyse(drawn: Observations) -> tuple[Array, Estimates, Estimates]:
        first, second = null.fit(drawn), alternative.fit(drawn.changed(exog=exog, design=data.design))
        return 2 * (second.llf - first.llf), first, second

    slow = null.is_slow or alternative.is_slow
    return bootstrap([scheme], analyse, plan, "Likelihood-ratio bootstrap", slow, observed)


@quiet
def vuong(null: Estimates, alternative: Estimates, extra_parameters: int) -> tuple[float, float]:
    """z, positive if the alternative is closer to the truth, and its two-sided p-value.

    The difference is corrected for the number of parameters as in AIC. Rows must be in one order.
    Both are NaN for fits too alike for z to be normal.
    """
    data = null.data
    terms = [value_of(row_loglikes(submodel.family, values, data))[0] for submodel, values in (null.single(),)]
    submodel, values = alternative.single()
    own = data.changed(exog=alternative.data.exog, design=alternative.data.design)
    gaps = value_of(row_loglikes(submodel.family, values, own))[0] - terms[0]
    weights = data.counts
    spread = np.sqrt(score_covariance((gaps - np.average(gaps, weights=weights))[:, None], data)[0, 0])
    # z ignores terms of about 1 in the difference, and 1 for each extra parameter, so the spread must outweigh them.
    z = (weights @ gaps - extra_parameters) / spread if spread >= max(1, 2 * abs(extra_parameters)) else np.nan
    tail = special.ndtr(-abs(z)) if data.plan is None else special.stdtr(data.plan.df, -abs(z))
    return float(z), float(2 * tail)
