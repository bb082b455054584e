"""A report's first page: the answer, what limits it, and one figure."""

from collections.abc import Iterator

import pandas as pd

from ...comparison.question import Range
from ...comparison.wording import Figures, unit_of
from ...data import Sample
from ...notes import Note, code_of, serious
from .. import tables
from ..document import Blocks, Callout, Figure, Gallery, Table
from ..figures.fit_plots import PANELS
from ..figures.fit_view import FitView
from ..figures.plots import single_panel
from .analysis import Analysis, or_reason


def finding(analysis: Analysis) -> Blocks:
    answer, view = analysis.answer, analysis.view
    # Drawn first, while R is at work.
    figure = "" if answer.basis == "none" or isinstance(view, str) else or_reason(_figure, analysis, view)
    effects = _effects(analysis) if analysis.sample.exog_names and answer.basis != "none" else None
    checks = analysis.r_checks
    failures = [] if isinstance(checks, str) else [check.heading for check in checks.values() if not check.agrees]
    on_data = serious(analysis.sample.notes) if answer.basis == "none" else []
    warnings = dict.fromkeys([*failures, *answer.limits, *on_data])
    sentences = list(answer.sentences)
    if answer.basis != "none":
        sentences += independence(analysis.sample)
    if analysis.is_modelled and not failures:
        sentences.append(_confirmation(analysis))
    yield Callout(tuple(line for line in dict.fromkeys(sentences) if line not in warnings))
    if warnings:
        yield Callout(tuple(warnings), warning=True)
    if effects:
        yield effects
    if isinstance(figure, Figure):
        yield Gallery((figure,), wide=True)


def independence(sample: Sample) -> Iterator[str]:
    if sample.plan is None and not sample.are_shares:
        yield Note("independent", "The rows are taken as independent of one another.")
        yield from (note for note in sample.notes if code_of(note) == "possible-cluster")


def among_values(sample: Sample, part: Range | None) -> str:
    """For a caption, such as ", among values of 10 cm and above"."""
    return f", among values {Figures(pd.DataFrame(), 0.05, unit_of(sample)).range(part)}" if part else ""


def _confirmation(analysis: Analysis) -> str:
    if isinstance(checks := analysis.r_checks, str):
        return "The fits were not checked in R."
    scope = "" if all(check.independent for check in checks.values()) else ", as far as the optimiser goes"
    fits = "leading fits" if len(checks) > 1 else "leading fit" if analysis.answer.basis == "average" else "fit"
    return f"R confirms the {fits}{scope}."


def _effects(analysis: Analysis) -> Table:
    frame = analysis.comparison.effects(alpha=analysis.alpha, **analysis.question.intervals).rename_axis("Covariate")
    kind, what = ("Size", "size") if analysis.is_of_sizes else ("Time", "lifetime")
    meaning = f"Each is the factor on every {what} for one more unit of the covariate, or for that level."
    if not analysis.is_modelled:
        meaning += " They rest on the fitted families, which fit badly."
    return tables.interval_table("effects", f"{kind} ratios", frame, meaning)


def _figure(analysis: Analysis, view: FitView) -> Figure:
    among = among_values(analysis.sample, view.part)
    if analysis.is_of_sizes:
        caption = f"Histogram of the sizes{among}."
        if analysis.is_biased or view.is_weighted:
            caption = f"Histogram of the population and of the sample{among}. The bars correct for how it was drawn."
        return Figure(caption, single_panel(PANELS["histogram"], view, wide=True))
    if analysis.best.model.sampling.starts_at_zero and view.of_population:
        # That curve is too rough near zero to judge a fit by, on paper that magnifies the smallest values.
        caption = f"The share of the population that lasts beyond each time{among}, over the nonparametric curve."
        return Figure(caption, single_panel(PANELS["survival"], view, wide=True))
    line = "the average over families" if view.is_averaged else f"the {view.name} fit"
    caption = f"Probability plot: the data against {line}{among}"
    caption += ", with a pointwise band." if view.has_bands else "."
    if not analysis.is_modelled:
        caption += " The answer comes from the points, and not from the line."
    elif analysis.best.model.sampling.selection.distorts and not view.part:
        caption += " Points that follow the line mean a good fit. The lowest can fall short, as small values are rare."
    else:
        caption += " Points that follow the line mean a good fit."
    return Figure(caption, single_panel(PANELS["probability"], view, wide=True))
