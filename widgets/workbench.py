"""From data to report with no code."""

from collections.abc import Iterable
from typing import Any

import ipywidgets as w
import pandas as pd

import lbreport as lb
from lbreport.data import Sample
from lbreport.families import Family, lookup, names
from lbreport.models import Comparison, LifetimeResults, RatioTest
from lbreport.rbridge import Crosscheck
from lbreport.reporting import Report

from .controls import NOTHING, Panel, button, heading, listing, on_change, python_call, row, sentences, show
from .data_picker import DataPicker
from .details import Details
from .download import Download
from .outcome import Outcome
from .ranking import Ranking

_SETS = {"Papers and standards": NOTHING, "All": "all", "Choose\u2026": "chosen"}


class Workbench(Panel):
    """Pick data and families, press Fit, and select a row.

    data: a bundled set's name, or anything that `lb.fit` takes, with its options such as column=,
        event= and bias=. Given data, it fits at once.

    What is on screen is also in `sample`, `comparison`, `result`, `lr_test`, `gof`, `crosscheck`,
    `report` and `code`; each is None until shown. Work runs in the background: `wait()` blocks on it.
    """

    def __init__(self, data: Any = None, families: Iterable[str | Family] | str | None = None, **options: Any) -> None:
        given = [families] if isinstance(families, (str, Family)) else list(families or ())
        self._families = {name: lookup(name) for name in names()}
        chosen = {family.name: family for family in map(lookup, given if families != "all" else ())}
        self._families |= chosen
        self.data = DataPicker(data, self._inputs_changed, **options)
        self.family_set = w.ToggleButtons(options=_SETS, value="chosen" if chosen else "all" if given else NOTHING)
        self.families = w.SelectMultiple(
            options=list(self._families),
            value=list(chosen) or ["gamma", "weibull", "lognormal"],
            rows=8,
            tooltip="Hold Ctrl or Cmd to choose several",
        )
        self.fit_button = button("Fit", self.fit, primary=True)
        self.fitting, self.ranking = Outcome("", self._comparison_changed), Ranking()
        self.details, self.python = Details(self._show_code), w.HTML()
        self.download = Download(lambda title: lb.report(self.comparison, title=title), self._show_code)
        pages = {**self.details.pages, "Report": self.download, "Python": self.python}
        self.tabs = w.Tab(list(pages.values()), titles=list(pages))
        super().__init__(
            heading("1. Data"),
            self.data,
            heading("2. Families"),
            row(self.family_set, self.fit_button),
            self.families,
            self.fitting,
            self.ranking,
            self.tabs,
        )
        on_change(self._inputs_changed, self.family_set, self.families)
        on_change(self._row_changed, self.ranking.rows)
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
    def comparison(self) -> Comparison | None:
        return self.fitting.value

    @property
    def result(self) -> LifetimeResults | None:
        """The fit in the selected row."""
        return self.comparison.results.get(self.ranking.rows.value) if self.comparison else None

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
    def code(self) -> str:
        """Python that repeats what is on screen."""
        compare = python_call("comparison = lb.compare", "sample", families=self._chosen, **self.data.model_options)
        lines = ["import lbreport as lb", "", self.data.code, compare, "print(comparison)"]
        if self.result is not None:
            lines += [f"result = comparison[{self.ranking.rows.value!r}]", *self.details.code]
        if self.report is not None:
            report = python_call("lb.report", "comparison", title=self.download.title.value.strip() or None)
            lines.append(f"{report}.save({self.download.file_name!r})")
        return "\n".join(lines)

    def fit(self) -> None:
        """As the Fit button."""
        sample, chosen, options = self.sample, self._chosen, self.data.model_options
        families = [self._families[name] for name in chosen] if isinstance(chosen, list) else chosen
        if sample is not None:
            self.fitting.run("Fitting", lambda: lb.compare(sample, families, **options), _verdict)

    def wait(self, timeout: float | None = None) -> "Workbench":
        for outcome in (self.fitting, *self.details.outcomes, self.download.outcome):
            outcome.wait(timeout)
        return self

    def _inputs_changed(self) -> None:
        self.fitting.clear()
        self.fit_button.disabled = self.sample is None
        show(self.families, self.family_set.value == "chosen")

    def _comparison_changed(self) -> None:
        self.download.outcome.clear()
        self.ranking.fill(self.comparison)
        show(self.tabs, self.comparison)

    def _row_changed(self) -> None:
        self.details.select(self.comparison, self.ranking.rows.value)
        self._open_page()
        self._show_code()

    def _open_page(self) -> None:
        self.details.open(self.tabs.titles[self.tabs.selected_index or 0])

    def _show_code(self) -> None:
        self.python.value = listing(self.code)


def _verdict(comparison: Comparison) -> list[str]:
    # The table is slow to build the first time, so it is first read here, in the background.
    all_failed = (comparison.table["status"] == "failed").all()
    finding = sentences([" ".join(comparison.verdict())], "error" if all_failed else "finding")
    return [f"<h2>3. Results</h2>{finding}"]
