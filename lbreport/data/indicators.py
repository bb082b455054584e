"""Columns that say which rows failed: 1 and 0, words, letter codes, or values that the user lists."""

from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError
from ..notes import Note, warning
from ..typography import counted
from .columns import as_vector, listed
from .levels import value_labels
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
    labels = {code: label for code, label in value_labels(data).items() if code in known}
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
    if labels:
        meanings, remark = _by_labels(labels, known, meanings, name)
    elif role == "event" and 2 in known and known <= {1, 2}:
        meanings, remark = {1.0: 0.0, 2.0: 1.0}, "The event column is coded as in R: 2 is an event and 1 is censored."
    found = [np.nan if is_missing(cell) else meanings.get(key, -1.0) for cell, key in zip(cells, keys, strict=True)]
    flags = np.array([*found, np.nan])[codes]
    for place in np.flatnonzero(flags == -1)[:1]:
        remedy = "Say which values mean failure with {failure}, or code" if role == "event" else "Code"
        raise DataError(
            f"Row {place + 1 if rows is None else rows[place]} of {name} holds {str(vector[place])!r}. Its values are "
            f"{_values([labels.get(cell, cell) for cell in cells])}.",
            remedy=f"{remedy} the whole column as 1/0, TRUE/FALSE or yes/no.",
            code="failure-needed" if role == "event" else "",
        )
    return flags, remark and Note("status-codes", remark)


def _by_labels(
    labels: dict[Any, str], codes: set[Any], words: dict[str | float, float], name: str
) -> tuple[dict[str | float, float], str]:
    """The meaning of each code, where only some have a label. Of two codes, one is the opposite of the other."""
    meanings = {code: words[_key(label)] for code, label in labels.items() if _key(label) in words}
    shown = ", ".join(f"{_values([code])} as {label!r}" for code, label in labels.items())
    if not meanings:
        plain = {code: float(code) for code in codes} if codes <= {0, 1} else {}
        return plain, f"The file labels {shown} in {name}, which was read by its codes: 1 for yes and 0 for no."
    if len(codes) == 2 and len(labels) == 1:
        meanings |= dict.fromkeys(codes - set(labels), 1 - sum(meanings.values()))
    return meanings, f"The file labels {shown} in {name}. Its other code was read as the opposite."


def _values(cells: list[Any]) -> str:
    return listed(dict.fromkeys(f"{c:g}" if isinstance(c, float) else tidy(str(c)) for c in cells if not is_missing(c)))


def _may_be_mode(key: str | float) -> bool:
    return key not in {0.0, "ok", *_RUNNING, *_NO, *(alive for _, alive in _LETTERS)}


def marked_failures(data: Any, failure: Any) -> tuple[Array, list[str]]:
    """1 where the column holds one of the `failure` values and 0 elsewhere, with remarks."""
    codes, levels = pd.factorize(as_vector(data, "the event column"))
    cells = levels.tolist()
    keys, wanted = [_key(cell) for cell in cells], [failure] if np.isscalar(failure) else list(failure)
    # A value can be given by its code or by its label.
    for code, label in value_labels(data).items():
        held, other = (code, label) if _key(code) in keys else (label, code)
        wanted = [held if _key(value) == _key(other) and _key(value) not in keys else value for value in wanted]
    for value in wanted or [""]:
        if _key(value) not in keys:
            raise DataError(f"No row of the event column holds {str(value)!r}. Its values are {_values(cells)}.")
    for cell in filter(is_spreadsheet_error, cells):
        raise DataError(f"The event column holds the spreadsheet error {cell}. Correct those cells.")
    chosen = [key in map(_key, wanted) for key in keys]
    flags, empty = np.array([*chosen, False], float)[codes], np.array([*map(is_missing, cells), True])[codes]
    others = _values([cell for cell, failed in zip(cells, chosen, strict=True) if not failed])
    rest = f"; {others} count as censored" if others else ""
    notes, remarks = [f"Failures are the rows marked {listed(wanted)}{rest}."], list[str]()
    modes = [cell for cell, key, failed in zip(cells, keys, chosen, strict=True) if not failed and _may_be_mode(key)]
    # Of just two codes, the second says only that the first did not happen.
    if _values(modes) and (len(set(keys)) + empty.any() > 2 or any(len(str(mode)) > 3 for mode in modes)):
        text = (
            f"If {_values(modes)} marks another way to fail, these figures are of the life with the other modes "
            "removed, and take the modes as independent. They overstate how many fail this way while the others act."
        )
        remarks.append(Note("other-modes", text))
    if not any(isinstance(key, str) for key in keys):
        return np.where(empty, np.nan, flags), notes + remarks
    # A column of failure modes is left empty for a unit that has not failed.
    blank = warning("empty-status", f"{counted(int(empty.sum()), 'row')} with no status counted as censored.")
    return flags, [*notes, blank, *remarks] if empty.any() else notes + remarks
