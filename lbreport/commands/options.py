"""Option text as values."""

import ast
import math
import operator
import re
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..errors import DataError
from ..roles import SETTINGS, given_roles
from .remedies import with_flags

READING = (*SETTINGS, "sheet", "decimal", "delimiter", "encoding")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
}


def words(given: Sequence[str] | None) -> list[str]:
    """The items of an option that may be repeated, or hold a list with commas."""
    return [word.strip() for text in given or () for word in text.split(",") if word.strip()]


def numbers(given: Sequence[str] | None, what: str) -> list[float]:
    try:
        return [float(word) for word in words(given)]
    except ValueError:
        raise DataError(f"{what} takes numbers separated by commas, not {','.join(given or ())!r}.") from None


def assignments(given: Sequence[str] | None) -> dict[str, str]:
    """From items such as "alpha=2" and "alpha=1,2,theta=3"."""
    found = {}
    for item in (part for text in given or () for part in re.split(r"[, ](?=[^,= ]+=)", text)):
        name, _, value = item.partition("=")
        if not name or not value:
            raise DataError(f"Expected NAME=VALUE, such as shape=2, not {item!r}.")
        found[name.strip()] = value
    return found


def single_values(given: Sequence[str] | None) -> dict[str, float]:
    found = {name: numbers([text], name) for name, text in assignments(given).items()}
    if any(len(values) != 1 for values in found.values()):
        raise DataError("A held parameter takes one value, with a point as the decimal mark, such as shape=1.5.")
    return {name: values[0] for name, values in found.items()}


def sample(args: Namespace) -> Any:
    """The sample, with any note that its design adds."""
    from ..data import read_sample
    from ..designs.registry import design_class
    from ..models.inputs import sample_and_design

    roles = given_roles(vars(args) | {"exog": words(args.exog) or None})
    reading: dict[str, Any] = {name: getattr(args, name) for name in READING} | {
        "failure": words([args.failure or ""]) or None
    }
    if not args.rounding and args.command in ("fit", "compare", "report", "gof"):
        # Alone, the step is for tests of fit.
        del reading["resolution"]
    found = read_sample(args.data, args.column, **roles, **reading, zeros=design_class(args.design).starts_at_zero)
    grouped = args.command in ("fit", "compare", "report", "plot")
    found = sample_and_design(found, {}, args.bias, args.design, grouped, args.resolution)[0]
    return replace(found, notes=tuple(with_flags(found.notes)))


def arithmetic(text: str) -> Callable[[Mapping[str, float]], float]:
    """A function of the parameters from an expression, which is interpreted and never run as code."""
    import numpy as np

    functions = {"log": np.log, "exp": np.exp, "sqrt": np.sqrt}

    def value(node: ast.expr, params: Mapping[str, float]) -> float:
        match node:
            case ast.Constant(value=int() | float() as number):
                return np.float64(number)
            case ast.Name(id=name) if name in params or name == "pi":
                return np.float64(params.get(name, math.pi))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(left, params), value(right, params))
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](value(operand, params))
            case ast.Call(ast.Name(id=name), [argument], []) if name in functions:
                return float(functions[name](value(argument, params)))
        raise DataError(
            f"{ast.unparse(node)!r} is not allowed in --function. Use {', '.join(params)}, numbers, + - * / ^, log, "
            "exp and sqrt."
        )

    try:
        tree = ast.parse(text.replace("^", "**"), mode="eval").body
    except SyntaxError:
        raise DataError(f"--function {text!r} is not an expression. Try something like 'shape/rate'.") from None

    def function(params: Mapping[str, float]) -> float:
        return value(tree, params)

    function.__name__ = text
    return function
