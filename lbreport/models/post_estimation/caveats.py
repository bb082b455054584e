"""Warnings for intervals and tests that are known to miss their stated level; see docs/calibration.md."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ...inference.flatness import has_bounded_shape

if TYPE_CHECKING:
    from ..results import LifetimeResults


def _is_weak_mixture(result: LifetimeResults) -> bool:
    """Whether a mixing weight is estimated, as in Mirra. Its likelihood is far from quadratic even at n = 200."""
    return has_bounded_shape(
        result.family.root, tuple(k for k in result.model.fixed if k in result.family.root.param_names)
    )


def interval_caveats(result: LifetimeResults, method: str) -> list[str]:
    remedy = "Prefer profile intervals." if result.method == "mle" else "Prefer maximum likelihood with the profile."
    if method == "profile":
        cautious = _is_weak_mixture(result) and result.sample.n_ended < 100
        notes = ["For this family and so few values, profile intervals err on the wide side."] * cautious
        return notes + ["Profile intervals assume the model, and do not use the sandwich."] * (result.cov_type == "HC0")
    if _is_weak_mixture(result):
        return [f"For this family, such intervals can cover far less often than stated. {remedy}"]
    if result.status == "boundary":
        return [f"With the maximum on an edge, such intervals can cover less often than stated. {remedy}"]
    if result.sample.n_ended < 50:
        return [f"With so few values, such intervals cover a few percent less often than stated. {remedy}"]
    return []


def chi_square_caveats(null: LifetimeResults, alternative: LifetimeResults, on_edge: bool) -> list[str]:
    count, remedy = null.sample.n_ended, "method='bootstrap' is safer."
    if _is_weak_mixture(alternative) and count < 100:
        return [f"For this family and so few values, the p-value errs on the large side; {remedy}"]
    if count < (100 if on_edge else 30):
        return [f"With so few values this test rejects somewhat too often; {remedy}"]
    return []


def bootstrap_test_caveats(null: LifetimeResults, record: Mapping[str, int]) -> list[str]:
    if _is_weak_mixture(null) and record["boundary"]:
        return ["Some replicates ended on an edge of this family, so the p-value errs on the large side."]
    return []
