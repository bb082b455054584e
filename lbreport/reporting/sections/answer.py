"""The sections of a report that give the answer: its first page, the population, and quantiles and reliability."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...models.post_estimation.population import average_covariates
from ...notes import code_of, serious
from .. import tables
from ..document import Blocks, Callout, Figure, Gallery, Table
from ..figures.plots import single_panel
from ..figures.probability import probability
from .analysis import Analysis

_SHARES = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99)


def finding(analysis: Analysis) -> Blocks:
    answer, checks = analysis.answer, analysis.r_checks
    sentences, warnings = list(answer.sentences), [*answer.limits, *serious(analysis.sample.notes)]
    if isinstance(checks, str):
        sentences.append("The fits were not checked in R.")
    elif all(check.agrees for check in checks.values()):
        scope = "" if all(check.independent for check in checks.values()) else ", as far as the optimiser goes"
        sentences.append(f"R confirms the {'leading fits' if len(checks) > 1 else 'fit'}{scope}.")
    else:
        warnings[:0] = [check.heading for check in checks.values() if not check.agrees]
    yield Callout(tuple(sentences))
    if warnings:
        yield Callout(tuple(warnings), warning=True)
    if answer.basis != "none" and not isinstance(view := analysis.view, str):
        line = "the average over families" if view.is_averaged else f"the {view.name} fit"
        reading = "They stray from it, so do not rely on it" if answer.basis == "nonparametric" else ""
        reading = reading or "Points that follow the line mean a good fit"
        caption = f"Probability plot: the data against {line}, with a pointwise band. {reading}."
        if analysis.best.model.sampling.selection.distorts:
            caption += " The lowest fall short, as such a sample misses the smallest values."
        yield Gallery((Figure(caption, single_panel(probability, view, wide=True)),), wide=True)


def _source(analysis: Analysis) -> str:
    average = analysis.comparison.average
    source = "averaged over families" if len(average.fits) > 1 else f"under the {average.leader.title} family"
    given = "the covariates asked for" if analysis.question.exog is not None else "average covariates"
    return source if analysis.sample.exog is None else f"{source}, at {given}"


def _interval_table(key: str, caption: str, frame: pd.DataFrame, analysis: Analysis, *extra: str) -> Table:
    """Rows beyond the data get a mark, in place of the warning that the first page has given."""
    far, frame = frame.attrs["beyond_data"], frame.copy()
    frame.attrs["notes"] = [note for note in frame.attrs["notes"] if code_of(note) != "beyond-data"]
    notes = list(extra)
    if any(far):
        notes.append("* Few or no data lie there, so the families' tails decide.")
    if analysis.answer.basis == "nonparametric":
        notes.append("The fit is poor: see the finding before using these.")
    table = tables.interval_table(key, caption, frame, " ".join(notes))
    rows = ((f"{row[0]} *", *row[1:]) if out else row for row, out in zip(table.rows, far, strict=True))
    return replace(table, rows=tuple(rows))


def population(analysis: Analysis) -> Blocks:
    if analysis.is_biased and not isinstance(analysis.population, str):
        extra = "'As sampled' ignores the bias. The nonparametric estimate removes it, and assumes no family."
        caption = f"The population's mean and quantiles, {_source(analysis)}"
        yield _interval_table("population", caption, analysis.population, analysis, extra)


def reliability(analysis: Analysis) -> Blocks:
    if analysis.answer.basis == "none":
        return
    question, average = analysis.question, analysis.comparison.average
    exog = average_covariates(analysis.sample) if question.exog is None else question.exog
    options: dict[str, Any] = analysis.interval_options | {"exog": exog}
    whose = f"{' of the population' if analysis.is_biased else ''}, {_source(analysis)}"
    shares = sorted({*_SHARES, *question.quantiles})
    mean, quantiles = average.interval("mean", **options), average.interval("quantile", shares, **options)
    rows = ["Mean", *(f"{100 * share:g}% quantile" for share in shares)]
    frame = pd.DataFrame(np.vstack([mean, quantiles]), rows, mean.columns)
    frame.attrs.update(mean.attrs, beyond_data=mean.attrs["beyond_data"] + quantiles.attrs["beyond_data"])
    yield _interval_table("quantiles", f"Mean and quantiles{whose}", frame, analysis)
    marks = quantiles["estimate"][list(_SHARES[1:-1])].to_numpy()
    marks = marks[(marks > 0) & (marks < np.inf)]
    digits = next((d for d in range(2, 12) if len({f"{t:.{d}g}" for t in marks}) == len(marks)), 12)
    if times := sorted(question.times or {float(f"{t:.{digits}g}") for t in marks}):
        survival = average.interval("survival", times, **options).rename_axis("Time")
        caption = f"Reliability{whose}: the chance of exceeding each value"
        yield _interval_table("reliability", caption, survival, analysis)
