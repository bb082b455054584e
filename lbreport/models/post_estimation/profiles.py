"""Profile likelihoods over a grid, for curves and contours."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...inference.profiles.links import link_for
from ...inference.profiles.parameters import Profiler
from ...inference.profiles.region import Region
from .uncertainty import Uncertainty


def _window(region: Region, key: str, level: float, points: int) -> Array:
    """Positions on the scale of a parameter's link that show its interval with a margin."""
    estimates, ends = region.estimates, region.positions(key, level)
    best = link_for(estimates, key).position(estimates.params[0, estimates.names.index(key)])
    anchors = [place for place in (*ends, best) if np.isfinite(place)] or [float(region.profiler.origin(key)[0, 0])]
    margin = 0.25 * (max(anchors) - min(anchors)) if np.isfinite(ends).all() else 1.0
    below, above = np.where(np.isfinite(ends), margin, 5)
    return np.linspace(min(anchors) - below, max(anchors) + above, points)


@quiet
def profile_table(
    fit: Uncertainty, keys: Mapping[str, str], names: Sequence[str], alpha: float, points: int
) -> pd.DataFrame:
    """`keys` gives each parameter's name among the estimates."""
    if len(set(names)) != len(names) or len(names) not in (1, 2):
        raise DataError("Name one parameter for a profile curve, or two for a contour.")
    region = fit.region
    estimates, free = region.estimates, [name for name, key in keys.items() if key not in region.estimator.fixed]
    if fit.are_shares or (len(names) == 2 and estimates.data.plan is not None):
        raise DataError("Under a sampling plan or with shares, the likelihood's contours are no confidence regions.")
    for name in names:
        if name not in free:
            raise DataError(f"{name!r} is not an estimated parameter. Choose from {', '.join(free)}.")
        if region.is_far(keys[name]):
            raise DataError(
                f"{name} describes covariates of zero, which lie too far from the data for a curve. "
                "Use conf_int(method='profile'), or subtract a typical value from the covariates."
            )
    axes = np.meshgrid(
        *(_window(region, keys[name], fit.cutoff(keys[name], alpha), points) for name in names), indexing="ij"
    )
    held = {keys[name]: axis.ravel() for name, axis in zip(names, axes, strict=True)}
    deviance = Profiler(region.estimator, estimates).fits(held, np.zeros(axes[0].size, int))[0]
    table = pd.DataFrame({name: link_for(estimates, keys[name]).natural(held[keys[name]]) for name in names})
    table["llf"], table["deviance"] = estimates.llf[0] - deviance / 2, deviance
    table.attrs["cutoff"] = fit.cutoff(keys[names[0]], alpha) if len(names) == 1 else float(-2 * np.log(alpha))
    return table
