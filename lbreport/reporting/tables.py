"""Results as tables of the document model."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..inference.study import Study
from ..models import Comparison, LifetimeResults
from ..models.audit import Audit
from ..models.comparison import CRITERIA
from ..rbridge import Crosscheck
from ..typography import decimals, p_value, percent, significant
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


def comparison_table(comparison: Comparison) -> Table:
    table = comparison.table
    marks = pd.Series(np.where(table["same_as"] != "", " \u2020", ""), table.index)
    other = [comparison.criterion] if comparison.criterion not in ("aic", "bic") else []
    shown = table[["status", "k", "llf", "aic", "delta_aic", "weight", "bic", *other, "ks"]]
    formats: dict[str, Any] = dict.fromkeys(("llf", "delta_aic", *CRITERIA), decimals) | dict.fromkeys(
        ("weight", "ks"), lambda v: decimals(v, 3)
    )
    notes = ["k counts the parameters. Weight is the Akaike weight, and KS the Kolmogorov-Smirnov distance."]
    notes += ["Boundary: the maximum is on an edge of the parameters' range."] * ("boundary" in set(table["status"]))
    notes += ["Unidentified: many parameter values fit equally well."] * ("unidentified" in set(table["status"]))
    notes += [f"\u2020 {name} is the same model as {twin}." for name, twin in comparison.twins.items()]
    caption = f"{'Population families' if comparison.bias else 'Families'} ranked by {CRITERIA[comparison.criterion]}"
    formats["family"] = lambda name: name + marks[name]
    return Table.of(
        "comparison", caption, shown, formats, _TITLES, note=" ".join(notes), strong=(0,) if comparison.results else ()
    )


def estimates_table(fit: LifetimeResults, alpha: float = 0.05) -> Table:
    ends = fit.conf_int(alpha, "profile" if fit.method == "mle" else None)
    frame = pd.DataFrame({"estimate": fit.params, "Std. error": fit.bse}).join(ends).rename_axis("parameter")
    note = f"Errors from the {fit.errors_from}. Lower and upper: {percent(alpha)} {ends.attrs['method']} interval."
    if fit.method == "mle" and fit.status == "ok":
        wald = fit.conf_int(alpha, "log-wald")
        frame["Wald lower"], frame["Wald upper"] = wald["lower"], wald["upper"]
        note += " Wald intervals are on the log scale for positive parameters."
    if fit.sample.exog_names:
        frame["p-value"] = fit.pvalues
    name = fit.model.declared_family.name
    return Table.of(
        f"estimates_{name}",
        f"Estimates for {name}",
        frame,
        {"p-value": p_value},
        _TITLES,
        note=" ".join([note, *ends.attrs["notes"]]),
    )


def interval_table(key: str, caption: str, frame: pd.DataFrame, extra: str = "") -> Table:
    note = f"Lower and upper: {percent(frame.attrs['alpha'])} {frame.attrs['method']} interval. {extra}".strip()
    titles = _TITLES | {"sample": "As sampled", "nonparametric": "Cox's estimate"}
    return Table.of(key, caption, frame, {"Time": lambda t: f"{t:.6g}"}, titles, note=note)


def audit_table(audit: Audit) -> Table:
    frame = audit.table[["family", "verdict", "printed_aic", "best_aic", "reason"]].reset_index(drop=True)
    titles = _TITLES | {"verdict": "Verdict", "printed_aic": "Printed AIC", "best_aic": "Best AIC", "reason": "Reason"}
    note = "A printed number may be off by one unit in its last digit. Where no AIC was printed, it is derived from the figure that was."
    return Table.of(
        "audit",
        "The published fits, checked",
        frame,
        dict.fromkeys(("printed_aic", "best_aic"), decimals),
        titles,
        note=note,
    )


def study_tables(study: Study) -> list[Table]:
    table = study.table
    keys = [str(column) for column in study.brief.columns[: list(study.brief.columns).index("parameter")]]
    titles = {key: key.removeprefix("true_") for key in keys} | {
        "method": "Method",
        "true": "True",
        "mean": "Mean",
        "median": "Median",
        "crlb": "CR bound",
    }
    titles |= {
        "bias": "Bias",
        "variance": "Variance",
        "mse": "MSE",
        "coverage": "Coverage",
        "median_width": "Median width",
        "n_boundary": "Edge fits",
        "n_infinite": "Infinite",
        "n_failed": "Failed",
    }
    formats = {key: lambda value: f"{value:g}" for key in (*keys, "true") if key != "method"}
    tables = []
    for name, rows in table.groupby("parameter", sort=False):
        parts = [
            ("accuracy", f"Estimates of {name}", ["true", "mean", "median"], ["bias", "variance", "mse"], ["crlb"])
        ]
        parts.append(
            (
                "intervals",
                f"Intervals and irregular fits for {name}",
                [],
                ["coverage", "median_width"] * int(rows["coverage"].notna().any()),
                ["n_boundary", "n_infinite", "n_failed"],
            )
        )
        for key, caption, before, with_errors, after in parts:
            before = [column for column in before if column != "true" or f"true_{name}" not in keys]
            frame = rows[keys + before + with_errors + after].reset_index(drop=True)
            shown = frame.copy()
            for column in with_errors:
                shown[column] = [
                    significant(v, 3) + (f" ({significant(e, 2)})" if np.isfinite(e) else "")
                    for v, e in zip(rows[column], rows[f"{column}_mcse"], strict=True)
                ]
                frame[f"{column}_mcse"] = rows[f"{column}_mcse"].to_numpy()
            note = "Monte Carlo standard errors in brackets." * bool(
                with_errors
            ) + " CR bound: the Cram\u00e9r-Rao bound on an unbiased estimator's variance." * (key == "accuracy")
            made = Table.of(f"{key}_{name}", caption, shown, formats, titles, note=note)  # type: ignore[arg-type]
            tables.append(Table(made.key, caption, made.header, made.rows, "r" * len(made.align), frame, note))
    return tables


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
    if isinstance(subject, Comparison):
        return comparison_table(subject)
    if isinstance(subject, LifetimeResults):
        return estimates_table(subject)
    if isinstance(subject, Audit):
        return audit_table(subject)
    if isinstance(subject, Study):
        return frame_table(subject.brief, subject.heading)
    if isinstance(subject, Crosscheck):
        return frame_table(subject.side_by_side, subject.heading)
    if isinstance(subject, (pd.DataFrame, pd.Series)):
        return frame_table(pd.DataFrame(subject))
    raise DataError(
        f"There is no table in a {type(subject).__name__}. Give a result, a DataFrame or one of a report's tables."
    )
