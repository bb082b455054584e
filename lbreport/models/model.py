"""The statsmodels model of a lifetime family."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from ..data import Sample, as_sample
from ..data.validation import ROLES
from ..distributions.core import numbers, quiet
from ..distributions.jets import Array, Jet, Num, derivatives
from ..errors import DataError, FitError
from ..estimation import Estimator, Observations
from ..estimation.estimator import method_key
from ..estimation.likelihood import loglike, row_loglikes
from ..families import Family
from ..families.family import Limit
from ..inference.design import is_prevalent
from .formula import Formula
from .wording import failure

if TYPE_CHECKING:
    from .results import LifetimeResults

_OPTIMISERS = {"newton", "nm", "bfgs", "lbfgs", "powell", "cg", "ncg", "basinhopping", "minimize"}
_OPTIMISER_OPTIONS = {
    "maxiter",
    "full_output",
    "disp",
    "callback",
    "retall",
    "skip_hessian",
    "maxfun",
    "tol",
    "gtol",
    "xtol",
    "ftol",
}


class LifetimeModel(GenericLikelihoodModel):
    """A family and a sample. Each family has its own subclass; see `lbreport.fit` for the options.

    Parameter vectors hold the family's parameters, fixed ones included, then any coefficients.
    """

    declared_family: ClassVar[Family]

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        bias: float | str | None = None,
        design: str | None = None,
        fixed: Mapping[str, float] | None = None,
        missing: str = "drop",
        **columns: Any,
    ) -> None:
        self.sample: Sample = as_sample(endog, exog=exog, **columns)
        sample = self.sample
        if missing == "raise" and sample.n_missing:
            raise DataError(f"{sample.n_missing} rows have missing values. Fill them in, or use missing='drop'.")
        self.bias, self.design = bias or None, design
        #: The family of the values as sampled, with any stated bias applied.
        self.family: Family = self.declared_family if bias is None else self.declared_family.size_biased(bias)
        prevalent = is_prevalent(self.family, bias, design, sample.is_censored)
        self.observations = Observations.of(sample, prevalent)
        if design == "prevalent" and not prevalent:
            # With nothing censored, the bias already says all that the entry times would.
            self.observations = replace(self.observations, entry=None)
        clash = set(self.family.param_names) & set(sample.exog_names)
        if clash:
            raise DataError(
                f"The covariate {clash.pop()!r} has the name of a parameter of {self.family.name}. Rename it."
            )
        self.names = (*self.family.param_names, *sample.exog_names)
        self.keys = dict(zip(self.names, (*self.family.param_names, *self.observations.coefficients), strict=True))
        self.fixed = self._checked(fixed)
        self.specification: Formula | None = None

        super().__init__(sample.values)
        self.exog = sample.exog
        self.data.xnames, self.data.ynames = list(self.names), sample.name
        self.nparams = len(self.names)
        self.df_model = self.nparams - len(self.fixed)
        self.df_resid = sample.nobs - self.df_model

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
    ) -> LifetimeModel:
        """From "time ~ age + C(sex)". Options such as event= take column names or values."""
        frame = pd.DataFrame(data)
        if subset is not None:
            for role, value in options.items():
                if role in ROLES and not isinstance(value, str) and np.shape(value)[:1] == (len(frame),):
                    options[role] = pd.Series(value, frame.index).loc[subset]
            frame = frame.loc[subset]
        specification = Formula(formula, frame, eval_env + 1, tuple(drop_cols or ()))
        columns = {role: options.pop(role) for role in ROLES if role in options}
        model = cls(specification.sample(columns), **options)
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

        method: "mle", "moments" or "mps". The last two have bootstrap errors, from `n_boot` and `seed`.
        information: "observed" or "expected", for the standard errors. cov_type="HC0" gives sandwich errors.
        `start_params` adds one start to the search; statsmodels' optimiser names and options are
        accepted and have no effect, since a local optimiser could only do worse.
        """
        from .results import LifetimeResults

        for name in options.keys() - _OPTIMISER_OPTIONS:
            raise DataError(f"fit() has no option {name!r}. Options that describe the data go to the model itself.")
        estimator = self.estimator("mle" if method in _OPTIMISERS else method_key(method))
        hint = None
        if start_params is not None and np.isfinite(self._vector(start_params)).all():
            hint = self._place(start_params)[1]
        estimates = estimator.fit(self.observations, hint)
        if estimates.failed[0]:
            raise FitError(failure(self, estimator, estimates))
        return LifetimeResults(self, estimator, estimates, information, cov_type, n_boot, seed)

    def _vector(self, params: ArrayLike | Mapping[str, float]) -> Array:
        if isinstance(params, (Mapping, pd.Series)) and set(params.keys()) == set(self.names):
            params = [params[name] for name in self.names]
        vector = numbers(params, "params").ravel()  # type: ignore[arg-type]
        if len(vector) != len(self.names):
            raise DataError(f"params needs one value each for {', '.join(self.names)}.")
        return vector

    @quiet
    def _place(self, params: ArrayLike, derivative: bool = False) -> tuple[Limit, dict[str, Num] | None]:
        """The face that holds `params` and the internal values there; None for values out of range."""
        vector = self._vector(params)
        given = dict(zip(self.keys.values(), vector, strict=True))
        own = {name: given[name] for name in self.family.param_names}
        face = Limit({}, self.family)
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
            return face, None
        outside = {name: value for name, value in own.items() if not self.family.parameter(name).contains(value)}
        face = (self.family.limit_at(outside) if outside else face) or face
        values: dict[str, Num] = {}
        for index, (key, value) in enumerate(given.items()):
            if key not in face.at:
                values[key] = Jet.variable(np.full((1, 1), value), index) if derivative else np.full((1, 1), value)
        return face, values | face.family.internal({name: values[name] for name in face.family.param_names})

    @quiet
    def _evaluate(self, params: ArrayLike, by_row: bool, order: int) -> Array:
        face, values = self._place(params, derivative=order > 0)
        count, data = len(self.names), self.observations
        if values is None:
            return np.full((len(self.sample),) * by_row + (count,) * order, np.nan if order else -np.inf)
        if by_row:
            found = derivatives(
                row_loglikes(face.family, values, data) * (1.0 if data.weights is None else data.weights),
                count * (order > 0),
            )[order][0]
        else:
            found = derivatives(loglike(face.family, values, data, np.zeros(1, int)), count)[order][0, 0]
        for name in face.at if order else ():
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

    def covariates(self, exog: Any) -> Array | None:
        """New covariates as a matrix in this model's columns; the sample's own if `exog` is None."""
        names = self.sample.exog_names
        if exog is None or not names:
            if exog is not None:
                raise DataError("This model has no covariates. Leave out exog=.")
            return self.sample.exog
        return Formula.matrix_for(self.specification, exog, names)

    @quiet
    def predict(self, params: ArrayLike, exog: Any = None) -> Array:
        """The mean, as sampled, for each row of `exog` or of the sample."""
        vector, count = self._vector(params), len(self.family.parameters)
        matrix = self.covariates(exog)
        stretch = np.ones(len(self.sample)) if matrix is None else np.exp(matrix @ vector[count:])
        return np.asarray(self.family(*vector[:count]).mean() * stretch)

    def __reduce__(self) -> tuple[Any, ...]:
        from .classes import blank_model

        return blank_model, (self.declared_family,), self.__dict__
