"""The wanted columns of a table, read a chunk at a time, with a count of every row left out."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...distributions.jets import Array
from ...errors import DataError
from ...notes import Note
from ...roles import ROLES, of_kind
from ...typography import counted
from ..columns import dates_needed, find_column, listed, name_key, only_numeric_column
from ..durations import mostly_durations, unit_named
from ..extract import (
    Extract,
    cluster_places,
    constant,
    is_dated,
    is_several,
    unused_indicator,
    wanted_names,
    with_numbers,
    with_windows,
)
from ..levels import holds_levels
from ..limits import is_number_or_limit, split_limit, split_limits
from ..numbers import DECIMAL_COMMA, NumberColumn, decimal_evidence, is_number, parse, tidy
from ..size_limit import check_count
from .layout import (
    HEAD,
    Layout,
    Row,
    Summary,
    filled,
    find_layout,
    is_blank,
    is_comment,
    is_quantity,
    is_quantity_or_date,
    is_unit,
    mostly,
)
from .summaries import summary_rows

CHUNK = 100_000
#: Kinds of row that are left out although they could hold a value.
_LIKE_DATA = ("summary", "total or rule", "footer")
_NUMERIC_KINDS = ("time", "limit", "detection", "count", "weight")
_SUMMARY = re.compile(
    r"(?:grand |sub-?)?totals?|sum|summe|gesamt|mean|average|median|std\.? ?dev\.?|count", re.IGNORECASE
)


def extract(
    rows: Iterator[Row], column: object, roles: Mapping[str, Any], decimal: str | None, likely: str | None
) -> Extract:
    """`roles` maps roles to column names; `likely` is the decimal mark that the delimiter suggests."""
    head, dated = list(itertools.islice(rows, HEAD)), is_dated(column, roles)
    full = [row for row in head if filled(row)]
    if not full:
        raise DataError("There are no values: the file is empty.")
    if len(full) == 1 and column is None and not roles and mostly_durations(full[0]):
        head = [[cell] for cell in full[0]]
    layout = find_layout(head, wanted_names(column, roles), dated)
    body = [row for row in head[layout.start :] if any(map(layout.is_value, row)) and not is_comment(row)]
    names = _names(layout, body)
    roles, notes = with_numbers(
        with_windows(roles, names),
        column,
        names,
        lambda: [j for j in range(len(names)) if mostly(layout.is_value, _cells(body, j))],
    )
    constants = {
        r: found for r, value in roles.items() if r != "exog" and (found := constant(r, value, names)) is not None
    }
    several = {r: [find_column(names, name) for name in value] for r, value in roles.items() if is_several(r, value)}
    places = {r: find_column(names, name) for r, name in roles.items() if r not in ("exog", *constants, *several)}
    covariates = [find_column(names, name) for name in roles.get("exog", ())]
    used = {*places.values(), *covariates, *itertools.chain(*several.values())}
    # Among dates, the first stands for the column of values.
    main = places.get("start") if column is None else find_column(names, column)
    if main is None:
        main = _main_column(layout, names, body, used)

    # Dates and durations stay as cells, and are read once all are known.
    numeric = {main, *(j for role, j in places.items() if ROLES[role].kind in _NUMERIC_KINDS)}
    numeric -= {j for role, j in places.items() if ROLES[role].kind == "date"}
    numeric = {j for j in numeric if not _holds_times(_cells(body, j))}
    numeric |= {
        j
        for j in set(covariates) & set(layout.numeric)
        if mostly(is_number, _cells(body, j)) and not holds_levels(_cells(body, j))
    }
    numbers = {j: NumberColumn(f"column {names[j]!r}", decimal) for j in sorted(numeric)}
    beside = [main + 1] if main + 1 not in used and _names_units(main + 1, layout, names, body) else []
    clusters = cluster_places(names, roles, {main, *used})
    others: dict[int, list[Any]] = {j: [] for j in {main, *used, *beside, *clusters} - numeric}
    skipped = Counter({"title": layout.titles})
    kept_rows, sides, total = [np.empty(0, int)], [np.empty(0, np.int8)], 0
    remaining = itertools.chain(head[layout.start :], rows)
    for chunk, row_numbers in _data_chunks(remaining, layout, len(names), main, skipped):
        total += len(chunk)
        check_count(total)
        kept_rows.append(np.asarray(row_numbers, int))
        for j, reader in numbers.items():
            texts: Sequence[Any] = [row[j] if j < len(row) else None for row in chunk]
            if j == main:
                texts, side = split_limits(texts)
                sides.append(side)
            reader.add(texts, row_numbers)
        for j, cells in others.items():
            cells += [row[j] if j < len(row) else None for row in chunk]

    likely = decimal_evidence([row[j] for row in body for j in layout.numeric if j < len(row)]) or likely
    finished = {j: reader.finish(likely) for j, reader in numbers.items()}
    found = {j: values for j, (values, _) in finished.items()} | {
        j: np.array(cells, object) for j, cells in others.items()
    }
    kept, notes = np.concatenate(kept_rows), unused_indicator(names, roles) + notes
    if main in finished:
        skipped["summary"] += (extra := summary_rows(found[main], kept))[0]
        kept, found = kept[: len(kept) - extra[0]], {j: cells[: len(kept) - extra[0]] for j, cells in found.items()}
        notes += extra[1]
        if finished[main][1] == "," and not decimal:
            notes.append(DECIMAL_COMMA)
    if guessed := [counted(skipped[kind], f"{kind} row") for kind in _LIKE_DATA if skipped[kind]]:
        notes.append(Note("skipped-rows", f"Left out, as no observations: {', '.join(guessed)}."))
    for j in beside:
        _require_one_unit(found[j])
    extras: dict[str, Any] = {role: found[j] for role, j in places.items()} | constants
    for role in places.keys() & set(of_kind("groups", "label", "weight")):
        extras[role] = pd.Series(extras[role], name=names[places[role]])
    for role, chosen in (several | {"exog": covariates}).items():
        if chosen:
            extras[role] = pd.DataFrame({names[j]: found[j] for j in chosen})
    marks = np.concatenate(sides)[: len(kept)] if main in finished else None
    alike = {names[j]: found[j] for j in clusters}
    return Extract(names[main], found[main], extras, kept, +skipped, notes, sides=marks, clusters=alike)


def _cells(body: Sequence[Row], place: int) -> list[Any]:
    return [row[place] for row in body if place < len(row)]


def _main_column(layout: Layout, names: Sequence[str], body: Sequence[Row], used: set[int]) -> int:
    """The column of the values, when none was named."""
    free = [j for j in layout.numeric if j < len(names) and j not in used]
    free = [j for j in free if not _is_row_index(names[j], j, body)] or free
    # Classes such as "<50" and ">50" are labels, unless they stand among numbers.
    free = [j for j in free if any(is_quantity(cell) and not split_limit(cell)[1] for cell in _cells(body, j))] or free
    # Clock times beside plain numbers may be times of day, and are not taken for lifetimes unasked.
    plain = [j for j in free if mostly(is_number_or_limit, _cells(body, j))]
    measured = [j for j in plain if not _counts_units(j, body)]
    if len(plain) < len(free) and len(measured) != 1:
        free = [j for j in free if j not in plain or j in measured]
    elif measured and not any(isinstance(cell, timedelta) for row in body for cell in row):
        free = plain
    if not free and layout.has_values:
        raise dates_needed("No column holds numbers.")
    if layout.has_header:
        return only_numeric_column(names, free)
    grouped = all(len(row) < 2 or re.fullmatch(r"\d{3}(\.\d+)?", str(row[-1])) for row in body)
    return only_numeric_column(names, free, "column-or-decimal" if grouped else "column-or-all")


def _holds_times(cells: Sequence[Any]) -> bool:
    return mostly(lambda cell: is_quantity_or_date(cell) and not is_number_or_limit(cell), cells)


def _counts_units(place: int, body: Sequence[Row]) -> bool:
    numbers = np.array([parse(cell, ".") for cell in _cells(body, place)], float)
    return bool(np.all(np.diff(numbers) == 1))


def _names_units(place: int, layout: Layout, names: Sequence[str], body: Sequence[Row]) -> bool:
    """Whether this column gives each value's unit, as the second word of "90 min" does."""
    named = layout.has_header and place < len(names) and name_key(names[place]) not in ("unit", "units", "uom")
    return not named and mostly(lambda cell: is_unit(cell) and (len(cell) > 1 or cell.islower()), _cells(body, place))


