"""The sampling plan: which rows were drawn together, from which stratum, and with what chance."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from ..distributions.jets import Array
from ..errors import DataError
from ..typography import counted, joined


@dataclass(frozen=True, eq=False)
class SamplingPlan:
    """Units were drawn independently within strata. A unit is a cluster, or else a row.

    Attributes
    ----------
    unit
        Of each row. A unit may have no rows, as an empty plot has none: it counts, with a total of zero.
    stratum, repeats
        Of each unit. A row with a count stands for that many units.
    weights
        Of each row, in any scale; None if they are equal.
    sizes, order
        The column that rows were picked by; and, once `bias=` has turned it into weights, its power.
    columns
        The name of the column in each role that was given.
    """

    unit: Array
    stratum: Array
    repeats: Array
    weights: Array | None = None
    sizes: Array | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    order: float | None = None

    @classmethod
    def of(cls, given: Mapping[str, Array], names: Mapping[str, str], kept: Array) -> Self:
        """`given` has a number for each row of the file, NaN where it is missing, and `kept` marks those in use."""
        strata = given.get("strata", np.zeros(len(kept)))
        if "cluster" in given:
            # A cluster's label need be unique only within its stratum.
            known = ~np.isnan(given["cluster"] + strata)
            pairs, codes = np.unique(np.column_stack([strata, given["cluster"]])[known], axis=0, return_inverse=True)
            unit, strata, repeats = codes.ravel()[kept[known]], pairs[:, 0], np.ones(len(pairs))
        else:
            unit, strata = np.arange(kept.sum()), strata[kept]
            repeats = given["weights"][kept] if "weights" in given else np.ones(len(unit))
        weights, sizes = (given[role][kept] if role in given else None for role in ("sampling_weights", "bias_by"))
        plan = cls(unit, pd.factorize(strata)[0], repeats, weights, sizes, names)
        if "cluster" in given and len(np.unique(unit)) < 2:
            raise DataError(
                "All the values are in one cluster, so nothing shows how much clusters differ.",
                code="one-cluster",
                remedy="Leave out {cluster} to describe that cluster alone.",
            )
        return plan

    def take(self, rows: Array) -> Self:
        """Some rows, as a part of the population: every unit still counts."""
        weights, sizes = (None if array is None else array[rows] for array in (self.weights, self.sizes))
        return replace(self, unit=self.unit[rows], weights=weights, sizes=sizes)

    @property
    def is_clustered(self) -> bool:
        return "cluster" in self.columns

    @cached_property
    def _sizes(self) -> Array:
        """Of each unit's stratum."""
        return np.asarray(np.bincount(self.stratum, self.repeats)[self.stratum])

    @cached_property
    def _occupied(self) -> Array:
        """How many units with rows each stratum has."""
        return np.bincount(self.stratum, self.repeats * (np.bincount(self.unit, minlength=len(self.stratum)) > 0))

    @property
    def n_units(self) -> int:
        return round(self.repeats.sum())

    @property
    def n_empty(self) -> int:
        return self.n_units - round(self._occupied.sum())

    @property
    def n_lonely(self) -> int:
        """How many strata have a single unit."""
        return int(np.sum(self._sizes <= 1))

    @property
    def df(self) -> int:
        """Units with rows, less strata. A stratum with one such unit counts for one."""
        return round(np.maximum(self._occupied[self._occupied > 0] - 1, 1).sum())

    def effective_df(self, weights: Array) -> float:
        """Fewer, by Satterthwaite's rule, where some units carry far more of the rows' `weights` than others."""
        # A unit's variance grows as its total weight if its rows are independent, and as the square if they are alike.
        parts = (self.totals(weights) / self.repeats) ** 1.5
        share = (self.repeats @ parts) ** 2 / (self.repeats @ parts**2) / self._occupied.sum()
        return float(max(self.df * share, min(self.df, 2)))

    def describe(self) -> str:
        parts = []
        if self.is_clustered:
            empty = f", {self.n_empty:,} of them empty" if self.n_empty else ""
            parts.append(f"{counted(self.n_units, 'cluster')} ({self.columns['cluster']}{empty})")
        if "strata" in self.columns:
            parts.append(f"{self.stratum.max() + 1:,} strata ({self.columns['strata']})")
        if "sampling_weights" in self.columns:
            parts.append(f"sampling weights ({self.columns['sampling_weights']})")
        if "bias_by" in self.columns:
            parts.append(f"a size bias by {self.columns['bias_by']}")
        return joined(parts)

    def totals(self, terms: Array) -> Array:
        """The sum of each column of `terms` over the rows of each unit."""
        return _sums(self.unit, terms, len(self.stratum))

    def deviations(self, terms: Array) -> Array:
        """D, a row for each unit, such that D'D is the covariance of the sums of the columns of `terms`.

        The terms must have a mean of zero, as scores do. A unit that is alone in its stratum is measured from that.
        """
        totals, sizes, repeats = self.totals(terms), self._sizes[:, None], self.repeats[:, None]
        means = _sums(self.stratum, totals, self.stratum.max() + 1)[self.stratum] / sizes
        inflation = sizes / np.maximum(sizes - 1, 1e-9)
        return np.where(sizes > 1, np.sqrt(repeats * inflation) * (totals / repeats - means), totals)

    def signature(self, marks: Array) -> Array:
        """Numbers that say which of the rows' `marks` share a unit and a stratum, in whatever order they come."""
        totals = self.totals(marks)
        return np.r_[self.n_units, np.sum(totals**2 / self.repeats), np.sum(np.bincount(self.stratum, totals) ** 2)]

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Rao and Wu's bootstrap, as a factor for each row's weight: from each stratum, one unit fewer than it has."""
        factors = np.empty((count, len(self.stratum)))
        for units in np.split(np.argsort(self.stratum, kind="stable"), np.cumsum(np.bincount(self.stratum))[:-1]):
            size, shares = round(self._sizes[units[0]]), self.repeats[units] / self._sizes[units[0]]
            if size > 1:
                factors[:, units] = rng.multinomial(size - 1, shares, count) / (size - 1) / shares
            else:
                factors[:, units] = 2.0 * rng.integers(2, size=(count, 1))
        return factors[:, self.unit]


def _sums(codes: Array, terms: Array, count: int) -> Array:
    places = (codes, np.arange(len(codes)))
    return np.asarray(sparse.csr_array((np.ones(len(codes)), places), (count, len(codes))) @ terms)
