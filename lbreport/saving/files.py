"""Results as strict, versioned JSON. docs/storage.md describes the format."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__, atomic
from ..comparison.groups import Groups
from ..comparison.ranking import Comparison, default_families
from ..data import Sample
from ..designs import resolve
from ..distributions.jets import value_of
from ..errors import DataError
from ..estimation import Estimates
from ..estimation.likelihood import loglike
from ..estimation.maximise import prepare
from ..estimation.search.diagnosis import Diagnosis
from ..families import Family, built_in, lookup
from ..inference.studies.study import Study
from ..models.formula import Formula
from ..models.model import model_class
from ..models.results import LifetimeResults
from ..notes import Note, code_of, severity_of
from ..papers.audit import AuditResult
from ..roles import ARRAYS

Saved = LifetimeResults | Comparison | Groups | Study | AuditResult

#: The latest format that this release reads. A file is given the earliest that can hold it.
FORMAT_VERSION = 2
_FIRST_WARNINGS = {"Possible slip": "possible-slip", "Dropped": "missing-rows", "Every value": "unused-indicator"}
_SAMPLE_TEXT = ("name", "source", "reading", "n_missing")


def plain(value: Any) -> Any:
    """`value` in JSON's own types. Infinities become "inf" and "-inf", and NaN becomes null."""
    if isinstance(value, pd.DataFrame):
        return plain(
            value.reset_index(
                names=value.index.names if any(value.index.names) else "name",
                drop=isinstance(value.index, pd.RangeIndex),
            ).to_dict("records")
        )
    if isinstance(value, (Mapping, pd.Series)):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return None if value is pd.NA else value


def dumps(record: Any) -> str:
    return json.dumps(plain(record), allow_nan=False, indent=1) + "\n"


def to_record(result: Any, with_data: bool = True) -> dict[str, Any]:
    """A fit, comparison, study or audit as a dict. Without the data it cannot be loaded again."""
    record: dict[str, Any] = {"format": "lbreport", "version": _version(result), "written_by": __version__}
    if isinstance(result, Groups):
        return record | _groups_record(result, with_data)
    if isinstance(result, Study):
        replicates = {"estimates": _columns(result.estimates)} if with_data else {}
        return record | {
            "kind": "study",
            "settings": result.settings,
            "notes": result.notes,
            "table": result.table,
            **replicates,
        }
    if isinstance(result, LifetimeResults):
        record |= {"kind": "fit", **_fit_record(result, with_data)}
    elif isinstance(result, Comparison):
        options = {
            key: getattr(result, key) for key in ("criterion", "design", "seed", "failures", "named", "resolution")
        }
        options["bias"] = result.sampling.selection.record()
        fits = {name: _fit_record(fit, with_data) for name, fit in result.results.items()}
        record |= {"kind": "comparison", "best": next(iter(fits), None), "table": result.table, **options, "fits": fits}
    elif isinstance(result, AuditResult):
        findings = {key: getattr(result, key) for key in ("notes", "claimed_winner", "winner", "winner_holds")}
        record |= {"kind": "audit", "table": result.table.reset_index(drop=True), **findings}
    else:
        raise DataError(f"Only fits, comparisons, studies and audits can be saved, not {type(result).__name__}.")
    sample = result.sample
    fields = (*_SAMPLE_TEXT, "notes", "exog_names", "nobs", "levels", "checksum", *(ARRAYS if with_data else ()))
    codes = [[code_of(note), severity_of(note)] for note in sample.notes]
    return record | {
        "data": {key: getattr(sample, key) for key in fields}
        | {"note_codes": codes, "labels": _labels(sample) if with_data else None}
    }


def _groups_record(groups: Groups, with_data: bool) -> dict[str, Any]:
    rows = groups.sample.groups
    assert rows is not None
    return {
        "kind": "groups",
        "by": {
            "name": groups.sample.group_name,
            "levels": list(rows.categories),
            "codes": rows.codes if with_data else None,
        },
        "table": groups.table,
        "test": asdict(groups.test),
        "failures": groups.failures,
        "pooled": to_record(groups.pooled, with_data),
        "groups": {name: to_record(result, with_data) for name, result in groups.results.items()},
    }


def _version(result: Any) -> int:
    if isinstance(result, Groups):
        return 2
    fits = result.results.values() if isinstance(result, Comparison) else [result] * isinstance(result, LifetimeResults)
    designs = [result.sampling] if isinstance(result, Comparison) else [fit.model.sampling for fit in fits]
    sample = getattr(result, "sample", None)
    later = [
        sample is not None and (sample.right_truncation is not None or not sample.values.all()),
        isinstance(result, Study) and bool(result.settings.keys() & {"sampled", "entry", "right_truncation"}),
        *(not design.selection.is_closed for design in designs),
        *(fit.model.origin.any() or np.isinf(fit.params[list(fit.sample.exog_names)]).any() for fit in fits),
    ]
    return max([1 + any(later), *(design.format_version for design in designs)])


