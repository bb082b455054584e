"""What every plot of fits against data shares: the empirical curve, the axis and the bands."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.interpolate import PchipInterpolator

from ...comparison.average import Average
from ...data import datasets
from ...designs import Curve
from ...distributions import Distribution
from ...distributions.jets import Array
from ...errors import DataError
from ...models import LifetimeResults
from ...typography import percent
from .canvas import COLOURS, GREY, label, legend, log_axis, pen

_MOST_POINTS = 300
_BAND_POINTS = 25


def thinned_steps(curve: Curve) -> tuple[Array, Array, Array]:
    """Times, the cdf after each, and the cdf halfway up each step; thinned if there are many."""
    times, after = curve.times, np.cumsum(curve.masses)
    middle = after - curve.masses / 2
    if curve.classes is not None:
        # The data say nothing of the curve within a class.
        times = curve.classes[:, 1]
        middle = after = curve.cdf(times)
    places = (len(after) - 1) * (1 - np.cos(np.linspace(0, np.pi, _MOST_POINTS))) / 2
    kept = np.arange(len(after)) if len(after) <= _MOST_POINTS else np.unique(np.round(places).astype(int))
    return times[kept], after[kept], middle[kept]


class FitView:
    """The leading fits of one sample, by title. With covariates, the first alone, at their average values.

    Bands and their lines come from `average`, if there is one, and otherwise from the first fit.
    """

    def __init__(
        self, fits: Mapping[str, LifetimeResults], alpha: float = 0.05, seed: int = 0, average: Average | None = None
    ) -> None:
        self.best, self.alpha, self.seed = next(iter(fits.values())), alpha, seed
        self.is_averaged = average is not None and len(average.fits) > 1
        self.source = average if average is not None and self.is_averaged else self.best
        self.name = "average over families" if self.is_averaged else self.best.title
        sample = self.best.sample
        self.unit = self.best.unit()
        self.exog = self.unit.row
        self.fits = {fit.title: fit for fit in list(fits.values())[: None if self.exog is None else 1]}
        self.curve, self.is_biased = self.unit.curves[0], self.best.model.sampling.distorts
        if not len(self.curve.times):
            raise DataError("There is no empirical curve to draw, because no value is known to have ended.")
        self.times, self.start = self.curve.times, self.curve.start
        self.axis_name = label(datasets.credited(sample).name) + (
            " at average covariates" if self.exog is not None else ""
        )
        self.last = self.times[-1] if self.exog is not None else max(self.times[-1], sample.values.max())
        self.logged = bool(self.times[0] > 0 and self.times[-1] > 60 * np.median(self.times))

    @cached_property
    def limits(self) -> tuple[float, float]:
        low, high = self.times[0], self.last
        if self.logged:
            return low / 1.5, high * 1.5
        margin = 0.12 * (high - low) or 0.5 * high
        return max(low - 1.5 * margin, self.start), high + margin

    def grid(self, count: int = 300) -> Array:
        low, high = self.limits
        return np.geomspace(low, high, count) if self.logged else np.linspace(max(low, high / 500), high, count)

    def _window(self, fit: LifetimeResults) -> tuple[Distribution, float, float]:
        """The fit as sampled, the chance of passing the curve's start, and of lying in its range."""
        fitted = fit.unit().distribution
        entered, seen = fitted.sf(self.start), fitted.cdf(self.curve.end) - fitted.cdf(self.start)
        return fitted, float(entered), float(entered if self.curve.end == np.inf else seen)

    def cdf(self, fit: LifetimeResults, x: Array) -> Array:
        """Conditional on the range that could be seen, like the empirical curve."""
        fitted, entered, seen = self._window(fit)
        passed = entered - fitted.sf(x) if entered < 0.5 else fitted.cdf(x) - fitted.cdf(self.start)
        return np.asarray(np.minimum(passed / seen, 1))

    def pdf(self, fit: LifetimeResults, x: Array) -> Array:
        fitted, _, seen = self._window(fit)
        return np.asarray(fitted.pdf(x) / seen * (x <= self.curve.end))

    def quantile(self, fit: LifetimeResults, p: Array) -> Array:
        fitted, entered, seen = self._window(fit)
        below = np.minimum(fitted.cdf(self.start) + p * seen, 1)
        return np.asarray(fitted.isf(np.maximum(entered - p * seen, 0)) if entered < 0.5 else fitted.ppf(below))

    def steps(self) -> tuple[Array, Array, Array]:
        return thinned_steps(self.curve)

    def estimates(self, what: str, x: Array, population: bool = False) -> pd.DataFrame:
        options: dict[str, Any] = {"families_alone": True} if self.is_averaged else {}
        return self.source.interval(
            what, x, population=population, exog=self.exog, alpha=self.alpha, seed=self.seed, **options
        )

    def finish(self, axes: Axes, what: str, place: str = "best") -> None:
        axes.set(xlim=self.limits, xlabel=self.axis_name, ylabel=what)
        axes.set_ylim(bottom=0)
        if self.logged:
            log_axis(axes)
        legend(axes, loc=place)

    def draw_empirical(self, axes: Axes, survival: bool) -> None:
        times, after, _ = self.steps()
        x, y = np.r_[self.limits[0], times], np.r_[0.0, after]
        if self.curve.is_grouped:
            axes.plot(times, 1 - after if survival else after, "o", color=GREY, markersize=3, label=self.curve.name)
        else:
            x, y = np.r_[x, self.last], np.r_[y, y[-1]]
            axes.step(x, 1 - y if survival else y, where="post", color=GREY, linewidth=1, label=self.curve.name)

    def draw_band(self, axes: Axes, what: str, colour: str = COLOURS[0]) -> None:
        ends = self.grid()[[0, -1]]
        x = self.grid(_BAND_POINTS) if self.logged else ends[0] + np.diff(ends) * np.linspace(0, 1, _BAND_POINTS) ** 1.3
        band, smooth = self.estimates(what, x), self.grid()
        lines = band.to_numpy().T
        if np.isfinite(lines).all():
            x, lines = smooth, PchipInterpolator(np.log(x), lines, axis=1)(np.log(smooth))
        name = f"{percent(self.alpha)} {'profile' if self.best.method == 'mle' else 'bootstrap'} band"
        axes.plot(x, lines[0], label=self.name, **{**pen(0), "color": colour})
        axes.fill_between(x, lines[1], lines[2], color=colour, alpha=0.16, linewidth=0, label=name)
