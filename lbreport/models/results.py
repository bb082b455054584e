"""The result of a fit, as users meet it. The work is done by the functions that it calls."""

import pickle
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NoReturn, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from statsmodels.base.model import GenericLikelihoodModelResults

from .. import atomic
from ..data import Sample
from ..designs import Curve
from ..distributions import Distribution
from ..distributions.core import quiet
from ..distributions.jets import Array
from ..errors import DataError, FitError
from ..estimation import Estimates, Estimator
from ..estimation.covariance import Covariance
from ..families import Family
from ..families.panel import Candidate
from ..inference import goodness
from ..inference.quantities import TimeRatios
from ..inference.replication import BootstrapPlan
from ..inference.resampling.bootstrap import choose_scheme, parameters, refit
from ..inference.sign_flips import has_uneven_windows
from ..notes import coded
from ..roles import known_keywords
from ..typography import percent
from .base import BaseModel
from .criteria import criteria
from .fit_notes import fit_notes
from .post_estimation import prediction, wald_tests
from .post_estimation.caveats import require_count
from .post_estimation.goodness_table import goodness_table
from .post_estimation.intervals import IntervalKeywords, IntervalOptions, parameter_intervals, quantity_intervals
from .post_estimation.population import QUARTILES, Unit, one_row, population_frame
from .post_estimation.profiles import profile_table
from .post_estimation.requests import requested
from .post_estimation.uncertainty import Uncertainty
from .summary import FitSummary, facts_grid, parameter_grid, population_grid


@lru_cache(maxsize=256)
def _labels(names: tuple[str, ...]) -> pd.Index:
    """Building an index of text takes a tenth as long as a simple fit."""
    return pd.Index(names)


