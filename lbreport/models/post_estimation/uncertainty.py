"""How sure a fit is: its covariance, its bootstrap and its likelihood region, each worked out once."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...distributions.core import quiet
from ...errors import DataError, require_choice
from ...estimation import Estimates, Estimator, covariance
from ...estimation.covariance import Covariance, Source
from ...inference.profiles.region import Region
from ...inference.replication import BootstrapPlan
from ...inference.resampling.bootstrap import Replicates, choose_scheme, parameters, refit


def check_options(method: str, information: str, cov_type: str) -> None:
    require_choice("information", information, ("observed", "expected"))
    require_choice("cov_type", cov_type, ("nonrobust", "HC0"))
    if method != "mle" and (information, cov_type) != ("observed", "nonrobust"):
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
    _covariances: dict[Source, Covariance] = field(default_factory=dict)

    @property
    def is_mle(self) -> bool:
        return self.estimator.method == "mle"

    @property
    def errors_from(self) -> str:
        if not self.is_mle:
            return "bootstrap"
        return "sandwich" if self.cov_type == "HC0" else f"{self.information} information"

    def source(self, information: str | None = None) -> Source:
        require_choice("information", information or self.information, ("observed", "expected"))
        if (information or self.information) == "expected":
            return "expected"
        return "sandwich" if self.cov_type == "HC0" else "observed"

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
        return self._covariances[source]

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
