"""Fitted distributions drawn against the data, and likelihoods drawn against their parameters."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...inference.profiles.links import link_for
from ...models import LifetimeResults
from ...typography import percent
from .canvas import COLOURS, GREY, INK, PALE, label, legend, log_axis, pen
from .fit_view import FitView, thinned_steps
from .probability import probability


def bin_count(values: int) -> int:
    return int(np.clip(1.6 * np.sqrt(values), 5, 40))


def density(view: FitView, axes: Axes) -> None:
    times = view.times
    count = bin_count(len(times))
    low, high = times[0] * (1 - 1e-9), times[-1] * (1 + 1e-9)
    edges = np.geomspace(low, high, count + 1) if view.logged else np.linspace(low, high, count + 1)
    if (classes := view.curve.classes) is not None:
        ends = classes[:: -max(1, len(classes) // 16 + 1), 1][::-1]
        edges = np.r_[max(classes[0, 0], view.limits[0] if view.logged else 0.0) * (1 - 1e-9), ends * (1 + 1e-9)]
    elif len(times) == 1:
        edges = times[0] * np.array([0.9, 1.1])
    widths = np.diff(np.log(edges) if view.logged else edges)
    heights = np.histogram(times, edges, weights=view.curve.masses)[0] / widths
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


def cdf(view: FitView, axes: Axes) -> None:
    view.draw_empirical(axes, survival=False)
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
    view.draw_empirical(axes, survival=True)
    if not view.curve.condition:
        view.draw_band(axes, "survival")
    else:
        axes.plot(view.grid(), 1 - view.cdf(view.best, view.grid()), label=view.best.title, **pen(0))
    view.finish(axes, f"Survival, of values {view.curve.condition}" if view.curve.condition else "Survival")


def hazard(view: FitView, axes: Axes) -> None:
    x, tallest = view.grid(), 0.0
    for index, (name, fit) in enumerate(view.fits.items()):
        y = fit.unit().distribution.hazard(x)
        if view.is_averaged or index:
            axes.plot(x, y, label=name, **{**pen(index), "linewidth": 1.1})
        tallest = max(tallest, np.nanmax(y[10:][np.isfinite(y[10:])], initial=0.0))
    # Each family keeps the colour that it has in the other plots.
    view.draw_band(axes, "hazard", INK if view.is_averaged else COLOURS[0])
    axes.set_ylim(0, min(axes.get_ylim()[1], 1.7 * tallest or np.inf))
    view.finish(axes, "Hazard")


def ttt(view: FitView, axes: Axes) -> None:
    """The area under the survival curve up to each quantile, as a share of that up to the last value."""
    after = np.cumsum(view.curve.masses)
    area = np.cumsum(np.diff(np.r_[view.start, view.times]) * (1 - np.r_[0.0, after[:-1]]))
    kept = np.searchsorted(view.times, view.steps()[0])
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
    view.finish(axes, "Cumulative probability")
    axes.set_xlim(left=x[0] if view.logged else 0)


PANELS: dict[str, Callable[[FitView, Axes], None]] = {
    function.__name__: quiet(function)
    for function in (density, cdf, qq, pp, probability, survival, hazard, ttt, population)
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
