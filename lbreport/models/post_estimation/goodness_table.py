"""A fit's goodness-of-fit tests, as a table."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...distributions.core import quiet
from ...errors import DataError
from ...estimation import Estimates
from ...inference import goodness
from ...inference.replication import BootstrapPlan
from ...inference.resampling.bootstrap import replicate, upper_tail
from ...inference.resampling.large_samples import Fleet
from ...inference.resampling.rounding import Rounded, find_grid
from ...inference.resampling.schemes import Scheme, bin_edges, one_by_one, parametric, whole_counts
from ...notes import Note
from .caveats import bootstrap_test_caveats

if TYPE_CHECKING:
    from ..results import LifetimeResults

#: Beyond this many values, the null distribution of a statistic is simulated at this size.
LARGEST_BOOTSTRAP_SAMPLE = 5000
#: That distribution depends on how many values end, so the size grows until this many do.
_ENDED = 2500
#: But not beyond this many rows, and there is no test if that leaves too few.
_MOST_ROWS, _FEWEST_ENDED = 50_000, 30


def _simulated_size(fit: LifetimeResults, row_by_row: bool) -> int:
    total, ended = fit.nobs, fit.sample.n_ended
    size = min(total, max(LARGEST_BOOTSTRAP_SAMPLE, _ENDED * total / max(ended, 1)))
    if row_by_row and size > _MOST_ROWS and ended * _MOST_ROWS / total < _FEWEST_ENDED:
        raise DataError(
            f"So few of these {total:,.0f} units have ended that every one would have to be simulated, which is too "
            "many. Compare the fit with the nonparametric curve."
        )
    return math.ceil(min(size, _MOST_ROWS) if row_by_row else size)


def _simulation(fit: LifetimeResults, is_rounded: bool) -> tuple[Estimates, Scheme, float]:
    """The fit to test, how its replicates are drawn, and how many values each of them stands for."""
    data, tested = fit.model.observations, fit.estimates
    if fit.nobs <= LARGEST_BOOTSTRAP_SAMPLE or bin_edges(data) is not None:
        return tested, parametric(tested), fit.nobs
    # This refuses weights that are not counts.
    whole_counts(data)
    is_fleet = not is_rounded and Fleet.suits(data)
    size = _simulated_size(fit, row_by_row=not is_fleet)
    if is_rounded and size < fit.nobs:
        # Rounding's share of a statistic grows with the sample, so both sides must be of one size.
        tested = fit.estimator.fit(one_by_one(data, size))
    return tested, Fleet.like(tested, size) if is_fleet else parametric(tested, most=size), size


@quiet
def goodness_table(
    fit: LifetimeResults, plan: BootstrapPlan, resolution: float | None, decisive: Collection[str] = goodness.STATISTICS
) -> pd.DataFrame:
    """A plan that may stop does so once the verdicts of the `decisive` statistics are certain."""
    data = fit.model.observations
    goodness.require_testable(data)
    grid = find_grid(data, resolution)
    tested, scheme, size = _simulation(fit, is_rounded=bool(grid))
    capped = size < fit.nobs
    observed = goodness.distances(tested)[0]
    shrink = np.array([np.sqrt(size / fit.nobs) if capped and not grid else 1, 1, 1])
    drawn = Rounded.like(data, scheme, grid) if grid else scheme
    marks = np.where([name in decisive for name in goodness.STATISTICS], observed / shrink, -np.inf)
    found = replicate(drawn, fit.estimator, goodness.distances, plan, marks)
    label, values, notes = str(found), found.values * shrink, bootstrap_test_caveats(fit, found.record)
    if capped:
        label += f" of {size:,} values each" + ", against as many of the data" * bool(grid)
    if grid:
        how = "were taken as" if resolution else "have ties that show them to be"
        notes.append(Note("rounded", f"The values {how} rounded to {grid.step:.4g}, and so were the replicates."))
    rows = {
        name: (statistic, p, label)
        for name, statistic, p in zip(goodness.STATISTICS, observed, upper_tail(values, observed), strict=True)
    }
    if data.is_plain and fit.nobs <= 2e7:
        known, w_star, a_star = goodness.literature_statistics(fit.estimates, fit.ks)
        rows["ks_known"] = (fit.ks, known, "as if the parameters were known; not valid after fitting")
        rows["w_star"] = (w_star, np.nan, "Chen-Balakrishnan W*")
        rows["a_star"] = (a_star, np.nan, "Chen-Balakrishnan A*")
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["statistic", "pvalue", "method"])
    table.attrs.update(found.record, method=label, notes=notes, resolution=grid.step if grid else 0.0)
    return table
