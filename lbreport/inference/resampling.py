"""New samples that could have been observed in the same way as the real one."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..designs import Design, Observations
from ..designs.censoring import Censoring
from ..designs.design import USE_CASES
from ..designs.observations import rank_cuts
from ..distributions import Law
from ..distributions.core import quiet
from ..distributions.jets import Array
from ..errors import DataError
from ..estimation import Estimates

_MOST_ROWS = 20_000_000


class Scheme(Protocol):
    @property
    def width(self) -> int: ...

    def draw(self, rng: np.random.Generator, count: int) -> Observations: ...


def _counts(data: Observations) -> Array | None:
    if data.weights is None:
        return None
    if np.any(data.weights % 1):
        raise DataError(
            "A bootstrap needs weights that are whole counts. Use Wald or profile intervals, or round the weights."
        )
    return data.weights[0].astype(int)


def is_simply_censored(data: Observations) -> bool:
    """Whether independent rows of one law are exact or right-censored, with some of each."""
    simple = type(data.design) is Design and data.arrays.keys() <= {"lower", "upper", "weights"}
    return simple and data.groups.keys() == {"exact", "right"}


def one_by_one(data: Observations, most: int | None = None) -> Observations:
    """A row for each counted value; or for a fixed random choice of `most` of them, if there are more."""
    counts = _counts(data)
    total = data.lower.shape[1] if counts is None else int(counts.sum())
    if counts is None and not (most and total > most):
        return data
    picks = np.arange(total) if not most or total <= most else np.random.default_rng(0).choice(total, most, False)
    rows = picks if counts is None else np.searchsorted(np.cumsum(counts), picks, side="right")
    return replace(data.columns(rows[None]), weights=None)


@dataclass(frozen=True)
class Cases:
    """Rows drawn with replacement, each with its own censoring, entry time and covariates."""

    data: Observations

    @property
    def width(self) -> int:
        return self.data.lower.shape[1]

    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        counts = _counts(self.data)
        if counts is None:
            return self.data.columns(rng.integers(self.width, size=(count, self.width)))
        weights = rng.multinomial(counts.sum(), counts / counts.sum(), size=count)
        return replace(self.data.take(np.zeros(count, int)), weights=weights.astype(float))


def bin_edges(data: Observations) -> Array | None:
    """0, the edges and inf, if the rows are bins of one common grid."""
    if data.upper is None or data.arrays.keys() - {"lower", "upper", "weights"} or not data.design.conditions_on_entry:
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
        return self.data.lower.shape[1]

    @quiet
    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        return self.data.design.replicate(self.law, self.data, self.censoring, rng, count)


@dataclass(frozen=True)
class OrderStatistics:
    """A large sample from `law`, as the middle value of each narrow cell of ranks, counted for its whole cell.

    That serves for sums of smooth terms, such as likelihoods, and is drawn without the other values.
    """

    law: Law
    cuts: Array
    design: Design

    @classmethod
    def like(cls, estimates: Estimates) -> "OrderStatistics":
        size = round(estimates.data.typical.count[0, 0])
        # The bias of a sum is then a few thousandths of the root of the size, and so of its spread.
        return cls(estimates.law(), rank_cuts(size, max(1500, int(3 * np.sqrt(size)))), estimates.data.design)

    @property
    def width(self) -> int:
        return len(self.cuts) - 1

    @quiet
    def draw(self, rng: np.random.Generator, count: int) -> Observations:
        ranks = np.r_[0, (self.cuts[:-1] + self.cuts[1:] + 1) / 2, self.cuts[-1] + 1]
        # The gaps between uniform order statistics are shares of independent gamma variables.
        gaps = rng.standard_gamma(np.diff(ranks), (count, self.width + 1))
        gaps /= gaps.sum(axis=1, keepdims=True)
        below, above = np.cumsum(gaps, axis=1)[:, :-1], np.cumsum(gaps[:, ::-1], axis=1)[:, -2::-1]
        return Observations(self.law.invert(below, above), weights=np.diff(self.cuts)[None] * 1.0, design=self.design)


@quiet
def parametric(estimates: Estimates, most: int | None = None) -> Scheme:
    """Samples from the fitted model, censored as the data appear to have been.

    `most` caps the number of rows, for statistics whose null distribution no longer depends on it.
    """
    data, counts = estimates.data, _counts(estimates.data)
    total = data.lower.shape[1] if counts is None else int(counts.sum())
    edges = bin_edges(data)
    if edges is not None:
        chances = np.diff(np.r_[0.0, np.exp(estimates.law().log_tail(edges[1:-1], False)), 1.0]).clip(0)
        return _Bins(edges, chances / chances.sum(), total, data.design)
    data.design.require_replicable(data)
    if min(total, most or total) > _MOST_ROWS:
        raise DataError(f"The weights add up to {total:,} values, too many to simulate one by one. {USE_CASES}")
    data = one_by_one(data, most)
    return _FromLaw(estimates.law(exog=data.exog), data, data.design.censoring(data))
