"""The rest of a published row: which parameter each estimate is, its standard error, and the distances."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..data.columns import name_key
from ..errors import DataError
from ..inference import goodness
from ..models.results import LifetimeResults
from ..typography import significant
from .published import Claim, Printed

DISTANCES = {"ks": "KS", "w_star": "W*", "a_star": "A*"}
_SYMBOLS = {
    "alpha",
    "beta",
    "gamma",
    "delta",
    "eta",
    "theta",
    "kappa",
    "lam",
    "mu",
    "nu",
    "rho",
    "sigma",
    "tau",
    "phi",
    *"abc",
}
#: Papers take errors from a numerical Hessian, and distances from rounded estimates.
_ERROR_SLACK, _DISTANCE_SLACK = 0.03, 0.01
Estimate = tuple[Printed, Printed | None]


def matched_estimates(fit: LifetimeResults, claim: Claim, decimal: str) -> tuple[dict[str, Estimate], list[str]]:
    """Each printed estimate and error under our name for it, with remarks.

    Where the paper has its own symbols, they are matched by value, a rate standing for a scale if need be.
    """
    ours = {name_key(name): name for name in fit.model.names}
    printed = [
        (key, (found, Printed.read(error, decimal)))
        for key, value, error in claim.estimates
        if (key in ours or key is None or key in _SYMBOLS) and (found := Printed.read(value, decimal))
    ]
    named = {ours[key]: pair for key, pair in printed if key in ours}
    if len(named) in (len(printed), len(ours)):
        return named, []
    for names in itertools.permutations(fit.model.names, len(printed)) if len(ours) < 7 else ():
        pairs = {name: _as_ours(pair, fit.params[name]) for name, (_, pair) in zip(names, printed, strict=True)}
        if all(pairs.values()):
            return {name: pair for name, pair in pairs.items() if pair}, []
    known = ", ".join(fit.model.names)
    return {}, [f"The estimates were not checked: they match none of {known}, and may be in other coordinates."]


def _as_ours(pair: Estimate, estimate: float) -> Estimate | None:
    value, error = pair
    forms = [pair]
    if value.value:
        slope = value.value**-2
        forms.append(
            (Printed(1 / value.value, value.unit * slope), error and Printed(error.value * slope, error.unit * slope))
        )
    return next(
        (form for form in forms if abs(form[0].value - estimate) <= form[0].unit + 2e-3 * abs(estimate) < np.inf), None
    )


def error_faults(fit: LifetimeResults, estimates: dict[str, Estimate]) -> Iterator[str]:
    """Either the observed or the expected information will do."""
    given = {name: error for name, (_, error) in estimates.items() if error is not None}
    options = [fit.bse]
    if given and fit.status == "ok" and fit.model.observations.is_plain:
        options.append(fit.model.fit(information="expected").bse)
    for name, error in given.items():
        if not np.isfinite(fit.bse[name]):
            yield f"A standard error is printed for {name}, but none exists: the fit is {fit.status}."
        elif all(abs(error.value - bse[name]) > error.unit + _ERROR_SLACK * bse[name] for bse in options):
            is_variance = abs(error.value - fit.bse[name] ** 2) <= error.unit + 0.03 * error.value
            squared = ", whose square that is" if is_variance else ""
            true = significant(fit.bse[name])
            yield f"The standard error of {name} is printed as {error.value:.4g}, but is {true}{squared}."


def distances(fit: LifetimeResults) -> dict[str, list[float]]:
    """Each distance, then any other statistic that papers print under its name."""
    if not fit.model.observations.is_plain:
        return {"ks": [fit.ks]}
    _, w_star, a_star = goodness.literature_statistics(fit.estimates, fit.ks)
    _, cvm, ad = goodness.distances(fit.estimates)[0]
    return {"ks": [fit.ks], "w_star": [w_star, cvm], "a_star": [a_star, ad]}


def distance_findings(fit: LifetimeResults, claim: Claim, decimal: str) -> tuple[list[str], list[str]]:
    """Faults, and remarks."""
    printed = {key: found for key in DISTANCES if (found := Printed.read(claim.figures.get(key), decimal))}
    faults, remarks = [], []
    try:
        true = distances(fit) if printed else {}
    except DataError:
        true = {}
    for key, figure in printed.items():
        close = [abs(figure.value - value) <= figure.unit + _DISTANCE_SLACK * value for value in true.get(key, ())]
        if not close:
            remarks.append(f"{DISTANCES[key]} was not checked, as it needs a complete sample.")
        elif not any(close):
            faults.append(
                f"{DISTANCES[key]} is printed as {figure}, but is {significant(true[key][0])} at the maximum."
            )
        elif not close[0]:
            remarks.append(
                f"The figure printed as {DISTANCES[key]} is the classical statistic, not Chen and Balakrishnan's."
            )
    return faults, remarks
