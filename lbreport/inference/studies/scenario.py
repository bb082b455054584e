"""One cell of a simulation study: a true distribution, a sample size and a way of observing it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

from ...designs import Design, Observations
from ...designs.design import draw_within, values_within
from ...distributions import Law
from ...distributions.core import quiet
from ...distributions.jets import Array, Jet, derivatives
from ...distributions.law import Density
from ...errors import DataError
from ...estimation import Estimates, Estimator, covariance
from ...estimation.covariance import ideal_sample
from ...estimation.likelihood import loglike
from ...estimation.search.newton import inverse_information
from ...families import Member
from ...families.parameter import Values
from ..profiles.parameters import Profiler
from ..replication import BootstrapPlan
from ..resampling.bootstrap import bias_corrected, choose_scheme, parameters, refit
from ..wald import wald_intervals

STATUSES = ("ok", "boundary", "unidentified", "failed")
#: The quantiles that show a design where its samples will lie, and the logits of those that stand for a truncated law.
_PILOT, _LOGITS = special.ndtr(np.r_[-4, special.ndtri(np.arange(1, 100) / 100), 4]), np.arange(-20, 20.1, 0.5)


@dataclass(frozen=True)
class Observer:
    """Draws samples from `truth` through a design, censored by an independent exponential time with this `rate`.

    `limits` holds the truncation limits by role; the rows take each one's values in turn.
    """

    truth: Member
    design: Design
    limits: Mapping[str, Array]
    rate: float = 0.0

    @classmethod
    @quiet
    def of(cls, truth: Member, design: Design, limits: Mapping[str, Array], share: float) -> "Observer":
        """With the rate at which this share of values is censored, on average."""
        if truth.cured() and (share <= truth.cured() or limits):
            raise DataError(
                f"Those who never fail can only be censored, so a study of {truth.name} needs a censored share above "
                f"{truth.cured():g}, and no truncation."
            )
        observer = cls(truth, design, limits)
        # A design looks at where the values lie only to lay out a weight's integrals, or to check limits.
        is_idle = design.selection.is_closed and not limits
        pilot = _PILOT if is_idle else design.selection.weigh_distribution(truth).ppf(_PILOT)
        rows = observer._rows(pilot[None])
        censored = rows.changed(upper=rows.lower + np.inf) if share else rows
        observer = replace(observer, design=design.adopt(censored).design)
        if share == 0:
            return observer
        ideal, centre = observer._ideal_exact(), truth.ppf((1 - truth.cured()) / 2)
        assert ideal.weights is not None
        weights, followed = ideal.weights[0], ideal.lower[0] - (0.0 if ideal.entry is None else ideal.entry[0])

        def excess(log_rate: float) -> float:
            return float(1 - weights @ design.chance_uncensored(followed, np.exp(log_rate) / centre) - share)

        return replace(observer, rate=float(np.exp(optimize.brentq(excess, -200, 200)) / centre))

    @property
    def values(self) -> Values:
        return self.truth.family.internal({name: np.float64(value) for name, value in self.truth.params.items()})

    @property
    def _law(self) -> Law:
        return self.truth.law if self.design.is_direct else self.design.law(self.truth.family, self.values)

    def _rows(self, x: Array) -> Observations:
        limits: dict[str, Any] = {role: np.resize(values, (1, x.shape[1])) for role, values in self.limits.items()}
        return Observations(x, **limits, design=self.design)

    @quiet
    def draw(self, rng: np.random.Generator, count: int, n: int) -> Observations:
        rows = self._rows(np.ones((1, n)))
        x = draw_within(self._law, rows, rng, count)
        return self.design.follow_up(x, rows, self.rate, rng) if self.rate else rows.changed(lower=x)

    @quiet
    def variance_bounds(self, free: list[str]) -> Array:
        """The Cramer-Rao bound for one observation; NaN if the model is irregular, or truncated and censored."""
        family, params = self.truth.family, self.truth.params
        if (self.limits and self.rate) or any(
            family.parameter(name).threshold
            or not family.parameter(name).lower < params[name] < family.parameter(name).upper
            for name in free
        ):
            return np.full(len(free), np.nan)
        values: Values = {
            **params,
            **{name: Jet.variable(np.full((1, 1), params[name]), i) for i, name in enumerate(free)},
        }
        total = loglike(family, family.internal(values), self._ideal(), np.zeros(1, int))
        hessian = derivatives(total, len(free))[2][:, 0]
        return np.diag(inverse_information(hessian)[0])

    def _ideal_exact(self) -> Observations:
        """Weighted values whose averages are expectations, before any censoring."""
        if not self.limits:
            return ideal_sample(self._law, 1 - self.truth.cured()).changed(design=self.design)
        windows = max(map(len, self.limits.values()))
        logits = np.repeat(_LOGITS, windows)[None]
        rows, weights = self._rows(logits), special.expit(logits) * special.expit(-logits)
        return rows.changed(
            lower=values_within(self._law, rows, special.log_expit(logits)), weights=weights / weights.sum()
        )

    def _ideal(self) -> Observations:
        exact = self._ideal_exact()
        if self.rate == 0:
            return exact
        density = partial(
            self.design.log_censoring_density, rate=self.rate, family=self.truth.family, values=self.values
        )
        censored = ideal_sample(Density(density, (), normalised=False))
        assert exact.weights is not None and censored.weights is not None
        seen = exact.weights * self.design.chance_uncensored(exact.lower, self.rate)
        return Observations(
            np.hstack([exact.lower, censored.lower]),
            np.hstack([exact.lower, np.full(censored.lower.shape, np.inf)]),
            weights=np.hstack([seen, censored.weights * (1 - seen.sum())]),
            design=self.design,
        )


@dataclass(frozen=True)
class Scenario:
    observer: Observer
    n: int
    estimators: tuple[Estimator, ...]
    interval: str | None
    alpha: float
    n_boot: int

    @quiet
    def run(self, rng: np.random.Generator, count: int) -> Array:
        """A row per replicate. For each estimator: status, llf, then estimates, errors, lower and upper ends."""
        data = self.observer.draw(rng, count, self.n)
        blocks = []
        for estimator in self.estimators:
            estimates = estimator.fit(data)
            status = sum(index * (estimates.status == name) for index, name in enumerate(STATUSES))
            errors, ends = self._uncertainty(estimator, estimates, rng)
            blocks += [status, estimates.llf, estimates.params, errors, ends[..., 0], ends[..., 1]]
        return np.column_stack(blocks)

    def _uncertainty(self, estimator: Estimator, estimates: Estimates, rng: np.random.Generator) -> tuple[Array, Array]:
        errors, ends = np.full(estimates.params.shape, np.nan), np.full((*estimates.params.shape, 2), np.nan)
        if self.interval == "bootstrap":
            seeds = rng.integers(2**32, size=len(estimates))
            for row in np.flatnonzero(~estimates.failed):
                scheme = choose_scheme(estimates.take(np.array([row])), None)
                values = refit(
                    scheme, estimator, parameters, BootstrapPlan(self.n_boot, int(seeds[row]), progress=False)
                ).values
                errors[row], ends[row] = (
                    values.std(axis=0, ddof=1),
                    bias_corrected(values, estimates.params[row], self.alpha),
                )
        elif self.interval and estimator.method == "mle":
            spread = covariance(estimates)
            errors = spread.errors
            if self.interval == "profile":
                return errors, Profiler(estimator, estimates, spread).intervals(self.alpha)
            ends = wald_intervals(estimates, errors, self.alpha, logged=self.interval == "log-wald")
        return errors, ends
