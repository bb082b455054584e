"""Estimates and intervals that allow for not knowing the family."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..distributions.core import quiet
from ..errors import DataError
from ..families.panel import PANEL
from ..inference.replication import notify
from ..inference.tail_areas import averaged, root_levels
from ..models.post_estimation.intervals import (
    QUANTITY_METHODS,
    IntervalOptions,
    labelled,
    quantity_intervals,
    quantity_limits,
)
from ..models.post_estimation.population import QUARTILES, population_frame
from ..models.post_estimation.requests import requested
from ..models.results import LifetimeResults
from ..typography import counted, joined
from .extrapolation import beyond_data, reach_notes

#: A family whose weight is below this share of alpha cannot move a limit visibly, and is not profiled.
_NEGLIGIBLE = 0.01
#: In standard errors, for each family's profile limits.
_TOLERANCE = 4e-3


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
        if rest >= 0.005:
            parts.append(f"{counted(others, 'other')} ({rest:.0%})")
        return joined(parts)

    def _population(self, population: bool | None) -> bool:
        biased = self.leader.model.sampling.distorts
        return biased if population is None else population and (biased or self.named)

    @quiet
    def interval(
        self, what: Any, at: ArrayLike | None = None, *, population: bool | None = None, exog: Any = None, **given: Any
    ) -> pd.DataFrame:
        """As a fit's `interval`. `.attrs["weights"]` holds each family's weight."""
        options = IntervalOptions(**given)
        population, alpha = self._population(population), options.alpha
        options = replace(options, seed=self.seed) if options.seed is None else options
        quantity, index = requested(self.leader.model, self.leader.estimates, what, at, population, exog)
        if len(self.fits) == 1:
            table = quantity_intervals(self.leader.uncertainty, quantity, index, options)
        elif callable(what):
            raise DataError(
                "Each family has its own parameters, so a function of them cannot be averaged. "
                "Ask one fit, such as comparison['weibull'].interval(function)."
            )
        else:
            method, plan = options.for_quantity(self.leader.uncertainty), options.plan(self.leader.plan)
            weights, limits = self.weights[self.weights >= _NEGLIGIBLE * alpha], []
            levels = root_levels(alpha, 0.25 if method == "bootstrap" else 2 / 3)
            for done, fit in enumerate(self.fits[name] for name in weights.index):
                notify("Averaging families", done, len(weights))
                own = requested(fit.model, fit.estimates, what, at, population, exog)[0]
                limits.append(quantity_limits(fit.uncertainty, own, method, levels, options, _TOLERANCE)[0])
            found = averaged(limits, weights.to_numpy(), alpha)
            found = quantity.without_runaways(found, found[:, :1])
            table = pd.DataFrame(quantity.natural(found), index, ["estimate", "lower", "upper"])
            record = {"n_boot": plan.count, "seed": plan.seed} if method == "bootstrap" else {}
            labelled(
                table, f"model-averaged {QUANTITY_METHODS[method]}", alpha, population=population, notes=[], **record
            )
        far = beyond_data(self.leader.unit(), quantity, table["estimate"].to_numpy())
        far |= quantity.is_size & ((table["lower"] == 0) | (table["upper"] == np.inf)).to_numpy()
        notes = [*table.attrs["notes"], *reach_notes(quantity, far)]
        table.attrs.update(weights=self.weights.to_dict(), beyond_data=far.tolist(), notes=notes)
        return table

    def population_table(self, p: Sequence[float] = QUARTILES, exog: Any = None, **options: Any) -> pd.DataFrame:
        return population_frame(self.leader.unit(exog), self.interval, p, **options)
