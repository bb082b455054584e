"""The figure that sets groups side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...comparison import Answer, Comparison
from ...comparison.groups import Groups
from ...distributions.core import quiet
from ...errors import DataError, FitError
from ...models.post_estimation.population import average_covariates
from ...models.post_estimation.requests import in_words
from .canvas import label, legend, log_axis, pen
from .fit_view import axis_name, cdf_within, thinned_steps, within

MOST_CURVES = 7


@quiet
def survival_curves(groups: Groups, axes: Axes, answers: Mapping[str, Answer] | None = None, exog: Any = None) -> None:
    """Each group's fitted survival, over its nonparametric curve where that is for the same thing.

    Given `answers`, they are for the part that those describe, and a fit that they reject is left out.
    """
    at, answers = average_covariates(groups.sample) if exog is None else exog, answers or {}
    attrs: Mapping[Any, Any] = next((found.table.attrs for found in answers.values() if found.basis != "none"), {})
    part, values = attrs.get("between"), groups.sample.values[groups.sample.values > 0]
    low, high = part or (0.0, np.inf)
    logged, top = values.max() > 60 * np.median(values), min(max(values.max() * 1.05, 2 * low), high)
    x = np.geomspace(low or min(values.min(), top / 2), top, 200) if logged else np.linspace(low or top / 500, top, 200)
    for index, (name, result) in enumerate(list(groups.results.items())[:MOST_CURVES]):
        is_fitted = name not in answers or answers[name].basis != "nonparametric"
        try:
            unit = (result.average.leader if isinstance(result, Comparison) else result).unit(at)
            curve = within(unit.curves[1], part)
            if is_fitted:
                axes.plot(x, 1 - cdf_within(unit.population, part, x), label=label(name), **pen(index))
        except (DataError, FitError):
            continue
        if len(curve.times) and (not is_fitted or (curve.start, curve.end) == (low, high)):
            times, after, _ = thinned_steps(curve)
            faint = {"color": pen(index)["color"], "linewidth": 0.7, "alpha": 0.55}
            style: dict[str, Any] = faint if is_fitted else {"label": label(name), **pen(index)}
            style["drawstyle"] = "default" if curve.is_grouped else "steps-post"
            axes.plot(np.r_[x[0], times], 1 - np.r_[0, after], **style)
    what = "Share above" if attrs.get("kind") == "size" else "Survival"
    what += f", of values {in_words(*part)}" if part else ""
    axes.set(xlabel=axis_name(groups.sample), ylabel=what, ylim=(0, 1.02), xlim=(x[0] if logged else low, x[-1]))
    if logged:
        log_axis(axes)
    legend(axes, title=label(groups.sample.group_name), title_fontsize=8)
