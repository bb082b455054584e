"""Plain sentences about a fit: which edge it is on, what is not identified."""

from collections.abc import Iterator

import numpy as np

from ..distributions.core import quiet
from ..estimation import Estimates
from ..estimation.alternatives.moments import moment_orders
from ..estimation.kinks import among_kinks
from ..families.components import SPREAD_RATIO
from ..families.limits import describe
from ..notes import Note, warning
from ..typography import joined
from .base import BaseModel
from .post_estimation.caveats import cure_notes
from .post_estimation.uncertainty import Uncertainty


def movements(model: BaseModel, estimates: Estimates) -> str:
    labels = {key: name for name, key in model.keys.items()}
    phrases = []
    for key, sign in estimates.diagnoses[0].directions.items():
        subject = (
            labels.get(key, key) if key in model.family.param_names else f"the coefficient of {labels.get(key, key)}"
        )
        if key in labels:
            phrases.append(f"{subject} {'grows' if sign > 0 else 'falls'}")
    return joined(phrases or ["the distribution degenerates"])


@quiet
def fit_notes(model: BaseModel, fit: Uncertainty) -> Iterator[str]:
    estimator, estimates = fit.estimator, fit.estimates
    submodel, values = estimates.single()
    params = dict(zip(estimates.names, estimates.params[0], strict=True))
    far, running = model.origin.any(), estimates.diagnoses[0].directions if estimates.diagnoses else {}
    edge = [name for name in submodel.at if name not in estimates.held]
    if edge and model.family.components and not submodel.family.components:
        yield Note(
            "boundary",
            f"One component vanishes, or both coincide: the maximum is where {model.family.name} reduces to "
            f"{submodel.family.name}, shown with share = 1. Fit that family for standard errors.",
        )
    elif edge:
        limit = describe(estimates.law())
        named = submodel.family.name if submodel.family.title else None
        limit = (
            f"{named} ({limit})"
            if named and limit and not limit.startswith(named)
            else limit or named or submodel.family.name
        )
        yield (
            Note(
                "boundary",
                f"The maximum is on the edge of the range, at {joined(f'{name} = {params[name]:g}' for name in edge)}, "
                f"where {model.family.name} reduces to {limit}. There is no Wald error for {joined(edge)}, "
                "and any other standard error treats that limit as known. Use profile intervals."
                + f" {submodel.caveat}".rstrip(),
            )
        )
    for parameter in submodel.family.parameters:
        name = parameter.name
        if parameter.threshold and name in params and name not in estimates.held and estimator.method == "mle":
            extreme = "smallest" if parameter.threshold == "start" else "largest"
            place = (
                f"the {extreme} value"
                if params[name] == (np.min if extreme == "smallest" else np.max)(model.sample.values)
                else f"{params[name]:.6g}"
            )
            yield (
                Note(
                    "threshold",
                    f"The maximum is at {name} = {place}, an end of the support, so there is no Wald error for {name}. "
                    "Use its profile interval.",
                )
            )
        if (
            parameter.logged
            and name in params
            and not far
            and name not in running
            and not 1e-307 < params[name] < np.inf
        ):
            yield (
                Note(
                    "overflow",
                    f"{name} = 10^{values[name] / np.log(10):.8g} is beyond the range of floating-point numbers "
                    f"and shows as {params[name]:g}. The likelihood and distribution are exact; "
                    f"rescale the data to see {name} and its error.",
                )
            )
    if estimator.method == "mle" and any(p.is_shift and p.name not in model.fixed for p in model.family.parameters):
        yield (
            Note(
                "local-maximum",
                "The likelihood can be unbounded as location nears the smallest value, so this is its highest "
                "maximum short of that. Wald errors are unreliable if the density rises steeply there.",
                remedy="{method:mps} has no such trouble.",
            )
        )
    if estimates.redundancy:
        redundancy = estimates.redundancy
        held = joined(f"{name} = {value:g}" for name, value in redundancy.hold.items())
        yield (
            Note(
                "unidentified",
                f"The likelihood is flat: {joined(redundancy.confounded)} are not separately identified. "
                f"The data determine only {redundancy.identified(params)}. The values shown are "
                f"one of many equally good sets, chosen by setting {held}; AIC and BIC still count every parameter.",
            )
        )
    if 0 in estimates.diagnoses and estimates.diagnoses[0].kind == "ridge":
        yield (
            Note(
                "unidentified",
                f"The likelihood is flat along a ridge on which {movements(model, estimates)}, so these data do not "
                "identify those parameters. The values shown are one of many equally good sets.",
                remedy="Hold one with {fixed}.",
            )
        )
    elif 0 in estimates.diagnoses:
        yield (Note("boundary", _plateau(model, fit.estimates)))
    yield from _group_notes(model, estimates)
    yield from _method_notes(model, fit)


