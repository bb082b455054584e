"""What is fitted, and its likelihood in statsmodels' manner."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from ..data import Sample
from ..designs import observe
from ..distributions.core import numbers, quiet
from ..distributions.jets import Array, Jet, Num, derivatives
from ..errors import DataError, require_choice
from ..estimation import Estimator
from ..estimation.likelihood import linear_predictor, loglike, row_loglikes
from ..estimation.origin import covariate_origin, log_stretch_to_zero, rescaled
from ..families import Family
from ..families.degeneracies import Limit
from ..families.parameter import Values
from ..roles import DataOptions, given, known_keywords
from .covariates import new_covariates, terms_of
from .formula import Formula
from .inputs import sample_and_design


class BaseModel(GenericLikelihoodModel):
    """A family, a sample and their likelihood. Parameter vectors hold the family's, then any coefficients."""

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
        sample, sampling = sample_and_design(
            endog, given(options, column=column, exog=exog), bias, design, is_checked=isinstance(endog, Sample)
        )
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
        self.df_resid = sample.nobs - self.df_model if sample.plan is None else sample.plan.df
        if sample.exog is not None and not any(p.unit for p in self.family.parameters if p.name in self.fixed):
            self.measure_from(covariate_origin(sample.exog, sample.row_weights))

    @property
    def name(self) -> str:
        return (self.family if self.sampling.is_direct else self.declared_family).name

    @property
    def has_free_scale(self) -> bool:
        """Such a scale is an intercept, which makes up for any shift of the covariates."""
        return not self.family.depends_on_unit and not any(
            p.unit and p.name in self.fixed for p in self.family.parameters
        )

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
            self.observations = self.observations.changed(exog=moved, origin=origin if movable else None)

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

    def estimator(self, method: str = "mle") -> Estimator:
        return Estimator(self.family, {self.keys[name]: value for name, value in self.fixed.items()}, method)

    def internal_point(self, params: ArrayLike) -> Values | None:
        """`params` as the search holds them; None unless all are finite and in range."""
        return self._place(params)[1] if np.isfinite(self._vector(params)).all() else None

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
