"""The boxes that say which column of a table means what."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import ipywidgets as w
import pandas as pd

from lbreport.data.dates import ORDERS
from lbreport.data.durations import UNITS
from lbreport.data.numbers import is_missing, is_number, parse, tidy
from lbreport.errors import DataError
from lbreport.roles import ROLES, TABLE

from .choosers import Checklist
from .circumstances import CIRCUMSTANCES, asking_for
from .controls import NOTHING, on_change, row, sentences, set_options, show

_MOST_CODES = 14
#: For each option that can be typed, the label of its box and an example.
_TYPED = {
    "entry": ("Entry for all", "value or date"),
    "right_truncation": ("Limit for all", "value or date"),
    "as_of": ("Or on date", "2024-12-31"),
    "detection_limit": ("Or one limit", "such as 0.5"),
    "resolution": (TABLE["resolution"].label, "automatic"),
    "counted": (TABLE["counted"].label, "for percentages"),
}
_CHOICES = {
    "unit": {"automatic": NOTHING} | {unit: unit for unit in UNITS},
    "date_order": {"automatic": NOTHING} | {order: order for order in ORDERS},
    "rounding": {
        **{"choose\u2026": NOTHING, "to the nearest": "nearest", "down": "down", "up": "up"},
        "start and end both": "both",
    },
}
#: Both take the place of a column of values, so only one can be ticked.
_DATED = ("dates", "windows")


class ColumnBoxes:
    """`roles` has a dropdown for each role, `constants` a text box for what can be typed, and `choices` the settings.

    `ticks` has a box for each circumstance, and `parts` lays those out under the form's headings.
    """

    def __init__(self) -> None:
        self.column = w.Dropdown(description="Values")
        self.roles = {
            r.name: w.Dropdown(description=r.label, tooltip=r.meaning) for r in ROLES.values() if r.kind != "covariates"
        }
        self.constants = {
            name: w.Text(description=label, placeholder=example, continuous_update=False)
            for name, (label, example) in _TYPED.items()
        }
        self.choices = {name: w.Dropdown(options=v, description=TABLE[name].label) for name, v in _CHOICES.items()}
        self.failure, self.covariates = Checklist(label="codes"), Checklist(label="covariates")
        self.ticks = {
            key: w.Checkbox(description=found.words, indent=False).add_class("lb-tick")
            for key, found in CIRCUMSTANCES.items()
        }
        self.is_dated, self.unit, self.date_order = (
            self.ticks["dates"],
            self.choices["unit"],
            self.choices["date_order"],
        )
        self._asked = {
            key: w.VBox([self._row(found.options), w.HTML(sentences([found.hint], "hint"))]).add_class("lb-asked")
            for key, found in CIRCUMSTANCES.items()
        }
        self.parts = {found.part: w.VBox() for found in CIRCUMSTANCES.values()}
        for key, found in CIRCUMSTANCES.items():
            self.parts[found.part].children += self.ticks[key], self._asked[key]
        for key, other in (_DATED, _DATED[::-1]):
            on_change(partial(self._exclude, key, other), self.ticks[key])

        self.main = w.VBox([row(self.column, self.roles["event"], self.roles["by"]), self.failure])
        self._limits = {name: self._row([name]) for name in ("entry", "right_truncation")}
        self.limits = w.VBox(list(self._limits.values()))
        placed = {"event", "by", *self._limits}
        # Durations have a unit too, with no dates.
        self.rarer = self._row([*(name for name in self.roles if name not in placed and not asking_for(name)), "unit"])

    def _boxes(self, option: str) -> list[w.Widget]:
        kinds = self.roles, self.constants, self.choices, {"exog": self.covariates}
        return [boxes[option] for boxes in kinds if option in boxes]

    def _row(self, options: Iterable[str]) -> w.HBox:
        return row(*(box for option in options for box in self._boxes(option)))

    def _exclude(self, key: str, other: str) -> None:
        if self.ticks[key].value:
            self.ticks[other].value = False

    @property
    def controls(self) -> list[w.Widget]:
        kinds = self.roles, self.constants, self.choices, self.ticks
        return [self.column, self.failure, self.covariates, *(box for boxes in kinds for box in boxes.values())]

    def reset(self) -> None:
        for box in (self.column, *self.roles.values(), *self.choices.values()):
            box.index = 0 if box.options else None
        for box in self.constants.values():
            box.value = ""
        for box in self.ticks.values():
            box.value = False
        self.failure.value, self.covariates.value = (), ()

    def preset(self, columns: dict[str, str]) -> None:
        """Choose a column for each role, and tick what brings its box into sight."""
        for role, name in columns.items():
            (self.column if role == "column" else self.roles[role]).value = name
        for key, found in CIRCUMSTANCES.items():
            if any(asking_for(role) == key for role in columns if role in found.options):
                self.ticks[key].value = True

    def offer(self, frame: pd.DataFrame | None, is_file: bool, limits: tuple[str, ...]) -> None:
        """`limits` are the truncation roles to ask about."""
        labels = [] if frame is None else [str(name) for name in frame.columns]
        # A name that is blank or repeated cannot pick a column, but its number can.
        columns = [
            (label, label) if label and labels.count(label) == 1 else (f"{label} (column {number})", number)
            for number, label in enumerate(labels, 1)
        ]
        set_options(self.column, [("automatic", NOTHING), *columns, *([("every number", "all")] if is_file else [])])
        for box in self.roles.values():
            set_options(box, [("none", NOTHING), *columns])
        self.covariates.offer({"Covariates": {value: label for label, value in columns if value != self.column.value}})
        place = (self.roles["event"].index or 0) - 1
        cells = [] if frame is None or place < 0 else frame.iloc[:, place].dropna().unique()
        codes = [cell for cell in cells if not is_missing(cell)]
        words = sorted({f"{code:g}" if isinstance(code, float) else tidy(str(code)) for code in codes})
        self.failure.offer(
            {"Which of these mean failure?": {word: word for word in words} if len(words) <= _MOST_CODES else {}}
        )
        has_several = len(columns) > 1
        show(self.main, is_file or has_several)
        show(self.column, not self._is_dated)
        for box in self.roles.values():
            show(box, has_several)
        for name, boxes in self._limits.items():
            show(boxes, name in limits or self.roles[name].value or self.constants[name].value)
        for key, found in CIRCUMSTANCES.items():
            needs_columns = any(need[0] in ROLES for need in found.needs)
            tick = self.ticks[key]
            show(tick, tick.value or (has_several if needs_columns else is_file or columns))
            show(self._asked[key], tick.value)

    @property
    def _is_dated(self) -> bool:
        return any(self.ticks[key].value for key in _DATED)

    def _value(self, option: str) -> Any:
        value = next((box.value for box in self._boxes(option) if box.value), None)
        if option not in self.constants or (option in self.roles and self.roles[option].value):
            return list(value) if isinstance(value, tuple) else value
        text = self.constants[option].value.strip()
        if is_number(text):
            return parse(text, ".") or parse(text, ",")
        if text and option not in self.roles:
            raise DataError(f"The {_TYPED[option][0]} box takes one number, not {text!r}.")
        return text or None

    @property
    def settings(self) -> dict[str, Any]:
        """Options for `read_sample` and `as_sample`. Boxes that are out of sight do not count."""
        ticked = [found for key, found in CIRCUMSTANCES.items() if self.ticks[key].value]
        options = ["unit", *(name for name in self.roles if not asking_for(name))]
        options += [name for found in ticked for name in found.options]
        column = None if self._is_dated else self.column.value or None
        chosen = {"column": column} | {name: self._value(name) for name in options}
        return chosen | {"failure": list(self.failure.value) or None}

    def require_answers(self) -> None:
        """A circumstance that is ticked and left blank would be ignored."""
        for key, found in CIRCUMSTANCES.items():
            for need in found.needs if self.ticks[key].value else ():
                if all(self._value(option) is None for option in need):
                    boxes = " or ".join(TABLE[option].label for option in need)
                    raise DataError(f"'{found.words}' is ticked. Fill in the {boxes} box, or untick it.")
