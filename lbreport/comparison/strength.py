"""Stress-strength reliability, from two distributions or with an interval from two fits."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .. import distributions
from ..designs import Observations, Selection
from ..distributions import Distribution
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..errors import DataError, require_choice
from ..estimation import Estimator
from ..families import Family
from ..families.degeneracies import Limit
from ..families.parameter import Values
from ..inference.delta import delta_errors
from ..inference.replication import BootstrapPlan
from ..inference.resampling.bootstrap import bias_corrected, bootstrap, choose_scheme
from ..inference.wald import critical_z
from ..models.post_estimation.caveats import require_count
from ..models.results import LifetimeResults


@quiet
def stress_strength(
    strength: Distribution | LifetimeResults,
    stress: Distribution | LifetimeResults,
    *,
    alpha: float = 0.05,
    method: str | None = None,
    resampling: str | None = None,
    n_boot: int = 999,
    seed: int | None = None,
    n_jobs: int | None = 1,
    progress: bool = True,
) -> float | pd.Series:
    """P(strength > stress): a number for two distributions, and estimate, lower, upper for two fits.

    The fits must be of independent samples; one given `bias=` stands for its population.

    Parameters
    ----------
    strength, stress
        Two distributions, or two fits.
    method
        "delta" (on the logit; the default for regular maximum-likelihood fits) or "bootstrap".

    Returns
    -------
    float or pandas.Series

    Examples
    --------
    >>> exponential = lb.family("exponential")
    >>> round(lb.stress_strength(exponential(1), exponential(3)), 6)
    0.75
    """
    if isinstance(strength, Distribution) and isinstance(stress, Distribution):
        return distributions.stress_strength(strength, stress)
    if not isinstance(strength, LifetimeResults) or not isinstance(stress, LifetimeResults):
        raise DataError("Give two distributions, or two results of lb.fit.")
    fits = (strength, stress)
    if any(fit.sample.exog_names for fit in fits):
        raise DataError(
            "Stress-strength reliability is not offered for fits with covariates. Fit each group separately."
        )
    for fit in fits:
        require_count(fit.sample)
    regular = all(fit.method == "mle" and fit.status == "ok" for fit in fits)
    method = method or ("delta" if regular and not resampling else "bootstrap")
    require_choice("interval method", method, ("delta", "bootstrap") if regular else ("bootstrap",))
    if resampling and method != "bootstrap":
        raise DataError("resampling= belongs to bootstrap intervals. Leave it out.")
    sides = [fit.population if fit.model.sampling.distorts else fit.distribution for fit in fits]
    estimate, z = distributions.stress_strength(*sides), critical_z(alpha)
    details: dict[str, Any]
    if method == "delta":
        reaches = [
            delta_errors(fit.estimates, partial(_logits, fit, sides[1 - i]), fit.uncertainty.source())[0]
            * fit.uncertainty.student(np.array(z))
            for i, fit in enumerate(fits)
        ]
        centre = _logit(*sides)
        ends, details = special.expit(centre + np.hypot(*reaches) * np.array([-1, 1])), {"method": "delta method"}
    else:
        plan = BootstrapPlan.of(n_boot, seed, n_jobs, progress)
        schemes = [choose_scheme(fit.estimates, resampling) for fit in fits]
        analyse = partial(_refitted, [(fit.estimator, _behind(fit)) for fit in fits])
        found = bootstrap(schemes, analyse, plan, "Stress-strength bootstrap")
        ends, details = (
            bias_corrected(found.values, np.array([estimate]), alpha)[0],
            {"method": f"bias-corrected {found}", **found.record},
        )
    result = pd.Series([estimate, *ends], ["estimate", "lower", "upper"], name=details["method"])
    result.attrs.update(details, alpha=alpha)
    return result


def _behind(fit: LifetimeResults) -> Selection | None:
    """The selection to take out, if the fit stands for its population."""
    return fit.model.sampling.selection if fit.model.sampling.distorts else None


def _distribution(family: Family, population: Selection | None, submodel: Limit, values: Values) -> Distribution | None:
    law = population.population_law(family, submodel, values) if population else submodel.family.law(values)
    return None if law is None or np.isnan(law.logpdf(np.float64(1))) else Distribution(law, family.name)


def _logit(a: Distribution, b: Distribution) -> float:
    return float(np.log(distributions.stress_strength(a, b)) - np.log(distributions.stress_strength(b, a)))


def _logits(fit: LifetimeResults, other: Distribution, submodel: Limit, values: Values) -> Array:
    rows = [dict(zip(values, row, strict=True)) for row in np.hstack([value_of(v) for v in values.values()])]
    moved = [_distribution(fit.family, _behind(fit), submodel, row) for row in rows]
    return np.array([[np.nan if side is None else _logit(side, other)] for side in moved])


def _refitted(sides: list[tuple[Estimator, Selection | None]], *drawn: Observations) -> tuple[Any, ...]:
    fits = [estimator.fit(data) for (estimator, _), data in zip(sides, drawn, strict=True)]
    chances = np.full(len(fits[0]), np.nan)
    for row in np.flatnonzero(~(fits[0].failed | fits[1].failed)).tolist():
        first, second = (_distribution(f.family, s[1], *f.single(row)) for f, s in zip(fits, sides, strict=True))
        if first is not None and second is not None:
            chances[row] = distributions.stress_strength(first, second)
    return chances, *fits
