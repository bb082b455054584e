"""Any result as a file, and back."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from .. import __version__, atomic
from ..comparison.groups import Groups
from ..comparison.ranking import Comparison
from ..errors import DataError
from ..families import Family
from ..inference.studies.study import Study
from ..models.results import LifetimeResults
from ..papers.audit import AuditResult
from .comparison import comparison_record, restored_comparison
from .fit import fit_record, fit_version, restored_fit
from .sample import restored_sample, sample_record, sample_version
from .tables import audit_record, restored_audit, restored_study, study_record
from .values import plain

Saved = LifetimeResults | Comparison | Groups | Study | AuditResult

#: The latest format that this release reads. A file is given the earliest that can hold it.
FORMAT_VERSION = 3


def to_record(result: Saved, with_data: bool = True) -> dict[str, Any]:
    """A result as a dict. Without the data it cannot be loaded again."""
    record: dict[str, Any] = {"format": "lbreport", "version": 1, "written_by": __version__}
    if isinstance(result, Groups):
        return record | _groups_record(result, with_data)
    if isinstance(result, Study):
        return record | study_record(result, with_data)
    if isinstance(result, LifetimeResults):
        record |= {"version": fit_version(result), "kind": "fit", **fit_record(result, with_data)}
    elif isinstance(result, Comparison):
        record |= comparison_record(result, with_data)
    elif isinstance(result, AuditResult):
        record |= audit_record(result)
    else:
        raise DataError(f"Only fits, comparisons, studies and audits can be saved, not {type(result).__name__}.")
    version = max(record["version"], sample_version(result.sample))
    return record | {"version": version, "data": sample_record(result.sample, with_data)}


def _groups_record(groups: Groups, with_data: bool) -> dict[str, Any]:
    rows = groups.sample.groups
    assert rows is not None
    pooled = to_record(groups.pooled, with_data)
    return {
        "version": max(2, pooled["version"]),
        "kind": "groups",
        "by": {
            "name": groups.sample.group_name,
            "levels": list(rows.categories),
            "codes": rows.codes if with_data else None,
        },
        "table": groups.table,
        "test": asdict(groups.test),
        "failures": groups.failures,
        "pooled": pooled,
        "groups": {name: to_record(result, with_data) for name, result in groups.results.items()},
    }


def _from_record(record: dict[str, Any], families: Mapping[str, Family]) -> Any:
    if record["kind"] == "study":
        return restored_study(record)
    if record["kind"] == "groups":
        pooled, by = _from_record(record["pooled"], families), record["by"]
        rows = pd.Categorical.from_codes(by["codes"], by["levels"])
        results = {name: _from_record(entry, families) for name, entry in record["groups"].items()}
        return Groups(replace(pooled.sample, groups=rows, group_name=by["name"]), pooled, results, record["failures"])
    sample = restored_sample(record["data"])
    if record["kind"] == "audit":
        return restored_audit(record, sample)
    return (restored_fit if record["kind"] == "fit" else restored_comparison)(record, sample, families)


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
