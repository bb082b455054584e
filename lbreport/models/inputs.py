"""From a call's data and options to a sample and the design that it was drawn by."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..data import Sample, as_sample
from ..data.rounding import coarse_grid
from ..designs import Design, resolve
from ..designs.registry import design_class
from ..designs.selection import select
from ..errors import DataError, DataWarning
from ..notes import Note, code_of, warning
from ..typography import plain_number

_TWO_READINGS = warning(
    "two-readings",
    "Each value was taken as length-biased and also as seen only above its entry time. If the entry times are ages at "
    "recruitment, that counts one bias twice.",
    "Give {design:prevalent} if they are, and {design:ordinary} if not.",
)


def sample_and_design(
    data: Any,
    columns: Mapping[str, Any],
    bias: Any,
    design: str | None,
    grouped: bool = False,
    resolution: float | None = None,
    is_checked: bool = False,
) -> tuple[Sample, Design]:
    """Where the bias is by another column, it becomes the sample's weights, and the design has none.

    `is_checked` says that the sample has been through here, and need not be searched for a grid again.
    """
    sample = as_sample(data, **columns, zeros=design_class(design).starts_at_zero)
    if sample.groups is not None and not grouped:
        raise DataError("Groups (by=) work with fit, compare and report. For anything else, take one group at a time.")
    if sample.plan is not None and "bias_by" in sample.plan.columns:
        sample, bias = _weighted_by_size(sample, bias)
    if not is_checked:
        sample = _noted(sample, "coarse-grid", _grid_warning(sample, resolution))
    # One entry time for all is a smallest measured size, which has only the one reading.
    is_staggered = sample.entry is not None and np.ptp(sample.entry) > 0
    doubtful = design is None and np.isscalar(bias) and bias == 1 and is_staggered
    sampling = resolve(bias, design, sample.n_ended < sample.nobs or (doubtful and sample.is_censored))
    return _noted(sample, "two-readings", _TWO_READINGS if doubtful else None), sampling


def _noted(sample: Sample, code: str, note: Note | None) -> Sample:
    """With this as its one note of that code."""
    others = tuple(known for known in sample.notes if code_of(known) != code)
    if (note is None) == (len(others) == len(sample.notes)):
        return sample
    if note is not None:
        warnings.warn(note, DataWarning, stacklevel=6)
    return replace(sample, notes=others if note is None else (*others, note))


def _grid_warning(sample: Sample, resolution: float | None) -> Note | None:
    if (grid := coarse_grid(sample.arrays, resolution)) is None:
        return None
    return warning(
        "coarse-grid",
        f"The values lie on a grid of {plain_number(grid.step)}, which is coarse enough to matter. A single fit, and "
        "the ranking of families, take them as exact.",
        "Give {rounding:both}." if sample.is_dated else "Say how they were rounded, such as {rounding:nearest}.",
        step=grid.step,
    )


def _weighted_by_size(sample: Sample, bias: Any) -> tuple[Sample, Any]:
    """Horvitz and Thompson's weights. A bias by the values themselves stays in the likelihood."""
    plan = sample.plan
    assert plan is not None
    if plan.sizes is None or plan.order is not None:
        return sample, None
    if not select(bias).distorts or (isinstance(bias, str) and bias == "estimate"):
        raise DataError(
            "Rows were picked by another column, but not how: in proportion to it, or to its square, say.",
            code="bias-needed",
            remedy="Give a number as {bias}: 1 for length, 2 for area.",
        )
    if np.array_equal(plan.sizes, sample.lower) and not sample.is_censored:
        columns = {role: name for role, name in plan.columns.items() if role != "bias_by"}
        return replace(sample, plan=replace(plan, sizes=None, columns=columns) if columns else None), bias
    logs = np.log(bias(plan.sizes)) if callable(bias) else select(bias).log_weight(plan.sizes, bias)
    if not np.isfinite(logs).all():
        raise DataError("The weight is 0 or infinite for a size that was sampled. Correct the weight or the size.")
    weights = np.exp(logs.min() - logs) * (1.0 if plan.weights is None else plan.weights)
    if isinstance(bias, Real):
        return replace(sample, plan=replace(plan, weights=weights, order=float(bias))), None
    return replace(sample, plan=replace(plan, weights=weights, sizes=None)), None
