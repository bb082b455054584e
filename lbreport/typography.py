"""Numbers and names as text, shared by summaries and reports."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    "\u2013": "--",
    "\u2014": "---",
    "\u2018": "`",
    "\u2019": "'",
    "\u201c": "``",
    "\u201d": "''",
    "\u2212": "$-$",
    "\u221e": r"$\infty$",
    "\u2264": r"$\leq$",
    "\u2265": r"$\geq$",
    "\u20ac": r"\texteuro{}",
    "\u2026": r"\dots{}",
    "\u2020": r"\dag{}",
}
_GREEK_WITH_COMMANDS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def printable(text: object) -> str:
    """One line of text, without the control characters that documents cannot hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", str(text))


def latex(text: object) -> str:
    """Text that pdfLaTeX sets as it stands. A character that it has no glyph for appears as its code."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))


def _latex_character(char: str) -> str:
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    if greek:
        name = greek[2].lower().replace("lamda", "lambda")
        name = name.capitalize() if greek[1] == "CAPITAL" else name
        if name in _GREEK_WITH_COMMANDS.split() or (name.islower() and name != "omicron"):
            return rf"$\{name}$"
    if 0xA0 <= ord(char) <= 0x17E and char not in "\u0126\u0127\u0138\u013f\u0140\u0149\u0166\u0167":
        return char
    return f"{{[}}U+{ord(char):04X}{{]}}"


def significant(value: float, digits: int = 4) -> str:
    """A number to so many significant digits; a dash if there is none."""
    if math.isnan(value):
        return "-"
    if value == 0 or math.isinf(value):
        return f"{value + 0.0:g}"
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{value:#.{digits}g}").replace(".e", "e").rstrip(".")


def plain_number(value: float, digits: int = 4, zeros: bool = False) -> str:
    """For prose: so many significant digits, with separators between thousands and trailing zeros only if asked for."""
    if not 1e-5 <= abs(value) < 1e12:
        return "infinity" if math.isinf(value) else re.sub(r"\.?0*e", "e", significant(value, digits))
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if places > 0 and not zeros else text


def with_interval(estimate: float, lower: float, upper: float) -> tuple[str, str, str]:
    """The three as text, with three digits, or as many more as it takes to show the interval's width."""
    width = (upper - lower) / estimate if 0 < estimate < math.inf else math.nan
    digits = max(3, math.ceil(1.3 - math.log10(width))) if 0 < width < math.inf else 3
    middle, low, high = (plain_number(value, digits, zeros=True) for value in (estimate, lower, upper))
    return middle, low, high


def with_error(value: float, error: float, digits: int, error_digits: int) -> str:
    """The value, then its standard error in brackets if it has one."""
    text = significant(value, digits)
    return f"{text} ({significant(error, error_digits)})" if math.isfinite(error) else text


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def decimals(value: float, places: int = 2) -> str:
    return significant(value, 6) if not abs(value) < 1e11 else f"{round(value, places) + 0.0:.{places}f}"


def p_value(p: float) -> str:
    return "-" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"


def p_equals(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.6g}%"


def counted(number: float, noun: str) -> str:
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def joined(words: Iterable[str]) -> str:
    *first, last = list(words) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which a spreadsheet takes text as text: an apostrophe disarms a leading =, +, - or @."""

    def cell(value: object) -> object:
        if (
            isinstance(value, str)
            and re.match(r"\s*[=+\-@]|[\t\r]", value)
            and not re.fullmatch(r"-|[-+]?(?:[\d.]+(?:e[-+]?\d+)?|inf)", value)
        ):
            return f"'{value}"
        return "" if value is None or value != value else value

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return stream.getvalue()


def decoded(text: str) -> str:
    """A file's name or an argument, with the bytes that the locale could not decode read as UTF-8, or else Latin-1."""
    try:
        raw = text.encode(errors="surrogateescape")
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
    except UnicodeEncodeError:
        return text.encode(errors="replace").decode()
