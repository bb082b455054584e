"""A validated sample, with everything that is known about how it was observed."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError, require_choice
from ..notes import code_of
from ..roles import ARRAYS
from ..typography import counted
from .durations import UNITS
from .plan import SamplingPlan
from .rounding import KINDS, Rounding, check_resolution, find_step


def column_scales(table: Array, weights: Array | None = None) -> tuple[Array, Array]:
    """The mean and standard deviation of each column. Products are several times quicker than sums down columns."""
    counts, total = (np.ones(table.shape[-2]), table.shape[-2]) if weights is None else (weights, weights.sum())
    means = counts @ table / total
    squares = table - means[..., None, :]
    squares *= squares
    return means, np.sqrt(counts @ squares / total)


def check_covariates(exog: Array, names: tuple[str, ...]) -> None:
    if len(set(names)) < len(names):
        raise DataError("Two covariates have the same name. Rename or remove one.")
    constant = (exog == exog[0]).all(axis=0)
    if constant.any():
        raise DataError(
            f"The covariate {names[constant.argmax()]!r} is constant. Leave it out: the family's own "
            "parameters play the part of the intercept."
        )
    means, spreads = column_scales(exog)
    standard = (exog - means) / spreads
    # The correlations settle all but close cases, in which they have too few digits.
    if np.linalg.slogdet(standard.T @ standard / len(exog))[1] > -12:
        return
    triangle = np.linalg.qr(standard, mode="r")
    pivots = np.pad(np.abs(np.diag(triangle)), (0, max(0, len(names) - len(exog))))
    dependent = pivots < 1e-8 * np.sqrt(len(exog))
    if dependent.any():
        raise DataError(
            f"The covariate {names[dependent.argmax()]!r} is a combination of the others and a constant. Leave it out."
        )


def censoring_kinds(lower: Array, upper: Array) -> dict[str, Array]:
    """Which rows are exact, and which right, left or interval censored. One censored at 0 is none of them."""
    bounded, positive = upper < np.inf, lower > 0
    wide = bounded & (lower < upper)
    return {
        "exact": lower == upper,
        "right": ~bounded & positive,
        "left": wide & ~positive,
        "interval": wide & positive,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Sample:
    """Each value lies between `lower` and `upper`, which is None when all are exact.

    A right-censored row has upper = inf, and a left-censored one lower = 0.

    Attributes
    ----------
    entry
        The age at which each row came under observation (left truncation).
    right_truncation
        The largest value at which each row could have been seen.
    labels
        The rows' labels in the user's table, if they do not simply count from 0.
    levels
        For each covariate that is a category, its levels, the baseline first.
    groups
        The group of each row, if they are to be analysed apart.
    weights
        How many times each row occurred.
    start_window
        The length of the window in which each life began. Its bounds and limits then count from the window's opening.
    rounding
        How the recorded values became the intervals that they are here.
    plan
        The clusters, strata and sampling weights.
    are_shares
        Whether the weights are percentages of an unknown number, which allow estimates but no interval.
    is_dated
        Whether the values are differences of two dates.
    reading
        What was read from where.
    notes
        Rows left out, and anything suspicious.

    Examples
    --------
    >>> lb.as_sample([3, 5, 8], event=[1, 0, 1]).observed_as
    '2 exact, 1 right-censored'
    """

    lower: Array
    upper: Array | None = None
    entry: Array | None = None
    weights: Array | None = None
    exog: Array | None = None
    exog_names: tuple[str, ...] = ()
    name: str = "x"
    source: str = ""
    reading: str = ""
    notes: tuple[str, ...] = ()
    n_missing: int = 0
    right_truncation: Array | None = None
    labels: pd.Index | None = None
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    groups: pd.Categorical | None = None
    group_name: str = ""
    start_window: Array | None = None
    rounding: Rounding | None = None
    plan: SamplingPlan | None = None
    are_shares: bool = False
    is_dated: bool = False

    def __post_init__(self) -> None:
        for array in self._arrays():
            if array is not None:
                array.flags.writeable = False

    def _arrays(self) -> tuple[Array | None, ...]:
        return tuple(getattr(self, name) for name in ARRAYS)

    @property
    def arrays(self) -> dict[str, Array]:
        return {name: array for name, array in zip(ARRAYS, self._arrays(), strict=True) if array is not None}

    @cached_property
    def values(self) -> Array:
        """The recorded number of each row: its value, its censoring time, or its interval's start.

        Where a life began within a window, it is the time between the middles of that and of its end.
        """
        upper = self.lower if self.upper is None else self.upper
        if self.start_window is not None:
            middle = np.where(upper < np.inf, (self.lower + upper) / 2, self.lower)
            return np.maximum(middle - self.start_window / 2, 0)
        values = self.lower if self.upper is None else np.where((self.lower > 0) | (upper == np.inf), self.lower, upper)
        if self.rounding is None:
            return values
        is_cell = upper - self.lower <= self.rounding.step * (1 + 1e-9)
        return np.where(is_cell, np.maximum(upper - self.rounding.step + self.rounding.below, 0), values)

    @cached_property
    def row_weights(self) -> Array | None:
        """Each row's weight in the likelihood: its count, times its sampling weight scaled to a mean of 1."""
        if self.plan is None or self.plan.weights is None:
            return self.weights
        relative = self.plan.weights / self.plan.weights.max()
        weights = relative if self.weights is None else relative * self.weights
        return np.asarray(weights * (self.nobs / weights.sum()))

    def rounded(self, kind: str, resolution: float | None = None) -> Sample:
        """With each exact value as the interval that it stands for. The step is found from them unless it is given."""
        require_choice("rounding", kind, KINDS)
        check_resolution(resolution)
        exact = self.lower[self.event]
        if self.rounding is not None or self.start_window is not None or not len(exact):
            raise DataError("These values are intervals already.", code="rounded-twice", remedy="Leave out {rounding}.")
        if resolution is None and self.is_dated:
            # Lifetimes between dates are named for their unit.
            resolution = UNITS["days"] / UNITS.get(self.name, UNITS["days"])
        step = find_step(exact) if resolution is None else resolution
        if not step:
            raise DataError("The values show no step that they were rounded to.", remedy="Give it as {resolution}.")
        if kind == "up" and not exact.all():
            raise DataError(
                "A value that was rounded up cannot be 0.", remedy="Give {rounding:down} or {rounding:nearest}."
            )
        rounding = Rounding(kind, float(step))
        arrays: dict[str, Any] = rounding.widened(self.arrays)
        notes = tuple(note for note in self.notes if code_of(note) != "coarse-grid")
        return replace(self, **arrays, rounding=rounding, notes=notes)

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(len(self)) if self.labels is None else self.labels

    @property
    def event(self) -> Array:
        """Which rows were observed exactly."""
        return np.ones(len(self), bool) if self.upper is None else np.asarray(self.lower == self.upper)

    @property
    def nobs(self) -> float:
        total = len(self) if self.weights is None else float(self.weights.sum())
        return round(total) if abs(total - round(total)) < 1e-9 * total else total

    @property
    def is_censored(self) -> bool:
        return self.upper is not None

    @cached_property
    def counts(self) -> dict[str, float]:
        """How many observations are exact, and how many censored in each way."""
        if self.upper is None:
            return {"exact": self.nobs}
        kinds = censoring_kinds(self.lower, self.upper) | {"right": self.upper == np.inf}
        kinds = {kind if kind == "exact" else f"{kind}-censored": rows for kind, rows in kinds.items()}
        weights = np.ones(len(self)) if self.weights is None else self.weights
        return {kind: float(weights[rows].sum()) for kind, rows in kinds.items() if rows.any()}

    @property
    def n_ended(self) -> float:
        """How many values are known to have ended: all but the right-censored."""
        return self.nobs - self.counts.get("right-censored", 0)

    @property
    def observed_as(self) -> str:
        """The censoring, truncation, weights and covariates, in words; empty for a plain sample."""
        parts = [f"{count:,.10g} {kind}" for kind, count in self.counts.items()] if self.is_censored else []
        if self.are_shares:
            parts = []
        elif self.rounding is not None:
            running = self.nobs - self.n_ended
            parts = [str(self.rounding), *([f"{running:,.10g} right-censored"] if running else [])]
        elif self.start_window is not None:
            parts.append("each start known to a window")
        if self.entry is not None:
            parts.append("left-truncated")
        if self.right_truncation is not None:
            parts.append("right-truncated")
        if self.weights is not None:
            parts.append(f"{'percentages' if self.are_shares else 'frequency weights'} on {counted(len(self), 'row')}")
        if self.plan is not None:
            parts.append(f"drawn with {self.plan.describe()}")
        if self.exog_names:
            parts.append(f"covariates {', '.join(self.exog_names)}")
        return ", ".join(parts)

    #: The first release's name for it.
    design = observed_as

    def describe(self) -> list[str]:
        """Sentences that say what was read, what was left out and what looks wrong."""
        opening = self.reading or f"{self.name}: {counted(self.nobs, 'value')}."
        return [opening, *([f"Observed as: {self.observed_as}."] if self.observed_as else []), *self.notes]

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the numbers, as little-endian doubles in row order."""
        digest = hashlib.sha256()
        for index, array in enumerate(self._arrays()):
            if array is not None:
                digest.update(bytes([index] if index else []))
                digest.update(np.ascontiguousarray(array, "<f8").data)
        for name in () if self.plan is None else ("unit", "stratum", "repeats", "weights", "sizes", "order"):
            if (array := getattr(self.plan, name)) is not None:
                digest.update(name.encode() + np.ascontiguousarray(array, "<f8").tobytes())
        if self.rounding is not None:
            digest.update(f"{self.rounding.kind} {self.rounding.step!r}".encode())
        if self.are_shares:
            digest.update(b"shares")
        return digest.hexdigest()

    def same_observations(self, other: Sample) -> bool:
        """Whether both hold the same outcomes under the same plan, in any order. Covariates may differ."""

        def table(sample: Sample) -> tuple[Array, Array]:
            upper = sample.lower if sample.upper is None else sample.upper
            entry = 0.0 if sample.entry is None else sample.entry
            end = np.inf if sample.right_truncation is None else sample.right_truncation
            window = 0.0 if sample.start_window is None else sample.start_window
            columns = np.column_stack(np.broadcast_arrays(sample.lower, upper, entry, end, window))
            rows, inverse = np.unique(columns, axis=0, return_inverse=True)
            weights = np.ones(len(sample)) if sample.row_weights is None else sample.row_weights
            totals = np.bincount(inverse.ravel(), weights)
            if sample.plan is not None:
                totals = np.r_[totals, sample.plan.signature(weights * (2 + np.sin(inverse.ravel())))]
            return rows, totals

        if self.checksum == other.checksum:
            return True
        (rows, totals), (other_rows, other_totals) = table(self), table(other)
        is_alike = self.are_shares == other.are_shares and len(totals) == len(other_totals)
        return is_alike and np.array_equal(rows, other_rows) and np.allclose(totals, other_totals, 1e-11, 0)

    def pooled(self) -> Sample:
        return replace(self, groups=None, group_name="")

    def split(self) -> dict[str, Sample]:
        """The rows of each group. What was said of the reading stays with the whole."""
        parts = {}
        for name in () if self.groups is None else self.groups.categories:
            rows = np.asarray(self.groups == name)
            arrays: dict[str, Any] = {k: v[rows] for k, v in self.arrays.items()}
            arrays["plan"] = self.plan and self.plan.take(rows)
            if self.upper is not None and np.array_equal(arrays["upper"], arrays["lower"]):
                arrays["upper"] = None
            source = f"{self.group_name} {name}" + (f" of {self.source}" if self.source else "")
            parts[name] = replace(
                self.pooled(), **arrays, labels=self.index[rows], source=source, reading="", notes=(), n_missing=0
            )
        return parts

    def checked(self) -> Sample:
        """Itself, if its covariates can be told apart. Those of one group may not be."""
        if self.exog is not None:
            check_covariates(self.exog, self.exog_names)
        return self

    def __len__(self) -> int:
        return len(self.lower)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if self.is_censored or self.row_weights is not None:
            raise DataError(
                "This sample has censored or weighted rows, which a plain array would treat as single "
                "exact values. Use its .values if that is what you want."
            )
        return np.array(self.lower, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<Sample {' '.join(self.describe())}>"
