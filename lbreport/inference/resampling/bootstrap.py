"""Refitting resampled data, and intervals from the replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError, FitError, require_choice
from ...estimation import Estimates, Estimator, Observations
from ..replication import BootstrapPlan
from .schemes import Cases, Scheme, parametric

#: Estimates of a batch -> a row of numbers for each sample.
Statistic = Callable[[Estimates], Array]
#: A batch of replicates from each scheme -> a row of numbers for each replicate, and then any fits behind them.
Analysis = Callable[..., tuple[Any, ...]]
#: A test may stop once a p-value of _LEVEL would give so many or so few large replicates with a chance below _DOUBT.
_LEVEL, _DOUBT, _FEWEST = 0.05, 2e-3, 24


@dataclass(frozen=True)
class Replicates:
    """`values` has a row for each replicate that could be fitted."""

    values: Array
    failed: int
    boundary: int
    seed: int
    kind: str

    @property
    def record(self) -> dict[str, int]:
        return {
            "n_boot": len(self.values) + self.failed,
            "seed": self.seed,
            "failed": self.failed,
            "boundary": self.boundary,
        }

    def __str__(self) -> str:
        return (
            f"{self.kind} bootstrap ({len(self.values) + self.failed} replicates, seed {self.seed}; "
            f"{self.failed} failed, {self.boundary} on an edge)"
        )


def parameters(estimates: Estimates) -> Array:
    return estimates.params


@quiet
def _replicates(schemes: Sequence[Scheme[Any]], analyse: Analysis, rng: np.random.Generator, count: int) -> Array:
    """The last two columns flag the replicates that failed, and those on an edge."""
    values, *fits = analyse(*(scheme.draw(rng, count) for scheme in schemes))
    failed = np.any([np.isnan(values).reshape(count, -1).all(axis=1), *(fit.failed for fit in fits)], axis=0)
    on_edge = np.any([np.zeros(count, bool), *(fit.status == "boundary" for fit in fits)], axis=0)
    return np.column_stack([values, failed, on_edge])


def _verdict_is_certain(observed: Array | float, rows: Array) -> bool:
    """Whether more replicates could hardly move any p-value across 5%, after Besag and Clifford."""
    values = rows[rows[:, -2] == 0, :-2]
    count, exceeding = len(values), (values >= observed).sum(axis=0)
    doubt = np.minimum(special.bdtr(exceeding, count, _LEVEL), special.bdtrc(exceeding - 1, count, _LEVEL))
    return count >= _FEWEST and bool(np.all(doubt < _DOUBT))


def _cause(scheme: Scheme[Any]) -> str:
    data = scheme.draw(np.random.default_rng(0), 1)
    if not isinstance(data, Observations) or data.n_ended < 10:
        return "Too few of their values end for a maximum to exist."
    if data.has_zeros:
        return "Their zeros leave the likelihood unbounded. Say how the values were rounded."
    return "Their likelihoods have no finite maximum in this family. Try another."


def bootstrap(
    schemes: Sequence[Scheme[Any]],
    analyse: Analysis,
    plan: BootstrapPlan,
    label: str,
    is_slow: bool = True,
    observed: Array | float | None = None,
) -> Replicates:
    """Every bootstrap runs here. `observed` holds the data's own statistics, if the replicates are for a test."""
    is_settled = None if observed is None else partial(_verdict_is_certain, observed)
    rows = plan.run(partial(_replicates, schemes, analyse), max(s.width for s in schemes), is_slow, label, is_settled)
    failed = rows[:, -2] > 0
    if failed.all():
        raise FitError(
            f"None of the {len(rows)} bootstrap samples could be fitted. {_cause(schemes[0])}", code="no-replicates"
        )
    kind = "two-sample" if len(schemes) > 1 else "case-resampling" if isinstance(schemes[0], Cases) else "parametric"
    return Replicates(rows[~failed, :-2], int(failed.sum()), int(rows[:, -1].sum()), plan.seed, kind)


def refit(
    scheme: Scheme[Observations],
    estimator: Estimator,
    statistic: Statistic,
    plan: BootstrapPlan,
    observed: Array | None = None,
) -> Replicates:
    """A statistic of one estimator's fit to each replicate."""

    def analyse(data: Observations) -> tuple[Array, Estimates]:
        estimates = estimator.fit(data)
        return statistic(estimates), estimates

    return bootstrap([scheme], analyse, plan, f"Bootstrap of {estimator.family.name}", estimator.is_slow, observed)


def choose_scheme(estimates: Estimates, resampling: str | None) -> Scheme[Observations]:
    """Parametric where the design can be imitated, unless the user says otherwise."""
    if resampling is not None:
        resampling = {"case": "cases", "nonparametric": "cases"}.get(resampling, resampling)
        require_choice("resampling", resampling, ("parametric", "cases"))
    if resampling != "cases":
        try:
            return parametric(estimates)
        except DataError:
            if resampling:
                raise
    return Cases(estimates.data)


@quiet
def bias_corrected(values: Array, estimate: Array, alpha: float) -> Array:
    """Bias-corrected percentile intervals, a row for each column of `values`. Infinities are kept."""
    intervals = np.full((values.shape[1], 2), np.nan)
    for j, column in enumerate(values.T):
        ordered = np.sort(column[~np.isnan(column)])
        if len(ordered):
            # The correction assumes a smooth estimator, which one sitting on an edge is not.
            smooth = not np.any(ordered == estimate[j])
            shift = special.ndtri((np.sum(ordered < estimate[j]) + 0.5) / (len(ordered) + 1)) if smooth else 0.0
            levels = special.ndtr(2 * shift + special.ndtri([alpha / 2, 1 - alpha / 2]))
            intervals[j] = ordered[np.clip(np.round(levels * (len(ordered) + 1)).astype(int) - 1, 0, len(ordered) - 1)]
    return intervals


def upper_tail(replicates: Array, observed: Array | float) -> Array:
    """The bootstrap p-value, which counts the observed sample among the replicates."""
    as_large = replicates >= observed - 1e-9 * (1 + np.abs(observed))
    return np.asarray((1 + as_large.sum(axis=0)) / (1 + len(replicates)))
