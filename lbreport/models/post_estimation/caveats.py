"""Warnings for intervals and tests that are known to miss their stated level; see docs/calibration.md."""

from collections.abc import Iterator, Mapping

from ...data import Sample
from ...errors import DataError
from ...estimation import Estimates, Estimator
from ...inference.flatness import has_bounded_shape
from ...notes import Note, warning
from .uncertainty import Uncertainty

SHARES = warning(
    "shares",
    "There is no interval or test, since the weights are shares of an unknown number.",
    "If you know how many were measured, give that as {counted}.",
)


def _is_weak_mixture(estimator: Estimator) -> bool:
    """Whether a mixing weight is estimated, as in Mirra. Its likelihood is far from quadratic even at n = 200."""
    root = estimator.family.root
    return has_bounded_shape(root, tuple(name for name in estimator.fixed if name in root.param_names))


def interval_caveats(fit: Uncertainty, method: str) -> Iterator[Note]:
    remedy = "Prefer profile intervals." if fit.is_mle else "Prefer maximum likelihood with the profile."
    is_weak, count = _is_weak_mixture(fit.estimator), fit.estimates.data.n_ended
    if fit.are_shares:
        yield SHARES
        return
    if method == "profile":
        if is_weak and count < 100:
            yield Note("conservative", "For this family and so few values, profile intervals err on the wide side.")
        if fit.cov_type == "HC0" and fit.estimates.data.plan is None:
            yield Note("no-sandwich", "Profile intervals assume the model, and do not use the sandwich.")
        return
    if is_weak:
        finding = "For this family, such intervals can cover far less often than stated."
    elif fit.estimates.status[0] == "boundary":
        finding = "With the maximum on an edge, such intervals can cover less often than stated."
    elif count < 50:
        finding = "With so few values, such intervals cover a few percent less often than stated."
    else:
        return
    yield Note("under-coverage", finding, remedy=remedy)


def cure_notes(estimates: Estimates) -> Iterator[Note]:
    cured = estimates.cured[0]
    if cured > 0:
        text = f"A share of {cured:.4g} never fails, so the mean is infinite, as is any quantile above {1 - cured:.4g}."
        yield Note("cured", f"{text} The other parameters describe those who do fail.", cured=float(cured))
    elif estimates.family.is_cured and estimates.family.param_names[-1] not in estimates.held:
        yield Note("cured", "Any share that never fails makes the mean infinite, so the mean has no upper limit.")


def chi_square_caveats(alternative: Estimator, n_ended: float, on_edge: bool) -> Iterator[Note]:
    remedy = "method='bootstrap' is safer."
    if _is_weak_mixture(alternative) and n_ended < 100:
        yield Note("conservative", f"For this family and so few values, the p-value errs on the large side; {remedy}")
    elif n_ended < (100 if on_edge else 30):
        yield Note("liberal", f"With so few values this test rejects somewhat too often; {remedy}")


def bootstrap_test_caveats(null: Estimator, record: Mapping[str, int]) -> Iterator[Note]:
    if _is_weak_mixture(null) and record["boundary"]:
        yield Note(
            "conservative", "Some replicates ended on an edge of this family, so the p-value errs on the large side."
        )


def require_count(sample: Sample) -> None:
    if sample.are_shares:
        raise DataError(SHARES.finding, code=SHARES.code, remedy=SHARES.remedy)
