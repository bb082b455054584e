"""Likelihood-ratio tests that pick the reference distribution that is valid for the pair."""

from dataclasses import dataclass, field, replace
from html import escape

import numpy as np

from ..distributions.core import quiet
from ..distributions.jets import Array
from ..errors import DataError, require_choice
from ..inference import nesting
from ..inference.ratio import bootstrap_ratio, chi_square_tail, edge_tail, rao_scott, vuong
from ..inference.replication import BootstrapPlan
from ..inference.resampling.bootstrap import upper_tail
from ..models.post_estimation.caveats import bootstrap_test_caveats, chi_square_caveats, require_count
from ..models.results import LifetimeResults
from ..notes import Note, coded
from ..typography import p_equals


@dataclass(frozen=True, repr=False)
class RatioTest:
    """The result of a likelihood-ratio test.

    Attributes
    ----------
    statistic
        Twice the alternative's log-likelihood less the null's; negative if the null fits better.
    pvalue
        NaN if the question has no answer, and then `method` and `notes` say why.
    relation
        "interior", "regular edge", "irregular edge", "not nested" or "same model".

    Examples
    --------
    >>> lb.lr_test(lb.fit("windshield", "exponential"), lb.fit("windshield", "gamma")).relation
    'interior'
    """

    null: str
    alternative: str
    statistic: float
    pvalue: float
    method: str
    relation: str
    df: int
    notes: list[str] = field(default_factory=list)
    vuong_statistic: float = np.nan
    vuong_pvalue: float = np.nan
    n_boot: int = 0
    failed: int = 0
    boundary: int = 0
    seed: int | None = None

    def __post_init__(self) -> None:
        self.notes[:] = coded(self.notes)

    def lines(self) -> list[str]:
        p = "no p-value" if np.isnan(self.pvalue) else p_equals(self.pvalue)
        lines = [
            f"Likelihood-ratio test of {self.null} (null) against {self.alternative}",
            f"statistic = {self.statistic:.4f}, {p}",
            f"Method: {self.method}",
        ]
        if not np.isnan(self.vuong_statistic):
            lines.append(
                f"Vuong's test: z = {self.vuong_statistic:.3f}, two-sided {p_equals(self.vuong_pvalue)}; "
                f"positive z favours {self.alternative}."
            )
        return lines + self.notes

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def _repr_html_(self) -> str:
        title, *rest = map(escape, self.lines())
        return f"<p><b>{title}</b><br>{'<br>'.join(rest)}</p>"


