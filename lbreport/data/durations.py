"""Lengths of time that carry their own unit: timedeltas, clock times, and text such as "90 min"."""

import re
from collections import Counter
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from .numbers import is_missing, parse, tidy

#: In seconds. A year is 365.25 days, and a month a twelfth of that.
UNITS = {
    **{"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86400.0, "weeks": 604800.0},
    **{"months": 2629800.0, "years": 31557600.0},
}
_SPELLINGS = {
    spelling: unit
    for unit, short in zip(
        UNITS, ("s sec secs", "min mins", "h hr hrs", "d", "w wk wks", "mo mos", "y yr yrs"), strict=True
    )
    for spelling in (unit, unit[:-1], *short.split())
}
_PART = re.compile(r"(\d[\d.,]*) ?([A-Za-z]+)\.?,? ?")
_TEXT = re.compile(rf"(?P<parts>(?:{_PART.pattern})*)(?:(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?)?")
#: ISO 8601's form, in which ods keeps them.
_ISO = re.compile(r"P(?=.*\d)(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")
#: Unless it is formatted [h]:mm, Excel shows a duration of a day or more as a date in the first year of its calendar.
_EXCEL_ZEROS = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


def unit_named(word: object) -> str | None:
    return _SPELLINGS.get(str(word).strip().lower())


def as_timedeltas(seconds: Any) -> Array:
    """What is too long for the type stays absurdly long, and so is noticed if it is used."""
    whole = np.round(np.clip(np.nan_to_num(seconds), -4e12, 4e12) * 1e6).astype("int64")
    return np.where(np.isnan(seconds), np.timedelta64("NaT", "us"), whole.view("timedelta64[us]"))


def duration(cell: Any) -> tuple[float, str] | None:
    """The cell in seconds, and the unit that it is naturally counted in; None if it is no duration."""
    if isinstance(cell, timedelta):
        return None if pd.isna(cell) else (cell.total_seconds(), "hours")
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6, "hours"
    if isinstance(cell, date) and cell.year in _EXCEL_ZEROS and getattr(cell, "tzinfo", None) is None:
        # Excel counts a 29 February in 1900.
        leap = UNITS["days"] if cell.year == 1900 and cell.month > 2 else 0.0
        return (pd.Timestamp(cell) - _EXCEL_ZEROS[cell.year]).total_seconds() + leap, "hours"
    if isinstance(cell, str) and (iso := _ISO.fullmatch(cell.strip())):
        return round(
            sum(float(n or 0) * s for n, s in zip(iso.groups(), (86400, 3600, 60, 1), strict=True)), 6
        ), "hours"
    match = _TEXT.fullmatch(tidy(cell)) if isinstance(cell, str) and len(cell) < 60 else None
    if not match or not match[0]:
        return None
    seconds, units = 0.0, list[str]()
    for figure, word in _PART.findall(match["parts"]):
        # 1,200 could be either of two numbers, so it is no duration and gets named as a bad cell.
        mark = "," if re.fullmatch(r"\d+,(\d\d?|\d{4,})", figure) else "."
        number = None if mark == "." and "," in figure else parse(figure, mark)
        if number is None or (unit := unit_named(word)) is None:
            return None
        seconds, units = seconds + number * UNITS[unit], [*units, unit]
    if match["h"]:
        seconds += 3600 * int(match["h"]) + 60 * int(match["m"]) + float(match["s"] or 0)
    return seconds, (units or ["hours"])[0]


def mostly_durations(cells: Any) -> bool:
    known = [cell for cell in cells if not is_missing(cell)]
    return bool(known) and 2 * sum(duration(cell) is not None for cell in known) >= len(known)


def read_durations(cells: Array, name: str, row_of: Callable[[int], int]) -> tuple[Array, str] | None:
    """Seconds, and the commonest unit; None if the column does not hold durations."""
    if cells.dtype.kind == "m":
        return cells / np.timedelta64(1, "s"), "days"
    if cells.dtype.kind not in "OU" or not mostly_durations(cells[:300].tolist()):
        return None
    codes, levels = pd.factorize(cells.astype(object))
    found = [duration(cell) or ((np.nan, "") if is_missing(cell) else None) for cell in levels]
    if None in found:
        place = int(np.argmax(codes == found.index(None)))
        raise DataError(
            f"Row {row_of(place)} of {name} holds {str(cells[place])[:40]!r}, but the others are durations. "
            "Give it a unit, as in 12.5 h or 90 min."
        )
    units = Counter(pair[1] for pair in found if pair and pair[1])
    return np.array([*(pair[0] for pair in found if pair), np.nan])[codes], units.most_common(1)[0][0]
