"""The generalised gamma kernel: a gamma variable raised to any non-zero power."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..differences import lift, lift_tail
from ..jets import Array, Num, Real, anywhere, is_constant, value_of, where
from ..law import Law, Size
from ..special import exp_remainder, gamma_log_mills, gamma_log_tail, gamma_peak, gamma_peak_slopes, log_gamma_ratio


@dataclass(frozen=True, eq=False)
class GeneralizedGamma(Law):
    """X = exp(log_scale) * G^(1/power), where G is gamma with this shape and rate 1.

    A shape <= 0 is no distribution, but size-biasing can turn it into one.
    """

    shape: Num
    log_scale: Num = 0.0
    power: Num = 1.0

    @classmethod
    def with_rate(cls, shape: Num, rate: Num) -> GeneralizedGamma:
        return cls(shape, -np.log(rate))

    @cached_property
    def log_centre(self) -> Num:
        """The mode of log X. Measuring from it keeps a huge shape from cancelling."""
        if is_constant(self.shape, 1):
            return self.log_scale
        return self.log_scale + np.log(self.shape) / self.power

    @property
    def _increasing(self) -> bool:
        return anywhere(value_of(self.power) > 0)

    def _offset(self, x: Num) -> Num:
        return self.power * (np.log(x) - self.log_centre)

    def logpdf(self, x: Num) -> Num:
        log_x = np.log(x)
        d = self.power * (log_x - self.log_centre)
        constant = np.log(np.abs(self.power)) + gamma_peak(self.shape)
        return constant - self.shape * exp_remainder(d) - log_x

    def log_tail(self, x: Num, upper: bool) -> Num:
        if not is_constant(self.shape, 1):
            side = upper == self._increasing
            return lift_tail(
                lambda shape, d: gamma_log_tail(shape, d, side),
                lambda shape, d: gamma_peak(shape) - shape * exp_remainder(d),
                (self.shape,),
                (value_of(self.shape),),
                self._offset(x),
                side,
            )
        d = self._offset(x)
        if upper == self._increasing:
            return -np.exp(d)
        capped = where(value_of(d) > 6, 6.0, d)
        return where(value_of(d) < -40, d, np.log(-np.expm1(-np.exp(capped))))

    def log_mills(self, x: Num, upper: bool) -> Num:
        k, side = value_of(self.shape), upper == self._increasing
        ratio = lift(
            lambda shape, d: gamma_log_mills(shape, d, side),
            (self.shape, self._offset(x)),
            (k, 1 / np.sqrt(np.maximum(k, 1))),
        )
        return ratio + np.log(x) - np.log(np.abs(self.power))

    def log_moment(self, order: Num) -> Num:
        shift = order / self.power
        finite = value_of(self.shape + shift) > 0
        return where(finite, order * self.log_scale + log_gamma_ratio(self.shape, shift), np.inf)

    def tilt(self, order: Num) -> GeneralizedGamma:
        return GeneralizedGamma(self.shape + order / self.power, self.log_scale, self.power)

    def reciprocal(self) -> GeneralizedGamma:
        return GeneralizedGamma(self.shape, -self.log_scale, -self.power)

    def entropy(self) -> float:
        gap = gamma_peak_slopes(np.float64(value_of(self.shape)))[0]
        mean_log = self.log_centre - gap / self.power
        return float(value_of(mean_log - np.log(np.abs(self.power)) - gamma_peak(self.shape) + self.shape * gap))

    def log_power_integral(self, power: float) -> float:
        shift = (1 - power) / self.power
        scaled = power * self.shape
        if value_of(scaled + shift) <= 0:
            return np.inf
        total = (
            (1 - power) * (self.log_centre - np.log(np.abs(self.power)))
            + power * gamma_peak(self.shape)
            - gamma_peak(scaled)
            + log_gamma_ratio(scaled, shift)
            - shift * np.log(scaled)
        )
        return float(value_of(total))

    def quantile(self, p: Array, upper: bool) -> Array:
        k = self.shape
        if upper == self._increasing:
            z, log_lower = special.gammainccinv(k, p), np.log1p(-p)
        else:
            z, log_lower = special.gammaincinv(k, p), np.log(p)
        log_z = np.where(z < 1e-250, (log_lower + special.gammaln(k + 1)) / k, np.log(z))
        return np.asarray(np.exp(self.log_scale + log_z / self.power))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        if is_constant(self.power, 1):
            return np.asarray(rng.standard_gamma(value_of(self.shape), size) * np.exp(self.log_scale))
        return np.asarray(np.exp(self.log_scale + log_gamma_draws(rng, value_of(self.shape), size) / self.power))


def log_gamma_draws(rng: np.random.Generator, shape: Real, size: Size) -> Array:
    if shape >= 1:
        return np.log(rng.standard_gamma(shape, size))
    # A gamma variable with a small shape underflows, so draw its logarithm instead.
    return np.log(rng.standard_gamma(shape + 1, size)) - rng.standard_exponential(size) / shape
