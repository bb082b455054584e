"""Reading a sample from a file, standard input or pasted text."""

import bz2
import gzip
import io
import itertools
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Unpack

import numpy as np
import pandas as pd

from ...errors import DataError, require_choice, suggestion
from ...notes import Note
from ...roles import GroupedOptions, given_roles, given_settings, known_keywords
from ...typography import counted, decoded
from .. import datasets
from ..extract import Extract, constant, is_several, wanted_names, with_windows
from ..frames import extract_frame
from ..lifetimes import to_sample
from ..limits import split_limits
from ..numbers import DECIMAL_COMMA, NumberColumn
from ..r_files import is_r_file, object_names
from ..sample import Sample
from ..size_limit import check_bytes, check_count, read_limited
from .binary_tables import read_binary_table
from .layout import HEAD, filled, find_layout, is_comment, is_quantity, padded_rows
from .table import CHUNK, extract
from .text import Listing, Text, decode
from .workbook import open_workbook

Source = str | os.PathLike[str] | bytes | IO[Any]
Column = str | int | None
_DECOMPRESSORS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


@known_keywords
def read_sample(
    source: Source,
    column: Column = None,
    *,
    sheet: Column = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    name: str | None = None,
    zeros: bool = False,
    **options: Unpack[GroupedOptions],
) -> Sample:
    """Read a text file, a workbook, or an R, Stata, SPSS or Parquet file; "-"; a bundled set; or pasted numbers.

    Columns are given by name, in any case and spacing, or by number from 1. `column="all"` takes
    every number in a block as one sample. See `lbreport.fit` for what the other columns mean.
    `sheet` chooses a workbook's sheet or an .rda file's object, and `name` names the source.
    `zeros` admits values of 0, which only current durations can have.

    Parameters
    ----------
    source
        A path, an open file, bytes or text.
    decimal, delimiter, encoding
        For text that could be read in two ways.

    Returns
    -------
    Sample

    Examples
    --------
    >>> lb.read_sample("90 min, 2 h, 3 h").values.tolist()
    [1.5, 2.0, 3.0]
    """
    roles, settings = given_roles(options), given_settings(options)
    for role, value in with_windows(roles).items():
        if role == "exog" or is_several(role, value):
            continue
        if not isinstance(value, (str, int)) and constant(role, value, ()) is None:
            raise DataError(f"When reading a file, {role}= is the name of one of its columns.")
    if (exog := roles.get("exog")) is not None:
        roles["exog"] = [exog] if isinstance(exog, str) else list(exog)
    if decimal is not None:
        require_choice("decimal mark", decimal, (".", ","))
    raw, what = _load(source)
    found, what = _extract(raw, name or what, column, roles, sheet, decimal, delimiter, encoding, "failure" in settings)
    del raw
    sample = with_reading(to_sample(found, settings, None, zeros), found, what)
    return datasets.credited(sample) if isinstance(source, str) and source in datasets.names() else sample


def with_reading(sample: Sample, found: Extract, what: str) -> Sample:
    place = f"column {found.name!r} of " if found.name and found.is_column else ""
    skipped = [counted(count, f"{kind} row") for kind, count in found.skipped.items()]
    skipped += [f"{counted(sample.n_missing, 'row')} with missing values"] if sample.n_missing else []
    reading = f"Read {counted(len(sample), 'value')} from {place}{what}; skipped {', '.join(skipped) or 'no rows'}."
    return replace(sample, source=what, reading=reading)


