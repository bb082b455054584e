"""Warnings for estimates that lie where the data do not reach; see docs/calibration.md."""

import numpy as np

from ..distributions.core import quiet
from ..distributions.jets import Array
from ..estimation.likelihood import linear_predictor
from ..inference.quantities import Quantity
from ..models.post_estimation.population import Unit
from ..notes import Note, warning
from ..typography import joined, plain_number

#: With fewer values than this beyond a point, the families' tails decide the answer there, and coverage can drop.
_ENOUGH_BEYOND = 4
#: A mean is an extrapolation once this share of the population lies below, or above, the range of the data.
_UNSEEN_BELOW, _UNSEEN_ABOVE = 0.3, 0.1
CONSEQUENCE = "the families' tails decide, and the interval can be wide and still cover less often than stated."


@quiet
def beyond_data(unit: Unit, quantity: Quantity, estimates: Array) -> Array:
    """Which points have too few observed values on one side. `unit` is at the average covariates."""
    if callable(quantity.kind):
        return np.zeros(len(quantity), bool)
    data = unit.observations
    if quantity.kind == "mean":
        if quantity.population and not unit.has_population:
            return np.ones(len(quantity), bool)
        law, x = unit.population if quantity.population else unit.distribution, data.typical.x
        return np.full(len(quantity), law.cdf(x.min()) > _UNSEEN_BELOW or law.sf(x.max()) > _UNSEEN_ABOVE)
    places = estimates if quantity.is_size else quantity.at
    if quantity.exog is not None and unit.row is not None:
        # As for the average unit, whose data these are.
        places = places * np.exp(
            linear_predictor(unit.estimates.single()[1], unit.row - unit.model.origin - quantity.exog)
        )
    (lower, upper), weights = (bound[0] for bound in data.bounds), data.counts
    fewest = np.array([min(weights @ (upper <= place), weights @ (lower >= place)) for place in places])
    if quantity.is_size and not quantity.population:
        fewest = np.minimum(fewest, np.minimum(quantity.at, 1 - quantity.at) * weights.sum())
    return np.asarray(fewest < _ENOUGH_BEYOND)


def reach_notes(quantity: Quantity, far: Array) -> list[Note]:
    if not far.any():
        return []
    points = list(dict.fromkeys(quantity.at[far]))
    if quantity.kind in ("mean", "median"):
        what = f"The {quantity.kind}"
    elif quantity.kind == "quantile":
        what = f"The {joined(f'{100 * p:g}%' for p in points)} {'quantiles' if len(points) > 1 else 'quantile'}"
    else:
        what = f"The {quantity.kind} at {joined(map(plain_number, points)) if len(points) < 6 else 'the ends'}"
    verb = "rest" if quantity.kind == "quantile" and len(points) > 1 else "rests"
    return [warning("beyond-data", f"{what} {verb} on a range with few or no data. There {CONSEQUENCE}")]
