"""Numbers as people type them: decimal commas, thousands separators, stray spaces."""

import re
import unicodedata
from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import Note

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "missing", "-", "--", "\u2013", "\u2014", ".", "?"}
)
DECIMAL_COMMA = Note("decimal-comma", "Commas were read as decimal marks.")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_STYLES = {
    ".": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})(?:\.\d*)?|\.\d+){_EXPONENT}"
    ),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}"),
}
SPACED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:[ '\u2019]\d{3})+(?:[.,]\d+)?")
_INFINITY = re.compile(r"[-+]?inf(?:inity)?", re.IGNORECASE)
_BOUND = re.compile(r"[<>\u2264\u2265]=?\s*[\d.,]+|[\d.,]+\s*[+*]")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")) | {0x2212: "-"}


def tidy(cell: str) -> str:
    if not cell.isascii():
        # Full-width digits and odd spaces are folded; superscripts and fractions must stay bad cells.
        cell = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)
        cell = cell.translate(_INVISIBLE)
    cell = cell.strip()
    if cell[:1] in ("'", '"', "=") and len(cell) > 1:
        cell = cell.lstrip("=").strip("'\"").strip()
    return cell


def is_missing(cell: Any) -> bool:
    return tidy(cell).lower() in MISSING if isinstance(cell, str) else bool(pd.isna(cell) is True)


def is_spreadsheet_error(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"#[A-Z/0]+[!?]|Err:\d+", cell.strip()))


def parse(cell: Any, decimal: str) -> float | None:
    """The cell's number when read with this decimal mark: NaN if missing, None if it is no number."""
    if not isinstance(cell, str):
        if isinstance(cell, Number) and not isinstance(cell, (bool, complex)):
            return float(cell)  # type: ignore[arg-type]
        return np.nan if is_missing(cell) else None
    text = tidy(cell)
    if SPACED_THOUSANDS.fullmatch(text):
        text = re.sub("[ '\u2019]", "", text)
    if _STYLES[decimal].fullmatch(text):
        return float(text.replace(",", "") if decimal == "." else text.replace(".", "").replace(",", "."))
    if _INFINITY.fullmatch(text):
        return float(text)
    return np.nan if text.lower() in MISSING else None


def is_number(cell: Any) -> bool:
    value = parse(cell, ".")
    value = parse(cell, ",") if value is None else value
    return value is not None and not np.isnan(value)


def decimal_evidence(cells: Sequence[Any]) -> str | None:
    """The decimal mark that these cells prove, if they prove exactly one."""
    marks: set[str] = set()
    for cell in cells:
        fits = [mark for mark in _STYLES if parse(cell, mark) is not None]
        marks.update(fits if len(fits) == 1 else ())
    return marks.pop() if len(marks) == 1 else None


class NumberColumn:
    """Reads a column under both decimal marks, a chunk at a time, until the cells rule one out."""

    def __init__(self, name: str, decimal: str | None = None) -> None:
        self.name, self.decimal = name, decimal
        self._readings: dict[str, list[Array]] = {mark: [] for mark in ([decimal] if decimal else _STYLES)}
        self._failures: list[tuple[int, Any]] = []
        self._doubtful: tuple[int, str] | None = None

    def add(self, cells: Sequence[Any], rows: Sequence[int]) -> None:
        chunk = {}
        for mark in list(self._readings):
            values = _plain_numbers(cells, mark)
            if values is None:
                parsed = []
                for row, cell in zip(rows, cells, strict=True):
                    parsed.append(parse(cell, mark))
                    if parsed[-1] is None:
                        self._failures.append((row, cell))
                        del self._readings[mark]
                        break
                else:
                    values = np.array(parsed, float)
            if values is not None:
                chunk[mark] = values
                self._readings[mark].append(values)
        if not self._readings:
            raise self._bad_cell()
        if len(chunk) == 2 and self._doubtful is None:
            differing = np.flatnonzero((chunk["."] != chunk[","]) & ~np.isnan(chunk["."]))
            if len(differing):
                self._doubtful = rows[differing[0]], tidy(cells[differing[0]])

    def _bad_cell(self) -> DataError:
        row, cell = max(self._failures, key=lambda failure: failure[0])
        place = f"Row {row} of {self.name} holds {str(cell)[:40]!r}"
        if is_number(cell) and self.decimal:
            return DataError(
                f"{place}, which does not fit the decimal mark {self.decimal!r}. Correct the cell or the option."
            )
        if is_number(cell):
            other_row, other = min(self._failures, key=lambda failure: failure[0])
            return DataError(f"{place} but row {other_row} holds {other!r}. Use one decimal mark throughout.")
        if isinstance(cell, str) and _BOUND.fullmatch(tidy(cell)):
            return DataError(
                f"{place}, which looks like a censored value.",
                code="limit-in-cell",
                remedy="Put the number alone in this column, and mark the row in another, given as {event} or {left}.",
            )
        return DataError(f"{place}, which is not a number. Correct it, or leave it empty or NA to drop the row.")

    def finish(self, likely: str | None = None) -> tuple[Array, str]:
        """The numbers and their decimal mark. `likely` is the mark that the rest of the file suggests."""
        readings = {mark: np.concatenate([np.empty(0), *parts]) for mark, parts in self._readings.items()}
        if self._doubtful is None or len(readings) == 1:
            mark = next(iter(readings))
            return readings[mark], mark
        row, cell = self._doubtful
        mark = "." if "." in cell else ","
        as_decimals = readings[mark]
        plain = readings["."] == readings[","]
        # 850 beside 1.234 suggests grouped thousands; 1.901 beside 2.132 is just three decimals.
        grouped = np.any(as_decimals[plain] > 10 * np.median(as_decimals[~plain & ~np.isnan(as_decimals)]))
        if likely == "." and mark == "," and grouped:
            return readings["."], "."
        if not grouped and (likely or ".") == mark:
            return as_decimals, mark
        raise DataError(
            f"Row {row} of {self.name} holds {cell!r}, which could be {parse(cell, '.'):g} or {parse(cell, ','):g}.",
            code="decimal-needed",
            remedy="Say which mark is the decimal one, with {decimal:.} or {decimal:,}.",
        )


def _plain_numbers(cells: Sequence[Any], decimal: str) -> Array | None:
    """The quick route, for text cells that hold nothing but a number."""
    try:
        joined = "\n".join(cells)
        if "_" in joined or (decimal == "," and "." in joined):
            return None
        return np.array(joined.replace(",", ".").split("\n") if decimal == "," else cells, dtype=float).reshape(
            len(cells)
        )
    except (TypeError, ValueError):
        return None
