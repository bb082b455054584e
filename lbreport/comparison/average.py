"""Estimates and intervals that allow for not knowing the family."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ..data.sample import counted
from ..distributions.core import quiet
from ..errors import DataError
from ..families.panel import PANEL
from ..inference.profiles.contours import Contours, has_contours
from ..inference.profiles.extremes import delta_intervals
from ..inference.quantities import Quantity
from ..inference.replication import BootstrapPlan, notify
from ..inference.resampling.bootstrap import bias_corrected, choose_scheme, replicate
from ..inference.tail_areas import Limits, averaged, root_levels
from ..models.post_estimation.intervals import QUANTITY_METHODS, IntervalOptions, labelled, quantity_intervals
from ..models.post_estimation.population import population_frame
from ..models.post_estimation.requests import requested
from ..models.results import LifetimeResults
from ..typography import joined
from .extrapolation import beyond_data, reach_notes

#: A family whose weight is below this share of alpha cannot move a limit visibly, and is not profiled.
_NEGLIGIBLE = 0.01


class Average:
    """Several fits of one sample, each weighted by its support. `fits` and `weights` run from the heaviest."""

    def __init__(
        self, fits: Mapping[str, LifetimeResults], criterion: str = "aic", seed: int = 0, named: bool = True
    ) -> None:
        scores = pd.Series({name: fit.criteria[criterion] for name, fit in fits.items()})
        if not np.isfinite(scores).any():
            scores = pd.Series({name: fit.aic for name, fit in fits.items()})
        support = np.exp((scores.min() - scores) / 2).fillna(0.0)
        if not named:
            support *= pd.Series({candidate.name: candidate.prior for candidate in PANEL})[support.index]
        # Rounding keeps equal fits in the order given, whatever the last bits of their likelihoods.
        order = support.round(7).sort_values(ascending=False, kind="stable").index
        self.weights = (support[order] / support.sum()).rename("weight").rename_axis("family")
        self.fits, self.seed, self.named = {name: fits[name] for name in order}, seed, named
        self._contours: dict[tuple[str, float], Contours] = {}

    @property
    def leader(self) -> LifetimeResults:
        return next(iter(self.fits.values()))

    @cached_property
    def shares(self) -> str:
        """The families that carry the weight, in words."""
        shown = self.weights[: max(1, min(3, int((self.weights >= 0.05).sum())))]
        parts = [f"{self.fits[name].title} ({weight:.0%})" for name, weight in shown.items()]
        rest = 1 - shown.round(2).sum()
        others = len(self.weights) - len(shown)
        return joined(parts + [f"{counted(others, 'other')} ({rest:.0%})"] * bool(rest >= 0.005))

    def _population(self, population: bool | None) -> bool:
        biased = self.leader.model.sampling.distorts
        return biased if population is None else population and (biased or self.named)

    def interval(
        self,
        what: Any,
        at: ArrayLike | None = None,
        *,
        population: bool | None = None,
        exog: Any = None,
        **options: Any,
    ) -> pd.DataFrame:
        """As a fit's `interval`. `.attrs["weights"]` holds each family's weight."""
        return self.intervals(what, at, population, exog, IntervalOptions(**options))

    @quiet
    def intervals(
        self, what: Any, at: ArrayLike | None, population: bool | None, exog: Any, options: IntervalOptions
    ) -> pd.DataFrame:
        population, alpha = self._population(population), options.alpha
        options = replace(options, seed=self.seed) if options.seed is None else options
        quantity, index = requested(self.leader, what, at, population, exog)
        if len(self.fits) == 1:
            table = quantity_intervals(self.leader, quantity, index, options)
        elif callable(what):
            raise DataError(
                "Each family has its own parameters, so a function of them cannot be averaged. "
                "Ask one fit, such as comparison['weibull'].interval(function)."
            )
        else:
            method, plan = options.for_quantity(self.leader), options.plan(self.leader.plan)
            weights, limits = self.weights[self.weights >= _NEGLIGIBLE * alpha], []
            for done, name in enumerate(weights.index):
                notify("Averaging families", done, len(weights))
                own = requested(self.fits[name], what, at, population, exog)[0]
                limits.append(self._limits(name, own, method, alpha, options.resampling, plan))
            found = averaged(limits, weights.to_numpy(), alpha)
            found = quantity.without_runaways(found, found[:, :1])
            table = pd.DataFrame(quantity.natural(found), index, ["estimate", "lower", "upper"])
            record = {"n_boot": plan.count, "seed": plan.seed} if method == "bootstrap" else {}
            labelled(
                table, f"model-averaged {QUANTITY_METHODS[method]}", alpha, population=population, notes=[], **record
            )
        far = beyond_data(self.leader, quantity, table["estimate"].to_numpy())
        far |= quantity.is_size & ((table["lower"] == 0) | (table["upper"] == np.inf)).to_numpy()
        notes = [*table.attrs["notes"], *reach_notes(quantity, far)]
        table.attrs.update(weights=self.weights.to_dict(), beyond_data=far.tolist(), notes=notes)
        return table

    def _limits(
        self, name: str, quantity: Quantity, method: str, alpha: float, resampling: str | None, plan: BootstrapPlan
    ) -> Limits:
        fit = self.fits[name]
        estimates = quantity(fit.estimates)[0]
        if method == "profile" and has_contours(fit.estimates):
            levels = root_levels(alpha, 1 / 3)
            if (name, alpha) not in self._contours:
                self._contours[name, alpha] = Contours(fit.estimates, levels)
            return Limits(estimates, self._contours[name, alpha].extremes(quantity), levels)
        levels = root_levels(alpha, 0.25 if method == "bootstrap" else 2 / 3)
        alphas = 2 * special.ndtr(-levels)
        if method == "profile":
            ends = [fit.profiles.of_quantity(quantity, each, (alpha, alphas[-1])) for each in alphas]
        elif method == "delta":
            reach = delta_intervals(fit.estimates, quantity, alphas[0]) - estimates[:, None]
            ends = [estimates[:, None] + reach * level / levels[0] for level in levels]
        else:
            values = replicate(choose_scheme(fit.estimates, resampling), fit.estimator, quantity, plan).values
            ends = [bias_corrected(values, estimates, each) for each in alphas]
        return Limits(estimates, np.transpose(ends, (2, 0, 1)), levels)

    def population_table(
        self,
        p: Sequence[float] = (0.1, 0.25, 0.5, 0.75, 0.9),
        alpha: float = 0.05,
        method: str | None = None,
        seed: int | None = None,
        *,
        exog: Any = None,
    ) -> pd.DataFrame:
        """As a fit's `population_table`. With covariates, for one row of `exog`, or else at their averages."""
        return population_frame(self.leader.unit(exog), self.interval, p, alpha=alpha, method=method, seed=seed)
