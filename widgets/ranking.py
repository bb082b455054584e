"""A comparison as a table whose rows can be selected."""

from html import escape

import ipywidgets as w

from lbreport.models import Comparison

from .controls import sentences, set_options, show


class Ranking(w.VBox):
    """`rows.value` is the name of the selected family."""

    def __init__(self) -> None:
        self.header, self.notes = w.HTML(), w.HTML()
        self.rows = w.Select().add_class("lb-rows")
        super().__init__([w.VBox([self.header, self.rows]).add_class("lb-ranking"), self.notes])

    def fill(self, comparison: Comparison | None) -> None:
        show(self, comparison)
        if comparison is None:
            self.rows.options = ()
            return
        shown = comparison.brief.rename(columns={"llf": "log-lik.", "delta_aic": "\u0394AIC"})
        shown = shown.rename(columns={name: name.upper() for name in ("aic", "bic", "ks")})
        header, *lines = shown.to_string(col_space=8).split("\n")
        self.header.value = f"<pre>{escape('family' + header[6:])}</pre>"
        self.rows.rows = max(2, min(len(lines), 9))
        set_options(self.rows, zip(lines, shown.index, strict=True), keep=False)
        self.notes.value = sentences([" ".join(["Select a row for its details.", *comparison.twin_notes])], "hint")
