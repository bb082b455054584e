"""Any data that a user may pass, as a Sample."""

import os
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ..errors import DataError
from ..notes import code_of
from ..roles import ARRAYS, ROLES, GroupedOptions, given_roles, given_settings, known_keywords, of_kind
from .extract import Extract, with_windows
from .frames import aligned, as_frame, extract_frame
from .lifetimes import to_sample
from .readers.files import read_sample
from .recording import RECORDING, as_recorded
from .sample import Sample
from .validation import build_sample


@known_keywords
def as_sample(
    data: Any = None,
    column: str | int | None = None,
    *,
    zeros: bool = False,
    **options: Unpack[GroupedOptions],
) -> Sample:
    """A Sample from a list, array, Series, DataFrame, scipy CensoredData, Sample or file.

    The other columns are values, or for a DataFrame or a file, column names; see `lbreport.fit`.
    `zeros` admits values of 0, which only current durations can have.

    Parameters
    ----------
    data
        The values, or a table or file that holds them.

    Returns
    -------
    Sample

    Examples
    --------
    >>> lb.as_sample([3, 5, 8], event=["F", "S", "F"]).counts
    {'exact': 2.0, 'right-censored': 1.0}
    """
    roles, settings = given_roles(options), given_settings(options)
    data = data if isinstance(data, Sample) else as_frame(data)
    if isinstance(data, (str, os.PathLike)):
        return read_sample(data, column, **roles, **settings, zeros=zeros)
    if data is None:
        roles = with_windows(roles, count=2)
        dates = next((roles[role] for role in ("end", "start") if np.ndim(roles.get(role, 0))), None)
        if dates is not None:
            data = pd.DataFrame(index=dates.index if isinstance(dates, pd.Series) else range(len(dates)))
    if isinstance(data, pd.DataFrame):
        return to_sample(extract_frame(data, column, roles, "failure" in settings), settings, data.index, zeros)
    if roles.keys() & set(of_kind("date")):
        raise DataError(
            "With start= and end=, give a table or a file as the data, or None if they are the dates themselves."
        )
    if column is not None or any(isinstance(value, str) for value in roles.values()):
        raise DataError(
            "Columns can be named only when the data are a DataFrame or a file. Pass the values themselves."
        )
    if (reading := [name for name in settings if name not in RECORDING]) and (
        isinstance(data, Sample) or type(data).__name__ == "CensoredData"
    ):
        raise DataError(f"These data are already read, so {reading[0]}= cannot change them. Give it when reading.")
    roles = {
        role: aligned(value, data.index if isinstance(data, pd.Series) else None, role) for role, value in roles.items()
    }
    if isinstance(data, Sample):
        return as_recorded(_extended(data, roles, zeros) if roles else data, settings)
    if type(data).__name__ == "CensoredData":
        return as_recorded(_from_scipy(data, roles), settings)
    name, labels = "", None
    if isinstance(data, pd.Series):
        name, labels = name if data.name is None else str(data.name), data.index
    return to_sample(Extract(name, data, roles), settings, labels, zeros)


def _extended(sample: Sample, roles: dict[str, Any], zeros: bool) -> Sample:
    own = {role: getattr(sample, role) for role in ARRAYS[1:] if getattr(sample, role) is not None}
    if sample.exog is not None:
        own["exog"] = pd.DataFrame(sample.exog, columns=list(sample.exog_names))
    if sample.groups is not None:
        own["by"] = pd.Series(sample.groups, name=sample.group_name)
    for role in roles:
        if (
            role in own
            or role == "detection_limit"
            or (sample.plan and role in of_kind("label", "weight"))
            or (sample.is_censored and ROLES[role].kind == "flag")
        ):
            raise DataError(f"The sample already says what {role}= would. Leave it out, or read the data again.")
    more = build_sample(sample.lower.copy(), own | roles, sample.name, zeros=zeros)
    rows = more.index.to_numpy()
    kept = (note for note in sample.notes if code_of(note) not in ("possible-slip", "unused-indicator"))
    return replace(
        more,
        labels=None if sample.labels is None and more.labels is None else sample.index[rows],
        plan=sample.plan.take(rows) if sample.plan else more.plan,
        rounding=sample.rounding,
        is_dated=sample.is_dated,
        levels=more.levels or sample.levels,
        source=sample.source,
        reading=sample.reading,
        notes=tuple(dict.fromkeys([*kept, *more.notes])),
        n_missing=sample.n_missing + more.n_missing,
    )


def _from_scipy(data: Any, roles: dict[str, Any]) -> Sample:
    if roles:
        raise DataError(
            f"CensoredData does not keep its rows in order, so {next(iter(roles))}= cannot be matched to "
            "them. Pass the lower bounds as the data and the upper bounds as upper=."
        )
    exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate([exact, np.zeros(len(left)), right, interval[:, 0]])
    upper = np.concatenate([exact, left, np.full(len(right), np.inf), interval[:, 1]])
    return build_sample(lower, {"upper": upper}, "x")
