"""Turning columns of any kind into numbers, groups and covariates."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError, suggestion
from ..notes import Note
from ..roles import ROLES
from .levels import as_levels, holds_levels
from .numbers import NumberColumn, tidy
from .size_limit import check_count

_SEPARATORS = re.compile(r"[\s_.\-]+")


def name_key(name: object) -> str:
    """What is left of a column's name when case, spaces and separators are ignored."""
    return _SEPARATORS.sub("", unicodedata.normalize("NFKC", tidy(str(name))).casefold())


def find_column(names: Sequence[object], wanted: object) -> int:
    """The position of a column given by name, or else by number from 1."""
    for same in (lambda name: str(name) == str(wanted), lambda name: name_key(name) == name_key(wanted)):
        matches = [i for i, name in enumerate(names) if same(name)]
        if len(matches) > 1:
            places = " and ".join(str(i + 1) for i in matches)
            raise DataError(f"Columns {places} are each named {wanted!r}. Give the column's number instead.")
        if matches:
            return matches[0]
    if str(wanted).isdecimal() and 1 <= int(str(wanted)) <= len(names):
        return int(str(wanted)) - 1
    raise DataError(
        f"There is no column {wanted!r}.{suggestion(wanted, map(str, names))} "
        f"The columns are {listed(names)}; they can also be given by number, from 1."
    )


def is_one_number(role: str, value: object, names: Sequence[object]) -> bool:
    """Whether a limit is one number for all rows. A whole number that could count a column means that column."""
    kind, text = ROLES[role].kind, str(value) if np.isscalar(value) else ""
    if kind not in ("limit", "detection") or not re.fullmatch(r"(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf", text):
        return False
    is_column = text in map(str, names) or (text.isdecimal() and 1 <= int(text) <= len(names))
    return kind == "detection" or isinstance(value, float) or not is_column


def listed(names: Iterable[object]) -> str:
    shown = [repr(str(name)) for name in names]
    return ", ".join(shown[:12]) + (f" and {len(shown) - 12} more" if len(shown) > 12 else "")


_IN_NUMBERS = "If the commas belong to the numbers, give the decimal mark: {decimal:.} or {decimal:,}."
_CHOOSE = {
    "column-needed": "Choose one with {column}.",
    "column-or-decimal": f"Choose one with {{column}}. {_IN_NUMBERS}",
    "column-or-all": f"Choose one with {{column}}. {_IN_NUMBERS} If they are all one sample, use {{column:all}}.",
}


def dates_needed(finding: str) -> DataError:
    return DataError(finding, code="dates-needed", remedy="If lifetimes run between two dates, give {start} and {end}.")


def only_numeric_column(names: Sequence[object], candidates: Sequence[int], code: str = "column-needed") -> int:
    if not candidates:
        known = f"The columns are {listed(names)}" if len(names) else "There may be a header with no rows under it"
        raise DataError(f"No column holds numbers. {known}.")
    if len(candidates) > 1:
        raise DataError(
            f"Several columns hold numbers: {listed(names[i] for i in candidates)}.", code=code, remedy=_CHOOSE[code]
        )
    return candidates[0]


def as_vector(data: Any, name: str) -> Array:
    """Any one-dimensional collection as an array, without judging its contents."""
    if isinstance(data, (pd.Series, pd.Index, pd.api.extensions.ExtensionArray)):
        if data.dtype.kind not in "iuf":
            vector = np.asarray(data)
        else:
            # Only pandas' own dtypes have a missing value to replace, and looking for one is slow.
            vector = data.to_numpy(float) if isinstance(data.dtype, np.dtype) else data.to_numpy(float, na_value=np.nan)
    elif isinstance(data, np.ma.MaskedArray):
        vector = np.where(np.ma.getmaskarray(data), np.nan if data.dtype.kind in "iuf" else None, data.data)  # type: ignore[arg-type]
    elif isinstance(data, (str, bytes, dict)) or not (hasattr(data, "__iter__") or hasattr(data, "__array__")):
        raise DataError(f"{name} must be a list, an array or a Series of values, not {type(data).__name__}.")
    else:
        if hasattr(data, "__len__") and getattr(data, "ndim", None) != 0:
            check_count(len(data))
        try:
            vector = np.asarray(data if hasattr(data, "__array__") else list(data))
        except ValueError:
            raise DataError(f"{name} must be one flat list of values, but holds lists of unequal length.") from None
    if vector.ndim == 2 and 1 in vector.shape:
        vector = vector.ravel()
    if vector.ndim != 1:
        raise DataError(f"{name} must be one column of values, but has shape {vector.shape}. Select one column.")
    check_count(len(vector))
    return require_cells(vector, name)


