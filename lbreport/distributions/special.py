"""Special functions in logs, where SciPy's underflow or cancel."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from .jets import Array, Jet, Num, Real, anywhere, value_of, where

LOG_2PI = float(np.log(2 * np.pi))
#: Probabilities below this are recomputed in logs.
UNDERFLOW = 1e-250
#: Up to this whole shape, summing a gamma tail's series is quicker than SciPy's general routine.
_LONGEST_SERIES = 8
#: Beyond this shape, a gamma's tail is a corrected normal's to eleven digits.
_NEARLY_NORMAL = 1e7
_LOG_FACTORIAL = [*((-1) ** n * special.zeta(n) / n for n in range(10, 1, -1)), -np.euler_gamma]


def log1mexp(x: Num) -> Num:
    """log(1 - exp(x)) for x <= 0."""
    x = where(value_of(x) > 0, 0.0, x)
    return where(value_of(x) < -0.7, np.log1p(-np.exp(x)), np.log(-np.expm1(x)))


def softplus(x: Num) -> Num:
    """log(1 + exp(x))."""
    v = value_of(x)
    small = np.exp(-np.abs(v))
    value = np.maximum(v, 0.0) + np.log1p(small)
    if not isinstance(x, Jet):
        return value
    larger = 1 / (1 + small)
    return x.chain(value, np.where(v > 0, larger, small * larger), small * larger * larger)


def log_add(a: Num, b: Num) -> Num:
    """log(exp(a) + exp(b))."""
    first = value_of(a) >= value_of(b)
    larger, smaller = where(first, a, b), where(first, b, a)
    return where(value_of(smaller) > value_of(larger) - 700, larger + softplus(smaller - larger), larger)


def exp_remainder(x: Num) -> Num:
    """exp(x) - 1 - x, accurate near zero."""
    v = value_of(x)
    grown = np.expm1(v)
    value, small = grown - v, np.abs(v) < 1e-3
    if anywhere(small):
        value = np.where(small, v * v * (1 / 2 + v * (1 / 6 + v * (1 / 24 + v / 120))), value)
    return x.chain(value, grown, grown + 1) if isinstance(x, Jet) else value


def gamma_peak(k: Num) -> Num:
    """k log k - k - log Γ(k): the log-density of log(gamma variable) at its mode."""
    v = value_of(k)
    large, log = v > 30, np.log(v)
    value = v * log - v - special.gammaln(v)
    if anywhere(large):
        s = 1 / (v * v)
        stirling = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680))) / v
        value = np.where(large, 0.5 * (log - LOG_2PI) - stirling, value)
    return k.chain(value, *gamma_peak_slopes(v)) if isinstance(k, Jet) else value


def gamma_peak_slopes(k: Real) -> tuple[Real, Real]:
    """log k - ψ(k) and its derivative."""
    first, second = np.log(k) - special.digamma(k), 1 / k - special.zeta(2, k)
    large = k > 30
    if anywhere(large):
        s = 1 / (k * k)
        first = np.where(large, 0.5 / k + s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240))), first)
        tail = s / k * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))
        second = np.where(large, -0.5 * s - tail, second)
    return first, second


def log_gamma_ratio(k: Num, shift: Num) -> Num:
    """log Γ(k + shift) - log Γ(k), without cancellation at large k."""
    moved = k + shift
    return (
        k * np.log1p(shift / (k if isinstance(k, Jet) else np.asarray(k)))
        + shift * (np.log(moved) - 1)
        - gamma_peak(moved)
        + gamma_peak(k)
    )


def log_beta(a: Num, b: Num) -> Num:
    swap = value_of(a) > value_of(b)
    small, large = where(swap, b, a), where(swap, a, b)
    return special.gammaln(small) - log_gamma_ratio(large, small)


def _continued_fraction(first: Array, terms: Callable[[int], tuple[Real, Real]]) -> Array:
    """first + a1 / (b1 + a2 / (b2 + ...)), by Lentz's method."""
    total, c, d = first, first, np.zeros_like(first)
    for index in range(1, 2000):
        a, b = terms(index)
        d = 1 / (b + a * d)
        c = b + a / c
        total = total * (c * d)
        if not anywhere(np.abs(c * d - 1) > 1e-15):
            break
    return total


def gamma_log_mills(k: Array, d: Array, upper: bool) -> Array:
    """Log of a gamma tail probability over the density of its logarithm, at z = k exp(d)."""
    return _gamma_tail(k, d, upper, relative=True)


def gamma_log_tail(k: Real, d: Real, upper: bool) -> Array:
    """Log of the upper or lower gamma tail probability at z = k exp(d)."""
    if upper and isinstance(k, float) and k.is_integer() and 0 < k <= _LONGEST_SERIES:
        return _erlang_log_tail(int(k), d)
    return _gamma_tail(np.asarray(k), np.asarray(d), upper, relative=False)


