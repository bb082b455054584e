"""The options that say what the data are. Signatures, help, the command line and the widgets all read this table."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Annotated, Any, Literal, ParamSpec, TypedDict, TypeVar, get_args, get_origin

from .errors import DataError, suggestion

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Role:
    """
    label: its name on screen.
    kind: a "flag" of 0 or 1; a "time" in the unit of the values; a "limit" of truncation or of "detection", which is a
        time that may be one number for all rows; a "count"; "covariates"; a "date", which may be one for all rows;
        "groups"; a "label" or a "weight" of the sampling plan; or no column, but a "setting" for reading them.
    """

    label: str
    kind: Literal[
        "flag", "time", "limit", "detection", "count", "covariates", "date", "groups", "label", "weight", "setting"
    ]
    meaning: str
    name: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


class DataOptions(TypedDict, total=False):
    """A new role is one entry here. Saved checksums follow this order, so an array goes after the others."""

    event: Annotated[
        Any, Role("Event", "flag", "1 if the end was seen, 0 if right-censored; also TRUE/FALSE or R's 2/1")
    ]
    censored: Annotated[Any, Role("Censored", "flag", "1 if right-censored: the opposite of event")]
    left: Annotated[Any, Role("Left-censored", "flag", "1 if the value is only an upper limit")]
    upper: Annotated[
        Any, Role("Upper bounds", "time", "upper bounds, which makes the values lower bounds; inf leaves one open")
    ]
    entry: Annotated[Any, Role("Entry", "limit", "the age on coming under observation, or the smallest size measured")]
    weights: Annotated[Any, Role("Counts", "count", "how often each row occurred")]
    exog: Annotated[Any, Role("Covariates", "covariates", "covariates, which stretch or shrink the lifetime")]
    right_truncation: Annotated[
        Any, Role("Seen only up to", "limit", "the largest value at which each row could have been seen")
    ]
    start_window: Annotated[
        Any, Role("Start window", "time", "how long a window each life began in; values then count from its opening")
    ]
    cluster: Annotated[Any, Role("Clusters", "label", "the plot, transect or other unit that each row was drawn with")]
    strata: Annotated[Any, Role("Strata", "label", "the stratum that each row was drawn from")]
    sampling_weights: Annotated[
        Any, Role("Survey weights", "weight", "in any scale, one over each row's chance of being drawn")
    ]
    bias_by: Annotated[Any, Role("Picked by", "weight", "the size that the bias applies to, if it is not the value")]
    detection_limit: Annotated[
        Any, Role("Detection limit", "detection", "the limit that cells such as ND, BDL or <LOD lie below")
    ]
    start: Annotated[
        Any, Role("Start date", "date", "when each life began; with end, it takes the place of a column of values")
    ]
    end: Annotated[Any, Role("End date", "date", "when each life ended; empty if it has not")]
    start_by: Annotated[
        Any, Role("Latest start", "date", "makes start the opening of a window; a pair given as start does the same")
    ]
    end_by: Annotated[Any, Role("Latest end", "date", "the same for end; empty leaves the window open")]
    as_of: Annotated[Any, Role("Running as of", "date", "the date at which lives with no end are censored")]
    failure: Annotated[
        Any, Role("Failure", "setting", "the values of the event column that mean failure; all others are censored")
    ]
    rounding: Annotated[
        str | None,
        Role("Rounding", "setting", "nearest, down or up; or both, for whole steps between two rounded times"),
    ]
    resolution: Annotated[
        float | None, Role("Step", "setting", "the step that values were rounded to, if the data do not show it")
    ]
    counted: Annotated[
        float | None, Role("Number counted", "setting", "how many were measured, if the weights are shares of them")
    ]
    unit: Annotated[
        str | None,
        Role("Unit", "setting", "for dates or durations: seconds, minutes, hours, days, weeks, months or years"),
    ]
    date_order: Annotated[
        str | None,
        Role("Date order", "setting", "day-first, month-first or year-first, if the dates could be read in two ways"),
    ]


class GroupedOptions(DataOptions, total=False):
    by: Annotated[Any, Role("Groups", "groups", "groups to analyse apart, and to test for a difference")]


TABLE = {name: replace(get_args(hint)[1], name=name) for name, hint in GroupedOptions.__annotations__.items()}
ROLES = {name: role for name, role in TABLE.items() if role.kind != "setting"}
SETTINGS = {name: role.meaning for name, role in TABLE.items() if role.kind == "setting"}


@cache
def of_kind(*kinds: str) -> tuple[str, ...]:
    return tuple(name for name, role in ROLES.items() if role.kind in kinds)


#: The arrays of a sample. Flags are folded into its bounds.
ARRAYS = ("lower", *of_kind("time", "limit", "count", "covariates"))


def given(options: Mapping[str, Any], **more: Any) -> dict[str, Any]:
    """Those that are not None."""
    return {name: value for name, value in {**more, **options}.items() if value is not None}


def given_roles(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in ROLES if options.get(name) is not None}


def given_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in SETTINGS if options.get(name) is not None}


def known_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Spell out **options: Unpack[...] in the signature and the help, and offer the nearest name for a misspelt one."""
    signature = inspect.signature(function)
    parameters = dict(signature.parameters)
    if "options" in parameters:
        (table,) = get_args(parameters.pop("options").annotation)
        added = {name: hint for name, hint in table.__annotations__.items() if name not in parameters}
        for name, hint in added.items():
            kind, default = get_args(hint) if get_origin(hint) is Annotated else (hint, None)
            default = None if isinstance(default, Role) else default
            parameters[name] = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
        if entries := "".join(f"\n{name}\n    {TABLE[name].meaning}." for name in added if name in TABLE):
            function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\nOther Parameters\n{'-' * 16}{entries}"
        function.__signature__ = signature.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in kwargs.keys() - parameters.keys():
            raise DataError(f"Unknown option {name!r}.{suggestion(name, parameters)}")
        return function(*args, **kwargs)

    return checked
