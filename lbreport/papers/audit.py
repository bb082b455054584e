"""Checking a published table of fits against the data."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, Unpack

import numpy as np
import pandas as pd
from scipy import optimize

from ..api.fitting import fit
from ..data import Sample
from ..data.numbers import decimal_evidence, parse
from ..distributions.core import quiet
from ..errors import DataError, FitError
from ..families import Family
from ..inference.replication import notify
from ..models.criteria import criteria
from ..models.inputs import sample_and_design
from ..models.results import LifetimeResults
from ..notes import coded
from ..roles import DataOptions, given, known_keywords
from ..typography import decimals, joined
from .claimed_details import DISTANCES, distance_findings, error_faults, matched_estimates
from .published import Claim, Printed, family_named, read_claims

LABELS = {
    "llf": "log-likelihood",
    "nll": "negative log-likelihood",
    "neg2ll": "-2 log-likelihood",
    "aic": "AIC",
    "aicc": "AICc",
    "caic": "CAIC",
    "bic": "BIC",
    "hqic": "HQIC",
}
#: What turns each kind of log-likelihood into -2 log L.
_FACTORS = {"llf": -2.0, "nll": 2.0, "neg2ll": 1.0}
#: Allowed on -2 log L beyond the printed digits, for the tolerance of the authors' optimiser.
_OPTIMISER_SLACK = 2e-4


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult:
    """`table` has a row per claim, in the order given. `notes` say whether the claimed winner still wins.

    Examples
    --------
    >>> lb.audit("windshield", [{"family": "weibull", "aic": "264.11"}]).table["verdict"].tolist()
    ['confirmed']
    """

    table: pd.DataFrame
    notes: list[str]
    sample: Sample
    claimed_winner: str | None = None
    winner: str | None = None
    winner_holds: bool | None = None

    def __post_init__(self) -> None:
        self.notes[:] = coded(self.notes)

    @property
    def heading(self) -> str:
        counts = self.table["verdict"].value_counts()
        return (
            f"Of {len(self.table)} published fits: {joined(f'{count} {verdict}' for verdict, count in counts.items())}."
        )

    def __repr__(self) -> str:
        rows = [f"{row['family']}: {row['verdict']}. {row['reason']}" for _, row in self.table.iterrows()]
        return "\n".join([*self.sample.describe(), self.heading, "", *rows, "", *self.notes]).rstrip()

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            table = self.table[["family", "verdict", "printed_aic", "best_aic", "reason"]].to_html(
                index=False, float_format=decimals, na_rep="-"
            )
        return "".join(f"<p>{escape(line)}</p>" for line in (self.heading, *self.notes)) + table


@known_keywords
def audit(
    data: Any,
    published: Any,
    *,
    bias: Any = None,
    design: str | None = None,
    column: str | int | None = None,
    **options: Unpack[DataOptions],
) -> AuditResult:
    """Confirm or refute each row of a published table, allowing for its rounding.

    Parameters
    ----------
    data
        The paper's data, as for `fit`.
    published
        A DataFrame, records, a file or pasted text, as a paper prints it: a column of families, any estimates
        and their errors, and any likelihoods, criteria and distances. Others are ignored. Give numbers as text
        to keep their trailing zeros. The other options describe the data, as for `fit`.

    Returns
    -------
    AuditResult

    Examples
    --------
    >>> lb.audit("windshield", [{"Model": "Weibull", "AIC": "250.1"}]).heading
    'Of 1 published fits: 1 refuted.'
    """
    sample = sample_and_design(data, given(options, column=column), bias, design)[0]
    claims, labels = read_claims(published, {*LABELS, *DISTANCES})
    decimal = decimal_evidence([cell for claim in claims for cell in claim.figures.values()]) or "."
    rows, fits = [], {}
    for done, claim in enumerate(claims):
        notify("Auditing", done, len(claims))
        row: dict[str, Any] = {"family": claim.family}
        try:
            family = family_named(claim.family)
            if family.name not in fits:
                fits[family.name] = fit(sample, family, bias=bias, design=design)
            row |= _judge(fits[family.name], claim, decimal)
        except FitError as error:
            row |= {"verdict": "refuted", "reason": str(error)}
        except DataError as error:
            row |= {"verdict": "not checked", "reason": str(error).rstrip(".") + "."}
        rows.append(row)
    columns = ["family", "verdict", "reason", "printed_aic", "best_aic", "best_llf", "status", "estimates", "implied_n"]
    table = pd.DataFrame(rows, labels, columns)
    implied = joined(f"{n:.0f}" for n in table["implied_n"].dropna().unique())
    mismatch = f"The printed BIC and AIC imply a sample of {implied}, but these data have {sample.nobs:g} values."
    notes = [mismatch] if implied else []
    return AuditResult(table, notes, sample) if len(table) < 2 else _with_winner(table, claims, decimal, notes, sample)


def _printed(claim: Claim, key: str, decimal: str) -> float:
    """A figure with the sign that makes less better; NaN if it is missing or unreadable."""
    value = parse(claim.figures.get(key), decimal)
    return np.nan if value is None else value * _FACTORS.get(key, 1)


def _claimed_place(table: pd.DataFrame, claims: list[Claim], decimal: str) -> int | None:
    """The row that the table itself puts first, whether or not it could be fitted."""
    aics = table["printed_aic"].to_numpy(float)
    place = None if np.isnan(aics).all() else int(np.nanargmin(aics))
    # A family that we lack has an unknown number of parameters, so only like figures can be compared.
    for other in np.flatnonzero(np.isnan(aics)).tolist():
        for key in sorted(LABELS, key=lambda key: key in _FACTORS):
            theirs = _printed(claims[other], key, decimal)
            best = np.inf if place is None else _printed(claims[place], key, decimal)
            if not np.isnan(theirs - best):
                place = other if theirs < best else place
                break
    return place


def _with_winner(
    table: pd.DataFrame, claims: list[Claim], decimal: str, notes: list[str], sample: Sample
) -> AuditResult:
    ranked, place = table.dropna(subset=["best_aic"]), _claimed_place(table, claims, decimal)
    if place is None:
        return AuditResult(table, notes, sample)
    claimed, least = table.iloc[place], ranked["best_aic"].min()
    name, gap = claimed["family"], claimed["best_aic"] - least
    leader = ranked["family"].iloc[int(ranked["best_aic"].to_numpy().argmin())] if len(ranked) else None
    opening, unchecked = f"The claimed winner, {name},", table["family"][table["verdict"] == "not checked"]
    holds: bool | None = bool(gap < 1e-6)
    if claimed["verdict"] == "not checked":
        holds, finding = None, f"{opening} could not be checked. If its family is unknown here, define it with "
        finding += "lbreport.define_family and audit again."
        if leader:
            finding += f" To win, it has to beat the AIC of {leader}, {decimals(least, 2)}."
    elif np.isnan(gap):
        finding = f"{opening} has no maximum-likelihood fit to these data, so it cannot win."
    elif not holds:
        finding = f"{opening} no longer wins: fitted properly, {leader} has an AIC lower by {gap:.3g}."
    elif len(ranked) < 2:
        holds, finding = None, f"{opening} has no rival here that could be fitted."
    else:
        tied = [other for other in ranked["family"][ranked["best_aic"] < least + 1e-6] if other != name]
        close = int((ranked["best_aic"] < least + 2).sum()) - 1 - len(tied)
        finding = f"{opening} still wins"
        if len(unchecked):
            finding += f" among the rows that could be checked, which leaves out {joined(unchecked)}"
        if tied:
            finding += f", tied with {joined(tied)}"
        finding += f"; {close} more of the table's families are within 2 of its AIC." if close else "."
    winner = None if holds is None else name if holds else leader
    return AuditResult(table, [finding, *notes], sample, name, winner, holds)


@quiet
def _judge(result: LifetimeResults, claim: Claim, decimal: str) -> dict[str, Any]:
    family, k, best = result.family, result.df_model, -2 * result.llf
    estimates, remarks = matched_estimates(result, claim, decimal)
    params = {name: value for name, (value, _) in estimates.items()}
    figures = {key: found for key in LABELS if (found := Printed.read(claim.figures.get(key), decimal))}
    if not params and not figures:
        raise DataError(
            " ".join(remarks) or f"The row gives no parameter of {family.name} and none of {', '.join(LABELS)}"
        )
    if figures and result.sample.plan is not None:
        raise DataError(
            "Under a sampling plan a likelihood depends on how the weights were scaled, so a printed one cannot be "
            "judged. Give the estimates alone, or leave out the plan"
        )
    # Every figure is put on the scale of -2 log L.
    penalties = criteria(0.0, k, result.nobs) | dict.fromkeys(_FACTORS, 0.0)
    # CAIC is mostly the corrected AIC, and sometimes Bozdogan's consistent one.
    meanings, aic = (penalties["aicc"], penalties["bic"] + k), figures.get("aic")
    gap = figures["caic"].value - (aic.value - 2 * k if aic else best) if "caic" in figures else 0.0
    penalties["caic"] = min(meanings, key=lambda penalty: abs(penalty - gap))
    for key in figures.keys() & _FACTORS:
        figure = figures[key]
        if abs(_FACTORS[key] * figure.value + best) <= 2 * figure.unit + _OPTIMISER_SLACK < abs(best):
            figures[key] = Printed(-figure.value, figure.unit)
            remarks.append(f"The {LABELS[key]} is printed with the opposite sign.")
    claimed = {
        key: Printed(_FACTORS.get(key, 1) * p.value - penalties[key], abs(_FACTORS.get(key, 1)) * p.unit)
        for key, p in figures.items()
    }
    reasons = _range_faults(family, params)
    attainable = None if reasons or not params else _attainable(result, params)
    lead = next(iter(claimed), None)
    if lead is not None:
        stated, label, scale = claimed[lead], LABELS[lead], 1 / _FACTORS.get(lead, 1)
        margin = stated.unit + _OPTIMISER_SLACK

        def shown(neg2ll: float) -> str:
            return decimals(scale * neg2ll + penalties.get(lead, 0.0), 4)

        if stated.value < best - margin:
            reasons.append(
                f"Better than is possible: the {label} is printed as {figures[lead]}, "
                f"but the best attainable is {shown(best)}."
            )
        elif stated.value > best + margin:
            reasons.append(
                f"Not the maximum: the {label} is printed as {figures[lead]}, but {shown(best)} is attainable."
            )
        if attainable and not attainable[0] - margin <= stated.value <= attainable[1] + margin:
            reasons.append(
                f"The likelihood does not match the printed estimates, whose {label} is {shown(attainable[0])} at best."
            )
        for key, other in claimed.items():
            if abs(other.value - stated.value) > other.unit + stated.unit + 1e-9:
                expected = stated.value / _FACTORS.get(key, 1) + penalties[key]
                reasons.append(
                    f"The printed {LABELS[key]}, {figures[key]}, does not follow from the {label}, "
                    f"which implies {decimals(expected, 4)}."
                )
    elif attainable and attainable[0] > best + 0.01:
        reasons.append(
            f"Not the maximum: the printed estimates fall short of it by {(attainable[0] - best) / 2:.4g} in "
            "log-likelihood."
        )
    if not reasons:
        # These are judged at the maximum, so they mean nothing for a row that is not there.
        faults, more = distance_findings(result, claim, decimal)
        reasons, remarks = [*error_faults(result, estimates), *faults], remarks + more
    return {
        "verdict": "refuted" if reasons else "confirmed",
        "reason": " ".join([*(reasons or ["Agrees with the maximum, within the printed rounding."]), *remarks]),
        "printed_aic": np.nan if lead is None else claimed.get("aic", claimed[lead]).value + 2 * k,
        "best_aic": result.aic,
        "best_llf": result.llf,
        "status": result.status,
        "estimates": ", ".join(f"{name} = {value:.6g}" for name, value in result.params.items()),
        "implied_n": _other_sample_size(figures, k, result.nobs),
    }


def _range_faults(family: Family, params: Mapping[str, Printed]) -> list[str]:
    faults = []
    for p in (p for p in family.parameters if p.name in params):
        printed = params[p.name]
        at_limit = any(edge.at.get(p.name) == printed.value for edge in family.edges())
        if not at_limit and not (
            printed.value + printed.unit / 2 > p.lower and printed.value - printed.unit / 2 < p.upper
        ):
            faults.append(
                f"Parameters out of range: {p.name} = {printed}, but {family.name} is a density only for "
                f"{p.range_text}."
            )
    return faults


def _attainable(result: LifetimeResults, params: Mapping[str, Printed]) -> tuple[float, float]:
    """The least and greatest -2 log L over all the values that the printed estimates could stand for."""
    model, box = result.model, {}
    for name, printed in params.items():
        p = result.family.parameter(name) if name in result.family.param_names else None
        low, high = printed.value - printed.unit, printed.value + printed.unit
        inset = 1e-9 * printed.unit
        box[name] = (max(low, p.lower + inset), min(high, p.upper - inset)) if p and printed.unit else (low, high)
    lows, highs = np.array(list(box.values())).T
    complete = len(box) == len(model.names)
    inside = all(
        result.params[name] == p.value or abs(result.params[name] - p.value) <= p.unit for name, p in params.items()
    )

    def deviance(share: Any) -> float:
        values = np.where(np.isinf(lows), lows, lows + np.clip(share, 0, 1) * (highs - lows))
        try:
            if complete:
                return -2 * model.loglike(values)
            held = dict(zip(box, values, strict=True))
            return -2 * fit(model.sample, model.declared_family, bias=model.bias, design=model.design, fixed=held).llf
        except (DataError, FitError):
            return np.inf

    grid = (
        np.array(list(itertools.product((0.0, 0.5, 1.0), repeat=len(box))))
        if len(box) < 5
        else np.full((1, len(box)), 0.5)
    )
    found = np.array([deviance(share) for share in grid])
    lowest = -2 * result.llf if inside else found.min()
    if not inside and np.isfinite(lowest):
        start = grid[found.argmin()]
        simplex = np.vstack([start, start + np.diag(np.where(start < 1, 0.3, -0.3))])
        options = {"initial_simplex": simplex, "fatol": 1e-6, "xatol": 1e-3, "maxfev": 150 if complete else 25}
        lowest = optimize.minimize(deviance, start, method="Nelder-Mead", options=options).fun
    return float(lowest), float(found.max()) if complete and len(box) < 5 else np.inf


def _other_sample_size(figures: Mapping[str, Printed], k: int, n: float) -> float:
    """BIC - AIC = k (ln n - 2). NaN unless that rules out the data's own size."""
    if not {"aic", "bic"} <= figures.keys():
        return np.nan
    log_n = (figures["bic"].value - figures["aic"].value) / k + 2
    rounding = (figures["bic"].unit + figures["aic"].unit) / k
    return float(np.round(np.exp(log_n))) if abs(log_n - np.log(n)) > rounding else np.nan


#: The first release's name for it.
Audit = AuditResult
