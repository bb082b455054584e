"""How the data were collected, asked in plain words."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import ipywidgets as w

from lbreport.data import Sample
from lbreport.designs import DESIGNS
from lbreport.designs.weights import usage
from lbreport.errors import DataError

from .controls import NOTHING, on_change, row, sentences, show


class Way(NamedTuple):
    """`roles` are the columns that this way of collecting asks for."""

    words: str
    example: str
    bias: Any = NOTHING
    design: str = NOTHING
    roles: tuple[str, ...] = ()


WAYS = {
    "even": Way("Every unit had the same chance", "A life test, or a full inventory."),
    "length": Way("Longer ones were likelier to be picked", "Shrubs that cross a transect line.", 1, roles=("entry",)),
    "area": Way(
        "Picked in proportion to area",
        "Trees tallied with a prism. Give any smallest size measured as the entry.",
        2,
        roles=("entry",),
    ),
    "prevalent": Way(
        "Recruited while under way, then followed",
        "Patients who were ill on the day of a survey. Give the time or date of recruitment as their entry.",
        1,
        "prevalent",
        ("entry",),
    ),
    "current": Way(
        "Asked how long so far, with no follow-up", "The ages of pumps now running.", design="current_duration"
    ),
    "window": Way(
        "Seen only above or below a limit",
        "Records that begin at a known age; delays that had to end before the analysis.",
        roles=("entry", "right_truncation"),
    ),
    "other": Way(
        "Some other known bias",
        "A detection curve, or a net that lets small fish through.",
        "other",
        roles=("entry", "right_truncation"),
    ),
}
_BIASES = {
    **{"none": NOTHING, "length (order 1)": 1, "area (order 2)": 2, "another order": "other"},
    **{"estimate it": "estimate", "a known weight": "weight"},
}


class Collection(w.VBox):
    """`way` sets `bias` and `design`, which show only when they need a further answer."""

    def __init__(self, limits: w.Widget, changed: Callable[[], object]) -> None:
        self.way = w.RadioButtons(options={way.words: key for key, way in WAYS.items()}).add_class("lb-ways")
        self.example, self.changed, self._function, self._quiet = w.HTML(), changed, None, False
        self.bias = w.Dropdown(options=_BIASES, description="Size bias")
        self.order = w.BoundedFloatText(0.5, min=0, max=100, step=0.1, description="Order")
        self.weight = w.Text(placeholder=usage(), description="Weight", continuous_update=False)
        designs = {"choose\u2026": NOTHING} | {design.title: key for key, design in DESIGNS.items()}
        self.design = w.Dropdown(options=designs, description="Design")
        super().__init__([self.way, self.example, row(self.bias, self.order, self.weight, self.design), limits])
        on_change(self._way_changed, self.way)
        on_change(self._detail_changed, self.bias, self.order, self.weight, self.design)

    def preset(self, bias: Any = None, design: str | None = None) -> None:
        """Without calling `changed`."""
        self._quiet, bias = True, bias or NOTHING
        self.bias.value = bias if bias in _BIASES.values() else "other" if isinstance(bias, Real) else "weight"
        self._function, self.design.value = bias if callable(bias) else None, design or NOTHING
        self.weight.value = bias if self.bias.value == "weight" and isinstance(bias, str) else ""
        self.order.value = bias if self.bias.value == "other" and isinstance(bias, Real) else self.order.value
        self.way.value, self._quiet = self._described_way(), False

    def _described_way(self) -> str:
        stated = self.bias.value, NOTHING if self.design.value == "ordinary" else self.design.value
        return next((key for key, way in WAYS.items() if (way.bias, way.design) == stated), "other")

    def _way_changed(self) -> None:
        if not self._quiet:
            way, self._quiet = WAYS[self.way.value], True
            self.bias.value, self.design.value, self._quiet = way.bias, way.design, False
            self.changed()

    def _detail_changed(self) -> None:
        if not self._quiet:
            self._quiet = True
            self.way.value, self._quiet = "other" if self.way.value == "other" else self._described_way(), False
            self.changed()

    @property
    def roles(self) -> tuple[str, ...]:
        return WAYS[self.way.value].roles

    def refresh(self, sample: Sample | None) -> None:
        # With censoring, or with entry times that differ, a size bias could mean two things.
        has_two_readings = sample is not None and (
            sample.is_censored or (sample.entry is not None and sample.entry.min() < sample.entry.max())
        )
        other = self.way.value == "other"
        self.example.value = sentences([f"Example: {WAYS[self.way.value].example}"], "hint")
        show(self.bias, other)
        show(self.order, self.bias.value == "other")
        show(self.weight, self.bias.value == "weight")
        show(self.design, other or (has_two_readings and self.way.value in ("length", "area")))

    def require_limit(self, sample: Sample) -> None:
        """A way of collecting that corrects nothing would give the naive answer under another name."""
        is_corrected = self.options["bias"] or self.design.value not in (NOTHING, "ordinary")
        if self.way.value == "even" or is_corrected or sample.entry is not None or sample.right_truncation is not None:
            return
        missing = "the limit" if self.way.value == "window" else "the Size bias, or a limit"
        raise DataError(
            f"'{WAYS[self.way.value].words}' needs {missing}: a lower one as the Entry, or an upper one as the Limit. "
            f"If there is none, choose '{WAYS['even'].words}'."
        )

    @property
    def options(self) -> dict[str, Any]:
        """bias= and design=, for `fit` and `compare`."""
        typed = {"other": self.order.value, "weight": self.weight.value or self._function or "?"}
        return {"bias": typed.get(self.bias.value, self.bias.value) or None, "design": self.design.value or None}
