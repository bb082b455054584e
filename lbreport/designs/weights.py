"""Known weight functions: the named ones, and users' own as tables that can be saved and sent to R."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from ..distributions.core import quiet
from ..distributions.jets import Array
from ..distributions.piecewise import chebyshev_basis, chebyshev_value
from ..errors import DataError

if TYPE_CHECKING:
    from .observations import Observations


@dataclass(frozen=True)
class WeightForm:
    """`formula` has a place for each of the `arguments`, which are positive unless `signed`."""

    arguments: tuple[str, ...]
    formula: str
    use: str
    log: Callable[..., Array]
    signed: bool = False


FORMS = {
    "offset": WeightForm(("width",), "x + {}", "a strip or plot of that width", lambda x, width: np.log(x + width)),
    "saturating": WeightForm(
        ("scale",), "1 - exp(-x / {})", "small values are missed", lambda x, scale: np.log(-np.expm1(-x / scale))
    ),
    "logistic": WeightForm(
        ("midpoint", "spread"),
        "1 / (1 + exp(({} - x) / {}))",
        "a detection curve, or the selectivity of a net",
        lambda x, midpoint, spread: special.log_expit((x - midpoint) / spread),
    ),
    "capped": WeightForm(
        ("limit",), "min(x, {})", "length bias up to a limit", lambda x, limit: np.log(np.minimum(x, limit))
    ),
    "growth": WeightForm(
        ("rate",), "exp(-{} x)", "delays traced back in an epidemic growing at that rate", lambda x, r: -r * x, True
    ),
}
_POINTS, _TO_SERIES = chebyshev_basis(16)
#: Past the data, each panel is this much wider than the last, until log x has moved by _REACH.
_GROWTH, _REACH = 1.4, 60.0
_MOST_PANELS, _MOST_BREAKS = 150, 120
#: The relative error allowed in a table of a weight.
_TOLERANCE = 1e-10


def usage() -> str:
    return ", ".join(f"{name}({', '.join(form.arguments)})" for name, form in FORMS.items())


@dataclass(frozen=True)
class NamedWeight:
    name: str
    arguments: tuple[float, ...]

    @classmethod
    def parse(cls, text: str) -> NamedWeight:
        """From text such as "growth(0.1)"."""
        name, *words = re.split(r"[\s(),:]+", text.strip().rstrip(") ").lower())
        try:
            form, numbers = FORMS[name], tuple(map(float, words))
        except (KeyError, ValueError):
            raise DataError(
                f"bias must be a number (1 for length bias, 2 for area bias), 'estimate', a function, or one of the "
                f"named weights {usage()}; not {text!r}."
            ) from None
        if len(numbers) != len(form.arguments) or not all(np.isfinite(v) and (form.signed or v > 0) for v in numbers):
            kind = "a number" if form.signed else "a positive number"
            raise DataError(f"The weight {name}({', '.join(form.arguments)}) needs {kind} for each, not {text!r}.")
        return cls(name, numbers)

    @property
    def formula(self) -> str:
        return FORMS[self.name].formula.format(*(f"{value:g}" for value in self.arguments)).replace("--", "")

    def log(self, x: Array) -> Array:
        return FORMS[self.name].log(x, *self.arguments)

    def record(self) -> str:
        return f"{self.name}({', '.join(map(repr, self.arguments))})"

    def r_model(self) -> dict[str, Any]:
        return {"name": self.name, "arguments": self.arguments}


@dataclass(frozen=True, eq=False)
class WeightTable:
    """log w as a Chebyshev series between each pair of `edges` of log x.

    `marks` are the data that lie on a jump, where the series could take either side; `at_marks` holds their log w.
    """

    #: Stands for the logarithm of 0.
    ZERO: ClassVar[float] = -740.0

    edges: Array
    series: Array
    marks: Array
    at_marks: Array

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> WeightTable:
        return cls(*(np.array(record[key], float) for key in ("edges", "series", "marks", "at_marks")))

    def record(self) -> dict[str, Any]:
        return dict(vars(self))

    r_model = record

    def log(self, x: Array) -> Array:
        logs = chebyshev_value(self.edges, self.series, np.clip(np.log(x), self.edges[0], self.edges[-1]))
        for mark, value in zip(self.marks, self.at_marks, strict=True):
            logs = np.where(x == mark, value, logs)
        return np.asarray(logs)


def panel_edges(data: Observations) -> Array:
    """Panels of log x: as narrow as the data's spread where they lie, and ever wider outside."""
    rows = data.typical
    logs, residuals = np.log(rows.x[0]), rows.deviations[0]
    if data.exog is not None:
        centred = data.exog[0] - data.exog[0].mean(axis=0)
        centred = centred / centred.std(axis=0)
        residuals = residuals - centred @ np.linalg.lstsq(centred, residuals, rcond=None)[0]
    spread = max(float(residuals.std()), 1e-6 * np.ptp(logs)) or 1.0
    low, high = logs.min() - 2 * spread, logs.max() + 2 * spread
    core = np.linspace(low, high, min(int((high - low) / min(0.7 * spread, 1.0)) + 2, _MOST_PANELS))
    steps = np.cumsum((core[1] - core[0]) * _GROWTH ** np.arange(1, 80))
    steps = np.r_[steps[steps < _REACH / _GROWTH], _REACH]
    return np.r_[low - steps[::-1], core, high + steps]


