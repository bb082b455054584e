"""`fit`, the front door."""

from collections.abc import Mapping
from typing import Any, Unpack, overload

from ..comparison.groups import Groups, for_each_group
from ..data import Sample
from ..designs import Design
from ..families import Family
from ..models.formula import Formula, read_formula
from ..models.inputs import sample_and_design
from ..models.model import model_class
from ..models.results import LifetimeResults
from ..roles import DataOptions, given, known_keywords


class ModelOptions(DataOptions, total=False):
    bias: Any
    design: str | None
    formula: str | None
    column: str | int | None


class FitOptions(ModelOptions, total=False):
    fixed: Mapping[str, float] | None
    method: str
    information: str
    cov_type: str
    cov_kwds: Mapping[str, Any] | None
    n_boot: int
    seed: int | None


@overload
def fit(data: Any, family: str | Family, *, by: None = None, **options: Unpack[FitOptions]) -> LifetimeResults: ...
@overload
def fit(data: Any, family: str | Family, *, by: object, **options: Unpack[FitOptions]) -> Groups: ...
@known_keywords
def fit(
    data: Any,
    family: str | Family,
    *,
    bias: Any = None,
    design: str | None = None,
    fixed: Mapping[str, float] | None = None,
    method: str = "mle",
    information: str = "observed",
    cov_type: str = "nonrobust",
    cov_kwds: Mapping[str, Any] | None = None,
    n_boot: int = 999,
    seed: int | None = 0,
    formula: str | None = None,
    column: str | int | None = None,
    by: Any = None,
    **options: Unpack[DataOptions],
) -> LifetimeResults | Groups:
    """Fit a family at the highest maximum of its likelihood, or raise FitError if there is none.

    Columns are given as values or, for a DataFrame or a file, as names.

    Parameters
    ----------
    data
        A list, array, Series, DataFrame, scipy CensoredData, Sample, file or bundled set's name.
    bias
        The sample is size-biased to this order (1 length, 2 area), or to an order to "estimate"; or it was
        drawn in proportion to a function of x, or to a named weight such as "growth(0.1)". `family` is then the
        population's.
    design
        Needed when biased data are censored. "prevalent" if units were recruited while their duration was under
        way and then followed up; "ordinary" if the sampled values were censored at limits unrelated to them.
        "current_duration" if each value is the backward or forward time of a cross-section.
    fixed
        Parameters or coefficients to hold, by name.
    method
        "mle"; or, with bootstrap errors from `n_boot` and `seed`, "moments", "mps", "ls", "wls", "percentile",
        "cvm", "ad" or "cox-snell".
    information
        "observed" or "expected". cov_type="HC0" gives sandwich errors, and cov_type="cluster" with
        cov_kwds={"groups": ...} is statsmodels' way to give `cluster`.
    formula
        "time ~ age + sex", for a DataFrame.
    column
        Which column holds the values.
    by
        Groups to fit apart. The result is then a `Groups`, in place of a `LifetimeResults`.

    Returns
    -------
    LifetimeResults or Groups

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> fit.params.round(3).to_dict()
    {'shape': 2.374, 'scale': 2.863}
    """
    cls = model_class(family)
    if (
        cov_type == "cluster"
        and cov_kwds
        and set(cov_kwds) <= {"groups", "use_correction"}
        and "cluster" not in options
    ):
        options["cluster"], cov_kwds = cov_kwds.get("groups"), None
    sample, sampling, specification = read_request(data, formula, given(options, column=column, by=by), bias, design)

    def fit_one(sample: Sample) -> LifetimeResults:
        model = cls(sample, bias=sampling.selection.option, design=design, fixed=fixed)
        if specification is not None:
            model.formula, model.specification = formula, specification
        return model.fit(
            method=method, information=information, cov_type=cov_type, cov_kwds=cov_kwds, n_boot=n_boot, seed=seed
        )

    return fit_one(sample) if sample.groups is None else for_each_group(sample, fit_one)


def read_request(
    data: Any,
    formula: str | None,
    columns: Mapping[str, Any],
    bias: Any,
    design: str | None,
    resolution: float | None = None,
) -> tuple[Sample, Design, Formula | None]:
    """A formula may use the names of whoever called `fit` or `compare`, three frames up."""
    specification = None
    if formula is not None:
        data, specification, _ = read_formula(formula, data, {**columns, "design": design}, 3)
    return *sample_and_design(data, {} if specification else columns, bias, design, True, resolution), specification
