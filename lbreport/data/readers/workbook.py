"""Rows of cells from a workbook.

xlsx goes through openpyxl, which shows formulas and error cells. Calamine hides those, and reads the other formats.
"""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...errors import DataError
from ..columns import listed, name_key
from ..size_limit import check_bytes, check_count
from .layout import HEAD, Row, Summary, filled, find_layout

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
_AGGREGATE = re.compile(
    r"\b(?:AVERAGE|SUM|SUBTOTAL|AGGREGATE|STDEV|VAR|MEDIAN|MODE|MIN|MAX|COUNT|GEOMEAN|HARMEAN|TRIMMEAN|PERCENTILE|"
    r"QUARTILE|SKEW|KURT|LARGE|SMALL|CONFIDENCE)[\w.]*\([^()]*?"
    r"(?:(?<![!\w$])\$?([A-Z]+)\$?(\d+):\$?\1\$?(\d+)|(?<![\w.\[])(?P<table>[\w.]*)\[[^@\]]+\](?![\w ]*'?!))"
)
#: Rows by number from 1, and a column from 0.
Merge = tuple[int, int, int]


def open_workbook(raw: bytes, what: str) -> "Workbook | None":
    """None if the file is no workbook."""
    if raw.startswith(_OLD_OFFICE):
        return _Calamine(raw, what)
    if not raw.startswith(_ZIP):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            # zipfile never yields more than an entry declares, so this bounds the real size.
            check_bytes(sum(entry.file_size for entry in archive.infolist()), f"{what}, once unpacked,")
            if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
                return _Calamine(raw, what)
            strict = "_rels/.rels" in archive.namelist() and b"purl.oclc.org" in archive.read("_rels/.rels")
            return _Xlsx(_transitional(archive) if strict else raw, what)
    except (zipfile.BadZipFile, RuntimeError, EOFError) as error:
        raise _unreadable(what, error) from error


