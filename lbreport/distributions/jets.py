"""Exact first and second derivatives, carried through ordinary NumPy code.

A family is declared once, as arithmetic on its parameters. Passing `Jet`s through the same
declaration gives its score and Hessian, for a whole batch of samples at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array: TypeAlias = NDArray[Any]
#: A number with no derivatives.
Real: TypeAlias = float | Array

#: A variable's own slope. Most products with it can be skipped.
_ONE = 1.0


class Jet:
    """A value with its derivatives. A missing key is a zero; `hess` holds pairs i <= j."""

    __slots__ = ("grad", "hess", "value")

    def __init__(self, value: Real, grad: dict[int, Real], hess: dict[tuple[int, int], Real]) -> None:
        self.value, self.grad, self.hess = value, grad, hess

    @classmethod
    def variable(cls, value: Real, index: int) -> Jet:
        return cls(value, {index: _ONE}, {})

    def map(self, linear: Callable[[Any], Real]) -> Jet:
        """Apply a linear operation, such as a sum or a selection, to every part."""
        return Jet(
            linear(self.value),
            {key: linear(part) for key, part in self.grad.items()},
            {key: linear(part) for key, part in self.hess.items()},
        )

    def chain(self, value: Real, first: Real, second: Real) -> Jet:
        """f(self), given f and its two derivatives at `self.value`."""
        hess = _scaled(self.hess, first)
        for i, left in _scaled(self.grad, second).items():
            for j, right in self.grad.items():
                if i <= j:
                    term = left if right is _ONE else left * right
                    hess[i, j] = hess[i, j] + term if (i, j) in hess else term
        return Jet(value, _scaled(self.grad, first), hess)

    def __add__(self, other: Num) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.grad, self.hess)
        grad, hess = dict(self.grad), dict(self.hess)
        _add_parts(grad, other.grad)
        _add_parts(hess, other.hess)
        return Jet(self.value + other.value, grad, hess)

    def __mul__(self, other: Num) -> Jet:
        if not isinstance(other, Jet):
            if type(other) is float and other == 1.0:
                return self
            return Jet(self.value * other, _scaled(self.grad, other), _scaled(self.hess, other))
        product = Jet(self.value * other.value, _scaled(self.grad, other.value), _scaled(self.hess, other.value))
        _add_parts(product.grad, _scaled(other.grad, self.value))
        _add_parts(product.hess, _scaled(other.hess, self.value))
        _add_cross_terms(product.hess, self.grad, other.grad)
        return product

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Jet:
        return self * -1.0

    def __sub__(self, other: Num) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value - other, self.grad, self.hess)
        return Jet(self.value - other.value, _difference(self.grad, other.grad), _difference(self.hess, other.hess))

    def __rsub__(self, other: Num) -> Jet:
        return -self + other

    def __truediv__(self, other: Num) -> Jet:
        return self * (1.0 / (np.float64(other) if isinstance(other, (int, float)) else other))

    def __rtruediv__(self, other: Num) -> Jet:
        inverse = 1.0 / self.value
        square = inverse * inverse
        return self.chain(inverse, -square, 2 * square * inverse) * other

    def __pow__(self, power: Num) -> Num:
        if isinstance(power, Jet) or np.ndim(power):
            return np.exp(power * np.log(self))
        if power in (1, 2):
            return self if power == 1 else self * self
        v = self.value
        return self.chain(v**power, power * v ** (power - 1), power * (power - 1) * v ** (power - 2))

    def __rpow__(self, base: Num) -> Num:
        return np.exp(self * np.log(base))

    def __abs__(self) -> Jet:
        return self * np.sign(self.value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Num, **kwargs: Any) -> Any:
        if method != "__call__" or kwargs:
            return NotImplemented
        if ufunc in _DERIVATIVES:
            result = ufunc(self.value)
            return self.chain(result, *_DERIVATIVES[ufunc](value_of(self), result))
        name = _OPERATORS.get(ufunc)
        if name is None:
            return NotImplemented
        if inputs[0] is self:
            return getattr(self, f"__{name}__")(*inputs[1:])
        return getattr(self, f"__r{name}__")(inputs[0])


#: A number that may carry derivatives.
Num: TypeAlias = Real | Jet


def _scaled(parts: dict[Any, Real], factor: Real) -> dict[Any, Real]:
    return {key: factor if part is _ONE else part * factor for key, part in parts.items()} if parts else {}


def _add_parts(total: dict[Any, Real], parts: dict[Any, Real]) -> None:
    for key, part in parts.items():
        total[key] = total[key] + part if key in total else part


def _difference(first: dict[Any, Real], second: dict[Any, Real]) -> dict[Any, Real]:
    parts = dict(first)
    for key, part in second.items():
        parts[key] = parts[key] - part if key in parts else -part
    return parts


def _add_cross_terms(hess: dict[tuple[int, int], Real], a: dict[int, Real], b: dict[int, Real]) -> None:
    for i, left in a.items():
        for j, right in b.items():
            term = right if left is _ONE else left if right is _ONE else left * right
            key, term = ((i, j), term) if i < j else ((j, i), term) if j < i else ((i, i), term + term)
            hess[key] = hess[key] + term if key in hess else term


def _log_derivatives(x: Real) -> tuple[Real, Real]:
    inverse = 1.0 / x
    return inverse, -inverse * inverse


def _log_ndtr_derivatives(x: Real, _: Real) -> tuple[Real, Real]:
    ratio = np.sqrt(2 / np.pi) / special.erfcx(-x / np.sqrt(2))
    return ratio, -ratio * (x + ratio)


_DERIVATIVES: dict[np.ufunc, Callable[[Array, Array], tuple[Real, Real]]] = {
    np.exp: lambda x, y: (y, y),
    np.expm1: lambda x, y: (y + 1, y + 1),
    np.log: lambda x, y: _log_derivatives(x),
    np.log1p: lambda x, y: _log_derivatives(1 + x),
    np.sqrt: lambda x, y: (0.5 / y, -0.25 / (x * y)),
    np.square: lambda x, y: (2 * x, 2.0),
    np.sin: lambda x, y: (np.cos(x), -y),
    np.sinh: lambda x, y: (np.cosh(x), y),
    np.arcsinh: lambda x, y: (1 / np.hypot(1, x), -x / np.hypot(1, x) ** 3),
    special.expit: lambda x, y: (y * special.expit(-x), -y * special.expit(-x) * np.tanh(x / 2)),
    special.log_expit: lambda x, y: (special.expit(-x), -special.expit(-x) * special.expit(x)),
    special.gammaln: lambda x, y: (special.digamma(x), special.zeta(2, x)),
    special.gamma: lambda x, y: (
        y * special.digamma(x),
        y * (special.digamma(x) ** 2 + special.zeta(2, x)),
    ),
    special.log_ndtr: _log_ndtr_derivatives,
}
_OPERATORS: dict[np.ufunc, str] = {
    np.add: "add",
    np.subtract: "sub",
    np.multiply: "mul",
    np.true_divide: "truediv",
    np.power: "pow",
    np.negative: "neg",
    np.absolute: "abs",
}


def value_of(number: Num) -> Array:
    """The number without its derivatives. A float stays one, and serves wherever an array would."""
    return number.value if isinstance(number, Jet) else number  # type: ignore[return-value]


def values_of(numbers: Mapping[str, Num], rows: int) -> dict[str, Array]:
    """Each number as a column of this many rows, without derivatives."""
    return {name: value_of(number) + np.zeros((rows, 1)) for name, number in numbers.items()}


def as_jet(number: Num) -> Jet:
    return number if isinstance(number, Jet) else Jet(number, {}, {})


def is_constant(number: Num, constant: float) -> bool:
    """Whether `number` was declared as this constant, which allows a simpler formula."""
    return isinstance(number, (int, float)) and number == constant


def anywhere(condition: bool | np.bool_ | Array) -> bool:
    """np.any, whose own overhead is five times as long on the small arrays of a search."""
    return bool(np.count_nonzero(condition))


def where(condition: bool | np.bool_ | Array, a: Num, b: Num) -> Num:
    if not isinstance(a, Jet) and not isinstance(b, Jet):
        return np.where(condition, a, b)
    a, b = as_jet(a), as_jet(b)

    def pick(left: dict[Any, Real], right: dict[Any, Real]) -> dict[Any, Real]:
        return {k: np.where(condition, left.get(k, 0.0), right.get(k, 0.0)) for k in left | right}

    return Jet(np.where(condition, a.value, b.value), pick(a.grad, b.grad), pick(a.hess, b.hess))


def compose(value: Real, args: Sequence[Num], firsts: Sequence[Real], seconds: Mapping[tuple[int, int], Real]) -> Num:
    """f(*args), given f and its partial derivatives at the values of `args`."""
    moving = {i: arg for i, arg in enumerate(args) if isinstance(arg, Jet)}
    if not moving:
        return value
    total = Jet(value, {}, {})
    for i, arg in moving.items():
        own = arg.chain(0.0, firsts[i], seconds[i, i])
        _add_parts(total.grad, own.grad)
        _add_parts(total.hess, own.hess)
        for j in (j for j in moving if j > i):
            _add_cross_terms(total.hess, _scaled(arg.grad, seconds[i, j]), moving[j].grad)
    return total


def derivatives(number: Num, count: int) -> tuple[Array, Array, Array]:
    """Value, gradient and Hessian as dense arrays, with the variables on the last axes."""
    value = np.asarray(value_of(number), dtype=float)
    grad, hess = np.zeros((*value.shape, count)), np.zeros((*value.shape, count, count))
    if isinstance(number, Jet):
        for i, part in number.grad.items():
            grad[..., i] = part
        for (i, j), part in number.hess.items():
            hess[..., i, j] = hess[..., j, i] = part
    return value, grad, hess


def through(function: Callable[[dict[str, Num]], Num], values: Mapping[str, Num]) -> Num:
    """function(values), differentiated in the values themselves, with the chain rule applied once at the end.

    That is quicker where each value depends on many variables, but each costly term on few values.
    """
    moving = {name: value for name, value in values.items() if isinstance(value, Jet)}
    result = function({**values, **{name: Jet.variable(moving[name].value, i) for i, name in enumerate(moving)}})
    if not isinstance(result, Jet):
        return result
    variables = sorted({i for value in moving.values() for i in value.grad})
    height, slopes, bends = derivatives(result, len(moving))
    inner = [derivatives(value + np.zeros(height.shape), variables[-1] + 1) for value in moving.values()]
    jacobian, curvatures = np.stack([part[1] for part in inner], -2), np.stack([part[2] for part in inner], -3)
    grad = np.einsum("...k,...ki->...i", slopes, jacobian)
    hess = jacobian.swapaxes(-1, -2) @ bends @ jacobian + np.einsum("...k,...kij->...ij", slopes, curvatures)
    pairs = ((i, j) for i in variables for j in variables if i <= j)
    return Jet(height, {i: grad[..., i] for i in variables}, {(i, j): hess[..., i, j] for i, j in pairs})
