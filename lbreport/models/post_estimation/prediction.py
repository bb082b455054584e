"""Predictions, in statsmodels' manner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...inference.profiles.extremes import delta_errors
from .requests import requested
from .uncertainty import source_of

if TYPE_CHECKING:
    from ..results import LifetimeResults


def rows_for(fit: LifetimeResults, exog: Any, transform: bool) -> tuple[Array | None, pd.Index]:
    """The covariates to predict for, in the model's columns, with a label for each row."""
    matrix = fit.model.covariates(exog, transform)
    if exog is None:
        return matrix, fit.sample.index
    assert matrix is not None
    has_labels = isinstance(exog, (pd.DataFrame, pd.Series)) and len(exog) == len(matrix)
    return matrix, exog.index if has_labels and exog.index[0] not in fit.model.names else pd.RangeIndex(len(matrix))


def _by_row(found: Any, rows: pd.Index, matrix: Array | None, at: ArrayLike | None) -> Any:
    """Labelled like the rows that it is for. With no covariates, every row has the same mean."""
    if matrix is None:
        return found.iloc[np.zeros(len(rows), int)].set_axis(rows) if at is None else found
    if len(found) == len(rows):
        return found.set_axis(rows)
    return (
        found
        if len(rows) == 1
        else found.set_axis(
            pd.MultiIndex.from_product([rows, found.index.levels[1][found.index.codes[1][: len(found) // len(rows)]]])
        )
    )


def predict(
    fit: LifetimeResults,
    matrix: Array | None,
    rows: pd.Index,
    which: str,
    at: ArrayLike | None,
    population: bool | None,
) -> pd.Series:
    quantity, index = requested(fit, which, at, population, matrix)
    return _by_row(pd.Series(quantity.natural(quantity(fit.estimates)[0]), index, name=which), rows, matrix, at)


@dataclass(frozen=True)
class Prediction:
    """What `get_prediction` returns."""

    result: LifetimeResults
    request: dict[str, Any]
    rows: pd.Index

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        table = self.result.interval(**self.request, alpha=alpha)
        if self.request["exog"] is not None:
            table = _by_row(table, self.rows, self.request["exog"], self.request["at"])
        return table.rename(columns={"estimate": "predicted", "lower": "ci_lower", "upper": "ci_upper"})

    def conf_int(self, alpha: float = 0.05) -> Array:
        return self.summary_frame(alpha)[["ci_lower", "ci_upper"]].to_numpy()

    @property
    def _quantity(self) -> Any:
        return requested(self.result, *(self.request.get(key) for key in ("what", "at", "population", "exog")))[0]

    @property
    def predicted(self) -> Array:
        return np.asarray(self._quantity.natural(self._quantity(self.result.estimates)[0]))

    @property
    @quiet
    def se(self) -> Array:
        """Standard errors, by the delta method."""
        fit, quantity = self.result, self._quantity
        if fit.method != "mle":
            raise DataError("The delta method needs a maximum-likelihood fit. Use conf_int().")
        every = np.arange(len(quantity))[None]
        return delta_errors(
            fit.estimates,
            lambda submodel, values: quantity.natural(quantity.working(submodel, values, every)),
            source_of(fit),
        )

    predicted_mean, se_mean = predicted, se
