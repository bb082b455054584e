"""Plain sentences about a fit: why it failed, which edge it is on, what is not identified."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..distributions.core import quiet
from ..estimation import Estimates, Estimator
from ..estimation.moments import moment_orders
from ..families.limits import describe
from ..typography import joined

if TYPE_CHECKING:
    from .model import LifetimeModel


def _movements(model: LifetimeModel, estimates: Estimates) -> str:
    labels = {key: name for name, key in model.keys.items()}
    phrases = []
    for key, sign in estimates.diagnoses[0].directions.items():
        subject = (
            labels.get(key, key) if key in model.family.param_names else f"the coefficient of {labels.get(key, key)}"
        )
        if key in labels:
            phrases.append(f"{subject} {'grows' if sign > 0 else 'falls'}")
    return joined(phrases or ["the distribution degenerates"])


def failure(model: LifetimeModel, estimator: Estimator, estimates: Estimates) -> str:
    name, sample = model.family.name, model.sample
    if estimator.method == "moments":
        cv = np.sqrt(np.cov(sample.values, aweights=sample.weights, ddof=0)) / np.average(
            sample.values, weights=sample.weights
        )
        return (
            f"The moment equations of {name} have no solution in its range ({model.family.ranges}): no "
            f"member matches this sample, whose coefficient of variation is {cv:.4g}. Use method='mle', "
            "or another family."
        )
    what = "likelihood" if estimator.method == "mle" else "product of spacings"
    if 0 not in estimates.diagnoses:
        return (
            f"{name} has no finite maximum: its {what} is zero or undefined at every value tried. Check that the "
            "data lie in its support, that any fixed values suit them, and that E[X^c] is finite under any size bias."
        )
    exact = np.unique(sample.values[sample.event])
    if not len(exact):
        cause = "The censored rows alone do not pin it down. Add exact values or narrower intervals"
    elif len(exact) == 1:
        cause = "There is only one distinct exact value. Add data"
    elif set(estimates.diagnoses[0].directions) & set(model.observations.coefficients):
        cause = "A group may have no events, or the covariates may fit the times exactly. Remove or merge covariates"
    else:
        cause = "The data point to a limit outside this family. Try another family"
    return (
        f"{name} has no finite maximum: the {what} keeps rising as {_movements(model, estimates)}. {cause}, "
        "or hold a parameter with fixed=."
    )


@quiet
def fit_notes(model: LifetimeModel, estimator: Estimator, estimates: Estimates) -> list[str]:
    face, values = estimates.single()
    params, notes = dict(zip(estimates.names, estimates.params[0], strict=True)), []
    edge = [name for name in face.at if name not in estimates.held]
    if edge:
        limit = describe(estimates.law())
        named = face.family.name if face.family.title else None
        limit = (
            f"{named} ({limit})"
            if named and limit and not limit.startswith(named)
            else limit or named or face.family.name
        )
        notes.append(
            f"The maximum is on the edge of the range, at {joined(f'{name} = {params[name]:g}' for name in edge)}, "
            f"where {model.family.name} reduces to {limit}. There is no Wald error for {joined(edge)}, and any other "
            "standard error treats that limit as known. Use profile intervals."
        )
    for parameter in face.family.parameters:
        name = parameter.name
        if parameter.threshold and name in params and name not in estimates.held and estimator.method == "mle":
            extreme = "smallest" if parameter.threshold == "start" else "largest"
            place = (
                f"the {extreme} value"
                if params[name] in (model.sample.values.min(), model.sample.values.max())
                else f"{params[name]:.6g}"
            )
            notes.append(
                f"The maximum is at {name} = {place}, an end of the support, so there is no Wald error for {name}. "
                "Use its profile interval."
            )
        if parameter.logged and name in params and not 1e-307 < params[name] < np.inf:
            notes.append(
                f"{name} = 10^{values[name] / np.log(10):.8g} is beyond the range of floating-point numbers and shows "
                f"as {params[name]:g}. The likelihood and distribution are exact; "
                f"rescale the data to see {name} and its error."
            )
    if estimates.redundancy:
        redundancy = estimates.redundancy
        held = joined(f"{name} = {value:g}" for name, value in redundancy.hold.items())
        notes.append(
            f"The likelihood is flat: {joined(redundancy.tangled)} are not separately identified. "
            f"The data determine only {redundancy.identified(params)}. The values shown are one of many equally "
            f"good sets, chosen by setting {held}; AIC and BIC still count every parameter."
        )
    if 0 in estimates.diagnoses and estimates.diagnoses[0].kind == "ridge":
        notes.append(
            f"The likelihood is flat along a ridge on which {_movements(model, estimates)}, so these data do not "
            "identify those parameters. The values shown are one of many equally good sets. Hold one with fixed=."
        )
    elif 0 in estimates.diagnoses:
        notes.append(
            f"The likelihood rises to a limit as {_movements(model, estimates)}, so there is no Wald error for that. "
            "The limit was found numerically: the log-likelihood and distribution are those of the nearest point that "
            "could be computed."
        )
    return notes + _method_notes(model, estimator)


def _method_notes(model: LifetimeModel, estimator: Estimator) -> list[str]:
    notes = []
    if model.fixed:
        notes.append(f"Held fixed: {joined(f'{name} = {value:g}' for name, value in model.fixed.items())}.")
    if estimator.method == "moments" and moment_orders(model.family, model.df_model)[:1] == (-1.0,):
        notes.append(f"{model.family.name} lacks the positive moments needed, so the moments of 1/X were matched.")
    if estimator.method != "mle":
        notes.append("The log-likelihood and criteria are at these estimates, not at the maximum.")
    if model.observations.prevalent:
        notes.append("Prevalent cohort: a censored row contributes S(t)/mean of the population.")
    elif model.sample.is_censored and model.family.population is not None:
        notes.append(
            f"A censored row contributes the tail probability of {model.family.name} itself. If units were "
            "recruited while their duration was under way, use design='prevalent'."
        )
    if model.sample.exog_names:
        notes.append(
            "Accelerated failure time model: lifetimes are multiplied by exp(coefficient) per unit of a covariate, "
            "and the family's parameters describe covariates of zero."
        )
    return notes
