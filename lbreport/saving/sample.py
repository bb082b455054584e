"""A sample, as it is saved with a result."""

from typing import Any

import pandas as pd

from ..data import Sample
from ..errors import DataError
from ..notes import Note, code_of, severity_of
from ..roles import ARRAYS
from .values import as_numbers

_FIRST_WARNINGS = {"Possible slip": "possible-slip", "Dropped": "missing-rows", "Every value": "unused-indicator"}
_TEXT = ("name", "source", "reading", "n_missing")


def sample_version(sample: Sample) -> int:
    return 2 if sample.right_truncation is not None or not sample.values.all() else 1


def sample_record(sample: Sample, with_data: bool) -> dict[str, Any]:
    fields = (*_TEXT, "notes", "exog_names", "nobs", "levels", "checksum", *(ARRAYS if with_data else ()))
    return {key: getattr(sample, key) for key in fields} | {
        "note_codes": [[code_of(note), severity_of(note)] for note in sample.notes],
        "labels": _labels(sample) if with_data else None,
    }


def restored_sample(data: dict[str, Any]) -> Sample:
    arrays: dict[str, Any] = {key: None if data.get(key) is None else as_numbers(data[key]) for key in ARRAYS}
    if labels := data.get("labels"):
        values = [tuple(x) if isinstance(x, list) else x for x in labels["values"]]
        arrays["labels"] = (pd.DatetimeIndex if labels["dates"] else pd.Index)(values)
    sample = Sample(
        **arrays,
        **{key: data[key] for key in _TEXT},
        notes=_notes(data),
        exog_names=tuple(data["exog_names"]),
        levels={name: tuple(levels) for name, levels in data.get("levels", {}).items()},
    )
    if sample.checksum != data["checksum"]:
        raise DataError(
            "The saved data do not match their checksum: the file was edited or damaged. Fit the data again."
        )
    return sample


def _labels(sample: Sample) -> dict[str, Any] | None:
    """Row labels that are numbers, text or dates."""
    labels = sample.labels
    if labels is None or labels.equals(pd.RangeIndex(len(labels))):
        return None
    dates = isinstance(labels, pd.DatetimeIndex)
    simple = (
        labels.tolist()
        if labels.dtype.kind in "iuf"
        else [list(map(_label, x)) if isinstance(x, tuple) else _label(x) for x in labels]
    )
    return {"values": simple, "dates": dates}


def _label(label: Any) -> Any:
    return label if isinstance(label, (int, float)) else str(label)


def _notes(data: dict[str, Any]) -> tuple[Note, ...]:
    """Files without codes come from the first release, whose wording is therefore known."""
    guessed = (
        next((c for start, c in _FIRST_WARNINGS.items() if text.startswith(start)), "") for text in data["notes"]
    )
    codes = data.get("note_codes") or [(code, "warning" if code else "info") for code in guessed]
    return tuple(Note(code, text, severity) for text, (code, severity) in zip(data["notes"], codes, strict=True))
