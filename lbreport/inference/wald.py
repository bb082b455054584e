"""Intervals from a standard error."""

from numbers import Real

import numpy as np
from scipy import special

from ..distributions.core import quiet
from ..distributions.jets import Array
from ..errors import DataError
from ..estimation import Estimates


def critical_z(alpha: object) -> float:
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise DataError(f"alpha must lie between 0 and 1, such as 0.05 for a 95% interval, not {alpha!r}.")
    return float(-special.ndtri(float(alpha) / 2))


@quiet
def wald_intervals(estimates: Estimates, errors: Array, alpha: float, logged: bool) -> Array:
    """Shaped (sample, parameter, 2).

    With `logged`, a positive parameter's interval is symmetric in its logarithm, and a proportion's
    in its logit. Unbounded parameters keep the plain interval.
    """
    params = estimates.params[..., None]
    reach = critical_z(alpha) * errors[..., None] * np.array([-1.0, 1.0])
    intervals = params + reach
    for j, p in enumerate(estimates.family.parameters if logged else ()):
        value = params[:, j]
        if np.isfinite(p.lower) and np.isfinite(p.upper):
            share, width = (value - p.lower) / (p.upper - p.lower), p.upper - p.lower
            logit = special.logit(share) + reach[:, j] / (width * share * (1 - share))
            intervals[:, j] = p.lower + width * special.expit(logit)
        elif p.lower >= 0:
            intervals[:, j] = np.maximum(value * np.exp(reach[:, j] / value), p.lower)
    return np.asarray(intervals)