def _unreadable(what: str, error: BaseException) -> DataError:
    return DataError(f"{what} cannot be read as a workbook ({error}). Save it again as xlsx or CSV, with no password.")


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML differs from the usual kind, for our purposes, only in its namespaces."""
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _STRICT_NAMES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content.replace(b' conformance="strict"', b"").replace(b' dateCompatibility="0"', b""))
    return result.getvalue()


class Workbook:
    what: str
    titles: list[str]

    def _values(self, title: str) -> Iterator[Row]:
        raise NotImplementedError

    def _merges(self, title: str) -> list[Merge]:
        raise NotImplementedError

    def choose(self, sheet: str | int | None, wanted: Sequence[object]) -> str:
        titles = self.titles
        if sheet is not None:
            named = [t for t in titles if t == str(sheet)] or [t for t in titles if name_key(t) == name_key(sheet)]
            if named:
                return named[0]
            if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
                return titles[int(sheet) - 1]
            raise DataError(f"{self.what} has no sheet {sheet!r}. Its sheets are {listed(titles)}.")
        if not titles:
            raise DataError(f"{self.what} has no sheet of cells. Save it again as xlsx or CSV.")
        layouts = {title: find_layout(list(itertools.islice(self.rows(title), HEAD)), wanted) for title in titles}
        useful = [title for title, layout in layouts.items() if layout.has_values]
        keys = {name_key(name) for name in wanted}
        useful = [title for title in useful if keys <= set(map(name_key, layouts[title].names))] or useful
        if len(useful) > 1:
            raise DataError(
                f"Several sheets of {self.what} hold numbers: {listed(useful)}.",
                code="sheet-needed",
                remedy="Choose one with {sheet}.",
            )
        return (useful or titles)[0]

    def rows(self, title: str) -> Iterator[Row]:
        """A cell that is merged downwards is repeated in each row that holds something of its own."""
        starts: dict[int, list[Merge]] = {}
        for merge in self._merges(title):
            starts.setdefault(merge[0], []).append(merge)
        carried: dict[int, tuple[int, Any]] = {}
        cells = 0
        for number, row in enumerate(self._values(title), 1):
            cells += max(len(row), 1)
            check_count(cells, f"Sheet {title!r}")
            carried = {j: (last, cell) for j, (last, cell) in carried.items() if last >= number}
            if carried and filled(row):
                row = [*row, *[None] * (max(carried) + 1 - len(row))]
                row = [carried[j][1] if j in carried else cell for j, cell in enumerate(row)]
            carried |= {j: (last, row[j]) for _, last, j in starts.get(number, ()) if j < len(row)}
            yield row


class _Calamine(Workbook):
    def __init__(self, raw: bytes, what: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self.what = what
        self.book = self._guarded(CalamineWorkbook.from_filelike, io.BytesIO(raw))
        self.titles = [sheet.name for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def _guarded(self, action: Any, *args: Any) -> Any:
        try:
            return action(*args)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:
            # A panic in the library's Rust code is no Exception.
            raise _unreadable(self.what, error) from error

    def _values(self, title: str) -> Iterator[Row]:
        page = self._guarded(self.book.get_sheet_by_name, title)
        last_row, last_column = page.end or (0, 0)
        check_count((last_row + 1) * (last_column + 1), f"Sheet {title!r}")
        for row in self._guarded(page.to_python, False):
            yield [int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row]

    def _merges(self, title: str) -> list[Merge]:
        ranges = self._guarded(self.book.get_sheet_by_name, title).merged_cell_ranges or ()
        return [(top + 1, bottom + 1, left) for (top, left), (bottom, _) in ranges if bottom > top]


class _Xlsx(Workbook):
    def __init__(self, raw: bytes, what: str) -> None:
        self.raw, self.what = raw, what
        self.book = self._open(computed=False)
        self.titles = [page.title for page in self.book.worksheets]

    def _open(self, computed: bool) -> Any:
        import openpyxl

        try:
            with warnings.catch_warnings():
                # Its warnings are about styles and extensions, which do not affect values.
                warnings.filterwarnings("ignore", module="openpyxl")
                return openpyxl.load_workbook(io.BytesIO(self.raw), read_only=True, data_only=computed)
        except Exception as error:
            raise _unreadable(self.what, error) from error

    def _cells(self, book: Any, title: str) -> Iterator[Row]:
        page = book[title]
        # Some programs record a wrong extent, which would cut rows off.
        page.reset_dimensions()
        try:
            yield from page.iter_rows(values_only=True)
        except Exception as error:
            raise _unreadable(self.what, error) from error

    def _merges(self, title: str) -> list[Merge]:
        from openpyxl.utils import column_index_from_string

        # openpyxl gives merges only when it holds the whole sheet in memory.
        with zipfile.ZipFile(io.BytesIO(self.raw)) as archive:
            found = re.findall(
                rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"', archive.read(self.book[title]._worksheet_path)
            )
        return [
            (int(top), int(end), column_index_from_string(left.decode()) - 1) for left, top, end in found if top != end
        ]

    def _tables(self, title: str) -> dict[str, tuple[int, int, int, int]]:
        """The first column and row, and the last, of each named table on the sheet."""
        from openpyxl.packaging.relationship import get_dependents, get_rels_path
        from openpyxl.utils import range_boundaries

        with zipfile.ZipFile(io.BytesIO(self.raw)) as archive:
            links = get_rels_path(self.book[title]._worksheet_path)
            parts = get_dependents(archive, links) if links in archive.namelist() else ()
            found = [archive.read(part.target).decode() for part in parts if part.Type.endswith("/table")]
        pairs = ([re.findall(rf' {key}="([^"]*)"', text)[0] for key in ("displayName", "ref")] for text in found)
        return {name.upper(): range_boundaries(cells) for name, cells in pairs}

    def _values(self, title: str) -> Iterator[Row]:
        computed, summaries, tables = None, set[str](), self._tables(title)
        for index, row in enumerate(self._cells(self.book, title)):
            if computed is None and any(map(_is_formula, row)):
                computed = itertools.islice(self._cells(self._open(computed=True), title), index, None)
            if computed is not None:
                pairs = enumerate(itertools.zip_longest(next(computed, ()), row))
                row = [
                    _result(value, cell, index + 1, j, summaries, tables) if _is_formula(cell) else value
                    for j, (value, cell) in pairs
                ]
            yield row


def _is_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")


def _result(
    value: Any, formula: Any, row: int, column: int, summaries: set[str], tables: Mapping[str, Sequence[int]]
) -> Any:
    """`summaries` gathers the cells that sum up a column, or are worked out from those alone."""
    from openpyxl.utils import get_column_letter

    text = str(getattr(formula, "text", formula))
    letter, used = get_column_letter(column + 1), set(re.findall(r"\b[A-Z]{1,3}\d+\b(?!\()", text.replace("$", "")))
    # A running total, or a value less the mean, uses its own row too.
    alone = not re.search(rf"[A-Z]\$?{row}\b|@|This Row", text)
    above = {"", *(name for name, (left, top, right, _) in tables.items() if left <= column + 1 <= right and top < row)}
    sums = any(m["table"] in above or (m[1] == letter and m[2] != m[3]) for m in _AGGREGATE.finditer(text.upper()))
    if alone and (sums or (used and used <= summaries and "!" not in text)):
        summaries.add(f"{letter}{row}")
        return Summary()
    # A formula that was never calculated stays as text, so it is a bad cell and not a gap.
    return f"formula {text} with no saved result" if value is None and '""' not in text else value
