"""The sections of a report on fitted distributions."""

import platform
from collections.abc import Callable
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ...estimation.estimator import METHODS
from ...typography import capital, decimals
from .. import tables
from ..document import Blocks, Equation, Facts, Heading, Paragraph, Table, Verbatim
from ..figures.canvas import typeset
from .analysis import Analysis
from .answer import finding, population, reliability
from .gallery import figures
from .testing import gof, tests


def data(analysis: Analysis) -> Blocks:
    sample, model = analysis.sample, analysis.best.model
    facts = [
        ("Variable", sample.name),
        ("Source", sample.source or "Passed in from Python"),
        ("Observations", f"{sample.nobs:,}"),
    ]
    if sample.observed_as:
        facts.append(("Observed as", sample.observed_as))
    if model.sampling.distorts:
        facts.append(("Sampled", capital(model.sampling.describe())))
    yield Facts(tuple(facts))
    if not sample.is_censored:
        x, weights = sample.values, sample.weights
        mean = np.average(x, weights=weights)
        variance = np.average((x / mean - 1) ** 2, weights=weights)
        spread = mean * np.sqrt(variance * sample.nobs / (sample.nobs - 1)) if sample.nobs > 1 else np.nan
        counted: dict[str, Any] = {} if weights is None else {"weights": weights, "method": "inverted_cdf"}
        low, median, high = np.quantile(x, [0.25, 0.5, 0.75], **counted)
        row = {"Minimum": x.min(), "25%": low, "Median": median, "75%": high, "Maximum": x.max()}
        row |= {"Mean": mean, "SD": spread}
        yield Table.of("data", "The sample", pd.DataFrame([row]))
    for note in (sample.reading, *sample.notes):
        if note:
            yield Paragraph(note, small=True)


def comparison(analysis: Analysis) -> Blocks:
    if len(analysis.comparison.table) > 1:
        if not isinstance(analysis.average, str) and len(analysis.average.fits) > 1:
            yield tables.weights_table(analysis.average)
        if sentences := analysis.comparison.ranking_sentences():
            yield Paragraph(" ".join(sentences))
        yield tables.comparison_table(analysis.comparison)
        for reason in analysis.comparison.failure_notes:
            yield Paragraph(reason, small=True)


def fits(analysis: Analysis) -> Blocks:
    for fit in analysis.leaders.values():
        family = fit.family
        code = fit.model.declared_family.name
        yield Heading(capital(fit.title if code in fit.title.lower() else f"{fit.title} ({code})"))
        if family.formula and typeset(family.formula):
            yield Equation(f"f(x) = {family.formula}")
            if family.root.recipe:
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
        yield tables.estimates_table(fit, analysis.alpha, **analysis.question.intervals)
        criteria = ", ".join(
            f"{label} {decimals(fit.criteria[label.lower()])}" for label in ("AIC", "AICc", "BIC", "HQIC")
        )
        yield Paragraph(" ".join([f"Log-likelihood {decimals(fit.llf, 3)}, {criteria}.", *fit.fit_notes]), small=True)


def r(analysis: Analysis) -> Blocks:
    checks = analysis.r_checks
    if isinstance(checks, str):
        yield Paragraph(f"The check in R was not run. {checks}")
        return
    for name, check in checks.items():
        note = " ".join([*check.notes, "Standard errors in brackets."])
        yield Table.of(
            f"r_{name}",
            check.heading.rstrip("."),
            check.side_by_side.drop(columns="from R's own starts"),
            headings={"log-likelihood": "Log-likelihood", "verdict": "Verdict"},
            note=note,
        )


def summary(analysis: Analysis) -> Blocks:
    yield Verbatim(analysis.best.summary(alpha=analysis.alpha).as_text())


def methods(analysis: Analysis) -> Blocks:
    best = analysis.best
    sentences = [f"Parameters were estimated by {METHODS[best.method].phrase}."]
    if best.method == "mle":
        ending = ", and intervals from the profile likelihood."
        if analysis.question.intervals:
            ending = ". Each table names its intervals."
        sentences.append(
            "Each likelihood was searched over the whole range of its parameters and compared with its limits at the "
            f"edges. Standard errors come from the {best.errors_from}{ending}"
        )
    data = best.model.observations
    if data.design.conditions_on_entry and (data.upper is not None or data.is_truncated):
        sentences.append("Censored values contribute their probability, and truncation limits are conditioned on.")
    if analysis.is_biased:
        sentences.append(f"The values were taken as sampled {best.model.sampling.describe()}.")
        sentences += best.model.sampling.method_notes(data, best.family)[:1]
    sentences.append(
        "Nested models were tested with the chi-square distribution, or its mixture on an edge. Other tests, "
        f"and goodness of fit, used a parametric bootstrap of {analysis.replicates} samples, each refitted. "
        "Tests, and intervals for parameters, take their family as given."
    )
    if analysis.answer.basis != "given" and not isinstance(analysis.average, str) and len(analysis.average.fits) > 1:
        sentences.append(
            "Intervals for means, quantiles and reliability allow for the choice of family. At each limit, the "
            "families' profile-likelihood tail areas, averaged with Akaike weights, equal half of alpha (Fletcher and "
            "Turek's model-averaged tail areas). At the estimate they equal a half."
        )
    if not isinstance(analysis.r_checks, str):
        sentences.append(
            "R refitted the leading families with optim, nlminb and nlm, from its own starting values and from ours."
        )
    yield Paragraph(" ".join(sentences))


def versions() -> str:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("NumPy", "SciPy", "statsmodels"))
    return f"lbreport {__version__}, Python {platform.python_version()}, {libraries}"


def provenance(analysis: Analysis) -> Blocks:
    checks = analysis.r_checks
    in_r = "" if isinstance(checks, str) else f", {next(iter(checks.values())).r_version}"
    digest = analysis.sample.checksum
    yield Facts((("Software", versions() + in_r), ("Seed", str(analysis.seed)), ("Data checksum", f"SHA-256 {digest}")))


SECTIONS: dict[str, tuple[str, Callable[[Analysis], Blocks]]] = {
    "finding": ("Finding", finding),
    "data": ("Data", data),
    "comparison": ("Comparison", comparison),
    "fits": ("Fits", fits),
    "population": ("The population", population),
    "tests": ("Likelihood-ratio tests", tests),
    "gof": ("Goodness of fit", gof),
    "reliability": ("Quantiles and reliability", reliability),
    "figures": ("Figures", figures),
    "r": ("Check in R", r),
    "summary": ("Summary of the best fit", summary),
    "methods": ("Methods", methods),
    "provenance": ("Provenance", provenance),
}
