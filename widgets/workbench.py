"""From data to report with no code."""

from collections.abc import Iterable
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
from lbreport.typography import capital

from .controls import Panel, button, heading, listing, on_change, python_call, row, sentences, set_options, show, table
from .data_picker import DataPicker
from .details import Details
from .download import Download
from .family_chooser import chooser
from .headline import Headline
from .outcome import Outcome
from .ranking import Ranking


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
        self._filling = False
        self.data = DataPicker(data, self._inputs_changed, **options)
        self.fit_button = button("Fit", self.fit, primary=True)
        self.setup = w.VBox(
            [self.data, heading("Families"), self.family_set, self.families, row(self.fit_button).add_class("lb-apart")]
        )
        self.summary, self.change_button = w.HTML(), button("Change data or families", lambda: self._show_setup(True))
        self._recap = row(self.change_button, self.summary)
        self.fitting, self.ranking = Outcome("", self._comparison_changed), Ranking()
        self.group, self.basis = w.Dropdown(description="Group"), w.ToggleButtons()
        self.headline, self.details, self.python = Headline(self._show_code), Details(self._show_code), w.HTML()
        self.download = Download(lambda title: lb.report(self._subject(), title=title), self._show_code)
        pages = {**self.details.pages, "Python": self.python, "Report": self.download}
        self.tabs = w.Tab(list(pages.values()), titles=list(pages))
        self._results = w.VBox(
            [row(self.basis, self.group), self.headline, heading("Families, best first"), self.ranking]
        )
        super().__init__(self._recap, self.setup, self.fitting, self._results, self.tabs)
        on_change(self._inputs_changed, self.family_set, self.families)
        on_change(self._row_changed, self.ranking.rows)
        on_change(self._group_changed, self.group)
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
        return self.headline.answer.value

    @property
    def result(self) -> LifetimeResults | None:
        """The fit in the selected row."""
        return self.comparison.results.get(self.ranking.rows.value or "") if self.comparison else None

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

    def _subject(self) -> Comparison | Groups | LifetimeResults | None:
        if self.groups is not None and self._is_alone:
            return lb.fit(self.sample, self._families[str(self.ranking.rows.value)], **self.data.model_options)
        return self.result if self._is_alone else self.fitting.value

    @property
    def code(self) -> str:
        """Python that repeats what is on screen."""
        name, options = self.ranking.rows.value, self.data.model_options
        whole = "comparison" if self.groups is None else "groups"
        compare = python_call(f"{whole} = lb.compare", "sample", families=self._chosen, **options)
        lines = ["import lbreport as lb", "", self.data.code, compare, f"print({whole})"]
        if self.groups is not None:
            lines.append(f"comparison = groups[{self.group.value!r}]")
        if self.result is not None:
            lines += [f"result = comparison[{name!r}]", *self.details.code]
            lines += self.headline.code("lb.models.Comparison.of(result)" if self._is_alone else "comparison")
        if self.report is not None:
            alone = "result" if self.groups is None else python_call("lb.fit", "sample", repr(name), **options)
            report = python_call(
                "lb.report", alone if self._is_alone else whole, title=self.download.title.value.strip() or None
            )
            lines.append(f"{report}.save({self.download.file_name!r})")
        return "\n".join(lines)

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

    def _show_setup(self, visible: bool) -> None:
        show(self.setup, visible)
        show(self._recap, not visible)

    def _inputs_changed(self) -> None:
        self.fitting.clear()
        self.fit_button.disabled = self.sample is None
        show(self.families, self.family_set.value == "chosen")

    def _comparison_changed(self) -> None:
        self._filling = True
        set_options(self.group, [(name, name) for name in (self.groups.results if self.groups else ())], keep=False)
        show(self.group, self.groups)
        self._filling = False
        self._group_changed()
        found = self.comparison
        self._show_setup(found is None or not found.results)
        if found is not None and self.sample is not None:
            drawn = f", sampled {found.sampling.describe()}" if found.sampling.distorts else ""
            seen = f" ({self.sample.observed_as})" if self.sample.observed_as else ""
            self.summary.value = sentences([f"{self.data.name}: {self.sample.nobs:,} values{seen}{drawn}."], "hint")

    def _group_changed(self) -> None:
        if not self._filling:
            self._filling = True
            self.ranking.fill(self.comparison)
            self._filling = False
            show(self._results, self.comparison)
            show(self.tabs, self.comparison)
            self._follow_row("average")

    def _row_changed(self) -> None:
        if not self._filling:
            self._follow_row("alone")

    def _follow_row(self, basis: str) -> None:
        found, fit = self.comparison, self.result
        choices = [("Average over families", "average")] if found is not None and len(found.results) > 1 else []
        choices += [] if fit is None else [(f"{capital(fit.title)} alone", "alone")]
        self._filling = True
        set_options(self.basis, choices)
        self.basis.value = basis if basis in dict(choices).values() else self.basis.value
        self._filling = False
        self.details.select(found, self.ranking.rows.value, self.ranking.rows.ticked)
        self._basis_changed()
        self._open_page()

    def _basis_changed(self) -> None:
        if not self._filling:
            found, fit = self.comparison, self.result
            self.headline.show(
                Comparison.of(fit) if fit and self._is_alone else found if found and found.results else None
            )
            self.download.outcome.clear()
            about = f"the {fit.title} family alone" if fit and self._is_alone else "the average over families"
            self.download.about.value = sentences([f"The report will be for {about}, as chosen at the top."], "hint")
            self._show_code()

    def _open_page(self) -> None:
        self.details.open(self.tabs.titles[self.tabs.selected_index or 0])

    def _show_code(self) -> None:
        self.python.value = listing(self.code)


def _opening(found: Comparison | Groups) -> list[str]:
    if isinstance(found, Groups):
        answers = found.answers()
        figures = table(found.brief(answers), found.caption())
        return [sentences(found.verdict(), "finding") + figures + sentences(found.limits({}), "warning")]
    # The table is slow to build the first time, so it is first read here, in the background.
    all_failed = (found.table["status"] == "failed").all()
    return [sentences([" ".join(found.verdict())] if all_failed else [], "error")]
