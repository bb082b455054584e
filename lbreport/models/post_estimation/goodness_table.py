"""A fit's goodness-of-fit tests, as a table."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd

from ...data.rounding import Grid, Rounding, find_grid
from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...estimation import Estimates, Estimator, Observations
from ...inference import goodness
from ...inference.replication import BootstrapPlan
from ...inference.resampling.bootstrap import refit, upper_tail
from ...inference.resampling.large_samples import GroupedSurvivors
from ...inference.resampling.rounding import Rounded
from ...inference.resampling.schemes import Scheme, bin_edges, one_by_one, parametric, whole_counts
from ...inference.sign_flips import needs_sign_flips, sign_flip_test
from ...notes import Note
from ...shortcuts import Shortcut
from .caveats import bootstrap_test_caveats

#: A statistic's null distribution depends on how many values end, so capped replicates grow until this many do.
_ENDED = 2500
#: But not beyond this many rows, and there is no test if that leaves too few.
_MOST_ROWS, _FEWEST_ENDED = 50_000, 30


def _simulated_size(data: Observations, row_by_row: bool) -> int:
    total, ended = data.counts.sum(), data.n_ended
    size = min(total, max(Shortcut.CAPPED_REPLICATES.rows, _ENDED * total / max(ended, 1)))
    if row_by_row and size > _MOST_ROWS and ended * _MOST_ROWS / total < _FEWEST_ENDED:
        raise DataError(
            f"So few of these {total:,.0f} units have ended that every one would have to be simulated, which is too "
            "many. Compare the fit with the nonparametric curve."
        )
    return math.ceil(min(size, _MOST_ROWS) if row_by_row else size)


def simulation(
    estimator: Estimator, tested: Estimates, is_rounded: bool
) -> tuple[Estimates, Scheme[Observations], float]:
    """The fit to test, how its replicates are drawn, and how many values each of them stands for."""
    data, total = tested.data, tested.data.counts.sum()
    if not Shortcut.CAPPED_REPLICATES.applies(total) or bin_edges(data) is not None:
        return tested, parametric(tested), total
    # This refuses weights that are not counts.
    whole_counts(data)
    is_grouped = not is_rounded and GroupedSurvivors.suits(data)
    size = _simulated_size(data, row_by_row=not is_grouped)
    if is_rounded and size < total:
        # Rounding's share of a statistic grows with the sample, so both sides must be of one size.
        tested = estimator.fit(one_by_one(data, size))
    return tested, GroupedSurvivors.like(tested, size) if is_grouped else parametric(tested, most=size), size


def refits_slowly(estimator: Estimator, data: Observations) -> bool:
    has_two_shapes = len(set(estimator.family.param_names) - set(estimator.fixed)) > 2
    is_direct = data.design.selection.is_closed and not (data.is_truncated or goodness.has_intervals(data))
    return estimator.method == "mle" and (has_two_shapes or not is_direct)


@quiet
def goodness_table(
    estimator: Estimator,
    estimates: Estimates,
    plan: BootstrapPlan,
    resolution: float | None,
    deciding: Collection[str] = goodness.STATISTICS,
    flips_signs: bool = False,
) -> pd.DataFrame:
    """A plan that may stop does so once the verdicts of the `deciding` statistics are certain.

    `flips_signs` asks for the sign-flip test, which needs no refitting, even where samples could be drawn.
    """
    data, total = estimates.data, estimates.data.counts.sum()
    goodness.require_testable(data)
    flips_signs = flips_signs or needs_sign_flips(data)
    exact = data.lower[0] == data.bounds[1][0]
    grid = find_grid(data.lower[0, exact], data.counts[exact], resolution)
    if grid and (data.is_truncated or flips_signs):
        # A limit that was rounded too is off by half a step, which rounding the replicates would not show.
        arrays = Rounding("nearest", grid.step).widened({name: array[0] for name, array in data.arrays.items()})
        refitted = estimator.fit(data.changed(**{name: array[None] for name, array in arrays.items()}))
        table = goodness_table(
            estimator, refitted if not refitted.failed[0] else estimates, plan, 0, deciding, flips_signs
        )
        note = Note("rounded", f"The values were taken as rounded to {grid.step:.4g} for this test.")
        table.attrs.update(notes=[*table.attrs["notes"], note], resolution=grid.step)
        return table
    if flips_signs:
        observed, found = sign_flip_test(estimates, plan)
        return _table(observed, found.values, str(found), found.record, [], None)
    tested, scheme, size = simulation(estimator, estimates, is_rounded=bool(grid))
    capped = size < total
    observed = goodness.distances(tested)[0]
    shrink = np.array([np.sqrt(size / total) if capped and not grid else 1, 1, 1])
    drawn = Rounded.like(data, scheme, grid) if grid else scheme
    targets = np.where([name in deciding for name in goodness.STATISTICS], observed / shrink, -np.inf)
    found = refit(drawn, estimator, goodness.distances, plan, targets)
    label, notes = str(found), list(bootstrap_test_caveats(estimator, found.record))
    if capped:
        label += f" of {size:,} values each" + (", against as many of the data" if grid else "")
    if grid:
        how = "were taken as" if resolution else "have ties that show them to be"
        notes.append(Note("rounded", f"The values {how} rounded to {grid.step:.4g}, and so were the replicates."))
    table = _table(observed, found.values * shrink, label, found.record, notes, grid)
    if data.is_plain and total <= 2e7:
        ks = goodness.ks_distance(estimates)
        known, w_star, a_star = goodness.literature_statistics(estimates, ks)
        table.loc["ks_known"] = (ks, known, "as if the parameters were known; not valid after fitting")
        table.loc["w_star"] = (w_star, np.nan, "Chen-Balakrishnan W*")
        table.loc["a_star"] = (a_star, np.nan, "Chen-Balakrishnan A*")
    return table


def _table(
    observed: Array, replicates: Array, label: str, record: dict[str, int], notes: list[Note], grid: Grid | None
) -> pd.DataFrame:
    columns = {"statistic": observed, "pvalue": upper_tail(replicates, observed), "method": label}
    table = pd.DataFrame(columns, list(goodness.STATISTICS))
    table.attrs.update(record, method=label, notes=notes, resolution=grid.step if grid else 0.0)
    return table
