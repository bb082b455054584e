"""The boxes that say which column of a table means what."""

from typing import Any

import ipywidgets as w
import pandas as pd

from lbreport.data.dates import ORDERS
from lbreport.data.durations import UNITS
from lbreport.data.numbers import is_missing, is_number, parse, tidy
from lbreport.roles import ROLES

from .choosers import Checklist
from .controls import NOTHING, row, set_options, show

_MOST_CODES = 14


class ColumnBoxes:
    """`roles` has a dropdown for each role, and `constants` a text box for those that can be one value for all."""

    def __init__(self) -> None:
        self.column = w.Dropdown(description="Values")
        self.roles = {
            r.name: w.Dropdown(description=r.label, tooltip=r.meaning) for r in ROLES.values() if r.kind != "covariates"
        }
        self.constants = {
            name: w.Text(description=label, placeholder=example, continuous_update=False)
            for name, label, example in (
                ("entry", "Entry for all", "value or date"),
                ("right_truncation", "Limit for all", "value or date"),
                ("as_of", "Or on date", "2024-12-31"),
            )
        }
        self.failure, self.covariates = Checklist(label="codes"), w.SelectMultiple(description="Covariates", rows=3)
        automatic = {"automatic": NOTHING}
        self.unit = w.Dropdown(options=automatic | {unit: unit for unit in UNITS}, description="Unit")
        self.date_order = w.Dropdown(options=automatic | {order: order for order in ORDERS}, description="Date order")
        self.is_dated = w.Checkbox(description="Lifetimes are given as two dates", indent=False)

        roles = self.roles
        self._dates = row(
            roles["start"], roles["end"], roles["as_of"], self.constants["as_of"], self.unit, self.date_order
        )
        self.main = w.VBox([row(self.column, self.is_dated), self._dates, row(roles["event"]), self.failure])
        self._limits = {name: row(roles[name], self.constants[name]) for name in ("entry", "right_truncation")}
        self.limits = w.VBox(list(self._limits.values()))
        self.rarer = row(*(roles[name] for name in ("censored", "left", "upper", "weights", "by")), self.covariates)

    @property
    def controls(self) -> list[w.Widget]:
        single = self.column, self.failure, self.covariates, self.unit, self.date_order, self.is_dated
        return [*single, *self.roles.values(), *self.constants.values()]

    def reset(self) -> None:
        for box in (self.column, *self.roles.values(), self.unit, self.date_order):
            box.index = 0 if box.options else None
        for box in self.constants.values():
            box.value = ""
        self.failure.value, self.covariates.value, self.is_dated.value = (), (), False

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
        kept = [value for _, value in columns if value in self.covariates.value]
        self.covariates.options, self.covariates.value = columns, kept
        place = (self.roles["event"].index or 0) - 1
        cells = [] if frame is None or place < 0 else frame.iloc[:, place].dropna().unique()
        codes = [cell for cell in cells if not is_missing(cell)]
        words = sorted({f"{code:g}" if isinstance(code, float) else tidy(str(code)) for code in codes})
        self.failure.offer(
            {"Which of these mean failure?": {word: word for word in words} if len(words) <= _MOST_CODES else {}}
        )
        show(self.main, is_file or len(columns) > 1)
        show(self.column, not self.is_dated.value)
        show(self._dates, self.is_dated.value)
        for name, boxes in self._limits.items():
            show(boxes, name in limits or self.roles[name].value or self.constants[name].value)
            show(self.roles[name], len(columns) > 1)

    @property
    def settings(self) -> dict[str, Any]:
        """Options for `read_sample` and `as_sample`. Boxes that are out of sight do not count."""
        chosen = {name: box.value or None for name, box in self.roles.items()}
        for name, box in self.constants.items():
            text = box.value.strip()
            chosen[name] = chosen[name] or (parse(text, ".") or parse(text, ",") if is_number(text) else text) or None
        dated = {"unit": self.unit.value or None, "date_order": self.date_order.value or None}
        undated = {"column": self.column.value or None, "start": None, "end": None, "as_of": None}
        chosen |= dated if self.is_dated.value else undated
        return chosen | {"exog": list(self.covariates.value) or None, "failure": list(self.failure.value) or None}
