"""From data to report with no code."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from html import escape
from typing import Any, cast

import ipywidgets as w
import pandas as pd

import lbreport as lb
from lbreport.comparison import Comparison, Groups, RatioTest
from lbreport.comparison.answer import Answer
from lbreport.data import Sample
from lbreport.families import Family
from lbreport.models import LifetimeResults
from lbreport.rbridge import Crosscheck
from lbreport.reporting import Report
from lbreport.roles import given
from lbreport.typography import capital

from .choosers import Anchor
from .controls import Panel, button, heading, listing, on_change, python_call, row, sentences, set_options, show
from .data_picker import DataPicker
from .details import Details
from .download import Download
from .family_chooser import chooser
from .headline import WHOLE, Headline, Subject
from .outcome import Outcome
from .ranking import Ranking, behind_the_answer
from .remedies import with_boxes


class Workbench(Panel):
    """Pick data, say how they were collected, press Fit, and read the answer.

    What is on screen is also in `sample`, `answer`, `comparison`, `groups`, `result`, `lr_test`, `gof`, `crosscheck`,
    `report` and `code`; each is None until shown. Work runs in the background: `wait()` blocks on it.

    Parameters
    ----------
    data
        A bundled set's name, or anything that `lb.fit` takes, with its options such as column=, event= and
        bias=. Given data, it fits at once.

    Examples
    --------
    >>> from lbreport.widgets import Workbench
    >>> Workbench("windshield", ["gamma", "weibull"]).result.title
    'Weibull'
    """

    def __init__(self, data: Any = None, families: Iterable[str | Family] | str | None = None, **options: Any) -> None:
        self._families, self.family_set, self.families = chooser(families)
        self._filler = threading.local()
        self._shown: object = None
        self._subject: Callable[[], Subject] | None = None
        self.data = picker = DataPicker(data, self._inputs_changed, **options)
        self.fit_button = button("Fit", self.fit, primary=True)
        self._blocked = w.HTML(sentences(["There is nothing to fit yet: 'What was read' says why."], "hint"))
        last = row(self.fit_button, self._blocked).add_class("lb-apart")
        self.setup = w.VBox([picker, heading("Families"), self.family_set, self.families, last])
        self.summary, self.change_button = w.HTML(), button("Change data or families", lambda: self._show_setup(True))
        self._top, self._recap = Anchor(), row(self.change_button, self.summary)
        self.fitting, self.ranking = Outcome("", self._comparison_changed), Ranking(self._table_changed)
        self.group, self.basis = w.Dropdown(description="Group"), w.ToggleButtons()
        self.download = Download(self._write, self._show_code)
        self.headline = Headline(self._answer_changed, self.download.outcome.clear)
        self.details, self.python, self._selected = Details(self._show_code), w.HTML(), w.HTML()
        pages = {**self.details.pages, "Python": self.python, "Report": self.download}
        self.tabs = w.Tab(list(pages.values()), titles=list(pages))
        self._results = w.VBox(
            [self.basis, self.headline, heading("Families"), self.group, self.ranking, self._selected]
        )
        super().__init__(self._top, self._recap, self.setup, self.fitting, self._results, self.tabs)
        on_change(self._inputs_changed, self.family_set, self.families)
        on_change(
            self._new_data, picker.source, picker.dataset, picker.upload, picker.paste, picker.sheet, picker.column
        )
        on_change(self._row_changed, self.ranking.rows)
        on_change(self._table_changed, self.group)
        on_change(self._basis_changed, self.basis)
        self.ranking.rows.observe(lambda change: self.details.overlay(change["new"]), "ticked")
        self.tabs.observe(lambda _: self._open_page(), "selected_index")
        self._inputs_changed()
        self._comparison_changed()
        if data is not None:
            self.fit()
            self.wait()

    @property
    def sample(self) -> Sample | None:
        return self.data.sample

    @property
    def groups(self) -> Groups | None:
        return self.fitting.value if isinstance(self.fitting.value, Groups) else None

    @property
    def comparison(self) -> Comparison | None:
        """With groups, that of the one chosen."""
        if self.groups is None:
            return self.fitting.value
        return cast(Comparison | None, self.groups.results.get(self.group.value))

    @property
    def answer(self) -> Answer | None:
        """With groups, that of the one chosen."""
        found = self.headline.answer.value
        return cast(Answer | None, found and found.answers.get(self.group.value or WHOLE))

    @property
    def result(self) -> LifetimeResults | None:
        """The fit in the selected row."""
        return self.ranking.fits.get(self.ranking.rows.value or "")

    @property
    def lr_test(self) -> RatioTest | None:
        return self.details.ratio.value

    @property
    def gof(self) -> pd.DataFrame | None:
        return self.details.goodness.value

    @property
    def crosscheck(self) -> Crosscheck | None:
        return self.details.check.value

    @property
    def report(self) -> Report | None:
        return self.download.outcome.value

    @property
    def _chosen(self) -> list[str] | str | None:
        return list(self.families.value) if self.family_set.value == "chosen" else self.family_set.value or None

    @property
    def _is_alone(self) -> bool:
        """Whether the answer and the report are for the selected family, and not the average."""
        return self.basis.value == "alone" and self.result is not None

    @property
    def _alone_options(self) -> dict[str, Any]:
        """Those with which `lb.fit` repeats the selected fit, for every group."""
        fit, sample = self.result, self.sample
        assert fit is not None and sample is not None
        options = self.data.model_options | {"fixed": dict(fit.model.fixed) or None}
        if fit.sample.rounding is not None and sample.rounding is None:
            options |= {"rounding": fit.sample.rounding.kind, "resolution": fit.sample.rounding.step}
        return given(options)

    def _title(self, typed: str | None) -> str | None:
        conditions = self.headline.calculator.typed_conditions
        if typed or not conditions or self.sample is None:
            return typed
        return f"Distribution of {self.sample.name} at {conditions}"

    def _report_options(self, title: str | None) -> dict[str, Any]:
        asked = self.headline.asked()
        return {"title": self._title(title), "at": asked.pop("exog", None)} | asked

    def _write(self, title: str | None) -> Report:
        assert self._subject is not None
        return lb.report(self._subject(), **self._report_options(title))

    @property
    def code(self) -> str:
        """Python that repeats what is on screen."""
        fit, subject = self.result, "comparison" if self.groups is None else "groups"
        compare = python_call(f"{subject} = lb.compare", "sample", families=self._chosen, **self.data.model_options)
        lines = [self.data.code, compare, f"print({subject})"]
        if fit is not None:
            if self.groups is not None:
                lines.append(f"comparison = groups[{self.group.value!r}]")
            lines += [
                f"fits = {self.ranking.source}",
                f"result = fits[{self.ranking.rows.value!r}]",
                *self.details.code,
            ]
            if self._is_alone and self.groups is not None:
                family, subject = repr(fit.model.declared_family.name), "alone"
                lines.append(python_call("alone = lb.fit", "sample", family, **self._alone_options))
            elif self._is_alone:
                subject = "result"
            lines += self.headline.code("lb.models.Comparison.of(result)" if subject == "result" else subject)
        if self.report is not None:
            options = self._report_options(self.download.title.value.strip() or None)
            lines.append(f"{python_call('lb.report', subject, **options)}.save({self.download.file_name!r})")
        body = "\n".join(lines)
        imports = ["from math import inf", ""] if re.search(r"\binf[])]", body) else []
        return "\n".join([*imports, "import lbreport as lb", "", body])

    def fit(self) -> None:
        """As the Fit button."""
        sample, chosen, options = self.sample, self._chosen, self.data.model_options
        families = [self._families[name] for name in chosen] if isinstance(chosen, list) else chosen
        if sample is not None:
            self.fitting.run("Fitting", lambda: lb.compare(sample, families, **options), _opening)

    def wait(self, timeout: float | None = None) -> "Workbench":
        for outcome in (self.fitting, *self.headline.outcomes, *self.details.outcomes, self.download.outcome):
            outcome.wait(timeout)
        return self

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Filling a control changes its value, which must not count as the user's choice."""
        self._filler.is_busy = True
        try:
            yield
        finally:
            self._filler.is_busy = False

    @property
    def _filling(self) -> bool:
        """In this thread: a click may come while a result is filling controls in another."""
        return getattr(self._filler, "is_busy", False)

    def _show_setup(self, visible: bool) -> None:
        show(self.setup, visible)
        show(self._recap, not visible)

    def _inputs_changed(self) -> None:
        self.fitting.clear()
        self.fit_button.disabled = self.sample is None
        show(self._blocked, self.sample is None)
        show(self.families, self.family_set.value == "chosen")

    def _new_data(self) -> None:
        """What was asked of the last data does not hold for these."""
        self.headline.calculator.reset()
        self.headline.paper.index = self.tabs.selected_index = 0
        self.download.title.value, self.ranking.shows_all.value = "", False

    def _comparison_changed(self) -> None:
        with self._quietly():
            set_options(self.group, [(name, name) for name in (self.groups.results if self.groups else ())], keep=False)
            self.ranking.fill(None)
        show(self.group, self.groups)
        found, sample = self.comparison, self.sample
        has_fits = found is not None and bool(found.results)
        if found is not None and sample is not None:
            self.headline.calculator.offer(sample, self.data.stresses.chosen)
            drawn = f", sampled {found.sampling.describe()}" if found.sampling.distorts else ""
            seen = f"; {sample.observed_as}" if sample.observed_as else ""
            self.summary.value = sentences([f"{self.data.name}: {sample.nobs:,} values{drawn}{seen}."], "hint")
        self._show_setup(not has_fits)
        show(self._results, has_fits)
        show(self.tabs, has_fits)
        self._table_changed()
        if has_fits:
            self._top.reveal()

    def _table_changed(self) -> None:
        """The chosen family stays, where the new table has it."""
        if not self._filling:
            before = self.ranking.rows.value
            with self._quietly():
                self.ranking.fill(self.comparison)
            self._follow_row(self.basis.value if self.ranking.rows.value == before else "average")

    def _row_changed(self) -> None:
        if not self._filling:
            self._follow_row("alone")

    def _follow_row(self, basis: str) -> None:
        fit = self.result
        self._offer_bases(basis)
        whose = f", for {self.groups.sample.group_name} {self.group.value}" if self.groups else ""
        self._selected.value = f"<h3>{escape(f'Details of {fit.title}{whose}')}</h3>" if fit else ""
        self.details.select(self.ranking.fits, self.ranking.rows.value, self.ranking.rows.ticked)
        self._basis_changed()
        self._open_page()

    def _offer_bases(self, basis: str, rejection: str = "") -> None:
        """`rejection` takes the place of the label of `basis`."""
        found, fit, labels = self.comparison, self.result, {}
        if found is not None and fit is not None:
            if len(found.results) > 1 or not found.named:
                labels["average"] = "Average over families"
            labels["alone"] = f"{capital(fit.title)} alone"
        if rejection and basis in labels:
            labels[basis] = rejection
        with self._quietly():
            set_options(self.basis, [(label, key) for key, label in labels.items()])
            if basis in labels:
                self.basis.value = basis

    def _basis_changed(self) -> None:
        if self._filling:
            return
        whole, fit, sample = self.fitting.value, self.result, self.sample
        shown = fit and (whole, (self.ranking.rows.value, self.ranking.source) if self._is_alone else None)
        if shown != self._shown:
            self._shown, self._subject = shown, None
            if fit is not None and self._is_alone and self.groups is not None:
                self._subject = cache(partial(lb.fit, sample, fit.model.declared_family, **self._alone_options))
            elif fit is not None:
                subject = fit if self._is_alone else whole
                self._subject = lambda: subject
            self.headline.show(self._subject)
        self._answer_changed()

    def _answer_changed(self) -> None:
        found, fit, rejection = self.headline.answer.value, self.result, ""
        if found is not None and fit is not None and found.nonparametric:
            some = "" if len(found.nonparametric) == len(found.answers) else " in part"
            why = f"{fit.title} is not relied on" if self._is_alone else "no family is relied on"
            rejection = f"Nonparametric{some}: {why}"
        self._offer_bases(self.basis.value, rejection)
        about = f"The report gives the answer chosen at the top ({self.basis.label}), with all that you asked for."
        self.download.about.value = sentences([about], "hint")
        self._show_code()

    def _open_page(self) -> None:
        self.details.open(self.tabs.titles[self.tabs.selected_index or 0])

    def _show_code(self) -> None:
        self.python.value = listing(self.code) if self.result else ""


def _opening(found: Comparison | Groups) -> list[str]:
    """Why there is nothing to show, if so. The tables are slow to build, so they are first read here."""
    comparisons = found.results.values() if isinstance(found, Groups) else [found]
    for comparison in cast(Iterable[Comparison], comparisons):
        _ = comparison.table, [fit.ks for fit in behind_the_answer(comparison).values()]
    if found.results:
        return []
    reasons = found.limits({}) if isinstance(found, Groups) else [found.no_fit]
    return [sentences(map(with_boxes, reasons), "error")]
