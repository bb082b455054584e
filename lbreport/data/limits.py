"""Cells that give a limit and no value: <0.25, >10, or a word such as ND."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..distributions.jets import Array
from .numbers import is_number, tidy

#: What a cell says of its value. Zero means that it gives the value itself.
BELOW, ABOVE, UNDETECTED = 1, 2, 3
SIGN = re.compile(
    r"((?:[<>]=?|[\u2264\u2265\u2266\u2267\u2a7d\u2a7e\uff1c\uff1e])) *"
    r"(?=[\d.,]*\d|[LlMmDdRr][A-Za-z]{1,3}\b)"
)
#: Nd is an element, and so a likely name for a column.
NON_DETECT = re.compile(
    r"(?<![\w.])(?!Nd\b)(?i:n[./]?d\.?|b\.?d\.?l\.?|bl[oq][dq]?|bql|bld"
    r"|no[nt][- ]?detect(?:ed|able|s)?|undetect(?:ed|able)"
    r"|(?:< ?|below )(?:l?lo[dqr]|[mi]?dl|m?rl|[lp]ql?|detection(?: limit)?))(?![\w.])"
)


def split_limit(cell: Any) -> tuple[Any, int]:
    """The cell without its sign, and what the sign says."""
    if not isinstance(cell, str):
        return cell, 0
    text = tidy(cell)
    if NON_DETECT.fullmatch(text):
        return "", UNDETECTED
    if (sign := SIGN.match(text)) and not text[sign.end()].isalpha():
        return text[sign.end() :], BELOW if text[0] in "<\u2264\u2266\u2a7d" else ABOVE
    return cell, 0


def is_number_or_limit(cell: Any) -> bool:
    bare, side = split_limit(cell)
    return side == UNDETECTED or is_number(bare)


def split_limits(cells: Sequence[Any]) -> tuple[Sequence[Any], Array]:
    with suppress(TypeError):
        if not "".join(cells).encode(errors="replace").translate(None, b"0123456789.,+-eE "):
            return cells, np.zeros(len(cells), np.int8)
    pairs = [split_limit(cell) for cell in cells]
    return [cell for cell, _ in pairs], np.array([side for _, side in pairs], np.int8)
