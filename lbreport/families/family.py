"""A family of distributions, as one record."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Num, is_constant, value_of
from ..errors import DataError
from .bias import size_biased
from .components import Components
from .degeneracies import Limit, Redundancy
from .member import Member
from .parameter import Parameter, Values


@dataclass(frozen=True, eq=False, repr=False)
class Family:
    """Call it with parameter values to get a distribution.

    Attributes
    ----------
    build
        Parameter values by name, possibly arrays or Jets, to the law before any size bias.
    scale
        The parameter that the search moves to put the distribution where the data are.
    rugged
        The parameters along which the likelihood can have several local maxima.
    smooth_given
        Parameters whose holding leaves the likelihood a single peak.
    tail
        (name, factor), if E[X^c] is finite only for c < factor * that parameter (or < factor). The factor is a
        number, or another parameter's name.
    depends_on_unit
        A change of unit may lead out of the family, as it has no free scale.
    has_undeclared_limits
        It may tend to distributions that `limits` does not list.
    recipe
        The prefix and the base, if a generator made it.
    components
        Those of a `mixed_` family.
    order, order_name
        The fixed part of the size bias, and the parameter that adds to it.
    weighted_limits, weighted_redundancy
        What an estimated order of bias adds to the family.

    Examples
    --------
    >>> lb.family("gamma").size_biased(2)
    <Family ab_gamma(shape, rate)>
    """

    name: str
    parameters: tuple[Parameter, ...]
    build: Callable[..., Law]
    scale: str | None = None
    rugged: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()
    tail: tuple[str | None, Any] | None = None
    redundancy: Redundancy | None = None
    weighted_limits: tuple[Limit, ...] = ()
    weighted_redundancy: Redundancy | None = None
    order: float = 0.0
    order_name: str | None = None
    population: Family | None = None
    title: str = ""
    formula: str = ""
    source: str = ""
    special_cases: str = ""
    custom: bool = False
    r_density: str | None = None
    start: Callable[..., Mapping[str, float]] | None = field(default=None)
    smooth_given: tuple[str, ...] = ()
    depends_on_unit: bool = False
    has_undeclared_limits: bool = False
    recipe: tuple[str, Family] | None = None
    components: Components | None = None

    @cached_property
    def param_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    def parameter(self, name: str) -> Parameter:
        if name not in self.param_names:
            known = ", ".join(self.param_names)
            raise DataError(f"{self.name} has no parameter {name!r}. Its parameters are {known}.")
        return self.parameters[self.param_names.index(name)]

    @property
    def root(self) -> Family:
        """The family with every size bias taken out."""
        return self if self.population is None else self.population.root

    @property
    def origin(self) -> Family:
        """The family with every prefix taken off."""
        return self.root.recipe[1].origin if self.root.recipe else self.root

    @property
    def is_cured(self) -> bool:
        """Whether its last parameter is a share that never fails."""
        return self.recipe is not None and self.recipe[0] == "cured_"

    @property
    def has_threshold(self) -> bool:
        """Whether a parameter's estimate is an extreme value, at which the support starts or ends."""
        return any(p.threshold for p in self.parameters)

    @property
    def has_moving_support(self) -> bool:
        """Whether the support depends on a parameter: a threshold or a shift."""
        return any(p.threshold or p.is_shift for p in self.parameters)

    @cached_property
    def threshold_limits(self) -> list[Limit]:
        return [limit for limit in self.edges() if limit.family.has_threshold]

    @property
    def ranges(self) -> str:
        texts = [parameter.range_text for parameter in self.parameters]
        if self.has_joint_bound:
            texts.append(self._tail_text)
        return ", ".join(texts)

    @property
    def has_joint_bound(self) -> bool:
        """Whether a finite E[X^c] ties the range of one parameter to the value of another."""
        if not self.tail or not self.tail[0]:
            return False
        return bool(self.order_name or (self.order and isinstance(self.tail[1], str)))

    @property
    def _tail_text(self) -> str:
        assert self.tail is not None
        name, factor = self.tail
        order = " + ".join([self.order_name] if self.order_name else []) or f"{self.order:g}"
        order += f" + {self.order:g}" if self.order_name and self.order else ""
        times = f"{factor} " if isinstance(factor, str) else "" if factor == 1 else f"{factor:g} "
        return f"{order} < {times}{name}"

    @property
    def tail_names(self) -> tuple[str, ...]:
        return tuple(part for part in self.tail or () if isinstance(part, str))

    def moment_bound(self, values: Values) -> Num:
        """The order at which the root family's moments become infinite."""
        if self.tail is None:
            return np.inf
        name, factor = self.tail
        return (values[factor] if isinstance(factor, str) else factor) * (values[name] if name else 1.0)

    def total_order(self, values: Values) -> Num:
        return self.order + values[self.order_name] if self.order_name else self.order

    def law_with_order(self, values: Values, order: Num) -> Law:
        """The root family's law at these values, size-biased to `order`."""
        base = self.build(**{name: values[name] for name in self.param_names if name != self.order_name})
        return base if is_constant(order, 0) else base.tilt(order)

    def law(self, values: Values) -> Law:
        return self.law_with_order(values, self.total_order(values))

    @quiet
    def internal(self, params: Mapping[str, Num]) -> dict[str, Num]:
        return {name: self.parameter(name).internal(value) for name, value in params.items()}

    def edges(self) -> list[Limit]:
        """Every limit, including limits of limits, the simplest description of each first."""
        found: dict[Any, Limit] = {}
        queue = list(self.limits)
        while queue:
            limit = queue.pop(0)
            key = frozenset(limit.at.items()), limit.family.param_names
            if not limit.needs_bias and key not in found:
                found[key] = limit
                queue += [replace(inner, at={**limit.at, **inner.at}) for inner in limit.family.limits]
        return list(found.values())

    def check(self, params: Mapping[str, object]) -> dict[str, float]:
        """Some or all parameter values as floats, if they are in range or at a limit."""
        checked: dict[str, float] = {}
        for name, value in params.items():
            parameter = self.parameter(name)
            number = np.asarray(value)[()]
            if not isinstance(number, Real):
                raise DataError(f"{name} must be a single number, not {value!r}.")
            checked[name] = float(number)
            if not parameter.contains(checked[name]) and not self.limit_at({name: checked[name]}):
                why = ", or E[X^c] diverges" if self.tail and self.tail[0] == name and self.order else ""
                raise DataError(f"{self.name} needs {parameter.range_text}{why}, but got {checked[name]:g}.")
        tied = {*self.tail_names, *filter(None, [self.order_name])}
        if (
            self.has_joint_bound
            and tied <= set(checked)
            and value_of(self.total_order(checked)) >= value_of(self.moment_bound(checked))
        ):
            raise DataError(f"{self.name} needs {self._tail_text}, or E[X^c] diverges.")
        return checked

    def limit_at(self, outside: Mapping[str, float]) -> Limit | None:
        """The limit that these values alone lead to, if the other parameters still describe it."""
        for limit in self.edges():
            if limit.at == outside and set(limit.family.param_names) <= set(self.param_names):
                return limit
        return None

    @quiet
    def __call__(self, *args: float, **kwargs: float) -> Member:
        given = dict(zip(self.param_names, args, strict=False))
        params = self.check({**given, **kwargs})
        if len(args) + len(kwargs) != len(self.param_names) or len(params) != len(self.param_names):
            raise DataError(f"{self.name} takes one value each for {', '.join(self.param_names)}.")
        params = {name: params[name] for name in self.param_names}
        outside = {k: v for k, v in params.items() if not self.parameter(k).contains(v)}
        limit = self.limit_at(outside) if outside else None
        if outside and limit is None:
            raise DataError(f"{self.name} has no distribution at {outside}. Its range is {self.ranges}.")
        face = limit.family if limit else self
        law = face.law(face.internal({name: np.float64(params[name]) for name in face.param_names}))
        if (self.custom or self.has_undeclared_limits) and np.isnan(law.logpdf(np.exp(law.log_centre))):
            cause = "E[X^c] diverges" if self.population else "the density is not defined"
            raise DataError(f"{self.name} has no distribution at {params}: {cause} there.")
        return Member(self, params, law)

    def size_biased(self, order: float | str = 1.0) -> Family:
        """The family weighted by x^order. With "estimate", the order becomes its first parameter."""
        return size_biased(self, order)

    def __repr__(self) -> str:
        return f"<Family {self.name}({', '.join(self.param_names)})>"
