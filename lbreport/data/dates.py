"""Dates as people record them. Whether the day or the month comes first is proved from the cells, or asked."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import Note
from .numbers import is_missing, is_number, parse, tidy

ORDERS = ("day-first", "month-first", "year-first")
_EPOCH = datetime(1970, 1, 1)
#: Excel's serial number for 1970-01-01, for a column's later dates (1982 to 2119), and for 9999-12-31.
_EXCEL_EPOCH, _EXCEL_RANGE, _EXCEL_LAST = 25569, (30_000, 80_000), 2_958_465
#: Dates beyond these stand for none: 9999-12-31, 0001-01-01, and the zero of SPSS in 1582.
_EARLIEST, _LATEST = ((datetime(year, 1, 1) - _EPOCH).total_seconds() for year in (1583, 2900))
_MONTHS = [
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
]
_CLOCK = (
    r"(?:(?:,? +|T|:)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[AP]M)?"
    r" ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?"
)
_NUMERIC = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)" + _CLOCK, re.IGNORECASE)
_WORDED = re.compile(
    r"(?:[a-z]{3,9}, )?(?:(?P<day>\d{4}|\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<name>[^\W\d]{3,10})\.?"
    r"|(?P<name_first>[^\W\d]{3,10})\.?[-/ ](?P<day_after>\d\d?)(?:st|nd|rd|th)?(?=\D)),?[-/ ]?(?P<year>\d{4}|\d\d)"
    + _CLOCK,
    re.IGNORECASE,
)


def _year(text: str) -> int:
    """Two digits mean the latest such year that is not more than one ahead."""
    ahead = date.today().year + 1
    return int(text) if len(text) == 4 else ahead - (ahead - int(text)) % 100


def _moment(match: re.Match[str], year: str, month: str | int, day: str) -> tuple[float, float] | None:
    hour = int(match["hour"] or 0)
    hour = hour % 12 + 12 * (match["half"].upper() == "PM") if match["half"] else hour
    try:
        midnight = datetime(_year(year), int(month), int(day))
    except ValueError:
        return None
    clock = 3600 * hour + 60 * int(match["minute"] or 0) + float((match["second"] or "0").replace(",", "."))
    zone = (match["zone"] or "").replace(":", "")
    offset = (
        np.nan if not zone else 0.0 if zone.isalpha() else 60 * (60 * int(zone[:3]) + int(zone[0] + (zone[3:] or "0")))
    )
    return ((midnight - _EPOCH).total_seconds() + clock, offset) if len(day) <= 2 and clock <= 86400 else None


def readings(cell: Any) -> dict[str, tuple[float, float]]:
    """For each order that makes a date of the cell: seconds on the wall clock since 1970, and its zone's offset."""
    if isinstance(cell, date) and not pd.isna(cell):
        if not 1 <= cell.year <= 9999:
            return {}
        cell = cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
        plain = datetime(cell.year, cell.month, cell.day, cell.hour, cell.minute, cell.second, cell.microsecond)
        offset = cell.utcoffset()
        return dict.fromkeys(
            ORDERS, ((plain - _EPOCH).total_seconds(), np.nan if offset is None else offset.total_seconds())
        )
    text = tidy(cell) if isinstance(cell, str) else ""
    found: dict[str, tuple[float, float] | None] = {}
    if match := _NUMERIC.fullmatch(text):
        a, b, c = match[1], match[3], match[4]
        if len(a) == 4:
            found = dict.fromkeys(ORDERS, _moment(match, a, b, c))
        elif len(c) > 1:
            found = {"day-first": _moment(match, c, b, a), "month-first": _moment(match, c, a, b)}
            found["year-first"] = _moment(match, a, b, c) if len(a) == len(c) == 2 else None
    elif match := _WORDED.fullmatch(text):
        name = (match["name"] or match["name_first"]).lower()
        months = [i for i, names in enumerate(_MONTHS, 1) if any(word.startswith(name) for word in names.split())]
        if len(months) == 1:
            first, last = match["day"] or "", match["year"]
            year, day = (first, last) if len(first) == 4 else (last, first or match["day_after"])
            found = dict.fromkeys(ORDERS, _moment(match, year, months[0], day))
            if len(first) == len(last) == 2:
                found["year-first"] = _moment(match, first, months[0], last)
    return {order: moment for order, moment in found.items() if moment is not None}


def is_date(cell: Any) -> bool:
    return bool(readings(cell))


@dataclass(frozen=True)
class _Column:
    """The distinct `cells` of a column, and the place of each row among them (-1 if it is empty)."""

    name: str
    codes: Array
    cells: list[Any]
    row_of: Callable[[int], int]

    def place(self, index: int) -> str:
        row = self.row_of(int(np.argmax(self.codes == index)))
        return f"Row {row} of {self.name} holds {str(self.cells[index])[:40]!r}"

    def spread(self, values: Any) -> Array:
        return np.asarray(np.r_[values, np.nan][self.codes])


