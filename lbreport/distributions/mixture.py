"""Finite mixtures of kernels. Size-biasing shifts each kernel and reweights the mixture."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from .jets import Array, Num, Real, anywhere, is_constant, value_of, where
from .kernels import GeneralizedGamma, GeneralizedInverseGaussian
from .law import Law, Size


@dataclass(frozen=True, eq=False)
class Mixture(Law):
    """Kernels with weights proportional to `weights * exp(log_factors)`.

    The plain factor keeps derivatives exact at a weight of 0; the logged one cannot overflow.
    `gaps` is set when each later kernel is the first one size-biased, and holds the orders.
    """

    kernels: tuple[Law, ...]
    weights: tuple[Num, ...]
    log_factors: tuple[Num, ...]
    gaps: tuple[Num, ...] = ()

    def _log_sum(self, logs: Sequence[Num]) -> Num:
        terms = [log + factor for log, factor in zip(logs, self.log_factors, strict=True)]
        pairs = list(zip(terms, self.weights, strict=True))
        peak = reduce(np.maximum, (value_of(t) + np.log(value_of(w)) for t, w in pairs))
        shift = np.where(np.isfinite(peak), peak, 0.0)
        total: Num = 0.0
        for term, weight in pairs:
            excess = term - shift
            lost = np.abs(value_of(excess)) > 705
            size = np.exp(excess)
            total = total + weight * (where(lost, 0.0, size) if anywhere(lost) else size)
        return where(peak == np.inf, np.inf, np.log(total) + shift)

    @cached_property
    def log_total(self) -> Num:
        return self._log_sum([0.0] * len(self.kernels))

    def log_shares(self) -> list[Num]:
        """Logs of the normalised weights."""
        pairs = zip(self.weights, self.log_factors, strict=True)
        return [np.log(weight) + factor - self.log_total for weight, factor in pairs]

    @property
    def log_centre(self) -> Num:
        centres = [kernel.log_centre for kernel in self.kernels]
        return sum(centres) / len(centres)

    @property
    def support(self) -> tuple[Real, Real]:
        lows, highs = zip(*(kernel.support for kernel in self.kernels), strict=True)
        return reduce(np.minimum, lows), reduce(np.maximum, highs)

    def logpdf(self, x: Num) -> Num:
        return self._log_sum([kernel.logpdf(x) for kernel in self.kernels]) - self.log_total

    def log_tail(self, x: Num, upper: bool) -> Num:
        if upper and np.ndim(value_of(self.log_total)) and (shapes := self._whole_shapes):
            return self._erlang_tail(x, shapes)
        return self._log_sum([kernel.log_tail(x, upper) for kernel in self.kernels]) - self.log_total

    @property
    def _whole_shapes(self) -> list[int]:
        """The shapes, if the kernels are gammas with one rate and small whole shapes."""
        gammas = [k for k in self.kernels if isinstance(k, GeneralizedGamma) and is_constant(k.power, 1)]
        shapes = [int(k.shape) for k in gammas if isinstance(k.shape, float) and k.shape in range(1, 9)]
        return shapes if self.gaps and len(shapes) == len(self.kernels) else []

    def _erlang_tail(self, x: Num, shapes: list[int]) -> Num:
        """exp(-z) times one polynomial, which spares a search a tail for each kernel."""
        first = self.kernels[0]
        assert isinstance(first, GeneralizedGamma)
        pairs = zip(self.weights, self.log_factors, strict=True)
        shares = [weight * np.exp(factor - self.log_total) for weight, factor in pairs]
        z = x * np.exp(-first.log_scale)
        capped = where(value_of(z) > 1e30, 1e30, z) if anywhere(value_of(z) > 1e30) else z
        series: Num = 0.0
        for power in range(max(shapes) - 1, 0, -1):
            longer = sum(share for share, shape in zip(shares, shapes, strict=True) if shape > power)
            series = (series + longer / math.factorial(power)) * capped
        return np.log1p(series) - z

    def log_mills(self, x: Num, upper: bool) -> Num:
        # An average of the kernels' ratios, which stays accurate where log f is huge.
        densities = [np.maximum(value_of(kernel.logpdf(x)), -1e300) for kernel in self.kernels]
        peak = reduce(np.maximum, densities)
        relative = [density - peak for density in densities]
        ratios = [r + k.log_mills(x, upper) for r, k in zip(relative, self.kernels, strict=True)]
        far = self._log_sum(ratios) - self._log_sum(relative)
        tail = self.log_tail(x, upper)
        return where(value_of(tail) < -1e3, far, tail - self.logpdf(x))

    def log_moment(self, order: Num) -> Num:
        pairs = zip(self.kernels, self.weights, strict=True)
        moments = [kernel.log_moment(order) for kernel, _ in pairs]
        # A kernel with no weight has no say, even if its own moment diverges.
        moments = [
            where((value_of(weight) == 0) & (value_of(moment) == np.inf), 0.0, moment)
            for moment, weight in zip(moments, self.weights, strict=True)
        ]
        return self._log_sum(moments) - self.log_total

    def tilt(self, order: Num) -> Mixture:
        kernels = tuple(kernel.tilt(order) for kernel in self.kernels)
        if self.gaps:
            # Only ratios of the kernels' moments matter, and these do not cancel at a huge order.
            gains = [0.0, *(kernels[0].log_moment(g) - self.kernels[0].log_moment(g) for g in self.gaps)]
        else:
            gains = [kernel.log_moment(order) for kernel in self.kernels]
        factors = tuple(factor + gain for factor, gain in zip(self.log_factors, gains, strict=True))
        return Mixture(kernels, self.weights, factors, self.gaps)

    def reciprocal(self) -> Mixture:
        return Mixture(tuple(k.reciprocal() for k in self.kernels), self.weights, self.log_factors)

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        bounds = np.cumsum(np.exp([value_of(share) for share in self.log_shares()]))[:-1]
        uniform = rng.random(size).ravel()
        choice = sum((uniform > bound).view(np.int8) for bound in bounds)
        draws = np.empty(uniform.shape)
        for index, kernel in enumerate(self.kernels):
            rows = np.flatnonzero(choice == index)
            draws[rows] = kernel.sample(rng, len(rows))
        return draws.reshape(size)


def mix(*terms: tuple[Num, Law]) -> Law:
    """A mixture of (weight, kernel) pairs. The weights need not sum to one."""
    weights, kernels = zip(*terms, strict=True)
    return Mixture(kernels, weights, (0.0,) * len(kernels)) if len(terms) > 1 else kernels[0]


def gamma_mix(rate: Num, weights: Mapping[float, Num]) -> Mixture:
    """Gamma kernels with one rate, given as {shape: weight}."""
    log_scale, shapes = -np.log(rate), [float(shape) for shape in weights]
    kernels = tuple(GeneralizedGamma(shape, log_scale) for shape in shapes)
    gaps = tuple(shape - shapes[0] for shape in shapes[1:])
    return Mixture(kernels, tuple(weights.values()), (0.0,) * len(shapes), gaps)


def crack_mix(lam: Num, theta: Num, plain: Num, length_biased: Num) -> Mixture:
    """An inverse Gaussian and its length-biased form, with these weights."""
    first = GeneralizedInverseGaussian.of(-0.5, lam, theta)
    return Mixture((first, first.tilt(1.0)), (plain, length_biased), (0.0, 0.0), (1.0,))
