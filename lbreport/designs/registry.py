"""Designs by name, and the design that a call's options describe."""

from typing import Any
from weakref import WeakValueDictionary

from ..data import Sample
from ..errors import DataError, require_choice
from ..roles import ARRAYS
from .current_duration import CurrentDuration
from .design import Design
from .observations import Observations
from .prevalent import Prevalent
from .selection import Selection, select

DESIGNS: dict[str, type[Design]] = {design.key: design for design in (Design, Prevalent, CurrentDuration)}
#: So that the fits of one sample share its sorting, pooling and sums.
_IN_USE: WeakValueDictionary[tuple[Sample, Design], Observations] = WeakValueDictionary()


def design_class(design: str | None) -> type[Design]:
    if design is not None:
        require_choice("design", design, DESIGNS)
    return DESIGNS[design or Design.key]


def resolve(bias: Any, design: str | None, censored: bool) -> Design:
    """The design that the options `bias` and `design` describe, for data that are or are not censored."""
    selection: Selection = select(bias)
    if design is None and censored and selection.is_ambiguous_if_censored:
        raise DataError(
            "These data are both size-biased and censored, which can mean two things.",
            remedy="Give {design:prevalent} if units were recruited while their duration was under way "
            "and then followed up, or {design:ordinary} if a biased sample's values were censored at limits "
            "unrelated to them, such as the end of a scale.",
            code="design-needed",
        )
    return design_class(design)(selection)


def observe(sample: Sample, design: Design | None = None) -> Observations:
    """A batch of one, which the design has checked."""
    key = (sample, design) if design is not None and design.selection.is_closed else None
    if key and (known := _IN_USE.get(key)) is not None:
        return known
    arrays: dict[str, Any] = {name: array[None] for name in ARRAYS if (array := getattr(sample, name)) is not None}
    arrays |= {"plan": sample.plan, "weights": None if sample.row_weights is None else sample.row_weights[None]}
    data = Observations(**arrays) if design is None else design.adopt(Observations(**arrays, design=design))
    if key:
        _IN_USE[key] = data
    return data
