"""The null distribution of a likelihood ratio, and Vuong's test."""

import numpy as np
from scipy import special

from ..designs import Observations
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..estimation import Estimates, Estimator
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
    weights = np.ones(len(gaps)) if data.weights is None else data.weights[0]
    spread = np.sqrt(weights @ (gaps - np.average(gaps, weights=weights)) ** 2)
    # z ignores terms of about 1 in the difference, and 1 for each extra parameter, so the spread must outweigh them.
    z = (weights @ gaps - extra_parameters) / spread if spread >= max(1, 2 * abs(extra_parameters)) else np.nan
    return float(z), float(2 * special.ndtr(-abs(z)))