def _columns(frame: pd.DataFrame) -> dict[str, Any]:
    return {str(name): column.astype(object).where(column.notna(), None).tolist() for name, column in frame.items()}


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


def _fit_record(result: LifetimeResults, with_data: bool) -> dict[str, Any]:
    model, (submodel, values) = result.model, result.estimates.single()
    diagnosis, formula = result.estimates.diagnoses.get(0), model.specification
    return {
        "family": model.declared_family.name,
        "built_in": not model.declared_family.custom,
        "status": result.status,
        "nobs": result.nobs,
        "params": result.params,
        "bse": result.bse,
        "llf": result.llf,
        **result.criteria,
        "ks": result.ks,
        "notes": result.notes,
        "model": {
            "bias": model.sampling.selection.record(),
            "design": model.design,
            "fixed": model.fixed,
            "origin": model.origin,
        },
        "estimation": {
            "method": result.method,
            "information": result.information,
            "cov_type": result.cov_type,
            "n_boot": result.plan.count,
            "seed": result.plan.seed,
        },
        "maximum": {
            "edge": {name: result.params[name] for name in submodel.at},
            "values": values,
            "drift": diagnosis and {"kind": diagnosis.kind, "directions": diagnosis.directions},
        },
        "formula": {
            "text": formula.text,
            "dropped": formula.dropped,
            "columns": _columns(formula.frame),
            "categories": {
                name: column.cat.categories.tolist()
                for name, column in formula.frame.items()
                if column.dtype == "category"
            },
        }
        if formula and with_data
        else None,
    }


def save(result: Any, path: atomic.PathLike) -> Path:
    """Write a fit, comparison, simulation study or audit, with its data.

    Parameters
    ----------
    result
        What to save.
    path
        A JSON file, which is replaced whole or not at all.

    Returns
    -------
    Path

    Examples
    --------
    >>> lb.save(lb.fit("windshield", "gamma"), "fit.json").name
    'fit.json'
    """
    return atomic.write(path, json.dumps(plain(to_record(result)), allow_nan=False) + "\n")


def load(path: atomic.PathLike, families: Iterable[Family] = ()) -> Saved:
    """Read what `save` wrote, without refitting. Define your own families first, or pass them.

    Parameters
    ----------
    path
        A JSON file.
    families
        Your own families, if they are not registered.

    Returns
    -------
    LifetimeResults, Comparison, Groups, Study or AuditResult

    Examples
    --------
    >>> lb.load(lb.save(lb.fit("windshield", "gamma"), "fit.json")).status
    'ok'
    """
    try:
        record = json.loads(Path(path).expanduser().read_bytes())
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not valid JSON ({error}). It may be cut short; save it again.") from error
    if not isinstance(record, dict) or record.get("format") != "lbreport" or not isinstance(record.get("version"), int):
        raise DataError(f"{path} was not saved by lbreport. For a file of data, use read_sample.")
    if record["version"] > FORMAT_VERSION:
        raise DataError(f"{path} has format version {record['version']}, from a later lbreport. Upgrade to read it.")
    try:
        return _from_record(record, {family.name: family for family in families})
    except DataError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, StopIteration) as error:
        raise DataError(
            f"{path} is incomplete or damaged ({error!r}). Only output saved to a .json file holds the data needed to "
            "load it."
        ) from error


def _numbers(value: Any) -> Any:
    """Undo `plain` for a number or an array of them."""
    return np.array(value, dtype=float)[()]


def _frame(table: Any, text: Iterable[str]) -> pd.DataFrame:
    frame = pd.DataFrame(table)
    return frame.astype({name: float for name in frame if name not in text and frame[name].dtype.kind not in "if"})


def _notes(data: dict[str, Any]) -> tuple[Note, ...]:
    """Files without codes come from the first release, whose wording is therefore known."""
    guessed = (
        next((c for start, c in _FIRST_WARNINGS.items() if text.startswith(start)), "") for text in data["notes"]
    )
    codes = data.get("note_codes") or [(code, "warning" if code else "info") for code in guessed]
    return tuple(Note(code, text, severity) for text, (code, severity) in zip(data["notes"], codes, strict=True))


