"""Documents as HTML, LaTeX, Markdown and Typst, through Jinja templates that escape every value."""

import base64
import re
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure as Canvas

from ...atomic import PathLike
from ...errors import DataError
from ...typography import latex, printable
from ..document import Table
from ..figures.canvas import render, typeset


class Raw(str):
    """Text that is already markup."""


def _markdown(text: object) -> str:
    escaped = re.sub(
        r"([\\`*\[\]|$~#!&]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|^[-+](?=\s|-)|(?<=://)/?)",
        lambda m: "\\" + m[0] if m[0] else "",
        printable(text),
    )
    return re.sub(r"^(\d+)([.)])(?=\s)", r"\1\\\2", escaped).replace("<", "&lt;").replace(">", "&gt;")


def _typst(text: object) -> str:
    """A string literal, in which nothing is markup."""
    return (
        '"'
        + "\\n".join(printable(line).replace("\\", "\\\\").replace('"', '\\"') for line in str(text).split("\n"))
        + '"'
    )


def _latex(text: object) -> str:
    """Long unbroken strings, such as a checksum, may break anywhere."""
    return "".join(
        r"\allowbreak{}".join(latex(word[i : i + 8]) for i in range(0, len(word), 8)) if len(word) > 40 else latex(word)
        for word in re.split(r"( )", printable(text))
    )


def _latex_cell(cell: str, align: str) -> Raw:
    if align == "r" and re.fullmatch(r"-?(?:inf|[\d.]+(?:e-?\d+)?)", cell):
        return Raw("$" + re.sub(r"e(-?\d+)", r"\\times10^{\1}", cell).replace("inf", r"\infty") + "$")
    return Raw("--" if cell == "-" else _latex(cell))


def _prose_shares(table: Table, line: int) -> list[float]:
    """For each column that may wrap, its share of a line of so many characters; 0 for the others."""
    wraps = [align == "p" for align in table.align]
    fixed = sum(width + 2.5 for width, wrap in zip(table.widths, wraps, strict=True) if not wrap) + 2.5 * sum(wraps)
    prose = sum(width for width, wrap in zip(table.widths, wraps, strict=True) if wrap)
    return [
        round(max(line - fixed, 24) / line * width / prose, 3) if wrap else 0
        for width, wrap in zip(table.widths, wraps, strict=True)
    ]


def data_uri(canvas: Canvas) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(canvas, "svg")).decode()


_ESCAPES: dict[str, Callable[[object], str]] = {"tex": _latex, "md": _markdown, "typ": _typst}


def bundled_templates() -> Path:
    return Path(str(resources.files("lbreport.templates")))


def fill(name: str, folder: PathLike | None, **context: Any) -> str:
    """The template `name`, such as "report.html.j2", from `folder` if it has one."""
    if folder is not None and not Path(folder).is_dir():
        raise DataError(f"There is no folder of templates at {folder}.")
    kind, bundled = name.split(".")[1], jinja2.FileSystemLoader(bundled_templates())
    loaders = [
        *([] if folder is None else [jinja2.FileSystemLoader(folder)]),
        bundled,
        jinja2.PrefixLoader({"default": bundled}),
    ]
    # LaTeX and Typst are full of braces and hashes, so their templates use other delimiters.
    delimiters: dict[str, Any] = {}
    if kind in ("tex", "typ"):
        delimiters = {
            "block_start_string": "<%",
            "block_end_string": "%>",
            "variable_start_string": "<<",
            "variable_end_string": ">>",
            "comment_start_string": "<#",
            "comment_end_string": "#>",
        }

    @jinja2.pass_context
    def escape(_: Any, value: object) -> object:
        return value if isinstance(value, Raw) or kind == "html" else _ESCAPES[kind](value)

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=kind == "html",
        finalize=escape,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **delimiters,
    )
    environment.filters.update(raw=Raw, cell=_latex_cell, data_uri=data_uri, typeset=typeset, shares=_prose_shares)
    environment.globals.update(zip=zip)
    try:
        return environment.get_template(name).render(**context)
    except jinja2.TemplateError as error:
        raise DataError(
            f"The template {name} cannot be filled in: {error}. Correct it, or remove it to use the bundled one."
        ) from error
