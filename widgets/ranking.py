"""The families behind an answer, as a table whose rows can be selected."""

from collections.abc import Callable
from contextlib import suppress

import ipywidgets as w

from lbreport.comparison import Comparison
from lbreport.errors import FitError
from lbreport.models import LifetimeResults
from lbreport.typography import capital, decimals

from .choosers import RowChooser
from .controls import on_change, sentences, show

_HEADINGS = ["Family", "Weight", "\u0394AIC", "AIC", "Log-lik.", "Parameters", "KS", "Status"]
_ADVICE = "Select one to see its details or use it alone. Tick others to add them to its plots."


def behind_the_answer(comparison: Comparison) -> dict[str, LifetimeResults]:
    """Empty if there is no answer. The first call fits them."""
    with suppress(FitError):
        return comparison.average.fits
    return {}


class Ranking(w.VBox):
    """`rows.value` is the name of the selected one of `fits`, and `rows.ticked` those to add to the plots.

    With `shows_all` ticked, the table is the ranking of every family fitted. `source` is the Python for `fits`.
    """

    def __init__(self, view_changed: Callable[[], object]) -> None:
        self.rows, self.notes, self.failures = RowChooser(), w.HTML(), w.HTML()
        self.shows_all = w.Checkbox(indent=False).add_class("lb-tick")
        self.fits, self.source = dict[str, LifetimeResults](), ""
        super().__init__([self.notes, self.rows, self.failures, self.shows_all])
        on_change(view_changed, self.shows_all)

    def fill(self, comparison: Comparison | None) -> None:
        """The selection and the ticks stay on the families that remain."""
        self.fits, weights = {}, {}
        if comparison is not None:
            averaged = behind_the_answer(comparison)
            if averaged and not self.shows_all.value:
                self.fits, self.source, weights = averaged, "comparison.average.fits", comparison.weights.to_dict()
                about = ["The families behind the answer, and the weight that each has in it."]
                about += [] if comparison.named else ["The weights follow AIC, but favour the standard families."]
            else:
                self.fits, self.source = comparison.results, "comparison.results"
                weights = comparison.table["weight"].to_dict()
                about = [*comparison.ranking_sentences(), "These weights are Akaike's, and not those of the answer."]
            self.notes.value = sentences([" ".join([*about, _ADVICE])], "hint")
            failures = comparison.failure_notes if comparison.named or self.fits is comparison.results else []
            self.failures.value = sentences(failures, "hint")
            self.shows_all.description = f"Rank all {len(comparison.results)} fitted families by AIC instead"
            show(self.shows_all, self.shows_all.value or (averaged and set(averaged) != set(comparison.results)))
        least = min((fit.aic for fit in self.fits.values()), default=0.0)
        rows = self.rows
        rows.options, rows.ticked = list(self.fits), [name for name in rows.ticked if name in self.fits]
        rows.value = rows.value if rows.value in self.fits else next(iter(self.fits), None)
        rows.cells = [_HEADINGS, *(_cells(fit, weights[name], least) for name, fit in self.fits.items())]


def _cells(fit: LifetimeResults, weight: float, least: float) -> list[str]:
    figures = map(decimals, (fit.aic - least, fit.aic, fit.llf))
    share = f"{weight:.0%}" if weight >= 0.005 else "<1%"
    return [capital(fit.title), share, *figures, f"{fit.df_model:g}", decimals(fit.ks, 3), fit.status]
