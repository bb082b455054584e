"""The sections of a report on fitted distributions."""

import platform
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ...models import LifetimeResults
from ...typography import capital, decimals
from .. import tables
from ..document import Blocks, Equation, Facts, Heading, Paragraph, Table, Verbatim
from ..figures.canvas import typeset
from .analysis import Analysis
from .answer import finding
from .gallery import figures
from .methods import methods
from .quantities import population, reliability
from .testing import gof, tests


def data(analysis: Analysis) -> Blocks:
    sample, model = analysis.sample, analysis.best.model
    facts = [("Variable", sample.name), ("Source", sample.source or "Passed in from Python")]
    if not sample.are_shares:
        facts.append(("Observations", f"{sample.nobs:,}"))
    if sample.observed_as:
        facts.append(("Observed as", sample.observed_as))
    if model.sampling.distorts:
        facts.append(("Sampled", capital(model.sampling.describe())))
    yield Facts(tuple(facts))
    if not sample.is_censored:
        x, weights = sample.values, sample.row_weights
        mean = np.average(x, weights=weights)
        variance = np.average((x / mean - 1) ** 2, weights=weights)
        spread = mean * np.sqrt(variance * sample.nobs / (sample.nobs - 1)) if sample.nobs > 1 else np.nan
        spread = mean * np.sqrt(variance) if sample.are_shares else spread
        counted: dict[str, Any] = {} if weights is None else {"weights": weights, "method": "inverted_cdf"}
        low, median, high = np.quantile(x, [0.25, 0.5, 0.75], **counted)
        row = {"Minimum": x.min(), "25%": low, "Median": median, "75%": high, "Maximum": x.max()}
        row |= {"Mean": mean, "SD": spread}
        is_weighted = sample.plan is not None and sample.plan.weights is not None
        yield Table.of(
            "data", "The sample, with its sampling weights" if is_weighted else "The sample", pd.DataFrame([row])
        )
    for note in (sample.reading, *sample.notes):
        if note:
            yield Paragraph(note, small=True)


def comparison(analysis: Analysis) -> Blocks:
    ranked, average = analysis.comparison, analysis.average
    if len(ranked.results) + len(ranked.failures) < 2:
        return
    if analysis.sample.are_shares and not ranked.named:
        yield Paragraph("Families cannot be weighed or ranked, since the weights are shares of an unknown number.")
        return
    if not isinstance(average, str) and len(average.fits) > 1:
        yield tables.weights_table(average, analysis.is_modelled)
        yield Heading(f"Ranking by {ranked.criterion_name}" if ranked.named else "The ranking of the papers' families")
    sentences = ranked.ranking_sentences()
    if not (ranked.named or isinstance(average, str)):
        sentences.insert(0, "This ranking is for comparison with the literature, and the answer does not use it.")
    if analysis.best.sample.rounding and not ranked.sample.rounding:
        sentences.append("It takes the values as exact, so its log-likelihoods are not comparable with the answer's.")
    if sentences:
        yield Paragraph(" ".join(sentences))
    yield tables.comparison_table(ranked)
    for reason in ranked.failure_notes:
        yield Paragraph(reason, small=True)


