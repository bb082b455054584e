"""A family's curves over a grid of parameter values."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...distributions import Distribution
from ...distributions.core import quiet
from ...errors import require_choice
from ...families import Family
from ..properties import CURVES, OTHER_NAMES, Grid, members_of
from .canvas import Canvas, label, legend, panels, pen


@quiet
def plot_curves(
    family: str | Family | Sequence[Distribution],
    params: Grid | None = None,
    curves: Sequence[str] | str = ("pdf", "cdf", "sf", "hazard"),
    x: Any = None,
    **named: Any,
) -> Canvas:
    """A panel for each of `curves`, with a line for each combination of parameters or each distribution given.

    Parameters
    ----------
    family
        A family, or a list of distributions.
    params
        Values, as for `property_table`.
    curves
        Such as "pdf", "hazard" or "lorenz".

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> len(lb.plot_curves("lb_mirra", alpha=[1, 5], theta=2, curves="pdf").axes[0].lines)
    2
    """
    kinds = [OTHER_NAMES.get(kind, kind) for kind in ([curves] if isinstance(curves, str) else curves)]
    for kind in kinds:
        require_choice("curve", kind, CURVES)
    shown: Sequence[Distribution]
    if isinstance(family, (str, Family)):
        shown = members = members_of(family, params, named)
        first = members[0].params
        varying = [name for name in first if len({m.params[name] for m in members}) > 1] or list(first)
        names = [", ".join(f"{name} = {m.params[name]:g}" for name in varying) for m in members]
    else:
        shown, names = family, [d.name for d in family]
    top = max(min(d.ppf(0.995), 5 * d.ppf(0.75)) for d in shown)
    values = np.linspace(top / 400, top, 300) if x is None else np.asarray(x, float)
    canvas, all_axes = panels(len(kinds))
    for kind, axes in zip(kinds, all_axes, strict=True):
        shares = kind in ("lorenz", "bonferroni")
        points = np.linspace(0, 1, 201) if shares else values
        heights = np.array([getattr(d, kind)(points) for d in shown])
        for index, (name, y) in enumerate(zip(names, heights, strict=True)):
            axes.plot(points, y, label=label(name), **pen(index))
        finite = heights[np.isfinite(heights)]
        # A pole at one end would flatten everything else.
        ceiling = min(finite.max(), 4 * np.quantile(finite, 0.9 if kind != "pdf" else 0.99)) if len(finite) else 1.0
        axes.set(
            xlabel="Share of the population" if shares else "x",
            ylabel=CURVES[kind],
            ylim=(0, 1.05 * ceiling or 1.0),
            xlim=(0 if x is None else points.min(), points.max()),
        )
    legend(all_axes[0])
    return canvas
