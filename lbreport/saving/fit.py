"""One fit, saved and restored without refitting."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample
from ..designs import Design
from ..distributions.jets import value_of
from ..errors import DataError
from ..estimation import Estimates
from ..estimation.likelihood import loglike
from ..estimation.maximise import prepare
from ..estimation.search.diagnosis import Diagnosis
from ..families import Family, built_in, lookup
from ..models.formula import Formula
from ..models.model import model_class
from ..models.results import LifetimeResults
from .values import as_numbers, by_column

_VERSION_3_FAMILIES = ("mixed_", "cured_", "gompertz", "pareto")


def design_version(design: Design) -> int:
    return max(design.format_version, 1 if design.selection.is_closed else 2)


def _is_newer_family(family: Family) -> bool:
    """Whether it is built in, but unknown to a reader of version 2."""
    root = family.root
    if root.recipe is None:
        return not root.custom and root.name in _VERSION_3_FAMILIES
    return root.recipe[0] in _VERSION_3_FAMILIES or _is_newer_family(root.recipe[1])


def fit_version(fit: LifetimeResults) -> int:
    if _is_newer_family(fit.model.declared_family):
        return 3
    is_far = fit.model.origin.any() or np.isinf(fit.params[list(fit.sample.exog_names)]).any()
    return max(design_version(fit.model.sampling), 2 if is_far else 1)


def fit_record(result: LifetimeResults, with_data: bool) -> dict[str, Any]:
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
            "columns": by_column(formula.frame),
            "categories": {
                name: column.cat.categories.tolist()
                for name, column in formula.frame.items()
                if column.dtype == "category"
            },
        }
        if formula and with_data
        else None,
    }


def restored_fit(record: dict[str, Any], sample: Sample, families: Mapping[str, Family]) -> LifetimeResults:
    try:
        family = families.get(record["family"]) or (built_in if record.get("built_in") else lookup)(record["family"])
    except DataError:
        raise DataError(
            f"The file holds a fit of {record['family']!r}, which is not built in. Define that family, then load again."
        ) from None
    options, maximum = record["model"], record["maximum"]
    fixed = {name: float(value) for name, value in options["fixed"].items()}
    model = model_class(family)(sample, bias=options["bias"], design=options["design"], fixed=fixed)
    model.measure_from(as_numbers(options.get("origin", np.zeros(len(sample.exog_names)))))
    if record["formula"]:
        model.formula = record["formula"]["text"]
        frame = pd.DataFrame(record["formula"]["columns"])
        for name, levels in record["formula"].get("categories", {}).items():
            frame[name] = pd.Categorical(frame[name], levels)
        model.specification = Formula(model.formula, frame, None, tuple(record["formula"]["dropped"]))
    settings = dict(record["estimation"])
    estimator, data = model.estimator(settings.pop("method")), model.observations
    submodels, held, redundancy = prepare(model.family, data, estimator.fixed, {})
    values = {name: np.full((1, 1), as_numbers(value)) for name, value in maximum["values"].items()}
    submodel = next(
        submodel
        for submodel in submodels
        if submodel.at.keys() == maximum["edge"].keys()
        and set(values) == {*submodel.family.param_names, *data.coefficients}
        and all(callable(end) or end == as_numbers(maximum["edge"][name]) for name, end in submodel.at.items())
    )
    llf = as_numbers(record["llf"])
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
