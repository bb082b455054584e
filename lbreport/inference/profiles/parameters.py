"""Profile likelihoods and their intervals, for a batch of samples.

An interval spans every value that a likelihood-ratio test would not reject. Where the likelihood has
two separate peaks above the cut-off, it spans both.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...distributions.core import quiet
from ...distributions.jets import Array, value_of
from ...estimation import Estimates, Estimator, covariance, maximise
from ...estimation.covariance import Covariance
from ...estimation.interior import furthest_threshold
from ...estimation.surface import Surface
from ...families import Parameter
from ..wald import critical_z
from .crossing import CLOSE, excess_of, follow, roots_in
from .links import Link, link_for
from .open_ends import at_fitted_limits, levelled, unfitted_ends

#: Standard errors from the estimate at which a 95% interval's ends are first looked for.
_NEAR = np.array([1.96, 2.4, 4.5])
#: A deviance this far past the cut-off need not be exact.
_BEYOND = 20.0
_ACROSS = np.array([-24, -16, -12, *np.arange(-9, 9.1, 1.0), 12, 16, 24])
_VALUES_PER_CALL, _POOLED_WIDTH = 2**21, 2**11


def cutoff(parameter: Parameter, alpha: float) -> float:
    """The largest deviance inside the interval. At a threshold the deviance is chi-square on 2 degrees."""
    z = critical_z(alpha)
    return float(-2 * np.log(alpha)) if parameter.threshold else z * z


class Profiler:
    """`visited` keeps every constrained fit with its deviance, by the parameter held, when `remember` is set."""

    def __init__(
        self, estimator: Estimator, estimates: Estimates, errors: Covariance | None = None, remember: bool = False
    ) -> None:
        if estimates.data.origin is not None:
            # Parameters are held where the fit was made, not at covariates of zero.
            estimates, errors = replace(estimates, data=estimates.data.changed(origin=None)), None
        self.estimator, self.estimates, self.remember = estimator, estimates, remember
        self.errors = (errors or covariance(estimates)).errors
        self.visited: dict[str, list[tuple[Estimates, Array]]] = {}
        self._inside: dict[tuple[str, float], tuple[Array, Array]] = {}

    def _batches(self, count: int) -> Iterator[slice]:
        data, submodels = self.estimates.data, self.estimates.submodels
        # The fits of a single sample share its rows, unless covariates or a threshold give each its own.
        moved = data.exog is not None or any(submodel.family.has_moving_support for submodel in submodels)
        shared = len(data) == 1 and not moved
        step = max(1, _VALUES_PER_CALL // min(data.lower.shape[1], _POOLED_WIDTH if shared else _VALUES_PER_CALL))
        return (slice(start, start + step) for start in range(0, count, step))

    def _constrained(self, held: dict[str, Array], sample_ids: Array, level: float) -> tuple[Estimates, Array]:
        estimates, incumbents = self.estimates, []
        for index in np.unique(estimates.submodel[sample_ids]) if level < np.inf else ():
            values = {name: column[sample_ids] for name, column in estimates.values[index].items()}
            allowance = np.where(estimates.submodel[sample_ids] == index, (level + _BEYOND) / 2, np.inf)
            incumbents.append((estimates.submodels[index].family, values, allowance))
        fit = maximise(
            estimates.family,
            estimates.data.take(sample_ids),
            self.estimator.fixed,
            varying={name: link_for(estimates, name).internal(s[:, None]) for name, s in held.items()},
            hint={name: column[sample_ids] for name, column in estimates.values[0].items()},
            diagnose_failures=False,
            incumbents=incumbents,
        )
        deviance = np.maximum(2 * (estimates.llf[sample_ids] - fit.llf), 0)
        if self.remember:
            self.visited.setdefault(next(iter(held)), []).append((fit, deviance))
        return fit, deviance

    @quiet
    def fits(self, held: dict[str, Array], sample_ids: Array, level: float = np.inf) -> tuple[Array, Array]:
        """Deviance and estimates with `held` at these positions, one for each of `sample_ids`.

        A deviance well above `level` may be overstated.
        """
        deviance, params = np.empty(len(sample_ids)), np.empty((len(sample_ids), len(self.estimates.names)))
        for part in self._batches(len(sample_ids)):
            fit, deviance[part] = self._constrained(
                {name: s[part] for name, s in held.items()}, sample_ids[part], level
            )
            params[part] = fit.params
        return deviance, params

    def _scan(self, name: str, grid: Array, level: float) -> tuple[Array, Array]:
        """Deviance and estimates over a row of positions for each sample; NaN positions are skipped."""
        sample_ids, column = np.nonzero(np.isfinite(grid) & ~self.estimates.failed[:, None])
        deviance, params = np.full(grid.shape, np.nan), np.full((*grid.shape, len(self.estimates.names)), np.nan)
        if len(sample_ids):
            deviance[sample_ids, column], params[sample_ids, column] = self.fits(
                {name: grid[sample_ids, column]}, sample_ids, level
            )
        return deviance, params

    @quiet
    def origin(self, name: str) -> Array:
        """A parameter's position for a distribution of middling shape at the data's scale."""
        estimates = self.estimates
        surface = Surface(estimates.family, estimates.data, {})
        value = surface.at(np.zeros((len(estimates), len(surface.free))), np.arange(len(estimates)))[name]
        link = link_for(estimates, name)
        return np.broadcast_to(
            value_of(value if link.parameter.logged else link.position(value_of(value))), (len(estimates), 1)
        )

    @quiet
    def _across(self, name: str, level: float) -> tuple[Array, Array]:
        """A scan over the whole range of a parameter, with the estimates that lie within `level`."""
        if (name, level) not in self._inside:
            grid = self.origin(name) + _ACROSS
            deviance, params = self._scan(name, grid, level)
            self._inside[name, level] = (
                np.stack([grid, deviance]),
                np.where((deviance <= level)[..., None], params, np.nan),
            )
        return self._inside[name, level]

    @quiet
    def positions(self, name: str, level: float) -> Array:
        """The ends of each sample's interval out to a deviance of `level`, on the scale of the parameter's link."""
        estimates, family = self.estimates, self.estimates.family
        link, j = link_for(estimates, name), estimates.names.index(name)
        value = estimates.params[:, j : j + 1]
        best = link.position(value)
        for submodel, rows, values in estimates.by_submodel():
            if link.parameter.logged and name in values and submodel.family.parameter(name).logged:
                ran_away = np.isin(
                    rows, [row for row, found in estimates.diagnoses.items() if name in found.directions]
                )
                best[rows] = np.where(ran_away[:, None], best[rows], values[name])
        nudge = 1e-6 * self.errors[:, j : j + 1]
        spread = 1e6 * np.abs(link.position(value + nudge) - best)
        spread = np.where((spread > 0) & (spread < np.inf), spread, 0.5)
        spread = spread if link.parameter.logged or link.parameter.lower == -np.inf else np.minimum(spread, 3)
        reach = spread * _NEAR * np.sqrt(level) / 1.96
        grid = np.hstack([best - reach, best + reach])
        grid[:, :: len(_NEAR)] = self._proposals(name, best, grid[:, :: len(_NEAR)], level)
        found = [np.stack([best, 0 * value.clip(0, 0)]), *at_fitted_limits(estimates, name, level)]

        shapes = [n for n in family.rugged if n != family.scale and n not in self.estimator.fixed]
        unfitted = unfitted_ends(estimates, self.estimator.fixed, name)
        if name in shapes or unfitted or not np.isfinite(best[~estimates.failed]).all():
            across = self._across(name, level)[0]
            found += [across, *(levelled(across, end, level) for end in unfitted)]
        if shapes and name != shapes[0]:
            # A second peak shows up along the shape parameter, and tells where to look along this one.
            seen = link.position(self._across(shapes[0], level)[1][..., j])
            grid = np.column_stack([grid, np.fmin.reduce(seen, axis=1), np.fmax.reduce(seen, axis=1)])
        found.append(np.stack([grid, self._scan(name, grid, level)[0]]))
        for distance in (1, 4, 15):
            places, deviance = np.concatenate(found, axis=2)
            inside = np.where(excess_of(deviance, level) <= CLOSE, places, np.nan)
            ends = np.column_stack([np.fmin.reduce(inside, axis=1), np.fmax.reduce(inside, axis=1)])
            outside = np.where(excess_of(deviance, level) > CLOSE, places, np.nan)
            open_ended = ~np.column_stack([(outside < ends[:, :1]).any(axis=1), (outside > ends[:, 1:]).any(axis=1)])
            if not link.parameter.logged and link.parameter.lower > -np.inf:
                open_ended &= ~(np.abs(ends - self.origin(name)) >= 24)
            grid = np.where(open_ended, ends + np.maximum(4 * spread, 0.8) * distance * [-1, 1], np.nan)
            found.append(np.stack([grid, self._scan(name, grid, level)[0]]))
        places, deviance = np.concatenate(found, axis=2)
        return self._crossings(name, places, deviance, level)

    def _proposals(self, name: str, best: Array, guesses: Array, level: float) -> Array:
        """The two ends on the estimate's own peak, where they can be followed from the `guesses`."""
        estimates, guesses = self.estimates, guesses.copy()
        all_ids, sides = np.nonzero(np.isfinite(guesses))
        for part in self._batches(len(all_ids)):
            sample_ids, starts = all_ids[part], guesses[all_ids[part], sides[part]]
            ends = best[sample_ids] + (starts[:, None] - best[sample_ids]) * [0.01, 4]
            found = follow(estimates.take(sample_ids), name, ends, starts, estimates.llf[sample_ids], level)
            guesses[sample_ids, sides[part]] = np.where(np.isnan(found), starts, found)
        return guesses

    def _crossings(self, name: str, places: Array, deviance: Array, level: float) -> Array:
        """The outermost crossing of the cut-off on each side, from a scan that brackets it."""
        sign, excess = np.array([-1.0, 1.0])[:, None, None], excess_of(deviance, level)
        outward = sign * places
        inner = np.fmax.reduce(np.where(excess <= CLOSE, outward, np.nan), axis=2)
        outer = np.fmin.reduce(np.where((excess > CLOSE) & (outward > inner[..., None]), outward, np.nan), axis=2)
        ends = np.where(np.isnan(outer), np.inf, inner) * sign[..., 0]
        side, sample_ids = np.nonzero(np.isfinite(outer) & np.isfinite(inner))
        parameter = link_for(self.estimates, name).parameter
        if parameter.threshold:
            # The likelihood drops to zero where the support would exclude a value.
            bound = Link(parameter).position(furthest_threshold(parameter, self.estimates.data)[sample_ids, 0])
            at_bound = (np.abs(ends[side, sample_ids] - bound) < 1e-12) & (side == (parameter.threshold == "start"))
            side, sample_ids = side[~at_bound], sample_ids[~at_bound]
        brackets = np.column_stack([inner[side, sample_ids], outer[side, sample_ids]]) * sign[side, 0]
        known = excess[sample_ids[:, None], (places[sample_ids, None] == brackets[..., None]).argmax(axis=2)]
        unsettled = np.flatnonzero(known[:, 0] < -CLOSE)
        for rows in (unsettled[part] for part in self._batches(len(unsettled))):
            measure, maxima = partial(self._constrained, level=level), self.estimates.llf
            ends[side[rows], sample_ids[rows]] = roots_in(
                brackets[rows], known[rows], measure, name, sample_ids[rows], maxima, level
            )
        return np.where(self.estimates.failed[:, None], np.nan, ends.T)

    @quiet
    def intervals(self, alpha: float) -> Array:
        """Shaped (sample, parameter, 2); NaN for fixed parameters."""
        estimates = self.estimates
        result = np.full((len(estimates), len(estimates.names), 2), np.nan)
        for j, name in enumerate(estimates.names):
            if name not in self.estimator.fixed:
                link = link_for(estimates, name)
                result[:, j] = link.natural(self.positions(name, cutoff(link.parameter, alpha)))
        return result
