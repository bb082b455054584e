"""Text in any common encoding, split into rows of cells or into one flat list of numbers."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import DataError
from ...notes import Note
from ..durations import duration
from ..limits import NON_DETECT, SIGN
from ..numbers import SPACED_THOUSANDS, is_missing, is_number, parse, tidy
from ..size_limit import check_count
from .layout import HEAD, Row, is_botched_number, is_comment, is_quantity_or_date

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Undecoded bytes as Windows-1252. The five that it lacks stay distinct, so that no two labels merge.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_QUOTED = re.compile(r'"[^"]*"')
_WRAPPED = re.compile(
    r"\s*(?:[\w.]+\s*(?:<-|=)\s*)?(?:c\(|\(?\[(?!\d+\]\s+\S)|\{|(?:np\.)?array\(\[)(.*?)[\])}]+\s*;?\s*", re.DOTALL
)
_R_INDEX = re.compile(r"^\s*\[\d+\]")
_COMMA_NUMBER = re.compile(r"[-+]?[\d. ]+(?:,\d+)*(?:\.\d+)?(?:[eE][-+]?\d+)?")


def decode(raw: bytes, encoding: str | None, what: str) -> tuple[str, str]:
    """The text, and a remark if the encoding had to be guessed."""
    remark = ""
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw[:4096].count(0) > len(raw[:4096]) / 5:
        encoding = "utf-16-le" if raw[1:4096:2].count(0) > raw[:4096:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16, cp1252, cp1251 or shift_jis.") from None
    except UnicodeError as error:
        if encoding:
            raise DataError(
                f"{what} is not valid {encoding} text.", code="encoding", remedy="Name its encoding with {encoding}."
            ) from error
        text = raw.decode(errors="surrogateescape")
        # A stray byte must not garble a file that is otherwise UTF-8.
        is_stray = len(re.findall("[\x80-\ud7ff]", text)) > len(re.findall("[\udc80-\udcff]", text))
        text = (text if is_stray else raw.decode("ascii", errors="surrogateescape")).translate(_WINDOWS)
        finding = f"{'Some of the' if is_stray else 'The'} file is not UTF-8 and was read as Windows-1252."
        remark = Note("encoding-guessed", finding, remedy="If names look wrong, give {encoding}.")
    text = text.removeprefix("\ufeff").rstrip("\x1a\0")
    if re.search(r"[\0-\x08\x0e-\x19]", text[:65536]):
        raise DataError(
            f"{what} is not text, a workbook, or an R, Stata, SPSS or Parquet file. Save it as CSV or xlsx."
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):
        # Text copied from Markdown. The fences' lines stay, empty, so that row numbers hold.
        text = re.sub(r"^```\w*[ \t]*$", "", text, flags=re.MULTILINE)
    return text, remark


def _lines(text: str) -> Iterator[str]:
    """Lines with their ends, without holding a second copy of a large text."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 2**20) + 1 or len(text)
        yield from io.StringIO(text[start:stop])
        start = stop


