"""The wanted columns of a table, as found, and what the user's options ask to be found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import warning
from ..roles import ROLES, of_kind
from .columns import dates_needed, is_one_number, name_key
from .dates import is_date

_INDICATOR_NAMES = {"status", "event", "cens", "censor", "censored", "censoring", "delta", "failed", "dead", "died"}


@dataclass
class Extract:
    """`rows` are the file's row numbers, and `unit` is the one in which the source kept its durations."""

    name: str
    values: Any
    extras: dict[str, Any]
    rows: Array | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    unit: str | None = None


def constant(role: str, value: Any, names: Sequence[object]) -> Any:
    """The one number or date that an option gives for all rows; None if it gives a column."""
    if ROLES[role].kind in ("date", "limit") and is_date(value) and str(value) not in map(str, names):
        return value
    return float(value) if is_one_number(role, value, names) else None


def wanted_names(column: object, roles: Mapping[str, Any]) -> list[object]:
    single = (name for role, name in roles.items() if role != "exog" and constant(role, name, ()) is None)
    return [name for name in (column, *single, *roles.get("exog", ())) if name is not None]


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
    if not found or roles.keys() & {*of_kind("flag"), "upper"}:
        return []
    advice = f"If column {found[0]!r} marks censored rows, give it with {{event}}."
    return [warning("unused-indicator", "Every value was taken as exact.", advice, column=str(found[0]))]
