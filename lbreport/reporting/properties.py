"""Tables of a family's properties over a grid of parameter values."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..distributions import Distribution
from ..errors import DataError, suggestion
from ..families import Family, Member, lookup
from ..inference.studies.simulation import parameter_grid

Grid = Mapping[str, Any] | Sequence[Mapping[str, float]]
DEFAULT_PROPERTIES = ("mean", "std", "cv", "skewness", "kurtosis")
CURVES = {
    "pdf": "Density",
    "cdf": "Cumulative probability",
    "sf": "Survival",
    "hazard": "Hazard",
    "cumulative_hazard": "Cumulative hazard",
    "reversed_hazard": "Reversed hazard",
    "odds": "Odds of failure",
    "mills_ratio": "Mills ratio",
    "mean_residual_life": "Mean residual life",
    "lorenz": "Lorenz curve",
    "bonferroni": "Bonferroni curve",
}
_PLAIN = (
    *DEFAULT_PROPERTIES,
    "var",
    "median",
    "mode",
    "dispersion",
    "harmonic_mean",
    "mean_deviation",
    "entropy",
    "gini",
)
_WITH_ARGUMENT = (*CURVES, "moment", "central_moment", "renyi_entropy", "tsallis_entropy", "mgf", "ppf", "isf")
OTHER_NAMES = {
    "sd": "std",
    "variance": "var",
    "survival": "sf",
    "reliability": "sf",
    "quantile": "ppf",
    "density": "pdf",
}


def _evaluator(text: str) -> Callable[[Distribution], float]:
    if text == "median_deviation":
        return lambda d: d.mean_deviation("median")
    match = re.fullmatch(r"\s*(\w+)\s*(?:\(\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*\))?\s*", str(text))
    name = OTHER_NAMES.get(match[1], match[1]) if match else text
    if not match or name not in (_PLAIN if match[2] is None else _WITH_ARGUMENT):
        raise DataError(
            f"Unknown property {text!r}.{suggestion(text, _PLAIN)} Choose from {', '.join(_PLAIN)}, median_deviation; "
            f"or, with a number in brackets such as moment(3), from {', '.join(_WITH_ARGUMENT)}."
        )
    arguments = () if match[2] is None else (float(match[2]),)
    return lambda d: float(getattr(d, name)(*arguments))


def members_of(family: str | Family, params: Grid | None, named: Mapping[str, Any]) -> list[Member]:
    return [lookup(family)(**values) for values in parameter_grid(named if params is None else params)]


def property_table(
    family: str | Family,
    params: Grid | None = None,
    properties: Sequence[str] | Mapping[str, Callable[[Distribution], float]] | str = DEFAULT_PROPERTIES,
    **named: Any,
) -> pd.DataFrame:
    """A row for each combination of parameter values, and a column for each property.

    A property that does not exist for some row, such as the Gini index without a mean, is NaN.

    Parameters
    ----------
    family
        A name or a family.
    params
        Lists of values, which form a grid. They may also be given as keywords.
    properties
        Names such as "gini" or "renyi_entropy(0.7)", or {heading: function of a distribution}.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> lb.property_table("gamma", {"shape": [1, 4], "rate": 2}, "mean")["mean"].round(6).tolist()
    [0.5, 2.0]
    """
    if not isinstance(properties, Mapping):
        properties = {text: _evaluator(text) for text in ([properties] if isinstance(properties, str) else properties)}

    def value(function: Callable[[Distribution], float], member: Member) -> float:
        try:
            return function(member)
        except DataError:
            if member.mean() < np.inf:
                raise
            return np.nan

    members = members_of(family, params, named)
    table = pd.DataFrame([m.params | {name: value(f, m) for name, f in properties.items()} for m in members])
    table.attrs["title"] = f"Properties of the {lookup(family).title} distribution"
    return table