@dataclass(frozen=True)
class Text:
    """`delimiter` is " " for runs of white space, and "" when each line is one cell."""

    text: str
    delimiter: str

    @classmethod
    def sniff(cls, text: str, decimal: str | None, delimiter: str | None) -> "Text":
        check_count(text.count("\n") - HEAD, "The file")
        stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
        if stated:
            text, delimiter = "\n" + text[stated.end() :], delimiter or stated[1]
        if delimiter is not None:
            delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(delimiter, delimiter)
            if len(delimiter) != 1 or delimiter in '"\n\r':
                raise DataError(f"The delimiter must be one character, 'tab' or 'space', not {delimiter!r}.")
            return cls(text, delimiter)
        return cls(text, _delimiter(_head_lines(text), decimal))

    def rows(self) -> Iterator[Row]:
        lines = _lines(self.text)
        if self.delimiter == "":
            return ([line.rstrip("\n")] for line in lines)
        if self.delimiter == " ":
            lines = (_closed_up(line).replace("\t", " ").strip(" \n") + "\n" for line in lines)
        return self._parsed(lines)

    def _parsed(self, lines: Iterator[str]) -> Iterator[Row]:
        # A quote in a comment must not open a field.
        lines = (line.replace('"', "") if line.startswith("#") else line for line in lines)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            line = 0
            for row in reader:
                if reader.line_num > line + 1 and any(_swallows_rows(cell, self.delimiter, len(row)) for cell in row):
                    raise csv.Error
                line = reader.line_num
                yield row
        except csv.Error:
            raise DataError(f"A quotation mark opened on line {line + 1} is not closed. Remove or close it.") from None


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    inner = [line.split(delimiter) for line in cell.split("\n")[1:]]
    return any(len(parts) >= width and any(map(is_number, parts)) for parts in inner)


def _head_lines(text: str) -> list[str]:
    """With limits written as plain cells, since they say nothing of the layout."""
    lines = (line for line in text[: 2**18].split("\n")[:HEAD] if tidy(line) and not is_comment([line]))
    return [SIGN.sub("", NON_DETECT.sub("NA", line)) for line in lines]


def _closed_up(line: str) -> str:
    """Where spaces part the cells, "< 0.5" is still one, and so is "not detected"."""
    if "etect" in line:
        line = NON_DETECT.sub("ND", line)
    return SIGN.sub(r"\1", line) if "< " in line or "> " in line or "= " in line or not line.isascii() else line


