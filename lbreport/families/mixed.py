"""The mixed_ prefix: two components of one family."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..distributions import Law, mix
from ..distributions.jets import Num
from ..errors import DataError
from ..typography import joined
from .components import SPREAD_RATIO, Components, Spread
from .degeneracies import Limit, Redundancy
from .family import Family
from .parameter import Parameter, Values

_SPREADS = {
    "lognormal": Spread("sigma", 1.0, 1.0),
    "weibull": Spread("shape", np.pi / np.sqrt(6), -1.0),
    "gamma": Spread("shape", 1.0, -0.5),
    "loglogistic": Spread("shape", np.pi / np.sqrt(3), -1.0),
    "nakagami": Spread("m", 0.5, -0.5),
    "inverse_gamma": Spread("shape", 1.0, -0.5),
    "inverse_gaussian": Spread("lam", 1.0, -0.5),
    "birnbaum_saunders": Spread("lam", 1.0, -0.5),
}


@lru_cache(maxsize=64)
def mixed(base: Family) -> Family:
    spread = _spread(base)
    components = Components(base, spread)
    own = [replace(p, name=f"{p.name}{number}") for number in (1, 2) for p in base.parameters]
    names = ("share", *(p.name for p in own))

    def build(**values: Num) -> Law:
        first, second = components.laws(values)
        return mix((values["share"], first), (1 - values["share"], second))

    def copy_of(parameter: Parameter) -> Callable[[Values], Num]:
        return lambda values: parameter.natural(values[parameter.name])

    copies = {f"{p.name}{number}": copy_of(p) for number in (1, 2) for p in base.parameters}
    bound = f"; a fit keeps their spreads within a factor of {SPREAD_RATIO:g}" if spread else ""
    return Family(
        f"mixed_{base.name}",
        (Parameter("share", upper=1.0, closed=True), *own),
        build,
        scale=f"{base.scale}1",
        rugged=("share",),
        limits=(Limit({"share": 1.0, **copies}, replace(base, limits=()) if base.limits else base),),
        tail=base.tail if base.tail and base.tail[0] is None else None,
        weighted_redundancy=base.weighted_redundancy
        and Redundancy(("c", *names), {"c": 0.0}, lambda _: "the distribution as sampled"),
        title=f"mixed {base.title}",
        formula=r"\text{share} \cdot g_1(x) + (1 - \text{share}) \, g_2(x)",
        source="a mixture of two components",
        special_cases=f"{base.name} at share = 1. The first component is the smaller{bound}",
        has_undeclared_limits=True,
        recipe=("mixed_", base),
        components=components,
    )


def _spread(base: Family) -> Spread | None:
    """Raises a DataError unless the base can be mixed."""
    if base.population is not None:
        raise DataError(
            f"mixed_{base.name} is not offered, because a size bias acts on the whole population. "
            f"Put its prefix first, as in lb_mixed_{base.root.name}."
        )
    is_declared = not base.custom and base.recipe is None
    if is_declared and base.name in _SPREADS:
        return _SPREADS[base.name]
    if is_declared and base.param_names == (base.scale,) and not base.depends_on_unit:
        return None
    raise DataError(
        f"mixed_{base.name} is not offered: a component needs a free scale and at most one shape, which sets its "
        f"spread. Those with a shape are {joined(_SPREADS)}; exponential and rayleigh have none."
    )
