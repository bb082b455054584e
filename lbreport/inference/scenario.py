"""One cell of a simulation study: a true distribution, a sample size and a way of observing it."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from ..distributions.core import quiet
from ..distributions.density import Density
from ..distributions.jets import Array, Jet, derivatives
from ..estimation import Estimates, Estimator, Observations, covariance
from ..estimation.covariance import ideal_sample, inverse_information
from ..estimation.likelihood import loglike
from ..families import Member
from .bootstrap import bias_corrected, choose_scheme, parameters, replicate
from .profile import Profiler
from .replication import Plan
from .wald import wald_intervals

STATUSES = ("ok", "boundary", "unidentified", "failed")


@dataclass(frozen=True)
class Observer:
    """Draws samples from `truth`, censored by an independent exponential time with this `rate`.

    In a prevalent cohort that time runs from recruitment, at a uniform point of each duration.
    """

    truth: Member
    rate: float = 0.0
    prevalent: bool = False

    @classmethod
    @quiet
    def censoring(cls, truth: Member, share: float, prevalent: bool) -> "Observer":
        """With the rate at which this share of values is censored, on average."""
        if share == 0:
            return cls(truth)
        ideal, centre = ideal_sample(truth.law), truth.median()
        assert ideal.weights is not None
        weights = ideal.weights[0]

        def excess(log_rate: float) -> float:
            return float(
                1 - weights @ cls(truth, np.exp(log_rate) / centre, prevalent)._chance_seen(ideal.lower[0]) - share
            )

        return cls(truth, float(np.exp(optimize.brentq(excess, -200, 200)) / centre), prevalent)

    def _chance_seen(self, x: Array) -> Array:
        exposure = self.rate * x
        return np.asarray(-np.expm1(-exposure) / exposure if self.prevalent else np.exp(-exposure))

    @quiet
    def draw(self, rng: np.random.Generator, count: int, n: int) -> Observations:
        x = self.truth.law.sample(rng, (count, n))
        if self.rate == 0:
            return Observations(x)
        entry = x * rng.random(x.shape) if self.prevalent else None
        end = rng.exponential(1 / self.rate, x.shape) + (0.0 if entry is None else entry)
        return Observations(np.minimum(x, end), np.where(x > end, np.inf, x), entry, prevalent=self.prevalent)

    @quiet
    def variance_bounds(self, free: list[str]) -> Array:
        """The Cramer-Rao bound for one observation; NaN where the model is not regular."""
        family, params = self.truth.family, self.truth.params
        if any(
            family.parameter(name).threshold
            or not family.parameter(name).lower < params[name] < family.parameter(name).upper
            for name in free
        ):
            return np.full(len(free), np.nan)
        values = {**params, **{name: Jet.variable(np.full((1, 1), params[name]), i) for i, name in enumerate(free)}}
        total = loglike(family, family.internal(values), self._ideal(), np.zeros(1, int))
        hessian = derivatives(total, len(free))[2][:, 0]
        return np.diag(inverse_information(hessian)[0])

    def _ideal(self) -> Observations:
        law = self.truth.law
        exact = ideal_sample(law)
        if self.rate == 0:
            return exact
        family = self.truth.family
        population = (
            family.law_with_order(family.internal(self.truth.params), family.order - 1) if self.prevalent else law
        )

        def censoring_time(x: Array) -> Array:
            return np.asarray(
                population.log_tail(x, True) + (np.log(-np.expm1(-self.rate * x)) if self.prevalent else -self.rate * x)
            )

        censored = ideal_sample(Density(censoring_time, (), normalised=False))
        assert exact.weights is not None and censored.weights is not None
        seen = exact.weights * self._chance_seen(exact.lower)
        return Observations(
            np.hstack([exact.lower, censored.lower]),
            np.hstack([exact.lower, np.full(censored.lower.shape, np.inf)]),
            weights=np.hstack([seen, censored.weights * (1 - seen.sum())]),
            prevalent=self.prevalent,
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
                values = replicate(
                    scheme, estimator, parameters, Plan(self.n_boot, int(seeds[row]), progress=False)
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
