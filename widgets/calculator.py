"""The boxes in which a reader asks for more than the usual answer."""

import re
from collections.abc import Callable, Mapping
from math import inf, isnan
from typing import Any

import ipywidgets as w

from lbreport.comparison.question import request
from lbreport.data import Sample
from lbreport.data.numbers import parse
from lbreport.errors import DataError
from lbreport.models.covariates import terms_of
from lbreport.models.post_estimation.population import average_covariates
from lbreport.roles import given
from lbreport.typography import joined

from .controls import NOTHING, on_change, row, show
from .stresses import SCALES

_KINDS = {"automatic": NOTHING, "lifetimes": "lifetime", "sizes": "size"}
_OTHERS = "gini, std, D[3,2], restricted_mean(365)"


def _text(label: str, example: str) -> w.Text:
    return w.Text(description=label, placeholder=example, continuous_update=False)


class Calculator(w.VBox):
    """`setting()` says whom the whole answer is for, and `figures()` what to add to it: both as options of `answer`.

    `conditions` has a box for each covariate, and is laid out apart, above the answer.
    """

    def __init__(self, setting_changed: Callable[[], object], figures_changed: Callable[[], object]) -> None:
        self.shares, self.times = _text("Quantile, %", "such as 1, 90"), _text("Reliability at", "such as 500")
        self.classes, self.others = _text("Class edges", "such as 10, 20, 30+"), _text("Other figures", "such as gini")
        self.others.tooltip = f"Such as {_OTHERS}"
        self.low, self.high = _text("Only values from", "automatic"), _text("Up to", "automatic")
        self.kind = w.Dropdown(options=_KINDS, description="Values are")
        self.covariates: dict[str, w.Widget] = {}
        self.conditions = row()
        self._sample: Sample | None = None
        self._scales: Mapping[str, str] = {}
        self._setting_changed = setting_changed
        figures, setting = (self.shares, self.times, self.classes, self.others), (self.low, self.high, self.kind)
        super().__init__([row(*figures), row(*setting)])
        self.add_class("lb-calculator")
        on_change(figures_changed, *figures)
        on_change(setting_changed, *setting)

    def reset(self) -> None:
        for box in (self.shares, self.times, self.classes, self.others, self.low, self.high, self.kind):
            box.value = NOTHING
        self.covariates = {}

    def offer(self, sample: Sample, scales: Mapping[str, str]) -> None:
        """What was typed for a covariate stays. One on another of the `scales` is asked for in its own unit."""
        self._sample, self._scales, before = sample, scales, self.covariates
        own_names = {SCALES[key].column(name): name for name, key in scales.items()}
        self.covariates = {}
        for term in terms_of(sample):
            name = own_names.get(term, term)
            if term in sample.levels:
                levels = [("average", NOTHING), *((level, level) for level in sample.levels[term])]
                box = w.Dropdown(options=levels, description=f"At {name}")
            else:
                box = _text(f"At {name}", "average")
            if name in before and getattr(before[name], "options", None) == getattr(box, "options", None):
                box.value = before[name].value
            on_change(self._setting_changed, box)
            self.covariates[name] = box
        self.conditions.children = list(self.covariates.values())
        show(self.conditions, self.covariates)

    def speak_of(self, kind: str | None) -> None:
        self.times.description = "Share above" if kind == "size" else "Reliability at"

    @property
    def typed_conditions(self) -> str:
        """Such as "temp = 130"; empty if none is given."""
        typed = [f"{name} = {box.value.strip()}" for name, box in self.covariates.items() if box.value.strip()]
        return joined(typed) if typed else ""

    def _exog(self) -> dict[str, Any] | None:
        sample = self._sample
        if sample is None or (averages := average_covariates(sample)) is None or not self.typed_conditions:
            return None
        means, exog = dict(zip(sample.exog_names, averages[0].tolist(), strict=True)), dict[str, Any]()
        for (name, box), (term, columns) in zip(self.covariates.items(), terms_of(sample).items(), strict=True):
            if not box.value.strip():
                exog |= {column: means[column] for column in columns}
            elif term in sample.levels:
                exog[name] = box.value
            else:
                exog[name] = value = _number(box)
                if name in self._scales:
                    exog[term] = float(SCALES[self._scales[name]].of(value, name))
        return exog

    def setting(self) -> dict[str, Any]:
        between = None
        if (self.low.value + self.high.value).strip():
            between = _number(self.low, 0.0), _number(self.high, inf)
            if not 0 <= between[0] < between[1]:
                raise DataError("'Only values from' must be 0 or more, and below 'Up to'.")
        return given({"exog": self._exog(), "between": between, "kind": self.kind.value or None})

    @property
    def has_figures(self) -> bool:
        return any(box.value.strip() for box in (self.shares, self.times, self.classes, self.others))

    def figures(self) -> dict[str, Any]:
        asked = {
            "quantiles": [round(share / 100, 12) for share in _positive(self.shares, 100)],
            "times": _positive(self.times, inf),
            "classes": self._edges(),
            "ask": self._others(),
        }
        return {name: values for name, values in asked.items() if values}

    def _edges(self) -> list[float]:
        text = self.classes.value.strip()
        edges = _numbers(re.sub(r"\+$", " inf", text))
        if text and (len(edges) < 2 or edges[0] < 0 or edges != sorted(set(edges))):
            raise DataError(
                "The box 'Class edges' takes two or more rising numbers, such as 10, 20, 30. "
                "End with + to leave the last class open."
            )
        return edges

    def _others(self) -> list[str]:
        # A comma within brackets, as in D[3,2], separates nothing.
        parts = re.split(r"[,;](?![^(\[]*[)\]])", self.others.value)
        names = [part.strip() for part in parts if part.strip()]
        for name in names:
            try:
                request(name)
            except DataError:
                raise DataError(
                    f"The box 'Other figures' cannot use {name!r}. It takes the likes of {_OTHERS}."
                ) from None
        return names


def _numbers(text: str) -> list[float]:
    """Empty unless every word is a number."""
    words = []
    for word in text.replace(";", " ").replace(", ", " ").split():
        # 1,500 is one number and 10,20,30 are three; 2,5 could be either, and is refused.
        words += word.split(",") if word.count(",") > 1 and parse(word, ".") is None else [word]
    found = [inf if word.lower() == "inf" else parse(word.strip(",% "), ".") for word in words]
    numbers = [value for value in found if value is not None and not isnan(value)]
    return numbers if len(numbers) == len(found) else []


def _number(box: w.Text, blank: float = 0.0) -> float:
    if not box.value.strip():
        return blank
    found = _numbers(box.value)
    if len(found) != 1 or (found[0] == inf and blank != inf):
        raise DataError(f"The box '{box.description}' takes one number, such as 2.5.")
    return found[0]


def _positive(box: w.Text, most: float) -> list[float]:
    found = _numbers(box.value)
    if box.value.strip() and not (found and all(0 < value < most for value in found)):
        span = f"above 0 and below {most:g}" if most < inf else "above 0"
        raise DataError(f"The box '{box.description}' takes numbers {span}, such as 2.5, 10.")
    return found
