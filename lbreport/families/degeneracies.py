"""What a family declares about the places where its likelihood has no ordinary maximum."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..distributions.jets import Num
from .parameter import Values

if TYPE_CHECKING:
    from .family import Family


@dataclass(frozen=True)
class Limit:
    """The family that remains when some parameters go to an edge of their range.

    `at` gives their limits, as numbers or functions of the remaining family's values. Every other
    parameter keeps its name in `family`. With `needs_bias`, only the size-biased forms get there.
    `caveat` is a sentence for users whose fit ends here.
    """

    at: Mapping[str, float | Callable[[Values], Num]]
    family: Family
    needs_bias: bool = False
    caveat: str = ""


@dataclass(frozen=True)
class Redundancy:
    """Parameters that enter the density only in combination.

    Holding `hold` loses nothing, and `identified` words what the data do determine.
    """

    confounded: tuple[str, ...]
    hold: Mapping[str, float]
    identified: Callable[[Values], str]
