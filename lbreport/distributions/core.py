"""The checked, vectorised functions of one distribution: density, tails, quantiles, sampling."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import DataError
from .jets import Array, Num, value_of
from .law import Law, Size
from .special import log1mexp

P = ParamSpec("P")
R = TypeVar("R")
Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None


def quiet(function: Callable[P, R]) -> Callable[P, R]:
    """Work in logs meets log(0) and overflow by design, on branches that are then discarded."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return wrapper


def numbers(values: ArrayLike, name: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DataError(f"{name} must be a number or an array of numbers, not {values!r}.") from None


def probabilities(values: ArrayLike) -> Array:
    p = numbers(values, "A probability")
    outside = (p < 0) | (p > 1)
    if outside.any():
        raise DataError(f"A probability must lie between 0 and 1, but got {p[outside][0]:g}.")
    return p


def each(function: Callable[[float], Any], values: ArrayLike, name: str) -> Array:
    """Apply a function of one number to each of `values`."""
    array = numbers(values, name)
    results = [np.nan if np.isnan(value) else function(float(value)) for value in array.ravel()]
    return np.array(results).reshape(array.shape)[()]


class DistributionCore:
    """The functions that every other property is built from."""

    law: Law
    name: str

    def __init__(self, law: Law, name: str) -> None:
        self.__dict__.update(law=law, name=name)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A distribution is immutable. Call its family to make another.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        return self.name

    @quiet
    def support(self) -> tuple[float, float]:
        low, high = self.law.support
        return float(low), float(high)

    def cured(self) -> float:
        """The share that never fails, at which the survival function levels off. It is 0 but for `cured_` families."""
        return float(self.law.cured)

    def _require_finite(self, what: str) -> None:
        if self.cured():
            raise DataError(f"{what} is not offered for {self.name}, because its cured share has no finite value.")

    def _on_support(self, function: Callable[[Array], Num], x: ArrayLike, below: float, above: float) -> Array:
        """`function` where x is in the support, and the given constants on either side."""
        x = numbers(x, "x")
        low, high = self.support()
        inside = (x >= low) & (x <= high) & (x > 0) & (x < np.inf)
        if inside.all():
            return np.asarray(function(x))[()]
        result = np.where(np.isnan(x), np.nan, np.where(x <= low, below, above))
        if inside.any():
            result[inside] = function(x[inside])
        return result[()]

    def _log_density_at_zero(self) -> float:
        """The limit from the right, read off the power of x that the density follows there."""
        nearer, near = value_of(self.law.logpdf(np.array([1e-300, 1e-200])))
        if abs(nearer - near) < 1e-9:
            return float(nearer)
        return np.inf if nearer > near else -np.inf

    @quiet
    def logpdf(self, x: ArrayLike) -> Array:
        x = numbers(x, "x")
        result = self._on_support(self.law.logpdf, x, -np.inf, -np.inf)
        if np.any(x == 0):
            result = np.where(x == 0, self._log_density_at_zero(), result)[()]
        return result

    def _log_tail(self, x: Array, upper: bool) -> Array:
        result = np.array(self.law.log_tail(x, upper), dtype=float)
        near_one = result > -0.1
        if near_one.any():
            result[near_one] = log1mexp(self.law.log_tail(x[near_one], not upper))
        return result

    @quiet
    def logcdf(self, x: ArrayLike) -> Array:
        return self._on_support(lambda x: self._log_tail(x, False), x, -np.inf, np.log1p(-self.cured()) + 0.0)

    @quiet
    def logsf(self, x: ArrayLike) -> Array:
        return self._on_support(lambda x: self._log_tail(x, True), x, 0.0, np.log(self.cured()))

    @quiet
    def pdf(self, x: ArrayLike) -> Array:
        return np.exp(self.logpdf(x))

    @quiet
    def cdf(self, x: ArrayLike) -> Array:
        return np.exp(self.logcdf(x))

    @quiet
    def sf(self, x: ArrayLike) -> Array:
        """The survival or reliability function, P(X > x)."""
        return np.exp(self.logsf(x))

    def _invert(self, lower: Array, upper: Array) -> Array:
        low, high = self.support()
        result = np.where(lower == 0, low, np.where(upper == 0, high, np.nan))
        inside = (lower > 0) & (upper > 0)
        if inside.any():
            result[inside] = self.law.invert(lower[inside], upper[inside])
        return result[()]

    @quiet
    def ppf(self, p: ArrayLike) -> Array:
        """The quantile function: the x with P(X <= x) = p."""
        p = probabilities(p)
        return self._invert(p, np.asarray(1 - p))

    @quiet
    def isf(self, p: ArrayLike) -> Array:
        """The x with P(X > x) = p."""
        p = probabilities(p)
        return self._invert(np.asarray(1 - p), p)

    @quiet
    def rvs(self, size: Size | None = None, random_state: Seed = None) -> Array:
        """Exact random draws. `random_state` is a seed or a NumPy generator."""
        if isinstance(random_state, np.random.RandomState):
            random_state = int(random_state.randint(2**31))
        draws = self.law.sample(np.random.default_rng(random_state), 1 if size is None else size)
        return draws[0] if size is None else draws

    @quiet
    def moment(self, order: ArrayLike) -> Array:
        """E[X^order] for any real order; inf where it diverges."""
        return np.exp(each(self.law.log_moment, order, "The order"))

    def mean(self) -> float:
        return float(self.moment(1))

    def median(self) -> float:
        return float(self.ppf(0.5))

    @quiet
    def expect(self, function: Callable[[Array], Array], low: float = 0.0, high: float = np.inf) -> float:
        """The integral of function(x) f(x) from `low` to `high`, by quadrature."""

        def integral(weight: Callable[[Array], Array]) -> float:
            logs = self.law.log_integral(lambda x: np.log(weight(function(x))) + self.law.logpdf(x), low, high)
            return float(np.exp(logs))

        size = integral(np.abs)
        if size == 0:
            return 0.0
        # Quadrature in logs needs positive parts. Rounding their corner keeps a narrow lobe from being missed.
        corner = size if size < np.inf else 1.0

        def positive_part(value: Array) -> Array:
            larger = (np.hypot(value, corner) + np.abs(value)) / 2
            return np.where(value > 0, larger, corner * (corner / larger) / 4)

        return integral(positive_part) - integral(lambda value: positive_part(-value))
