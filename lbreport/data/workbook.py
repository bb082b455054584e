"""Rows of cells from an xlsx workbook."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from ..errors import DataError
from .columns import listed, name_key
from .layout import HEAD, Row, find_layout
from .size_limit import check_bytes, check_count


class Workbook:
    def __init__(self, raw: bytes, what: str) -> None:
        self.raw, self.what = raw, what
        try:
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                # zipfile never yields more than an entry declares, so this bounds the real size.
                check_bytes(sum(entry.file_size for entry in archive.infolist()), f"{what}, once unpacked,")
        except zipfile.BadZipFile as error:
            raise self._unreadable(error) from error
        self.book = self._open(computed=False)
        self.titles: list[str] = [page.title for page in self.book.worksheets]

    def _unreadable(self, error: Exception) -> DataError:
        return DataError(f"{self.what} cannot be read as an xlsx workbook ({error}). Save it again as xlsx or CSV.")

    def _open(self, computed: bool) -> Any:
        import openpyxl

        try:
            with warnings.catch_warnings():
                # Its warnings are about styles and extensions, which do not affect values.
                warnings.filterwarnings("ignore", module="openpyxl")
                return openpyxl.load_workbook(io.BytesIO(self.raw), read_only=True, data_only=computed)
        except Exception as error:
            raise self._unreadable(error) from error

    def choose(self, sheet: str | int | None, wanted: Sequence[object]) -> str:
        titles = self.titles
        if sheet is not None:
            named = [t for t in titles if t == str(sheet)] or [t for t in titles if name_key(t) == name_key(sheet)]
            if named:
                return named[0]
            if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
                return titles[int(sheet) - 1]
            raise DataError(f"{self.what} has no sheet {sheet!r}. Its sheets are {listed(titles)}.")
        layouts = {title: find_layout(list(itertools.islice(self.rows(title), HEAD)), wanted) for title in titles}
        useful = [title for title, layout in layouts.items() if layout.numeric]
        keys = {name_key(name) for name in wanted}
        useful = [title for title in useful if keys <= set(map(name_key, layouts[title].names))] or useful
        if len(useful) > 1:
            raise DataError(
                f"Several sheets of {self.what} hold numbers: {listed(useful)}. Choose one with sheet= (--sheet)."
            )
        return (useful or titles)[0]

    def _cells(self, book: Any, title: str) -> Iterator[Row]:
        page = book[title]
        # Some programs record a wrong extent, which would cut rows off.
        page.reset_dimensions()
        try:
            yield from page.iter_rows(values_only=True)
        except Exception as error:
            raise self._unreadable(error) from error

    def rows(self, title: str) -> Iterator[Row]:
        computed, cells = None, 0
        for index, row in enumerate(self._cells(self.book, title)):
            cells += max(len(row), 1)
            check_count(cells, f"Sheet {title!r}")
            if computed is None and any(map(_is_formula, row)):
                computed = itertools.islice(self._cells(self._open(computed=True), title), index, None)
            if computed is not None:
                # A formula that was never calculated stays as text, so it is a bad cell and not a gap.
                pairs = itertools.zip_longest(next(computed, ()), row)
                row = [
                    f"formula {cell} with no saved result"
                    if value is None and _is_formula(cell) and '""' not in str(cell)
                    else value
                    for value, cell in pairs
                ]
            yield row


def _is_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")
