"""Four curves of a distribution and its biased form, redrawn fast enough to follow a slider."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from lbreport.designs import Curve
from lbreport.distributions import Distribution
from lbreport.reporting.figures.canvas import DRAWING, GREY, PALE, Canvas, pen, style
from lbreport.reporting.figures.fit_plots import bin_count
from lbreport.reporting.properties import CURVES

_KINDS = ("pdf", "cdf", "sf", "hazard")
_ROUND = np.array([1, 1.5, 2, 3, 5, 7, 10])


def _limit(needed: float, current: float) -> float:
    """An axis stays put while the curve still suits it, so that the eye sees the curve move."""
    if not 1e-300 < needed < 1e300 or current / 2.5 < needed <= current:
        return current
    decade = 10 ** np.floor(np.log10(needed))
    return float(decade * _ROUND[np.searchsorted(_ROUND, needed / decade).clip(max=len(_ROUND) - 1)])


class LiveCurves:
    """The axes are drawn once and kept as a bitmap; a redraw only lays new lines over them."""

    def __init__(self) -> None:
        self.figure = Canvas(figsize=(6.4, 4.6), dpi=130)
        self.canvas = FigureCanvasAgg(self.figure)
        grid = {"left": 0.085, "right": 0.98, "bottom": 0.06, "top": 0.88, "wspace": 0.22, "hspace": 0.34}
        self.axes = dict(zip(_KINDS, map(style, self.figure.subplots(2, 2, gridspec_kw=grid).flat), strict=True))
        self.lines = {
            kind: [axes.plot([], [], animated=True, **pen(index))[0] for index in range(2)]
            for kind, axes in self.axes.items()
        }
        for kind, axes in self.axes.items():
            # Without a fixed y, Matplotlib measures every label to place the title.
            axes.set_title(CURVES[kind], fontsize=9, loc="left", y=1.02)
            axes.locator_params(nbins=4)
            axes.set(xlim=(0, 1), ylim=(0, 1.02))
        legend = self.figure.legend(
            self.lines["pdf"], ["Base", "Size-biased"], loc="upper center", ncols=2, fontsize=9, frameon=False
        )
        for handle in legend.get_lines():
            handle.set_animated(False)
        self._data: list = []
        self._reach, self._tallest = 0.0, 0.0
        self._background: tuple[object, object] = (None, None)

    def set_sample(self, curve: Curve | None) -> None:
        for artist in self._data:
            artist.remove()
        self._data, self._reach, self._tallest, self._background = [], 0.0, 0.0, (None, None)
        if curve is not None and len(curve.times):
            masses, edges = np.histogram(curve.times, bin_count(len(curve.times)), weights=curve.masses)
            x = np.linspace(0, curve.times[-1], 600)
            self._reach, self._tallest = 1.1 * curve.times[-1], (masses / np.diff(edges)).max()
            self._data = [
                self.axes["pdf"].stairs(masses / np.diff(edges), edges, fill=True, color=PALE),
                *self.axes["cdf"].plot(x, curve.cdf(x), color=GREY, linewidth=1),
                *self.axes["sf"].plot(x, 1 - curve.cdf(x), color=GREY, linewidth=1),
            ]

    def draw(self, distributions: Sequence[Distribution]) -> bytes:
        """A PNG of the base distribution and, if there is a second, its biased form."""
        reaches = (min(q[1], 5 * q[0]) for q in (d.ppf([0.75, 0.99]) for d in distributions))
        right = self._reach or _limit(max(reaches), self.axes["pdf"].get_xlim()[1])
        x = right * np.linspace(0.002, 1, 240)
        for kind, axes in self.axes.items():
            heights = [getattr(d, kind)(x) for d in distributions]
            for index, line in enumerate(self.lines[kind]):
                line.set_data((x, heights[index]) if index < len(heights) else ([], []))
            axes.set_xlim(0, right)
            if kind in ("pdf", "hazard"):
                # A pole at zero would flatten everything else.
                finite = np.nan_to_num(heights, posinf=0)
                tallest = max(min(finite.max(), 1.5 * finite[:, 6:].max()), self._tallest * (kind == "pdf"))
                axes.set_ylim(0, _limit(1.02 * tallest, axes.get_ylim()[1]))
        return self._png()

    def _png(self) -> bytes:
        limits = [(axes.get_xlim(), axes.get_ylim()) for axes in self.axes.values()]
        with DRAWING:
            if self._background[0] == limits:
                self.canvas.restore_region(self._background[1])
            else:
                self.canvas.draw()
                self._background = limits, self.canvas.copy_from_bbox(self.figure.bbox)
            for kind, axes in self.axes.items():
                for line in self.lines[kind]:
                    axes.draw_artist(line)
        stream = io.BytesIO()
        Image.fromarray(np.asarray(self.canvas.buffer_rgba())).convert("RGB").save(stream, "png", compress_level=1)
        return stream.getvalue()
