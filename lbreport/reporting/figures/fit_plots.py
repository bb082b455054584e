"""Fitted distributions drawn against the data, and likelihoods drawn against their parameters."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...designs import Curve
from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...inference.profiles.links import link_for
from ...models import LifetimeResults
from ...typography import capital, percent
from .canvas import COLOURS, GREY, INK, PALE, label, legend, log_axis, pen
from .fit_view import FitView, cdf_within, chance, thinned_steps, within
from .probability import probability


def bin_count(values: int) -> int:
    return int(np.clip(1.6 * np.sqrt(values), 5, 40))


def _bins(view: FitView, curve: Curve) -> Array:
    """The edges of a histogram, which follow the data's own classes if they have any."""
    times = curve.times
    if curve.classes is not None:
        ends = curve.classes[:: -(len(curve.classes) // 20 + 1), 1][::-1]
        first = max(curve.classes[0, 0], view.limits[0] if view.logged else 0.0)
        return np.r_[first * (1 - 1e-9), ends * (1 + 1e-9)]
    if len(times) == 1:
        return np.asarray(times[0] * np.array([0.9, 1.1]))
    if view.logged:
        return np.geomspace(times[0] * (1 - 1e-9), times[-1] * (1 + 1e-9), bin_count(len(times)) + 1)
    edges = MaxNLocator(bin_count(len(times)), steps=[1, 2, 2.5, 5, 10]).tick_values(times[0], times[-1] * (1 + 1e-9))
    return np.unique(np.clip(edges, curve.start, curve.end))


def _heights(view: FitView, curve: Curve, edges: Array) -> Array:
    widths = np.diff(np.log(edges) if view.logged else edges)
    return np.asarray(np.histogram(curve.times, edges, weights=curve.masses)[0] / widths)


def density(view: FitView, axes: Axes) -> None:
    edges = _bins(view, view.curve)
    heights = _heights(view, view.curve, edges)
    name = "Data" if view.curve.name == "Empirical" else f"Data ({view.curve.name})"
    axes.bar(
        edges[:-1], heights, np.diff(edges), align="edge", color=PALE, edgecolor="white", linewidth=0.6, label=name
    )
    x, tallest = view.grid(), heights.max()
    for index, (name, fit) in enumerate(view.fits.items()):
        y = view.pdf(fit, x) * (x if view.logged else 1)
        axes.plot(x, y, label=name, **pen(index))
        tallest = max(tallest, min(y.max(), 1.6 * heights.max()))
    axes.set_ylim(0, tallest * 1.3)
    view.finish(axes, "Density of the logarithm" if view.logged else "Density")


def histogram(view: FitView, axes: Axes) -> None:
    """The population, and over it the sample as drawn if that differs."""
    curve = view.observed(True)
    if not len(curve.times):
        raise DataError("There are no data to draw in that range.")
    edges = _bins(view, view.observed(False))
    heights, name = _heights(view, curve, edges), "Data"
    tallest = heights.max()
    if view.is_biased or view.is_weighted:
        drawn = _heights(view, within(view.as_drawn, view.part), edges)
        name, tallest = "Population, by correcting the sample", max(tallest, drawn.max())
        axes.stairs(drawn, edges, color=COLOURS[1], linewidth=1.3, label="Sample as drawn", zorder=2)
    style: dict[str, Any] = {"color": COLOURS[0], "alpha": 0.28, "edgecolor": "white", "linewidth": 0.6}
    axes.bar(edges[:-1], heights, np.diff(edges), align="edge", label=name, **style)
    if view.is_relied_on and view.unit.has_population:
        x, law = view.grid(), view.unit.population
        x = x[(x >= curve.start) & (x <= curve.end)]
        y = law.pdf(x) / chance(law, curve.start, curve.end) * (x if view.logged else 1)
        axes.plot(x, y, label=f"{capital(view.best.title)} fit", **pen(0))
    axes.set_ylim(0, 1.25 * tallest)
    view.finish(axes, "Density of the logarithm" if view.logged else "Density")
    axes.set_xlim(max(view.limits[0], curve.start), min(view.limits[1], curve.end))


def cdf(view: FitView, axes: Axes) -> None:
    view.draw_empirical(axes, view.curve, survival=False)
    for index, (name, fit) in enumerate(view.fits.items()):
        axes.plot(view.grid(), view.cdf(fit, view.grid()), label=name, **pen(index))
    view.finish(axes, "Cumulative probability")


def _scatter(view: FitView, axes: Axes, points: Callable[[LifetimeResults], tuple[Array, Array]]) -> None:
    for index, (name, fit) in reversed(list(enumerate(view.fits.items()))):
        axes.plot(
            *points(fit),
            linestyle="none",
            marker="os^Dv"[index % 5],
            markersize=3,
            markerfacecolor="none",
            markeredgewidth=0.8,
            color=pen(index)["color"],
            label=name,
        )
    ends = min(axes.dataLim.min), max(axes.dataLim.max)
    axes.plot(ends, ends, color=GREY, linewidth=0.8, zorder=0)
    legend(axes, loc="upper left", reverse=True)


def qq(view: FitView, axes: Axes) -> None:
    times, _, middle = view.steps()
    times, middle = times[middle < 1 - 1e-9], middle[middle < 1 - 1e-9]
    _scatter(view, axes, lambda fit: (view.quantile(fit, middle), times))
    observed = view.axis_name if len(view.axis_name) < 28 else "quantile"
    axes.set(xlabel="Fitted quantile", ylabel=f"Observed {observed}")
    if view.logged:
        axes.set(xscale="log", yscale="log")


def pp(view: FitView, axes: Axes) -> None:
    times, _, middle = view.steps()
    _scatter(view, axes, lambda fit: (view.cdf(fit, times), middle))
    axes.set(xlabel="Fitted probability", ylabel="Observed probability")


def survival(view: FitView, axes: Axes) -> None:
    curve = view.observed(view.of_population)
    view.draw_empirical(axes, curve, survival=True)
    if (curve.start, curve.end) == (view.part or (0, np.inf)):
        x, band = view.smooth_band("cdf", view.of_population)
        view.draw_band(axes, x, 1 - band)
    else:
        fitted = cdf_within(view.law(view.best, view.of_population), (curve.start, curve.end), view.grid())
        axes.plot(view.grid(), 1 - fitted, label=view.best.title, **pen(0))
    what = "Population's survival" if view.of_population else "Survival"
    view.finish(axes, f"{what}, of values {curve.condition}" if curve.condition else what)
    _to_the_population(view, axes)


def _to_the_population(view: FitView, axes: Axes) -> None:
    """A size-biased sample reaches far beyond nearly all of its population."""
    if view.of_population and not view.logged and not view.part:
        axes.set_xlim(right=float(np.fmin(view.limits[1], 1.3 * view.observed(True).quantile(0.98))))


def hazard(view: FitView, axes: Axes) -> None:
    x, tallest = view.grid(), 0.0
    for index, (name, fit) in enumerate(view.fits.items()):
        if view.of_population and not fit.unit().has_population:
            continue
        y = view.law(fit, view.of_population).hazard(x)
        if view.is_averaged or index:
            axes.plot(x, y, label=name, **{**pen(index), "linewidth": 1.1})
        tallest = max(tallest, np.nanmax(y[10:][np.isfinite(y[10:])], initial=0.0))
    # Each family keeps the colour that it has in the other plots.
    view.draw_band(axes, *view.smooth_band("hazard", view.of_population), INK if view.is_averaged else COLOURS[0])
    axes.set_ylim(0, min(axes.get_ylim()[1], 1.7 * tallest or np.inf))
    view.finish(axes, "Population's hazard" if view.of_population else "Hazard")
    _to_the_population(view, axes)


def ttt(view: FitView, axes: Axes) -> None:
    """The area under the survival curve up to each quantile, as a share of that up to the last value."""
    after = np.cumsum(view.curve.masses)
    area = np.cumsum(np.diff(np.r_[view.start, view.times]) * (1 - np.r_[0.0, after[:-1]]))
    kept = np.searchsorted(view.times, view.steps()[0], side="right") - 1
    axes.plot([0, after[-1]], [0, 1], color=PALE, linewidth=1, label="Constant hazard")
    axes.plot(np.r_[0, after[kept]], np.r_[0, area[kept] / area[-1]], color=GREY, linewidth=1, label=view.curve.name)
    x = np.unique(np.r_[np.linspace(view.start, view.times[-1], 200), view.times[kept]])
    for index, (name, fit) in enumerate(view.fits.items()):
        p = view.cdf(fit, x)
        fitted = np.r_[0, np.cumsum(np.diff(x) * (1 - (p[1:] + p[:-1]) / 2))]
        axes.plot(p, fitted / fitted[-1], label=name, **pen(index))
    axes.set(xlabel="Share failed", ylabel="Scaled total time on test")
    legend(axes, loc="best")


def population(view: FitView, axes: Axes) -> None:
    x = view.grid()
    x = x if view.logged else np.linspace(x[-1] / 500, x[-1], 300)
    fits = view.unit.population, view.unit.distribution
    sides = zip(("Population", "As sampled"), fits, view.unit.curves[::-1], strict=True)
    for index, (name, fitted, curve) in enumerate(sides):
        times, after, _ = thinned_steps(curve)
        # Outside the range that could be seen, the fit supplies the shares.
        before, within = fitted.cdf(curve.start), fitted.cdf(curve.end) - fitted.cdf(curve.start)
        style = {"color": GREY, "linewidth": 0.9, "label": None if index else "Nonparametric"}
        axes.step(times, before + within * after, where="post", **style)  # type: ignore[arg-type]
        axes.plot(x, fitted.cdf(x), label=name, **pen(index))
    if view.start > x[0]:
        axes.axvspan(x[0] * view.logged, view.start, color=PALE, alpha=0.5, linewidth=0, label="Extrapolation")
    view.finish(axes, "Cumulative probability")
    axes.set_xlim(left=x[0] if view.logged else 0)


PANELS: dict[str, Callable[[FitView, Axes], None]] = {
    function.__name__: quiet(function)
    for function in (density, histogram, cdf, qq, pp, probability, survival, hazard, ttt, population)
}


def _parameter_axis(axes: Axes, fit: LifetimeResults, name: str, values: Array, which: str) -> None:
    axes.set(**{f"{which}label": label(name, "parameter"), f"{which}lim": (values.min(), values.max())})
    wide = values.min() > 0 and values.max() > 6 * values.min()
    if wide and link_for(fit.estimates, fit.model.keys[name]).parameter.lower >= 0:
        log_axis(axes, which)


@quiet
def profile(fit: LifetimeResults, name: str, axes: Axes, alpha: float = 0.05) -> None:
    table = fit.profile(name, alpha=alpha)
    limit = table.attrs["cutoff"] / 2
    table = table[np.isfinite(table[name]) & (table[name] != 0)]
    axes.plot(table[name], -table["deviance"] / 2, **pen(0))
    axes.axhline(-limit, color=GREY, linewidth=0.8, linestyle="--", label=f"{percent(alpha)} limit")
    if len(table):
        _parameter_axis(axes, fit, name, table[name].to_numpy(), "x")
    estimate = fit.params[name]
    if table[name].min() <= estimate <= table[name].max():
        axes.plot(estimate, 0, "o", color=INK, markersize=4, label="Estimate")
    else:
        axes.plot([], [], " ", label=f"Maximum at {estimate:g}")
    axes.set(ylabel="Log-likelihood less its maximum", ylim=(-2.2 * limit, 0.25 * limit))
    legend(axes, loc="lower center")


@quiet
def contour(fit: LifetimeResults, names: tuple[str, str], axes: Axes) -> None:
    # The joint region is wider than the separate intervals, so the window is that of a 99.7% one.
    table = fit.profile(*names, alpha=0.003, points=61 if fit.df_model == 2 else 25)
    side = int(np.sqrt(len(table)))
    x, y, deviance = (table[column].to_numpy().reshape(side, side) for column in (*names, "deviance"))
    shares = np.array([0.5, 0.95, 0.99])
    levels = -2 * np.log1p(-shares)
    lines = axes.contour(x, y, np.minimum(deviance, 1e3), levels, colors=COLOURS[0], linewidths=[0.8, 1.8, 0.8])
    for name, values, which in zip(names, (x, y), "xy", strict=True):
        _parameter_axis(axes, fit, name, values, which)
    axes.clabel(lines, fmt={level: f"{share:.0%}" for level, share in zip(levels, shares, strict=True)}, fontsize=7)
    axes.plot(*fit.params[list(names)], "o", color=INK, markersize=4)
