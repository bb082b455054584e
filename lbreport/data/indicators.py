"""Columns that say which rows failed: 1 and 0, words, letter codes, or values that the user lists."""

from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import warning
from ..typography import counted
from .columns import as_vector, listed
from .numbers import is_missing, is_spreadsheet_error, parse, tidy

_YES = {"true", "t", "yes", "y", "wahr", "vrai", "ja", "oui"}
_NO = {"false", "f", "no", "n", "falsch", "faux", "nein", "non"}
_ENDED = {"event", "dead", "died", "death", "deceased", "failed", "failure", "fail", "broken", "observed", "exact"}
_RUNNING = {
    *("censored", "censor", "cens", "right-censored", "right censored", "alive", "living", "suspended", "suspension"),
    *("susp", "running", "working", "operating", "in service", "survived", "survivor", "runout", "run-out"),
}
#: One letter can mean many things, so letters count only in these pairs: failed, then not.
_LETTERS = (("f", "s"), ("f", "c"), ("d", "a"), ("d", "c"), ("e", "c"))


def _key(cell: Any) -> str | float:
    """What makes 1, 1.0 and "1" the same code, and "Wear" and "wear "."""
    number = parse(cell, ".") if parse(cell, ".") is not None else parse(cell, ",")
    return tidy(str(cell)).lower() if number is None else number


def as_indicator(data: Any, role: str, rows: Array | None) -> tuple[Array, str]:
    """1, 0 or NaN for each row, and a remark on any coding that is not plain."""
    vector, name = as_vector(data, f"the {role} column"), f"the {role} column"
    codes, levels = pd.factorize(vector)
    cells = levels.tolist()
    keys = [_key(cell) for cell in cells]
    known = {key for cell, key in zip(cells, keys, strict=True) if not is_missing(cell)}
    meanings: dict[str | float, float] = {1.0: 1.0, 0.0: 0.0, **dict.fromkeys(_YES, 1.0), **dict.fromkeys(_NO, 0.0)}
    remark = ""
    if role != "left":
        ended, running = set(_ENDED), set(_RUNNING)
        for failed, alive in _LETTERS:
            if (failed in known and known & {alive, *_RUNNING}) or (alive in known and known & _ENDED):
                ended, running = ended | {failed}, running | {alive}
                remark = remark or f"In {name}, {failed.upper()} was read as a failure and {alive.upper()} as censored."
        meanings |= {word: float((word in ended) == (role == "event")) for word in ended | running}
    if role == "event" and known == {"f"}:
        raise DataError(
            f"Every row of {name} holds F, which could mean failed or FALSE.",
            code="failure-or-false",
            remedy="If every unit failed, say {failure:F}; if none did, write 0.",
        )
    if role == "event" and 2 in known and known <= {1, 2}:
        meanings, remark = {1.0: 0.0, 2.0: 1.0}, "The event column is coded as in R: 2 is an event and 1 is censored."
    found = [np.nan if is_missing(cell) else meanings.get(key, -1.0) for cell, key in zip(cells, keys, strict=True)]
    flags = np.array([*found, np.nan])[codes]
    for place in np.flatnonzero(flags == -1)[:1]:
        remedy = "Say which values mean failure with {failure}, or code" if role == "event" else "Code"
        raise DataError(
            f"Row {place + 1 if rows is None else rows[place]} of {name} holds {str(vector[place])!r}. Its values are "
            f"{_values(cells)}.",
            remedy=f"{remedy} the whole column as 1/0, TRUE/FALSE or yes/no.",
            code="failure-needed" if role == "event" else "",
        )
    return flags, remark


def _values(cells: list[Any]) -> str:
    return listed(dict.fromkeys(f"{c:g}" if isinstance(c, float) else tidy(str(c)) for c in cells if not is_missing(c)))


def marked_failures(data: Any, failure: Any) -> tuple[Array, list[str]]:
    """1 where the column holds one of the `failure` values and 0 elsewhere, with remarks."""
    codes, levels = pd.factorize(as_vector(data, "the event column"))
    cells = levels.tolist()
    keys, wanted = [_key(cell) for cell in cells], [failure] if np.isscalar(failure) else list(failure)
    for value in wanted or [""]:
        if _key(value) not in keys:
            raise DataError(f"No row of the event column holds {str(value)!r}. Its values are {_values(cells)}.")
    for cell in filter(is_spreadsheet_error, cells):
        raise DataError(f"The event column holds the spreadsheet error {cell}. Correct those cells.")
    chosen = [key in map(_key, wanted) for key in keys]
    flags, empty = np.array([*chosen, False], float)[codes], np.array([*map(is_missing, cells), True])[codes]
    others = _values([cell for cell, failed in zip(cells, chosen, strict=True) if not failed])
    rest = f"; {others} count as censored" if others else ""
    notes = [f"Failures are the rows marked {listed(wanted)}{rest}."]
    if not any(isinstance(key, str) for key in keys):
        return np.where(empty, np.nan, flags), notes
    # A column of failure modes is left empty for a unit that has not failed.
    blank = warning("empty-status", f"{counted(int(empty.sum()), 'row')} with no status counted as censored.")
    return flags, [*notes, blank] if empty.any() else notes
