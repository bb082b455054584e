"""The answer, its plot and a calculator: the first things on screen after a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as w

from lbreport.comparison import Comparison, Groups
from lbreport.comparison.answer import Answer
from lbreport.comparison.question import Question, among
from lbreport.errors import DataError
from lbreport.models import LifetimeResults
from lbreport.reporting.figures.fit_plots import PANELS
from lbreport.reporting.figures.fit_view import FitView
from lbreport.reporting.figures.group_curves import survival_curves
from lbreport.reporting.figures.plots import featured, single_panel
from lbreport.reporting.figures.probability import probability

from .calculator import Calculator
from .controls import NOTHING, column, on_change, picture, python_call, row, sentences, show, table
from .outcome import Outcome

Subject = Comparison | Groups | LifetimeResults
_PLOTS = {"automatic": NOTHING, "histogram": "histogram", "Weibull paper": "weibull", "lognormal paper": "lognormal"}
#: The key of the answer where there are no groups.
WHOLE = ""


@dataclass(frozen=True)
class Found:
    """The answer of each group, or that of the `WHOLE`, to the options `asked`."""

    source: Comparison | Groups
    answers: dict[str, Answer]
    asked: dict[str, Any]

    @classmethod
    def of(cls, subject: Subject, asked: dict[str, Any]) -> "Found":
        if isinstance(subject, Groups):
            return cls(subject, subject.answers(**asked), asked)
        source = subject if isinstance(subject, Comparison) else Comparison.of(subject)
        return cls(source, {WHOLE: source.answer(**asked)}, asked)

    @property
    def attrs(self) -> dict[Any, Any]:
        """Empty if there is no answer."""
        return next((found.table.attrs for found in self.answers.values() if found.basis != "none"), {})

    @property
    def nonparametric(self) -> list[str]:
        return [name for name, found in self.answers.items() if found.basis == "nonparametric"]

    @property
    def limits(self) -> list[str]:
        return self.source.limits(self.answers) if isinstance(self.source, Groups) else self.answers[WHOLE].limits

    def tabulate(self, rows: Sequence[str]) -> str:
        """These rows, for the part of the population that the answer leads with."""
        part = among(self.attrs.get("between"))
        names = {name + part: name for name in rows}
        if isinstance(self.source, Groups):
            shown = self.source.brief(self.answers).reindex(columns=list(names), fill_value="-").rename(columns=names)
            shown = shown.T if len(names) > len(shown) else shown
            caption = self.source.caption()
        else:
            shown = self.answers[WHOLE].table.reindex(list(names)).rename(index=names)
            shown, caption = shown.rename(columns={"lower": "95% lower", "upper": "95% upper"}), ""
        remarks = [caption and f"{caption}.", part and f"Among values{part.removeprefix(',')}."]
        return table(shown) + sentences([" ".join(remarks).strip()], "hint")


class Headline(w.VBox):
    """`answer.value` is what was `Found` for the calculator's setting, and `calculated.value` has its figures too."""

    def __init__(self, changed: Callable[[], object], question_changed: Callable[[], object]) -> None:
        self._subject: Callable[[], Subject] | None = None
        self._changed, self._question_changed = changed, question_changed
        self.answer, self.plot = Outcome("", self._answer_changed), Outcome()
        self.calculated = Outcome("", changed)
        self.outcomes = self.answer, self.plot, self.calculated
        self.paper = w.Dropdown(options=_PLOTS, description="Plot")
        self.calculator = Calculator(self._find, self._calculate)
        top = row(column(self.answer), column(self.plot, self.paper)).add_class("lb-headline")
        calculate = w.HTML("<h2>Ask for more <span class='lb-hint'>The report answers this too.</span></h2>")
        super().__init__([self.calculator.conditions, top, calculate, self.calculator, self.calculated])
        on_change(self._draw, self.paper)

    def show(self, subject: Callable[[], Subject] | None) -> None:
        """`subject` is called in the background, since it may have to fit."""
        self._subject = subject
        self._find()

    def _find(self) -> None:
        subject, calculator = self._subject, self.calculator
        if subject is None:
            self.answer.drop()
        else:
            conditions = calculator.typed_conditions
            self.answer.run(
                "Finding the answer",
                lambda: Found.of(subject(), calculator.setting()),
                lambda found: _in_words(found, conditions),
            )
        self._calculate()

    def _answer_changed(self) -> None:
        found = self.answer.value
        if found is not None:
            self.calculator.speak_of(found.attrs.get("kind"))
        self._draw()
        self._changed()

    def _draw(self) -> None:
        found, choice = self.answer.value, self.paper.value
        show(self.paper, found is not None and isinstance(found.source, Comparison))
        if found is None:
            self.plot.drop()
        else:
            remark = sentences([_on_the_plot(found)], "hint")
            self.plot.run("Drawing", lambda: _figure(found, choice), lambda figure: [picture(figure, 1.25), remark])

    def _calculate(self) -> None:
        subject, calculator = self._subject, self.calculator
        self._question_changed()
        if subject is None or not calculator.has_figures:
            self.calculated.drop()
        else:
            self.calculated.run("Calculating", lambda: Found.of(subject(), self.asked()), self._asked_rows)

    def asked(self) -> dict[str, Any]:
        """All that is typed, as options of `answer`."""
        return self.calculator.figures() | self.calculator.setting()

    def _asked_rows(self, found: Found) -> list[str]:
        question = Question.of(**found.asked)
        idle = {"mean", *(name for name, p in (("median", 0.5), ("B10", 0.1)) if p not in question.quantiles)}
        rows = [name for request in question.usual() for name in request.rows if name not in idle]
        rows += [name for request in question.asked for name in request.rows]
        known = getattr(self.answer.wait(), "limits", ())
        return [found.tabulate(rows) + sentences([line for line in found.limits if line not in known], "warning")]

    def code(self, source: str) -> list[str]:
        found = self.calculated.value or self.answer.value
        if found is None:
            return []
        if isinstance(found.source, Groups):
            return [f"print({source}.text({python_call(f'{source}.answers', **found.asked)}))"]
        return [python_call(f"answer = {source}.answer", **found.asked), "print(answer)"]


