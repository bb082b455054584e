"""Exact or one-dimensional solutions for plain samples, chosen by the structure of the kernel."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ...designs.observations import Rows, gather
from ...distributions import GeneralizedGamma, GeneralizedInverseGaussian, Law, Lognormal
from ...distributions.jets import Array, Jet, Num, as_jet, value_of
from ...distributions.mixture import Mixture
from ...distributions.special import gamma_peak, gamma_peak_slopes
from ...families.classical import WEIBULL
from ...shortcuts import Shortcut
from ..likelihood import loglike
from ..search.newton import Ascent, ascend, best_of, heights_at
from ..search.starts import peaks
from ..sums import cumulant
from ..surface import Surface
from . import weibull
from .two_gammas import best_mixture


def solve(surface: Surface) -> Ascent | None:
    """The best interior point of each sample (height -inf if there is none), or None if no shortcut applies."""
    if surface.criterion is not loglike or not Shortcut.CLOSED_FORM.applies():
        return None
    if surface.family is WEIBULL and not surface.held:
        return weibull.solve(surface.data)
    if not surface.data.is_plain or surface.scale is None or len(surface.free) > 2:
        return None
    rows, samples = surface.data.groups["exact"], np.arange(len(surface.data))
    shape = next((name for name in surface.free if name != surface.scale), None)
    probe = {name: np.float64(1.0) for name in surface.free} | surface.held
    if surface.family.root.recipe is not None:
        return None
    if shape is not None:
        probe[shape] = Jet.variable(np.float64(_inside(surface, shape)), 0)
    law = surface.family.law(probe)
    if shape is None:
        if not isinstance(law, GeneralizedGamma):
            return None
        spread = cumulant(rows, samples, law.power)
        heights = _gamma_profile(rows, samples, law.shape, law.power, spread)
        return Ascent(value_of(spread / law.power), heights, np.isfinite(heights))
    if any(np.ndim(value_of(value)) for value in surface.held.values()):
        return None
    return _Solver(surface, shape, law, rows, samples).solve()


def _inside(surface: Surface, name: str) -> float:
    parameter = surface.family.parameter(name)
    return min(parameter.lower + 1, (parameter.lower + parameter.upper) / 2)


def _gamma_profile(rows: Rows, sample_ids: Array, shape: Num, power: Num, spread: Num) -> Array:
    mean = gamma_peak(shape) - shape * spread + np.log(np.abs(power)) - gather(rows.mean_log, sample_ids)
    heights = (value_of(mean * gather(rows.count, sample_ids)))[:, 0]
    return np.where(np.isfinite(heights), heights, -np.inf)


class _Solver:
    """For a family with one free shape parameter; `law` is a Jet in it."""

    def __init__(self, surface: Surface, name: str, law: Law, rows: Rows, samples: Array) -> None:
        self.surface, self.name, self.law, self.rows, self.samples = surface, name, law, rows, samples
        self.parameter = surface.family.parameter(name)

    def solve(self) -> Ascent | None:
        law, rows = self.law, self.rows
        if not (rows.log_variance > 0).all() and not isinstance(law, Mixture):
            return None
        if isinstance(law, GeneralizedGamma) and not isinstance(law.power, Jet):
            return self._free_gamma_shape(law)
        if isinstance(law, GeneralizedGamma):
            return self._free_power(law)
        if isinstance(law, Lognormal):
            return self._point(np.sqrt(rows.log_variance), 0.0)
        if isinstance(law, GeneralizedInverseGaussian) and law.index in (-0.5, 0.5):
            up, down = (cumulant(rows, self.samples, power) for power in (1.0, -1.0))
            lam = 1 / np.expm1(up + down)
            offset = (up if law.index < 0 else -down) + np.arcsinh(law.index / lam)
            return self._point(self._invert(law.lam, lam), offset)
        if isinstance(law, Mixture) and len(law.gaps) == 1:
            return self._two_gammas(law)
        return None

    def _invert(self, affine: Num, target: Num) -> Array:
        """The parameter value at which `affine`, a straight-line function of it, equals `target`."""
        assert isinstance(affine, Jet)
        origin = affine.value - affine.grad[0] * _inside(self.surface, self.name)
        return np.asarray((target - origin) / affine.grad[0])

    def _point(self, value: Array, offset: Num, heights: Array | None = None) -> Ascent:
        parameter = self.parameter
        raw = np.log(value - parameter.lower)
        if parameter.upper < np.inf:
            raw = raw - np.log(parameter.upper - value)
        return self._raw_point(raw, offset, heights)

    def _raw_point(self, raw: Array, offset: Num, heights: Array | None) -> Ascent:
        points = np.empty((len(raw), 2))
        place = self.surface.free.index(self.name)
        points[:, place, None], points[:, 1 - place, None] = raw, value_of(offset)
        if heights is None:
            heights = heights_at(self.surface.height, points, self.samples)
        heights = np.where(np.isfinite(points).all(axis=1), heights, -np.inf)
        return Ascent(points, heights, np.isfinite(heights))

    def _free_gamma_shape(self, law: GeneralizedGamma) -> Ascent | None:
        if self.surface.family.tail and self.surface.family.tail[0]:
            return None
        spread = cumulant(self.rows, self.samples, law.power)
        # Newton's method on 1/shape, from an approximation within 1.5% of the root.
        shape = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
        for _ in range(5):
            gap, slope = gamma_peak_slopes(value_of(shape))
            shape = 1 / (1 / shape + (gap - spread) / (shape * shape * slope))
        heights = _gamma_profile(self.rows, self.samples, shape, law.power, spread)
        return self._point(self._invert(law.shape, shape), spread / law.power, heights)

    def _free_power(self, law: GeneralizedGamma) -> Ascent | None:
        if self.surface.family.order_name:
            return None
        if not isinstance(law.shape, Jet) and law.shape == 1:
            power, spread = weibull.plain_power(self.rows, float(np.sign(value_of(law.power))))
            heights = _gamma_profile(self.rows, self.samples, 1.0, power, spread)
            return self._point(self._invert(law.power, power), spread / power, heights)
        surface, rows = self.surface, self.rows

        def kernel(raw: Num) -> GeneralizedGamma:
            values = {**surface.held, str(surface.scale): 0.0, self.name: self.parameter.lower + np.exp(raw)}
            return cast(GeneralizedGamma, surface.family.law(values))

        def profile(coordinates: Sequence[Num], sample_ids: Array, rows: Rows = rows) -> Num:
            at = kernel(coordinates[0])
            mean = gamma_peak(at.shape) - at.shape * cumulant(rows, sample_ids, at.power) + np.log(np.abs(at.power))
            return (mean - gather(rows.mean_log, sample_ids)) * gather(rows.count, sample_ids)

        grid = (-0.5 * np.log(rows.log_variance) + np.array([-7, -4.5, -3, -2, -1.25, -0.5, 0.25, 1, 2.5]))[..., None]
        few = surface.data.thinned(1000).groups["exact"] if Shortcut.THINNED_SEARCH.applies(rows.x.shape[1]) else rows
        sample_ids = np.repeat(self.samples, grid.shape[1])
        heights = heights_at(lambda c, o: profile(c, o, few), grid.reshape(-1, 1), sample_ids)
        starts, sample_ids = peaks(grid, heights.reshape(len(grid), -1))
        best = best_of(ascend(profile, starts, sample_ids, bound=40.0), sample_ids, len(grid))
        power = value_of(kernel(best.points).power)
        found = self._raw_point(best.points, cumulant(rows, self.samples, power) / power, best.heights)
        found.converged &= best.converged
        return found

    def _two_gammas(self, law: Mixture) -> Ascent | None:
        family, first = self.surface.family, law.kernels[0]
        if not isinstance(first, GeneralizedGamma) or not isinstance(first.shape, float) or family.order_name:
            return None
        if not isinstance(first.power, float) or self.parameter.upper < np.inf:
            return None
        # The log-odds of the second kernel is a straight line in the log of the shape parameter.
        shares = law.log_shares()
        line = as_jet(shares[1] - shares[0])
        log_odds, rate, heights = best_mixture(self.rows, first.shape, float(value_of(law.gaps[0])))
        offset = np.log(first.shape * (first.shape + law.gaps[0])) / 2 - np.log(rate)
        return self._raw_point((log_odds - value_of(line)) / line.grad[0], offset, heights)
