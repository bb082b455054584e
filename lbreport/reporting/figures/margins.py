"""The margins of a figure of one panel. Matplotlib's own layout would take as long as drawing it."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from .canvas import DRAWING, LABEL_SIZE, TICK_SIZE

#: In points: the space round the figure, that from the axes to the ticks' labels, and that on to the axis' label.
_EDGE, _TICKS, _GAP = 3.0, 7.0, 4.0
_LINE = 1.15


def fit_margins(figure: Figure, axes: Axes) -> None:
    """Give the axes all of the figure that their labels leave."""
    width, height = 72 * figure.get_size_inches()
    across, up = _tick_labels(axes.xaxis), _tick_labels(axes.yaxis)
    x_offset, y_offset = (bool(axis.get_major_formatter().get_offset()) for axis in (axes.xaxis, axes.yaxis))
    beside, beneath = _TICKS + max((size for _, size in up), default=0) + _GAP, _TICKS + _LINE * TICK_SIZE + _GAP
    left = _EDGE + _LINE * LABEL_SIZE + beside
    bottom = _EDGE + _LINE * LABEL_SIZE + beneath + x_offset
    top = _EDGE + (3 + _LINE * TICK_SIZE if y_offset or axes.get_title("right") else TICK_SIZE / 2)
    overhang = max((size / 2 - (1 - place) * 0.95 * (width - left) for place, size in across), default=0)
    inner = width - left - _EDGE - max(overhang, 0), height - bottom - top
    figure.set_layout_engine(None)
    axes.set_position((left / width, bottom / height, inner[0] / width, inner[1] / height))
    axes.xaxis.set_label_coords(0.5, -beneath / inner[1])
    axes.yaxis.set_label_coords(-beside / inner[0], 0.5)


def _tick_labels(axis: Axis) -> list[tuple[float, float]]:
    """For each label in view, its place along the axis from 0 to 1, and its width in points."""
    scale = axis.get_transform()
    low, high = scale.transform(axis.get_view_interval())
    found = []
    for ticks, formatter in (
        (axis.get_majorticklocs(), axis.get_major_formatter()),
        (axis.get_minorticklocs(), axis.get_minor_formatter()),
    ):
        places = (scale.transform(np.asarray(ticks, float)) - low) / (high - low)
        labels = zip(places, formatter.format_ticks(list(ticks)), strict=True)
        found += [(float(place), _width(text)) for place, text in labels if text and -1e-9 <= place <= 1 + 1e-9]
    return found


@lru_cache(maxsize=1024)
def _width(text: str) -> float:
    with DRAWING:
        return text_to_path.get_text_width_height_descent(text, FontProperties(size=TICK_SIZE), is_math_text(text))[0]
