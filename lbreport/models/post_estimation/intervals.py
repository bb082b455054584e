"""Intervals for a fit's parameters and for anything that follows from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError, require_choice
from ...inference.profiles.extremes import delta_intervals
from ...inference.quantities import Quantity
from ...inference.replication import BootstrapPlan
from ...inference.resampling.bootstrap import Statistic, bias_corrected, choose_scheme, parameters, replicate
from ...inference.wald import critical_z, wald_intervals
from .caveats import interval_caveats
from .uncertainty import source_of

if TYPE_CHECKING:
    from ..results import LifetimeResults

METHODS = {"log-wald": "log-Wald", "wald": "Wald", "profile": "profile likelihood", "bootstrap": "bootstrap"}
QUANTITY_METHODS = {"profile": "profile likelihood", "delta": "delta method", "bootstrap": "bootstrap"}


@dataclass(frozen=True)
class IntervalOptions:
    alpha: float = 0.05
    method: str | None = None
    resampling: str | None = None
    n_boot: int | None = None
    seed: int | None = None
    n_jobs: int | None = 1
    progress: bool = True

    def __post_init__(self) -> None:
        critical_z(self.alpha)

    def plan(self, usual: BootstrapPlan) -> BootstrapPlan:
        return BootstrapPlan.of(
            usual.count if self.n_boot is None else self.n_boot, self.seed, self.n_jobs, self.progress
        )

    def chosen(self, default: str, methods: dict[str, str]) -> str:
        method = str(self.method or ("bootstrap" if self.resampling else default)).lower().replace("_", "-")
        method = "delta" if method in ("wald", "log-wald") and "delta" in methods else method
        require_choice("interval method", method, methods)
        if self.resampling is not None and method != "bootstrap":
            raise DataError(f"resampling= belongs to bootstrap intervals, not to {methods[method]} ones. Leave it out.")
        return method

    def for_quantity(self, fit: LifetimeResults) -> str:
        """The profile assumes the model, so a fit with sandwich errors gets the delta method."""
        default = "bootstrap" if fit.method != "mle" else "delta" if fit.cov_type == "HC0" else "profile"
        return self.chosen(default, QUANTITY_METHODS)


class Ends(pd.DataFrame):
    """Columns lower and upper, which also answer to statsmodels' 0 and 1."""

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self.columns[key] if type(key) is int and key in (0, 1) else key)


def labelled(table: pd.DataFrame, method: str, alpha: float, **more: Any) -> pd.DataFrame:
    table.attrs.update(method=method, alpha=alpha, **more)
    table.columns.name = method.split(" (")[0]
    return table


def _bootstrap(
    fit: LifetimeResults, statistic: Statistic, options: IntervalOptions, plan: BootstrapPlan
) -> tuple[Array, str, dict[str, int]]:
    if statistic is parameters and options.resampling is None and plan == fit.plan:
        found = fit.replicates
    else:
        found = replicate(choose_scheme(fit.estimates, options.resampling), fit.estimator, statistic, plan)
    ends = bias_corrected(found.values, statistic(fit.estimates)[0], options.alpha)
    return ends, f"bias-corrected {found}", found.record


@quiet
def parameter_intervals(fit: LifetimeResults, options: IntervalOptions) -> pd.DataFrame:
    names, fixed, alpha = fit.model.names, fit.model.fixed, options.alpha
    method = options.chosen(
        "bootstrap" if fit.method != "mle" else "profile" if fit.status == "boundary" else "log-wald", METHODS
    )
    label, record = METHODS[method], dict[str, int]()
    if method == "profile":
        ends = np.array(
            [(np.nan, np.nan) if name in fixed else fit.profiles.of_parameter(name, alpha) for name in names]
        )
    elif method == "bootstrap":
        usual = options.method is None and options.seed is None
        plan = (replace(options, seed=fit.plan.seed) if usual else options).plan(fit.plan)
        ends, label, record = _bootstrap(fit, parameters, options, plan)
        confounded = fit.estimates.redundancy.confounded if fit.estimates.redundancy else ()
        ends[[name in fixed or name in confounded for name in names]] = np.nan
    else:
        ends = wald_intervals(fit.estimates, fit.bse.to_numpy()[None], alpha, logged=method == "log-wald")[0]
    table = Ends(ends, fit.params.index, ["lower", "upper"])
    return labelled(table, label, alpha, notes=interval_caveats(fit, method), **record)


@quiet
def quantity_intervals(
    fit: LifetimeResults, quantity: Quantity, index: pd.Index, options: IntervalOptions
) -> pd.DataFrame:
    method, alpha = options.for_quantity(fit), options.alpha
    label, record = QUANTITY_METHODS[method], dict[str, int]()
    if method == "bootstrap":
        ends, label, record = _bootstrap(fit, quantity, options, options.plan(fit.plan))
    elif method == "profile":
        ends = fit.profiles.of_quantity(quantity, alpha)
    elif fit.method != "mle":
        raise DataError("The delta method needs a maximum-likelihood fit. Use method='bootstrap'.")
    else:
        ends = delta_intervals(fit.estimates, quantity, alpha, source_of(fit))
    figures = quantity.natural(np.column_stack([quantity(fit.estimates)[0], ends]))
    table = pd.DataFrame(figures, index, ["estimate", "lower", "upper"])
    return labelled(table, label, alpha, population=quantity.population, notes=interval_caveats(fit, method), **record)
