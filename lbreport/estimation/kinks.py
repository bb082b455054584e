"""Fits with covariates that run towards a limit with a threshold, such as a Pareto.

Such a limit takes no covariates, so it is not fitted as a submodel. Newton's method stops on the way, at a kink in the
likelihood, which can pass for a maximum and has no curvature to give standard errors.
"""

import numpy as np

from .estimates import Estimates

#: Every parameter that runs away is beyond e to this power, or its reciprocal. Where all grow, as they also do for
#: values that lie very close together, they must go twice as far.
_FAR = 6.0


def among_kinks(estimates: Estimates) -> dict[int, dict[str, float]]:
    """The samples whose maximum is on that way, each with the sign in which its runaway parameters move."""
    found: dict[int, dict[str, float]] = {}
    values = estimates.values[0]
    for limit in estimates.unfitted_limits:
        ends = {name: end for name, end in limit.at.items() if not callable(end)}
        if not ends.keys() <= values.keys() - estimates.held.keys():
            continue
        signs, far = {name: 1.0 if end == np.inf else -1.0 for name, end in ends.items()}, estimates.submodel == 0
        distance = _FAR if -1 in signs.values() else 2 * _FAR
        for name, sign in signs.items():
            value, lower = values[name][:, 0], estimates.parameter(name).lower
            far &= sign * (value if lower == -np.inf else np.log(value - lower)) > distance
        found |= {int(row): signs for row in np.flatnonzero(far)}
    return found
