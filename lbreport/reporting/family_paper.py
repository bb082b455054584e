"""`paper`: everything that a paper on a new family shows, in one document."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..api import compare
from ..atomic import PathLike
from ..comparison import Comparison
from ..data import Sample, as_sample, datasets
from ..errors import DataError, FitError, RUnavailableError
from ..families import Family, lookup
from ..inference.studies.simulation import parameter_grid, simulate
from ..models import LifetimeResults
from ..notes import serious
from ..papers.claimed_details import distances
from ..papers.novelty import novelty_notes
from ..rbridge.check import crosscheck_each
from ..typography import decimals, joined, p_equals, with_error
from . import tables
from .document import Block, Blocks, Callout, Document, Equation, Facts, Figure, Gallery, Paragraph, Section, Table
from .figures import fit_plots
from .figures.canvas import typeset
from .figures.fit_view import FitView
from .figures.plots import leaders, single_panel
from .figures.property_curves import plot_curves
from .formats.output import Report
from .properties import CURVES, Grid, property_table
from .sections.contents import versions
from .sections.gallery import study_figure

RIVALS = ("exponential", "lindley", "weibull", "gamma", "lognormal", "loglogistic")
_PROPERTIES = ("mean", "median", "mode", "std", "cv", "skewness", "kurtosis", "entropy", "gini")
_HEADINGS = {"neg2ll": "-2 log L", "aic": "AIC", "bic": "BIC", "ks": "KS", "w_star": "W*", "a_star": "A*"}


def paper(
    family: str | Family,
    data: Any,
    params: Grid | None = None,
    *,
    rivals: Iterable[str | Family] = RIVALS,
    methods: Sequence[str] = ("mle", "mps", "cvm", "ad"),
    n: Sequence[int] = (30, 100),
    reps: int = 200,
    seed: int = 1,
    check_r: bool = True,
    n_jobs: int | None = 1,
    title: str | None = None,
    templates: PathLike | None = None,
) -> Report:
    """The density, curves, properties, a study of estimators and applications of a family, to `.save()`.

    Parameters
    ----------
    family
        A name, or a family of your own.
    data
        One data set, a list of them, or a dict of them by name. Each is anything that `as_sample` takes.
    params
        Values for the curves and properties, as for `property_table`. The first is the study's truth. The
        default is the first data set's estimate, and each parameter moved from it in turn.
    rivals
        The families that the applications compare it with.
    methods, n, reps
        The estimators, sample sizes and replicates of the study.

    Returns
    -------
    Report

    Examples
    --------
    >>> made = lb.paper("akash", "relief_times", methods=["mle"], n=[20], reps=10, check_r=False)
    >>> "fits1" in made.tables
    True
    """
    new = lookup(family)
    named = [rivals] if isinstance(rivals, (str, Family)) else rivals
    others = [rival for rival in map(lookup, named) if rival.name != new.name]
    ranked = {name: compare(sample, [new, *others], seed=seed) for name, sample in _samples(data).items()}
    grid = parameter_grid(params) if params is not None else _around(new, ranked.values())
    novelty = novelty_notes(new)
    applications = {
        name: _application(new, name, found, seed, check_r, i) for i, (name, found) in enumerate(ranked.items(), 1)
    }
    warnings = [*serious(novelty), *(line for lines, _ in applications.values() for line in serious(lines))]
    plain = [line for line in (*novelty, *(lines[0] for lines, _ in applications.values())) if line not in warnings]
    finding = [Callout(tuple(lines), warning=lines is warnings) for lines in (warnings, plain) if lines]
    sections = [
        Section("finding", "Finding", tuple(finding)),
        Section("definition", "The distribution", tuple(_definition(new, grid))),
        Section("simulation", "Estimators", tuple(_study(new, grid[0], methods, n, reps, seed, n_jobs))),
        *(
            Section(f"application{i}", f"Application: {name}", blocks)
            for i, (name, (_, blocks)) in enumerate(applications.items(), 1)
        ),
        Section("provenance", "Provenance", (Facts((("Software", versions()), ("Seed", str(seed)))),)),
    ]
    document = Document(
        title or f"The {new.title} distribution", "Properties, estimation and applications", tuple(sections)
    )
    return Report(document, next(iter(ranked.values())), templates)


def _samples(data: Any) -> dict[str, Sample]:
    several = isinstance(data, (list, tuple)) and all(
        isinstance(x, (str, os.PathLike, Sample)) or np.ndim(x) for x in data
    )
    if not isinstance(data, Mapping):
        items = list(data) if several else [data]
        data = {
            Path(x).stem if isinstance(x, (str, os.PathLike)) and "\n" not in str(x) else f"data set {i}": x
            for i, x in enumerate(items, 1)
        }
        data = data if len(data) == len(items) else {f"data set {i}": x for i, x in enumerate(items, 1)}
    if not data:
        raise DataError("Give at least one data set, for the applications.")
    samples = {str(name): datasets.credited(as_sample(item)) for name, item in data.items()}
    if any(sample.groups is not None or sample.exog is not None for sample in samples.values()):
        raise DataError("A paper's applications take no groups or covariates. Give each group as a data set.")
    return samples


def _around(family: Family, ranked: Iterable[Comparison]) -> list[dict[str, float]]:
    fits = [found.results[family.name] for found in ranked if family.name in found.results]
    usable = [f.params for f in fits if all(p.lower < f.params[p.name] < p.upper for p in family.parameters)]
    if not usable:
        raise DataError(
            f"No data set gives {family.name} an estimate inside its range.",
            code="params-needed",
            remedy="Give {params}.",
        )
    centre = {str(name): float(f"{value:.3g}") for name, value in usable[0].items()}
    grid = [centre]
    for p in family.parameters:
        for factor in (0.5, 2.0) if len(centre) < 3 else (0.5,):
            try:
                grid.append(family.check(centre | {p.name: float(f"{centre[p.name] * factor:.3g}")}))
            except DataError:
                continue
    return grid


def _definition(family: Family, grid: Sequence[Mapping[str, float]]) -> Blocks:
    root = family.root
    if family.formula:
        yield Equation(f"f(x) = {family.formula}") if typeset(family.formula) else Paragraph(f"f(x) = {family.formula}")
    lines = [f"Here g and G are the {root.recipe[1].title} density and cdf."] if root.recipe else []
    order = "estimated" if family.order_name else f"= {family.order:g}"
    if root is not family:
        lines.append(f"The {family.title} density is in proportion to x^c f(x), with c {order}.")
    source = f" Source: {family.source}." if family.source else ""
    yield Paragraph(" ".join([*lines, f"Parameters: {family.ranges}.{source}"]))
    kinds = ["pdf", "cdf", "hazard"]
    if all(family(**values).mean() < np.inf for values in grid):
        kinds.append("mean_residual_life")
    yield Gallery(tuple(Figure(f"{CURVES[kind]}.", plot_curves(family, grid, kind)) for kind in kinds))
    yield replace(tables.frame_table(property_table(family, grid, _PROPERTIES), "Properties"), key="properties")


def _study(
    family: Family,
    truth: Mapping[str, float],
    methods: Sequence[str],
    n: Sequence[int],
    reps: int,
    seed: int,
    n_jobs: int | None,
) -> Blocks:
    study = simulate(family, [dict(truth)], n, reps, seed, n_jobs, method=methods, interval=None)
    yield Paragraph(" ".join([study.heading, *study.notes]))
    yield from (table for table in tables.study_tables(study) if not table.key.startswith("intervals"))
    names = study.table.dropna(subset="mse")["parameter"].unique()
    if len(names):
        yield Gallery(tuple(study_figure(study, "mse", name) for name in names))


def _estimates(fit: LifetimeResults) -> str:
    return ", ".join(f"{name} = {with_error(value, fit.bse[name], 4, 3)}" for name, value in fit.params.items())


def _application(
    new: Family, name: str, ranked: Comparison, seed: int, check_r: bool, number: int
) -> tuple[list[str], tuple[Block, ...]]:
    """What to say of one data set, the verdict first; and its section."""
    lines = [_verdict(new, name, ranked, seed), *serious(ranked.sample.notes), *_r_check(ranked, check_r)]
    rows = {
        key: {"neg2ll": -2 * fit.llf, "aic": fit.aic, "bic": fit.bic, **{k: v[0] for k, v in distances(fit).items()}}
        for key, fit in ranked.results.items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Family")
    strong = tuple(i for i, key in enumerate(rows) if key == new.name)
    formats = dict.fromkeys(("neg2ll", "aic", "bic"), decimals)
    estimates = pd.DataFrame(
        {"Estimates (standard errors)": {key: _estimates(fit) for key, fit in ranked.results.items()}}
    )
    own = ranked.results.get(new.name)
    notes = " ".join([*(own.fit_notes if own else ()), *ranked.failure_notes])
    source = [f"Source: {ranked.sample.source}"] if ranked.sample.source else []
    blocks: list[Block] = [
        Paragraph(" ".join(dict.fromkeys([f"{ranked.sample.nobs:,} values.", *source, *lines]))),
        Table.of(f"fits{number}", f"Fits to {name}, best AIC first", frame, formats, _HEADINGS, strong=strong),
        Table.of(
            f"estimates{number}", f"Estimates for {name}", estimates.rename_axis("Family"), note=notes, strong=strong
        ),
    ]
    try:
        view = FitView(({new.name: own} if own else {}) | leaders(ranked, 3))
        panels = {"Fitted densities.": fit_plots.PANELS["density"], "P-P plot.": fit_plots.PANELS["pp"]}
        blocks.append(Gallery(tuple(Figure(caption, single_panel(draw, view)) for caption, draw in panels.items())))
    except (DataError, FitError) as error:
        blocks.append(Paragraph(str(error), small=True))
    return lines, tuple(blocks)


def _verdict(new: Family, name: str, ranked: Comparison, seed: int) -> str:
    if new.name not in ranked.results:
        return f"On {name}: {ranked.failures[new.name]}"
    own, others = ranked[new.name], [fit for key, fit in ranked.results.items() if key != new.name]
    verdict = f"On {name}, it has an AIC of {decimals(own.aic)}"
    if others:
        gap = others[0].aic - own.aic
        how = "beats" if gap > 2 else "is beaten by" if gap < -2 else "cannot be told from"
        figures = f"AIC {decimals(own.aic)} against {decimals(others[0].aic)}"
        verdict = f"On {name}, it {how} {others[0].title}, its best rival ({figures})"
    try:
        p = own.gof(199, seed, stop_early=True)["pvalue"]["ad"]
    except (DataError, FitError):
        return f"{verdict}."
    return f"{verdict}, and {'is rejected by' if p < 0.05 else 'passes'} a bootstrap test of fit ({p_equals(p)})."


def _r_check(ranked: Comparison, wanted: bool) -> list[str]:
    if not wanted:
        return ["The fits were not checked in R."]
    try:
        checks = dict(zip(ranked.results, crosscheck_each(ranked.results.values()), strict=True))
    except (RUnavailableError, DataError) as error:
        return [f"The fits were not checked in R. {error}"]
    partly = [name for name, check in checks.items() if not check.independent]
    scope = f"; for {joined(partly)} only the optimiser, as it has no r_density" if partly else ""
    return [check.heading for check in checks.values() if not check.agrees] or [f"R confirms every fit{scope}."]
