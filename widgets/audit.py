"""Checking a published table of fits from a form."""

from typing import Any

import ipywidgets as w
import pandas as pd

import lbreport as lb
from lbreport.papers import audit
from lbreport.typography import decimals

from .controls import Panel, button, heading, on_change, row, sentences, show, table
from .data_picker import DataPicker
from .download import Download
from .outcome import Outcome

#: Table 7 of Alidamat and Al-Omari (2021), which belongs to the default data set.
_EXAMPLE = """family,aic,bic
lb_mirra,272.0738,276.9591
mirra,276.7892,281.6745
sujatha2,293.5074,298.3927
janardan,293.5838,298.4691
darna,338.9284,343.8137"""
_HINT = "Paste it as the paper prints it: a column of models, with any estimates, errors, criteria and distances."


class Audit(Panel):
    """`published` is a DataFrame or the text of a table. `audit` is the result on screen, or None.

    Examples
    --------
    >>> from lbreport.widgets import Audit
    >>> panel = Audit()
    >>> panel.run()
    >>> len(panel.wait().audit.table)
    5
    """

    def __init__(self, data: Any = None, published: pd.DataFrame | str | None = None, **options: Any) -> None:
        self.outcome = Outcome("", self._changed)
        self.data = DataPicker(data, self._inputs_changed, "windshield85", **options)
        text = published.to_csv(index=False) if isinstance(published, pd.DataFrame) else published
        self.published = w.Textarea(text or (_EXAMPLE if data is None else ""), rows=7, placeholder=_EXAMPLE)
        self.published.add_class("lb-paste")
        self.run_button = button("Audit the table", self.run, primary=True)
        self.download = Download(lambda title: lb.report(self.audit, title=title))
        form = (heading("The published table"), self.published, w.HTML(sentences([_HINT], "hint")))
        super().__init__(self.data, *form, row(self.run_button), self.outcome, self.download)
        on_change(self._inputs_changed, self.published)
        self._inputs_changed()
        self._changed()

    @property
    def audit(self) -> audit.AuditResult | None:
        return self.outcome.value

    def run(self) -> None:
        """As the button."""
        sample, options = self.data.sample, self.data.model_options
        published = self.published.value + "\n"
        self.outcome.run("Auditing", lambda: audit.audit(sample, published, **options), _show_audit)

    def wait(self, timeout: float | None = None) -> "Audit":
        self.outcome.wait(timeout)
        self.download.outcome.wait(timeout)
        return self

    def _inputs_changed(self) -> None:
        self.outcome.clear()
        self.run_button.disabled = self.data.sample is None or not self.published.value.strip()

    def _changed(self) -> None:
        self.download.outcome.clear()
        show(self.download, self.audit)


def _show_audit(found: audit.AuditResult) -> list[str]:
    rows = found.table
    figures = {"printed AIC": rows["printed_aic"].map(decimals), "best AIC": rows["best_aic"].map(decimals)}
    shown = rows[["family", "verdict"]].assign(**figures, reason=rows["reason"])
    with pd.option_context("display.max_colwidth", None):
        body = table(shown, index=False)
    return [f'{sentences([found.heading, *found.notes], "finding")}<div class="lb-prose">{body}</div>']
