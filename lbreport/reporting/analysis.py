"""The statistics behind a report, each computed once and only if a section asks for it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..data import Sample, datasets
from ..errors import DataError, FitError, RUnavailableError
from ..families import Family
from ..inference.replication import notify
from ..models import Comparison, LifetimeResults, RatioTest, fit, lr_test
from ..rbridge import Crosscheck, crosscheck
from .plots import leaders

#: The simpler family that readers will ask about.
_SPECIAL_CASES = {
    "weibull": "exponential",
    "gamma": "exponential",
    "power_lindley": "lindley",
    "quasi_lindley": "lindley",
    "powered_inverse_rayleigh": "inverse_rayleigh",
    "generalized_gamma": "weibull",
    "nakagami": "rayleigh",
}


@dataclass(frozen=True, eq=False)
class Analysis:
    comparison: Comparison
    top: int
    alpha: float
    n_boot: int
    seed: int
    check_r: bool
    n_jobs: int | None = 1

    @cached_property
    def sample(self) -> Sample:
        return datasets.credited(self.comparison.sample)

    @cached_property
    def leaders(self) -> dict[str, LifetimeResults]:
        return leaders(self.comparison, self.top)

    @property
    def best(self) -> LifetimeResults:
        return self.comparison.best

    @property
    def is_biased(self) -> bool:
        return bool(self.best.model.bias)

    @cached_property
    def goodness(self) -> dict[str, pd.DataFrame | str]:
        """The tests of each leading fit, or the reason why there are none."""
        found: dict[str, pd.DataFrame | str] = {}
        for name, result in self.leaders.items():
            try:
                found[name] = result.gof(self.n_boot, self.seed, n_jobs=self.n_jobs)
            except (DataError, FitError) as error:
                found[name] = str(error)
        return found

    @cached_property
    def population(self) -> pd.DataFrame | str:
        try:
            return self.best.population_table(alpha=self.alpha, seed=self.seed)
        except (DataError, FitError) as error:
            return str(error)

    def _refit(self, family: str | Family, **changes: object) -> LifetimeResults:
        model = self.best.model
        return fit(model.sample, family, **{"bias": model.bias, "design": model.design, **changes})  # type: ignore[arg-type]

    @cached_property
    def tests(self) -> list[tuple[str, RatioTest | str]]:
        """The questions that the best fit raises, each with its test or the reason why there is none."""
        best, model = self.best, self.best.model
        family, questions = model.declared_family, []
        if best.method != "mle":
            return [("Likelihood-ratio tests", "They need maximum-likelihood fits.")]
        if model.sample.exog_names:
            without = dict.fromkeys(model.sample.exog_names, 0.0) | model.fixed
            questions.append(("Do the covariates matter?", lambda: (self._refit(family, fixed=without), best)))
        if family.name in _SPECIAL_CASES and not model.fixed:
            simpler = _SPECIAL_CASES[family.name]
            questions.append((f"Would {simpler} do?", lambda: (self._refit(simpler), best)))
        if model.bias == "estimate":
            questions.append(
                ("Is there any size bias?", lambda: (self._refit(family, bias=None, fixed=model.fixed), best))
            )
        elif not model.bias and family.population and not model.fixed and not model.design:
            questions.append(("Is the sample size-biased?", lambda: (self._refit(family.root), best)))
        elif not model.bias and not model.fixed and not model.sample.is_censored and not model.design:
            questions.append(("Is the sample length-biased?", lambda: (best, self._refit(family.size_biased(1)))))
        for name, rival in list(self.leaders.items())[1:2]:
            if name not in (_SPECIAL_CASES.get(family.name), family.root.name, f"lb_{family.name}"):
                questions.append(
                    (
                        f"Would {name} do?",
                        lambda rival=rival: (rival, best) if rival.df_model <= best.df_model else (best, rival),
                    )
                )  # type: ignore[misc]
        answers: list[tuple[str, RatioTest | str]] = []
        for question, pair in questions:
            try:
                null, alternative = pair()
                question = (
                    f"Is {alternative.model.declared_family.name} better?"
                    if null is best and question.startswith("Would")
                    else question
                )
                answers.append(
                    (question, lr_test(null, alternative, self.seed, n_boot=self.n_boot, n_jobs=self.n_jobs))
                )
            except (DataError, FitError) as error:
                answers.append((question, str(error)))
        return answers

    @cached_property
    def r_checks(self) -> dict[str, Crosscheck] | str:
        """R's check of each leading fit, or the reason why it was not run."""
        if not self.check_r:
            return "It was switched off for this report."
        checks = {}
        try:
            for done, (name, result) in enumerate(self.leaders.items()):
                notify("Checking in R", done, len(self.leaders))
                checks[name] = crosscheck(result)
        except (RUnavailableError, DataError) as error:
            return str(error)
        return checks
