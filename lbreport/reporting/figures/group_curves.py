"""The figure that sets groups side by side."""

import numpy as np
from matplotlib.axes import Axes

from ...comparison import Comparison
from ...comparison.groups import Groups
from ...errors import DataError, FitError
from ...models.post_estimation.population import average_covariates
from .canvas import label, legend, log_axis, pen
from .fit_view import thinned_steps

MOST_CURVES = 7


def survival_curves(groups: Groups, axes: Axes) -> None:
    """Each group's fitted survival, over its nonparametric curve where that is for the same thing."""
    at = average_covariates(groups.sample)
    values = groups.sample.values[groups.sample.values > 0]
    logged = values.max() > 60 * np.median(values)
    top = values.max()
    x = np.geomspace(values.min(), top, 200) if logged else np.linspace(top / 500, top * 1.05, 200)
    for index, (name, result) in enumerate(list(groups.results.items())[:MOST_CURVES]):
        try:
            unit = (result.average.leader if isinstance(result, Comparison) else result).unit(at)
            fitted, curve = unit.population.sf(x), unit.curves[1]
        except (DataError, FitError):
            continue
        axes.plot(x, fitted, label=label(name), **pen(index))
        if len(curve.times) and not curve.condition:
            times, after, _ = thinned_steps(curve)
            axes.step(
                np.r_[x[0], times],
                1 - np.r_[0, after],
                where="post",
                color=pen(index)["color"],
                linewidth=0.7,
                alpha=0.55,
            )
    axes.set(xlabel=label(groups.sample.name), ylabel="Survival", ylim=(0, 1.02), xlim=(x[0] * logged, x[-1]))
    if logged:
        log_axis(axes)
    legend(axes, title=label(groups.sample.group_name), title_fontsize=8)
