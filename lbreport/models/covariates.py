"""New covariates, in the columns of a fitted model."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample
from ..data.columns import as_numbers, find_column, listed
from ..data.frames import as_frame
from ..data.levels import level_name
from ..data.numbers import parse
from ..distributions.core import numbers
from ..distributions.jets import Array
from ..errors import DataError
from .formula import Formula

_LEVEL = re.compile(r"(.*?)\[T\.(.*)\]")


def terms_of(sample: Sample) -> dict[str, list[str]]:
    terms: dict[str, list[str]] = {}
    for name in sample.exog_names:
        terms.setdefault(level[1] if (level := _LEVEL.fullmatch(name)) else name, []).append(name)
    return terms


def new_covariates(exog: Any, sample: Sample, formula: Formula | None) -> Array:
    names = sample.exog_names
    exog = as_frame(exog)
    if isinstance(exog, pd.Series):
        terms = list(terms_of(sample))
        is_column = len(terms) == 1 and not exog.index.isin([*terms, *(formula.frame if formula else ())]).any()
        exog = (
            exog.to_frame(exog.name if formula and exog.name else terms[0])
            if is_column
            else exog.to_frame().T.infer_objects()
        )
    if isinstance(exog, Mapping):
        try:
            exog = pd.DataFrame(exog, index=None if any(map(np.ndim, exog.values())) else [0])
        except ValueError:
            raise DataError("The new covariates must all have the same number of values.") from None
    if isinstance(exog, pd.DataFrame):
        exog = exog if formula is None else formula.apply(exog)
        matrix = np.column_stack([_column(exog, name, sample) for name in names])
    else:
        matrix = numbers(exog, "exog")
        matrix = matrix.reshape(-1, 1) if len(names) == 1 and matrix.ndim < 2 else np.atleast_2d(matrix)
        if matrix.shape[1:] != (len(names),):
            raise DataError(f"exog needs one column each for {', '.join(names)}.")
    if not np.isfinite(matrix).all():
        raise DataError("The new covariates have missing or infinite values. Fill them in or drop those rows.")
    return matrix


def _level(cell: object, known: Sequence[str]) -> str:
    """The known level that the cell names: 2, 2.0 and "2" are the same, unless the levels tell them apart."""
    for word in (level_name(cell, True), level_name(cell)):
        if word in known:
            return word
    number = parse(str(cell), ".")
    return next((level for level in known if number is not None and parse(level, ".") == number), str(cell))


def _column(frame: pd.DataFrame, name: str, sample: Sample) -> Array:
    level = _LEVEL.fullmatch(name)
    if name in frame or level is None:
        column = frame.iloc[:, find_column(list(frame), name)]
        return as_numbers(column.astype("Float64") if column.dtype.kind == "b" else column, name)
    cells = frame.iloc[:, find_column(list(frame), level[1])]
    others = [found[2] for found in map(_LEVEL.fullmatch, terms_of(sample)[level[1]]) if found]
    known = sample.levels.get(level[1], others)
    named = [_level(cell, known) for cell in cells]
    unknown = [word for word in dict.fromkeys(named) if word not in known]
    # Files of the first release do not name the baseline, so one unlisted level must be taken for it.
    if len(unknown) > (level[1] not in sample.levels):
        raise DataError(f"{level[1]!r} has no level {listed(unknown)}. Its levels are {listed(known)}.")
    return np.array([word == level[2] for word in named], float)
