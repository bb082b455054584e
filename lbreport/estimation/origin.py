"""Parameters at covariates of zero, when the fit was made nearer the data.

A calendar year puts zero thousands of standard deviations away, where a scale can be e^400 or beyond any double.
"""

import numpy as np

from ..data.sample import column_scales
from ..designs.observations import coefficient
from ..distributions.jets import Array, Num
from ..families import Family, Parameter
from ..families.parameter import Values

#: A covariate whose mean is more standard deviations from zero than this is measured from its mean instead.
_FAR = 20.0


def covariate_origin(exog: Array, weights: Array | None) -> Array | None:
    """Where to measure each covariate from; None if zero will do for all."""
    means, spreads = column_scales(exog, weights)
    far = np.abs(means) > _FAR * spreads
    return np.where(far, means, 0.0) if far.any() else None


def log_stretch_to_zero(values: Values, origin: Array) -> Num:
    return -sum(values[coefficient(j)] * place for j, place in enumerate(origin))


def is_additive(parameter: Parameter) -> bool:
    """Whether a change of unit adds to the parameter's internal value, rather than multiplying it."""
    return parameter.logged or parameter.lower == -np.inf


def rescaled_logs(family: Family, values: Values, log_factor: Num) -> dict[str, Num]:
    """For each parameter that follows the unit, its log (or itself, if it may be negative) after a change of unit."""
    moved = {}
    for p in (p for p in family.parameters if p.unit):
        power = p.unit(values, log_factor) if callable(p.unit) else p.unit
        moved[p.name] = (values[p.name] if is_additive(p) else np.log(values[p.name])) + power * log_factor
    return moved


def rescaled(family: Family, values: Values, log_factor: Num) -> dict[str, Num]:
    """The values for which every lifetime is exp(log_factor) times as long."""
    logs = rescaled_logs(family, values, log_factor)
    return {**values, **{k: v if is_additive(family.parameter(k)) else np.exp(v) for k, v in logs.items()}}


def at_zero(family: Family, values: Values, origin: Array | None) -> Values:
    return values if origin is None else rescaled(family, values, log_stretch_to_zero(values, origin))