def _group_notes(model: BaseModel, estimates: Estimates) -> Iterator[str]:
    """What a reader must know of a mixture, or of a cured share."""
    components = model.family.components
    yield from cure_notes(estimates)
    if estimates.on_order_bound[0]:
        yield Note(
            "boundary",
            "The maximum is where both components are of one size, since the first may not be the larger. Standard "
            "errors treat that as known.",
            remedy="What {fixed} holds may belong to the other component.",
        )
    if estimates.passes_over_ties:
        yield Note(
            "tied-values",
            "Some values are tied. Any maximum with a component narrower than half the way from a tied value to the "
            "next was passed over, since it would only fit the rounding.",
            remedy="{rounding:nearest} uses the exact likelihood of rounded values.",
        )
    if components is None or components.spread is None or set(components.shapes) <= set(estimates.held):
        return
    bound = f"the ratio of {joined(components.shapes)} is at most {components.spread.shape_ratio:g} either way"
    if estimates.on_spread_bound[0]:
        yield Note(
            "boundary",
            f"The maximum is on the constraint that keeps a mixture's likelihood bounded: one component is "
            f"{SPREAD_RATIO:g} times as spread out as the other ({bound}). The narrow one may be no more than a "
            "chance cluster of values. Standard errors treat that ratio as known, so use profile intervals.",
            remedy=f"Holding both {joined(components.shapes)} with {{fixed}} lifts the constraint.",
        )
    else:
        yield Note(
            "constraint",
            "The first component is the smaller. A mixture's likelihood is unbounded, so this is its maximum "
            f"where neither component is over {SPREAD_RATIO:g} times as spread out as the other ({bound}).",
        )


def _plateau(model: BaseModel, fit: Estimates) -> str:
    directions = fit.diagnoses[0].directions
    effects = [name for name, key in model.keys.items() if key in directions and key != name]
    if effects:
        return (
            f"The coefficient of {joined(effects)} runs to infinity, as it does when no unit of a group has ended. "
            "It has no standard error, so use its profile interval. The rest is estimated from the other rows."
        )
    unseen = " The part of the population that could be seen does not fix the rest." if fit.data.is_truncated else ""
    what = "any parameter, as that limit has a threshold" if among_kinks(fit) else "that"
    return (
        f"The likelihood rises to a limit as {movements(model, fit)}, so there is no Wald error for {what}. "
        "The limit was found numerically: the log-likelihood and distribution are those of the nearest point that "
        f"could be computed.{unseen}"
    )


def _method_notes(model: BaseModel, fit: Uncertainty) -> Iterator[str]:
    if model.fixed:
        yield (f"Held fixed: {joined(f'{name} = {value:g}' for name, value in model.fixed.items())}.")
    if fit.estimator.method == "moments" and moment_orders(model.family, model.df_model)[:1] == (-1.0,):
        yield (f"{model.family.name} lacks the positive moments needed, so the moments of 1/X were matched.")
    if not fit.is_mle:
        yield ("The log-likelihood and criteria are at these estimates, not at the maximum.")
        yield (f"Standard errors come from a {fit.replicates}.")
        if np.isinf(fit.replicates.values).any():
            yield ("Some replicates are infinite, so those parameters have no standard error. Use bootstrap intervals.")
    yield from model.sampling.method_notes(model.observations, model.family)
    if model.sample.exog_names:
        yield from _covariate_notes(model, fit)


def _covariate_notes(model: BaseModel, fit: Uncertainty) -> Iterator[str]:
    far = {name: place for name, place in zip(model.sample.exog_names, model.origin, strict=True) if place}
    places = joined(f"{name} = {place:.10g}" for name, place in far.items())
    described = f"{places}, and any other covariates at zero" if model.baseline.any() else "covariates of zero"
    yield (
        "Accelerated failure time model: lifetimes are multiplied by exp(coefficient) per unit of a covariate, and the "
        f"family's parameters describe {described}."
    )
    if model.family.depends_on_unit and not model.family.custom:
        text = f"{model.name} has no free scale, so its fit changes with where the covariates are measured from."
        yield (warning("origin-matters", text))
    if far and not model.baseline.any():
        found = zip(model.family.parameters, fit.estimates.params[0], fit.covariance().errors[0], strict=False)
        lost = [
            p.name for p, value, se in found if p.unit and p.lower >= 0 and (not 1e-300 < value < 1e300 or se == np.inf)
        ]
        effect = (
            f"{joined(lost)} {'overflows' if len(lost) == 1 else 'overflow'} there"
            if lost and fit.estimates.status[0] == "ok"
            else "they are extrapolations"
        )
        yield (
            Note(
                "far-origin",
                f"Zero lies far from the values of {joined(far)}, so {effect}. The fit was made at {places}: the "
                "coefficients, their errors and tests, and all predictions are unaffected.",
            )
        )
