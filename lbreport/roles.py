"""The columns that can accompany the values. The API, command line, widgets and storage all read this table."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, wraps
from typing import Any, Literal, ParamSpec, TypeVar

from .errors import DataError, suggestion

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Role:
    """
    label: its name on screen.
    kind: a "flag" of 0 or 1; a "time" in the unit of the values; a "limit", which is a time that may
        be one number for all rows; a "count"; "covariates"; a "date", which may be one for all rows; or "groups".
    """

    name: str
    label: str
    meaning: str
    kind: Literal["flag", "time", "limit", "count", "covariates", "date", "groups"]

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


ROLES = {
    role.name: role
    for role in (
        Role("event", "Event", "1 if the end was seen, 0 if right-censored; also TRUE/FALSE or R's 2/1", "flag"),
        Role("censored", "Censored", "1 if right-censored: the opposite of event", "flag"),
        Role("left", "Left-censored", "1 if the value is only an upper limit", "flag"),
        Role("upper", "Upper bounds", "upper bounds, which makes the values lower bounds", "time"),
        Role("entry", "Entry", "the age on coming under observation, or the smallest size measured", "limit"),
        Role("weights", "Counts", "how often each row occurred", "count"),
        Role("exog", "Covariates", "covariates, which stretch or shrink the lifetime", "covariates"),
        Role(
            "right_truncation", "Seen only up to", "the largest value at which each row could have been seen", "limit"
        ),
        Role("start", "Start date", "when each life began; with end, it takes the place of a column of values", "date"),
        Role("end", "End date", "when each life ended; empty if it has not", "date"),
        Role("as_of", "Running as of", "the date at which lives with no end are censored", "date"),
        Role("by", "Groups", "groups to analyse apart, and to test for a difference", "groups"),
    )
}
#: Options that say how to read those columns.
SETTINGS = {
    "failure": "the values of the event column that mean failure; all others are censored",
    "unit": "for lifetimes from dates or durations: seconds, minutes, hours, days, weeks, months or years",
    "date_order": "day-first, month-first or year-first, if the dates could be read in two ways",
}
#: The arrays of a sample. Flags are folded into its bounds. The order is that of the checksum.
ARRAYS = ("lower", *(name for name, role in ROLES.items() if role.kind in ("time", "limit", "count", "covariates")))


@cache
def of_kind(*kinds: str) -> tuple[str, ...]:
    return tuple(name for name, role in ROLES.items() if role.kind in kinds)


def given_roles(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a call's arguments that are columns, and were given."""
    return {name: arguments[name] for name in ROLES if arguments.get(name) is not None}


def given_columns(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The same, with the column of the values and the settings."""
    return {name: arguments[name] for name in (*ROLES, "column", *SETTINGS) if arguments.get(name) is not None}


def given_settings(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: arguments[name] for name in SETTINGS if arguments.get(name) is not None}


def known_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Answer a misspelt keyword with a DataError that offers the nearest."""
    names = set(inspect.signature(function).parameters)

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in kwargs.keys() - names:
            raise DataError(f"Unknown option {name!r}.{suggestion(name, names)}")
        return function(*args, **kwargs)

    return checked
