"""The global maximum for a mixture of two gammas with one rate and known shapes.

That covers Mirra, quasi Lindley and Janardan with any size bias. At every stationary point the
fitted mean equals the sample mean, so the search is along one curve, indexed by the log-odds v of
the second kernel. The likelihood rises along it exactly where the data's average posterior share
for that kernel exceeds its weight, a test that needs no logarithm per value.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicHermiteSpline

from ...designs.observations import BLOCK, Rows, gather
from ...distributions.jets import Array, value_of
from ..sums import averages, cumulant, powers

#: The balance is analytic in a strip of width pi, so cubic pieces of this length follow it closely.
_GRID = np.array([-30, -20, -13, -9, -6.5, -5, *np.arange(-4, 4.1, 0.8), 5, 6.5, 9, 13, 20, 30])
_PIECES = 8


class _Curve:
    def __init__(self, rows: Rows, shape: float, gap: float) -> None:
        self.rows, self.shape, self.gap = rows, shape, gap
        self.log_mean = cumulant(rows, np.arange(len(rows.x)), 1.0)
        self.ratios = powers(rows, gap)
        if max(-rows.extremes[0].min(), rows.extremes[1].max()) * abs(gap) > 690:
            self.ratios = self.ratios.clip(1e-300, 1e300)
        self.constant = special.gammaln(shape) - special.gammaln(shape + gap)

    def log_rate(self, v: Array, sample_ids: Array) -> Array:
        """In units of the geometric mean."""
        return np.asarray(
            np.log(self.shape + self.gap * special.expit(v)) - gather(value_of(self.log_mean), sample_ids)
        )

    def odds(self, v: Array, sample_ids: Array) -> Array:
        """A value's posterior odds for the second kernel are this times its ratio."""
        return np.asarray(np.exp(v + self.constant + self.gap * self.log_rate(v, sample_ids)))

    def balance(self, v: Array, sample_ids: Array) -> tuple[Array, Array]:
        """logit(average posterior share) - v and its slope, at a row of v for each of `sample_ids`."""
        odds = self.odds(v, sample_ids)
        # Each column sums whichever share is the smaller, to keep its digits near an edge.
        flipped = v > 0
        first, second = self._sums(np.where(flipped, odds, 1 / odds), flipped, sample_ids)
        count = gather(self.rows.count, sample_ids)
        first, second = first / count, second / count
        weight = special.expit(v)
        speed = 1 + self.gap**2 * weight * (1 - weight) / (self.shape + self.gap * weight)
        logit = np.where(flipped, -1, 1) * special.logit(first)
        return logit - v, speed * (first - second) / (first * (1 - first)) - 1

    def _sums(self, slopes: Array, flipped: Array, sample_ids: Array) -> Array:
        """Of posterior shares and their squares. One is 1 / (1 + slope * ratio) if `flipped`, else with 1 / ratio."""
        sums, places = np.zeros((2, *slopes.shape)), slopes.shape[1]
        mixing = np.stack([np.ones(slopes.shape), np.where(flipped, slopes, 0), np.where(flipped, 0, slopes)], axis=2)
        for part, columns in self.rows.blocks(len(sample_ids), 3 * BLOCK // (places + 3)):
            ratios = gather(self.ratios, sample_ids[part], columns)
            basis = np.empty((3, *ratios.shape))
            basis[0], basis[1] = 1.0, ratios
            np.divide(1, ratios, out=basis[2])
            # As a matrix product, this is three times as quick as by broadcasting.
            shares = mixing[part] @ basis.transpose(1, 0, 2)
            np.divide(1, shares, out=shares)
            weight = None if self.rows.weight is None else gather(self.rows.weight, sample_ids[part], columns)[:, None]
            weighted = shares if weight is None else shares * weight
            sums[0, part] += (weighted.reshape(-1, ratios.shape[1]) @ basis[0, 0]).reshape(-1, places)
            sums[1, part] += np.vecdot(weighted, shares)
        return sums

    def heights(self, v: Array, sample_ids: Array) -> Array:
        odds, log_rate = self.odds(v, sample_ids), self.log_rate(v, sample_ids)

        def terms(part: slice, columns: slice) -> Iterable[Array]:
            size = odds[part] * gather(self.ratios, sample_ids[part], columns)
            size += 1
            yield np.log(size, out=size)

        mean = averages(self.rows, sample_ids, 1, terms)[0] + special.log_expit(-v) + self.shape * log_rate
        mean -= self.shape + self.gap * special.expit(v) + special.gammaln(self.shape)
        return np.asarray((mean - gather(self.rows.mean_log, sample_ids)) * gather(self.rows.count, sample_ids))


@cache
def _interpolation() -> tuple[Array, Array]:
    """Finer places, and the matrix that takes the values and then the slopes on the grid to cubics' values there."""
    places = np.interp(np.arange((len(_GRID) - 1) * _PIECES + 1) / _PIECES, np.arange(len(_GRID)), _GRID)
    return places, CubicHermiteSpline(_GRID, *np.split(np.eye(2 * len(_GRID)), 2))(places).T


def best_mixture(rows: Rows, shape: float, gap: float) -> tuple[Array, Array, Array]:
    """Log-odds, rate per geometric mean and log-likelihood of each sample's best interior maximum."""
    curve, samples = _Curve(rows, shape, gap), np.arange(len(rows.x))
    places, cubics = _interpolation()
    fine = np.nan_to_num(np.hstack(curve.balance(_GRID[None], samples)), posinf=700, neginf=-700) @ cubics
    rising = fine > 0
    sample_ids, cell = np.divmod(np.flatnonzero(rising[:, :-1] > rising[:, 1:]), len(places) - 1)
    before, after = fine[sample_ids, cell], fine[sample_ids, cell + 1]
    # Where the balance is lost in rounding, the point cannot be told from the edge.
    real = before - after > 1e-11
    sample_ids, cell, before, after = (a[real] for a in (sample_ids, cell, before, after))
    spacing = places[cell + 1] - places[cell]
    v = _refine(curve, (places[cell] + spacing * before / (before - after))[:, None], sample_ids)

    heights = np.nan_to_num(curve.heights(v, sample_ids)[:, 0], nan=-np.inf, neginf=-np.inf)
    best_v, best_height = np.full((len(samples), 1), np.nan), np.full(len(samples), -np.inf)
    np.maximum.at(best_height, sample_ids, heights)
    winners = heights == best_height[sample_ids]
    best_v[sample_ids[winners]] = v[winners]
    return best_v, np.exp(curve.log_rate(best_v, samples)), best_height


def _refine(curve: _Curve, v: Array, sample_ids: Array) -> Array:
    """Newton's method for a downward crossing of the balance. NaN where there proves to be none."""
    active = np.arange(len(sample_ids))
    for _ in range(40):
        if not len(active):
            return v
        balance, slope = curve.balance(v[active], sample_ids[active])
        step = np.clip(balance / np.maximum(np.abs(slope), 1e-300), -1, 1)
        v[active] += step
        lost = ~(np.abs(v[active]) < 32) | ((np.abs(slope) < 1e-9) & (np.abs(v[active]) > 9))
        v[active] = np.where(lost, np.nan, v[active])
        active = active[((np.abs(step) > 1e-5) & ~lost)[:, 0]]
    v[active] = np.nan
    return v
