"""A sample, as it is saved with a result."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample
from ..data.plan import SamplingPlan
from ..data.rounding import KINDS, Rounding
from ..errors import DataError, require_choice
from ..notes import Note, code_of, severity_of
from ..roles import ARRAYS
from .values import as_numbers

_FIRST_WARNINGS = {"Possible slip": "possible-slip", "Dropped": "missing-rows", "Every value": "unused-indicator"}
_TEXT = ("name", "source", "reading", "n_missing")
_FLAGS = ("are_shares", "is_dated")


def sample_version(sample: Sample) -> int:
    if sample.rounding or sample.plan or sample.are_shares or sample.start_window is not None:
        return 3
    return 2 if sample.right_truncation is not None or not sample.values.all() else 1


def sample_record(sample: Sample, with_data: bool) -> dict[str, Any]:
    keys = (*_TEXT, *_FLAGS, "notes", "exog_names", "nobs", "levels", "checksum", *(ARRAYS if with_data else ()))
    return {key: getattr(sample, key) for key in keys} | {
        "note_codes": [[code_of(note), severity_of(note)] for note in sample.notes],
        "note_parts": [[n.finding, n.remedy, n.fields] if isinstance(n, Note) else [n, "", {}] for n in sample.notes],
        "labels": _labels(sample) if with_data else None,
        "rounding": sample.rounding and asdict(sample.rounding),
        "plan": sample.plan and _plan_record(sample.plan, with_data),
    }


def restored_sample(data: dict[str, Any]) -> Sample:
    arrays: dict[str, Any] = {key: None if data.get(key) is None else as_numbers(data[key]) for key in ARRAYS}
    if labels := data.get("labels"):
        values = [tuple(x) if isinstance(x, list) else x for x in labels["values"]]
        arrays["labels"] = (pd.DatetimeIndex if labels["dates"] else pd.Index)(values)
    sample = Sample(
        **arrays,
        **{key: data[key] for key in _TEXT},
        **{key: data.get(key, False) for key in _FLAGS},
        rounding=_rounding(data["rounding"]) if data.get("rounding") else None,
        plan=_plan(data["plan"]) if data.get("plan") else None,
        notes=_notes(data),
        exog_names=tuple(data["exog_names"]),
        levels={name: tuple(levels) for name, levels in data.get("levels", {}).items()},
    )
    if sample.checksum != data["checksum"]:
        raise DataError(
            "The saved data do not match their checksum: the file was edited or damaged. Fit the data again."
        )
    return sample


def _plan_record(plan: SamplingPlan, with_data: bool) -> dict[str, Any]:
    if not with_data:
        return {"columns": plan.columns, "units": plan.n_units, "df": plan.df}
    return {field.name: getattr(plan, field.name) for field in fields(plan)}


def _plan(record: dict[str, Any]) -> SamplingPlan:
    arrays: dict[str, Any] = {key: as_numbers(value) for key, value in record.items() if isinstance(value, list)}
    arrays |= {key: np.array(record[key], int) for key in ("unit", "stratum")}
    return SamplingPlan(**record | arrays)


def _rounding(record: dict[str, Any]) -> Rounding:
    require_choice("rounding", record["kind"], KINDS)
    return Rounding(record["kind"], float(record["step"]))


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
    parts = data.get("note_parts") or [(text, "", {}) for text in data["notes"]]
    return tuple(
        Note(code, finding, severity, remedy, **figures)
        for (code, severity), (finding, remedy, figures) in zip(codes, parts, strict=True)
    )
