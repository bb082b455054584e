"""Whether a prevalent cohort's onsets came at a steady rate."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from scipy import special

from ..data import as_sample
from ..distributions.jets import Array
from ..errors import DataError
from ..notes import Note, warning
from ..roles import known_keywords
from ..typography import p_equals

_FEWEST = 5


@dataclass(frozen=True, repr=False)
class StationarityTest:
    """The result of a test that onsets came at a steady rate.

    Attributes
    ----------
    statistic, pvalue
        Addona and Wolfson's test as R's CoxPhLb computes it. The statistic is positive if times before
        recruitment tend to be longer than those after, as when onsets have grown rarer.
    calibrated_statistic, calibrated_pvalue
        The same with the statistic's true variance. CoxPhLb's is too large, so that its 5% test rejects a true
        hypothesis less than 1% of the time.

    Examples
    --------
    >>> test = lb.stationarity_test([4, 6, 3, 9, 5, 7], entry=[1, 4, 2, 3, 4, 2])
    >>> test.finding.code
    'stationarity'
    """

    statistic: float
    pvalue: float
    calibrated_statistic: float
    calibrated_pvalue: float

    @property
    def finding(self) -> Note:
        evidence = f"stationarity test, {p_equals(self.calibrated_pvalue)}; as in CoxPhLb, {p_equals(self.pvalue)}"
        if self.calibrated_pvalue >= 0.05:
            return Note("stationarity", f"There is no evidence that the rate of onsets changed ({evidence}).")
        return warning(
            "stationarity",
            f"Onsets seem to have grown {'rarer' if self.calibrated_statistic > 0 else 'commoner'} over time "
            f"({evidence}), but a prevalent cohort's likelihood assumes a steady rate.",
            "Use the fit that conditions on entry instead: give {entry} with no {bias} or {design}.",
        )

    def __repr__(self) -> str:
        return f"Stationarity of onsets: z = {self.statistic:.3f}\n{self.finding}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.finding)}</p>"


@known_keywords
def stationarity_test(
    data: Any,
    column: str | int | None = None,
    *,
    entry: Any = None,
    event: Any = None,
    censored: Any = None,
    weights: Any = None,
) -> StationarityTest:
    """Test that onsets came at a steady rate, under which the times before and after recruitment are alike.

    Parameters
    ----------
    data
        The whole durations, in any form that `fit` takes, or a fit of them. `entry` is each one at recruitment.
        The variances allow for any sampling plan that a sample or a fit has.

    Returns
    -------
    StationarityTest

    Examples
    --------
    >>> lb.stationarity_test([4, 6, 3, 9, 5, 7], entry=[1, 4, 2, 3, 4, 2]).calibrated_pvalue > 0.05
    True
    """
    data = data.sample if hasattr(data, "llf") else data
    sample = as_sample(data, column, entry=entry, event=event, censored=censored, weights=weights)
    if sample.groups is not None:
        raise DataError("The test is of one cohort. Leave out by=, or test each of sample.split() in turn.")
    is_vague = sample.start_window is not None or set(sample.counts) - {"exact", "right-censored"}
    if sample.entry is None or sample.right_truncation is not None or is_vague:
        raise DataError(
            "The test needs exact or right-censored durations, with each one's age at recruitment (entry=)."
        )
    if sample.n_ended < _FEWEST:
        raise DataError(f"The test needs at least {_FEWEST} durations that were seen to end.")
    before, after, ended = sample.entry, sample.lower - sample.entry, sample.event * 1.0
    counts = np.ones(len(sample)) if sample.row_weights is None else sample.row_weights

    def below(times: Array, points: Array, marks: Array | float = 1.0, side: Any = "left") -> Array:
        """How many `times` lie below each point; with side="right", at or below."""
        order = np.argsort(times)
        return np.r_[0.0, np.cumsum((counts * marks)[order])][np.searchsorted(times[order], points, side)]

    # Gehan's scores of each unit's time before against all the times after, and the reverse.
    longer_after, ended_sooner = sample.nobs - below(after, before, side="right"), below(after, before, ended, "right")
    longer_before, shorter_before = (
        ended * (sample.nobs - below(before, after, side="right")),
        below(before, after, side="right"),
    )
    variance = (longer_after - longer_before) ** 2 + 2 * ended_sooner * longer_before
    variance += 2 * shorter_before * (longer_after + ended_sooner)
    published = counts @ (longer_before - longer_after) / np.sqrt(counts @ variance)

    def ranks(times: Array, points: Array, marks: Array | float = 1.0) -> Array:
        """A tie counts half, even one that the subtraction above has blurred."""
        blur = 1e-10 * sample.lower.max()
        return (below(times, points - blur, marks) + below(times, points + blur, marks)) / 2

    first = ranks(after, before, ended) - (sample.nobs - ranks(after, before))
    both = first + ended * (sample.nobs - ranks(before, after)) - ranks(before, after)
    both -= np.average(both, weights=counts)
    spread = independent = np.sqrt(counts @ both**2 + 1e-300)
    if sample.plan is not None:
        spread = np.sqrt(np.sum(sample.plan.deviations((counts * both)[:, None]) ** 2) + 1e-300)

    def with_pvalue(z: Array) -> tuple[float, float]:
        tail = special.ndtr(-abs(z)) if sample.plan is None else special.stdtr(sample.plan.df, -abs(z))
        return float(z), float(2 * tail)

    return StationarityTest(*with_pvalue(published * (independent / spread)), *with_pvalue(counts @ first / spread))