@quiet
def lr_test(
    null: LifetimeResults,
    alternative: LifetimeResults,
    seed: int | None = None,
    *,
    method: str = "auto",
    n_boot: int = 999,
    n_jobs: int | None = 1,
    progress: bool = True,
    stop_early: bool = False,
) -> RatioTest:
    """Test one fit against another of the same data.

    With method="auto": chi-square if the null is inside the alternative; a chi-square mixture if it
    is on a regular edge; otherwise a parametric bootstrap. Models that are not nested also get Vuong's
    test, where it is valid. "bootstrap" forces that. "chi2" is the papers' plain chi-square, valid or not.

    Parameters
    ----------
    null, alternative
        Fits of the same data.
    seed, n_boot
        For a bootstrap, if one is needed.
    stop_early
        End a bootstrap once it is certain on which side of 5% the p-value lies.

    Returns
    -------
    RatioTest

    Examples
    --------
    >>> lb.lr_test(lb.fit("windshield", "exponential"), lb.fit("windshield", "weibull")).method
    'chi-square(1)'
    """
    require_choice("test method", method, ("auto", "bootstrap", "chi2"))
    _require_comparable(null, alternative)
    plan = BootstrapPlan.of(n_boot, seed, n_jobs, progress, stop_early)
    relation, df = _relate(null, alternative)
    statistic = 2 * (alternative.llf - null.llf)
    statistic = 0.0 if abs(statistic) < 1e-8 else statistic
    names = _label(null, alternative), _label(alternative, null)

    def answer(pvalue: Array | float, how: str, *notes: str, **more: float | None) -> RatioTest:
        return RatioTest(*names, statistic, float(pvalue), how, relation, df, list(notes), **more)  # type: ignore[arg-type]

    if method == "chi2" and relation != "interior":
        why = {"not nested": "neither model contains the other", "same model": "they are the same model"}.get(
            relation, "the null is on an edge"
        )
        return answer(
            chi_square_tail(statistic, max(df, 1)),
            f"chi-square({max(df, 1)}) as the papers use it; not valid for this pair, because {why}",
        )
    if relation == "same model":
        return answer(
            np.nan,
            "not testable: the same model",
            f"{names[0]} and {names[1]} are the same model in other coordinates, wherever both are defined, so no "
            "sample can tell them apart. Whether a sample is size-biased must then come from its design.",
        )
    if null.sample.plan is not None:
        return _under_plan(null, alternative, answer(np.nan, ""), method)
    regular = null.status != "boundary"
    if relation == "interior" and (method == "chi2" or (method == "auto" and regular)):
        return answer(
            chi_square_tail(statistic, df),
            f"chi-square({df})",
            *chi_square_caveats(alternative.estimator, null.sample.n_ended, False),
        )
    if relation == "regular edge" and method == "auto" and regular:
        return answer(
            edge_tail(statistic, df),
            f"chi-square mixture, half chi-square({df - 1}) and half chi-square({df})",
            *chi_square_caveats(alternative.estimator, null.sample.n_ended, True),
        )
    if (null.exog is not None or alternative.exog is not None) and not _same_order(null, alternative):
        raise DataError(
            "The two fits hold their rows in different orders, so their covariates cannot be matched. "
            "Fit both from one table."
        )
    found = bootstrap_ratio(
        null.estimator, null.estimates, alternative.estimator, alternative.model.observations, plan, statistic
    )
    pvalue = upper_tail(found.values[:, 0], statistic)
    caveats = bootstrap_test_caveats(null.estimator, found.record)
    if relation != "not nested":
        reasons = [] if method == "bootstrap" else ["The null lies on an edge where chi-square theory does not hold."]
        return answer(pvalue, str(found), *reasons, *caveats, **found.record)
    z, two_sided = vuong(null.estimates, alternative.estimates, alternative.df_model - null.df_model)
    notes: list[str] = [
        Note(
            "not-nested",
            f"The models are not nested. A small p-value says that {names[0]} is wrong in the direction of {names[1]}, "
            f"not that {names[1]} is right.",
        )
    ]
    if np.isnan(z):
        notes.append(Note("no-vuong", "Vuong's test is left out: the two fits are too alike for it to be valid."))
    if statistic < 0 and pvalue < 0.05:
        notes.append(f"{names[0]} still has the higher likelihood, so both may be wrong.")
    return answer(pvalue, str(found), *notes, *caveats, vuong_statistic=z, vuong_pvalue=two_sided, **found.record)


def _under_plan(null: LifetimeResults, alternative: LifetimeResults, test: RatioTest, method: str) -> RatioTest:
    """A parametric bootstrap would draw independent rows, so only tests that need none are offered."""
    if not _same_order(null, alternative):
        raise DataError("The two fits hold their rows in different orders. Fit both from one table.")
    if test.relation == "not nested" and method != "bootstrap":
        z, pvalue = vuong(null.estimates, alternative.estimates, alternative.df_model - null.df_model)
        finding = "too alike to be tested" if np.isnan(z) else "compared by which lies closer to the truth"
        note = Note("not-nested", f"The models are not nested, so under a sampling plan they are {finding}.")
        how = "Vuong's test, with the sampling plan's variance"
        return replace(test, pvalue=pvalue, method=how, notes=[note], vuong_statistic=z, vuong_pvalue=pvalue)
    is_regular = test.relation == "interior" or (test.relation == "regular edge" and test.df == 1)
    if method == "bootstrap" or null.status == "boundary" or not is_regular:
        raise DataError(
            "This test needs samples drawn from the null, which would ignore the sampling plan. "
            "Compare the two by their dAIC, or by an interval for the parameter that differs."
        )
    outer = alternative.uncertainty.linearised
    scores = null.uncertainty.linearised.scores
    if null.family is alternative.family and null.family.scale not in null.model.fixed:
        # The null then moves along some of the alternative's own axes.
        labels = dict(zip(alternative.estimates.names, alternative.model.names, strict=True))
        free = set(null.model.names) - set(null.model.fixed)
        shared = outer.scores[:, [labels.get(name) in free for name in outer.surface.free]]
        scores = shared if shared.shape == scores.shape else scores
    if test.statistic <= 0:
        return replace(test, pvalue=1.0, method="the alternative gains nothing")
    pvalue, how = rao_scott(test.statistic, test.df, scores, outer.scores, null.model.observations, outer.naive)
    if test.relation == "regular edge":
        pvalue, how = pvalue / 2, f"{how}, halved since the null is on an edge"
    return replace(test, pvalue=pvalue, method=how)