def fits(analysis: Analysis) -> Blocks:
    if analysis.answer.basis == "nonparametric":
        yield Paragraph("The answer assumes no family. What follows is for the record, and is not to be relied on.")
    codes = [fit.model.declared_family.name for fit in analysis.leaders.values()]
    for name, fit in analysis.leaders.items():
        family = fit.family
        code = fit.model.declared_family.name
        yield Heading(capital(fit.title if code in fit.title.lower() else f"{fit.title} ({code})"))
        if family.formula and typeset(family.formula):
            yield Equation(f"f(x) = {family.formula}")
            if family.root.recipe and family.components:
                yield Paragraph(f"Here g1 and g2 are {family.root.recipe[1].title} densities.", small=True)
            elif family.root.recipe:
                yield Paragraph(f"Here g and G are the {family.root.recipe[1].title} density and cdf.", small=True)
            if not fit.model.sampling.is_direct:
                yield Paragraph(
                    f"That is the population's density. The values were sampled {fit.model.sampling.describe()}.",
                    small=True,
                )
            elif family.population:
                order = "c" if family.order_name else f"{family.order:g}"
                power = "X" if order == "1" else f"X^{{{order}}}"
                yield Equation(rf"\text{{as sampled:}} \quad {power.lower()} \, f(x) \, / \, \mathrm{{E}}[{power}]")
        elif family.formula:
            yield Paragraph(f"f(x) = {family.formula}")
        table = tables.estimates_table(fit, analysis.alpha, **_parameter_intervals(analysis, fit))
        yield table if codes.count(code) == 1 else replace(table, key=f"estimates_{name}")
        if fit.sample.are_shares:
            continue
        criteria = ", ".join(
            f"{label} {decimals(fit.criteria[label.lower()])}" for label in ("AIC", "AICc", "BIC", "HQIC")
        )
        yield Paragraph(" ".join([f"Log-likelihood {decimals(fit.llf, 3)}, {criteria}.", *fit.fit_notes]), small=True)


def _parameter_intervals(analysis: Analysis, fit: LifetimeResults) -> Mapping[str, Any]:
    is_quick = fit.method == "mle" and fit.status == "ok" and not analysis.deserves_profiles(fit)
    return analysis.question.intervals or ({"method": "log-wald"} if is_quick else {})


def r(analysis: Analysis) -> Blocks:
    checks = analysis.r_checks
    if isinstance(checks, str):
        yield Paragraph(f"The check in R was not run. {checks}")
        return
    for name, check in checks.items():
        note = " ".join([*check.notes, "Standard errors in brackets."])
        frame = check.side_by_side.drop(columns="from R's own starts")
        if analysis.sample.are_shares:
            # R takes the percentages for counts, so its errors mean nothing.
            frame, note = frame.replace(r" \(.*\)", "", regex=True), " ".join(check.notes)
        headings = {"log-likelihood": "Log-likelihood", "verdict": "Verdict"}
        table = Table.of(f"r_{name}", check.heading.rstrip("."), frame, headings=headings, note=note)
        if len(check.result.params) > 3:
            # So many would not fit side by side.
            turned = Table.of(table.key, table.caption, frame.rename(columns=headings).T, note=note)
            table = replace(turned, data=table.data)
        yield table


def summary(analysis: Analysis) -> Blocks:
    if analysis.sample.are_shares:
        return
    ends = analysis.best.conf_int(analysis.alpha, **_parameter_intervals(analysis, analysis.best))
    # The population has a section of its own, which allows for the other families.
    yield Verbatim(analysis.best.summarise(ends, with_population=False).as_text())


def versions() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("NumPy", "SciPy", "statsmodels"))
    return f"lbreport {__version__}, Python {platform.python_version()}, {libraries}"


def provenance(analysis: Analysis) -> Blocks:
    checks = analysis.r_checks
    in_r = "" if isinstance(checks, str) else f", {next(iter(checks.values())).r_version}"
    digest = analysis.sample.checksum
    yield Facts((("Software", versions() + in_r), ("Seed", str(analysis.seed)), ("Data checksum", f"SHA-256 {digest}")))


#: These wait for R, so they are written last, and the first page after the figures of the others.
NEEDING_R = ("finding", "r", "methods", "provenance")
SECTIONS: dict[str, tuple[str, Callable[[Analysis], Blocks]]] = {
    "finding": ("Finding", finding),
    "data": ("Data", data),
    "comparison": ("Comparison", comparison),
    "population": ("The population", population),
    "reliability": ("Quantiles and reliability", reliability),
    "fits": ("Fits", fits),
    "tests": ("Likelihood-ratio tests", tests),
    "gof": ("Goodness of fit", gof),
    "figures": ("Figures", figures),
    "r": ("Check in R", r),
    "summary": ("Summary of the leading fit", summary),
    "methods": ("Methods", methods),
    "provenance": ("Provenance", provenance),
}