def _delimiter(lines: Sequence[str], decimal: str | None) -> str:
    bare = [_QUOTED.sub("0", line) for line in lines]
    body = [
        line
        for line in bare
        if re.search(r"\d", line)
        and not re.fullmatch(r"[^\d,;\t|]{4,}\d*[^\d,;\t|]*", line.replace(" ", "_") if len(line.split()) != 2 else "")
    ]
    body = body[len(body) // 4 :]
    if not body:
        return next((mark for mark in "\t;," if any(mark in line for line in bare)), ",")
    for mark in "\t;|":
        if 2 * sum(mark in line.strip(" ") for line in body) > len(body):
            return mark
    header = next(
        (
            line
            for line in reversed(bare[: bare.index(body[0])])
            if not re.match(r"\s*[-+.,]?\d", line) and not is_missing(line)
        ),
        None,
    )
    if 2 * sum(duration(line) is not None for line in body) > len(body) and not any("," in line for line in body):
        return ""
    spaced = [line for line in map(tidy, body) if " " in line]
    one_column = len(spaced) < len(body) or (header and len(header.split()) == 1)
    no_plain_spaces = not any(" " in line.strip() for line in body)
    if spaced and all(map(SPACED_THOUSANDS.fullmatch, spaced)) and (one_column or no_plain_spaces):
        return ""
    with_commas = [line for line in body if "," in line]
    if with_commas:
        if 2 * len(spaced) > len(body) and all(
            is_number(word) or "," not in word for line in spaced for word in line.split()
        ):
            return " "
        numbers = [line for line in map(tidy, with_commas) if _COMMA_NUMBER.fullmatch(line) and is_number(line)]
        grouped = all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", tidy(line)) for line in with_commas)
        if grouped and header is None and len(with_commas) < len(body):
            return ""
        if len(numbers) >= 0.9 * len(with_commas) and (header is None or "," not in header or decimal == ","):
            leading_zero = any(re.search(r",0\d", line) for line in numbers)
            if header is not None or decimal or leading_zero or 2 * len(with_commas) < len(body):
                return ""
        if 2 * len(with_commas) > len(body) or (header and "," in header):
            return ","
    return " " if 2 * len(spaced) > len(body) else "," if '"' in "".join(lines) else ""


@dataclass(frozen=True)
class Listing:
    """Text that is one run of numbers rather than a table, below `titles` lines of other text."""

    text: str
    separators: str
    titles: int

    @classmethod
    def detect(cls, table: Text, decimal: str | None, forced: bool) -> "Listing | None":
        wrapped = _WRAPPED.fullmatch(table.text) if table.text.rstrip()[-1:] in ")]};" else None
        if wrapped:
            return cls(re.sub(r"(?<=\d)L\b", "", wrapped[1]), ",;", 0)
        lines = [_R_INDEX.sub("", line).strip() for line in _head_lines(table.text)]
        titles = next((i for i, line in enumerate(lines) if re.match(r"[-+\u2212]?[.,]?\d|NA\b", line)), len(lines))
        body = lines[titles:]
        decimal_commas = decimal == "," or table.delimiter != ","
        separators = ";" if decimal_commas else ",;"
        cells = [_split(line, separators, decimal_commas) for line in body]
        if not cells or (table.delimiter == "" and not forced):
            return None
        found = cls(table.text, separators, titles)
        if forced or _R_INDEX.match(table.text):
            return found
        flat = [cell for row in cells for cell in row]
        # One slip among a few numbers is still a list, whose reader then names it.
        slips = sum(is_botched_number(cell) and not is_quantity_or_date(cell) for cell in flat) == 1
        if sum(is_number(cell) or is_missing(cell) for cell in flat) + slips < 0.9 * len(flat) or len(cells[0]) < 3:
            return None
        if titles and len(
            _split(lines[titles - 1], ",;|", False)
            if table.delimiter == " "
            else lines[titles - 1].split(table.delimiter)
        ) in (len(cells[0]), len(cells[0]) - 1):
            return None
        if len(cells) == 1:
            return found
        if any(_is_code([row[j] for row in cells if j < len(row)]) for j in range(len(cells[0]))):
            return None
        ragged = len({len(row) for row in cells}) > 1 or body[0].endswith(",")
        return found if (ragged or table.delimiter in " \t" or ", " in body[0]) and _alike(cells) else None

    def cells(self) -> Iterator[tuple[int, str]]:
        """Each cell with its line number."""
        check_count(sum(map(self.text.count, self.separators)) - HEAD, "The list")
        content = ((n, line) for n, line in enumerate(_lines(self.text), 1) if tidy(line) and not is_comment([line]))
        for number, line in itertools.islice(content, self.titles, None):
            for cell in _cells(_closed_up(_R_INDEX.sub("", line)), self.separators, "," not in self.separators):
                yield number, cell


def _cells(line: str, separators: str, decimal_commas: bool) -> Iterator[str]:
    for match in re.finditer(rf"[^\s{separators}]+", line):
        cell = match[0].rstrip(",") if decimal_commas else match[0]
        # A list that ends a sentence has a full stop, and often an "and".
        if cell not in ("and", ""):
            yield cell[:-1] if cell.endswith(".") and len(cell) > 1 else cell


def _split(line: str, separators: str, decimal_commas: bool) -> list[str]:
    return list(_cells(line, separators, decimal_commas))


def _numbers(cells: Sequence[str]) -> list[float]:
    return [
        value for cell in cells if is_number(cell) and (value := parse(cell, ".") or parse(cell, ",") or 0.0) == value
    ]


def _is_code(column: Sequence[str]) -> bool:
    """Whether a column counts rows or marks events, which makes the text a table."""
    values = _numbers(column)
    return len(values) > 2 and (set(values) <= {0, 1, 2} or bool(np.all(np.diff(values) == 1)))


def _alike(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the columns could all be the same quantity."""
    if len(rows) < 6:
        return True
    columns = [_numbers([row[j] for row in rows if j < len(row)]) for j in range(len(rows[0]))]
    ranges = sorted((min(column), max(column)) for column in columns if column)
    return all(low <= 1.5 * high for (_, high), (low, _) in itertools.pairwise(ranges))
