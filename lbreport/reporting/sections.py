"""The sections of a report on fitted distributions."""

import platform
from collections.abc import Callable
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from .. import __version__
from ..errors import FitError
from ..estimation.estimator import METHODS
from ..typography import decimals, joined, percent, significant
from . import tables
from .analysis import Analysis
from .canvas import typeset
from .document import Blocks, Callout, Facts, Formula, Heading, Paragraph, Table, Verbatim
from .figure_section import figures
from .testing_sections import gof, tests


def finding(analysis: Analysis) -> Blocks:
    best, name = analysis.best, next(iter(analysis.leaders))
    goodness = analysis.goodness[name]
    *ranking, adequacy = analysis.comparison.verdict(goodness)
    poor = not isinstance(goodness, str) and goodness["pvalue"]["ad"] < 0.05
    estimates = joined(f"{parameter} = {significant(value)}" for parameter, value in best.params.items())
    sentences = [*ranking, *[adequacy] * (not poor), f"The fit of {name} has {estimates}."]
    warnings = [adequacy] * bool(poor)
    if analysis.is_biased and isinstance(table := analysis.population, pd.DataFrame):
        mean, median = table.loc["mean"], table.loc["50%"]
        naive = (
            f", against {significant(mean['sample'])} in the size-biased sample" if np.isfinite(mean["sample"]) else ""
        )
        sentences.append(
            f"The population's mean is {significant(mean['estimate'])} ({percent(analysis.alpha)} interval "
            f"{significant(mean['lower'])} to {significant(mean['upper'])}){naive}. "
            f"Its median is {significant(median['estimate'])}."
        )
    elif analysis.is_biased and not best.sample.exog_names:
        warnings.append(str(analysis.population))
    checks = analysis.r_checks
    if isinstance(checks, str):
        sentences.append("The fits were not checked in R.")
    else:
        warnings += [check.heading for check in checks.values() if not check.agrees]
        if all(check.agrees for check in checks.values()):
            scope = "" if all(check.independent for check in checks.values()) else ", as far as the optimiser goes"
            sentences.append(f"R confirms the fit{'s' * (len(checks) > 1)} of {joined(checks)}{scope}.")
    warnings += best.fit_notes[:1] if best.status != "ok" else []
    warnings += [note for note in analysis.sample.notes if note.startswith(("Possible slip", "Dropped", "Every value"))]
    yield Callout(tuple(sentences))
    if warnings:
        yield Callout(tuple(warnings), warning=True)


def data(analysis: Analysis) -> Blocks:
    sample, model = analysis.sample, analysis.best.model
    facts = [
        ("Variable", sample.name),
        ("Source", sample.source or "Passed in from Python"),
        ("Observations", f"{sample.nobs:,}"),
    ]
    facts += [("Observed as", sample.design)] * bool(sample.design)
    if model.bias:
        order = "estimated order" if model.bias == "estimate" else f"order {model.bias:g}"
        facts.append(
            ("Sampling", f"Size-biased to {order}" + ", as a prevalent cohort" * (model.design == "prevalent"))
        )
    yield Facts(tuple(facts))
    if not sample.is_censored and sample.entry is None:
        x, weights = sample.values, sample.weights
        mean = np.average(x, weights=weights)
        spread = (
            mean * np.sqrt(np.average((x / mean - 1) ** 2, weights=weights) * sample.nobs / (sample.nobs - 1))
            if sample.nobs > 1
            else np.nan
        )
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
        yield tables.comparison_table(analysis.comparison)
        for name, reason in analysis.comparison.failures.items():
            yield Paragraph(reason if reason.startswith(name) else f"{name}: {reason}", small=True)