class LifetimeResults(GenericLikelihoodModelResults):
    """Parameters
    ----------
    params, bse
        Estimates and standard errors, by name.
    llf, aic, aicc, bic, hqic, ks
        Measures of fit.
    status
        "ok", "boundary" (the maximum is on an edge) or "unidentified" (the likelihood is flat).
    notes
        Plain sentences on anything unusual.
    distribution, population
        The fitted distribution as sampled, and with the sampling's bias taken out.

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> fit.interval("median").round(2).iloc[0].tolist()
    [2.45, 2.19, 2.71]
    """

    def __init__(
        self,
        model: BaseModel,
        estimator: Estimator,
        estimates: Estimates,
        information: str = "observed",
        cov_type: str = "nonrobust",
        n_boot: int = 999,
        seed: int | None = 0,
    ) -> None:
        self.model, self.estimator, self.estimates = model, estimator, estimates
        self.information, self.cov_type, self.plan = information, cov_type, BootstrapPlan.of(n_boot, seed)
        self.uncertainty = Uncertainty(estimator, estimates, information, cov_type, self.plan, model.sample.are_shares)
        self.sample: Sample = model.sample
        self.family: Family = model.family
        self.method, self.status, self.llf = estimator.method, str(estimates.status[0]), float(estimates.llf[0])
        self.endog, self.exog, self.nobs = model.endog, model.exog, model.sample.nobs
        self.df_model, self.df_resid, self.k_constant = model.df_model, model.df_resid, 0
        self.scale, self._use_t = 1.0, model.sample.plan is not None
        self.mle_retvals = {"converged": True, "status": self.status}
        self._cache: dict[Any, Any] = {}
        if information == "expected":
            self.uncertainty.covariance()

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"<Fit of {self.model.name}: {listed}; llf={self.llf:.4f}, status={self.status}>"

    def _series(self, values: Array) -> pd.Series:
        return pd.Series(values.copy(), _labels(self.model.names).view(), copy=False)

    # The estimates

    llf: float = np.nan
    aic = property(lambda self: self.criteria["aic"])
    aicc = property(lambda self: self.criteria["aicc"])
    bic = property(lambda self: self.criteria["bic"])
    hqic = property(lambda self: self.criteria["hqic"])
    df_modelwc = property(lambda self: int(self.df_model))

    @cached_property
    def params(self) -> pd.Series:
        return self._series(self.estimates.params[0])

    @property
    def criteria(self) -> dict[str, float]:
        """Under a sampling plan, each parameter counts for its design effect, as in Lumley and Scott's AIC."""
        return criteria(self.llf, self.df_model * self.uncertainty.design_effect, self.nobs)

    @property
    def title(self) -> str:
        """The family in words, with any of its parameters that were held."""
        family = self.model.declared_family
        return Candidate(family, {k: v for k, v in self.model.fixed.items() if k in family.param_names}).title

    @cached_property
    def ks(self) -> float:
        """The Kolmogorov-Smirnov distance; NaN for designs that have none. `gof` gives its p-value."""
        try:
            goodness.require_testable(self.model.observations)
        except DataError:
            return np.nan
        return np.nan if has_uneven_windows(self.model.observations) else goodness.ks_distance(self.estimates)

    @cached_property
    def fit_notes(self) -> list[str]:
        """The notes that concern this fit rather than the data."""
        return coded(fit_notes(self.model, self.uncertainty))

    @property
    def notes(self) -> list[str]:
        """Plain sentences on anything that a reader of the numbers should know."""
        return coded([*self.fit_notes, *self.sample.notes])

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
        return self.summarise(self.conf_int(alpha, method), yname, xname, title)

    def summarise(
        self,
        ends: pd.DataFrame,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        with_population: bool = True,
    ) -> FitSummary:
        """The same, with these intervals from `conf_int`."""
        model, alpha = self.model, ends.attrs["alpha"]
        columns = (self.params, self.bse, self.tvalues, self.pvalues, ends["lower"], ends["upper"])
        grids = [
            facts_grid(model, self.uncertainty, self.ks, yname or self.sample.name),
            parameter_grid(model, columns, alpha, model.names if xname is None else xname),
        ]
        opening = f"Standard errors: {self.errors_from}. Intervals: {percent(alpha)} {ends.attrs['method']}."
        notes = [opening, *ends.attrs["notes"], *self.fit_notes]
        if with_population and model.sampling.distorts and not self.sample.exog_names:
            try:
                table = self.population_table((0.25, 0.5, 0.75), alpha, seed=self.plan.seed)
                grid, more = population_grid(table, self.unit().curves[1].name, model.sampling.describe())
                grids, notes = [*grids, grid], list(dict.fromkeys([*notes, *more]))
            except FitError as error:
                notes.append(str(error))
        notes += self.sample.describe()[0 if self.sample.reading else 1 :]
        return FitSummary(title or f"{type(model).__name__} Results", grids, notes)

    # Their errors

    replicates = property(lambda self: self.uncertainty.replicates)
    errors_from = property(lambda self: self.uncertainty.errors_from, doc="What the standard errors are based on.")

    @property
    def bse(self) -> pd.Series:
        """Standard errors; NaN for a parameter that is fixed, on an edge or not identified."""
        return self._series(self.uncertainty.covariance().errors[0])

    def standard_errors(self, information: str = "observed") -> pd.Series:
        """Standard errors from the "observed" or the "expected" Fisher information."""
        return self._series(self.uncertainty.covariance(self.uncertainty.source(information)).errors[0])

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: Any = None,
        cov_p: Any = None,
        other: Any = None,
        *,
        information: str | None = None,
    ) -> Any:
        """The covariance of the estimates, or of the combinations of them in `r_matrix`."""
        own = self.uncertainty.covariance(self.uncertainty.source(information)).full[0]
        full = own * (1.0 if scale is None else scale) if cov_p is None else np.asarray(cov_p)
        if r_matrix is None and column is None and other is None:
            return pd.DataFrame(full, self.params.index, self.params.index)
        return super().cov_params(r_matrix, column, None, full, other)

    normalized_cov_params = property(lambda self: self.cov_params())
    covjac = property(lambda self: self._outer_covariance().full[0])
    covjhj = property(lambda self: self.uncertainty.covariance("sandwich").full[0])
    bsejac = property(lambda self: self._outer_covariance().errors[0])
    bsejhj = property(lambda self: self.uncertainty.covariance("sandwich").errors[0])
    score_obsv = property(lambda self: self.model.score_obs(self.estimates.params[0]))
    hessv = property(lambda self: self.model.hessian(self.estimates.params[0]))

    def _outer_covariance(self) -> Covariance:
        if self.sample.plan is not None:
            raise DataError("The outer product of the scores ignores the sampling plan. Use bse or cov_params().")
        return self.uncertainty.covariance("outer")

    @quiet
    def bootstrap(
        self,
        nrep: int = 100,
        method: Any = None,
        disp: Any = 0,
        store: Any = 1,
        rng: Any = None,
        *,
        seed: int | None = None,
        resampling: str = "cases",
        n_jobs: int | None = 1,
    ) -> tuple[Array, Array, Array]:
        """Mean, standard deviation and replicates of the estimates. A failed replicate is a row of NaN."""
        require_count(self.sample)
        plan = BootstrapPlan.of(nrep, rng if seed is None else seed, n_jobs)
        found = refit(choose_scheme(self.estimates, resampling), self.estimator, parameters, plan)
        rows = np.vstack([found.values, np.full((found.failed, len(self.params)), np.nan)])
        if store:
            self.bootstrap_results = rows
        return found.values.mean(axis=0), found.values.std(axis=0), rows

    # Intervals

    def conf_int(
        self,
        alpha: float = 0.05,
        method: str | None = None,
        *,
        cols: Sequence[int | str] | None = None,
        resampling: str | None = None,
        n_boot: int | None = None,
        seed: int | None = None,
        n_jobs: int | None = 1,
        progress: bool = True,
    ) -> pd.DataFrame:
        """A row per parameter, or for each of `cols`. `.attrs` names the method and holds any caveats.

        Parameters
        ----------
        method
            "log-wald", "wald", "profile" or "bootstrap". The default is log-Wald, except that a maximum on an edge
            gets the profile and other estimators get the bootstrap.
        resampling
            "parametric" (the default where the design allows) or "cases".
        """
        options = IntervalOptions(alpha, method, resampling, n_boot, seed, n_jobs, progress)
        table = parameter_intervals(self.uncertainty, self.params.index, options)
        if cols is None:
            return table
        names = [name if isinstance(name, str) else table.index[name] for name in np.array(cols, object).ravel()]
        chosen = type(table)(table.loc[names])
        chosen.attrs = table.attrs
        return chosen

    @known_keywords
    def interval(
        self,
        what: str | Callable[[Mapping[str, float]], float],
        at: ArrayLike | None = None,
        *,
        population: bool | None = None,
        exog: Any = None,
        between: tuple[float, float] | None = None,
        **options: Unpack[IntervalKeywords],
    ) -> pd.DataFrame:
        """An estimate with its interval, a row for each point of `at` and each row of `exog`.

        Parameters
        ----------
        what
            "mean", "median", "quantile" (at probabilities); "survival", "cdf", "hazard" or "restricted_mean" (at
            times); "share" (of the classes between edges); "moment_ratio" (at two orders); any other numeric property
            of a `Distribution`, such as "gini"; or a function of a dict of the parameters.
        between
            Answer for the part that lies in this range, such as (10, inf).
        population
            Answer for the population behind a biased sample. The default is yes if the fit was given `bias=` or is
            of current durations.
        method
            "profile" (the default for maximum likelihood), "delta" or "bootstrap".
        """
        quantity, index = requested(self.model, self.estimates, what, at, population, exog, between)
        return quantity_intervals(self.uncertainty, quantity, index, IntervalOptions(**options))

    @known_keywords
    def effects(self, **options: Unpack[IntervalKeywords]) -> pd.DataFrame:
        """The time ratio of each covariate: the factor by which one more unit of it stretches the lifetime."""
        return quantity_intervals(self.uncertainty, *self.time_ratios(), IntervalOptions(**options))

    def time_ratios(self) -> tuple[TimeRatios, pd.Index]:
        if not self.sample.exog_names:
            raise DataError("There are no covariates to have an effect.", remedy="Give them with {exog}.")
        return TimeRatios(self.estimates), pd.Index(self.sample.exog_names, name="covariate")

    def profile(self, *names: str, alpha: float = 0.05, points: int = 41) -> pd.DataFrame:
        """The profile likelihood over a grid of one parameter, or of two. `.attrs["cutoff"]` bounds the region."""
        return profile_table(self.uncertainty, self.model.keys, names, alpha, points)

    # The distributions

    def unit(self, exog: Any = None) -> Unit:
        """The distributions and curves at one value of each covariate, by default their averages."""
        row = one_row(self.model, exog)
        key = "unit", None if row is None else row.tobytes()
        return self._cache.setdefault(key, Unit(self.model, self.estimates, row))

    @property
    def _baseline(self) -> Unit:
        return self.unit(None if self.exog is None else self.model.baseline[None])

    @property
    def distribution(self) -> Distribution:
        """The fitted distribution of the values as sampled, at covariates of zero if there are any."""
        return self._baseline.distribution

    @property
    def population(self) -> Distribution:
        """The distribution with the sampling's bias taken out; the same as `distribution` if there is none."""
        return self._baseline.population

    @property
    def empirical(self) -> Curve:
        """The nonparametric estimate of `distribution`. Any covariates' fitted effect is taken out first."""
        return self._baseline.curves[0]

    @property
    def bias_order(self) -> float:
        """The order of the size bias between `population` and `distribution`."""
        return Unit(self.model, self.estimates, None).bias_order

    def population_table(
        self,
        p: Sequence[float] = QUARTILES,
        alpha: float = 0.05,
        method: str | None = None,
        seed: int | None = None,
        *,
        exog: Any = None,
    ) -> pd.DataFrame:
        """The population's mean and quantiles with intervals, beside two figures that assume no family.

        `sample` ignores the bias; `nonparametric` removes it, as Cox's estimate does by weighting each
        value. Both allow for censoring, and are NaN where the data do not reach. With covariates,
        `exog` gives one value of each.
        """
        if self.sample.exog_names and exog is None:
            raise DataError("With covariates there is a population for each of their values. Give them with exog=.")
        unit = self.unit(exog)
        # Where the population has collapsed to zero, this raises the error that says so.
        _ = unit.population
        return population_frame(unit, self.interval, p, population=True, alpha=alpha, method=method, seed=seed)

    def predict(
        self,
        exog: Any = None,
        which: str = "mean",
        at: ArrayLike | None = None,
        *,
        population: bool | None = None,
        transform: bool = True,
    ) -> pd.Series:
        """The mean, or another quantity of `interval`, for each row of `exog` or of the sample.

        Parameters
        ----------
        transform
            Pass `exog` through the model's formula. Without it, `exog` holds the model's own columns.
        """
        return prediction.predict(self.model, self.estimates, exog, transform, which, at, population)

    def get_prediction(
        self,
        exog: Any = None,
        which: str = "mean",
        at: ArrayLike | None = None,
        *,
        transform: bool = True,
        **options: Any,
    ) -> prediction.Prediction:
        """Predictions with intervals, by the delta method unless `method` says otherwise."""
        return prediction.Prediction(self.model, self.uncertainty, exog, transform, which, at, **options)

    # Tests

    def gof(
        self,
        n_boot: int = 999,
        seed: int | None = None,
        *,
        resolution: float | None = None,
        n_jobs: int | None = 1,
        progress: bool = True,
        stop_early: bool = False,
    ) -> pd.DataFrame:
        """Goodness-of-fit tests. Rows ks, cvm and ad have p-values from refitting each of `n_boot` samples.

        The rows ks_known, w_star and a_star are what papers print through R's AdequacyModel; the
        p-value of ks_known ignores that the parameters were estimated, and is too large.

        Parameters
        ----------
        resolution
            The step to which the values were rounded, which the replicates then share. By default it is found from
            the ties; 0 says that there was no rounding.
        stop_early
            End once it is certain on which side of 5% each p-value lies.
        """
        require_count(self.sample)
        return goodness_table(
            self.estimator, self.estimates, BootstrapPlan.of(n_boot, seed, n_jobs, progress, stop_early), resolution
        )

    @property
    @quiet
    def tvalues(self) -> pd.Series:
        """z for each coefficient. NaN for the family's parameters, for which zero is no hypothesis."""
        return (self.params / self.bse).where(self.params.index.isin(self.sample.exog_names))

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, for each coefficient. Under a sampling plan they come from t, on its degrees of freedom."""
        sizes = -np.abs(self.tvalues.to_numpy())
        return self._series(2 * (special.stdtr(self.df_resid, sizes) if self.use_t else special.ndtr(sizes)))

    def t_test(self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None) -> Any:
        """A Wald test of each linear hypothesis, such as "shape = 1"."""
        plain, hypothesis = wald_tests.prepared(self.model, self.uncertainty, r_matrix)
        return plain.t_test(hypothesis, cov_p, use_t)

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> Any:
        """A joint Wald test of linear hypotheses."""
        return wald_tests.joint_test(
            self.model, self.uncertainty, r_matrix, cov_p, invcov, use_f, df_constraints, scalar
        )

    def wald_test_terms(
        self,
        skip_single: bool = False,
        scalar: bool = True,
        *,
        extra_constraints: Sequence[tuple[str, Any]] | None = None,
        combine_terms: Sequence[str] | None = None,
    ) -> Any:
        """A joint Wald test for the coefficients of each term, and of all terms that hold each of `combine_terms`."""
        return wald_tests.term_tests(
            self.model, self.uncertainty, skip_single, scalar, extra_constraints or (), combine_terms or ()
        )

    def t_test_pairwise(self, *_: Any, **__: Any) -> NoReturn:
        raise NotImplementedError("Pairwise tests are not offered. Give the contrasts to t_test().")

    def get_nlfun(self, *_: Any) -> NoReturn:
        raise NotImplementedError("Use interval(function) for a function of the parameters.")

    # Keeping it

    def remove_data(self) -> NoReturn:
        raise NotImplementedError("Intervals, tests and reports refit the data, so a result always keeps them.")

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """To JSON if the name ends in .json, which later releases will read; otherwise a pickle."""
        if remove_data:
            self.remove_data()
        if hasattr(fname, "write"):
            pickle.dump(self, fname)
        elif str(fname).lower().endswith(".json"):
            from ..saving import save  # The one upward import: statsmodels puts saving on the result.

            save(self, fname)
        else:
            atomic.write(fname, pickle.dumps(self))

    @classmethod
    def load(cls, fname: Any) -> Any:
        """From JSON, or from a pickle, which must be one that you trust."""
        from ..saving import load

        return load(fname) if str(fname).lower().endswith(".json") else super().load(fname)
