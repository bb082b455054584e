"""A fit, restated for R: its ranges, its data, and the points at which both sides are compared."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..data import Sample
from ..data.plan import SamplingPlan
from ..data.rounding import Rounding
from ..distributions.core import quiet
from ..distributions.jets import Array, value_of
from ..errors import DataError
from ..estimation import maximise
from ..estimation.estimates import natural_params
from ..estimation.interior import furthest_threshold
from ..estimation.likelihood import loglike
from ..families.degeneracies import Limit
from ..inference.profiles.links import link_for
from ..inference.profiles.parameters import Profiler
from ..models import LifetimeResults
from ..shortcuts import Shortcut
from .source import family_code

#: How far along a parameter's line to go towards a limit that R can only approach.
_APPROACH = np.array([3.0, 6.0, 9.0, 12.0, 16.0, 20.0, 24.0])
#: R integrates over start windows, which takes as long as this many plain rows for each.
_WINDOW_EFFORT = 1000


def _as_recorded(sample: Sample, rounding: Rounding) -> dict[str, Array]:
    """The bounds, with the recorded value in place of each interval that is one cell of the grid."""
    assert sample.upper is not None
    floor = 0.0 if sample.entry is None else sample.entry
    recorded = sample.upper - rounding.step + rounding.below
    is_cell = np.abs(np.maximum(sample.upper - rounding.step, floor) - sample.lower) < 1e-9 * rounding.step
    is_cell &= recorded >= 0
    return {"lower": np.where(is_cell, recorded, sample.lower), "upper": np.where(is_cell, recorded, sample.upper)}


def _plan_columns(plan: SamplingPlan) -> dict[str, Array]:
    columns = {"unit": plan.unit + 1, "unit_stratum": plan.stratum + 1}
    if np.any(plan.repeats != 1):
        columns["unit_repeats"] = plan.repeats
    if plan.order is not None and plan.sizes is not None:
        columns["bias_by"] = plan.sizes
        if "sampling_weights" in plan.columns:
            columns["sampling_weights"] = plan.weights * (plan.sizes / plan.sizes.min()) ** plan.order
    elif plan.weights is not None:
        columns["sampling_weights"] = plan.weights
    return columns


@dataclass(frozen=True)
class Problem:
    """Vectors follow the model's order, and hold logs for the parameters that are kept as logs."""

    result: LifetimeResults

    def __post_init__(self) -> None:
        if not isinstance(self.result, LifetimeResults):
            raise DataError("Give a result of lb.fit, or one fit of a comparison such as comparison.best.")
        if self.result.method != "mle":
            raise DataError("R checks the maximum of the likelihood. Refit with method='mle'.")

    @property
    def logged(self) -> Array:
        family = self.result.family
        return np.array(
            [key in family.param_names and family.parameter(key).logged for key in self.result.estimates.names]
        )

    @property
    def moved(self) -> list[bool]:
        """Which parameters R fits at other covariates than those that they are reported at."""
        estimates = self.result.estimates
        return [estimates.data.origin is not None and bool(estimates.parameter(key).unit) for key in estimates.names]

    @property
    def data(self) -> dict[str, Array]:
        """As near to what was recorded as can be, so that R works out the intervals and the weights for itself."""
        sample = self.result.sample
        data = {name: column[0] for name, column in self.result.estimates.data.arrays.items() if name != "weights"}
        if sample.weights is not None:
            data["weights"] = sample.weights
        if sample.rounding is not None:
            data |= _as_recorded(sample, sample.rounding)
            data.pop("start_window", None)
        return data if sample.plan is None else data | _plan_columns(sample.plan)

    @quiet
    def as_reported(self, vector: Array, errors: Array) -> tuple[Array, Array]:
        """R's estimates and errors in the fit's own terms. R has no errors at a far origin of the covariates."""
        estimates = self.result.estimates
        origin, values = (
            estimates.data.origin,
            {k: np.full((1, 1), v) for k, v in zip(estimates.names, vector, strict=True)},
        )
        shown = natural_params(estimates.names, Limit({}, estimates.family), values, origin)[0]
        return shown, np.where(self.moved, np.nan, np.where(self.logged, errors * shown, errors))

    @quiet
    def loglike(self, vector: Any) -> float:
        estimates = self.result.estimates
        values = {key: np.full((1, 1), value) for key, value in zip(estimates.names, vector, strict=True)}
        return float(value_of(loglike(estimates.family, values, estimates.data, np.zeros(1, int)))[0, 0])

    @quiet
    def starts(self) -> Array:
        """The estimate; or, for one at 0 or infinity, ever closer points on the way there."""
        result, estimates = self.result, self.result.estimates
        submodel, values = estimates.single()
        edge = [name for name in submodel.at if name not in estimates.held]
        if not edge:
            columns = {name: np.full((1, 1), value) for name, value in values.items()}
            shown = natural_params(estimates.names, submodel, columns, None)[0]
            shown = np.where(self.logged, np.log(shown), shown)
            own = [values.get(key, value) for key, value in zip(estimates.names, shown, strict=True)]
            return np.where(np.isfinite(shown) & (not estimates.diagnoses), shown, own)[None]
        line = link_for(estimates, edge[0])
        direction = np.sign(line.position(result.params[edge[0]]))
        places = Profiler(result.estimator, estimates).origin(edge[0])[0] + direction * _APPROACH
        varying = {edge[0]: line.internal(places[:, None])}
        near = maximise(
            estimates.family,
            estimates.data.take(np.zeros(len(places), int)),
            result.estimator.fixed,
            varying=varying,
            diagnose_failures=False,
        )
        inner = near.values[0] if not near.submodels[0].at else {**near.held, **near.values[0]}
        return np.hstack([value_of(inner[key]) + np.zeros((len(places), 1)) for key in estimates.names])

    @quiet
    def model(self) -> dict[str, Any]:
        """The `model` list of refit.R."""
        result, estimates = self.result, self.result.estimates
        ranges = []
        for key in estimates.names:
            p = link_for(estimates, key).parameter
            wall = float(furthest_threshold(p, estimates.data)[0, 0]) if p.threshold or p.is_shift else np.nan
            ranges.append(
                (-np.inf, np.inf)
                if p.logged
                else (
                    wall if p.threshold == "end" else p.lower,
                    wall if p.threshold == "start" or p.is_shift else p.upper,
                )
            )
        lower, upper = np.array(ranges).T
        fixed = np.array([estimates.held[key] if key in result.estimator.fixed else np.nan for key in estimates.names])
        if np.isinf(fixed).any() or np.any(
            (fixed == 0)
            & np.array(
                [
                    key in result.family.param_names and not result.family.parameter(key).closed
                    for key in estimates.names
                ]
            )
            & (lower == 0)
        ):
            raise DataError("R cannot evaluate a parameter that is fixed at a limit. Fit the limiting family itself.")
        starts = self.starts()
        spreads = [] if result.exog is None else result.exog.std(axis=0)
        # Densities are also compared away from the maximum, where a slip cannot hide.
        first = np.clip(starts[0], lower, upper)
        stretch = np.r_[np.ones(len(result.family.parameters)), spreads]
        pull = np.where(np.isfinite(lower), lower - first, -0.3 * np.minimum(np.abs(first), 1 / stretch))
        others = [
            np.where(np.isnan(fixed), first + share * np.resize([1, -0.5], len(first)) * pull, fixed)
            for share in (0.1, -0.07)
        ]
        effort = 500 if len(spreads) and not estimates.data.design.selection.is_closed else 1 + 2 * len(spreads)
        sample = result.sample
        if sample.start_window is not None:
            effort *= _WINDOW_EFFORT
        return {
            "rounding": sample.rounding and asdict(sample.rounding),
            "bias_by": sample.plan and sample.plan.order,
            "order": result.family.order,
            "weighted": result.family.order_name is not None,
            **estimates.data.design.r_model(),
            "threshold": next(
                (i + 1 for i, p in enumerate(result.family.parameters) if p.threshold == "start" or p.is_shift), np.nan
            ),
            "local": any(p.is_shift for p in result.family.parameters)
            or estimates.data.has_zeros
            or estimates.passes_over_ties,
            "one_start": Shortcut.R_ONE_START.applies(len(result.sample) * effort),
            "pool": Shortcut.R_POOLS.applies(len(sample)) and sample.rounding is None,
            "regular": result.status == "ok",
            "lower": lower,
            "upper": upper,
            "fixed": fixed,
            "stretch": stretch,
            "starts": len(starts),
            "points": np.vstack([starts, *(point for point in others if np.all((point >= lower) & (point <= upper)))]),
        }

    @property
    def family_code(self) -> str | None:
        """R code for the family; None if it is a user's and has no R density."""
        return family_code(self.result.family, np.exp(self.result.model.observations.typical.mean_log[0, 0]))
