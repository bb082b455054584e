"""The result of a fit, as users meet it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ..distributions.core import numbers, quiet
from ..errors import DataError
from ..estimation import Observations
from ..estimation.likelihood import linear_predictor
from ..inference import goodness
from ..inference.bootstrap import replicate, upper_tail
from ..inference.empirical import Curve, empirical
from ..inference.replication import Plan
from ..inference.resampling import parametric
from .caveats import bootstrap_test_caveats
from .inherited import Inherited
from .summary import FitSummary

#: Beyond this many values, the null distribution of a statistic is simulated at this size.
LARGEST_BOOTSTRAP_SAMPLE = 5000


class LifetimeResults(Inherited):
    """
    params, bse: estimates and standard errors, by name.
    llf, aic, aicc, bic, hqic, ks: measures of fit.
    status: "ok", "boundary" (the maximum is on an edge) or "unidentified" (the likelihood is flat).
    notes: plain sentences on anything unusual.
    distribution, population: the fitted distribution as sampled, and with the size bias taken out.
    """

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
        *,
        method: str | None = None,
    ) -> FitSummary:
        """statsmodels' summary, as text, HTML or LaTeX. `method` is that of `conf_int`."""
        return FitSummary(self, self.conf_int(alpha, method), yname, xname, title)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"<Fit of {self.family.name}: {listed}; llf={self.llf:.4f}, status={self.status}>"

    @quiet
    def gof(
        self, n_boot: int = 999, seed: int | None = None, *, n_jobs: int | None = 1, progress: bool = True
    ) -> pd.DataFrame:
        """Goodness-of-fit tests. Rows ks, cvm and ad have p-values from refitting each of `n_boot` samples.

        The rows ks_known, w_star and a_star are what papers print through R's AdequacyModel; the
        p-value of ks_known ignores that the parameters were estimated, and is too large.
        """
        data, plan = self.model.observations, Plan.of(n_boot, seed, n_jobs, progress)
        goodness.require_testable(data)
        observed = goodness.distances(self.estimates)[0]
        scheme = parametric(self.estimates, most=LARGEST_BOOTSTRAP_SAMPLE)
        found = replicate(scheme, self.estimator, goodness.distances, plan)
        label, values = str(found), found.values
        if scheme.width == LARGEST_BOOTSTRAP_SAMPLE < self.nobs:
            label += f" of {scheme.width:,} values each"
            values = values * [np.sqrt(scheme.width / self.nobs), 1, 1]
        rows = {
            name: (statistic, p, label)
            for name, statistic, p in zip(goodness.STATISTICS, observed, upper_tail(values, observed), strict=True)
        }
        if data.is_plain and self.nobs <= 2e7:
            known, w_star, a_star = goodness.literature_statistics(self.estimates, observed[0])
            rows["ks_known"] = (observed[0], known, "as if the parameters were known; not valid after fitting")
            rows["w_star"] = (w_star, np.nan, "Chen-Balakrishnan W*")
            rows["a_star"] = (a_star, np.nan, "Chen-Balakrishnan A*")
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "pvalue", "method"])
        table.attrs.update(found.record, method=label, notes=bootstrap_test_caveats(self, found.record))
        return table

    @cached_property
    @quiet
    def empirical(self) -> Curve:
        """The nonparametric estimate of `distribution`. Any covariates' fitted effect is taken out first."""
        data = self.model.observations
        if data.exog is not None:
            shrink = np.exp(-linear_predictor(self.estimates.single()[1], data.exog))
            upper, entry = (None if a is None else a * shrink for a in (data.upper, data.entry))
            data = Observations(data.lower * shrink, upper, entry, data.weights, None, data.prevalent)
        return empirical(data)

    @property
    def bias_order(self) -> float:
        """The order of the size bias between `population` and `distribution`."""
        family, base = self.family, self.family.population
        if base is None:
            return 0.0
        return (
            float(self.params[family.order_name])
            if family.order_name and not base.order_name
            else family.order - base.order
        )

    @quiet
    def population_table(
        self,
        p: Sequence[float] = (0.1, 0.25, 0.5, 0.75, 0.9),
        alpha: float = 0.05,
        method: str | None = None,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """The population's mean and quantiles with intervals, beside two figures that assume no family.

        `sample` ignores the bias; `nonparametric` is Cox's estimate, which weights each value by
        1/x^c. Both allow for censoring, and are NaN where the data do not reach.
        """
        if self.sample.exog_names:
            raise DataError("With covariates there is a population for each of their values. Use interval(..., exog=).")
        points = numbers(p, "p").ravel()
        # Where the population has collapsed to zero, this raises the error that says so.
        _ = self.population
        parts = [
            self.interval(what, at, population=True, alpha=alpha, method=method, seed=seed)
            for what, at in (("mean", None), ("quantile", points))
        ]
        table = pd.DataFrame(
            np.vstack(parts), ["mean", *(f"{100 * q:g}%" for q in points)], ["estimate", "lower", "upper"]
        )
        for name, curve in (
            ("sample", self.empirical),
            ("nonparametric", self.empirical.size_biased(-self.bias_order, "Cox")),
        ):
            table[name] = [
                curve.mean(),
                *(curve.quantile(points) if curve.start == 0 else np.full(len(points), np.nan)),
            ]
        table.attrs.update(parts[0].attrs)
        return table
