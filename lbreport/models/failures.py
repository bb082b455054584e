"""Why a fit has no maximum, in words."""

import numpy as np
from scipy import optimize

from ..distributions.core import quiet
from ..distributions.jets import value_of
from ..errors import DataError, FitError
from ..estimation import Estimates, Estimator
from ..estimation.estimator import METHODS
from ..estimation.search.newton import heights_at
from ..estimation.surface import Surface
from .base import BaseModel
from .fit_notes import movements


def failure(model: BaseModel, estimator: Estimator, estimates: Estimates) -> Exception:
    name, sample, is_mle = model.name, model.sample, estimator.method == "mle"
    if estimator.method == "moments":
        cv = np.sqrt(np.cov(sample.values, aweights=sample.weights, ddof=0)) / np.average(
            sample.values, weights=sample.weights
        )
        return FitError(
            f"The moment equations of {name} have no solution in its range ({model.family.ranges}): no "
            f"member matches this sample, whose coefficient of variation is {cv:.4g}.",
            remedy="Use {method:mle}, or another family.",
            code="no-solution",
        )
    if estimator.method == "cox-snell":
        return FitError(
            f"There is no Cox-Snell estimate for {name}: it needs an ordinary maximum inside the range, and a "
            "correction that stays there.",
            remedy="Use {method:mle}.",
            code="no-solution",
        )
    opening, what = f"{name} has no finite maximum:", METHODS[estimator.method].criterion
    if not sample.n_ended:
        reason, bound = f"{opening} no unit failed, so ever longer lives fit ever better.", _bound(model, estimates)
        remedy = "" if bound else "With the shape held by {fixed}, the data still bound the scale."
        return FitError(f"{reason} {bound}".rstrip(), code="no-failures", remedy=remedy)
    if sample.upper is not None and sample.exog is None and (low := sample.lower.max()) < (high := sample.upper.min()):
        return FitError(
            f"{opening} every interval holds ({low:g}, {high:g}), so all the mass can sit there and the data say "
            "nothing of the spread. Add exact values or narrower intervals.",
            remedy="Or hold the shape with {fixed}.",
            code="common-interval",
        )
    if 0 not in estimates.diagnoses and any(p.is_shift and p.name not in model.fixed for p in model.family.parameters):
        return FitError(
            f"{opening} the {what} rises all the way as the threshold nears the smallest value, with no interior "
            "maximum. Ties there can cause that.",
            code="no-maximum",
            remedy="Hold location with {fixed}, or use {method:mps}." if is_mle else "Hold location with {fixed}.",
        )
    if 0 in estimates.diagnoses:
        rising = f"the {what} keeps rising as {movements(model, estimates)}"
        remedy = "Or hold a parameter with {fixed}."
        return FitError(f"{opening} {rising}. {_cause(model, estimates)}.", code="no-maximum", remedy=remedy)
    if not model.sampling.selection.is_closed:
        return DataError(
            f"The weight's mean, E[w(X)], is infinite under every {name} distribution tried, so the weighted density "
            "does not exist. Use a family with a lighter tail, or a weight that grows more slowly.",
            code="infinite-weight",
        )
    return FitError(
        f"{opening} its {what} is zero or undefined at every value tried. Check that the "
        "data lie in its support, that any fixed values suit them, and that E[X^c] is finite under any size bias.",
        code="no-maximum",
    )


def _cause(model: BaseModel, estimates: Estimates) -> str:
    sample, moving = model.sample, estimates.diagnoses[0].directions
    exact = np.unique(sample.values[sample.event])
    closed = [submodel for submodel in estimates.unfitted_limits if submodel.at.keys() & moving.keys()]
    if model.observations.has_zeros:
        return "Zeros allow that. Give each as an interval from 0 to the resolution, or try another family"
    if not len(exact):
        return "The censored rows alone do not pin it down. Add exact values or narrower intervals"
    if len(exact) == 1:
        return "There is only one distinct exact value. Add data"
    if closed and len(exact) > model.nparams:
        limit = closed[0].family.root.name.replace("_", " ")
        return f"That leads to its {limit} limit, which takes no covariates. Try another family"
    if set(moving) & set(model.observations.coefficients) or len(exact) <= model.nparams:
        return "There are too few exact values for the parameters, or the covariates fit them. Simplify the model"
    return "The data point to a limit outside this family. Try another family"


@quiet
def _bound(model: BaseModel, estimates: Estimates) -> str:
    """The scale at which no failures would have had a chance of 5%, if that is the only unknown."""
    surface, sample_ids = Surface(model.family, model.observations, estimates.held), np.zeros(1, int)
    if surface.scale is None or surface.free != (surface.scale,):
        return ""

    def excess(offset: float) -> float:
        return float(max(heights_at(surface.height, np.array([[offset]]), sample_ids)[0], -1e6) - np.log(0.05))

    if not excess(-40) < 0 < excess(200):
        return "Add data."
    parameter = model.family.parameter(surface.scale)
    values = [surface.at(np.array([[optimize.brentq(excess, -40, 200) + step]]), sample_ids) for step in (0, 1)]
    bound, beyond = (float(np.ravel(value_of(parameter.natural(value[surface.scale])))[0]) for value in values)
    return f"The 95% {'lower' if beyond > bound else 'upper'} bound on {surface.scale} is {bound:.4g}."
