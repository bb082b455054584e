"""`plot`: one call for every figure of a fit, a comparison or a study."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...comparison import Comparison, Groups
from ...distributions import Distribution
from ...errors import DataError, FitError, require_choice
from ...inference.studies.study import Study
from ...models import LifetimeResults
from . import fit_plots
from .canvas import GREY, PANEL, WIDE_PANEL, Canvas, legend, log_axis, panels, pen
from .fit_view import FitView
from .group_curves import survival_curves
from .margins import fit_margins
from .probability import probability
from .property_curves import plot_curves

STUDY_FIGURES = {
    "bias": "Bias",
    "mse": "MSE",
    "variance": "Variance",
    "coverage": "Coverage",
    "width": "Mean interval width",
    "median_width": "Median interval width",
    "median": "Median",
}
FIT_FIGURES = (*fit_plots.PANELS, "profile", "contour")


def leaders(subject: Comparison | LifetimeResults, top: int) -> dict[str, LifetimeResults]:
    """The best few fits, leaving out any that is the same distribution as a better one."""
    if isinstance(subject, LifetimeResults):
        return {subject.model.declared_family.name: subject}
    chosen = {next(iter(subject.results), ""): subject.best}
    for name, fit in subject.results.items():
        if len(chosen) < top and all(abs(fit.llf - other.llf) > 1e-7 for other in chosen.values()):
            chosen[name] = fit
    return chosen


def featured(comparison: Comparison, top: int) -> dict[str, LifetimeResults]:
    """The families with most weight in the answer; or, if there is no answer, the leaders of the ranking."""
    try:
        return dict(list(comparison.average.fits.items())[:top])
    except FitError:
        return leaders(comparison, top)


def free_parameters(fit: LifetimeResults) -> list[str]:
    return [name for name in fit.family.param_names if name not in fit.model.fixed]


def _are_fits_of_one_sample(subject: Any) -> bool:
    fits = isinstance(subject, list) and bool(subject) and all(isinstance(fit, LifetimeResults) for fit in subject)
    return fits and len({fit.sample.checksum for fit in subject}) == 1


def plot(
    subject: Any,
    kind: str | Sequence[str] | None = None,
    *,
    params: Sequence[str] | None = None,
    top: int = 3,
    alpha: float = 0.05,
    ax: Axes | None = None,
    paper: str | None = None,
) -> Any:
    """A Matplotlib figure with a panel for each `kind`, or one panel drawn on `ax`.

    For a fit, a list of fits of one sample, or the `top` families behind a comparison's answer: density,
    histogram, cdf, qq, pp, probability, survival, hazard, ttt, population, and for the best fit's `params`, profile
    and contour. A comparison's bands are those of its average.
    `paper` is "weibull", "lognormal" or the family's "own", for the probability plot.

    For a study: bias, mse, variance, coverage,
    width, median_width, median. For distributions: the curves of `plot_curves`.

    Parameters
    ----------
    subject
        What to draw.
    kind
        One of the names above, or several.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> len(lb.plot(fit, ["density", "probability"]).axes)
    2
    """
    kinds = [kind] if isinstance(kind, str) else list(kind or ())
    if isinstance(subject, Distribution):
        return plot_curves([subject], curves=kinds or ("pdf", "cdf", "sf", "hazard"))
    if isinstance(subject, Groups):
        if kinds not in ([], ["survival"]):
            raise DataError(
                "The one plot of several groups is 'survival'. For others, take one: lb.plot(groups[name])."
            )
        if ax is None:
            ax = panels(size=WIDE_PANEL)[1][0]
        survival_curves(subject, ax)
        return ax.figure
    if isinstance(subject, Study):
        jobs = [(k, name) for name in params or subject.table["parameter"].unique() for k in kinds or ("bias", "mse")]
    elif isinstance(subject, (Comparison, LifetimeResults)) or _are_fits_of_one_sample(subject):
        # Parameters are those of the ranking's best, which a user can name beforehand.
        best = subject[0] if isinstance(subject, list) else next(iter(leaders(subject, 1).values()))
        names = list(params or free_parameters(best))
        jobs = [
            (k, name) for k in kinds or ("density", "cdf", "qq", "pp") for name in (names if k == "profile" else [""])
        ]
    else:
        raise DataError(
            f"There is no plot of a {type(subject).__name__}. Give a fit, a comparison, a study or a distribution."
        )
    for k, _ in jobs:
        require_choice("plot", k, STUDY_FIGURES if isinstance(subject, Study) else FIT_FIGURES)
    if paper is not None and "probability" not in kinds:
        raise DataError("paper= belongs to the probability plot. Ask for kind='probability'.")
    if not jobs:
        raise DataError("Nothing is estimated, so there is no profile.")
    if ax is not None and len(jobs) > 1:
        raise DataError("One axes holds one panel. Choose one kind and parameter, or leave out ax=.")
    view = cache(lambda: _view(subject, top, alpha, bool({"probability", "survival", "hazard"} & set(kinds))))
    canvas, all_axes = panels(len(jobs)) if ax is None else (ax.figure, [ax])
    for (k, name), axes in zip(jobs, all_axes, strict=True):
        if isinstance(subject, Study):
            study_panel(subject, k, name, axes)
        elif k == "profile":
            fit_plots.profile(best, name, axes, alpha)
        elif k == "contour":
            if len(names) < 2:
                raise DataError("A contour needs two estimated parameters. Use kind='profile'.")
            fit_plots.contour(best, (names[0], names[1]), axes)
        elif k == "probability":
            probability(view(), axes, paper)
        else:
            fit_plots.PANELS[k](view(), axes)
    return canvas


def _view(subject: Any, top: int, alpha: float, has_bands: bool) -> FitView:
    if isinstance(subject, Comparison):
        return FitView(featured(subject, top), alpha, average=subject.average if has_bands else None)
    return FitView({fit.title: fit for fit in (subject if isinstance(subject, list) else [subject])}, alpha)


def study_panel(study: Study, kind: str, parameter: str, axes: Axes) -> None:
    """A figure against the sample size, with bars of two Monte Carlo errors and a line per truth and method."""
    table = study.table[study.table["parameter"] == parameter]
    keys = [str(c) for c in table if (str(c).startswith("true_") or c == "method") and table[c].nunique() > 1]
    groups = list(table.groupby(keys or ["parameter"], sort=False))
    for index, (values, rows) in enumerate(groups):
        name = ", ".join(
            str(v) if k == "method" else f"{k.removeprefix('true_')} = {v:g}"
            for k, v in zip(keys, values, strict=False)
        )
        y = rows[kind].where(np.isfinite(rows[kind]))
        style = {**pen(index), "label": name} if len(groups) <= 7 else {**pen(0), "linewidth": 0.7, "alpha": 0.6}
        bars = 2 * rows[f"{kind}_mcse"].fillna(0)
        axes.errorbar(rows["n"], y, bars, marker="o", markersize=3, elinewidth=0.8, **style)
        if kind in ("mse", "variance") and len(groups) <= 7 and rows["crlb"].notna().any():
            bound = None if index else "Cram\u00e9r-Rao bound"
            axes.plot(rows["n"], rows["crlb"], color=GREY, linewidth=0.8, marker="_", label=bound)
    if kind in ("bias", "coverage"):
        axes.axhline(0 if kind == "bias" else 1 - study.settings["alpha"], color=GREY, linewidth=0.8)
    if np.isinf(table[kind]).any():
        axes.plot([], [], " ", label="Infinite values are not drawn")
    sizes = sorted(table["n"].unique())
    axes.set(
        xlabel="Sample size", ylabel=f"{STUDY_FIGURES[kind]} of {parameter}", xlim=(sizes[0] / 1.3, sizes[-1] * 1.3)
    )
    log_axis(axes)
    axes.set_xticks(sizes[:: -(-len(sizes) // 5)])
    if kind in ("mse", "variance") and axes.dataLim.minposy < np.inf and axes.dataLim.y1 > 20 * axes.dataLim.minposy:
        axes.set_yscale("log")
    if axes.get_legend_handles_labels()[0]:
        legend(axes)


def single_panel(draw: Any, *args: Any, wide: bool = False, **options: Any) -> Canvas:
    """A figure of one panel, drawn by draw(*args, axes). It is finished: its margins are fixed."""
    canvas, (axes,) = panels(size=WIDE_PANEL if wide else PANEL)
    draw(*args, axes, **options)
    fit_margins(canvas, axes)
    return canvas
