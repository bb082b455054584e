"""Several groups in one file: a result for each, one table, and a test of whether they differ."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ..data import Sample
from ..errors import DataError, FitError
from ..inference.replication import notify
from ..models.post_estimation.population import average_covariates
from ..models.results import LifetimeResults
from ..notes import Note, note_of, warning
from ..typography import joined, p_equals, percent, significant
from .answer import Answer
from .ranking import Comparison
from .ratio_test import RatioTest

Result = LifetimeResults | Comparison


def for_each_group(sample: Sample, analyse: Callable[[Sample], Result]) -> Groups:
    results, failures, parts = dict[str, Result](), dict[str, str](), sample.split()

    def result_of(part: Sample, done: int) -> Result:
        notify("Fitting groups", done, len(parts) + 1)
        found = analyse(part.checked())
        if isinstance(found, Comparison) and not found.results:
            raise found.no_fit
        return found

    # Bad options show on all rows together, and are no one group's trouble.
    pooled = result_of(sample.pooled(), 0)
    for done, (name, part) in enumerate(parts.items(), 1):
        try:
            results[name] = result_of(part, done)
        except (DataError, FitError) as error:
            failures[name] = note_of(error)
    return Groups(sample, pooled, results, failures)


def _ranked(result: Result) -> Comparison:
    return result if isinstance(result, Comparison) else Comparison.of(result)


class Groups:
    """`groups[name]` is one group's fit or comparison, and `pooled` is that of all rows together.

    `table` sets them side by side, `test` asks whether they differ, and `failures` says why any has no result.

    Examples
    --------
    >>> groups = lb.fit([3, 5, 8, 4, 20, 31, 26, 44], "weibull", by=list("aaaabbbb"))
    >>> groups.test.df, groups["b"].nobs
    (2, 4)
    """

    def __init__(
        self, sample: Sample, pooled: Result, results: Mapping[str, Result], failures: Mapping[str, str]
    ) -> None:
        self.sample, self.pooled, self.results, self.failures = sample, pooled, dict(results), dict(failures)
        self._parts = sample.split()
        self._ranked = {name: _ranked(result) for name, result in self.results.items()}

    def __getitem__(self, name: object) -> Result:
        key = f"{name:.15g}" if isinstance(name, float) else str(name)
        if key in self.failures:
            raise FitError(self.failures[key])
        return self.results[key]

    def answers(
        self, quantiles: ArrayLike = (), times: ArrayLike = (), *, alpha: float = 0.05, exog: Any = None
    ) -> dict[str, Answer]:
        """Each group's answer. With covariates, all are for the same values: by default the averages of all rows."""
        at = average_covariates(self.sample) if exog is None else exog
        return {name: ranked.answer(quantiles, times, alpha=alpha, exog=at) for name, ranked in self._ranked.items()}

    @cached_property
    def _usual_answers(self) -> dict[str, Answer]:
        return self.answers()

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.tabulate(self._usual_answers)

    def tabulate(self, answers: Mapping[str, Answer]) -> pd.DataFrame:
        """A row for each group: its counts, its fit, and each figure of its answer with that figure's limits."""
        rows = {}
        for name, part in self._parts.items():
            row: dict[str, Any] = {"n": part.nobs, "ended": part.n_ended, "status": "failed"}
            if name in self.results:
                best = self._ranked[name].best
                row |= {"family": best.model.declared_family.name, "status": best.status, "llf": best.llf}
                row |= {} if isinstance(self.pooled, Comparison) else best.params.to_dict()
                for what, (estimate, lower, upper) in answers[name].table[["estimate", "lower", "upper"]].iterrows():
                    row |= {str(what): estimate, f"{what} lower": lower, f"{what} upper": upper}
            rows[name] = row
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(self.sample.group_name)

    def brief(self, answers: Mapping[str, Answer]) -> pd.DataFrame:
        """For reading: each figure with its interval in brackets."""
        rows = {}
        for name, part in self._parts.items():
            figures = (
                answers[name].table[["estimate", "lower", "upper"]].dropna(subset="estimate")
                if name in answers
                else None
            )
            rows[name] = {"n": f"{part.nobs:,.10g}", "ended": f"{part.n_ended:,.10g}"} | {
                str(what): "{} ({} to {})".format(*(significant(value, 3) for value in row))
                for what, row in (() if figures is None else figures.iterrows())
            }
        return pd.DataFrame.from_dict(rows, orient="index").fillna("-").rename_axis(self.sample.group_name)

    def _heights(self, family: str) -> list[float]:
        """Each group's highest log-likelihood. That of a group in which nothing ended rises to 0."""
        conditional = _ranked(self.pooled).sampling.conditions_on_entry
        return [
            ranked.results[family].llf
            if (ranked := self._ranked.get(name)) and family in ranked.results
            else 0.0
            if part.n_ended == 0 and conditional
            else np.nan
            for name, part in self._parts.items()
        ]

    @cached_property
    def test(self) -> RatioTest:
        """One distribution for all rows, against one of the same family for each group."""
        pooled, count = _ranked(self.pooled), len(self._parts)
        totals = {name: sum(self._heights(name)) for name in pooled.results}
        usable = [name for name, total in totals.items() if np.isfinite(total)]
        reason = f"It needs a fit in every group, and there is none for {joined(list(self.failures) or ['some'])}."
        if not usable or pooled.best.method != "mle":
            reason = reason if pooled.best.method == "mle" else "It needs maximum-likelihood fits."
            return RatioTest("one distribution", "one for each group", np.nan, np.nan, "none", "interior", 0, [reason])

        def is_regular(name: str) -> bool:
            fits = [ranked.results.get(name) for ranked in (pooled, *self._ranked.values())]
            return all(fit is None or fit.status == "ok" for fit in fits)

        # The family is judged on the separate fits, since groups that differ make a mixture that suits none.
        name = min(usable, key=lambda k: (not is_regular(k), count * pooled[k].df_model - totals[k]))
        null, notes = pooled[name], []
        statistic, df = max(2 * (totals[name] - null.llf), 0.0), (count - 1) * int(null.df_model)
        if not is_regular(name) or self.failures:
            notes.append("Not every group's maximum is an ordinary one, so the p-value is rough.")
        if min(part.n_ended for part in self._parts.values()) < 20:
            notes.append("With so few values in a group, this test rejects somewhat too often.")
        pvalue = float(special.chdtrc(df, statistic)) if df else np.nan
        return RatioTest(
            f"one {null.title} for all",
            "one for each group",
            statistic,
            pvalue,
            f"chi-square({df})",
            "interior",
            df,
            notes,
        )

    def verdict(self, alpha: float = 0.05) -> list[str]:
        test = self.test
        if np.isnan(test.pvalue):
            return [Note("groups", "Whether the groups differ was not tested. " + " ".join(test.notes))]
        finding = "The groups differ" if test.pvalue < alpha else "The data do not show that the groups differ"
        how = f"likelihood-ratio test of {test.null}: {test.statistic:.4g} on {test.df} df, {p_equals(test.pvalue)}"
        return [Note("groups", f"{finding} by {self.sample.group_name} ({how})."), *test.notes]

    def limits(self, answers: Mapping[str, Answer]) -> list[str]:
        """What a reader must know, each said once with the groups that it concerns."""
        said: dict[str, list[str]] = {}
        for name, found in answers.items():
            for line in found.limits + (found.sentences if found.basis == "none" else []):
                said.setdefault(line, []).append(name)
        for name, line in self.failures.items():
            said.setdefault(line, []).append(name)
        return [warning("group", f"{self.sample.group_name} {joined(names)}: {line}") for line, names in said.items()]

    def caption(self, alpha: float = 0.05) -> str:
        pooled = _ranked(self.pooled)
        source = "averaged over families" if len(pooled.results) > 1 else f"under the {pooled.best.title} family"
        whose = "Each group's population" if pooled.sampling.distorts else "Each group"
        setting = "" if self.sample.exog is None else ", at the same covariates"
        return f"{whose}, with {percent(alpha)} intervals, {source}{setting}"

    def text(self, answers: Mapping[str, Answer] | None = None, alpha: float = 0.05) -> str:
        answers = self._usual_answers if answers is None else answers
        table = [f"{self.caption(alpha)}:", self.brief(answers).reset_index().to_string(index=False)]
        if isinstance(self.pooled, LifetimeResults) and self.results:
            estimates = pd.DataFrame({name: ranked.best.params for name, ranked in self._ranked.items()}).T
            table += [
                "",
                estimates.rename_axis(self.sample.group_name)
                .reset_index()
                .to_string(index=False, float_format=significant),
            ]
        return "\n".join(
            [*self.sample.describe(), "", *self.verdict(alpha), "", *table, "", *self.limits(answers)]
        ).rstrip()

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        before, after = (
            "".join(f"<p>{escape(line)}</p>" for line in lines)
            for lines in ([*self.verdict(), self.caption()], self.limits(self._usual_answers))
        )
        return before + str(self.brief(self._usual_answers).to_html()) + after
