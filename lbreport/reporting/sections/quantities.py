"""A report's tables of means, quantiles, shares and reliability."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ...comparison.answer import figures_of
from ...comparison.question import Range, Request, among, request
from ...comparison.wording import unit_of
from ...inference.measures import MEASURES
from ...inference.quantities import Measured
from ...models.post_estimation.population import QUARTILES
from ...models.post_estimation.requests import requested
from .. import tables
from ..document import Blocks, Table
from ..figures.fit_view import within
from .analysis import TAILS, Analysis
from .answer import among_values

_MEAN = Request(("mean",), "mean")


def _quantiles(shares: Sequence[float], suffix: str = "") -> Request:
    shares = sorted(set(shares))
    return Request(tuple(f"{100 * share:g}%{suffix}" for share in shares), "quantile", shares)


def _ours(analysis: Analysis, asked: Request) -> pd.DataFrame:
    is_listed = asked.what == "quantile" and asked.population is None and asked.between == analysis.part
    if is_listed and set(np.ravel(asked.at)) <= set(analysis.quantiles.index):
        return analysis.quantiles.loc[np.ravel(asked.at)].set_axis(list(asked.rows))
    return analysis.figures(asked)


def _compared(analysis: Analysis, asked: Request) -> pd.DataFrame:
    """Ours; the sample's own figure, if it is biased; and the nonparametric one, if the data give it."""
    frame, average, unit = (
        _ours(analysis, asked),
        analysis.comparison.average,
        analysis.best.unit(analysis.question.exog),
    )
    curve, (low, high) = unit.curves[0], asked.between or (0.0, np.inf)
    is_extrapolated = analysis.part is not None and (low < curve.start * (1 - 1e-9) or high > curve.end)
    if MEASURES[asked.what].of_steps is None or is_extrapolated or len(frame) < len(asked.rows):
        return frame

    def assuming_no_family(population: bool | None) -> np.ndarray:
        fit = analysis.best
        quantity = requested(fit.model, fit.estimates, asked.what, asked.at, population, unit.row, asked.between)[0]
        assert isinstance(quantity, Measured)
        return average.nonparametric(quantity).estimates(quantity)

    if analysis.is_biased and asked.population is None and asked.what in ("mean", "quantile", "share", "survival"):
        frame["sample"] = assuming_no_family(False)
    if analysis.is_modelled:
        frame["nonparametric"] = assuming_no_family(asked.population)
        # Curves for current durations and for windows converge too slowly to be resampled.
        if not unit.observations.design.starts_at_zero and unit.observations.start_window is None:
            ends = figures_of(average, [asked], analysis.question, method="nonparametric")
            frame["nonparametric lower"], frame["nonparametric upper"] = ends["lower"], ends["upper"]
    return frame


def _frame(analysis: Analysis, requests: Sequence[Request], part: Range | None, compared: bool = True) -> pd.DataFrame:
    parts = [(_compared if compared else _ours)(analysis, asked.within(part)) for asked in requests]
    frame = pd.concat(parts).rename(index=lambda row: row.removesuffix(among(part)))
    frame.attrs = {name: analysis.answer.table.attrs[name] for name in ("alpha", "method")}
    return frame[~frame.index.duplicated()]


def _table(analysis: Analysis, key: str, subject: str, frame: pd.DataFrame, part: Range | None) -> Table:
    """Rows beyond the data get a mark, in place of the warning that the first page has given."""
    average, seen = analysis.comparison.average, analysis.best.unit(analysis.question.exog).curves[0].condition
    caption = [subject + among_values(analysis.sample, part)]
    if not analysis.is_modelled:
        caption.append("assuming no family")
    else:
        caption.append(
            "averaged over families" if len(average.fits) > 1 else f"under the {average.leader.title} family"
        )
    if analysis.sample.exog_names:
        caption.append("at average covariates" if analysis.question.exog is None else "at the covariates asked for")
    notes = ["The figure as sampled ignores the size bias."] if "sample" in frame else []
    if "nonparametric" in frame and frame["nonparametric"].notna().any():
        scope = f", and describes only values {seen}" if seen and not part else ""
        interval = " Its limits are from a bootstrap." if "nonparametric lower" in frame else ""
        notes.append(f"The nonparametric estimate assumes no family{scope}.{interval}")
    if frame["far"].any():
        notes.append("* Few or no data lie there, so the families' tails decide.")
    table = tables.interval_table(key, ", ".join(caption), frame.drop(columns="far"), *notes)
    rows = ((f"{row[0]} *", *row[1:]) if far else row for row, far in zip(table.rows, frame["far"], strict=True))
    return replace(table, rows=tuple(rows))


