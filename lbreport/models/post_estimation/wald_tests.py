"""statsmodels' Wald tests, kept to hypotheses on estimates that have a standard error."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import WaldTestResults

from ...distributions.jets import Array
from ...errors import DataError
from ..base import BaseModel
from .caveats import require_count
from .uncertainty import Uncertainty


def prepared(model: BaseModel, fit: Uncertainty, r_matrix: Any) -> tuple[Any, tuple[Array, Array]]:
    """Plain statsmodels results, and the hypothesis as matrices."""
    import patsy

    require_count(model.sample)
    names = model.names
    try:
        constraint = patsy.DesignInfo(list(names)).linear_constraint(r_matrix)
    except (patsy.PatsyError, ValueError) as error:
        raise DataError(f"The hypothesis cannot be read ({error}). The parameters are {', '.join(names)}.") from error
    used = constraint.coefs.any(axis=0)
    lacking = np.array(names)[used & ~np.isfinite(fit.covariance().errors[0])]
    if len(lacking):
        raise DataError(f"{lacking[0]} has no standard error here, so it has no Wald test. Use lb.lr_test with fixed=.")
    spread = np.where(np.outer(used, used), fit.covariance().full[0], 0.0)
    plain = LikelihoodModelResults(model, np.where(used, fit.estimates.params[0], 0.0), spread)
    plain.df_resid, plain.use_t = model.df_resid, model.sample.plan is not None
    return plain, (constraint.coefs, constraint.constants)


def joint_test(model: BaseModel, fit: Uncertainty, r_matrix: Any, cov_p: Any, invcov: Any, *more: Any) -> Any:
    plain, (coefs, constants) = prepared(model, fit, r_matrix)
    if invcov is None and cov_p is None:
        # Parameters of very different sizes would otherwise look like a rank deficiency.
        sizes = np.sqrt(np.diag(coefs @ plain.cov_params() @ coefs.T))[:, None]
        coefs, constants = coefs / sizes, constants / sizes
    return plain.wald_test((coefs, constants), cov_p, invcov, *more)


def term_tests(
    model: BaseModel,
    fit: Uncertainty,
    skip_single: bool,
    scalar: bool,
    extra: Sequence[tuple[str, Any]],
    combined: Sequence[str],
) -> Any:
    terms, index = model.terms, pd.Index(model.names)
    if not terms and not extra:
        raise DataError("This model has no covariates to test. Use lb.lr_test to compare families.")
    groups = [(term, names) for term, names in terms.items() if len(names) > 1 or not skip_single]
    for part in combined:
        groups.append((part, [name for term, names in terms.items() if part in term for name in names]))
        if not groups[-1][1]:
            raise DataError(f"No term's name holds {part!r}. The terms are {', '.join(terms)}.")
    hypotheses = [*((term, np.eye(len(index))[index.isin(names)]) for term, names in groups), *extra]
    tests = [joint_test(model, fit, hypothesis, None, None, None, None, scalar) for _, hypothesis in hypotheses]
    is_f = model.sample.plan is not None
    rows = [(test.statistic, float(test.pvalue), int(test.df_num if is_f else test.df_denom)) for test in tests]
    table = pd.DataFrame(rows, [name for name, _ in hypotheses], ["statistic", "pvalue", "df_constraint"])
    if is_f:
        table["df_denom"] = model.df_resid
    return WaldTestResults(None, "F" if is_f else "chi2", None, table=table)
