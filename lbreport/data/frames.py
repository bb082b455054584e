"""The wanted columns of a DataFrame."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..errors import DataError
from .columns import as_numbers, find_column, only_numeric_column
from .numbers import is_number
from .table import Extract, unused_indicator


def extract_frame(frame: pd.DataFrame, column: object, roles: Mapping[str, Any]) -> Extract:
    """Each role is a column's name (a list of them for exog), or the values themselves."""
    names, used = list(frame.columns), []

    def named(name: object) -> pd.Series:
        used.append(find_column(names, name))
        return frame.iloc[:, used[-1]]

    extras = {}
    for role, value in roles.items():
        if role == "exog" and isinstance(value, (list, tuple)) and value and all(isinstance(v, str) for v in value):
            by_name = len(value) != len(frame) or set(value) <= set(names)
            extras[role] = pd.concat(map(named, value), axis=1) if by_name else value
        else:
            extras[role] = named(value) if isinstance(value, (str, int)) else aligned(value, frame.index, role)
    if column is None:
        numeric = [j for j in range(len(names)) if j not in used and _holds_numbers(frame.iloc[:, j])]
        place = only_numeric_column(names, numeric) if len(names) != 1 else 0
    else:
        place = find_column(names, column)
    name = str(names[place])
    values = as_numbers(frame.iloc[:, place], f"column {name!r}")
    return Extract(name, values, extras, notes=unused_indicator(names, roles))


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" or (
        column.dtype.kind == "O" and 2 * sum(map(is_number, column.iloc[:200])) > len(column.iloc[:200])
    )


def aligned(value: Any, index: pd.Index, role: str) -> Any:
    """A pandas object in the row order of the data; anything else is matched by position."""
    if not isinstance(value, (pd.Series, pd.DataFrame)) or value.index.equals(index) or len(value) != len(index):
        return value
    if not (index.is_unique and value.index.is_unique and index.isin(value.index).all()):
        raise DataError(
            f"The row labels of {role} differ from those of the data. Align them, or pass {role} as a plain array."
        )
    return value.reindex(index)