def _erlang_log_tail(k: int, d: Real) -> Array:
    """For a whole shape the upper tail is exp(-z) times the first k terms of the series of exp(z)."""
    z = k * np.exp(d)
    capped, series = np.minimum(z, 1e30), 0.0
    for j in range(k - 1, 0, -1):
        series = capped / j * (1 + series)
    return np.asarray(np.minimum(np.log1p(series) - z, 0.0))


def _upper_gamma(k: Array, z: Array) -> Array:
    """SciPy's gammaincc, which for small arguments takes ten times as long as summing the series over arrays."""
    small = (k < 1.3) & (z <= 1.2)
    if np.count_nonzero(small) < 50:
        return np.asarray(special.gammaincc(k, z))
    series: Real = 0.0
    for n in range(20, 0, -1):
        series = (series + (-1) ** n / math.factorial(n) / (k + n)) * z
    # log Γ(1 + k), by its Taylor series where 1 + k would round k away.
    taylor = k * np.polyval(_LOG_FACTORIAL, k)
    lead = k * np.log(z) - np.where(k < 0.02, taylor, special.gammaln(1 + k))
    probability = -np.expm1(lead) - k * np.exp(lead) * series
    rest = ~small
    probability[rest] = special.gammaincc(np.broadcast_to(k, z.shape)[rest], z[rest])
    return np.asarray(probability)


def _gamma_tail(k: Array, d: Array, upper: bool, relative: bool) -> Array:
    z = k * np.exp(d)
    probability = _upper_gamma(k, z) if upper else special.gammainc(k, z)
    result = np.array(np.log(probability))
    far = (probability < UNDERFLOW) & ((z > k + 1) if upper else (d < 0))
    vanishing, nearly_normal = z < UNDERFLOW, (k > _NEARLY_NORMAL) & (np.abs(d) < 0.01)
    if anywhere(nearly_normal):
        # Rounding z would move it by a visible share of the spread, so a saddlepoint formula works from d.
        root = np.sign(d) * np.sqrt(2 * k * value_of(exp_remainder(d))) + (1 / 3 - d / 36) / np.sqrt(k)
        result = np.where(nearly_normal, special.log_ndtr(-root if upper else root), result)
        far = far & (relative | ~nearly_normal)
    if not (relative or anywhere(far) or anywhere(vanishing)):
        return result
    density = gamma_peak(k) - k * exp_remainder(d)
    # With a tiny shape, z underflows long before the probability does.
    lower = density - np.log(k)
    result = np.where(vanishing, value_of(log1mexp(lower) if upper else lower), result)
    result = np.array(result - density if relative else result)
    if anywhere(far):
        k, z, d, density = (np.broadcast_to(value_of(part), far.shape)[far] for part in (k, z, d, density))
        if upper:
            z = np.minimum(z, 1e300)
            fraction = _continued_fraction(z + 1 - k, lambda i: (i * (k - i), z + 2 * i + 1 - k))
            mills = np.where(z < 1e300, -np.log(fraction), -np.log(k) - d)
        else:
            mills = -np.log(_continued_fraction(k, lambda i: (i // 2 * z if i % 2 == 0 else -(k + i // 2) * z, k + i)))
        result[far] = mills if relative else mills + density
    return result


def beta_log_cdf(a: Real, b: Real, log_u: Array, log_rest: Array) -> Array:
    """log P(Beta(a, b) <= u), given both log u and log(1 - u)."""
    shapes = a, b
    a, b, log_u, log_rest = np.broadcast_arrays(a, b, log_u, log_rest)
    u = np.exp(log_u)
    left = u < 0.5
    near = special.betainc(np.where(left, a, b), np.where(left, b, a), np.where(left, u, np.exp(log_rest)))
    probability = np.array(np.where(left, near, 1 - near))
    # The complement is several times slower, so it is asked for only where subtracting and u itself would lose digits.
    delicate = ~left & (near > 0.9)
    direct, cramped = delicate & (u < 0.99), delicate & (u >= 0.99)
    probability[direct] = special.betainc(a[direct], b[direct], u[direct])
    probability[cramped] = special.betaincc(b[cramped], a[cramped], np.exp(log_rest[cramped]))
    result = np.where(left | delicate, np.log(probability), np.log1p(-near))
    beyond = log_rest < np.log(UNDERFLOW)
    if anywhere(beyond):
        result = np.where(beyond, value_of(log1mexp(b * log_rest - np.log(b) - log_beta(*shapes))), result)
    far = ((probability < UNDERFLOW) | (u < UNDERFLOW)) & ~beyond
    if anywhere(far):
        a, b, u, log_u, log_rest = (part[far] for part in (a, b, u, log_u, log_rest))

        def terms(index: int) -> tuple[Real, Real]:
            m = index // 2
            top = -(a + m) * (a + b + m) if index % 2 else m * (b - m)
            return top * u / ((a + index - 1) * (a + index)), 1.0

        fraction = _continued_fraction(np.ones_like(u), terms)
        result[far] = a * log_u + b * log_rest - np.log(a * fraction) - log_beta(a, b)
    return result
