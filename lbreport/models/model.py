"""The statsmodels model of a lifetime family: fitting it, and a class for each family."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import DataError, FitError
from ..estimation import Estimates
from ..estimation.estimator import method_key
from ..families import Family, lookup
from .base import BaseModel
from .failures import failure
from .formula import read_formula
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


class LifetimeModel(BaseModel):
    """A family and a sample. Each family has its own subclass; see `lbreport.fit` for the options.

    Parameter vectors hold the family's parameters, fixed ones included, then any coefficients.

    Examples
    --------
    >>> lb.models.Weibull([3, 5, 8, 13]).fit().status
    'ok'
    """

    @classmethod
    def from_formula(
        cls, formula: str, data: Any, subset: Any = None, drop_cols: Any = None, *, eval_env: int = 0, **options: Any
    ) -> Self:
        """From "time ~ age + C(sex)". Options such as event= take column names or values."""
        sample, specification, options = read_formula(formula, data, options, eval_env + 1, subset, drop_cols)
        model = cls(sample, **options)
        model.specification, model.formula = specification, formula
        return model

    def fit(
        self,
        start_params: ArrayLike | None = None,
        method: str = "mle",
        *,
        information: str = "observed",
        cov_type: str = "nonrobust",
        n_boot: int = 999,
        seed: int | None = 0,
        cov_kwds: Mapping[str, Any] | None = None,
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
            "observed" or "expected", for the standard errors. cov_type="HC0" gives sandwich errors, and
            cov_type="cluster" with cov_kwds={"groups": ...} is statsmodels' way to give `cluster`.
        """
        for name in options.keys() - _OPTIMISER_OPTIONS:
            raise DataError(f"fit() has no option {name!r}. Options that describe the data go to the model itself.")
        if cov_type == "cluster" and (cov_kwds or not (self.sample.plan and self.sample.plan.is_clustered)):
            clustered = self._clustered(cov_kwds or {})
            return clustered.fit(
                start_params, method, information=information, cov_type=cov_type, n_boot=n_boot, seed=seed
            )
        if cov_kwds:
            raise DataError("cov_kwds belongs to cov_type='cluster'. Leave it out.")
        estimator = self.estimator("mle" if method in _OPTIMISERS else method_key(method))
        check_options(estimator.method, information, cov_type)
        hint = None if start_params is None else self.internal_point(start_params)
        for _ in range(_MOST_REFINEMENTS):
            estimates = estimator.fit(self.observations, hint)
            if estimates.failed[0]:
                raise failure(self, estimator, estimates)
            if not self._refine(estimates):
                return LifetimeResults(self, estimator, estimates, information, cov_type, n_boot, seed)
        raise FitError(f"The weighted density of {self.name} is too sharp to integrate. Try another family.")

    def _clustered(self, cov_kwds: Mapping[str, Any]) -> Self:
        groups, sample = cov_kwds.get("groups"), self.sample
        if groups is None or cov_kwds.keys() - {"groups", "use_correction"} or np.ndim(groups) != 1:
            raise DataError("cov_type='cluster' needs cov_kwds={'groups': a label for each row}. Or give cluster=.")
        if len(groups) != len(sample):
            # Some rows were left out, and the groups are for all.
            groups = pd.Series(groups).reindex(sample.index).to_numpy()
        model = type(self)(sample, cluster=groups, bias=self.bias, design=self.design, fixed=self.fixed)
        model.specification, model.formula = self.specification, getattr(self, "formula", None)
        return model

    def _refine(self, estimates: Estimates) -> bool:
        """Adopt finer integrals, if the design has any and they change the likelihood at the maximum."""
        finer = self.sampling.selection.refined()
        if finer is None:
            return False
        data = self.observations.changed(design=replace(self.observations.design, selection=finer))
        if abs(replace(estimates, data=data).with_likelihood().llf[0] - estimates.llf[0]) < _INTEGRALS_AGREE * max(
            1, self.sample.nobs / 1000
        ):
            return False
        self.observations, self.sampling = data, replace(self.sampling, selection=finer)
        return True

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
