"""The statsmodels model of a lifetime family."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from ..designs import observe
from ..distributions.core import numbers, quiet
from ..distributions.jets import Array, Jet, Num, derivatives
from ..errors import DataError, FitError, require_choice
from ..estimation import Estimates, Estimator
from ..estimation.estimator import method_key
from ..estimation.likelihood import linear_predictor, loglike, row_loglikes
from ..estimation.origin import covariate_origin, log_stretch_to_zero, rescaled
from ..families import Family, lookup
from ..families.degeneracies import Limit
from ..roles import DataOptions, given, known_keywords
from .covariates import new_covariates, terms_of
from .failures import failure
from .formula import Formula, read_formula
from .inputs import sample_and_design
from .post_estimation.uncertainty import check_options
from .results import LifetimeResults

_OPTIMISERS = {"newton", "nm", "bfgs", "lbfgs", "powell", "cg", "ncg", "basinhopping", "minimize"}
#: statsmodels' options for those. None could improve on the global search, so they are accepted and ignored.
_OPTIMISER_OPTIONS = set(
    """maxiter full_output disp callback retall skip_hessian maxfun tol gtol xtol ftol pgtol factr m epsilon norm
    warn_convergence ridge_factor avextol niter niter_success T stepsize interval minimizer min_method""".split()  # noqa: SIM905
)
_WORDS = {"lb": "LengthBiased", "ab": "AreaBiased", "ts": "TwoSided"}
#: A weight's integrals are refined until that changes the log-likelihood by less than this.
_INTEGRALS_AGREE, _MOST_REFINEMENTS = 1e-7, 4


class LifetimeModel(GenericLikelihoodModel):
    """A family and a sample. Each family has its own subclass; see `lbreport.fit` for the options.

    Parameter vectors hold the family's parameters, fixed ones included, then any coefficients.

    Examples
    --------
    >>> lb.models.Weibull([3, 5, 8, 13]).fit().status
    'ok'
    """

    declared_family: ClassVar[Family]

    @known_keywords
    def __init__(  # type: ignore[misc]
        self,
        endog: Any,
        exog: Any = None,
        *,
        bias: Any = None,
        design: str | None = None,
        fixed: Mapping[str, float] | None = None,
        missing: str = "drop",
        column: str | int | None = None,
        **options: Unpack[DataOptions],
    ) -> None:
        require_choice("way with missing values", missing, ("drop", "raise", "none"))
        sample, sampling = sample_and_design(endog, given(options, column=column, exog=exog), bias, design)
        if missing == "raise" and sample.n_missing:
            raise DataError(f"{sample.n_missing} rows have missing values. Fill them in, or use missing='drop'.")
        #: The family that the search works with: the declared one, with any size bias applied.
        self.family: Family = sampling.sampled(self.declared_family)
        self.sample, self.observations = sample, observe(sample, sampling)
        #: How the data were sampled. `bias` and `design` are the options that say so.
        self.sampling = replace(sampling, selection=self.observations.design.selection)
        self.bias, self.design = self.sampling.selection.option, design
        clash = set(self.family.param_names) & set(sample.exog_names)
        if clash:
            raise DataError(
                f"The covariate {clash.pop()!r} has the name of a parameter of {self.family.name}. Rename it."
            )
        self.names = (*self.family.param_names, *sample.exog_names)
        self.keys = dict(zip(self.names, (*self.family.param_names, *self.observations.coefficients), strict=True))
        self.fixed = self._checked(fixed)
        self.specification: Formula | None = None
        #: The covariates at which the fit is made, and those that its parameters describe.
        self.origin = self.baseline = np.zeros(len(sample.exog_names))

        super().__init__(sample.values)
        self.exog = sample.exog
        self.data.xnames, self.data.ynames = list(self.names), sample.name
        self.nparams = len(self.names)
        self.df_model = self.nparams - len(self.fixed)
        self.df_resid = sample.nobs - self.df_model
        if sample.exog is not None and not any(p.unit for p in self.family.parameters if p.name in self.fixed):
            self.measure_from(covariate_origin(sample.exog, sample.weights))

    @property
    def name(self) -> str:
        return (self.family if self.sampling.is_direct else self.declared_family).name

    @property
    def terms(self) -> dict[str, list[str]]:
        """The coefficients of each term."""
        return self.specification.terms() if self.specification else terms_of(self.sample)

    def measure_from(self, origin: Array | None) -> None:
        """Fit at these covariates. A family with no free scale cannot be moved back to zero, and is reported there."""
        if origin is not None and self.sample.exog is not None:
            movable = not self.family.depends_on_unit and origin.any()
            self.origin, self.baseline = origin, 0 * origin if movable else origin
            moved = (self.sample.exog - origin)[None]
            self.observations = replace(self.observations, exog=moved, origin=origin if movable else None)

    def _checked(self, fixed: Mapping[str, float] | None) -> dict[str, float]:
        if fixed is None:
            return {}
        if not isinstance(fixed, (Mapping, pd.Series)):
            raise DataError("fixed= takes values by name, such as {'shape': 2}.")
        given = dict(fixed)
        slopes = {name: numbers(given.pop(name), name) for name in self.sample.exog_names if name in given}
        if not all(value.shape == () and np.isfinite(value) for value in slopes.values()):
            raise DataError("A fixed coefficient must be a single finite number.")
        return self.family.check(given) | {name: float(value) for name, value in slopes.items()}

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, subset: Any = None, drop_cols: Any = None, *, eval_env: int = 0, **options: Any
    ) -> Self:
        """From "time ~ age + C(sex)". Options such as event= take column names or values."""
        sample, specification, options = read_formula(formula, data, options, eval_env + 1, subset, drop_cols)
        model = cls(sample, **options)
        model.specification, model.formula = specification, formula
        return model

    def estimator(self, method: str = "mle") -> Estimator:
        return Estimator(self.family, {self.keys[name]: value for name, value in self.fixed.items()}, method)

    def fit(
        self,
        start_params: ArrayLike | None = None,
        method: str = "mle",
        *,
        information: str = "observed",
        cov_type: str = "nonrobust",
        n_boot: int = 999,
        seed: int | None = 0,
        **options: Any,
    ) -> LifetimeResults:
        """Find the global maximum, or raise FitError if there is none.

        `start_params` adds one start to the search; statsmodels' optimiser names and options are
        accepted and have no effect, since a local optimiser could only do worse.

        Parameters
        ----------
        method
            Any method of `lbreport.fit`. Those that do not maximise the likelihood take `n_boot` and `seed`.
        information
            "observed" or "expected", for the standard errors. cov_type="HC0" gives sandwich errors.
        """
        for name in options.keys() - _OPTIMISER_OPTIONS:
            raise DataError(f"fit() has no option {name!r}. Options that describe the data go to the model itself.")
        estimator = self.estimator("mle" if method in _OPTIMISERS else method_key(method))
        check_options(estimator.method, information, cov_type)
        hint = None
        if start_params is not None and np.isfinite(self._vector(start_params)).all():
            hint = self._place(start_params)[1]
        for _ in range(_MOST_REFINEMENTS):
            estimates = estimator.fit(self.observations, hint)
            if estimates.failed[0]:
                raise failure(self, estimator, estimates)
            if not self._refine(estimates):
                return LifetimeResults(self, estimator, estimates, information, cov_type, n_boot, seed)
        raise FitError(f"The weighted density of {self.name} is too sharp to integrate. Try another family.")

    def _refine(self, estimates: Estimates) -> bool:
        """Adopt finer integrals, if the design has any and they change the likelihood at the maximum."""
        finer = self.sampling.selection.refined()
        if finer is None:
            return False
        data = replace(self.observations, design=replace(self.observations.design, selection=finer))
        if abs(replace(estimates, data=data).with_likelihood().llf[0] - estimates.llf[0]) < _INTEGRALS_AGREE * max(
            1, self.sample.nobs / 1000
        ):
            return False
        self.observations, self.sampling = data, replace(self.sampling, selection=finer)
        return True

    def _vector(self, params: ArrayLike | Mapping[str, float]) -> Array:
        if isinstance(params, (Mapping, pd.Series)) and set(params.keys()) == set(self.names):
            params = [params[name] for name in self.names]
        vector = numbers(params, "params").ravel()  # type: ignore[arg-type]
        if len(vector) != len(self.names):
            raise DataError(f"params needs one value each for {', '.join(self.names)}.")
        return vector

    @quiet
    def _place(self, params: ArrayLike, derivative: bool = False) -> tuple[Limit, dict[str, Num] | None]:
        """The submodel that holds `params` and the internal values there; None for values out of range."""
        vector = self._vector(params)
        given = dict(zip(self.keys.values(), vector, strict=True))
        own = {name: given[name] for name in self.family.param_names}
        submodel = Limit({}, self.family)
        try:
            self.family.check(own)
        except DataError:
            if any(
                limit.at and all(callable(end) or own[k] == end for k, end in limit.at.items())
                for limit in self.family.edges()
            ):
                raise DataError(
                    "These limiting values do not say which distribution is meant. "
                    "Use the result's llf or distribution."
                ) from None
            return submodel, None
        outside = {name: value for name, value in own.items() if not self.family.parameter(name).contains(value)}
        submodel = (self.family.limit_at(outside) if outside else submodel) or submodel
        values: dict[str, Num] = {}
        for index, (key, value) in enumerate(given.items()):
            if key not in submodel.at:
                values[key] = Jet.variable(np.full((1, 1), value), index) if derivative else np.full((1, 1), value)
        values |= submodel.family.internal({name: values[name] for name in submodel.family.param_names})
        origin = self.observations.origin
        return submodel, values if origin is None else rescaled(
            submodel.family, values, -log_stretch_to_zero(values, origin)
        )

    @quiet
    def _evaluate(self, params: ArrayLike, by_row: bool, order: int) -> Array:
        submodel, values = self._place(params, derivative=order > 0)
        count, data = len(self.names), self.observations
        if values is None:
            return np.full((len(self.sample),) * by_row + (count,) * order, np.nan if order else -np.inf)
        if by_row:
            found = derivatives(
                row_loglikes(submodel.family, values, data) * (1.0 if data.weights is None else data.weights),
                count * (order > 0),
            )[order][0]
        else:
            found = derivatives(loglike(submodel.family, values, data, np.zeros(1, int)), count)[order][0, 0]
        for name in submodel.at if order else ():
            found[..., self.names.index(name)] = np.nan
            if order == 2:
                found[self.names.index(name)] = np.nan
        return np.asarray(found)

    def loglike(self, params: ArrayLike) -> float:
        """-inf outside the parameters' range."""
        return float(self._evaluate(params, False, 0))

    def nloglike(self, params: ArrayLike) -> float:
        return -self.loglike(params)

    def loglikeobs(self, params: ArrayLike) -> Array:
        """Each row's contribution, times its weight."""
        return self._evaluate(params, True, 0)

    def nloglikeobs(self, params: ArrayLike) -> Array:
        return -self.loglikeobs(params)

    def score(self, params: ArrayLike) -> Array:
        return self._evaluate(params, False, 1)

    def score_obs(self, params: ArrayLike, **_: Any) -> Array:
        return self._evaluate(params, True, 1)

    def hessian(self, params: ArrayLike) -> Array:
        return self._evaluate(params, False, 2)

    def information(self, params: ArrayLike) -> Array:
        """The observed information, which is minus the Hessian."""
        return -self.hessian(params)

    def hessian_factor(self, *_: Any, **__: Any) -> Array:
        raise NotImplementedError("The Hessian of a lifetime model does not factor by row. Use hessian().")

    def expandparams(self, params: ArrayLike) -> Array:
        """All parameters, from the free ones."""
        free = iter(np.ravel(params))
        return np.array([self.fixed[name] if name in self.fixed else next(free) for name in self.names])

    def reduceparams(self, params: ArrayLike) -> Array:
        """The free parameters, from all."""
        return self._vector(params)[[name not in self.fixed for name in self.names]]

    def covariates(self, exog: Any, transform: bool = True) -> Array | None:
        """New covariates as a matrix in this model's columns; the sample's own if `exog` is None."""
        names = self.sample.exog_names
        if exog is None or not names:
            if exog is not None:
                raise DataError("This model has no covariates. Leave out exog=.")
            return self.sample.exog
        return new_covariates(exog, self.sample, self.specification if transform else None)

    @quiet
    def predict(self, params: ArrayLike, exog: Any = None) -> Array:
        """The mean, as sampled, for each row of `exog` or of the sample."""
        (submodel, values), matrix = self._place(params), self.covariates(exog)
        if values is None:
            raise DataError(f"These parameters are out of range: {self.family.name} needs {self.family.ranges}.")
        log_stretch = linear_predictor(values, None if matrix is None else (matrix - self.origin)[None])
        mean = np.exp(self.observations.design.law(submodel.family, values, log_stretch).log_moment(1.0))
        return np.asarray(np.ravel(mean) * np.ones(len(self.sample if matrix is None else matrix)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (self.declared_family,), self.__dict__


def class_name(family_name: str) -> str:
    """lb_mirra -> LengthBiasedMirra."""
    return "".join(_WORDS.get(word, word[:1].upper() + word[1:]) for word in re.split(r"[\W_]+", family_name))


@cache
def _class_of(family: Family) -> type[LifetimeModel]:
    namespace = {
        "declared_family": family,
        "__module__": __package__,
        "__doc__": f"The {family.title} model, with parameters {family.ranges}.\n\n{LifetimeModel.__doc__}",
    }
    return type(class_name(family.name), (LifetimeModel,), namespace)


def model_class(family: str | Family) -> type[LifetimeModel]:
    """The statsmodels model class of a family, built-in or your own.

    Parameters
    ----------
    family
        A name or a family.

    Returns
    -------
    type

    Examples
    --------
    >>> lb.models.model_class("lb_mirra").__name__
    'LengthBiasedMirra'
    """
    return _class_of(lookup(family))


def _blank(family: Family) -> LifetimeModel:
    """For unpickling: a user's family has no class that another process could import."""
    return object.__new__(_class_of(family))
