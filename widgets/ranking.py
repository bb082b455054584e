"""A comparison as a table whose rows can be selected."""

import ipywidgets as w

from lbreport.comparison import Comparison
from lbreport.typography import capital

from .choosers import RowChooser
from .controls import sentences, show

_HEADINGS = {
    "delta_aic": "\u0394AIC",
    "weight": "AIC weight",
    "aic": "AIC",
    "llf": "Log-lik.",
    "k": "Parameters",
    "ks": "KS",
    "status": "Status",
}


class Ranking(w.VBox):
    """`rows.value` is the name of the selected family, and `rows.ticked` those to add to the plots."""

    def __init__(self) -> None:
        self.rows, self.notes = RowChooser(), w.HTML()
        super().__init__([self.notes, self.rows])

    def fill(self, comparison: Comparison | None) -> None:
        show(self, comparison)
        shown = None if comparison is None else comparison.brief[list(_HEADINGS)]
        self.rows.value, self.rows.ticked, self.rows.options = None, [], [] if shown is None else list(shown.index)
        if comparison is None or shown is None:
            self.rows.cells = []
            return
        titles = {name: capital(fit.title) for name, fit in comparison.results.items()}
        rows = [[titles.get(name, name), *map(str, cells)] for name, *cells in shown.itertuples()]
        self.rows.cells = [["Family", *_HEADINGS.values()], *rows]
        self.rows.value = self.rows.options[0]
        advice = "Select a family to use it alone and see its details. Tick others to add them to its plots."
        self.notes.value = sentences([" ".join([*comparison.ranking_sentences(), advice])], "hint")