def _load(source: Source) -> tuple[bytes, str]:
    if isinstance(source, (bytes, bytearray, memoryview)):
        return bytes(source), "the upload"
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
        if source.isatty():
            print("Reading numbers from the keyboard; end with Ctrl-D.", file=sys.stderr)
        return _load(source)[0], "standard input"
    if hasattr(source, "read"):
        what = decoded(Path(str(getattr(source, "name", "the text"))).name)
        return (source.read().encode() if isinstance(source.read(0), str) else read_limited(source, what)), what  # type: ignore[arg-type]
    if not isinstance(source, (str, os.PathLike)):
        raise DataError(f"Expected a file's path, an open file or text, not {type(source).__name__}.")
    if isinstance(source, str) and not os.path.exists(source[:4096].replace("\0", "")):
        if source in datasets.names():
            return datasets.raw(source), source
        if _is_pasted(source):
            return source.encode(), "the pasted text"
    path = Path(source).expanduser()
    try:
        check_bytes(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            return read_limited(stream, path.name), decoded(path.name)
    except (FileNotFoundError, ValueError) as error:
        if isinstance(error, DataError):
            raise
        raise DataError(
            f"There is no file {str(source)[:200]!r}.{suggestion(source, datasets.names())} "
            f"Give a path, or one of the bundled data sets: {', '.join(datasets.names())}."
        ) from None
    except OSError as error:
        raise DataError(
            f"Cannot read {str(source)[:200]}: {error.strerror}. Give the path of a readable file."
        ) from error


def _is_pasted(text: str) -> bool:
    words = re.split(r"[\s,;()\[\]]+", text[:2000].strip())
    return "\n" in text or not text.strip() or sum(map(is_quantity, words)) > (1 if len(words) > 1 else 0)


def _unpacked(raw: bytes, what: str) -> bytes:
    check_bytes(len(raw), what)
    for magic, opener in _DECOMPRESSORS.items():
        if raw.startswith(magic):
            try:
                raw = read_limited(opener(io.BytesIO(raw)), f"{what}, once unpacked,")
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise DataError(f"{what} is compressed and damaged ({error}). Save or copy it again.") from error
    if raw.lstrip()[:5] == b"%PDF-":
        raise DataError(
            f"{what} is a PDF, which keeps no table. Copy the numbers from it, and paste or save them as text."
        )
    return raw


def read_text(source: Source) -> str | None:
    """None unless the source is plain text."""
    raw, what = _load(source)
    raw = _unpacked(raw, what)
    return None if open_workbook(raw, what) or read_binary_table(raw, what, None) else decode(raw, None, what)[0]


def sheet_names(source: Source) -> list[str]:
    """The choices for `sheet`: a workbook's sheets, or an .rda file's objects."""
    raw, what = _load(source)
    raw = _unpacked(raw, what)
    if is_r_file(raw):
        return object_names(raw, what)
    return book.titles if (book := open_workbook(raw, what)) else []


def read_table(
    source: Source,
    wanted: Sequence[str] = (),
    sheet: Column = None,
    rows: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A small table with its cells as they were typed. The header is the row that holds a `wanted` name."""
    raw, what = _load(source)
    raw = _unpacked(raw, what)
    if typed := read_binary_table(raw, what, sheet):
        return typed[0].iloc[:rows]
    if book := open_workbook(raw, what):
        cells = book.rows(book.choose(sheet, wanted))
    else:
        cells = Text.sniff(decode(raw, encoding, what)[0], decimal, None).rows()
    found = list(itertools.islice(cells, rows))
    layout = find_layout(found[:HEAD], wanted)
    body = [row for row in found[layout.start :] if filled(row) and not is_comment(row)]
    return pd.DataFrame(padded_rows(body, layout), columns=list(layout.names), dtype=object)


def _extract(
    raw: bytes,
    what: str,
    column: Column,
    roles: Mapping[str, Any],
    sheet: Column,
    decimal: str | None,
    delimiter: str | None,
    encoding: str | None,
    picks_failures: bool = False,
) -> tuple[Extract, str]:
    raw = _unpacked(raw, what)
    idle = [name for name, value in (("delimiter", delimiter), ("encoding", encoding)) if value is not None]
    notes = [f"{what} is not plain text, so the {name} given had no effect." for name in idle]
    if book := open_workbook(raw, what):
        title = book.choose(sheet, wanted_names(column, roles))
        found = extract(book.rows(title), column, roles, decimal, None)
        return replace(found, notes=found.notes + notes), f"{what}, sheet {title!r}"
    if typed := read_binary_table(raw, what, sheet):
        found = extract_frame(typed[0], column, roles, picks_failures)
        return replace(found, notes=found.notes + notes), typed[1]
    if sheet is not None:
        raise DataError(f"{what} is plain text and has no sheets.", code="no-sheets", remedy="Leave out {sheet}.")
    text, remark = decode(raw, encoding, what)
    table = Text.sniff(text, decimal, delimiter)
    everything, named = column == "all", wanted_names(None, roles)
    listing = Listing.detect(table, decimal, everything) if (column is None or everything) and not named else None
    if listing:
        found = _extract_list(listing, decimal)
        found.extras = {role: float(value) for role, value in roles.items()}
    else:
        found = extract(table.rows(), column, roles, decimal, "," if table.delimiter == ";" else None)
    if remark:
        labels = (np.ravel(cells) for cells in found.extras.values() if np.asarray(cells).dtype == object)
        if not all(str(cell).isascii() for cell in itertools.chain([found.name], *labels)):
            found.notes.append(remark)
    return found, what


def _extract_list(listing: Listing, decimal: str | None) -> Extract:
    reader, cells, lines = NumberColumn("the list", decimal), listing.cells(), [np.empty(0, int)]
    sides = [np.empty(0, np.int8)]
    while chunk := list(itertools.islice(cells, CHUNK)):
        numbers, texts = zip(*chunk, strict=True)
        bare, side = split_limits(texts)
        reader.add(bare, numbers)
        sides.append(side)
        lines.append(np.array(numbers))
        check_count(sum(map(len, lines)))
    values, mark = reader.finish("," if ";" in listing.text[:1000] else None)
    rows = np.concatenate(lines)
    found = Extract("", values, {}, rows if len(rows) and rows[-1] > rows[0] else None, sides=np.concatenate(sides))
    found.skipped.update({"title": listing.titles} if listing.titles else {})
    if found.rows is not None:
        advice = "If they are a table, choose a column with {column}."
        found.notes.append(Note("one-sample", "All the numbers were taken as one sample.", remedy=advice))
    if mark == "," and not decimal:
        found.notes.append(DECIMAL_COMMA)
    return found


def read_chosen(
    source: Source,
    wanted: Sequence[str],
    choose: Callable[[list[str]], tuple[Column, dict[str, Any]]],
    picks_failures: bool,
) -> tuple[Extract, str]:
    """The column and the roles that `choose` picks once it knows the header, which holds some `wanted` name."""
    raw, what = _load(source)
    header = list(map(str, read_table(raw, wanted, rows=HEAD).columns))
    return _extract(raw, what, *choose(header), None, None, None, None, picks_failures)
