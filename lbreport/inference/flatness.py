"""Whether a family's shape can vary only between narrow bounds, found by experiment so that users' families count."""

from functools import lru_cache

import numpy as np

from ..distributions.core import quiet
from ..errors import DataError
from ..families import Family
from ..families.validation import trial_points

#: A mixture of fixed shapes moves its spread by less than this factor, while a true shape parameter moves it freely.
_NARROW = 6.0
#: Below this, the spread has not moved at all, and the parameter is a scale.
_UNMOVED = 1.01


@lru_cache(maxsize=256)
@quiet
def has_bounded_shape(family: Family, held: tuple[str, ...]) -> bool:
    """Whether the family has a free shape, yet no parameter can take the spread of log X far.

    That marks a mixing weight, which a sample says little about and whose estimate often sits on an edge.
    """
    if len(family.parameters) - len(held) < 2 or family.redundancy or family.has_threshold:
        return False
    start, spreads = dict(zip(family.param_names, trial_points(family.parameters)[0], strict=True)), []
    for p in (p for p in family.parameters if p.name not in held):
        for factor in (1e-4, 1e-2, 1.0, 1e2, 1e4):
            distance = (start[p.name] - p.lower) * factor if p.lower > -np.inf else np.log(factor)
            try:
                low, high = family(**{**start, p.name: (p.lower if p.lower > -np.inf else 0) + distance}).ppf(
                    [0.25, 0.75]
                )
            except DataError:
                continue
            spreads.append(np.log(high / low))
    found = np.array(spreads)[np.isfinite(spreads)]
    return bool(len(found) and _UNMOVED < found.max() / found.min() < _NARROW)