def _in_words(found: Found, conditions: str) -> list[str]:
    if isinstance(found.source, Groups):
        at = sentences([f"At {conditions}:"], "conditions") if conditions else ""
        rows = ["mean", "median"] if found.attrs.get("kind") == "size" else ["mean", "median", "B10"]
        text = sentences(found.source.verdict(answers=found.answers), "answer") + at + found.tabulate(rows)
    else:
        answer = found.answers[WHOLE]
        text = sentences(answer.sentences, "error" if answer.basis == "none" else "answer")
    return [text + sentences(found.limits, "warning")]


def _figure(found: Found, choice: str) -> Any:
    source, exog = found.source, found.asked.get("exog")
    if not found.attrs:
        raise DataError("There is no plot, since there is no answer.")
    if isinstance(source, Groups):
        return single_panel(survival_curves, source, answers=found.answers, exog=exog)
    view = FitView(featured(source, 1), average=source.average, answer=found.answers[WHOLE], exog=exog)
    if choice == "histogram" or (not choice and found.attrs["kind"] == "size"):
        return single_panel(PANELS["histogram"], view)
    return single_panel(probability, view, paper=choice or None)


def _on_the_plot(found: Found) -> str:
    if not isinstance(found.source, Groups):
        rejected = "The answer is nonparametric: it comes from the data drawn here, and not from a fitted line."
        return rejected if found.nonparametric else ""
    if found.nonparametric:
        return f"No family is relied on for {', '.join(found.nonparametric)}: there the steps are the answer."
    return "Thick lines are each group's best-supported family, and thin steps its data."
