"""A family's parameter: its range, and how it responds to a change of unit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..distributions.jets import Num

#: Parameter values as a family's declaration receives them: logs, for `logged` parameters.
Values = Mapping[str, Num]


@dataclass(frozen=True)
class Parameter:
    """A parameter's name and range, and how it responds to a change of unit.

    Attributes
    ----------
    closed
        The finite ends of the range belong to it.
    unit
        Multiplying the data by s multiplies the parameter by s^unit (adds unit * log s, if the range is the
        whole line). It only guides the search, so it may be approximate, or a function of the other values and
        log s.
    logged
        The declaration receives the logarithm, since the value itself can underflow.
    threshold
        The parameter is where the support starts or ends, and its estimate is an extreme value.
    is_shift
        The support starts at the parameter, but its estimate is an interior maximum.

    Examples
    --------
    >>> lb.Parameter("p", 0, 1, closed=True).range_text
    '0 <= p <= 1'
    """

    name: str
    lower: float = 0.0
    upper: float = np.inf
    closed: bool = False
    unit: float | Callable[[Values, Num], Num] = 0.0
    logged: bool = False
    threshold: Literal["start", "end"] | None = None
    is_shift: bool = False

    def contains(self, value: float) -> bool:
        on_edge = self.closed and np.isfinite(value) and value in (self.lower, self.upper)
        return bool(on_edge or self.lower < value < self.upper)

    def internal(self, value: Num) -> Num:
        return np.log(value) if self.logged else value

    def natural(self, value: Num) -> Num:
        return np.exp(value) if self.logged else value

    @property
    def range_text(self) -> str:
        less, greater = ("<=", ">=") if self.closed else ("<", ">")
        if np.isfinite(self.lower) and np.isfinite(self.upper):
            return f"{self.lower:g} {less} {self.name} {less} {self.upper:g}"
        if np.isfinite(self.lower):
            return f"{self.name} {greater} {self.lower:g}"
        if np.isfinite(self.upper):
            return f"{self.name} {less} {self.upper:g}"
        return f"{self.name} real"


class HalfOpen(Parameter):
    """0 is in its range, but the upper end is not: an order of bias, or a cured share."""

    def contains(self, value: float) -> bool:
        return 0 <= value < self.upper

    @property
    def range_text(self) -> str:
        return f"0 <= {self.name} < {self.upper:g}" if self.upper < np.inf else f"{self.name} >= 0"
