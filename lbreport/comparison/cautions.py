"""What limits an answer: too few data, a winner that owes its place to the unit, a sample cut off below."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..data.sample import Sample
from ..distributions.core import quiet
from ..models import LifetimeResults
from ..models.criteria import CRITERIA
from ..notes import Note, warning
from ..typography import counted, plain_number
from .average import Average

#: With fewer values or failures, no test has power and no interval is calibrated.
FEW = 10
_OTHER_UNITS = {1e3: "multiplied by 1,000", 1e-3: "divided by 1,000"}
#: With no true cut-off, cutting at the smallest value gains an exponential amount of log-likelihood, with mean 1.
_SHARP_GAIN = -np.log(0.02)


def too_few(sample: Sample) -> Iterator[Note]:
    if sample.n_ended < FEW:
        have = counted(sample.n_ended, "failure" if sample.n_ended < sample.nobs else "value")
        yield warning(
            "too-few",
            f"With only {have}, the families cannot be told apart and a test could show only a gross misfit. "
            "Treat any figure as rough, and add data if you can.",
        )


@quiet
def lucky_winner(ranked: Sequence[LifetimeResults], criterion: str, named: bool) -> Iterator[Note]:
    """Where the top of the ranking is there for a reason that says nothing of the population."""
    if len(ranked) < 2:
        return
    best, label = ranked[0], CRITERIA[criterion]
    effect = "It is in the answer because you named it." if named else "The answer does not rest on it."
    if best.family.has_threshold:
        yield Note(
            "threshold-winner",
            f"The {best.title} family ranks first by {label}, but that flatters a family whose range starts at the "
            f"smallest value. {effect}",
            "warning" if named else "info",
        )
    rival = next((fit for fit in ranked if not fit.family.depends_on_unit), None)
    if not best.family.depends_on_unit or rival is None or not best.model.sampling.selection.is_closed:
        return
    data, lead = best.model.observations, rival.criteria[criterion] - best.criteria[criterion]
    for factor, words in _OTHER_UNITS.items():
        ours, theirs = (fit.estimator.fit(data.rescaled(factor)).llf[0] - fit.llf for fit in (best, rival))
        if not 2 * (theirs - ours) <= lead:
            yield warning(
                "unit-winner",
                f"The {best.title} family ranks first by {label} only in this unit: with the values {words}, "
                f"{rival.title} beats it. {effect}",
            )
            return


@quiet
def sharp_low_end(average: Average) -> Iterator[Note]:
    """A size-biased survey that measured nothing below some size looks like a population with no small members."""
    model = average.leader.model
    data, smallest = model.observations, model.sample.values.min()
    if not model.sampling.is_thinning or data.entry is not None or model.sample.lower.min() == 0:
        return
    cut = data.changed(entry=np.full(data.lower.shape, smallest * (1 - 1e-9)))
    weights = average.weights[:3]
    gains = [average.fits[name].estimator.fit(cut).llf[0] - average.fits[name].llf for name in weights.index]
    if np.average(np.nan_to_num(gains, nan=2 * _SHARP_GAIN), weights=weights) > _SHARP_GAIN:
        yield warning(
            "sharp-low-end",
            f"The sample stops sharply at {plain_number(smallest)}. If nothing below some size was measured, the "
            "population has more small values than these figures allow for.",
            "Give that size with {entry}.",
            smallest=float(smallest),
        )
