"""What was done, in words that a paper could quote."""

from collections.abc import Iterator

from ...comparison import RatioTest
from ...estimation.estimator import METHODS
from ...typography import joined
from ..document import Blocks, Paragraph
from .analysis import Analysis
from .testing import is_by_sign_flips


def methods(analysis: Analysis) -> Blocks:
    for part in (_sampling, _estimation, _answer, _checks):
        if sentences := list(part(analysis)):
            yield Paragraph(" ".join(sentences))


def _sampling(analysis: Analysis) -> Iterator[str]:
    model = analysis.best.model
    sample, data, plan = model.sample, model.observations, model.sample.plan
    if analysis.is_biased:
        yield f"The values were taken as sampled {model.sampling.describe()}."
        if not (analysis.is_of_sizes and model.sampling.selection.is_closed):
            yield from model.sampling.method_notes(data, analysis.best.family)[:1]
    if sample.rounding is not None:
        yield f"They were read as {sample.rounding}: each contributes the probability of its interval."
    elif sample.start_window is not None:
        yield "Each start was taken as uniform in its window, and each row contributes the chance of its end's window."
    elif data.design.conditions_on_entry and data.upper is not None:
        yield "Censored and grouped values contribute their probability."
    if data.design.conditions_on_entry and data.is_truncated:
        yield "Truncation limits are conditioned on."
    if sample.are_shares:
        yield "The weights are shares of an unknown number, so there are no errors, intervals or tests."
    elif plan is None:
        yield "Rows were taken as independent."
    else:
        weighted = "" if plan.weights is None else "Each row's log-likelihood carries its weight. "
        yield (
            f"The rows were drawn with {plan.describe()}. {weighted}Errors are linearised over the sampling units. "
            f"Profile intervals and likelihood-ratio tests are scaled by the design effect, after Rao and Scott, on "
            f"{plan.df:,} degrees of freedom, and so are the families' weights."
        )


def _estimation(analysis: Analysis) -> Iterator[str]:
    best = analysis.best
    yield f"Parameters were estimated by {METHODS[best.method].phrase}."
    if best.method == "mle":
        yield "Each likelihood was searched over the range of its parameters and compared with its limits at the edges."
    if not best.sample.are_shares:
        yield f"Standard errors come from the {best.errors_from}, and each table names its intervals."
        yield "Tests, and intervals for parameters, take their family as given."


def _answer(analysis: Analysis) -> Iterator[str]:
    if analysis.answer.basis == "none":
        return
    average, curve = analysis.comparison.average, analysis.best.unit().curves[1]
    if not analysis.is_modelled:
        yield f"The answer uses no family: it comes from the nonparametric curve ({curve.name})."
        if not analysis.sample.are_shares:
            scheme = "Rubin's Bayesian bootstrap" if analysis.sample.plan is None else "Rao and Wu's bootstrap"
            yield f"Its intervals are from {scheme}."
    elif len(average.fits) > 1:
        larger = [fit.title for fit in average.fits.values() if fit.df_model - len(fit.sample.exog_names) > 2]
        yield f"The answer averages over {len(average.fits)} families."
        if larger and not average.named:
            yield f"Most have a free scale and one shape; {joined(larger)} had further parameters."
        yield (
            "At each limit of an interval, the families' tail areas, averaged with their weights, equal half of alpha "
            "(Fletcher and Turek's model-averaged tail areas). At the estimate they equal a half."
        )
        if not (average.named or analysis.sample.exog_names or analysis.question.intervals):
            yield (
                "Where the data bear directly on a figure, its nonparametric estimate is one more member of the "
                "average, whose weight grows with the number of values and with its distance from the families."
            )


def _checks(analysis: Analysis) -> Iterator[str]:
    goodness = analysis.goodness(analysis.best)
    if not isinstance(goodness, str) and is_by_sign_flips(goodness):
        unit = "row" if analysis.sample.plan is None else "sampling unit"
        yield (
            f"Goodness of fit was tested by flipping at random the sign of each {unit}'s residuals, with the effect of "
            "estimating the parameters linearised."
        )
    elif not isinstance(goodness, str):
        yield f"Goodness of fit was tested by a parametric bootstrap of {goodness.attrs['n_boot']} refitted samples."
    tests = [test for _, test in analysis.tests if isinstance(test, RatioTest)]
    if any(not test.n_boot for test in tests) and analysis.sample.plan is None:
        yield "Nested models were tested with the chi-square distribution, or its mixture on an edge."
    if any(test.n_boot for test in tests):
        yield f"Tests marked as bootstraps refitted {analysis.replicates} simulated samples."
    if not isinstance(analysis.r_checks, str):
        fits = joined([fit.title for fit in analysis.leaders.values()])
        yield f"R refitted {fits} with optim, nlminb and nlm, from its own starting values and from ours."
