"""The look of every figure, and figures as bytes. Nothing here touches pyplot, so nothing leaks."""

import io
import threading
from functools import cache, lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from ...typography import printable

#: Okabe and Ito's colours, which stay distinct under colour blindness; dashes do the same in grey.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
INK, GREY, PALE = "#22272e", "#6a737d", "#d5dae0"
PANEL, WIDE_PANEL = (3.9, 2.85), (6.6, 3.3)
TICK_SIZE, LABEL_SIZE = 8, 9
_UNDRAWN = "value"
#: Matplotlib's text layout is not thread-safe, and widgets draw from several threads.
DRAWING = threading.RLock()
_NO_DATE: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {"Software": None},
}


class Canvas(Figure):
    """A figure that shows itself in a notebook."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=110)


def panels(count: int = 1, columns: int = 2, size: tuple[float, float] = PANEL) -> tuple[Canvas, list[Axes]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    canvas = Canvas(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return canvas, [style(canvas.add_subplot(rows, columns, place + 1)) for place in range(count)]


def style(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.tick_params(which="both", colors=GREY, labelcolor=INK, labelsize=TICK_SIZE)
    axes.locator_params(nbins=6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(fontsize=LABEL_SIZE, color=INK)
        axis.get_offset_text().set_fontsize(TICK_SIZE)
    return axes


def pen(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.6}


def legend(axes: Axes, **options: Any) -> None:
    """A label that could not be drawn, or looks like another, gives its pen's number: the order of the tables."""
    handles, texts = axes.get_legend_handles_labels()
    for handle, text in zip(handles, texts, strict=True):
        if isinstance(handle, Line2D) and (text == _UNDRAWN or texts.count(text) > 1):
            for index in range(len(COLOURS) * len(_DASHES)):
                if (pen(index)["color"], pen(index)["linestyle"]) == (handle.get_color(), handle.get_linestyle()):
                    handle.set_label(f"group {index + 1}" if text == _UNDRAWN else f"{index + 1}: {text}")
    axes.legend(
        **{"fontsize": 7.5, "framealpha": 0.8, "edgecolor": "none", "handlelength": 2.2, "borderpad": 0.3, **options}
    )


def log_axis(axes: Axes, which: str = "x") -> None:
    """A log scale with plain numbers for labels. Call it once the limits are set."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    low, high = axis.get_view_interval()
    decades = np.log10(high / low)
    locator = (
        ticker.MaxNLocator(4)
        if decades < 0.8
        else ticker.LogLocator(subs=(1, 2, 5) if decades < 2.2 else (1,), numticks=7)
    )
    axis.set_major_locator(locator)
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.FuncFormatter(lambda x, _: f"{x:,g}"))


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap())


def label(text: str, fallback: str = _UNDRAWN) -> str:
    """A user's text for an axis: never read as mathematics, and replaced if the font lacks it."""
    text = printable(text)
    if not all(ord(char) in _glyphs() for char in text):
        return fallback
    # A legend leaves out a label that starts with an underscore, unless a space of no width comes first.
    text = "\u200b" + text if text.startswith("_") else text
    return (text if len(text) <= 44 else text[:43] + "\u2026").replace("$", r"\$")


def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    """The same figure always gives the same bytes."""
    stream = io.BytesIO()
    with DRAWING, mpl.rc_context({"svg.hashsalt": "lbreport", "pdf.fonttype": 42}):
        if figure.get_layout_engine() is not None:
            # Each run of the layout nudges the axes again, so it runs once.
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine(None)
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_NO_DATE[kind])
    return stream.getvalue()


@lru_cache(maxsize=256)
def _outline(tex: str) -> TextPath | None:
    """Parsing is slow, and a figure's own text would be parsed again at each drawing."""
    if "$" in tex or "%" in tex or not tex.isascii():
        return None
    font = font_manager.FontProperties(size=12, math_fontfamily="stix")
    try:
        with DRAWING:
            return TextPath((0, 0), "$" + tex.replace(r"\frac", r"\dfrac") + "$", prop=font)
    except ValueError:
        return None


def typeset(tex: str) -> Figure | None:
    """A formula as a figure of just its size; None unless it is plain mathematics."""
    outline = _outline(tex)
    if outline is None or not len(outline.vertices):
        return None
    corners = outline.vertices[outline.codes != outline.CLOSEPOLY]
    low, high = corners.min(axis=0) - 2, corners.max(axis=0) + 2
    figure = Figure(figsize=tuple((high - low) / 72), facecolor="none")
    place = Affine2D().translate(*-low).scale(1 / 72) + figure.dpi_scale_trans
    figure.add_artist(PathPatch(outline, transform=place, facecolor=INK, linewidth=0, snap=False))
    return figure
