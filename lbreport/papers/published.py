"""A table of fits as it is copied from a paper: its headers, its names for families, and its printed numbers."""

from __future__ import annotations

import io
import os
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..data.columns import listed, name_key
from ..data.numbers import is_missing, parse, tidy
from ..data.readers.files import read_table, read_text
from ..errors import DataError
from ..families import Family, lookup
from ..typography import counted, joined

_FAMILY_HEADINGS = ("family", "model", "models", "distribution", "distributions", "dist", "name")
_LIKELIHOOD = re.compile(r"(-?)(2?)(?:l|ll|llf|lnl|logl|loglik|loglikelihood|ell|lhat)")
_HEADINGS = {
    **dict.fromkeys(_FAMILY_HEADINGS, "family"),
    **dict.fromkeys(
        ("estimates", "estimate", "mle", "mles", "mlestimates", "parameterestimates", "parameters"), "estimates"
    ),
    **dict.fromkeys(("se", "stderror", "standarderror", "standarderrors", "errors"), "errors"),
    **dict.fromkeys(("ks", "ksstatistic", "ksdistance", "kolmogorovsmirnov", "dn"), "ks"),
    **dict.fromkeys(("w*", "wstar", "cvm", "w2"), "w_star"),
    **dict.fromkeys(("a*", "astar", "ad", "a2"), "a_star"),
    **{"parameter": "estimates", "lambda": "lam", "neg2ll": "neg2ll", "nll": "nll", "hqc": "hqic", "sbc": "bic"},
}
#: The literature's abbreviations. Those with several meanings are asked about.
_ABBREVIATIONS = {
    **{"e": "exponential", "exp": "exponential", "w": "weibull", "wei": "weibull", "g": "gamma", "ga": "gamma"},
    **{"ln": "lognormal", "ll": "loglogistic", "l": "lindley lomax", "r": "rayleigh", "bs": "birnbaum_saunders"},
    **{"ig": "inverse_gaussian inverse_gamma", "gg": "generalized_gamma", "ql": "quasi_lindley", "xg": "xgamma"},
    **{"pl": "power_lindley", "wl": "ghitany_lindley", "tpl": "lindley2", "m": "mirra maxwell", "bxii": "burr"},
    **{"pir": "powered_inverse_rayleigh", "ir": "inverse_rayleigh", "ge": "exponentiated_exponential"},
    **{"gl": "exponentiated_lindley", "il": "inverse_lindley", "el": "exponentiated_lindley exponentiated_lomax"},
    **{"a": "akash aradhana ailamujia", "s": "shanker sujatha", "wa": "weighted_ailamujia", "j": "janardan"},
    **{"tps": "sujatha2", "tslbig": "ts_lb_inverse_gaussian"},
}
_SHORT_PREFIXES = {
    "lb": "lb_",
    "sb": "lb_",
    "ab": "ab_",
    "mo": "marshall_olkin_",
    "e": "exponentiated_",
    "t": "transmuted_",
    "i": "inverse_",
}
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ESTIMATE = re.compile(
    rf"(?:(?P<name>[^\W\d]\w*)\s*[=:]\s*)?(?P<value>{_NUMBER})(?:\s*(?:[(\[]\s*|\u00b1\s*)(?P<error>{_NUMBER})\s*[)\]]?)?"
)
#: In a row parted by spaces: a number with any name before it and any bracket after it; a bracket; or a dash.
_CELL = re.compile(
    rf"(?<!\S)(?:(?:\w+ ?= ?)?<?{_NUMBER}\*?"
    rf"(?: ?\(<?{_NUMBER}\)| ?\u00b1 ?{_NUMBER})?|\({_NUMBER}\)|-+)[,;]?(?!\S)"
)


@dataclass(frozen=True)
class Printed:
    """A printed number stands for anything within one unit of its last digit, rounded or cut off."""

    value: float
    unit: float

    @classmethod
    def read(cls, cell: Any, decimal: str) -> Printed | None:
        if is_missing(cell):
            return None
        value = parse(cell, decimal)
        if value is None:
            raise DataError(f"{cell!r} is not a number")
        text = tidy(cell) if isinstance(cell, str) else f"{value:.12g}"
        digits = re.search(
            rf"(?:{re.escape(decimal if isinstance(cell, str) else '.')}(\d*))?(?:[eE]([-+]?\d+))?$", text
        )
        assert digits is not None
        return cls(value, 10.0 ** (int(digits[2] or 0) - len(digits[1] or "")) if np.isfinite(value) else 0.0)

    def __str__(self) -> str:
        return f"{self.value:.10g}"


