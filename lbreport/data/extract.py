"""The wanted columns of a table, as found, and what the user's options ask to be found."""

import warnings
from collections import Counter
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError, DataWarning
from ..notes import warning
from ..roles import ROLES, of_kind
from .clusters import is_cluster_name
from .columns import dates_needed, find_column, is_one_number, name_key
from .dates import is_date

_INDICATOR_NAMES = {"status", "event", "cens", "censor", "censored", "censoring", "delta", "failed", "dead", "died"}


@dataclass
class Extract:
    """`rows` are the file's row numbers, and `unit` is the one in which the source kept its durations.

    `sides` marks the values that were given as limits, and `clusters` holds unused columns named like clusters.
    `is_column` is false once the values have been worked out from dates.
    """

    name: str
    values: Any
    extras: dict[str, Any]
    rows: Array | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    sides: Array | None = None
    is_column: bool = True
    clusters: dict[str, Any] = field(default_factory=dict)

    def take(self, places: Array) -> "Extract":
        def part(column: Any) -> Any:
            if isinstance(column, (pd.Series, pd.DataFrame)):
                return column.iloc[places]
            if np.shape(column)[:1] != (len(self.values),):
                return column
            return (column if isinstance(column, pd.Categorical) else np.asarray(column))[places]

        parts = {name: part(getattr(self, name)) for name in ("values", "rows", "sides")}
        parts |= {name: {k: part(v) for k, v in getattr(self, name).items()} for name in ("extras", "clusters")}
        return replace(self, **parts)


def constant(role: str, value: Any, names: Sequence[object]) -> Any:
    """The one number or date that an option gives for all rows; None if it gives a column."""
    if ROLES[role].kind in ("date", "limit") and is_date(value) and str(value) not in map(str, names):
        return value
    return float(value) if is_one_number(role, value, names) else None


def with_numbers(
    roles: Mapping[str, Any], column: object, names: Sequence[object], measured: Callable[[], Collection[int]]
) -> tuple[dict[str, Any], list[str]]:
    """A limit given as a whole number counts a column only if that one could hold limits, and then with a warning.

    `measured` lists the columns of numbers, durations or dates.
    """
    roles, notes = dict(roles), list[str]()
    for role, value in roles.items():
        if is_one_number(role, value, ()) and not is_one_number(role, value, names):
            place, usable = find_column(names, value), set(measured())
            values = usable - {place} if column is None else {find_column(names, column)} - {place}
            if place in usable and values:
                text = (
                    f"{value} was read as the column {str(names[place])!r}, and not as a limit of {value} for all rows."
                )
                notes.append(warning("limit-as-column", text, f"For the number itself, give {{{role}:{value}.0}}."))
                warnings.warn(notes[-1], DataWarning, stacklevel=6)
            else:
                roles[role] = float(value)
    return roles, notes


def with_windows(roles: Mapping[str, Any], names: Sequence[object] = (), count: int | None = None) -> dict[str, Any]:
    """With a pair given as start or end made into two roles. In a table of `count` = 2 rows, two values are no pair."""
    roles = dict(roles)
    for role in roles.keys() & {"start", "end"}:
        pair = roles[role]
        if isinstance(pair, str) and not is_date(pair) and name_key(pair) not in map(name_key, names):
            pair = [part.strip() for part in pair.split(",")]
        elif isinstance(pair, (pd.DataFrame, np.ndarray)) and pair.shape[1:] == (2,):
            pair = [column for _, column in pair.items()] if isinstance(pair, pd.DataFrame) else list(pair.T)
        if not isinstance(pair, (tuple, list)) or len(pair) != 2:
            continue
        if count != 2 or any(
            np.ndim(part) or (isinstance(part, str) and name_key(part) in map(name_key, names)) for part in pair
        ):
            if f"{role}_by" in roles:
                raise DataError(f"The window of {role} is given twice.", remedy=f"Leave out {{{role}_by}}.")
            roles[role], roles[f"{role}_by"] = pair
    return roles


def cluster_places(names: Sequence[object], roles: Mapping[str, Any], used: Container[int]) -> list[int]:
    if roles.keys() & {"cluster", "strata", "sampling_weights"}:
        return []
    return [j for j, name in enumerate(names) if j not in used and is_cluster_name(name)]


def is_several(role: str, value: object) -> bool:
    """Whether this could name several columns that together make one label."""
    return role in of_kind("label") and isinstance(value, (list, tuple)) and {type(name) for name in value} == {str}


def wanted_names(column: object, roles: Mapping[str, Any]) -> list[object]:
    roles = with_windows(roles)
    wanted = [column]
    for role, value in roles.items():
        if role == "exog" or is_several(role, value):
            wanted += value
        elif constant(role, value, ()) is None:
            wanted.append(value)
    return [name for name in wanted if name is not None]


def is_dated(column: object, roles: Mapping[str, Any]) -> bool:
    """Whether the lifetimes are to come from dates, and not from a column of their own."""
    dated = bool(roles.keys() & set(of_kind("date")))
    if dated and column is not None:
        raise DataError(
            "The lifetimes come either from a column or from dates.",
            code="column-and-dates",
            remedy="Leave out {column}, or {start} and {end}.",
        )
    if dated and not {"start", "end"} <= roles.keys():
        raise dates_needed("A lifetime needs both its dates.")
    return dated


def unused_indicator(names: Sequence[object], roles: Mapping[str, Any]) -> list[str]:
    """A warning, if the table seems to mark censored rows and the user has not said so."""
    found = [name for name in names if name_key(name) in _INDICATOR_NAMES]
    if not found or roles.keys() & {*of_kind("flag"), "upper", "end_by"}:
        return []
    advice = f"If column {found[0]!r} marks censored rows, give it with {{event}}."
    return [warning("unused-indicator", "Every value was taken as exact.", advice, column=str(found[0]))]
