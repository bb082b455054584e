"""A way of estimating one family, to be applied to any batch of samples."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..distributions.core import quiet
from ..errors import DataError
from ..families import Family
from ..families.parameter import Values
from .estimates import Estimates
from .likelihood import loglike
from .maximise import maximise
from .moments import match_moments
from .observations import Observations

METHODS = {"mle": "Maximum Likelihood", "moments": "Method of Moments", "mps": "Product of Spacings"}
_ALIASES = {"ml": "mle", "mom": "moments", "mme": "moments", "spacings": "mps", "mse": "mps"}


def method_key(method: object) -> str:
    key = str(method).lower()
    if _ALIASES.get(key, key) not in METHODS:
        raise DataError(f"Unknown method {method!r}. Choose from {', '.join(METHODS)}.")
    return _ALIASES.get(key, key)


@dataclass(frozen=True)
class Estimator:
    family: Family
    fixed: Mapping[str, float] = field(default_factory=dict)
    method: str = "mle"

    @property
    def is_slow(self) -> bool:
        """Whether replicates should run in small chunks, so that progress shows and Cancel is heard."""
        return self.family.custom or self.method == "mps" or len(self.family.rugged) > 2

    @quiet
    def fit(self, data: Observations, hint: Values | None = None) -> Estimates:
        if self.method == "mle":
            return maximise(self.family, data, self.fixed, hint=hint)
        if not data.is_plain:
            raise DataError(
                f"method={self.method!r} needs exact values with no truncation or covariates. Use "
                "maximum likelihood (method='mle'), which handles them."
            )
        if self.method == "moments":
            return match_moments(self.family, data, self.fixed)
        found = replace(maximise(self.family, _spacings(data), self.fixed, hint=hint), data=data)
        found.llf = found.evaluate(lambda face, values, rows: loglike(face.family, values, data, rows))[:, 0]
        return found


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
