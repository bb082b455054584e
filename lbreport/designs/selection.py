"""How likely a value was to be sampled: equally, as a power of its size, or by a known weight."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from ..distributions import Distribution, Law
from ..distributions.jets import Array, is_constant
from ..distributions.law import Density
from ..distributions.weighted import Weighted
from ..errors import DataError
from ..families import Family
from ..families.degeneracies import Limit
from ..families.parameter import Values
from .weights import NamedWeight, WeightTable, panel_edges, tabulate

if TYPE_CHECKING:
    from .observations import Observations


@dataclass(frozen=True)
class Selection:
    """Every value was equally likely to be sampled. A biased family, such as lb_mirra, still has a population."""

    #: Whether the sample's distribution differs from the population's.
    distorts = False
    #: Whether the family that `sampled` gives is the whole story, so that rescaling the data only rescales it.
    is_closed = True
    is_ambiguous_if_censored = False

    @property
    def known_order(self) -> float:
        return 0.0

    @property
    def option(self) -> Any:
        """What to pass as bias= to get this selection again."""
        return None

    def record(self) -> Any:
        """The same, for a saved file."""
        return self.option

    def describe(self) -> str:
        return ""

    def sampled(self, family: Family) -> Family:
        """The family whose parameters and limits the search works with."""
        return family

    def adopt(self, data: Observations) -> Selection:
        """This selection, made ready for these data."""
        return self

    def weigh(self, law: Law, exactly: bool = False) -> Law:
        """The sample's law, from the law of the `sampled` family."""
        return law

    def weigh_distribution(self, distribution: Distribution) -> Distribution:
        """The same before there are any data, by adaptive quadrature."""
        return distribution

    def log_weight(self, x: Array, order: float) -> Array:
        """`order` is the fitted order of any size bias."""
        return np.asarray(order * np.log(x))

    def population(self, family: Family) -> Family | None:
        """The population's family, if it differs from the sample's."""
        return family.population

    def population_law(self, family: Family, submodel: Limit, values: Values) -> Law | None:
        """The law with the family's outermost size bias taken out; None if that bias is infinite."""
        base = family.population
        if base is None:
            return submodel.family.law(values)
        if family.order_name and not base.order_name:
            if submodel.at.get(family.order_name) == np.inf:
                return None
            return submodel.family.law_with_order(values, submodel.family.order)
        order = submodel.family.total_order(values) - (family.order - base.order)
        return submodel.family.law_with_order(values, 0 if is_constant(order, 0) else order)

    def order_to_population(self, family: Family, submodel: Limit, values: Values) -> Any:
        """The order of that outermost bias."""
        base = family.population
        if base is None:
            return 0.0
        if family.order_name and not base.order_name:
            return values.get(family.order_name, submodel.at.get(family.order_name))
        return family.order - base.order

    def refined(self) -> Selection | None:
        """The same selection with finer numerical integrals, if it has any."""
        return None

    def r_model(self) -> dict[str, Any]:
        """What refit.R needs to know."""
        return {}


@dataclass(frozen=True)
class SizeBias(Selection):
    """In proportion to x^order, where the order may be "estimate"."""

    order: Any

    distorts = True
    is_ambiguous_if_censored = True

    @property
    def known_order(self) -> float:
        return 0.0 if self.order == "estimate" else float(self.order)

    @property
    def option(self) -> Any:
        return self.order

    def describe(self) -> str:
        name = {1: " (length bias)", 2: " (area bias)"}.get(self.order, "")
        return f"with a size bias of {'estimated order' if self.order == 'estimate' else f'order {self.order:g}'}{name}"

    def sampled(self, family: Family) -> Family:
        return family.size_biased(self.order)


@dataclass(frozen=True, eq=False, repr=False)
class KnownWeight(Selection):
    """In proportion to a known function. Once data are adopted, `edges` bound the panels of its integrals."""

    weight: Any
    edges: Array | None = None

    distorts = True
    is_closed = False

    def __repr__(self) -> str:
        return f"<Weight {self.describe()}>"

    @property
    def option(self) -> Any:
        return self

    def record(self) -> Any:
        return {"weight": self.weight.record(), "edges": self.edges}

    def describe(self) -> str:
        return f"in proportion to {getattr(self.weight, 'formula', 'a function of your own')}"

    def adopt(self, data: Observations) -> Selection:
        exact = data.groups["exact"].x[0] if "exact" in data.groups else np.empty(0)
        weight, edges = self.weight, self.edges if self.edges is not None else getattr(self.weight, "edges", None)
        if edges is None:
            table = tabulate(weight, panel_edges(data), exact)
            weight, edges = weight if isinstance(weight, NamedWeight) else table, table.edges
        unseeable = exact[~(weight.log(exact) > WeightTable.ZERO)]
        if len(unseeable):
            raise DataError(
                f"The weight is 0 at {unseeable[0]:g}, yet that value was sampled. Correct the weight or the value."
            )
        return KnownWeight(weight, edges)

    def weigh(self, law: Law, exactly: bool = False) -> Law:
        assert self.edges is not None
        if exactly:
            return Density(lambda x: law.logpdf(x) + self.weight.log(x), (), law.support, normalised=False)
        return Weighted(law, self.weight.log, self.edges)

    def weigh_distribution(self, distribution: Distribution) -> Distribution:
        return distribution.weighted(self.weight if callable(self.weight) else lambda x: np.exp(self.weight.log(x)))

    def log_weight(self, x: Array, order: float) -> Array:
        return np.asarray(self.weight.log(x))

    def population(self, family: Family) -> Family | None:
        return family

    def population_law(self, family: Family, submodel: Limit, values: Values) -> Law | None:
        return submodel.family.law(values)

    def refined(self) -> Selection | None:
        assert self.edges is not None
        return replace(self, edges=np.union1d(self.edges, (self.edges[:-1] + self.edges[1:]) / 2))

    def r_model(self) -> dict[str, Any]:
        return {"selection": self.weight.r_model(), "edges": self.edges}


def select(bias: Any) -> Selection:
    """The selection that the option bias= describes."""
    if isinstance(bias, Selection):
        return bias
    if isinstance(bias, Mapping):
        weight = bias["weight"]
        weight = NamedWeight.parse(weight) if isinstance(weight, str) else WeightTable.from_record(weight)
        return KnownWeight(weight, np.array(bias["edges"], float))
    if callable(bias):
        return KnownWeight(bias)
    if isinstance(bias, str) and bias != "estimate":
        return KnownWeight(NamedWeight.parse(bias))
    if not (bias is None or isinstance(bias, str) or (isinstance(bias, Real) and 0 <= float(bias) < np.inf)):
        raise DataError(
            "bias must be a number >= 0 (1 for length bias, 2 for area bias), 'estimate' or a weight function, "
            f"not {bias!r}."
        )
    return SizeBias(bias) if bias else Selection()
