"""Rows under a column that are its mean, total or spread, and no observation."""

import numpy as np

from ...distributions.jets import Array
from ...notes import warning
from ...shortcuts import Shortcut

_MOST_ROWS, _LEAST_ABOVE = 8, 4


def _statistics(above: Array) -> tuple[dict[str, float], list[float]]:
    """Those that a real value hardly ever equals, and those that it often does."""
    spread = {"standard deviation": above.std(ddof=1), "variance": above.var(ddof=1), "spread": above.std()}
    error = spread["standard deviation"] / np.sqrt(len(above))
    telling = {"mean": above.mean(), "total": above.sum(), **spread, "standard error": error}
    return telling, [above.min(), above.max(), np.median(above), len(above)]


def _shows(value: float, statistic: float) -> bool:
    """Whether the value is the statistic, in full or rounded to three digits or more."""
    return (
        any(float(f"{statistic:.{digits}g}") == value for digits in range(3, 16))
        or abs(value - statistic) <= 1e-12 * value
    )


def summary_rows(values: Array, rows: Array) -> tuple[int, list[str]]:
    """How many of the last values sum up the others, below a gap; or a warning if they seem to with no gap."""
    for count in range(min(_MOST_ROWS, len(values) - _LEAST_ABOVE), 0, -1):
        above, last = values[:-count], values[-count:]
        apart = rows[-count] - rows[-count - 1] > 1 or np.isnan(above[-1])
        if Shortcut.SUMMARY_ROWS.applies(len(values)) and not apart:
            continue
        above, last = above[np.isfinite(above)], last[np.isfinite(last)]
        if len(above) < _LEAST_ABOVE or np.ptp(above) == 0 or not np.isfinite(values[-count]):
            continue
        telling, common = _statistics(above)
        known = all(any(_shows(v, s) for s in (*telling.values(), *common)) for v in last)
        if apart and known and any(_shows(v, s) for v in last for s in telling.values()):
            return count, []
        exact = [
            name
            for name, s in telling.items()
            if abs(last[0] - s) <= 1e-12 * s and (name == "total" or s != round(s, 3))
        ]
        if exact and len(above) > 6:
            text = (
                f"Row {rows[-count]} equals the {exact[0]} of the values above it. If it is no observation, delete it."
            )
            return 0, [warning("possible-summary", text)]
    return 0, []
