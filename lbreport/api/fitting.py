"""`fit`, the front door."""

from collections.abc import Mapping
from typing import Any

from ..comparison.groups import for_each_group
from ..data import Sample
from ..families import Family
from ..models.formula import read_formula
from ..models.inputs import sample_and_design
from ..models.model import model_class
from ..models.results import LifetimeResults
from ..roles import given_columns, known_keywords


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
    n_boot: int = 999,
    seed: int | None = 0,
    formula: str | None = None,
    column: str | int | None = None,
    event: Any = None,
    censored: Any = None,
    left: Any = None,
    upper: Any = None,
    entry: Any = None,
    right_truncation: Any = None,
    weights: Any = None,
    exog: Any = None,
    start: Any = None,
    end: Any = None,
    as_of: Any = None,
    by: Any = None,
    failure: Any = None,
    unit: str | None = None,
    date_order: str | None = None,
) -> Any:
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
        "observed" or "expected". cov_type="HC0" gives sandwich errors.
    formula
        "time ~ age + sex", for a DataFrame.
    column
        Which column holds the values.
    event
        1 if observed, 0 if right-censored (or R's 2 and 1).
    censored
        The opposite.
    left
        1 if the value is only an upper limit.
    upper
        Upper bounds, which makes the values lower bounds. 0 and inf (or NaN) leave an end open.
    entry
        The age at which each unit came under observation, or the smallest size measured.
    right_truncation
        The largest value at which each row could have been seen.
    weights
        How often each row occurred.
    exog
        Covariates of an accelerated failure time model, with no constant column.
    start, end
        Two dates, in place of `column`.
    as_of
        The date at which an empty end is censored.
    by
        Groups to fit apart. The result is then a `Groups`, in place of a `LifetimeResults`.
    failure
        The values of `event` that mean failure, such as ["wear", "crack"]; all others are censored.
    unit
        In which to count dates and durations, such as "hours". For dates the default is days.
    date_order
        "day-first", "month-first" or "year-first", if the dates could be read in two ways.

    Returns
    -------
    LifetimeResults or Groups

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> fit.params.round(3).to_dict()
    {'shape': 2.374, 'scale': 2.863}
    """
    columns, specification, cls = given_columns(locals()), None, model_class(family)
    if formula is not None:
        data, specification, _ = read_formula(formula, data, {**columns, "design": design}, 2)
    sample = sample_and_design(data, {} if specification else columns, bias, design, grouped=True)[0]

    def fit_one(sample: Sample) -> LifetimeResults:
        model = cls(sample, bias=bias, design=design, fixed=fixed)
        if specification is not None:
            model.formula, model.specification = formula, specification
        return model.fit(method=method, information=information, cov_type=cov_type, n_boot=n_boot, seed=seed)

    return fit_one(sample) if sample.groups is None else for_each_group(sample, fit_one)
