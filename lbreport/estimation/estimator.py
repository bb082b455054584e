"""The registry of estimators, and a way of estimating one family that applies to any batch of samples."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from ..designs import Observations
from ..distributions.core import quiet
from ..errors import DataError
from ..families import Family
from ..families.parameter import Values
from .alternatives import distances
from .alternatives.bias_correction import correct_bias
from .alternatives.moments import match_moments
from .alternatives.spacings import maximise_spacings
from .estimates import Estimates
from .maximise import maximise


@dataclass(frozen=True)
class Method:
    """
    phrase: its name within a sentence.
    criterion: what it maximises, for messages.
    is_general: whether it takes every design. The others need exact values with no truncation or covariates.
    is_slow: whether its replicates should run in small chunks.
    """

    title: str
    phrase: str
    estimate: Callable[[Family, Observations, Mapping[str, float]], Estimates]
    criterion: str
    aliases: tuple[str, ...] = ()
    is_general: bool = False
    is_slow: bool = False


def _nearest(title: str, phrase: str, misfit: distances.Misfit, *aliases: str) -> Method:
    return Method(title, phrase, partial(distances.minimise, misfit), "closeness of fit", aliases, is_slow=True)


METHODS = {
    "mle": Method("Maximum Likelihood", "maximum likelihood", maximise, "likelihood", ("ml",), is_general=True),
    "moments": Method("Method of Moments", "method of moments", match_moments, "", ("mom", "mme")),
    "mps": Method(
        "Product of Spacings",
        "maximum product of spacings",
        maximise_spacings,
        "product of spacings",
        ("spacings", "mse"),
        is_slow=True,
    ),
    "ls": _nearest("Least Squares", "least squares", distances.least_squares, "lse", "ols"),
    "wls": _nearest("Weighted Least Squares", "weighted least squares", distances.weighted_least_squares, "wlse"),
    "percentile": _nearest("Percentiles", "percentiles", distances.percentile, "pce"),
    "cvm": _nearest("Cramer-von Mises", "minimum Cramer-von Mises distance", distances.cramer_von_mises, "cvme", "cme"),
    "ad": _nearest("Anderson-Darling", "minimum Anderson-Darling distance", distances.anderson_darling, "ade"),
    "cox-snell": Method(
        "Bias-Corrected ML",
        "bias-corrected maximum likelihood",
        correct_bias,
        "likelihood",
        ("coxsnell",),
        is_slow=True,
    ),
}


def method_key(method: object) -> str:
    name = str(method).lower().replace("_", "-")
    key = next((key for key, entry in METHODS.items() if name in (key, *entry.aliases)), None)
    if key is None:
        raise DataError(f"Unknown method {method!r}. Choose from {', '.join(METHODS)}.")
    return key


@dataclass(frozen=True)
class Estimator:
    family: Family
    fixed: Mapping[str, float] = field(default_factory=dict)
    method: str = "mle"

    @property
    def is_slow(self) -> bool:
        """Whether replicates should run in small chunks, so that progress shows and Cancel is heard."""
        return (
            self.family.custom
            or self.family.root.recipe is not None
            or METHODS[self.method].is_slow
            or len(self.family.rugged) > 2
        )

    @quiet
    def fit(self, data: Observations, hint: Values | None = None) -> Estimates:
        """`hint` is a further start for maximum likelihood."""
        method = METHODS[method_key(self.method)]
        if not (method.is_general or data.is_plain):
            raise DataError(
                f"method={self.method!r} needs exact values with no truncation, covariates, weight function, start "
                "windows or current durations. Use maximum likelihood (method='mle'), which handles them."
            )
        if data.plan is not None and self.method == "cox-snell":
            raise DataError("The Cox-Snell correction is for independent rows.", remedy="Use {method:mle}.")
        if hint is not None and self.method == "mle":
            return maximise(self.family, data, self.fixed, hint=hint)
        return method.estimate(self.family, data, self.fixed)