def _require_one_unit(cells: Array) -> None:
    units = {unit_named(cell) or tidy(str(cell)).lower(): tidy(str(cell)) for cell in set(cells) if is_unit(cell)}
    if len(units) > 1:
        raise DataError(f"The values are in several units: {listed(sorted(units.values()))}. Convert them to one.")


def _names(layout: Layout, body: Sequence[Row]) -> tuple[str, ...]:
    """R's write.table leaves its column of row names out of the header."""
    units = mostly(is_unit, [row[-1] for row in body])
    one_short = not units and body and all(filled(row)[-1] == len(layout.names) for row in body)
    distinct = layout.has_header and one_short and len({row[0] for row in body}) == len(body)
    if distinct and (_is_row_index("", 0, body) or 0 not in layout.numeric):
        return ("", *layout.names)
    return layout.names


def _is_row_index(name: str, place: int, body: Sequence[Row]) -> bool:
    if name and not name.startswith("Unnamed"):
        return False
    numbers = np.array([parse(cell, ".") for cell in _cells(body, place)], float)
    return bool(np.all(numbers % 1 == 0) and np.all(np.diff(numbers) > 0))


def _data_chunks(
    rows: Iterator[Row], layout: Layout, width: int, main: int, skipped: Counter[str]
) -> Iterator[tuple[list[Row], Sequence[int]]]:
    first = layout.start + 1
    chunk = list(itertools.islice(rows, CHUNK))
    while chunk:
        following = list(itertools.islice(rows, CHUNK))
        if len(following) < HEAD:
            chunk, following = chunk + following, []
        numbers = range(first, first + len(chunk))
        first += len(chunk)
        if len(chunk) > HEAD and _regular(chunk, width, main):
            yield chunk, numbers
        else:
            footer = len(chunk) if following else _footer_start(chunk, width, main, layout)
            kinds = [
                _kind(row, number, layout, width, main) for row, number in zip(chunk[:footer], numbers, strict=False)
            ]
            kinds += ["footer" if filled(row) else None for row in chunk[footer:]]
            while not following and kinds and kinds[-1] in ("blank", None):
                kinds.pop()
            skipped.update(kind for kind in kinds if kind and kind != "data")
            keep = [i for i, kind in enumerate(kinds) if kind == "data"]
            yield [chunk[i] for i in keep], [numbers[i] for i in keep]
        chunk = following


