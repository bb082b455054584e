"""Information criteria."""

import numpy as np

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}


def criteria(llf: float, k: float, n: float) -> dict[str, float]:
    """AICc is infinite when there are too few values for its correction."""
    aic = 2 * k - 2 * llf
    return {
        "aic": aic,
        "aicc": aic + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else np.inf,
        "bic": k * float(np.log(n)) - 2 * llf,
        "hqic": 2 * k * float(np.log(np.log(n))) - 2 * llf if n > 1 else np.nan,
    }