def _label(result: LifetimeResults, other: LifetimeResults) -> str:
    details = [f"{name} = {value:g}" for name, value in result.model.fixed.items()]
    if result.sample.exog_names != other.sample.exog_names:
        details += result.sample.exog_names or ["no covariates"]
    if not _sampled_alike(result, other) and result.model.sampling.distorts:
        details.append(f"values sampled {result.model.sampling.describe()}")
    return result.model.name + (f" with {', '.join(details)}" if details else "")


def _same_order(a: LifetimeResults, b: LifetimeResults) -> bool:
    return np.array_equal(a.sample.lower, b.sample.lower) and np.array_equal(a.sample.event, b.sample.event)


def _require_comparable(null: LifetimeResults, alternative: LifetimeResults) -> None:
    if not isinstance(null, LifetimeResults) or not isinstance(alternative, LifetimeResults):
        raise DataError("lr_test takes two results of lb.fit.")
    if null.method != "mle" or alternative.method != "mle":
        raise DataError("A likelihood ratio needs two maximum-likelihood fits. Refit with method='mle'.")
    require_count(null.sample)
    if not null.sample.same_observations(alternative.sample):
        raise DataError(
            "The two fits are of different data, so their likelihoods cannot be compared. Fit both to "
            "the same rows, with the same censoring, entry times and weights."
        )
    outcomes = [fit.model.sampling.outcome(fit.sample) for fit in (null, alternative)]
    if outcomes[0] != outcomes[1]:
        raise DataError(
            f"One likelihood is the probability of {outcomes[0]}, and the other of {outcomes[1]}, so they cannot be "
            "compared. Give both the same design=."
        )


def _sampled_alike(a: LifetimeResults, b: LifetimeResults) -> bool:
    """Whether any difference in sampling shows in the families, as a size bias does."""
    first, second = a.model.sampling, b.model.sampling
    if first.is_direct or second.is_direct:
        return first.is_direct and second.is_direct
    weights = (design.selection.log_weight(a.model.observations.typical.x, 0.0) for design in (first, second))
    return first.key == second.key and bool(np.ptp(next(weights) - next(weights)) < 1e-8)


def _effects(result: LifetimeResults) -> tuple[Array, Array]:
    """The columns with free coefficients, and the offset from those with fixed ones."""
    names, fixed = result.sample.exog_names, result.model.fixed
    exog = np.empty((len(result.sample), 0)) if result.exog is None else result.exog - result.model.baseline
    if result.model.has_free_scale:
        exog = exog - exog.mean(axis=0)
    free = exog[:, [name not in fixed for name in names]]
    return free / np.abs(free).max(axis=0), exog @ np.array([fixed.get(name, 0.0) for name in names])


def _position(inner: LifetimeResults, outer: LifetimeResults) -> nesting.Position:
    if not _sampled_alike(inner, outer):
        return "outside"
    (small, offset), (large, other_offset) = _effects(inner), _effects(outer)
    if small.size or offset.any() or other_offset.any():
        if not _same_order(inner, outer):
            return "outside"
        needed = np.column_stack([small, offset - other_offset])
        if outer.model.has_free_scale:
            needed = needed - needed.mean(axis=0)
        residual = needed - large @ np.linalg.lstsq(large, needed, rcond=None)[0] if large.size else needed
        if np.any(np.abs(residual) > 1e-8 * np.abs(needed).max(axis=0)):
            return "outside"
    held = [tuple((k, v) for k, v in r.model.fixed.items() if k in r.family.param_names) for r in (inner, outer)]
    if inner.family is outer.family and set(held[1]) <= set(held[0]) and not inner.family.redundancy:
        extra = [inner.family.parameter(name) for name, _ in set(held[0]) - set(held[1])]
        if all(p.lower < inner.model.fixed[p.name] < p.upper and not p.threshold for p in extra):
            return "interior"
    level = float(inner.model.observations.typical.mean_log[0, 0]) if any(held) else 0.0
    return nesting.position(inner.family, held[0], outer.family, held[1], level)


def _relate(null: LifetimeResults, alternative: LifetimeResults) -> tuple[str, int]:
    sizes = [
        nesting.dimension(r.family, {k: v for k, v in r.model.fixed.items() if k in r.family.param_names})
        + _effects(r)[0].shape[1]
        for r in (null, alternative)
    ]
    df = sizes[1] - sizes[0]
    inside = _position(null, alternative) if df >= 0 else "outside"
    around = _position(alternative, null) if df <= 0 else "outside"
    if df == 0 and (inside, around) != ("outside", "outside"):
        return "same model", 0
    if around != "outside":
        raise DataError(
            f"{_label(alternative, null)} is a special case of {_label(null, alternative)}, so it must be the null. "
            "Swap the two fits."
        )
    return "not nested" if inside == "outside" else inside, df
