"""The generalised inverse Gaussian kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..differences import lift_tail
from ..jets import Array, Jet, Num, compose, value_of
from ..law import Law, Size
from ..quadrature import gauss_legendre, nodes
from ..special import LOG_2PI, log1mexp

#: Integrals stop where the integrand has fallen by this much, in logs.
_DEPTH = 45.0
_BLOCK = 4096
#: The asymptotic series of -erfcx'(u), in falling powers of 1 / 2u^2.
_ERFCX_SLOPE = [*(-2 / np.sqrt(np.pi) * (-1) ** n * math.prod(range(1, 2 * n, 2)) for n in range(13, 0, -1)), 0.0]


@dataclass(frozen=True, eq=False)
class GeneralizedInverseGaussian(Law):
    """t = log X - log_scale has density proportional to exp(index * t - lam * cosh t).

    Index -1/2 is the inverse Gaussian with mean exp(log_scale), and 1/2 its length-biased form.
    """

    index: Num
    lam: Num
    log_scale: Num

    @classmethod
    def of(cls, index: Num, lam: Num, theta: Num) -> GeneralizedInverseGaussian:
        """In the crack-growth parameters, where the inverse Gaussian has mean lam * theta."""
        return cls(index, lam, np.log(lam) + np.log(theta))

    @cached_property
    def log_centre(self) -> Num:
        return self.log_scale + np.arcsinh(self.index / self.lam)

    @cached_property
    def log_normaliser(self) -> Num:
        return _log_normaliser(self.index, self.lam)

    def logpdf(self, x: Num) -> Num:
        log_x = np.log(x)
        return _log_height(self.index, self.lam, log_x - self.log_scale) - self.log_normaliser - log_x

    def log_tail(self, x: Num, upper: bool) -> Num:
        def tail(index: Num, lam: Num, t: Num) -> Num:
            mills, outward = _outward_mills(index, lam, t)
            beyond = mills + _log_height(index, lam, t) - _log_normaliser(index, lam)
            return np.where(outward == upper, value_of(beyond), value_of(log1mexp(beyond)))

        lam = value_of(self.lam)
        width = 1 / np.sqrt(np.maximum(np.hypot(lam, value_of(self.index)), 1))
        return lift_tail(
            tail,
            lambda index, lam, t: _log_height(index, lam, t) - _log_normaliser(index, lam),
            (self.index, self.lam),
            (0.25 / width, lam),
            np.log(x) - self.log_scale,
            upper,
        )

    def log_mills(self, x: Num, upper: bool) -> Num:
        mills, outward = _outward_mills(self.index, self.lam, np.log(x) - self.log_scale)
        return np.where(outward == upper, mills + np.log(x), value_of(super().log_mills(x, upper)))

    def log_moment(self, order: Num) -> Num:
        return order * self.log_scale + self.tilt(order).log_normaliser - self.log_normaliser

    def tilt(self, order: Num) -> GeneralizedInverseGaussian:
        return GeneralizedInverseGaussian(self.index + order, self.lam, self.log_scale)

    def reciprocal(self) -> GeneralizedInverseGaussian:
        return GeneralizedInverseGaussian(-self.index, self.lam, -self.log_scale)

    def log_power_integral(self, power: float) -> float:
        raised = _log_normaliser(power * (self.index - 1) + 1, power * self.lam)
        return float(value_of((1 - power) * self.log_scale + raised - power * self.log_normaliser))

    def sample(self, rng: np.random.Generator, size: Size) -> Array:
        if abs(self.index) == 0.5:
            # Michael, Schucany and Haas: lam (cosh t - 1) is half a chi-square, with either sign of t.
            t = 2 * np.arcsinh(np.abs(rng.standard_normal(size)) / (2 * np.sqrt(self.lam)))
            t = np.where(rng.random(size) < special.expit(2 * self.index * t), t, -t)
        else:
            t = _reject(rng, float(value_of(self.index)), float(value_of(self.lam)), int(np.prod(size))).reshape(size)
        return np.asarray(np.exp(self.log_scale + t))


def _is_half_integer(index: Num) -> bool:
    """Whether the index is declared as one at which the Bessel function has a short closed form."""
    return isinstance(index, float) and abs(index) % 1 == 0.5 and abs(index) < 8


def _log_height(index: Num, lam: Num, t: Num) -> Num:
    return index * t - 2 * lam * np.square(np.sinh(t / 2))


def _reach(rising: Num, falling: Num, depth: float = _DEPTH) -> Num:
    """A distance u past which rising (e^u - 1 - u) + falling (e^-u - 1 + u) exceeds `depth`."""
    a, b = depth / rising, depth / falling
    return np.minimum(np.log1p(a + np.sqrt(2 * a)), value_of(b + np.sqrt(2 * b)))


def _log_normaliser(index: Num, lam: Num) -> Num:
    """Log of the integral of exp(index t - lam (cosh t - 1)), which is 2 e^lam K_index(lam)."""
    if _is_half_integer(index):
        n = int(abs(value_of(index)))
        series: Num = 1.0
        for k in range(1, n + 1):
            series = series + math.comb(n + k, k) * math.perm(n, k) / (2 * lam) ** k
        return 0.5 * (LOG_2PI - np.log(lam)) + np.log(series)
    # SciPy's kve overflows and has no derivative in the order; the trapezoid rule is exact here.
    p, b = (np.asarray(value_of(part), float)[..., None] for part in (index, lam))
    mode = np.arcsinh(p / b)
    rising, falling = b * np.exp(mode) / 2, b * np.exp(-mode) / 2
    low, high = -_reach(falling, rising), _reach(rising, falling)
    count = int(np.clip(4 * np.nanmax(value_of(high - low), initial=0.0), 64, 400))
    u = low + (high - low) * np.linspace(0, 1, count)
    mass = np.exp(-rising * (np.expm1(u) - u) - falling * (np.expm1(-u) + u))
    total = mass.sum(axis=-1, keepdims=True)
    value = (_log_height(p, b, mode) + np.log(total * (high - low) / (count - 1)))[..., 0]
    if not isinstance(index, Jet) and not isinstance(lam, Jet):
        return value
    statistics = [mode + u, -2 * np.sinh((mode + u) / 2) ** 2]
    means = [(mass / total * s).sum(axis=-1) for s in statistics]
    centred = [s - mean[..., None] for s, mean in zip(statistics, means, strict=True)]
    pairs = ((0, 0), (0, 1), (1, 1))
    covariances = {(i, j): (mass / total * centred[i] * centred[j]).sum(axis=-1) for i, j in pairs}
    return compose(value, (index, lam), means, covariances)


def _outward_mills(index: Num, lam: Num, t: Num) -> tuple[Array, Array]:
    """Log of the tail away from the mode over the density of t, and whether it is the upper."""
    upper = np.asarray(value_of(lam * np.sinh(t)) > value_of(index))
    sign = np.where(upper, 1.0, -1.0)
    p, b, t = np.broadcast_arrays(sign * index, value_of(lam), sign * t)
    mills: Array = np.full(t.shape, np.nan)
    if _is_half_integer(index):
        mills = _closed_mills(abs(float(value_of(index))), p > 0, b, t)
    todo = np.flatnonzero(~np.isfinite(mills))
    if len(todo):
        mills, p, b, t = (np.ravel(part) for part in (mills, p, b, t))
        for start in range(0, len(todo), _BLOCK):
            rows = todo[start : start + _BLOCK]
            mills[rows] = _integrate_upward(p[rows], b[rows], t[rows])
    return mills.reshape(upper.shape), upper


def _closed_mills(size: float, positive: Array, lam: Array, t: Array) -> Array:
    """The log of the upper tail over the density at an index of +-`size`; NaN where its terms cancel."""
    sign, root = np.where(positive, 1.0, -1.0), np.sqrt(2 * lam)
    start, width = root * np.sinh(t / 2), root * np.exp(-t / 2)
    near, far = special.erfcx(start), special.erfcx(start + width)
    factor = np.sqrt(np.pi / (2 * lam))
    # Integration by parts links three neighbouring indices. `gross` repeats the sums with every term positive.
    before, now = factor * (near - sign * far), factor * (near + sign * far)
    gross_before = gross = factor * (near + far)
    if size == 0.5:
        now, close = np.array(now), now < 1e-3 * gross
        now[close] = factor[close] * _erfcx_fall(start[close], width[close])
        return np.asarray(np.log(now) - sign * size * t)
    for order in np.arange(0.5, size):
        height = np.exp(sign * order * t)
        before, now = now, before + 2 / lam * (order * now + sign * height)
        gross_before, gross = gross, gross_before + 2 / lam * (order * gross + height)
    return np.where(now > 1e-3 * gross, np.log(now) - sign * size * t, np.nan)


def _erfcx_fall(start: Array, width: Array) -> Array:
    """erfcx(start) - erfcx(start + width) where the two nearly cancel, by a Gauss rule on the slope."""
    u = start + width * (1 + gauss_legendre(2)[0][:, None]) / 2
    slope, far = 2 / np.sqrt(np.pi) - 2 * u * special.erfcx(u), u > 12
    if far.any():
        slope[far] = np.polyval(_ERFCX_SLOPE, 0.5 / u[far] ** 2)
    return np.asarray(width * (slope[0] + slope[1]) / 2)


def _integrate_upward(index: Array, lam: Array, t: Array) -> Array:
    rising = np.minimum(np.exp(np.log(lam / 2) + t), 1e300)
    falling = np.exp(np.log(lam / 2) - t)
    slope = np.maximum(rising - falling - index, 0)
    length = np.minimum(value_of(_reach(rising, falling)), _DEPTH / slope)
    panels = int(np.clip(np.nanmax(length, initial=0.0) / 2, 4, 40))
    grid, weights = nodes(np.arange(panels), np.arange(panels) + 1, 16)
    u = length[:, None] * (grid.ravel() / panels)
    grown = np.expm1(u)
    drop = rising[:, None] * (grown - u) + falling[:, None] * (u - grown / (1 + grown))
    total = np.exp(-drop - slope[:, None] * u) @ weights.ravel()
    return np.asarray(np.log(total * length / panels))


def _reject(rng: np.random.Generator, index: float, lam: float, count: int) -> Array:
    """Draws of t, by rejection from a flat top with exponential sides; t is log-concave."""
    mode = np.arcsinh(index / lam)
    rising, falling = lam * np.exp(mode) / 2, lam * np.exp(-mode) / 2

    def drop(u: Array) -> Array:
        return np.asarray(rising * (np.expm1(u) - u) + falling * (np.expm1(-u) + u))

    ends = np.array([-_reach(falling, rising, 1.0), _reach(rising, falling, 1.0)])
    decay = ends / drop(ends)
    areas = np.array([*(np.abs(decay) * np.exp(-drop(ends))), ends[1] - ends[0]])
    kept = [np.empty(0)]
    while sum(map(len, kept)) < count:
        piece = rng.choice(3, 2 * count + 16, p=areas / areas.sum())
        side, flat = np.minimum(piece, 1), piece == 2
        u = ends[side] + decay[side] * rng.standard_exponential(len(piece))
        u = np.where(flat, rng.uniform(ends[0], ends[1], len(piece)), u)
        envelope = np.where(flat, 0.0, u / decay[side])
        kept.append(u[rng.standard_exponential(len(u)) > drop(u) - envelope])
    return np.asarray(mode + np.concatenate(kept)[:count])