@quiet
def tabulate(weight: Any, edges: Array, exact: Array) -> WeightTable:
    """A table of the weight, with a further edge at each kink or jump."""
    log_weight = weight.log if isinstance(weight, NamedWeight) else _logarithm(weight, edges)
    middle = np.median(edges)
    usual = np.max(log_weight(np.exp(edges[np.argsort(np.abs(edges - middle))[:9]])))

    def fitted(left: Array, right: Array) -> tuple[Array, Array]:
        """Each panel's series, and its error as a share of the usual weight."""
        points = np.r_[_POINTS, -1 + 1e-9, 1 - 1e-9]
        logs = log_weight(np.exp(left[:, None] + (right - left)[:, None] * (1 + points) / 2))
        logs = np.maximum(logs, WeightTable.ZERO - 5)
        series = logs[:, :-2] @ _TO_SERIES
        misses = np.abs(chebyshev.chebval(points[-2:], series.T) - logs[:, -2:]).sum(axis=1)
        error = (np.abs(series[:, -2:]).sum(axis=1) + misses) / (1 + np.abs(logs).min(axis=1))
        # Across a jump a series overshoots, which must not turn a negligible weight into a large one.
        wild = np.abs(series[:, -4:]).sum(axis=1) > 0.1
        series[wild] = 0.0
        series[wild, :2] = logs[wild, -2:] @ np.array([[0.5, -0.5], [0.5, 0.5]])
        return series, error * np.exp(np.minimum(logs.max(axis=1) - usual, 0))

    most = len(edges) + _MOST_BREAKS
    while len(edges) < most:
        error = fitted(edges[:-1], edges[1:])[1]
        rough = np.flatnonzero((error > _TOLERANCE) & (np.diff(edges) > 1e-9))
        if not len(rough):
            break
        rough = rough[np.argsort(np.abs(edges[rough] - middle))][: most - len(edges)]
        grown = np.union1d(edges, _breaks(lambda a, b: fitted(a, b)[1], edges[rough], edges[rough + 1]))
        if len(grown) == len(edges):
            break
        edges = grown
    table = WeightTable(edges, fitted(edges[:-1], edges[1:])[0], np.empty(0), np.empty(0))
    marks = np.unique(exact)
    truth = np.maximum(log_weight(marks), WeightTable.ZERO - 5)
    missed = ~(np.abs(table.log(marks) - truth) < 1e-7 * (1 + np.abs(truth)))
    if missed.sum() > _MOST_BREAKS:
        raise DataError("The weight is too jagged to integrate. Give a smooth function, or one with fewer steps.")
    return WeightTable(edges, table.series, marks[missed], truth[missed])


def _breaks(error: Callable[[Array, Array], Array], left: Array, right: Array) -> Array:
    """The roughest point of each panel, found by following its rougher half; its middle, if that leads to an end."""
    low, high, rough = left, right, np.ones(len(left), bool)
    for _ in range(46):
        middle = (low + high) / 2
        first, second = error(low, middle), error(middle, high)
        rough &= np.maximum(first, second) > _TOLERANCE / 100
        if not rough.any():
            break
        low, high = np.where(rough & (first < second), middle, low), np.where(rough & (first >= second), middle, high)
    return np.asarray(np.where((low == left) | (high == right), left + right, low + high) / 2)


def _logarithm(function: Callable[[Any], Any], edges: Array) -> Callable[[Array], Array]:
    """log w of a user's function, checked. Where it overflows, it goes on along a straight line in x."""

    def one(value: float) -> float:
        try:
            return float(function(value))
        except ArithmeticError:
            return np.inf

    x = np.exp(np.interp(np.arange(8 * len(edges) - 7) / 8, np.arange(len(edges)), edges))
    evaluate: Callable[[Array], Array] = lambda x: np.asarray(function(x.ravel()) + 0.0 * x.ravel()).reshape(x.shape)  # noqa: E731
    try:
        values = evaluate(x)
    except (TypeError, ValueError):
        evaluate = np.vectorize(one, otypes=[float])
        try:
            values = evaluate(x)
        except (TypeError, ValueError) as error:
            raise DataError(f"The weight must give a number for any positive x, but: {error}") from error
    finite = np.flatnonzero(np.isfinite(values))
    bad = np.flatnonzero(~(values >= 0) | (values == np.inf))
    if len(finite) and finite[0] < len(x) // 2 < finite[-1]:
        bad = bad[(bad >= finite[0]) & (bad <= finite[-1])]
    if len(bad):
        place = bad[np.abs(bad - len(x) // 2).argmin()]
        raise DataError(f"The weight is {values[place]:g} at x = {x[place]:.4g}. It must be finite and 0 or more.")
    bottom, before, top = x[finite[[0, -2, -1]]]
    slope = np.nan_to_num(np.log(values[finite[-1]] / values[finite[-2]]) / (top - before), posinf=0, neginf=0)
    return lambda x: np.log(evaluate(np.clip(x, bottom, top))) + slope * np.maximum(x - top, 0)
