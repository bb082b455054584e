"""Sentences for the reader that programs can recognise without reading them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

from .errors import OPTION, DataError, FitError, in_python
from .typography import capital

#: "warning" for what can change the answer, and "error" for what makes it unusable.
Severity = Literal["info", "warning", "error"]
#: Codes of "info" notes on a guess that decides which rows failed, what a number means or which rows are dropped.
GUESSES = frozenset(
    {
        *("limit-cells", "same-day", "unit", "date-order", "date-numbers", "decimal-comma", "one-sample", "as-of"),
        *("status-codes", "other-modes", "several-states", "missing-words", "skipped-rows", "encoding-guessed"),
    }
)


class Note(str):
    """A string with a `code` that says what it is about, whatever its wording, and `fields` that hold its figures.

    It reads as its `finding` and then its `remedy`. That names options as {entry}, for each front end to word.
    """

    code: str
    severity: Severity
    finding: str
    remedy: str
    fields: dict[str, Any]

    def __new__(cls, code: str, text: str, severity: Severity = "info", remedy: str = "", **fields: Any) -> Note:
        note = super().__new__(cls, f"{text} {in_python(remedy)}" if remedy else text)
        note.code, note.severity, note.finding, note.remedy, note.fields = code, severity, text, remedy, fields
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Note, **self.fields), (self.code, self.finding, self.severity, self.remedy)


def warning(code: str, text: str, remedy: str = "", **fields: Any) -> Note:
    return Note(code, text, "warning", remedy, **fields)


def note_of(error: DataError | FitError) -> Note:
    """An error as a sentence that keeps its parts, which `str` would lose."""
    return Note(error.code or "error", error.finding, "error", error.remedy, **error.fields)


def prefixed(opening: str, text: str) -> Note:
    """A note with words before it, and its parts kept."""
    note = text if isinstance(text, Note) else Note("remark", text)
    return Note(note.code, f"{opening} {note.finding}".lstrip(), note.severity, note.remedy, **note.fields)


def reworded(message: str | Exception, option: Callable[[str, str | None], str], remedies: Mapping[str, str]) -> str:
    """A note or an error for a front end, which names each `option` and has `remedies` of its own for some codes.

    A remedy is left out if it needs an option that the front end has no name for.
    """
    if isinstance(message, Exception):
        message = note_of(message) if isinstance(message, (DataError, FitError)) else str(message)
    if not isinstance(message, Note) or not message.remedy:
        return message
    remedy = remedies.get(message.code, message.remedy)
    is_possible = all(option(found[1], found[2]) for found in OPTION.finditer(remedy))
    remedy = OPTION.sub(lambda found: option(found[1], found[2]), remedy) if is_possible else ""
    return Note(message.code, message.finding, message.severity, capital(remedy), **message.fields)


def coded(texts: Iterable[str]) -> list[str]:
    """Each as a Note. One with no code of its own is a "remark"."""
    return [text if isinstance(text, Note) else Note("remark", text) for text in texts]


def code_of(text: str) -> str:
    """Empty for a plain string, such as one that a user put among a sample's notes."""
    return text.code if isinstance(text, Note) else ""


def severity_of(text: str) -> Severity:
    return text.severity if isinstance(text, Note) else "info"


def serious(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if severity_of(note) != "info"]
