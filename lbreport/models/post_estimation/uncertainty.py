"""How sure a fit is: its covariance, its bootstrap and its likelihood region, each worked out once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError, require_choice
from ...estimation import Estimates, Estimator, covariance
from ...estimation.covariance import Covariance, Linearised, Source, linearised
from ...inference.delta import quantity_gradients
from ...inference.profiles.parameters import cutoff
from ...inference.profiles.region import Region
from ...inference.quantities import Quantity
from ...inference.replication import BootstrapPlan
from ...inference.resampling.bootstrap import Replicates, choose_scheme, parameters, refit


def check_options(method: str, information: str, cov_type: str) -> None:
    require_choice("information", information, ("observed", "expected"))
    require_choice("cov_type", cov_type, ("nonrobust", "HC0", "cluster"))
    if method != "mle" and (information, cov_type) not in (("observed", "nonrobust"), ("observed", "cluster")):
        raise DataError(f"method={method!r} has bootstrap errors. Leave out information= and cov_type=.")
    if (information, cov_type) == ("expected", "HC0"):
        raise DataError("Sandwich errors use the observed information. Leave out information='expected'.")


@dataclass(frozen=True, eq=False)
class Uncertainty:
    estimator: Estimator
    estimates: Estimates
    information: str
    cov_type: str
    plan: BootstrapPlan
    #: Whether the weights are shares of an unknown number, so that nothing can be said.
    are_shares: bool = False
    _covariances: dict[Source, Covariance] = field(default_factory=dict)

    @property
    def is_mle(self) -> bool:
        return self.estimator.method == "mle"

    @property
    def errors_from(self) -> str:
        if not self.is_mle:
            return "bootstrap"
        if self.estimates.data.plan is not None:
            return "sampling plan's linearised sandwich"
        return "sandwich" if self.cov_type == "HC0" else f"{self.information} information"

    def source(self, information: str | None = None) -> Source:
        require_choice("information", information or self.information, ("observed", "expected"))
        if (information or self.information) == "expected":
            return "expected"
        return "sandwich" if self.cov_type == "HC0" or (self.estimates.data.plan and self.is_mle) else "observed"

    @cached_property
    def linearised(self) -> Linearised:
        return linearised(self.estimates)

    @cached_property
    def design_effect(self) -> float:
        """How many times the plan inflates the variance of the parameters, on average."""
        return 1.0 if self.estimates.data.plan is None else self.linearised.design_effect

    def design_effects(self, quantity: Quantity) -> Array:
        """The same for each point of a quantity. Where it has no gradient, the average stands in."""
        fit, gradient = self.linearised, quantity_gradients(self.linearised, quantity)
        ours, naive = (np.einsum("im,ij,jm->m", gradient, matrix, gradient) for matrix in (fit.sandwich, fit.naive))
        return np.where((ours > 0) & (naive > 0) & np.isfinite(ours + naive), ours / naive, self.design_effect)

    def student(self, levels: Array, is_nominal: bool = False) -> Array:
        """The quantiles of t that leave the same tails as these z-values, on the degrees of freedom of any plan."""
        data = self.estimates.data
        if data.plan is None:
            return levels
        if is_nominal:
            return -special.stdtrit(data.plan.df, special.ndtr(-levels))
        # The fit bends towards each unit, so the sandwich runs small by a share of about one over their number.
        df = data.plan.effective_df(data.counts)
        return -special.stdtrit(df, special.ndtr(-levels)) * np.sqrt(1 + 1.5 / df)

    @quiet
    def cutoff(self, name: str, alpha: float) -> float:
        """The largest deviance inside a parameter's interval, with Rao and Scott's scaling under a plan."""
        level = cutoff(self.estimates.parameter(name), alpha)
        if self.estimates.data.plan is None:
            return level
        j = self.estimates.names.index(name)
        effect = (self.covariance().errors[0, j] / self.covariance("observed").errors[0, j]) ** 2
        return float(self.student(np.sqrt(np.array(level))) ** 2 * (effect if effect > 0 else self.design_effect))

    @cached_property
    def replicates(self) -> Replicates:
        """The bootstrap behind the errors of an estimator other than maximum likelihood."""
        return refit(choose_scheme(self.estimates, None), self.estimator, parameters, self.plan)

    @cached_property
    def region(self) -> Region:
        if not self.is_mle:
            raise DataError(
                "Profile intervals belong to maximum likelihood. Use method='bootstrap', or fit with method='mle'."
            )
        return Region(self.estimator, self.estimates)

    @property
    def unestimated(self) -> list[bool]:
        """For each parameter, whether it is held or not identified."""
        confounded = self.estimates.redundancy.confounded if self.estimates.redundancy else ()
        return [name in self.estimator.fixed or name in confounded for name in self.estimates.names]

    def covariance(self, source: Source | None = None) -> Covariance:
        source = source or self.source()
        if source not in self._covariances:
            self._covariances[source] = covariance(self.estimates, source) if self.is_mle else self._spread(source)
        found = self._covariances[source]
        return Covariance(found.matrix * np.nan, found.factors) if self.are_shares else found

    @quiet
    def _spread(self, source: Source) -> Covariance:
        if source != "observed":
            raise DataError(
                "Covariances from the score or the information need a maximum-likelihood fit. Use cov_params()."
            )
        values = np.where(self.unestimated, np.nan, self.replicates.values)
        if len(values) < 2:
            values = np.full((2, len(self.unestimated)), np.nan)
        factors = np.abs(values).max(axis=0)
        return Covariance(np.atleast_2d(np.cov(values / factors, rowvar=False))[None], factors[None])
