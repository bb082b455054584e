"""The length-biased, area-biased and weighted forms of any family."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from ..distributions.core import quiet
from ..errors import DataError
from .degeneracies import Limit
from .parameter import HalfOpen, Parameter

if TYPE_CHECKING:
    from .family import Family

PREFIXES: dict[str, float | str] = {"lb_": 1.0, "ab_": 2.0, "weighted_": "estimate"}
_ADJECTIVES = {1.0: "length-biased", 2.0: "area-biased"}


def require_weighable(family: Family) -> None:
    """Raise a DataError if sampling by size can have no meaning for this family."""
    if family.is_cured:
        raise DataError(
            f"{family.name} cannot be fitted to a size-biased or weighted sample, a prevalent cohort or current "
            "durations: those who never fail last for ever, so they would have no finite weight.",
            code="infinite-weight",
            remedy="Use a family with no cured share. For a prevalent cohort, {entry} alone gives a valid fit.",
        )


def size_biased(family: Family, order: float | str) -> Family:
    if isinstance(order, str) and order == "estimate":
        return _weighted(family)
    if not isinstance(order, Real) or not 0 <= float(order) < np.inf:
        raise DataError(
            f"bias must be a number >= 0 (1 for length bias, 2 for area bias) or 'estimate', not {order!r}."
        )
    return _fixed_order(family, float(order)) if order else family


@lru_cache(maxsize=1024)
def _fixed_order(family: Family, order: float) -> Family:
    require_weighable(family)
    prefix = next((prefix for prefix, value in PREFIXES.items() if value == order), None)
    name = prefix + family.name if prefix else f"{family.name}[bias={order!r}]"
    total, parameters = family.order + order, family.parameters
    if family.tail:
        bound, factor = family.tail
        if bound is None and total >= factor:
            raise DataError(
                f"{name} does not exist: under {family.root.name}, E[X^c] is infinite for "
                f"c >= {factor:g}. Use a lower order of bias, or a family with a lighter tail.",
                code="infinite-weight",
            )
        parameters = tuple(_narrowed(p, family, total) for p in parameters)
    adjective = _ADJECTIVES.get(order, f"size-biased (order {order:g})")
    return replace(
        family,
        name=name,
        title=family.title and f"{adjective} {family.title}",
        parameters=parameters,
        order=total,
        population=family,
        limits=_biased_limits(family.limits, order),
    )


def _narrowed(parameter: Parameter, family: Family, order: float) -> Parameter:
    assert family.tail is not None
    bound, factor = family.tail
    if parameter.name == bound and not isinstance(factor, str):
        return replace(parameter, lower=order / factor)
    if parameter.name == family.order_name and bound is None:
        return replace(parameter, upper=factor - order)
    return parameter


def _biased_limits(limits: tuple[Limit, ...], order: float | str) -> tuple[Limit, ...]:
    kept = []
    for limit in limits:
        try:
            biased = size_biased(limit.family, order)
        except DataError:
            continue
        kept.append(replace(limit, family=biased, needs_bias=not (biased.order_name or is_proper(biased))))
    return tuple(kept)


@quiet
def is_proper(family: Family) -> bool:
    """Whether a limiting form, which may start out unnormalisable, is a distribution."""
    if family.custom or family.root.recipe:
        return True
    values = {p.name: np.float64(min(p.lower + 1, p.upper / 2) if p.lower >= 0 else 0) for p in family.parameters}
    return bool(np.isfinite(family.law(values).logpdf(np.float64(1))))


@lru_cache(maxsize=1024)
def _weighted(family: Family) -> Family:
    require_weighable(family)
    if family.order_name:
        raise DataError(f"{family.name} already estimates its order of bias. Leave out bias='estimate'.")
    name = "bias_order" if "c" in family.param_names else "c"
    upper = family.tail[1] - family.order if family.tail and family.tail[0] is None else np.inf
    unbiased = Limit({name: 0.0}, family, needs_bias=not is_proper(family))
    return replace(
        family,
        name=f"weighted_{family.name}",
        title=family.title and f"weighted {family.title}",
        parameters=(HalfOpen(name, upper=upper, closed=True), *family.parameters),
        rugged=(name, *(family.rugged or (n for n in family.param_names if n != family.scale))),
        smooth_given=(),
        order_name=name,
        population=family,
        limits=(unbiased, *_biased_limits(family.limits, "estimate"), *family.weighted_limits),
        redundancy=family.weighted_redundancy or family.redundancy,
    )