def read_dates(
    given: Mapping[str, Array], order: str | None, row_of: Callable[[int], int], need_days: bool
) -> tuple[dict[str, Array], bool, list[str]]:
    """Each column in seconds, NaN where empty; whether they are dates at all; and remarks.

    Columns of plain numbers, such as years or meter readings, are returned as they are unless `need_days`.
    """
    columns = [_Column(name, *_distinct(cells), row_of) for name, cells in given.items()]
    numbers = {c.name: np.array([_number(cell) for cell in c.cells], float) for c in columns}
    moments = {c.name: [readings(cell) for cell in c.cells] for c in columns}
    for c in columns:
        for i, cell in enumerate(c.cells):
            if not (moments[c.name][i] or is_missing(cell) or np.isfinite(numbers[c.name][i])):
                raise DataError(f"{c.place(i)}, which is not a date. Write it as 2021-03-31, or leave it empty.")
    figures, notes = np.concatenate(list(numbers.values())), list[str]()
    figures = figures[np.isfinite(figures)]
    # Most of the numbers decide what they are, so that a mistyped one is named and does not change the rest.
    form = max((_year_first, _year_last), key=lambda form: sum(bool(form(figure)) for figure in figures[:2000]))
    compact = len(figures) > 0 and np.mean([bool(form(figure)) for figure in figures[:2000]]) >= 0.5
    small = figures[figures < _EXCEL_RANGE[1]]
    serial = not compact and 2 * len(small) > len(figures) and small.max() >= _EXCEL_RANGE[0]
    if not (compact or need_days or any(map(any, moments.values())) or (serial and _EXCEL_LAST in figures)):
        return {c.name: c.spread(numbers[c.name]) for c in columns}, False, notes
    for c in columns:
        for i in np.flatnonzero(np.isfinite(numbers[c.name])).tolist():
            number = numbers[c.name][i]
            if not (form(number) if compact else serial and 2200 < number < _EXCEL_RANGE[1]):
                raise DataError(f"{c.place(i)}, which is a number and not a date. Write it as 2021-03-31.")
            moments[c.name][i] = form(number) if compact else readings(_EPOCH + timedelta(number - _EXCEL_EPOCH))
    if serial:
        notes.append(Note("date-numbers", "Numbers among the dates were read as Excel's day numbers."))
    elif compact and figures.min() < 1e6:
        notes.append(Note("date-numbers", "Numbers such as 202103 were read as the first day of that month."))
    chosen, said = _order(columns, moments, order)
    found = {
        c.name: np.array([m.get(chosen, (np.nan, np.nan)) for m in moments[c.name]]).reshape(-1, 2) for c in columns
    }
    # Time zones count only if every date has one, and some a time of day; otherwise all are taken on the wall clock.
    zoned = all(np.array_equal(*np.isnan(pairs).T) for pairs in found.values())
    zoned = zoned and not are_whole_days(*(pairs[:, 0] for pairs in found.values()))
    zones = {offset for pairs in found.values() for offset in pairs[:, 1].tolist() if not np.isnan(offset)}
    for c in columns:
        clock, offsets = found[c.name].T
        for i in np.flatnonzero((clock > _LATEST) | (clock < _EARLIEST)).tolist():
            raise DataError(f"{c.place(i)}, which looks like a stand-in for no date. Leave it empty.")
        if len(zones) > 1 and not np.isnan(offsets).all():
            for i in np.flatnonzero(np.isnan(offsets) & ~np.isnan(clock)).tolist():
                raise DataError(f"{c.place(i)}, with no time zone, among dates in several. Give it one.")
    seconds = {c.name: c.spread(found[c.name][:, 0] - (found[c.name][:, 1] if zoned else 0)) for c in columns}
    return seconds, True, notes + said


def are_whole_days(*columns: Array) -> bool:
    """Whether none of these moments has a time of day."""
    return not any(np.any(seconds % 86400 > 0) for seconds in columns)


def _distinct(cells: Array) -> tuple[Array, list[Any]]:
    codes, levels = pd.factorize(pd.Series(cells))
    return codes, list(levels)


def _number(cell: Any) -> float:
    value = parse(cell, ".") if is_number(cell) and not is_date(cell) else np.nan
    return float((parse(cell, ",") or 0.0) if value is None else value)


def _year_first(number: float) -> dict[str, tuple[float, float]]:
    """20210331 as a date; also with a time after it, or as the month 202103."""
    match = re.fullmatch(r"((?:18|19|2[01])\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?)?", f"{number:.15g}")
    if not match:
        return {}
    year, month, day, *clock = match.groups()
    return readings(f"{year}-{month}-{day or 1} {':'.join(part or '00' for part in clock)}")


def _year_last(number: float) -> dict[str, tuple[float, float]]:
    """31032021, which as a number may have lost a leading zero."""
    match = re.fullmatch(r"(\d\d?)(\d\d)((?:19|20)\d\d)", f"{number:.15g}")
    return readings("/".join(match.groups())) if match else {}


def _order(
    columns: list[_Column], moments: Mapping[str, list[dict[str, Any]]], order: str | None
) -> tuple[str, list[str]]:
    """The one order that suits every cell of every column."""
    cells = [(c, i, m) for c in columns for i, m in enumerate(moments[c.name]) if m]
    # A year of two digits comes first only where dashes hint at it, or the user says so.
    dashed = any(
        re.search(r"\d-\d+-", str(c.cells[i])) and m.get("year-first") != m.get("day-first") for c, i, m in cells
    )
    allowed, witness = [order] if order else list(ORDERS[: 2 + dashed]), ""
    for column, i, found in cells:
        left = [name for name in allowed if name in found]
        if not left:
            why = f"but {witness[0].lower()}{witness[1:]}, which is" if witness else "the order that was given"
            raise DataError(f"{column.place(i)}, which cannot be {allowed[0]}, {why}. Write all dates one way.")
        allowed, witness = left, column.place(i) if len(left) < len(allowed) else witness
    for column, i, found in cells:
        if len({found[name][0] for name in allowed}) > 1:
            raise DataError(
                f"{column.place(i)}, which could be {' or '.join(allowed)}, and no date settles it.",
                remedy="Say which with {date_order}.",
                code="date-order-needed",
            )
    mattered = any(len({m.get(name, (None,))[0] for name in ORDERS}) > 1 for _, _, m in cells)
    remark = Note("date-order", f"Dates were read {allowed[0]}.", remedy="If that is wrong, give {date_order}.")
    return allowed[0], [remark] if mattered and not order else []