def _from_record(record: dict[str, Any], families: Mapping[str, Family]) -> Any:
    if record["kind"] == "study":
        text = ("method", "parameter", "status")
        settings = record["settings"] | {
            "params": [{k: float(v) for k, v in p.items()} for p in record["settings"]["params"]]
        }
        return Study(_frame(record["table"], text), _frame(record["estimates"], text), settings)
    if record["kind"] == "groups":
        pooled, by = _from_record(record["pooled"], families), record["by"]
        sample = replace(
            pooled.sample, groups=pd.Categorical.from_codes(by["codes"], by["levels"]), group_name=by["name"]
        )
        return Groups(
            sample, pooled, {k: _from_record(v, families) for k, v in record["groups"].items()}, record["failures"]
        )
    data = record["data"]
    arrays: dict[str, Any] = {key: None if data.get(key) is None else _numbers(data[key]) for key in ARRAYS}
    labels = data.get("labels")
    if labels:
        arrays["labels"] = (pd.DatetimeIndex if labels["dates"] else pd.Index)(
            [tuple(x) if isinstance(x, list) else x for x in labels["values"]]
        )
    sample = Sample(
        **arrays,
        **{key: data[key] for key in _SAMPLE_TEXT},
        notes=_notes(data),
        exog_names=tuple(data["exog_names"]),
        levels={name: tuple(levels) for name, levels in data.get("levels", {}).items()},
    )
    if sample.checksum != data["checksum"]:
        raise DataError(
            "The saved data do not match their checksum: the file was edited or damaged. Fit the data again."
        )
    if record["kind"] == "audit":
        table = _frame(record["table"], ("family", "verdict", "reason", "status", "estimates"))
        return AuditResult(
            table, record["notes"], sample, record["claimed_winner"], record["winner"], record["winner_holds"]
        )
    if record["kind"] == "fit":
        return _restored_fit(record, sample, families)
    fits = {name: _restored_fit(entry, sample, families) for name, entry in record["fits"].items()}
    # Files that do not say whether the families were named show it by holding all the default ones.
    named = record.get(
        "named",
        not set(default_families(resolve(record["bias"], record["design"], False).distorts))
        <= {*fits, *record["failures"]},
    )
    options = {key: record[key] for key in ("failures", "criterion", "bias", "design", "seed")}
    return Comparison(sample, fits, **options, named=named, resolution=record.get("resolution"))


def _restored_fit(record: dict[str, Any], sample: Sample, families: Mapping[str, Family]) -> LifetimeResults:
    try:
        family = families.get(record["family"]) or (built_in if record.get("built_in") else lookup)(record["family"])
    except DataError:
        raise DataError(
            f"The file holds a fit of {record['family']!r}, which is not built in. Define that family, then load again."
        ) from None
    options, maximum = record["model"], record["maximum"]
    fixed = {name: float(value) for name, value in options["fixed"].items()}
    model = model_class(family)(sample, bias=options["bias"], design=options["design"], fixed=fixed)
    model.measure_from(_numbers(options.get("origin", np.zeros(len(sample.exog_names)))))
    if record["formula"]:
        model.formula = record["formula"]["text"]
        frame = pd.DataFrame(record["formula"]["columns"])
        for name, levels in record["formula"].get("categories", {}).items():
            frame[name] = pd.Categorical(frame[name], levels)
        model.specification = Formula(model.formula, frame, None, tuple(record["formula"]["dropped"]))
    settings = dict(record["estimation"])
    estimator, data = model.estimator(settings.pop("method")), model.observations
    submodels, held, redundancy = prepare(model.family, data, estimator.fixed, {})
    values = {name: np.full((1, 1), _numbers(value)) for name, value in maximum["values"].items()}
    submodel = next(
        submodel
        for submodel in submodels
        if submodel.at.keys() == maximum["edge"].keys()
        and set(values) == {*submodel.family.param_names, *data.coefficients}
        and all(callable(end) or end == _numbers(maximum["edge"][name]) for name, end in submodel.at.items())
    )
    llf = _numbers(record["llf"])
    with np.errstate(all="ignore"):
        if not np.isclose(
            value_of(loglike(submodel.family, values, data, np.zeros(1, int)))[0, 0], llf, rtol=1e-7, atol=1e-5
        ):
            raise DataError(
                f"The saved fit of {family.name} does not give its saved likelihood: "
                "the family was redefined or the file edited. Fit the data again."
            )
    diagnoses = {0: Diagnosis(**maximum["drift"])} if maximum["drift"] else {}
    estimates = Estimates(
        model.family, data, held, [submodel], np.zeros(1, int), [values], np.array([llf]), redundancy, diagnoses
    )
    return LifetimeResults(model, estimator, estimates, **settings)
