"""From a call's data and options to a sample and the design that it was drawn by."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..data import Sample, as_sample
from ..designs import Design, resolve
from ..designs.registry import design_class
from ..errors import DataError, DataWarning
from ..notes import code_of, warning

_TWO_READINGS = warning(
    "two-readings",
    "Each value was taken as length-biased and also as seen only above its entry time. If the entry times are ages at "
    "recruitment, that counts one bias twice.",
    "Give {design:prevalent} if they are, and {design:ordinary} if not.",
)


def sample_and_design(
    data: Any, columns: Mapping[str, Any], bias: Any, design: str | None, grouped: bool = False
) -> tuple[Sample, Design]:
    sample = as_sample(data, **columns, zeros=design_class(design).starts_at_zero)
    if sample.groups is not None and not grouped:
        raise DataError("Groups (by=) work with fit, compare and report. For anything else, take one group at a time.")
    # One entry time for all is a smallest measured size, which has only the one reading.
    doubtful = (
        design is None and np.isscalar(bias) and bias == 1 and sample.entry is not None and np.ptp(sample.entry) > 0
    )
    sampling, others = (
        resolve(bias, design, sample.is_censored),
        [n for n in sample.notes if code_of(n) != "two-readings"],
    )
    noted = len(others) < len(sample.notes)
    if doubtful and not noted:
        warnings.warn(_TWO_READINGS, DataWarning, stacklevel=4)
    if doubtful != noted:
        sample = replace(sample, notes=(*others, _TWO_READINGS) if doubtful else tuple(others))
    return sample, sampling
