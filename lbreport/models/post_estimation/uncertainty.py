"""A fit's covariance, from the Fisher information, the sandwich or a bootstrap."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...distributions.core import quiet
from ...errors import DataError, require_choice
from ...estimation import covariance
from ...estimation.covariance import Covariance, Source

if TYPE_CHECKING:
    from ..results import LifetimeResults


def check_options(method: str, information: str, cov_type: str) -> None:
    require_choice("information", information, ("observed", "expected"))
    require_choice("cov_type", cov_type, ("nonrobust", "HC0"))
    if method != "mle" and (information, cov_type) != ("observed", "nonrobust"):
        raise DataError(f"method={method!r} has bootstrap errors. Leave out information= and cov_type=.")
    if (information, cov_type) == ("expected", "HC0"):
        raise DataError("Sandwich errors use the observed information. Leave out information='expected'.")


def source_of(fit: LifetimeResults, information: str | None = None) -> Source:
    require_choice("information", information or fit.information, ("observed", "expected"))
    return (
        "expected"
        if (information or fit.information) == "expected"
        else "sandwich"
        if fit.cov_type == "HC0"
        else "observed"
    )


@quiet
def covariance_of(fit: LifetimeResults, source: Source) -> Covariance:
    if fit.method == "mle":
        return covariance(fit.estimates, source)
    if source != "observed":
        raise DataError(
            "Covariances from the score or the information need a maximum-likelihood fit. Use cov_params()."
        )
    redundancy, values, names = fit.estimates.redundancy, fit.replicates.values, fit.model.names
    without = [*fit.model.fixed, *(redundancy.confounded if redundancy else ())]
    values = np.where([name in without for name in names], np.nan, values)
    if len(values) < 2:
        values = np.full((2, len(names)), np.nan)
    factors = np.abs(values).max(axis=0)
    return Covariance(np.atleast_2d(np.cov(values / factors, rowvar=False))[None], factors[None])
