"""What a reader takes away from a comparison: a few figures, what they rest on, and what limits them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..data import Sample
from ..designs import Observations
from ..designs.curves import Curve
from ..distributions.core import numbers
from ..distributions.jets import Array
from ..errors import DataError, FitError
from ..inference.replication import BootstrapPlan
from ..inference.resampling.nonparametric import nonparametric_intervals
from ..models.post_estimation.population import Unit
from ..models.results import LifetimeResults
from ..notes import Note, code_of, coded, note_of, serious, warning
from ..typography import capital, joined, percent, plain_number, with_interval
from . import cautions
from .average import Average
from .extrapolation import CONSEQUENCE

#: A family is not relied on if its goodness-of-fit test has a smaller p-value.
REJECTED = 0.05
_RESAMPLES = 399
Basis = Literal["average", "given", "nonparametric", "none"]


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """The mean, median and B10 of a sample, in figures and in words.

    Attributes
    ----------
    table
        Estimate, lower and upper for the mean, the median, B10 and whatever else was asked.
    basis
        "average" over families, one family "given", "nonparametric" if the best-supported family fits badly, or
        "none" if the data allow no answer.
    sentences
        The figures in words, and what they rest on.
    limits
        What a reader must know before using them.

    Examples
    --------
    >>> lb.compare("windshield", ["gamma", "weibull"]).answer().table.index.tolist()
    ['mean', 'median', 'B10']
    """

    table: pd.DataFrame
    basis: Basis
    sentences: list[str]
    limits: list[str]

    def __post_init__(self) -> None:
        self.sentences[:] = coded(self.sentences)

    def __repr__(self) -> str:
        return "\n".join([*self.sentences, *self.limits])

    def _repr_html_(self) -> str:
        first, *rest = map(escape, [*self.sentences, *self.limits])
        return f"<p><b>{first}</b></p>" + "".join(f"<p>{line}</p>" for line in rest)


@dataclass(frozen=True)
class Question:
    """Quantiles and times beyond the usual mean, median and B10, and the covariates to answer for."""

    quantiles: tuple[float, ...] = ()
    times: tuple[float, ...] = ()
    alpha: float = 0.05
    exog: Any = None
    #: Options of `interval`, if another kind than the default is wanted.
    intervals: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, quantiles: Any, times: Any, alpha: float, exog: Any) -> Question:
        shares, ages = (
            numbers(() if v is None else v, k).ravel() for k, v in (("quantiles", quantiles), ("times", times))
        )
        if not np.all((shares > 0) & (shares < 1)):
            raise DataError("Quantiles are probabilities strictly between 0 and 1, such as 0.05 for B5.")
        if not np.all((ages > 0) & (ages < np.inf)):
            raise DataError("Times must be positive and finite.")
        return cls(tuple(shares.tolist()), tuple(dict.fromkeys(ages.tolist())), alpha, exog)

    @property
    def shares(self) -> list[float]:
        return list(dict.fromkeys([0.5, 0.1, *self.quantiles]))

    @property
    def rows(self) -> list[str]:
        quantiles = (f"{100 * p:g}% quantile" for p in self.shares[2:])
        return ["mean", "median", "B10", *quantiles, *(f"reliability at {t:g}" for t in self.times)]

    def table(self, figures: Array) -> pd.DataFrame:
        return pd.DataFrame(figures, self.rows, ["estimate", "lower", "upper"])


def no_answer(question: Question, reason: FitError, sample: Sample) -> Answer:
    table = question.table(np.full((len(question.rows), 3), np.nan))
    return Answer(table, "none", [note_of(reason)], [*cautions.too_few(sample)])


def answer(average: Average, question: Question, adequacy: pd.DataFrame | str, remarks: Sequence[Note]) -> Answer:
    """`adequacy` is the test of the family with most weight, and `remarks` are on the design and the ranking."""
    leader, unit = average.leader, average.leader.unit(question.exog)
    few = list(cautions.too_few(leader.sample))
    if len(average.fits) == 1 and leader.model.sampling.distorts:
        # Where the population has collapsed to zero, this raises the error that says so.
        _ = unit.population
    modelled = None if is_rejected(adequacy) else _modelled(average, question, unit)
    if modelled is None:
        table = question.table(_nonparametric(unit, question, average.seed))
        sentences = [*_in_words(table, question, unit, unit.curves[0].condition), _assumes_nothing(unit)]
        return Answer(table, "nonparametric", sentences, [_misfit(average, adequacy), *few, *serious(remarks)])
    table, far = question.table(modelled[0]), modelled[1]
    sentences = [*_in_words(table, question, unit), _rests_on(average)]
    table.attrs["beyond_data"] = far
    limits = [
        *few,
        *serious(remarks),
        *_far_notes(leader, [row for row, out in zip(question.rows, far, strict=True) if out]),
    ]
    if isinstance(adequacy, str):
        limits += [] if few else [warning("untested", f"Whether {leader.title} fits was not tested. {adequacy}")]
    elif not few:
        sentences.append(f"There is no evidence that {leader.title} fits badly ({evidence(adequacy)}).")
    if len(average.fits) == 1 and leader.status != "ok":
        limits.append(warning("irregular-fit", leader.fit_notes[0]))
    return Answer(table, "average" if len(average.fits) > 1 else "given", sentences, limits)


def is_rejected(adequacy: pd.DataFrame | str) -> bool:
    return not isinstance(adequacy, str) and bool(adequacy["pvalue"]["ad"] < REJECTED)


def evidence(adequacy: pd.DataFrame) -> str:
    p, attrs = float(adequacy["pvalue"]["ad"]), adequacy.attrs
    # A bootstrap cannot give a p-value below one over its size.
    floor = 1 / (1 + attrs["n_boot"] - attrs["failed"])
    rounded = any(code_of(note) == "rounded" for note in attrs["notes"])
    allowance = f", allowing for values rounded to {attrs['resolution']:.4g}" if rounded else ""
    return f"bootstrap Anderson-Darling test{allowance}, {f'p <= {floor:.2g}' if p <= floor else f'p = {p:.2g}'}"


def _modelled(average: Average, question: Question, unit: Unit) -> tuple[Array, list[bool]]:
    asked: list[tuple[str, Any]] = [("mean", None), ("quantile", question.shares)]
    if question.times:
        asked.append(("survival", question.times))
    parts = [
        average.interval(what, at, exog=unit.row, alpha=question.alpha, **question.intervals) for what, at in asked
    ]
    return np.vstack(parts), [far for part in parts for far in part.attrs["beyond_data"]]


def _nonparametric(unit: Unit, question: Question, seed: int) -> Array:
    distorts, times = unit.model.sampling.distorts, np.array(question.times)

    def figures(data: Observations, sampled: Curve) -> Array:
        curve = data.design.population_curve(data, sampled, unit.bias_order) if distorts else sampled
        reached = curve.is_complete | (times <= data.lower[0, data.counts > 0].max())
        survival = np.where(reached, np.maximum(1 - curve.cdf(times), 0), np.nan)
        return np.r_[curve.mean(), curve.quantile(np.array(question.shares)), survival]

    found = nonparametric_intervals(unit.observations, figures, question.alpha, BootstrapPlan.of(_RESAMPLES, seed))
    # Resampling cannot pass the extreme values, so a quantile's limit that reaches one is no limit.
    quantiles, ends = found[1 : 1 + len(question.shares)], unit.curves[0].times[[0, -1]]
    quantiles[quantiles[:, 1] <= ends[0], 1], quantiles[quantiles[:, 2] >= ends[1], 2] = 0.0, np.inf
    return found


def _setting(unit: Unit, averaged: bool) -> str:
    if unit.row is None:
        return ""
    pairs = zip(unit.model.sample.exog_names, unit.row[0], strict=True)
    values = joined(f"{name} = {value:.{5 if averaged else 10}g}" for name, value in pairs)
    if not averaged:
        return f"at {values}, "
    return f"at average covariates ({values}), " if unit.row.shape[1] < 6 else "at average covariates, "


def _in_words(table: pd.DataFrame, question: Question, unit: Unit, condition: str = "") -> Iterator[str]:
    biased = unit.model.sampling.distorts
    setting = _setting(unit, question.exog is None) + (f"among values {condition}, " if condition else "")

    def figure(row: str, level: str = "", scale: float = 1.0, sign: str = "") -> str:
        estimate, lower, upper = table.loc[row] * scale
        if not sign and not 0 < estimate < np.inf:
            bound = f"above {plain_number(lower, 3)}" if lower > 0 else f"below {plain_number(upper, 3)}"
            bounded = bool(0 < lower < np.inf or 0 < upper < np.inf)
            return f"not determined by the data (but is {bound})" if bounded else "not determined by the data"
        if np.isnan(estimate):
            return "not determined by the data"
        middle, low, high = (text + sign for text in with_interval(estimate, lower, upper))
        span = f"{low} or more" if upper == np.inf else f"{low} to {high}"
        return middle if np.isnan(lower) else f"{middle} ({level}{span})"

    level = f"{percent(question.alpha)} interval "
    whose = "the population's" if biased else "the"
    naive = unit.curves[0].mean() if biased and unit.row is None else np.nan
    contrast = f", against {plain_number(naive, 3, zeros=True)} in the sample as drawn" if np.isfinite(naive) else ""
    # A mean with no upper limit is no headline.
    leads = bool(0 < table["estimate"]["mean"] < np.inf and table["upper"]["mean"] != np.inf)
    mean = f"{whose} mean is {figure('mean', level)}{contrast}."
    median = f"median is {figure('median', '' if leads else level)}"
    tenth = f"B10, below which a tenth fall, is {figure('B10', '' if leads else level)}"
    if leads:
        yield from (capital(setting + mean), f"{'Its' if biased else 'The'} {median}, and {tenth}.")
    else:
        yield from (capital(f"{setting}{whose + ' ' if biased else ''}{tenth}."), f"The {median}.", capital(mean))
    for row in question.rows[3 : 1 + len(question.shares)]:
        yield f"The {row} is {figure(row)}."
    for row, time in zip(question.rows[1 + len(question.shares) :], question.times, strict=True):
        yield f"The chance of exceeding {plain_number(time, 8)} is {figure(row, scale=100, sign='%')}."


def _rests_on(average: Average) -> str:
    if len(average.fits) == 1:
        return f"The {average.leader.title} family was taken as given: the intervals assume that it is right."
    among = f"the {len(average.fits)} that you named" if average.named else f"{len(average.fits)} families"
    return (
        f"These figures allow for not knowing the family. They average over {among}, each weighted by how well it "
        f"fits: {average.shares}."
    )


def _assumes_nothing(unit: Unit) -> str:
    name = unit.curves[0].name
    curve = "the data themselves" if name == "Empirical" else f"the {name} curve"
    weighted = ", corrected for how they were sampled" if unit.model.sampling.distorts else ""
    effects = "" if unit.row is None else " The covariates' effects are still the fitted ones."
    return f"These figures assume no family. They come from {curve}{weighted}, with bootstrap intervals.{effects}"


def _misfit(average: Average, adequacy: pd.DataFrame | str) -> Note:
    assert not isinstance(adequacy, str)
    title, several = average.leader.title, len(average.fits) > 1
    subject = (
        f"No family can be relied on: even the best supported, {title},"
        if several
        else f"The {title} family, which was taken as given,"
    )
    return warning(
        "bad-fit",
        f"{subject} fits badly ({evidence(adequacy)}). Do not rely on {'their' if several else 'its'} figures, "
        "least of all in the tails. Look for mixed groups or slips in the data.",
    )


def _far_notes(fit: LifetimeResults, rows: Sequence[str]) -> Iterator[Note]:
    if rows:
        sample = fit.sample
        running = 1 - sample.n_ended / sample.nobs
        why = f", since {running:.0%} of the units had not ended" if running > 0.3 else ""
        names = joined(row if row == "B10" else f"the {row}" for row in rows)
        verb = "rests" if len(rows) == 1 else "rest"
        yield warning(
            "beyond-data", f"{capital(names)} {verb} on a range with few or no data{why}. There {CONSEQUENCE}"
        )
