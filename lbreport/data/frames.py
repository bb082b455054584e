"""The wanted columns of a DataFrame."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..notes import Note
from ..roles import ROLES
from .columns import Columns, as_numbers, dates_needed, find_column, only_numeric_column
from .dates import is_date
from .extract import (
    Extract,
    cluster_places,
    constant,
    is_dated,
    is_several,
    unused_indicator,
    with_numbers,
    with_windows,
)
from .limits import is_number_or_limit
from .numbers import is_number
from .r_files import read_r
from .survival_objects import chosen_surv


def extract_frame(
    frame: pd.DataFrame, column: object, roles: Mapping[str, Any], picks_failures: bool = False
) -> Extract:
    """Each role is a column's name (a list of them for exog, cluster or strata), or the values themselves."""
    names, used = list(frame.columns), []

    def at(place: int) -> pd.Series:
        return (
            frame[names[place]] if frame.columns.is_unique and isinstance(names[place], str) else frame.iloc[:, place]
        )

    def named(name: object) -> pd.Series:
        used.append(find_column(names, name))
        return at(used[-1])

    def measured() -> list[int]:
        dated = "start" in roles
        return [j for j in range(len(names)) if _holds_numbers(at(j)) or (dated and any(map(is_date, at(j).iloc[:20])))]

    roles, notes = with_numbers(with_windows(roles, names, len(frame)), column, names, measured)
    extras, dated = {}, is_dated(column, roles)
    surv = None if dated else chosen_surv(frame, column)
    for role, value in roles.items():
        if role == "exog" and isinstance(value, (list, tuple)) and value and all(isinstance(v, str) for v in value):
            by_name = len(value) != len(frame) or set(value) <= set(names)
            extras[role] = Columns([named(name) for name in value]) if by_name else value
        elif is_several(role, value) and len(value) != len(frame):
            extras[role] = pd.concat([named(name) for name in value], axis=1)
        elif (single := constant(role, value, names)) is not None:
            extras[role] = single
        else:
            extras[role] = named(value) if isinstance(value, (str, int)) else aligned(value, frame.index, role)
    clusters = {str(names[j]): at(j) for j in cluster_places(names, roles, used)}
    if surv is not None:
        values, own, remarks = surv.unpack(frame, {**roles, **({"failure": True} if picks_failures else {})})
        others = {role: value for role, value in extras.items() if ROLES[role].kind != "flag"}
        return Extract(
            surv.name if surv.name != "x" else "time", values, others | own, notes=notes + remarks, clusters=clusters
        )
    notes = unused_indicator(names, roles) + notes
    if dated:
        return Extract("", np.empty(len(frame)), extras, notes=notes, clusters=clusters)
    if column is not None or len(names) == 1:
        place = find_column(names, column) if column is not None else 0
    else:
        numeric = [j for j in range(len(names)) if j not in used and _holds_numbers(at(j))]
        numeric = [j for j in numeric if names[j] not in frame.attrs.get("index", ())] or numeric
        dates = any(dtype.kind == "M" for dtype in frame.dtypes) and not numeric
        if dates:
            raise dates_needed("No column holds numbers.")
        place = only_numeric_column(names, numeric)
    name = str(names[place])
    clusters.pop(name, None)
    unit = frame.attrs.get("units", {}).get(name)
    return Extract(name, at(place), extras, notes=notes, unit=unit, clusters=clusters)


def _holds_numbers(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return column.dtype.kind in "iufm"
    # Classes such as "<50" and ">50" are labels, unless they stand among numbers.
    cells = column.iloc[:200].tolist()
    return any(map(is_number, cells)) and 2 * sum(map(is_number_or_limit, cells)) > len(cells)


def aligned(value: Any, index: pd.Index | None, role: str) -> Any:
    """A pandas object in the row order of the data. Anything else is read as data are, and matched by position."""
    if not isinstance(value, (pd.Series, pd.DataFrame)):
        value = value if np.isscalar(value) else as_frame(value)
        if isinstance(value, pd.DataFrame) and role != "exog" and value.shape[1] == 1:
            value = value.iloc[:, 0].rename(None)
        return value
    if index is None:
        return value
    if value.index.equals(index) or len(value) != len(index):
        return value
    if not (index.is_unique and value.index.is_unique and index.isin(value.index).all()):
        raise DataError(
            f"The row labels of {role} differ from those of the data. Align them, or pass {role} as a plain array."
        )
    return value.reindex(index)


def as_frame(data: Any) -> Any:
    """An R object, or a polars, Arrow or other library's table or series, as pandas'; anything else as it is."""
    if isinstance(data, (pd.DataFrame, pd.Series, Columns, np.ndarray, list, tuple, dict, str)) or data is None:
        return data
    if any(cls.__module__.startswith("rpy2.") for cls in type(data).__mro__):
        # An R object pickles as R's own serialised form, which is that of an .rds file.
        state = data.__getstate__()
        return read_r(bytes(state[0] if isinstance(state, tuple) else state), "The R object", None)[0]
    import narwhals

    found = narwhals.from_native(data, pass_through=True, allow_series=True)
    found = found.collect() if isinstance(found, narwhals.LazyFrame) else found

    def series(column: Any) -> pd.Series:
        # Through NumPy, since these libraries' own conversion needs pyarrow.
        if column.dtype == narwhals.Enum:
            return pd.Series(pd.Categorical(column.to_list(), column.dtype.categories), name=column.name)
        return pd.Series(column.to_numpy() if column.dtype.is_numeric() else column.to_list(), name=column.name or None)

    if isinstance(found, narwhals.DataFrame):
        return pd.DataFrame({name: series(found[name]) for name in found.columns})
    return series(found) if isinstance(found, narwhals.Series) else data


def plain_columns(frame: pd.DataFrame, keep_categories: bool = True) -> tuple[pd.DataFrame, list[str]]:
    """With only the dtypes that patsy knows; and notes on any conversions."""
    columns, notes = {}, list[str]()
    for name, column in frame.items():
        if column.dtype.kind == "m":
            column = pd.Series(as_numbers(column, repr(name)), frame.index)
            notes.append(Note("unit", f"The durations in {name!r} were counted in days."))
        elif not (isinstance(column.dtype, np.dtype) or (keep_categories and column.dtype == "category")):
            is_whole = column.dtype.kind in "iub" and not column.hasnans
            dtype: type = float if column.dtype.kind in "iuf" else object
            if is_whole:
                dtype = bool if column.dtype.kind == "b" else int
            column = pd.Series(column.to_numpy(dtype, na_value=0 if is_whole else np.nan), frame.index, dtype)
        columns[name] = column
    return pd.DataFrame(columns, frame.index), notes
