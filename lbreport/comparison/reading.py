"""How an answer reads values that lie on a coarse grid, when the user has not said how they were rounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Sample
from ..data.rounding import Rounding, coarse_grid
from ..errors import DataError, FitError
from ..models import LifetimeResults
from ..notes import Note
from ..typography import joined, plain_number
from .members import Fits, refitted

#: Rounding to the nearest step is the commonest, so another reading must gain this much log-likelihood.
_PREFERENCE = 3.0


@dataclass(frozen=True)
class Reading:
    fits: Fits
    note: Note | None = None


def read(
    sample: Sample, resolution: float | None, known: Sequence[LifetimeResults], fit_all: Callable[[Sample], Fits]
) -> Reading:
    """The fits of the sample as it stands, or as intervals if ignoring its grid would move a figure.

    A few `known` fits, of the values as exact, show how much the reading matters.
    """
    grid = None if sample.rounding else coarse_grid(sample.arrays, resolution)
    if grid is None:
        return Reading(fit_all(sample))
    has_zeros = not sample.lower[sample.event].all()
    chosen, other = ("both", "nearest") if sample.is_dated else ("nearest", "down" if has_zeros else "up")
    try:
        samples = {kind: sample.rounded(kind, grid.step) for kind in (chosen, other)}
        trials = {kind: [_unless_failed(fit, rounded) for fit in known] for kind, rounded in samples.items()}
        heights = {kind: max((fit.llf for fit in fits if fit), default=-np.inf) for kind, fits in trials.items()}
        needed = _PREFERENCE * max([1.0, *(fit.uncertainty.design_effect for fit in trials[chosen][:1] if fit)])
        # Only the first cells, where a shift of half a step changes the shape, can tell two readings apart.
        can_tell = not sample.is_dated and sample.lower[sample.event].min() < 1.5 * grid.step
        if can_tell and heights[other] - heights[chosen] > needed:
            chosen, other = other, chosen
        fits = fit_all(samples[chosen])
    except (DataError, FitError):
        return Reading(fit_all(sample))
    moves = [
        f"{_move(trials[chosen], found)} if {_name(kind)}" for kind, found in (("exact", known), (other, trials[other]))
    ]
    text = (
        f"The values were read as {Rounding(chosen, grid.step)}, each standing for its interval. "
        f"The median would be {joined(moves)}."
    )
    remedy = "Say which is right with {rounding}."
    return Reading(fits, Note("rounding-assumed", text, remedy=remedy, kind=chosen, step=grid.step))


def _unless_failed(fit: LifetimeResults, sample: Sample) -> LifetimeResults | None:
    try:
        return refitted(fit, sample)
    except (DataError, FitError):
        return None


def _name(kind: str) -> str:
    return {"exact": "they were exact", "nearest": "they were rounded to the nearest"}.get(
        kind, f"they were rounded {kind}"
    )


def _log_median(fits: Sequence[LifetimeResults | None]) -> float:
    """Of the population, weighted by likelihood."""
    usable = [fit for fit in fits if fit and fit.unit().has_population]
    if not usable:
        return np.nan
    heights = np.array([fit.llf - fit.df_model for fit in usable])
    medians = [
        (fit.unit().population if fit.model.sampling.distorts else fit.unit().distribution).median() for fit in usable
    ]
    return float(np.average(np.log(np.clip(medians, 1e-300, 1e300)), weights=np.exp(heights - heights.max())))


def _move(chosen: Sequence[LifetimeResults | None], other: Sequence[LifetimeResults | None]) -> str:
    ratio = np.exp(np.clip(_log_median(other) - _log_median(chosen), -50, 50))
    if np.isnan(ratio):
        return "not determined"
    if not 0.2 < ratio < 5:
        return f"{plain_number(max(ratio, 1 / ratio), 2)} times {'larger' if ratio > 1 else 'smaller'}"
    return f"{abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}" if abs(ratio - 1) >= 0.005 else "much the same"