def _in_unit(analysis: Analysis) -> str:
    return f" ({unit})" if (unit := unit_of(analysis.sample)) else ""


def _round_classes(analysis: Analysis) -> list[Request]:
    """About five, with round edges, that divide the bulk of the population."""
    low, high = analysis.part or (0.0, np.inf)
    curve = within(analysis.best.unit(analysis.question.exog).curves[1], analysis.part)
    if len(curve.times) < 2:
        return []
    first, last = np.fmin(curve.quantile(np.array([0.02, 0.98])), curve.times[-1])
    marks = [float(f"{mark:.10g}") for mark in MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(first, last)]
    edges = [mark for mark in marks if first < mark < last]
    return [request(("share", [low, *edges, high]))] if edges else []


def population(analysis: Analysis) -> Blocks:
    """The part that the answer leads with, its classes, and then the whole."""
    if analysis.answer.basis == "none":
        return
    question, part = analysis.question, analysis.part
    shown = analysis.answer.table.attrs["requests"][len(list(question.usual())) :]
    further = [replace(asked, rows=tuple(row.removesuffix(among(part)) for row in asked.rows)) for asked in shown]
    classes = [asked for asked in further if asked.what == "share"]
    requests = list(question.usual())
    if analysis.is_biased or analysis.is_of_sizes:
        requests[1] = _quantiles([*QUARTILES, *question.quantiles])
    if analysis.is_of_sizes:
        classes = classes or _round_classes(analysis)
        requests[2:] = [replace(r, rows=tuple(f"share above {t:g}" for t in question.times)) for r in requests[2:]]
    has_whole = part is not None and analysis.is_modelled
    frame = _frame(analysis, [*requests, *(asked for asked in further if asked.what != "share")], part)
    subject = f"The population's main figures{_in_unit(analysis)}"
    yield _table(analysis, "part" if has_whole else "population", subject, frame, part)
    if classes:
        frame = _frame(analysis, classes, part).rename(index=lambda row: row.removeprefix("share "))
        figures = frame.columns.drop("far")
        frame[figures] *= 100
        yield _table(
            analysis, "shares", "Class shares, in percent", frame.rename_axis(f"Class{_in_unit(analysis)}"), part
        )
    if analysis.is_of_sizes and "reliability" not in analysis.sections:
        yield _tails(analysis)
    if has_whole:
        subject = f"The whole population{_in_unit(analysis)}"
        subject += ": an extrapolation" if question.between is None else ""
        frame = _frame(analysis, list(question.usual())[:2], None).rename(index={"median": "50%", "B10": "10%"})
        yield _table(analysis, "population", subject, frame.loc[["mean", "10%", "50%"]], None)


def _tails(analysis: Analysis) -> Table:
    requests = [_MEAN, _quantiles([*TAILS, *analysis.question.quantiles], " quantile")]
    frame = _frame(analysis, requests, analysis.part, compared=False).rename(index={"mean": "Mean"})
    subject = f"Mean and quantiles{' of the population' if analysis.is_biased else ''}{_in_unit(analysis)}"
    return _table(analysis, "quantiles", subject, frame, analysis.part)


def reliability(analysis: Analysis) -> Blocks:
    if analysis.answer.basis == "none" or (analysis.is_of_sizes and "reliability" not in analysis.sections):
        return
    question, part = analysis.question, analysis.part
    whose = " of the population" if analysis.is_biased else ""
    yield _tails(analysis)
    marks = analysis.quantiles["estimate"][list(TAILS[1:-1])].to_numpy()
    marks = marks[(marks > 0) & (marks < np.inf)]
    digits = next((d for d in range(2, 12) if len({f"{t:.{d}g}" for t in marks}) == len(set(marks))), 12)
    if times := sorted(question.times or {float(f"{t:.{digits}g}") for t in marks}):
        frame = _frame(analysis, [Request(tuple(map(repr, times)), "survival", times)], part, compared=False)
        subject = f"Reliability{whose}: the chance of exceeding each value"
        yield _table(analysis, "reliability", subject, frame.set_axis(pd.Index(times, name="Time")), part)
