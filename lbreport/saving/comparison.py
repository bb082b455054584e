"""A comparison of families, saved and restored."""

from collections.abc import Mapping
from typing import Any

from ..comparison.ranking import Comparison, default_families
from ..data import Sample
from ..designs import resolve
from ..families import Family
from .fit import design_version, fit_record, fit_version, restored_fit

_OPTIONS = ("criterion", "design", "seed", "failures")


def comparison_record(result: Comparison, with_data: bool) -> dict[str, Any]:
    return {
        "version": max([design_version(result.sampling), *map(fit_version, result.results.values())]),
        "kind": "comparison",
        "best": next(iter(result.results), None),
        "table": result.table,
        **{key: getattr(result, key) for key in (*_OPTIONS, "named", "resolution")},
        "bias": result.sampling.selection.record(),
        "fits": {name: fit_record(fit, with_data) for name, fit in result.results.items()},
    }


def restored_comparison(record: dict[str, Any], sample: Sample, families: Mapping[str, Family]) -> Comparison:
    fits = {name: restored_fit(entry, sample, families) for name, entry in record["fits"].items()}
    # Files that do not say whether the families were named show it by holding all the default ones.
    usual = default_families(resolve(record["bias"], record["design"], False).distorts)
    named = record.get("named", not set(usual) <= {*fits, *record["failures"]})
    options = {key: record[key] for key in (*_OPTIONS, "bias")}
    return Comparison(sample, fits, **options, named=named, resolution=record.get("resolution"))
