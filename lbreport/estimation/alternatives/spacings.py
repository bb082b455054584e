"""Maximum product of spacings."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...designs import Observations
from ...errors import DataError
from ...families import Family
from ..estimates import Estimates
from ..maximise import maximise


def maximise_spacings(family: Family, data: Observations, fixed: Mapping[str, float]) -> Estimates:
    return replace(maximise(family, _spacings(data), fixed), data=data).with_likelihood()


def _spacings(data: Observations) -> Observations:
    """The n + 1 gaps between ordered values as interval-censored rows, whose likelihood is their product.

    A gap of zero width contributes the density instead (Cheng and Amin's rule for ties).
    """
    order = np.argsort(data.lower, axis=1)
    x = np.take_along_axis(data.lower, order, axis=1)
    lower, upper = np.pad(x, ((0, 0), (1, 0))), np.pad(x, ((0, 0), (0, 1)), constant_values=np.inf)
    # A very short gap is the density times a constant, and its probability would be lost to rounding.
    short = np.log(upper / lower) < 1e-5 * np.sqrt(data.typical.log_variance)
    lower, upper = (np.where(short, (lower + upper) / 2, end) for end in (lower, upper))
    if data.weights is None:
        return Observations(lower, upper)
    counts = np.take_along_axis(np.broadcast_to(data.weights, x.shape), order, axis=1)
    if np.any(counts < 1):
        raise DataError(
            "Spacings need each weight to be a count of 1 or more. Use method='mle', or parametric resampling."
        )
    return Observations(
        np.hstack([lower, x]), np.hstack([upper, x]), weights=np.hstack([np.ones(lower.shape), counts - 1])
    )
