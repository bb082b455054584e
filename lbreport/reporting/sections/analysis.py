"""The statistics behind a report, each computed once and only if a section asks for it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from ...api import fit
from ...comparison import Comparison, RatioTest, lr_test
from ...comparison.answer import Answer
from ...comparison.average import Average
from ...comparison.question import Question
from ...data import Sample, datasets
from ...errors import DataError, FitError, RUnavailableError
from ...families import Family, lookup
from ...inference.replication import notify
from ...models import LifetimeResults
from ...rbridge.check import Crosscheck, crosscheck_each
from ..figures.fit_view import FitView
from ..figures.plots import featured, leaders

#: The simpler family that readers will ask about.
_SPECIAL_CASES = {
    "weibull": "exponential",
    "gamma": "exponential",
    "power_lindley": "lindley",
    "quasi_lindley": "lindley",
    "powered_inverse_rayleigh": "inverse_rayleigh",
    "generalized_gamma": "weibull",
    "nakagami": "rayleigh",
    "prentice_gamma": "lognormal",
}


_MOST_REPLICATES = 499
T = TypeVar("T")


def _or_reason(compute: Callable[..., T], *args: Any, **options: Any) -> T | str:
    """The result, or the reason why there is none."""
    try:
        return compute(*args, **options)
    except (DataError, FitError, RUnavailableError) as error:
        return str(error)


@dataclass(frozen=True, eq=False)
class Analysis:
    comparison: Comparison
    top: int
    question: Question
    n_boot: int | None
    seed: int
    check_r: bool
    n_jobs: int | None = 1

    @property
    def alpha(self) -> float:
        return self.question.alpha

    @property
    def _bootstrap(self) -> dict[str, Any]:
        count = {"n_boot": self.n_boot or _MOST_REPLICATES, "stop_early": self.n_boot is None}
        return {**count, "seed": self.seed, "n_jobs": self.n_jobs}

    @property
    def interval_options(self) -> dict[str, Any]:
        return {"alpha": self.alpha, "seed": self.seed, "exog": self.question.exog, **self.question.intervals}

    @property
    def replicates(self) -> str:
        return str(self.n_boot or f"up to {_MOST_REPLICATES}")

    @cached_property
    def sample(self) -> Sample:
        return datasets.credited(self.comparison.sample)

    @cached_property
    def leaders(self) -> dict[str, LifetimeResults]:
        return featured(self.comparison, self.top)

    @cached_property
    def average(self) -> Average | str:
        """The fits behind the answer, or the reason why there is none."""
        return _or_reason(lambda: self.comparison.average)

    @cached_property
    def answer(self) -> Answer:
        return self.comparison.answer_to(self.question, next(iter(self.goodness.values())))

    @cached_property
    def view(self) -> FitView | str:
        average = None if isinstance(self.average, str) else self.average
        return _or_reason(FitView, self.leaders, self.alpha, self.seed, average)

    @property
    def best(self) -> LifetimeResults:
        return self.comparison.best

    @property
    def is_biased(self) -> bool:
        return self.comparison.sampling.distorts

    @cached_property
    def goodness(self) -> dict[str, pd.DataFrame | str]:
        """The tests of each leading fit, or the reason why there are none."""
        if self.n_boot is None:
            return {name: self.comparison.goodness(result) for name, result in self.leaders.items()}
        options = self._bootstrap | {"resolution": self.comparison.resolution}
        return {name: _or_reason(result.gof, **options) for name, result in self.leaders.items()}

    @cached_property
    def population(self) -> pd.DataFrame | str:
        if self.answer.basis == "none":
            return self.answer.sentences[0]
        return _or_reason(lambda: self.comparison.average.population_table(**self.interval_options))

    def _refit(self, family: str | Family, **changes: Any) -> LifetimeResults:
        model = self.best.model
        return fit(model.sample, family, **{"bias": model.bias, "design": model.design, **changes})

    def _questions(self) -> Iterator[tuple[str, Callable[[], tuple[LifetimeResults, LifetimeResults]]]]:
        """What the best fit invites a reader to ask, each with the null and alternative that answer it."""
        best, model = self.best, self.best.model
        family, simpler = model.declared_family, _SPECIAL_CASES.get(model.declared_family.name)
        if family.population is None and family.recipe and family.special_cases and not family.custom:
            simpler = family.recipe[1].name
        if model.sample.exog_names:
            without = dict.fromkeys(model.sample.exog_names, 0.0) | model.fixed
            yield "Do the covariates matter?", lambda: (self._refit(family, fixed=without), best)
        if simpler and not model.fixed:
            yield f"Would {lookup(simpler).title} do?", lambda: (self._refit(simpler), best)
        unconstrained = not (model.sampling.distorts or model.fixed or model.design)
        if family.order_name is None and best.family.order_name:
            yield "Is there any size bias?", lambda: (self._refit(family, bias=None, fixed=model.fixed), best)
        elif unconstrained and family.population:
            yield "Is the sample size-biased?", lambda: (self._refit(family.root), best)
        elif unconstrained and not model.sample.is_censored:
            yield "Is the sample length-biased?", lambda: (best, self._refit(family.size_biased(1)))
        if len(ranked := leaders(self.comparison, min(self.top, 2))) > 1:
            name, rival = list(ranked.items())[1]
            if name in (simpler, family.root.name, f"lb_{family.name}"):
                return
            if rival.df_model <= best.df_model:
                yield f"Would {rival.title} do?", lambda: (rival, best)
            else:
                yield f"Is {rival.title} better?", lambda: (best, rival)

    @cached_property
    def tests(self) -> list[tuple[str, RatioTest | str]]:
        """Each question with its test, or the reason why there is none."""
        if self.best.method != "mle":
            return [("Likelihood-ratio tests", "They need maximum-likelihood fits.")]
        return [(question, _or_reason(self._test, pair)) for question, pair in self._questions()]

    def _test(self, pair: Callable[[], tuple[LifetimeResults, LifetimeResults]]) -> RatioTest:
        return lr_test(*pair(), **self._bootstrap)

    @cached_property
    def r_checks(self) -> dict[str, Crosscheck] | str:
        """R's check of each leading fit, or the reason why it was not run."""
        if not self.check_r:
            return "It was switched off for this report."
        notify("Checking in R", 0, 1)
        return _or_reason(lambda: dict(zip(self.leaders, crosscheck_each(self.leaders.values()), strict=True)))
