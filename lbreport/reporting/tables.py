"""Results as tables of the document model."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..comparison import Comparison, Groups
from ..comparison.average import Average
from ..comparison.ranking import CRITERIA
from ..errors import DataError
from ..inference.studies.study import Study
from ..models import LifetimeResults
from ..models.post_estimation.caveats import SHARES
from ..papers.audit import AuditResult
from ..rbridge import Crosscheck
from ..typography import capital, decimals, p_value, percent, significant, with_error
from .document import Table

_TITLES = {
    **CRITERIA,
    "family": "Family",
    "status": "Status",
    "llf": "Log-lik.",
    "delta_aic": "\u0394AIC",
    "weight": "Weight",
    "ks": "KS",
    "estimate": "Estimate",
    "lower": "Lower",
    "upper": "Upper",
    "parameter": "Parameter",
}


_STATUSES = {
    "boundary": "Boundary: the maximum is on an edge of the parameters' range.",
    "unidentified": "Unidentified: many parameter values fit equally well.",
}


def comparison_table(comparison: Comparison) -> Table:
    table = comparison.table
    marks = pd.Series(np.where(table["same_as"] != "", " \u2020", ""), table.index)
    other = [comparison.criterion] if comparison.criterion not in ("aic", "bic") else []
    shown = table[["status", "k", "llf", "aic", "delta_aic", "weight", "bic", *other, "ks"]]
    formats: dict[str, Any] = dict.fromkeys(("llf", "delta_aic", *CRITERIA), decimals) | dict.fromkeys(
        ("weight", "ks"), lambda v: decimals(v, 3)
    )
    notes = ["k counts the parameters. Weight is the Akaike weight, and KS the Kolmogorov-Smirnov distance."]
    notes += [meaning for status, meaning in _STATUSES.items() if status in set(table["status"])]
    notes += [f"\u2020 {name} is the same model as {twin}." for name, twin in comparison.twins.items()]
    subject = "Population families" if comparison.sampling.distorts else "Families"
    caption = f"{subject} ranked by {comparison.criterion_name}"
    formats["family"] = lambda name: name + marks[name]
    return Table.of(
        "comparison", caption, shown, formats, _TITLES, note=" ".join(notes), strong=(0,) if comparison.results else ()
    )


def weights_table(average: Average, is_used: bool) -> Table:
    shown = average.weights[average.weights >= 0.005]
    fits = [average.fits[name] for name in shown.index]
    frame = pd.DataFrame({"Family": [capital(fit.title) for fit in fits], "Weight": shown.array})
    frame["Log-lik."] = [fit.llf for fit in fits]
    if not average.leader.sample.exog_names:
        frame["Estimates"] = [", ".join(f"{k} = {significant(v)}" for k, v in fit.params.items()) for fit in fits]
    note = "These are the families that you named, each model counted once."
    if not average.named:
        note = (
            "Each has a free scale, so the weights do not depend on the unit of the data. They are Akaike weights, "
            "times a fixed prior that favours the standard families."
        )
    if len(shown) < len(average.weights):
        note += f" Another {len(average.weights) - len(shown)} had under 0.5% each."
    formats: dict[str, Any] = {"Weight": "{:.0%}".format, "Log-lik.": decimals}
    caption = "The families behind the answer" if is_used else "The families that were tried, and are not relied on"
    return Table.of("weights", caption, frame, formats, note=note)


def estimates_table(fit: LifetimeResults, alpha: float = 0.05, **options: Any) -> Table:
    key, caption = f"estimates_{fit.model.declared_family.name}", f"Estimates for {fit.title}"
    if fit.sample.are_shares:
        frame = fit.params.to_frame("estimate").rename_axis("parameter")
        return Table.of(key, caption, frame, None, _TITLES, note=SHARES)
    ends = fit.conf_int(alpha, **(options or {"method": "profile" if fit.method == "mle" else None}))
    frame = pd.DataFrame({"estimate": fit.params, "Std. error": fit.bse}).join(ends).rename_axis("parameter")
    note = f"Errors from the {fit.errors_from}. Lower and upper: {percent(alpha)} {ends.attrs['method']} interval."
    if fit.method == "mle" and fit.status == "ok" and options.get("method") != "log-wald":
        wald = fit.conf_int(alpha, "log-wald")
        frame["Wald lower"], frame["Wald upper"] = wald["lower"], wald["upper"]
        note += " Wald intervals are on the log scale for positive parameters."
    if fit.sample.exog_names:
        frame["p-value"] = fit.pvalues
    note = " ".join([note, *ends.attrs["notes"]])
    return Table.of(key, caption, frame, {"p-value": p_value}, _TITLES, note=note)


def interval_table(key: str, caption: str, frame: pd.DataFrame, *notes: str) -> Table:
    """Columns that hold no number are left out."""
    method = f"Lower and upper: {percent(frame.attrs['alpha'])} {frame.attrs['method']} interval."
    frame = frame[[name for name in frame if name == "estimate" or frame[name].notna().any()]]
    titles = _TITLES | {"sample": "As sampled", "nonparametric": "Nonparametric"}
    titles |= {"nonparametric lower": "Its lower", "nonparametric upper": "Its upper"}
    note = " ".join([*([method] if "lower" in frame else []), *notes])
    return Table.of(key, caption, frame, {"Time": lambda t: f"{t:.6g}"}, titles, note=note)


def audit_table(audit: AuditResult) -> Table:
    frame = audit.table[["family", "verdict", "printed_aic", "best_aic", "reason"]].reset_index(drop=True)
    titles = _TITLES | {"verdict": "Verdict", "printed_aic": "Printed AIC", "best_aic": "Best AIC", "reason": "Reason"}
    note = (
        "A printed number may be off by one unit in its last digit. Where no AIC was printed, "
        "it is derived from the figure that was."
    )
    formats: dict[str, Any] = {"printed_aic": decimals, "best_aic": decimals}
    return Table.of("audit", "The published fits, checked", frame, formats, titles, note=note)


_STUDY_TITLES = {
    "method": "Method",
    "true": "True",
    "mean": "Mean",
    "median": "Median",
    "crlb": "CR bound",
    "bias": "Bias",
    "variance": "Variance",
    "mse": "MSE",
    "coverage": "Coverage",
    "median_width": "Median width",
    "n_boundary": "Edge fits",
    "n_infinite": "Infinite",
    "n_failed": "Failed",
}
_WITH_ERRORS = ("bias", "variance", "mse", "coverage", "median_width")


def study_tables(study: Study) -> Iterator[Table]:
    """For each parameter, a table of its estimates and one of its intervals."""
    keys = list(takewhile(lambda column: column != "parameter", study.brief.columns))
    errors = "Monte Carlo standard errors in brackets."
    bound = "CR bound: the Cram\u00e9r-Rao bound on an unbiased estimator's variance."
    for name, rows in study.table.groupby("parameter", sort=False):
        truth = [] if f"true_{name}" in keys else ["true"]
        accuracy = [*keys, *truth, "mean", "median", "bias", "variance", "mse", "crlb"]
        yield _study_table(f"accuracy_{name}", f"Estimates of {name}", rows, accuracy, f"{errors} {bound}")
        intervals = ["coverage", "median_width"] if rows["coverage"].notna().any() else []
        columns = [*keys, *intervals, "n_boundary", "n_infinite", "n_failed"]
        caption = f"{'Intervals and irregular' if intervals else 'Irregular'} fits for {name}"
        yield _study_table(f"intervals_{name}", caption, rows, columns, errors if intervals else "")
    if len(study.settings["methods"]) > 1:
        ranks, note = study.ranking, "Ranks by absolute bias and by MSE, summed over the parameters. Lower is better."
        yield Table.of("ranking", "The estimators ranked", ranks, dict.fromkeys(ranks, "{:g}".format), note=note)


def _study_table(key: str, caption: str, rows: pd.DataFrame, columns: list[str], note: str) -> Table:
    rows = rows.reset_index(drop=True)
    shown, uncertain = rows[columns].copy(), [column for column in columns if column in _WITH_ERRORS]
    for column in uncertain:
        pairs = zip(rows[column], rows[f"{column}_mcse"], strict=True)
        shown[column] = [with_error(value, error, 3, 2) for value, error in pairs]
    truths = [column for column in columns if column.startswith("true")]
    titles = {column: column.removeprefix("true_") for column in truths} | _STUDY_TITLES
    table = Table.of(key, caption, shown, dict.fromkeys(truths, "{:g}".format), titles, note=note)
    return replace(table, align="r" * len(columns), data=rows[columns + [f"{column}_mcse" for column in uncertain]])


def frame_table(frame: pd.DataFrame, caption: str | None = None) -> Table:
    """Any DataFrame. A column of short round numbers, such as a parameter grid, is shown as typed."""

    def is_round(column: pd.Series) -> bool:
        return column.dtype.kind == "f" and all(
            float(f"{value:.4g}") == float(f"{value:.12g}") for value in column.dropna()
        )

    formats = {
        str(name): (lambda v: f"{v:g}") if is_round(column) else (lambda v: significant(v, 6))
        for name, column in frame.items()
        if column.dtype.kind == "f"
    }
    return Table.of("table", caption or frame.attrs.get("title", "Table"), frame, formats)


def main_table(subject: Any) -> Table:
    """The one table that best stands for a result."""
    if isinstance(subject, Table):
        return subject
    if isinstance(subject, Groups):
        return frame_table(subject.table, subject.caption())
    if isinstance(subject, Comparison):
        return comparison_table(subject)
    if isinstance(subject, LifetimeResults):
        return estimates_table(subject)
    if isinstance(subject, AuditResult):
        return audit_table(subject)
    if isinstance(subject, Study):
        return frame_table(subject.brief, subject.heading)
    if isinstance(subject, Crosscheck):
        return frame_table(subject.side_by_side, subject.heading)
    if isinstance(subject, (pd.DataFrame, pd.Series)):
        return frame_table(pd.DataFrame(subject), subject.attrs.get("title"))
    raise DataError(
        f"There is no table in a {type(subject).__name__}. Give a result, a DataFrame or one of a report's tables."
    )
