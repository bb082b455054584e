"""How an answer reads values that lie on a coarse grid, when the user has not said how they were rounded."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..data import Sample
from ..data.rounding import Rounding, coarse_grid
from ..errors import DataError, FitError
from ..models import LifetimeResults
from ..notes import Note
from ..typography import joined, plain_number

Fits = Mapping[str, LifetimeResults]
#: Rounding to the nearest step is the commonest, so another reading must gain this much log-likelihood.
_PREFERENCE = 3.0


@dataclass(frozen=True)
class Reading:
    fits: Fits
    note: Note | None = None


def read(
    sample: Sample,
    resolution: float | None,
    fit_all: Callable[[Sample], Fits],
    refit: Callable[[LifetimeResults, Sample], LifetimeResults],
) -> Reading:
    """The fits of the sample as it stands, or as intervals if ignoring its grid would move a figure."""
    grid = None if sample.rounding else coarse_grid(sample.arrays, resolution)
    if grid is None:
        return Reading(fit_all(sample))
    has_zeros = not sample.lower[sample.event].all()
    kinds = ["both", "nearest"] if sample.is_dated else ["nearest", "down" if has_zeros else "up"]
    try:
        fits = fit_all(sample.rounded(kinds[0], grid.step))
    except (DataError, FitError):
        return Reading(fit_all(sample))
    leading = sorted(fits.values(), key=lambda fit: fit.llf - 3 * fit.df_model, reverse=True)[:3]

    def again(other: Sample) -> list[LifetimeResults | None]:
        return [_unless_failed(refit, fit, other) for fit in leading]

    others = {"exact": again(sample), kinds[1]: again(sample.rounded(kinds[1], grid.step))}
    gain = max((fit.llf for fit in others[kinds[1]] if fit), default=-np.inf) - max(fit.llf for fit in leading)
    chosen: list[LifetimeResults | None] = list(leading)
    # Only the first cells, where a shift of half a step changes the shape, can tell two readings apart.
    if (
        gain > _PREFERENCE * max(leading[0].uncertainty.design_effect, 1)
        and not sample.is_dated
        and sample.lower[sample.event].min() < 1.5 * grid.step
    ):
        chosen, others = others[kinds[1]], {"exact": others["exact"], kinds[0]: chosen}
        kinds.reverse()
        fits = fit_all(sample.rounded(kinds[0], grid.step))
    moves = [f"{_move(chosen, found)} if {_name(kind)}" for kind, found in others.items()]
    text = (
        f"The values were read as {Rounding(kinds[0], grid.step)}, each standing for its interval. "
        f"The median would be {joined(moves)}."
    )
    return Reading(
        fits,
        Note("rounding-assumed", text, remedy="Say which is right with {rounding}.", kind=kinds[0], step=grid.step),
    )


def _unless_failed(
    refit: Callable[[LifetimeResults, Sample], LifetimeResults], fit: LifetimeResults, sample: Sample
) -> LifetimeResults | None:
    try:
        return refit(fit, sample)
    except (DataError, FitError):
        return None


def _name(kind: str) -> str:
    return {"exact": "they were exact", "nearest": "they were rounded to the nearest"}.get(
        kind, f"they were rounded {kind}"
    )


def _log_median(fits: list[LifetimeResults | None]) -> float:
    """Of the population, weighted by likelihood."""
    usable = [fit for fit in fits if fit and fit.unit().has_population]
    if not usable:
        return np.nan
    heights = np.array([fit.llf - fit.df_model for fit in usable])
    medians = [
        (fit.unit().population if fit.model.sampling.distorts else fit.unit().distribution).median() for fit in usable
    ]
    return float(np.average(np.log(np.clip(medians, 1e-300, 1e300)), weights=np.exp(heights - heights.max())))


def _move(chosen: list[LifetimeResults | None], other: list[LifetimeResults | None]) -> str:
    ratio = np.exp(np.clip(_log_median(other) - _log_median(chosen), -50, 50))
    if np.isnan(ratio):
        return "not determined"
    if not 0.2 < ratio < 5:
        return f"{plain_number(max(ratio, 1 / ratio), 2)} times {'larger' if ratio > 1 else 'smaller'}"
    return f"{abs(ratio - 1):.0%} {'higher' if ratio > 1 else 'lower'}" if abs(ratio - 1) >= 0.005 else "much the same"
