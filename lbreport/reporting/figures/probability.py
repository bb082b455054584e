"""Probability paper: the data at plotting positions that respect the design, with the fitted line and its band."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from scipy import special

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError, require_choice
from ...models.post_estimation.requests import in_words
from ...typography import capital
from .canvas import INK, PALE, legend, log_axis
from .fit_view import FitView, thinned_steps

PAPERS = ("weibull", "lognormal", "own")
_MARKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999])
_MINOR_MARKS = np.array([0.05, 0.25, 0.75, 0.02, 0.005, 0.002, 0.95, 0.0005, 0.0002])


def _scale(view: FitView, paper: str | None, population: bool) -> tuple[str, Callable[[Array], Array]]:
    """The paper's name, and the height on it of each probability."""
    family = view.best.model.declared_family
    is_cured = view.best.estimates.cured[0] > 0
    if paper is None and family.name in PAPERS:
        paper = family.name
    elif paper is None:
        paper = "weibull" if view.is_averaged or view.part or is_cured or not view.is_relied_on else "own"
    require_choice("paper", paper, PAPERS)
    if paper == "own" and is_cured:
        raise DataError(
            "Some units never end under this fit, so it has no paper of its own. Choose weibull or lognormal."
        )
    if paper == "own":
        return view.best.title, lambda p: np.log(view.law(view.best, population).ppf(p))
    return ("Weibull", lambda p: np.log(-np.log1p(-p))) if paper == "weibull" else ("lognormal", special.ndtri)


@quiet
def probability(view: FitView, axes: Axes, paper: str | None = None) -> None:
    """For a size-biased sample, everything is the population's."""
    population = view.is_biased and view.unit.has_population
    name, height = _scale(view, paper, population)
    curve = view.observed(population)
    times, _, positions = thinned_steps(curve)
    before, until = view.unseen(curve, population)
    positions = before + (until - before) * positions
    shown = (positions > 0) & (positions < 1 - 1e-9) & (times > 0)
    times, positions = times[shown], positions[shown]
    x, band = view.band("cdf", population)
    view.draw_band(axes, x, height(band.clip(1e-300, 1 - 1e-15)))
    source = "Data, corrected for the sampling" if population else "Data"
    if not population and view.curve.name != "Empirical":
        source += f" ({view.curve.name})"
    style: dict[str, Any] = {"markersize": 3.2, "markerfacecolor": "none", "markeredgewidth": 0.8, "color": INK}
    axes.plot(times, height(positions), "o", label=source, **style)

    first, last = np.min(positions, initial=0.1), np.max(positions, initial=0.0)
    top = min(max(last, min(np.nanmax(band[0], initial=0.0), (1 + last) / 2)), 1 - 1e-9)
    bottom, top = height(np.array([first / 2.5, min(1 - (1 - top) / 2.5, 2.5 * top)]))
    axes.set(xlim=x[[0, -1]], ylim=(bottom, top), xlabel=view.axis_name)
    axes.set_ylabel(f"{'Population below' if population else 'Share below'}, %")
    among = f"; values {in_words(*view.part)}" if view.part else ""
    axes.set_title(f"{capital(name)} paper{among}", fontsize=8, color=INK, loc="right", pad=3)
    log_axis(axes)
    marks: list[float] = []
    for mark in (*_MARKS[np.argsort(np.abs(np.log(_MARKS / 0.1)))], *_MINOR_MARKS):
        place = height(np.array([mark, *marks]))
        if bottom <= place[0] <= top and np.all(np.abs(place[1:] - place[0]) > (top - bottom) / 16):
            marks.append(mark)
    axes.yaxis.set_major_locator(ticker.FixedLocator(height(np.array(sorted(marks))).tolist()))
    axes.set_yticklabels([f"{100 * mark:g}" for mark in sorted(marks)])
    axes.grid(color=PALE, linewidth=0.5)
    axes.set_axisbelow(True)
    legend(axes, loc="lower right", reverse=True)