def _regular(chunk: Sequence[Row], width: int, main: int) -> bool:
    """Whether every row is plainly data, which spares a large file the row-by-row look."""
    if set(map(len, chunk)) != {width}:
        return False
    try:
        cells = "\n".join([row[main] for row in chunk])
        labels = "\n".join([row[0] for row in chunk]) if main else ""
    except TypeError:
        return False
    gap = "\n\n" in f"\n{cells}\n"
    return not (gap or re.search(r"[^-+\d.,eE\n]", cells) or "#" in labels or _SUMMARY.search(labels))


def _footer_start(chunk: Sequence[Row], width: int, main: int, layout: Layout) -> int:
    """Notes under the table: text rows after a gap, or alone in a wider table's first column."""
    end = len(chunk)
    while end and not any(layout.is_value(cell) or isinstance(cell, Summary) for cell in chunk[end - 1]):
        end -= 1
    for index in range(end, len(chunk)):
        places = filled(chunk[index])
        sentence = bool(places) and len(str(chunk[index][places[0]]).split()) > 2
        if not places or (len(places) == 1 and (sentence or (width > 2 and places[0] != main))):
            return index
    return len(chunk)


def _kind(row: Row, number: int, layout: Layout, width: int, main: int) -> str | None:
    places = filled(row)
    if not places:
        return "blank"
    own = row[main] if main < len(row) else None
    if isinstance(own, Summary) or (is_blank(own) and any(isinstance(cell, Summary) for cell in row)):
        return "summary"
    if is_comment(row) and (main == 0 or main >= len(row) or not is_number(row[main])):
        return "comment"
    texts = [tidy(cell) for cell in row if isinstance(cell, str) and not is_blank(cell)]
    if texts and layout.has_header and texts == [name for name in layout.names if name]:
        return "repeated header"
    if texts and (
        (_SUMMARY.fullmatch(texts[0].rstrip(":")) and places[0] != main)
        or all(re.fullmatch(r":?[-=]{3,}:?", text) for text in texts)
    ):
        return "total or rule"
    if places[-1] >= width and any(is_number(row[j]) for j in places if j >= width) and layout.has_header:
        raise DataError(
            f"Row {number} has {places[-1] + 1} cells but the header has {width}. If a number holds an "
            "unquoted comma, quote it or save the file with semicolons; otherwise name every column."
        )
    return "data"
