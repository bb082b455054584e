"""The options that say what recorded values and weights stand for, applied to a sample that has been read."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from ..errors import DataError
from ..notes import code_of
from .sample import Sample

RECORDING = ("rounding", "resolution", "counted")


def as_recorded(sample: Sample, settings: Mapping[str, Any]) -> Sample:
    if "counted" in settings:
        total = settings["counted"]
        if sample.weights is None or not (isinstance(total, Real) and 1 <= float(total) < 1e15):
            raise DataError(
                "The number counted must be 1 or more, and needs the share of each row.",
                remedy="Give the shares as {weights}, and one number as {counted}.",
            )
        notes = tuple(note for note in sample.notes if code_of(note) not in ("shares", "weights-not-counts"))
        weights = sample.weights * (float(total) / sample.weights.sum())
        sample = replace(sample, weights=weights, are_shares=False, notes=notes)
    if "rounding" in settings:
        return sample.rounded(settings["rounding"], settings.get("resolution"))
    if "resolution" in settings:
        raise DataError("A step says nothing until the kind of rounding is known.", remedy="Give {rounding} too.")
    return sample
