"""New samples that could have been observed in the same way as the real one."""

from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np

from ...designs import Design, Observations
from ...designs.censoring import Censoring
from ...designs.design import USE_CASES
from ...distributions import Law
from ...distributions.core import quiet
from ...distributions.jets import Array, value_of
from ...errors import DataError
from ...estimation import Estimates
from ...estimation.likelihood import row_loglikes

_MOST_ROWS = 20_000_000


Drawn = TypeVar("Drawn", covariant=True)


class Scheme(Protocol[Drawn]):
    @property
    def width(self) -> int: ...

    def draw(self, rng: np.random.Generator, count: int) -> Drawn: ...


def whole_counts(data: Observations) -> Array | None:
    if data.weights is None:
        return None
    if np.any(data.weights % 1):
        raise DataError(
            "A bootstrap needs weights that are whole counts.",
            code="weights-not-counts",
            remedy="Give survey weights as {sampling_weights}, or use Wald or profile intervals.",
        )
    return data.weights[0].astype(int)


def total_count(data: Observations) -> int:
    """The shares of classes need not be whole, once the number counted is known."""
    if bin_edges(data) is None:
        whole_counts(data)
    return round(data.counts.sum())


def is_simply_censored(data: Observations) -> bool:
    """Whether independent rows of one law are exact or right-censored, with some of each."""
    simple = data.design.conditions_on_entry and not data.design.starts_at_zero and data.share_one_law
    return simple and data.groups.keys() == {"exact", "right"}


def one_by_one(data: Observations, most: int | None = None) -> Observations:
    """A row for each counted value; or for a fixed random choice of `most` of them, if there are more."""
    counts = whole_counts(data)
    total = data.width if counts is None else int(counts.sum())
    if counts is None and not (most and total > most):
        return data
    picks = np.arange(total) if not most or total <= most else np.random.default_rng(0).choice(total, most, False)
    rows = picks if counts is None else np.searchsorted(np.cumsum(counts), picks, side="right")
    return data.columns(rows[None]).changed(weights=None)


@dataclass(frozen=True)
class Cases:
    """Rows drawn with replacement, each with its own censoring, entry time and covariates; or the units of a plan."""

    data: Observations

    @property
    def width(self) -> int:
        return self.data.width

    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        if self.data.weights is None and self.data.plan is None:
            return self.data.columns(rng.integers(self.width, size=(count, self.width)))
        counts = self.data.counts
        if self.data.plan is None:
            weights = rng.multinomial(total_count(self.data), counts / counts.sum(), size=count).astype(float)
        else:
            weights = counts * self.data.plan.draw(rng, count)
        return self.data.take(np.zeros(count, int)).changed(weights=weights, plan=None)


def bin_edges(data: Observations) -> Array | None:
    """0, the edges and inf, if the rows are bins of one common grid."""
    if data.upper is None or not data.share_one_law or not data.design.conditions_on_entry:
        return None
    if "exact" in data.groups:
        return None
    edges = np.unique(np.r_[0.0, data.lower[0], data.upper[0], np.inf])
    return edges if np.all(np.searchsorted(edges, data.upper[0]) - np.searchsorted(edges, data.lower[0]) == 1) else None


@dataclass(frozen=True)
class _Bins:
    edges: Array
    chances: Array
    total: int
    design: Design

    @property
    def width(self) -> int:
        return len(self.chances)

    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        lower, upper = (np.tile(ends, (count, 1)) for ends in (self.edges[:-1], self.edges[1:]))
        counts = rng.multinomial(self.total, self.chances, size=count).astype(float)
        return Observations(lower, upper, weights=counts, design=self.design)


@dataclass(frozen=True)
class _FromLaw:
    law: Law
    data: Observations
    censoring: Censoring

    @property
    def width(self) -> int:
        return self.data.width

    @quiet
    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        return self.data.design.replicate(self.law, self.data, self.censoring, rng, count)


@quiet
def parametric(estimates: Estimates, most: int | None = None, by_row: bool = False) -> Scheme[Observations]:
    """Samples from the fitted model, censored as the data appear to have been.

    `most` caps the number of rows, for statistics whose null distribution no longer depends on it. `by_row` keeps
    a row for each value even where they are binned.
    """
    data = estimates.data
    data.design.require_replicable(data)
    total, edges = total_count(data), bin_edges(data)
    if edges is not None and not by_row:
        chances = np.diff(np.r_[0.0, np.exp(estimates.law().log_tail(edges[1:-1], False)), 1.0]).clip(0)
        return _Bins(edges, chances / chances.sum(), total, data.design)
    if min(total, most or total) > _MOST_ROWS:
        raise DataError(f"The weights add up to {total:,} values, too many to simulate one by one.", remedy=USE_CASES)
    data = one_by_one(data, most)
    submodel, values = estimates.single()
    law = data.design.from_window(estimates.law(exog=data.exog), data.start_window, submodel.family)
    censoring = data.design.censoring(data, lambda: value_of(row_loglikes(submodel.family, values, data))[0])
    return _FromLaw(law, data, censoring)
