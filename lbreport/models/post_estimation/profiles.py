"""A fit's profile likelihoods, each computed once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...inference.profiles.extremes import profile_intervals
from ...inference.profiles.links import link_for
from ...inference.profiles.parameters import Profiler, cutoff
from ...inference.quantities import ParameterAtZero, Quantity

if TYPE_CHECKING:
    from ..results import LifetimeResults


class Profiles:
    def __init__(self, fit: LifetimeResults) -> None:
        if fit.method != "mle":
            raise DataError(
                "Profile intervals belong to maximum likelihood. Use method='bootstrap', or fit with method='mle'."
            )
        self.fit, self.profiler = fit, Profiler(fit.estimator, fit.estimates, remember=True)
        self._ends: dict[tuple[str, float], Array] = {}

    def _positions(self, name: str, alpha: float) -> Array:
        if (name, alpha) not in self._ends:
            self._ends[name, alpha] = self.profiler.positions(self.fit.model.keys[name], alpha)[0]
        return self._ends[name, alpha]

    def is_far(self, name: str) -> bool:
        """Whether a parameter is reported at covariates of zero, far from where it was fitted."""
        return self.fit.estimates.data.origin is not None and bool(self.fit.estimates.parameter(name).unit)

    def of_parameter(self, name: str, alpha: float) -> Array:
        fit = self.fit
        if self.is_far(name):
            quantity = ParameterAtZero(fit.estimates, name, np.zeros(1))
            return quantity.natural(self.of_quantity(quantity, alpha)[0])
        return link_for(fit.estimates, fit.model.keys[name]).natural(self._positions(name, alpha))

    def of_quantity(self, quantity: Quantity, alpha: float, mapped: Sequence[float] = ()) -> Array:
        """On the working scale. The parameters' own profiles map the region, at `alpha` unless told otherwise."""
        fit = self.fit
        held = {*fit.model.fixed, *(fit.estimates.redundancy.hold if fit.estimates.redundancy else ())}
        running = [name for name, key in fit.model.keys.items() if np.isinf(fit.params[name]) and key != name]
        for level in mapped or [alpha]:
            for name in (*fit.family.param_names, *running):
                if name not in held:
                    self._positions(name, level)
        return profile_intervals(self.profiler, quantity, alpha)

    def _window(self, name: str, alpha: float, points: int) -> Array:
        """Positions on a parameter's link that show its interval with a margin."""
        model = self.fit.model
        if name not in model.names or name in model.fixed:
            free = [name for name in model.names if name not in model.fixed]
            raise DataError(f"{name!r} is not an estimated parameter. Choose from {', '.join(free)}.")
        if self.is_far(name):
            raise DataError(
                f"{name} describes covariates of zero, which lie too far from the data for a curve. "
                "Use conf_int(method='profile'), or subtract a typical value from the covariates."
            )
        key = model.keys[name]
        ends, best = self._positions(name, alpha), link_for(self.fit.estimates, key).position(self.fit.params[name])
        anchors = [place for place in (*ends, best) if np.isfinite(place)] or [float(self.profiler.origin(key)[0, 0])]
        margin = 0.25 * (max(anchors) - min(anchors)) if np.isfinite(ends).all() else 1.0
        return np.linspace(
            min(anchors) - (margin if np.isfinite(ends[0]) else 5),
            max(anchors) + (margin if np.isfinite(ends[1]) else 5),
            points,
        )

    @quiet
    def table(self, names: Sequence[str], alpha: float, points: int) -> pd.DataFrame:
        if len(set(names)) != len(names) or len(names) not in (1, 2):
            raise DataError("Name one parameter for a profile curve, or two for a contour.")
        fit, windows = self.fit, [self._window(name, alpha, points) for name in names]
        grid = [axis.ravel() for axis in np.meshgrid(*windows, indexing="ij")]
        keys = [fit.model.keys[name] for name in names]
        held = dict(zip(keys, grid, strict=True))
        deviance = Profiler(fit.estimator, fit.estimates).fits(held, np.zeros(len(grid[0]), int))[0]
        links = [link_for(fit.estimates, key) for key in keys]
        table = pd.DataFrame({name: link.natural(axis) for name, link, axis in zip(names, links, grid, strict=True)})
        table["llf"], table["deviance"] = fit.llf - deviance / 2, deviance
        table.attrs["cutoff"] = cutoff(links[0].parameter, alpha) if len(names) == 1 else float(-2 * np.log(alpha))
        return table