def fits(analysis: Analysis) -> Blocks:
    for name, fit in analysis.leaders.items():
        family = fit.family
        yield Heading(
            f"{family.title[0].upper()}{family.title[1:]} ({name})"
            if family.title.lower() != name
            else family.title[0].upper() + family.title[1:]
        )
        if family.formula and typeset(family.formula):
            yield Formula(f"f(x) = {family.formula}")
            if family.population:
                order = "c" if family.order_name else f"{family.order:g}"
                power = "X" if order == "1" else f"X^{{{order}}}"
                yield Formula(rf"\text{{as sampled:}} \quad {power.lower()} \, f(x) \, / \, \mathrm{{E}}[{power}]")
        elif family.formula:
            yield Paragraph(f"f(x) = {family.formula}")
        yield tables.estimates_table(fit, analysis.alpha)
        criteria = ", ".join(
            f"{label} {decimals(fit.criteria[label.lower()])}" for label in ("AIC", "AICc", "BIC", "HQIC")
        )
        yield Paragraph(" ".join([f"Log-likelihood {decimals(fit.llf, 3)}, {criteria}.", *fit.fit_notes]), small=True)


def population(analysis: Analysis) -> Blocks:
    if analysis.is_biased and not analysis.sample.exog_names:
        table = analysis.population
        if isinstance(table, str):
            yield Paragraph(table)
            return
        extra = (
            "'As sampled' ignores the bias. Cox's estimate removes it by weighting each value, and assumes no family."
        )
        yield tables.interval_table(
            "population", f"The population's mean and quantiles, under {next(iter(analysis.leaders))}", table, extra
        )


def reliability(analysis: Analysis) -> Blocks:
    best, name = analysis.best, next(iter(analysis.leaders))
    if analysis.is_biased and not best.sample.exog_names and isinstance(analysis.population, str):
        return
    exog = None if best.exog is None else np.average(best.exog, axis=0, weights=best.sample.weights)[None]
    whose = f"{name}{', for the population' * analysis.is_biased}{', at average covariates' * (exog is not None)}"
    options: dict[str, Any] = {"exog": exog, "alpha": analysis.alpha, "seed": analysis.seed}
    shares = np.array([0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99])
    try:
        mean, quantiles = best.interval("mean", **options), best.interval("quantile", shares, **options)
    except FitError as error:
        yield Paragraph(str(error))
        return
    frame = pd.DataFrame(
        np.vstack([mean, quantiles]), ["Mean", *(f"{share:.0%} quantile" for share in shares)], mean.columns
    )
    frame.attrs.update(mean.attrs)
    beyond = (
        quantiles["estimate"].max() > best.sample.values.max() or quantiles["estimate"].min() < best.sample.values.min()
    )
    yield tables.interval_table(
        "quantiles",
        f"Mean and quantiles under {whose}",
        frame,
        "Quantiles beyond the range of the data rest on the family alone." * bool(beyond),
    )
    marks = quantiles["estimate"].to_numpy()[1:6]
    digits = next((d for d in range(2, 12) if len({f"{t:.{d}g}" for t in marks}) == len(marks)), 12)
    survival = best.interval("survival", [float(f"{t:.{digits}g}") for t in marks], **options).rename_axis("Time")
    yield tables.interval_table(
        "reliability", f"Reliability, the chance of exceeding each value, under {whose}", survival
    )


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
    sentences = [f"Parameters were estimated by {METHODS[best.method].lower().replace('product', 'maximum product')}."]
    if best.method == "mle":
        sentences.append(
            "Each likelihood was searched over the whole range of its parameters and compared with its limits at the "
            f"edges. Standard errors come from the {best.errors_from}, and intervals from the profile likelihood."
        )
    if best.sample.is_censored or best.sample.entry is not None:
        sentences.append(
            "Censored values contribute their probability, and delayed entry is conditioned on."
            if not best.model.observations.prevalent
            else "As in a prevalent cohort, a censored duration t contributes S(t)/mean of the population."
        )
    if analysis.is_biased:
        sentences.append(
            "The sample's density was taken as the population's times x to the order of the bias, renormalised."
        )
    sentences.append(
        "Nested models were tested with the chi-square distribution, or its mixture on an edge. Other tests, "
        f"and goodness of fit, used a parametric bootstrap of {analysis.n_boot} samples, each refitted. "
        "Intervals and tests take the family as given, and do not allow for its having been chosen on the same data."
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