@dataclass
class Claim:
    """One fit. `estimates` holds, in printed order, each parameter's name (if it has one), value and error."""

    family: str
    figures: dict[str, Any] = field(default_factory=dict)
    estimates: list[list[Any]] = field(default_factory=list)


def _plain(text: object) -> str:
    """With Greek letters spelt out, and hats, LaTeX and odd minus signs gone."""
    letters = unicodedata.normalize("NFKD", re.sub(r"\\(?:wide)?hat|\\text\w*|[$\\{}^\u02c6]", "", str(text)))
    spelt = (
        unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda")
        if "\u0391" <= c <= "\u03c9" and c.isalpha()
        else c
        for c in letters
        if not unicodedata.combining(c)
    )
    return re.sub("[\u2010-\u2015\u2212]", "-", "".join(spelt)).strip()


def heading_key(name: object) -> str:
    text = re.sub(r"\([^)]{2,}\)|[()\u00d7\u00b7]", "", _plain(name).lower()).strip() or _plain(name).lower().strip(
        "()"
    )
    if match := _LIKELIHOOD.fullmatch(text[:1] * text.startswith("-") + name_key(text).replace("*", "")):
        return "neg2ll" if match[2] else "nll" if match[1] else "llf"
    return _HEADINGS.get(name_key(text), name_key(text))


def family_named(text: str) -> Family:
    """By name, title or abbreviation. "Title (ABBR)" is read by whichever part is known."""
    parts = [text, *(part for part in re.split(r"[()]", text) if part.strip() and "," not in part)]
    for part in parts:
        try:
            return lookup(part)
        except DataError as error:
            if error.code != "unknown-family":
                raise
    for part in parts:
        short = name_key(part)
        if len(found := _expanded(short) or _expanded(short.removesuffix("d"))) == 1:
            return lookup(found[0])
        if found:
            raise DataError(
                f"{text} could mean {joined(found).replace(' and ', ' or ')}. Write the one that the paper means"
            )
    return lookup(text)


def _expanded(short: str) -> list[str]:
    if short in _ABBREVIATIONS:
        return _ABBREVIATIONS[short].split()
    rests = ((prefix, short.removeprefix(word)) for word, prefix in _SHORT_PREFIXES.items() if short.startswith(word))
    found = [prefix + name for prefix, rest in rests for name in _expanded(rest)]
    return [name for name in found if name != "lb_inverse_gamma"]


def _frame(published: Any, figures: set[str]) -> pd.DataFrame:
    if isinstance(published, io.IOBase):
        published = published.read()
    if isinstance(published, (str, bytes, os.PathLike)):
        text = read_text(published)
        published = read_table(published if text is None else _as_columns(text, figures).encode(), _FAMILY_HEADINGS)
    try:
        frame = pd.DataFrame(published)
    except (TypeError, ValueError):
        raise DataError("The published table must be a DataFrame, a list of rows, or a file.") from None
    if "family" not in map(heading_key, frame.columns) and heading_key(frame.index.name) == "family":
        frame = frame.reset_index()
    if "family" not in map(heading_key, frame.columns) or not len(frame):
        raise DataError(
            "The published table needs a 'family', 'Model' or 'Distribution' column and at least one row. "
            f"Its columns are {listed(frame.columns)}."
        )
    return frame


def _as_columns(published: str, figures: set[str]) -> str:
    """Pasted LaTeX, and columns set apart by spaces, as tab-separated text."""
    if "\n" not in published or "\t" in published:
        return published
    if "&" in published and "\\\\" in published:
        lines = (re.sub(r"\\\\.*|\\(?:hline|\w+rule)", "", line) for line in published.splitlines() if "&" in line)
        return "".join("\t".join(_plain(cell) for cell in line.split("&")) + "\n" for line in lines)
    lines_of = [re.split(r" {2,}", line.strip()) for line in published.strip().splitlines()]
    is_spaced = (
        len(lines_of[0]) > 1 and not re.search(r"[,;|]", "".join(lines_of[0])) and len(set(map(len, lines_of))) == 1
    )
    if not is_spaced:
        lines_of = _split_at_numbers([_plain(line) for line in published.splitlines() if line.strip()], figures)
    return "".join("\t".join(cells) + "\n" for cells in lines_of) or published


