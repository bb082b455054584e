"""How two families relate, found by experiment so that it holds for users' own families too.

A family lies inside another if the other can fit ideal samples from it exactly.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Literal

import numpy as np

from ..designs import Observations
from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import value_of
from ..errors import DataError
from ..estimation import Estimates, maximise
from ..estimation.covariance import ideal_sample
from ..estimation.maximise import prepare
from ..estimation.search.numerical_checks import is_regular
from ..estimation.surface import Surface, held_on
from ..families import Family

#: Not inside; inside, away from the edges; on an edge with a finite, regular information; on another edge.
Position = Literal["outside", "interior", "regular edge", "irregular edge"]
Fixed = tuple[tuple[str, float], ...]

_PROBES = ((0.9, 0.3, -0.4), (-0.35, -0.5, 0.6), (2.1, 1.1, 0.2))
_UNIT_SAMPLE = Observations(np.array([[0.5, 2.0]]))


def dimension(family: Family, fixed: Mapping[str, float]) -> int:
    """How many parameters the data can determine."""
    held = prepare(family, _UNIT_SAMPLE, fixed, {})[1]
    return len(set(family.param_names) - set(held))


@quiet
def _members(family: Family, fixed: Mapping[str, float], level: float) -> list[Law]:
    submodels, held, _ = prepare(family, _UNIT_SAMPLE, fixed, {})
    surface = Surface(
        submodels[0].family, Observations(_UNIT_SAMPLE.lower * np.exp(level)), held_on(submodels[0], family, held)
    )
    laws = []
    for probe in _PROBES if surface.free else _PROBES[:1]:
        values = surface.at(np.resize(probe, (1, len(surface.free))), np.zeros(1, int))
        law = surface.family.law({name: np.ravel(value_of(value))[0] for name, value in values.items()})
        if np.isfinite(law.logpdf(law.support[0] + np.exp(law.log_centre))):
            laws.append(law)
    return laws


@lru_cache(maxsize=512)
@quiet
def position(inner: Family, inner_fixed: Fixed, outer: Family, outer_fixed: Fixed, level: float = 0.0) -> Position:
    """Where `inner` lies in `outer`. `level` is the log of the data's scale, which fixed values may carry."""
    declared = _declared_position(inner, inner_fixed, outer, outer_fixed, level)
    if declared is not None:
        return declared
    found: set[Position] = set()
    for law in _members(inner, dict(inner_fixed), level):
        ideal = ideal_sample(law, 1000.0)
        assert ideal.weights is not None
        fit = maximise(outer, ideal, dict(outer_fixed))
        if fit.failed[0]:
            return "outside"
        central = ideal.lower[ideal.weights > 1e-3]
        if not np.abs(fit.law().logpdf(central) - law.logpdf(central)).max() < 2e-4:
            return "outside"
        found.add(_kind_of_place(fit))
    worst_first: tuple[Position, ...] = ("irregular edge", "regular edge", "interior")
    return next((kind for kind in worst_first if kind in found), "outside")


def _declared_position(
    inner: Family, inner_fixed: Fixed, outer: Family, outer_fixed: Fixed, level: float
) -> Position | None:
    """What ideal samples cannot show: they hold no cured share, and one component is a whole ridge of mixtures."""
    if outer.components and not (inner.components or outer_fixed):
        base = outer.components.base.size_biased(outer.order)
        return None if position(inner, inner_fixed, base, (), level) == "outside" else "irregular edge"
    if not outer.is_cured:
        return None
    (inner_base, inner_rest, inner_share), (base, rest, share) = (
        _failing(inner, inner_fixed),
        _failing(outer, outer_fixed),
    )
    if share is not None and share != inner_share:
        return "outside"
    place = position(inner_base, inner_rest, base, rest, level)
    if share is None and inner_share == 0 and place != "outside":
        return "regular edge" if place == "interior" else "irregular edge"
    return place


def _failing(family: Family, fixed: Fixed) -> tuple[Family, Fixed, float | None]:
    """The family of those who fail, what is held in it, and the cured share unless that is free."""
    if not (family.is_cured and family.recipe):
        return family, fixed, 0.0
    rest = dict(fixed)
    share = rest.pop(family.param_names[-1], None)
    return family.recipe[1], tuple(rest.items()), share


def _kind_of_place(fit: Estimates) -> Position:
    submodel = fit.single()[0]
    if not fit.is_edge(submodel) and not fit.diagnoses:
        return "interior"
    moving = [name for name in submodel.at if name not in fit.held]
    # The least of two Weibulls is a Weibull, so transmuted_weibull holds it both on an edge and inside.
    if len(moving) != 1 or fit.diagnoses or fit.family.root.recipe is not None:
        return "irregular edge"
    try:
        information = fit.family(*fit.params[0]).fisher_information()
    except DataError:
        return "irregular edge"
    free = [name for name in fit.family.param_names if name not in fit.held]
    return "regular edge" if is_regular(information.loc[free, free].to_numpy()) else "irregular edge"


def same_model(a: Family, b: Family) -> bool:
    """Whether two families hold exactly the same distributions."""
    return dimension(a, {}) == dimension(b, {}) and "outside" not in (position(a, (), b, ()), position(b, (), a, ()))


def contains(outer: Family, inner: Family) -> bool:
    """Whether `inner` is a part of `outer` with as many parameters, as gammas of shape 2 or more are of all gammas."""
    return dimension(outer, {}) == dimension(inner, {}) and position(inner, (), outer, ()) != "outside"
