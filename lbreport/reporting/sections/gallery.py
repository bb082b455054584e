"""A report's figures."""

import numpy as np

from ...inference.studies.study import Study
from ...models import LifetimeResults
from ..document import Blocks, Figure, Gallery, Paragraph
from ..figures import fit_plots
from ..figures.plots import STUDY_FIGURES, free_parameters, single_panel, study_panel
from .analysis import Analysis

_CAPTIONS = {
    "density": "Fitted densities over the data.",
    "cdf": "Fitted and observed distribution functions.",
    "qq": "Q-Q plot. Points on the line mean a good fit; the ends show the tails.",
    "pp": "P-P plot. Points on the line mean a good fit; it is most sensitive in the middle.",
    "survival": "Survival{banded}, beside the data's own curve.",
    "hazard": "The hazard{banded}.",
    "ttt": "Total time on test. A curve above the diagonal means a rising hazard.",
    "population": "The population behind the sample, and the sample as drawn.{unseen}",
}


def figures(analysis: Analysis) -> Blocks:
    view = analysis.view
    if isinstance(view, str):
        yield Paragraph(view)
        return
    best, is_biased, is_open = view.best, analysis.is_biased, view.curve.end == np.inf
    # A part that was asked for may hold no data.
    is_drawn = not analysis.is_of_sizes and len(view.observed(False).times) > 0
    suits = {
        "survival": is_drawn,
        # The hazard depends on how many last longer, which right truncation hides.
        "hazard": is_drawn and analysis.is_modelled and is_open,
        "ttt": not (analysis.is_of_sizes or is_biased) and is_open,
        "population": is_biased and analysis.is_modelled and view.unit.has_population,
    }
    banded = ", with a pointwise band" if view.has_bands else ""
    unseen = " Outside the range that could be seen, both are extrapolations." if view.curve.condition else ""
    drawn = [
        Figure(caption.format(banded=banded, unseen=unseen), single_panel(fit_plots.PANELS[kind], view))
        for kind, caption in _CAPTIONS.items()
        if suits.get(kind, True)
    ]
    if analysis.is_thorough and analysis.deserves_profiles(best) and best.status != "unidentified":
        names = [name for name in free_parameters(best) if not best.uncertainty.region.is_far(best.model.keys[name])]
        for name in names:
            profile = single_panel(fit_plots.profile, best, name, alpha=analysis.alpha)
            drawn.append(Figure(f"Profile likelihood of {name}, under {best.title}.", profile))
        # Figures stand in pairs, and the contour fills a gap in the last.
        if len(drawn) % 2 and _has_contour(best):
            contour = single_panel(fit_plots.contour, best, tuple(names))
            drawn.append(Figure(f"Joint likelihood regions under {best.title}.", contour))
    remarks = (
        ["Unless marked as the population's, the curves are those of the size-biased sample."] if is_biased else []
    )
    if view.is_weighted:
        remarks.append("The data carry their sampling weights.")
    if view.curve.condition:
        remarks.append(f"The data and the fits are compared among values {view.curve.condition}, which could be seen.")
    if remarks:
        yield Paragraph(" ".join(remarks), small=True)
    yield Gallery(tuple(drawn))


def study_figure(study: Study, kind: str, parameter: str) -> Figure:
    caption = f"{STUDY_FIGURES[kind]} for {parameter}, with bars of two Monte Carlo errors."
    return Figure(caption, single_panel(study_panel, study, kind, parameter))


def _has_contour(fit: LifetimeResults) -> bool:
    regular = fit.status == "ok" and bool(np.isfinite(fit.bse.drop(list(fit.model.fixed))).all())
    # Its levels are those of independent rows.
    return regular and len(free_parameters(fit)) == 2 and not fit.sample.exog_names and fit.sample.plan is None
