"""The small pieces that every panel is laid out from."""

import base64
import io
import zipfile
from collections.abc import Callable, Iterable, Mapping
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import ipywidgets as w
import pandas as pd

from lbreport.errors import DataError, FitError, RUnavailableError
from lbreport.reporting.figures.canvas import render
from lbreport.typography import significant

from .remedies import with_boxes

#: The value of a choice such as "none". To ipywidgets, None would mean that nothing is selected.
NOTHING = ""


class Panel(w.VBox):
    """A column of widgets that carries the style sheet."""

    def __init__(self, *children: w.Widget) -> None:
        sheet = resources.files(__package__).joinpath("style.css").read_text(encoding="utf-8")
        super().__init__([show(w.HTML(f"<style>{sheet}</style>"), False), *children])
        self.add_class("lb-panel")


def show(widget: w.DOMWidget, visible: object) -> Any:
    widget.layout.display = None if visible else "none"
    return widget


def row(*children: w.Widget) -> w.HBox:
    return w.HBox(children).add_class("lb-row")


def column(*children: w.Widget) -> w.VBox:
    """One of two that sit side by side in a `row`, or one above the other on a narrow screen."""
    return w.VBox(children).add_class("lb-column")


def disclosure(title: str, content: w.Widget) -> w.VBox:
    """Unlike an Accordion's header, its button can be reached from the keyboard."""
    switch = w.ToggleButton(description=title, layout={"width": "auto"}).add_class("lb-disclosure")
    on_change(lambda: show(content, switch.value), switch)
    return w.VBox([row(switch), show(content, False)])


def heading(text: str) -> w.HTML:
    return w.HTML(f"<h2>{escape(text)}</h2>")


def button(text: str, action: Callable[[], object], primary: bool = False) -> w.Button:
    made = w.Button(description=text, button_style="primary" if primary else "", layout={"width": "auto"})
    made.on_click(lambda _: action())
    return made


def on_change(action: Callable[[], object], *controls: w.Widget) -> None:
    for control in controls:
        control.observe(lambda _: action(), "value")


def set_options(control: w.Widget, options: Iterable[Any], keep: bool = True) -> None:
    """Replace a dropdown's (label, value) pairs, keeping its choice if that is still among them."""
    pairs, before = tuple(options), control.value
    if pairs != tuple(control.options):
        control.options = pairs
    values = [value for _, value in pairs]
    control.value = before if keep and before in values else next(iter(values), None)


def sentences(lines: Iterable[str], kind: str = "text") -> str:
    """`kind` is text, hint, answer, finding, warning or error."""
    body = "".join(f"<p>{escape(with_boxes(line))}</p>" for line in lines if line)
    role = " role=alert" if kind == "error" else ""
    return body and f'<div class="lb-{kind}"{role}>{body}</div>'


def complaint(error: Exception) -> str:
    expected = isinstance(error, (DataError, FitError, RUnavailableError))
    return sentences([with_boxes(error) if expected else f"Unexpected {type(error).__name__}: {error}"], "error")


def table(frame: pd.DataFrame, caption: str = "", index: bool = True, digits: int = 4) -> str:
    plain = frame.rename_axis(columns=None)
    if index and any(plain.index.names):
        plain, index = plain.reset_index(), False
    body = plain.to_html(index=index, border=0, float_format=lambda value: significant(value, digits), na_rep="-")
    title = f"<h3>{escape(caption)}</h3>" if caption else ""
    return f'{title}<div class="lb-table">{body}</div>'


def picture(figure: Any, zoom: float = 1.0) -> w.Image:
    """A figure as an image. It never passes through pyplot, so it cannot appear twice or be kept alive."""
    width = f"{round(figure.get_figwidth() * 100 * zoom)}px"
    return w.Image(value=render(figure, "png", round(150 * zoom)), layout={"width": width}).add_class("lb-figure")


def download_link(files: Mapping[str, bytes]) -> str:
    """A link that holds the file itself; several files go into one zip archive."""
    name, content = list(files.items())[-1]
    if len(files) > 1:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, part in files.items():
                archive.writestr(path, part)
        name, content = f"{Path(name).stem}.zip", stream.getvalue()
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    label = f"Download {escape(name)} ({max(1, len(content) // 1024):,} kB)"
    return f'<a class="lb-download" download="{escape(name)}" href="{address}">{label}</a>'


def python_call(function: str, *args: str, **options: Any) -> str:
    """Source for a call. `args` are source already; options that are None are left out."""
    parts = [*args, *(f"{name}={value!r}" for name, value in options.items() if value is not None)]
    return f"{function}({', '.join(parts)})"


def listing(code: str) -> str:
    return f'<pre class="lb-code">{escape(code)}</pre>'