def require_cells(column: Any, name: str) -> Any:
    """The column, unless its rows hold lists or the like."""
    if column.dtype == object and pd.api.types.infer_dtype(column) in ("mixed", "mixed-integer", "unknown-array"):
        for row, cell in enumerate(column, 1):
            if isinstance(cell, (list, tuple, set, dict, np.ndarray)):
                raise DataError(f"Row {row} of {name} holds several values, {str(cell)[:40]}. Give one in each row.")
    return column


def as_numbers(data: Any, name: str, decimal: str | None = None) -> Array:
    """A float copy of a column, with NaN where a value is missing."""
    vector = as_vector(data, name)
    if vector.dtype.kind in "iuf":
        return vector.astype(float)
    if vector.dtype.kind == "m":
        return np.asarray(vector / np.timedelta64(1, "D"))
    if vector.dtype.kind == "M":
        raise DataError(f"{name} holds dates. Convert them to numbers in a unit of your choice.")
    column = NumberColumn(name, decimal)
    column.add(vector.tolist(), range(1, len(vector) + 1))
    return column.finish()[0]


@dataclass(frozen=True)
class Columns:
    """Some columns of one table. Joining them into a new one would take longer than a small fit."""

    series: Sequence[pd.Series]

    def items(self) -> Iterable[tuple[object, pd.Series]]:
        return ((column.name, column) for column in self.series)

    def __len__(self) -> int:
        return len(self.series[0])


def as_covariate(column: pd.Series, rows: Array | None, notes: list[str], in_formula: bool = False) -> pd.Series:
    """Labels as a category, and numbers kept as text as numbers, except in a formula, where all text is labels."""
    if column.dtype.kind not in "OU":
        return column
    name, is_declared = f"the covariate {column.name!r}", isinstance(column.dtype, pd.CategoricalDtype)
    if is_declared and not all(isinstance(level, str) for level in column.cat.categories):
        return column.cat.remove_unused_categories()
    head = require_cells(column, name).dropna().iloc[:200]
    if in_formula and not any(isinstance(cell, str) for cell in head):
        return column
    if is_declared or in_formula or holds_levels(head):
        return as_levels(column, name, rows, notes)
    return pd.Series(as_numbers(column, repr(str(column.name))), column.index, name=column.name)


def as_covariates(
    exog: Any, rows: Array | None, notes: list[str]
) -> tuple[Array, tuple[str, ...], dict[str, tuple[str, ...]]]:
    """A numeric matrix, its column names, and each category's levels.

    A text column becomes indicators against its first level.
    """
    if isinstance(exog, pd.Series):
        exog = exog.to_frame("x1" if exog.name is None else exog.name)
    elif not isinstance(exog, (pd.DataFrame, Columns)):
        try:
            named, exog = isinstance(exog, dict), pd.DataFrame(exog)
        except (ValueError, TypeError):
            raise DataError("exog must be a table with a row for each value, or column names.") from None
        exog.columns = exog.columns if named else [f"x{j + 1}" for j in range(exog.shape[1])]
    names, parts, categories = [], [], {}
    for label, column in exog.items():
        column = as_covariate(column, rows, notes)
        if column.dtype.kind == "b":
            column = column.astype("Float64")
        if column.dtype.kind == "m":
            notes.append(Note("unit", f"The durations in {label!r} were counted in days."))
        if not isinstance(column.dtype, pd.CategoricalDtype):
            names.append(str(label))
            parts.append(as_numbers(column, repr(str(label))))
            continue
        levels = column.cat.categories
        if not 1 < len(levels) <= 50:
            raise DataError(
                f"The covariate {label!r} has {len(levels)} distinct values; as a category it needs 2 to 50."
            )
        categories[str(label)] = tuple(map(str, levels))
        for level in levels[1:]:
            names.append(f"{label}[T.{level}]")
            parts.append(np.where(column.isna(), np.nan, column == level))
    return np.column_stack(parts) if parts else np.empty((len(exog), 0)), tuple(names), categories
