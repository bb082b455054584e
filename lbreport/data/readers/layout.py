"""Where the header and the data are, in rows of cells from a text file or a sheet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...errors import DataError
from ..columns import name_key
from ..dates import is_date
from ..durations import duration, unit_named
from ..limits import is_number_or_limit, split_limit
from ..numbers import is_missing, is_number, tidy

Row = Sequence[Any]
#: How many rows are looked at to settle the layout.
HEAD = 300
_BOTCHED_NUMBER = re.compile(
    r"[<>~\u2264\u2265$\u20ac\u00a3(]?\s*[-+]?[.,]?\d[^A-Za-z]*[A-Za-z]?[^A-Za-z]*|#[A-Z/0]+[!?]"
    r"|(?i:about|approx\.?|around|ca\.?|circa|over|under) ?\d.*|[a-z]+\.? \d+[.,]\d+|\d+[.,]\d+ ?[A-Za-z]+"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[mk\u00b5\u03bc]?(?:m|s|g)|cm|h|hrs?|min|sec|[kmg]pa|(?:hour|day|week|month|year|cycle|minute|second)s",
    re.IGNORECASE,
)
_USUAL_NAME = re.compile(
    r"[txy]\d?|.*(?:time|life|duration|hours|days|value|size|length|width|diameter|strength|data).*|age|.+\(.+\)"
)


class Summary:
    """Stands for a formula that sums up its own column."""

    def __str__(self) -> str:
        return "a formula that sums up its column"


def is_quantity(cell: Any) -> bool:
    return is_number_or_limit(cell) or duration(split_limit(cell)[0]) is not None


def is_quantity_or_date(cell: Any) -> bool:
    return is_quantity(cell) or is_date(cell)


def is_botched_number(cell: Any) -> bool:
    return bool(_BOTCHED_NUMBER.fullmatch(tidy(str(cell))))


def is_unit(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_UNIT.fullmatch(tidy(cell)) or unit_named(cell)) and cell[:1] not in "(["


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def is_comment(row: Row) -> bool:
    first = row[0].lstrip() if row and isinstance(row[0], str) else ""
    return first.startswith("#") and not re.fullmatch(r"#[A-Z/0]+[!?]?\s*", first)


def filled(row: Row) -> list[int]:
    return [i for i, cell in enumerate(row) if not is_blank(cell)]


@dataclass(frozen=True)
class Layout:
    """`start` is the index of the first data row; `numeric` lists the columns that are mostly numbers."""

    names: tuple[str, ...]
    has_header: bool
    start: int
    titles: int
    numeric: tuple[int, ...]
    has_values: bool
    #: What counts as a value in this table.
    is_value: Callable[[Any], bool]


def find_layout(head: Sequence[Row], wanted: Sequence[object] = (), dated: bool = False) -> Layout:
    """`wanted` are column names that the user gave; a row that holds one is the header.

    Dates mark rows of data if the table is `dated`, or has nothing else to mark them.
    """
    head = [[None if isinstance(cell, Summary) else cell for cell in row] for row in head]
    layout = _layout(head, wanted, is_quantity_or_date if dated else is_quantity)
    return layout if dated or layout.has_values else _layout(head, wanted, is_quantity_or_date)


def _layout(head: Sequence[Row], wanted: Sequence[object], is_value: Callable[[Any], bool]) -> Layout:
    rows = [(i, row) for i, row in enumerate(head) if filled(row)]
    data_like = [row for _, row in rows if not is_comment(row) and any(map(is_value, row))]
    data_like = data_like[len(data_like) // 4 :]
    width = max((filled(row)[-1] + 1 for row in data_like), default=0)
    columns = [[row[j] for row in data_like if j < len(row)] for j in range(width)]
    numeric = tuple(j for j in range(width) if mostly(is_value, columns[j]))

    def cells(row: Row) -> list[Any]:
        return [row[j] if j < len(row) else None for j in numeric]

    def is_data(row: Row) -> bool:
        known = [cell for cell in cells(row) if not is_missing(cell)]
        return not is_comment(row) and bool(known) and all(map(is_value, known))

    def is_label(row: Row) -> bool:
        text = [cell for cell in cells(row) if not is_missing(cell)]
        return bool(text) and not any(is_value(cell) or is_botched_number(cell) for cell in text)

    keys = {name_key(name) for name in wanted if not str(name).isdecimal()}
    named = [i for i, row in rows if keys & {name_key(str(row[j]).lstrip("# ")) for j in filled(row)}]
    first_data = next((i for i, row in rows if is_data(row) and not _is_preamble(row, data_like)), len(head))
    before = [i for i in named if i < first_data]
    labels = [i for i, row in rows if i < first_data and is_label(row) and not is_comment(row)]
    # R and pandas leave their column of row numbers unnamed.
    named_columns = len(numeric) - (0 in numeric and _counts_rows(data_like))
    labels = [i for i in labels if len(filled(head[i])) >= min(2, named_columns)]
    units = [i for i in labels if all(_UNIT.fullmatch(tidy(str(head[i][j]))) for j in filled(head[i]))]
    if len(labels) > 1 and labels[-1] in units and labels[-2] == labels[-1] - 1 and len(filled(head[labels[-2]])) > 1:
        labels.pop()
    while len(labels) > 1 and labels[-1] not in units and _is_first_row(head, labels[-1], labels[-2], numeric):
        labels.pop()
    header = before[-1] if before else named[0] if named else labels[-1] if labels else None
    if (
        header is None
        and rows
        and rows[0][0] < first_data
        and len(filled(rows[0][1])) > 1
        and not is_comment(rows[0][1])
    ):
        # A first row with text over some numeric column is a header, even if other names are numbers.
        header = rows[0][0] if any(is_label([*[None] * j, cell]) for j, cell in enumerate(rows[0][1])) else None
    if header is None:
        start = next(
            (
                i
                for i, row in rows
                if i >= first_data or not (is_label(row) or is_comment(row) or _is_preamble(row, data_like))
            ),
            len(head),
        )
        names = tuple(str(j + 1) for j in range(width))
    else:
        start = header + 1 + (header + 1 in units)
        labelled = ["" if cell is None else tidy(str(cell)) for cell in head[header]]
        labelled[0] = labelled[0].removeprefix("#").strip() or labelled[0]
        names = tuple(labelled[: filled(head[header])[-1] + 1])
    titles, quantities = (
        sum(i < start and i != header for i, _ in rows),
        (j for j in numeric if mostly(is_quantity, columns[j])),
    )
    return Layout(names, header is not None, start, titles, tuple(quantities), bool(numeric), is_value)


def _is_first_row(head: Sequence[Row], place: int, above: int, numeric: Sequence[int]) -> bool:
    """Whether a row with words where numbers belong is data under the header `above`, and no header under a title."""
    row, names = head[place], head[above]
    if above != place - 1 or not set(filled(row)) <= set(filled(names)):
        return False
    if any(_USUAL_NAME.fullmatch(name_key(row[j])) for j in numeric if j < len(row)):
        return False
    later = [other for before, other in pairwise(head[place:]) if before != names]
    recurs = any(row[j] == other[j] for other in later for j in filled(row) if j < len(other))
    is_title = len(filled(names)) == 1 and not re.fullmatch(
        r"[\w./%-]+( ?[(\[].*[)\]])?", tidy(str(names[filled(names)[0]]))
    )
    return recurs or (len(numeric) == 1 and not is_title)


def padded_rows(rows: Sequence[Row], layout: Layout) -> list[list[Any]]:
    """Rows with one cell for each column, leaving out repeats of the header."""
    width = len(layout.names)
    for row in rows:
        if any(is_number(cell) for cell in row[width:]):
            raise DataError(
                f"The row that starts {row[0]!r} has more cells than the header. Name every column, "
                "and quote any number that holds a comma."
            )
    return [
        [*row, *[None] * width][:width]
        for row in rows
        if tuple(tidy(str(cell)) for cell in row[:width]) != layout.names
    ]


def _counts_rows(rows: Sequence[Row]) -> bool:
    cells = [tidy(str(row[0])) for row in rows]
    return all(map(str.isdecimal, cells)) and {int(b) - int(a) for a, b in pairwise(cells)} == {1}


def mostly(test: Callable[[Any], bool], cells: Sequence[Any]) -> bool:
    known = [cell for cell in cells if not is_missing(cell)]
    return bool(known) and 2 * sum(map(test, known)) >= len(known)


def _is_preamble(row: Row, data: Sequence[Row]) -> bool:
    """A title, or a line such as "Batch: 17" above a wider table."""
    first = row[filled(row)[0]]
    if (
        not isinstance(first, str)
        or is_quantity_or_date(first)
        or is_missing(first)
        or _BOTCHED_NUMBER.fullmatch(tidy(first))
    ):
        return False
    typical = sorted(len(filled(other)) for other in data)[len(data) // 2] if data else 0
    return tidy(first).endswith(":") or len(filled(row)) == 1 or len(filled(row)) < typical - 1
