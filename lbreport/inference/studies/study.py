"""The results of a simulation study, with the Monte Carlo error of each figure."""

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ...designs import DESIGNS
from ...distributions.core import quiet
from ...distributions.jets import Array
from ...notes import coded
from ...typography import percent, significant

_TRUNCATIONS = (("left", "entry"), ("right", "right_truncation"))


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The result of a simulation study.

    Attributes
    ----------
    table
        A row for each truth, sample size, method and parameter. Each `*_mcse` column is the Monte Carlo
        standard error of its namesake, and `crlb` is the Cramer-Rao bound.
    estimates
        A row for each replicate and method.

    Examples
    --------
    >>> study = lb.simulate("gamma", {"shape": 2, "rate": 1}, n=30, reps=20, seed=1)
    >>> len(study.estimates)
    20
    """

    table: pd.DataFrame
    estimates: pd.DataFrame
    settings: dict[str, Any]

    @property
    def seed(self) -> int:
        return int(self.settings["seed"])

    @property
    def heading(self) -> str:
        s = self.settings
        design = f", {s['censoring']:.0%} censored" if s["censoring"] else ""
        if s["censoring"] and not DESIGNS[s["design"]].conditions_on_entry:
            design += f" in a {DESIGNS[s['design']].title}"
        design += f", sampled {s['sampled']}" if "sampled" in s else ""
        design += "".join(f", {word}-truncated" for word, k in _TRUNCATIONS if k in s)
        fixed = f", with {', '.join(s['fixed'])} held" if s["fixed"] else ""
        return f"Simulation of {s['family']}{design}{fixed}: {s['reps']:,} replicates a row, seed {s['seed']}."

    @property
    def notes(self) -> list[str]:
        table, settings, notes = self.table, self.settings, []
        for name, count in table.groupby("parameter", sort=False)["n_infinite"].sum().items():
            if count:
                notes.append(
                    f"{count:,} estimates of {name} are infinite: in those samples the likelihood is highest in "
                    "the limit. Their mean, bias, variance and MSE are therefore infinite too. The median "
                    "is unaffected, and finite_mean and finite_mse describe the other replicates."
                )
        failed = int((self.estimates["status"] == "failed").sum())
        if failed:
            notes.append(f"{failed:,} replicates had no estimate (n_failed). Every figure is over the others.")
        if (self.estimates["status"] == "unidentified").any():
            notes.append("Parameters that the data cannot separate have no figures. Hold one with fixed=.")
        if table["coverage"].notna().any():
            coverage = f"Coverage is of {percent(settings['alpha'])} {settings['interval']} intervals."
            if table["n_no_interval"].any():
                coverage += (
                    " A replicate with no such interval (n_no_interval) counts as a miss; "
                    "interval='profile' always gives one."
                )
            notes.append(coverage)
        if len(settings["methods"]) > 1:
            order = ", ".join(f"{method} ({total:g})" for method, total in self.ranking.sum().items())
            notes.append(f"By summed ranks of absolute bias and MSE, best first: {order}. Close sums may be chance.")
        if settings["interval"] not in (None, "bootstrap") and set(settings["methods"]) != {"mle"}:
            notes.append("Only maximum likelihood has such intervals; use interval='bootstrap' for the other methods.")
        return coded(notes)

    @property
    def ranking(self) -> pd.DataFrame:
        """For each truth and sample size, each method's sum of ranks by absolute bias and MSE. Lower is better."""
        keys = [c for c in self.table if str(c).startswith("true_") and self.table[c].nunique() > 1] + ["n"]
        errors = self.table.assign(bias=self.table["bias"].abs())
        ranks = errors.groupby([*keys, "parameter"], sort=False)[["bias", "mse"]].rank(na_option="bottom").sum(axis=1)
        sums = errors.assign(ranks=ranks).pivot_table("ranks", keys, "method", "sum", sort=False)
        return sums[sums.sum().sort_values(kind="stable").index].rename_axis(columns=None)

    @property
    def brief(self) -> pd.DataFrame:
        """The columns that papers print."""
        keys = [c for c in self.table if str(c).startswith("true_")]
        keys = [c for c in keys if self.table[c].nunique() > 1] + ["n"]
        if len(self.settings["methods"]) > 1:
            keys.append("method")
        columns = ["parameter", "true", "mean", "median", "bias", "variance", "mse", "crlb", "coverage"]
        columns += ["median_width", "n_boundary", "n_failed"]
        return self.table[keys + columns].dropna(axis=1, how="all")

    def __repr__(self) -> str:
        return "\n".join(
            [self.heading, self.brief.to_string(index=False, float_format=significant, na_rep="-"), *self.notes]
        )

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        table = self.brief.to_html(index=False, float_format=significant, na_rep="-")
        return f"<p>{escape(self.heading)}</p>{table}{notes}"


def _mean(values: Array) -> tuple[float, float]:
    if not len(values):
        return np.nan, np.nan
    mean = values.sum() / len(values)
    return float(mean), float(np.sqrt(np.divide(((values - mean) ** 2).sum(), len(values) * (len(values) - 1))))


def _median(values: Array) -> tuple[float, float]:
    """The error is half the gap between the order statistics one standard deviation of rank away."""
    if not len(values):
        return np.nan, np.nan
    ordered, n = np.sort(values), len(values)
    low, high = np.clip(np.round((n - 1) / 2 + np.sqrt(n) / 2 * np.array([-1, 1])).astype(int), 0, n - 1)
    return float(ordered[(n - 1) // 2] + ordered[n // 2]) / 2, float(ordered[high] - ordered[low]) / 2


@quiet
def summarise(truth: float, estimates: Array, lower: Array, upper: Array, with_intervals: bool) -> dict[str, float]:
    """The figures for one parameter, from the replicates that have an estimate."""
    finite = estimates[np.isfinite(estimates)]
    mean, error = _mean(estimates)
    known = ~np.isnan(lower)
    figures = {
        "mean": (mean, error),
        "median": _median(estimates),
        "bias": (mean - truth, error),
        # With divisor reps, so that MSE = variance + bias^2 exactly.
        "variance": _mean((estimates - mean) ** 2) if not np.isinf(mean) else (np.inf, np.nan),
        "mse": _mean((estimates - truth) ** 2),
        "coverage": _mean(((lower <= truth) & (truth <= upper)) * 1.0) if with_intervals else (np.nan, np.nan),
        "width": _mean((upper - lower)[known]),
        "median_width": _median((upper - lower)[known]),
    }
    row = {
        key + suffix: value for key, pair in figures.items() for suffix, value in zip(("", "_mcse"), pair, strict=True)
    }
    return row | {
        "finite_mean": _mean(finite)[0],
        "finite_mse": _mean((finite - truth) ** 2)[0],
        "n_infinite": len(estimates) - len(finite),
        "n_no_interval": int((~known).sum()) if with_intervals else 0,
    }
