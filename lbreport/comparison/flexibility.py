"""Whether a family with further parameters could earn any weight, so that the others need not wait for its fit."""

from collections.abc import Mapping

import numpy as np

from ..models import LifetimeResults

#: The fewest ended values from which each can be told from a family with one shape.
_FEWEST = {"any tail": 20, "threshold": 15, "two groups": 40, "cure": 10}


def could_pay(feature: str, fits: Mapping[str, LifetimeResults]) -> bool:
    if not fits:
        return False
    model = next(iter(fits.values())).model
    data = model.observations
    if model.sample.n_ended < _FEWEST[feature]:
        return False
    if feature == "threshold":
        # Nothing ends early, and no limit explains that.
        first, middle = data.bounds[1].min(), data.typical.mean_log[0, 0]
        is_clear = data.exog is None and not (data.is_truncated or data.design.starts_at_zero)
        return bool(is_clear and first > 0.25 * np.exp(middle))
    if feature == "cure":
        return (
            model.sample.n_ended < model.sample.nobs and not model.sampling.distorts and data.right_truncation is None
        )
    return True
