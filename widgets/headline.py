"""The answer, its probability plot and a calculator: the first things on screen after a fit."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

import lbreport as lb
from lbreport.comparison import Comparison
from lbreport.comparison.answer import Answer
from lbreport.data.numbers import parse
from lbreport.errors import DataError, FitError

from .controls import NOTHING, column, on_change, picture, python_call, row, sentences, table
from .outcome import Outcome

_PAPERS = {"automatic": NOTHING, "Weibull": "weibull", "lognormal": "lognormal"}


class Headline(w.VBox):
    """`answer.value` is the Answer on screen."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self.source: Comparison | None = None
        self.answer, self.plot, self.calculated = Outcome("", changed), Outcome(), Outcome("", changed)
        self.outcomes = self.answer, self.plot, self.calculated
        self.paper = w.Dropdown(options=_PAPERS, description="Plot paper")
        self.shares = w.Text(description="Quantile, %", placeholder="such as 1, 90", continuous_update=False)
        self.times = w.Text(description="Reliability at", placeholder="such as 500", continuous_update=False)
        calculator = [w.HTML("<h3>Calculate</h3>"), row(self.shares, self.times).add_class("lb-pair"), self.calculated]
        super().__init__([row(column(self.answer, *calculator), column(self.plot, self.paper))])
        on_change(self._draw, self.paper)
        on_change(self._calculate, self.shares, self.times)

    def show(self, source: Comparison | None) -> None:
        self.source = source
        for outcome in self.outcomes:
            outcome.clear()
        if source is not None:
            self.answer.run("Finding the answer", source.answer, _in_words)
            self._draw()
            self._calculate()

    def _draw(self) -> None:
        source, paper = self.source, self.paper.value or None

        def draw() -> Any:
            try:
                return lb.plot(source, "probability", paper=paper, top=1)
            except FitError as error:
                raise DataError("There is no plot, since there is no answer.") from error

        if source is not None:
            self.plot.run("Drawing", draw, lambda figure: [picture(figure, 1.25)])

    def _asked(self) -> dict[str, Any]:
        return {
            "quantiles": [share / 100 for share in _numbers(self.shares, 100)],
            "times": _numbers(self.times, float("inf")),
        }

    def _calculate(self) -> None:
        source = self.source
        if source is None or not (self.shares.value + self.times.value).strip():
            self.calculated.clear()
        else:
            self.calculated.run("Calculating", lambda: source.answer(**self._asked()), self._asked_rows)

    def _asked_rows(self, found: Answer) -> list[str]:
        usual = {"median": 0.5, "B10": 0.1}
        rows = [name for name, share in usual.items() if share in self._asked()["quantiles"]] + list(
            found.table.index[3:]
        )
        shown = found.table.loc[rows].rename(columns={"lower": "95% lower", "upper": "95% upper"})
        known = getattr(self.answer.wait(), "limits", ())
        return [
            table(shown.rename_axis(None)) + sentences([line for line in found.limits if line not in known], "warning")
        ]

    def code(self, source: str) -> list[str]:
        asked = {name: values for name, values in self._asked().items() if values} if self.calculated.value else {}
        return [f"print({python_call(f'{source}.answer', **asked)})"]


def _numbers(box: w.Text, most: float) -> list[float]:
    found = [parse(word.strip(",%"), ".") for word in box.value.replace(";", " ").replace(", ", " ").split()]
    if not all(value is not None and 0 < value < most for value in found):
        span = f"above 0 and below {most:g}" if most < float("inf") else "above 0"
        raise DataError(f"The box '{box.description}' takes numbers {span}, such as 2.5, 10.")
    return [value for value in found if value is not None]


def _in_words(found: Answer) -> list[str]:
    return [
        sentences(found.sentences, "error" if found.basis == "none" else "answer") + sentences(found.limits, "warning")
    ]