def _split_at_numbers(lines: list[str], figures: set[str]) -> list[list[str]]:
    """A table whose cells are parted by single spaces, as a PDF gives it. Empty if the lines are no such table."""
    top = next((i for i, line in enumerate(lines) if heading_key([*line.split(), ""][0]) == "family"), None)
    if top is None or " " not in lines[top] or re.search(r'[,;|"]', re.sub(r"\(.*?\)", "", lines[top])):
        return []
    words, header = re.findall(r"\S+(?: \([^)]*\))?", lines[top]), list[str]()
    known = {*figures, *_HEADINGS.values(), "pvalue"}
    while words:
        # The longest run of words that is a heading, such as "-2 log L".
        size = next((n for n in (4, 3, 2) if heading_key(" ".join(words[:n])) in known), 1)
        header, words = [*header, " ".join(words[:size])], words[size:]
    keys = [heading_key(name) for name in header]
    first = next((j for j, key in enumerate(keys) if key in figures), len(keys))
    rows = [[*header, "estimates"]]
    for line in lines[top + 1 :]:
        start = _CELL.search(line)
        name = line[: start.start()].strip() if start else line
        cells = [match[0] for match in _CELL.finditer(line)]
        spare = len(cells) - (len(keys) - first)
        if name and len(cells) == len(keys) - 1:
            rows.append([name, *cells])
        elif not name or (first > 1 and spare >= 0):
            # Families differ in how many estimates they have, so the figures are counted from the right.
            estimates, rest = (cells[:spare], cells[spare:]) if name else (cells, [""] * (len(keys) - first))
            rows.append([name, *[""] * (first - 1), *rest, " ".join(estimates)])
        elif cells:
            raise DataError(
                f"The row {line[:60]!r} has {counted(len(cells), 'number')} under {len(keys) - 1} headings. Part the "
                "cells with tabs, or write a dash in each empty one."
            )
    return rows


def read_claims(published: Any, figures: set[str]) -> tuple[list[Claim], pd.Index | None]:
    """The fits, and their row labels if the table is a DataFrame with a row for each.

    A row with no family continues the one above, with more parameters or with errors in brackets.
    """
    frame, claims = _frame(published, figures), list[Claim]()
    keys = [heading_key(name) for name in frame.columns]
    for row in frame.itertuples(index=False):
        cells = [(key, cell) for key, cell in zip(keys, row, strict=True) if not is_missing(cell)]
        name = next((tidy(str(cell)) for key, cell in cells if key == "family"), "")
        if name or not claims or any(key in claims[-1].figures for key, _ in cells):
            claims.append(Claim(name))
        claim, label = claims[-1], None
        for key, cell in cells:
            text = _plain(cell) if isinstance(cell, str) else cell
            if key in figures:
                # A bracket after a distance holds its p-value.
                claim.figures[key] = re.sub(r"\s*\(.*\)|\*+$", "", text) if isinstance(text, str) else text
            elif key == "estimates" and re.fullmatch(r"[^\W\d]\w*", str(text)):
                label = heading_key(text)
            elif key != "family":
                _add_estimates(claim, key, text, label)
    # A row of units, or a rule, under the header claims nothing.
    claims = [claim for claim in claims if claim != Claim("")] or claims
    whole = isinstance(published, pd.DataFrame) and len(claims) == len(published)
    return claims, published.index if whole else None


def _add_estimates(claim: Claim, key: str, cell: Any, label: str | None) -> None:
    text = cell if isinstance(cell, str) else f"{cell:.12g}" if isinstance(cell, (int, float)) else ""
    if key == "errors" or text.startswith(("(", "[")):
        lacking = [item for item in claim.estimates if item[2] is None and key in ("errors", "estimates", item[0])]
        for item, match in zip(lacking, _ESTIMATE.finditer(text), strict=False):
            item[2] = match["value"].rstrip(",")
    elif key == "estimates":
        for match in _ESTIMATE.finditer(text):
            name = heading_key(match["name"]) if match["name"] else label
            claim.estimates.append([name, match["value"].rstrip(","), match["error"]])
    else:
        whole = _ESTIMATE.fullmatch(text)
        claim.estimates.append([key, whole["value"], whole["error"]] if whole and whole["error"] else [key, cell, None])
