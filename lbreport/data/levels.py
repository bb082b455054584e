"""Columns of labels: groups, clusters, and covariates that are categories."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import Note, warning
from .numbers import is_missing, is_number, is_spreadsheet_error, tidy

#: The key in a table's `attrs` under which each column's value labels are kept.
LABELS = "labels"


def value_labels(column: Any) -> dict[Any, str]:
    """What the file says that this column's codes mean. A lone R vector is named x there."""
    return dict(getattr(column, "attrs", {}).get(LABELS, {}).get(getattr(column, "name", None) or "x", {}))


def with_labels(column: pd.Series, labels: dict[Any, str]) -> pd.Series:
    """A category, if every value has a label. Codes alone could be misread: 1 and 2 may be dead and alive."""
    if not labels or not column.dropna().isin(list(labels)).all():
        return column
    return column.map(labels).astype(pd.CategoricalDtype(list(dict.fromkeys(labels.values()))))


def level_name(cell: Any, is_declared: bool = False) -> str:
    """Only Unicode's spellings of one text are merged. A cell that no category declares also loses its quotes."""
    if not isinstance(cell, str):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    is_literal = is_declared or re.match(r'\s*=(?!")', cell)
    return unicodedata.normalize("NFC", cell.strip() if is_literal else tidy(cell))


def holds_levels(cells: Iterable[Any]) -> bool:
    """Whether these are labels: none is a number, or they are a few classes such as "=50"."""
    distinct = {cell for cell in cells if not is_missing(cell)}
    are_classes = len(distinct) <= 10 and any(re.match(r"\s*=\d", str(cell)) for cell in distinct)
    return are_classes or not any(map(is_number, distinct))


def as_levels(column: pd.Series, name: str, rows: Array | None, notes: list[str]) -> pd.Series:
    """A category whose levels are text, in their own order if they have one. Doubts are added to `notes`."""
    is_declared, labels = isinstance(column.dtype, pd.CategoricalDtype), value_labels(column)
    plain = column.dropna().unique()
    for cell in filter(is_spreadsheet_error, plain):
        place = int(np.argmax((column == cell).fillna(False).to_numpy(bool)))
        raise DataError(
            f"Row {place + 1 if rows is None else rows[place]} of {name} holds the error {cell}. Correct it."
        )
    words = {cell: word for cell in plain if (word := level_name(labels.get(cell, cell), is_declared))}
    if is_declared:
        order = [words[cell] for cell in column.cat.categories if cell in words]
    else:
        # "None" is a usual name for a control, and "-" for the opposite of "+".
        kept = {"none", "-", "--"} if any(word.startswith("+") for word in words.values()) else {"none"}
        absent = {word for word in words.values() if is_missing(word) and word.lower() not in kept}
        if absent:
            text = f"In {name}, {' and '.join(map(repr, sorted(absent)))} meant missing. If that is a level, rename it."
            notes.append(Note("missing-words", text))
        words = {cell: word for cell, word in words.items() if word not in absent}
        counted = all(re.fullmatch(r"-?\d+(\.\d+)?", word) for word in words.values())
        order = sorted(words.values(), key=float if counted else str)
    order = list(dict.fromkeys(order))
    notes += _near_twins(order, name)
    return column.astype(object).map(words).astype(pd.CategoricalDtype(order))


def _near_twins(levels: Iterable[str], name: str) -> list[str]:
    seen: dict[str, str] = {}
    for level in levels:
        # A sign, or a mark between digits, is part of the meaning.
        key = re.sub(r"(?<!\d)[\s_.,;:'\u2019/()]|[\s_.,;:'\u2019/()](?!\d)|(?<=[^\W\d])-(?=\w)", "", level.casefold())
        if key and seen.setdefault(key, level) != level:
            text = f"In {name}, {seen[key]!r} and {level!r} were kept apart. If they are the same, spell them one way."
            return [warning("similar-labels", text)]
    return []
