"""The things users ask of a fit: means, quantiles, survival, hazard, or any function of the parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array, Num, value_of
from ..distributions.sampled import stretched
from ..distributions.special import log1mexp
from ..estimation import Estimates
from ..estimation.estimates import natural_params
from ..estimation.likelihood import linear_predictor
from ..estimation.origin import log_stretch_to_zero, rescaled_logs
from ..families.degeneracies import Limit
from ..families.parameter import Values

KINDS = ("mean", "median", "quantile", "survival", "cdf", "hazard")
#: A logarithm that runs off by this much is on its way to an edge.
RUNAWAY = 20.0


@dataclass(frozen=True)
class Quantity:
    """One kind of quantity at several points, each with its own covariates if there are any, for fits like `fitted`.

    Work is on a scale without bounds: logs, or log(-log) for probabilities.
    """

    fitted: Estimates
    kind: str | Callable[[Mapping[str, float]], float]
    at: Array
    population: bool = False
    exog: Array | None = None
    labels: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.at)

    @property
    def is_size(self) -> bool:
        """Whether it is in the unit of the data."""
        return self.kind in ("mean", "median", "quantile")

    @quiet
    def working(self, submodel: Limit, values: Values, which: Array) -> Array:
        """The quantity for each candidate's `values`, at the points that `which` picks."""
        if callable(self.kind):
            rows = natural_params(self.fitted.names, submodel, values, self.fitted.data.origin)
            found = [float(self.kind(dict(zip(self.labels, row, strict=True)))) for row in rows]
            return np.array(found)[:, None] + np.zeros(which.shape)
        design, log_stretch = (
            self.fitted.data.design,
            linear_predictor(values, None if self.exog is None else self.exog[which]),
        )
        shape = np.broadcast_shapes(which.shape, *(np.shape(value_of(value)) for value in values.values()))
        at = np.broadcast_to(self.at[which], shape)
        if not self.population:
            return np.broadcast_to(value_of(self._of_law(design.law(submodel.family, values, log_stretch), at)), shape)
        law = design.selection.population_law(self.fitted.family, submodel, values)
        # An unnormalisable population has all its mass at zero.
        collapsed = np.inf if self.kind in ("hazard", "cdf") else -np.inf
        if law is None:
            return np.full(shape, collapsed)
        result = self._of_law(stretched(law, log_stretch), at)
        if not submodel.family.custom:
            result = np.where(np.isnan(law.logpdf(np.float64(1))), collapsed, value_of(result))
        return np.broadcast_to(value_of(result), shape)

    def _of_law(self, law: Law, x: Array) -> Num:
        if self.kind == "mean":
            return law.log_moment(1.0)
        if self.kind in ("median", "quantile"):
            return np.log(law.invert(x, 1 - x))
        if self.kind == "hazard":
            return -law.log_mills(x, True)
        log_survival = value_of(law.log_tail(x, True))
        if np.any(log_survival > -1e-4):
            log_survival = np.where(log_survival > -1e-4, value_of(log1mexp(law.log_tail(x, False))), log_survival)
        return np.log(-log_survival) * (1 if self.kind == "cdf" else -1)

    @quiet
    def natural(self, working: Array) -> Array:
        if callable(self.kind):
            return working
        if self.kind in ("survival", "cdf"):
            return np.asarray(-np.expm1(-np.exp(working)) if self.kind == "cdf" else np.exp(-np.exp(-working)))
        return np.asarray(np.exp(working))

    @cached_property
    def estimates(self) -> Array:
        """At the fit itself, on the working scale."""
        return np.asarray(self(self.fitted)[0])

    def __call__(self, estimates: Estimates) -> Array:
        """On the working scale, a row for each sample."""
        every = np.arange(len(self))[None]
        found = estimates.evaluate(lambda submodel, values, _: self.working(submodel, values, every), len(self))
        for row, diagnosis in estimates.diagnoses.items():
            if diagnosis.kind == "plateau":
                found[row] = self.without_runaways(found[row], np.inf)
        return found

    def without_runaways(self, working: Array, estimates: Array | float) -> Array:
        """Sizes that lie too far from their estimates, or from the data where those are infinite, become infinite."""
        gaps = working - np.where(np.isfinite(estimates), estimates, self.fitted.data.typical.mean_log[0, 0])
        return np.where(self.is_size & (np.abs(gaps) > RUNAWAY), np.sign(gaps) * np.inf, working)


class ParameterAtZero(Quantity):
    """The parameter named by `kind`, where the fit was made at another origin of the covariates."""

    @property
    def is_size(self) -> bool:
        return False

    @quiet
    def working(self, submodel: Limit, values: Values, which: Array) -> Array:
        name, origin = str(self.kind), self.fitted.data.origin
        assert origin is not None
        moved = rescaled_logs(submodel.family, values, log_stretch_to_zero(values, origin))
        if name in submodel.at:
            moved[name] = np.log(natural_params((name,), submodel, values, origin))
        return np.asarray(moved[name] + np.zeros(which.shape))

    @quiet
    def natural(self, working: Array) -> Array:
        return working if self.fitted.parameter(str(self.kind)).lower < 0 else np.exp(working)
