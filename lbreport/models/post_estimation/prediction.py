"""Predictions, in statsmodels' manner."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...distributions.core import quiet
from ...distributions.jets import Array
from ...errors import DataError
from ...estimation import Estimates
from ...inference.delta import delta_errors
from ..base import BaseModel
from .intervals import IntervalOptions, quantity_intervals
from .requests import requested
from .uncertainty import Uncertainty


def rows_for(model: BaseModel, exog: Any, transform: bool) -> tuple[Array | None, pd.Index]:
    """The covariates to predict for, in the model's columns, with a label for each row."""
    matrix = model.covariates(exog, transform)
    if exog is None:
        return matrix, model.sample.index
    assert matrix is not None
    has_labels = isinstance(exog, (pd.DataFrame, pd.Series)) and len(exog) == len(matrix)
    return matrix, exog.index if has_labels and exog.index[0] not in model.names else pd.RangeIndex(len(matrix))


def _by_row(found: Any, rows: pd.Index, matrix: Array | None, at: ArrayLike | None) -> Any:
    """Labelled like the rows that it is for. With no covariates, every row has the same mean."""
    if matrix is None:
        return found.iloc[np.zeros(len(rows), int)].set_axis(rows) if at is None else found
    if len(found) == len(rows):
        return found.set_axis(rows)
    if len(rows) == 1:
        return found
    points = found.index.get_level_values(1)[: len(found) // len(rows)]
    return found.set_axis(pd.MultiIndex.from_product([rows, points]))


def predict(
    model: BaseModel, estimates: Estimates, exog: Any, transform: bool, which: str, at: Any, population: bool | None
) -> pd.Series:
    matrix, rows = rows_for(model, exog, transform)
    quantity, index = requested(model, estimates, which, at, population, matrix)
    return _by_row(pd.Series(quantity.natural(quantity.estimates), index, name=which), rows, matrix, at)


class Prediction:
    """What `get_prediction` returns."""

    def __init__(
        self, model: BaseModel, fit: Uncertainty, exog: Any, transform: bool, which: str, at: Any, **options: Any
    ) -> None:
        self._fit, self._at, (self._matrix, self.rows) = fit, at, rows_for(model, exog, transform)
        population = options.pop("population", None)
        self._quantity, self._index = requested(model, fit.estimates, which, at, population, self._matrix)
        self._options = {"method": "delta" if fit.is_mle and fit.estimates.status[0] == "ok" else None, **options}

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        table = quantity_intervals(self._fit, self._quantity, self._index, IntervalOptions(alpha, **self._options))
        if self._matrix is not None:
            table = _by_row(table, self.rows, self._matrix, self._at)
        return table.rename(columns={"estimate": "predicted", "lower": "ci_lower", "upper": "ci_upper"})

    def conf_int(self, alpha: float = 0.05) -> Array:
        return self.summary_frame(alpha)[["ci_lower", "ci_upper"]].to_numpy()

    @property
    def predicted(self) -> Array:
        return np.asarray(self._quantity.natural(self._quantity.estimates))

    @property
    @quiet
    def se(self) -> Array:
        """Standard errors, by the delta method."""
        fit, quantity = self._fit, self._quantity
        if not fit.is_mle:
            raise DataError("The delta method needs a maximum-likelihood fit. Use conf_int().")
        every = np.arange(len(quantity))[None]
        return delta_errors(
            fit.estimates,
            lambda submodel, values: quantity.natural(quantity.working(submodel, values, every)),
            fit.source(),
        )

    predicted_mean, se_mean = predicted, se
