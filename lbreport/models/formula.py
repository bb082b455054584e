"""Covariates from a patsy formula, and new covariates in the columns of a fitted model."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample, as_sample
from ..data.columns import as_numbers, find_column
from ..data.frames import aligned
from ..distributions.jets import Array
from ..errors import DataError


class Formula:
    def __init__(self, text: str, frame: pd.DataFrame, depth: int | None, dropped: tuple[str, ...] = ()) -> None:
        """`depth` counts frames up to the caller whose names the formula may use; None defers the work."""
        import patsy

        self.text, self.frame, self.dropped = text, frame, dropped
        self._built: Any = None if depth is None else self._build(patsy.EvalEnvironment.capture(depth + 1))

    def _build(self, environment: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
        import patsy

        try:
            description = patsy.ModelDesc.from_formula(self.text)
            # The family's scale is the intercept, so factors are always coded against one.
            terms = [patsy.INTERCEPT, *(term for term in description.rhs_termlist if term != patsy.INTERCEPT)]
            description = patsy.ModelDesc(description.lhs_termlist, terms)
            numbered = self.frame.reset_index(drop=True)
            response, design = patsy.dmatrices(
                description, numbered, environment.with_outer_namespace({"np": np}), return_type="dataframe"
            )
        except patsy.PatsyError as error:
            raise DataError(f"The formula {self.text!r} cannot be used: {error.message}") from error
        if response.shape[1] != 1:
            raise DataError("The left of the formula must be one numeric column. Give censoring with event=.")
        return response, design

    @property
    def _matrices(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        import patsy

        if self._built is None:
            _require_plain_formula(self.text)
            self._built = self._build(patsy.EvalEnvironment([{}]))
        return self._built

    def __getstate__(self) -> dict[str, Any]:
        # patsy's design objects cannot be pickled, so they are rebuilt on demand.
        return {**self.__dict__, "_built": None}

    def sample(self, columns: Mapping[str, Any]) -> Sample:
        # Rows that patsy drops come back as missing, so that they are counted and stay aligned.
        response, design = (matrix.reindex(range(len(self.frame))) for matrix in self._matrices)
        given = {
            role: self.frame.iloc[:, find_column(list(self.frame), value)]
            if isinstance(value, str)
            else aligned(value, self.frame.index, role)
            for role, value in columns.items()
            if value is not None
        }
        given = {
            role: value.reset_index(drop=True) if isinstance(value, pd.Series) else value
            for role, value in given.items()
        }
        exog = design.drop(columns=["Intercept", *self.dropped], errors="ignore")
        lower = self.frame.get(self.text.split("~")[0].strip())
        if "upper" in given and lower is not None and (lower.isna() & pd.notna(np.asarray(given["upper"]))).any():
            raise DataError("With a formula, give a left-censored row the lower bound 0 rather than a missing value.")
        return as_sample(response.iloc[:, 0], exog=exog if exog.shape[1] else None, **given)

    def terms(self) -> dict[str, list[str]]:
        info = self._matrices[1].design_info
        return {term: info.column_names[place] for term, place in info.term_name_slices.items() if term != "Intercept"}

    @staticmethod
    def matrix_for(formula: "Formula | None", exog: Any, names: tuple[str, ...]) -> Array:
        import patsy

        if isinstance(exog, pd.Series):
            exog = (
                exog.to_frame(names[0])
                if len(names) == 1 and names[0] not in exog.index
                else exog.to_frame().T.infer_objects()
            )
        if isinstance(exog, Mapping):
            exog = pd.DataFrame(exog, index=None if any(map(np.ndim, exog.values())) else [0])
        if not isinstance(exog, pd.DataFrame):
            matrix = np.asarray(exog, dtype=float)
            matrix = matrix.reshape(-1, 1) if len(names) == 1 and matrix.ndim < 2 else np.atleast_2d(matrix)
            if matrix.shape[1:] != (len(names),):
                raise DataError(f"exog needs one column each for {', '.join(names)}.")
        else:
            if formula is not None:
                try:
                    (exog,) = patsy.build_design_matrices(
                        [formula._matrices[1].design_info], exog, NA_action="raise", return_type="dataframe"
                    )
                except patsy.PatsyError as error:
                    raise DataError(f"The new covariates do not suit the formula: {error.message}") from error
            matrix = np.column_stack([_column(exog, name, names) for name in names])
        if not np.isfinite(matrix).all():
            raise DataError("The new covariates have missing or infinite values. Fill them in or drop those rows.")
        return matrix


def _require_plain_formula(text: str) -> None:
    """A formula is code, and one from a saved file must not be able to run anything else."""
    bare = re.sub(r"'[^'\\]*'|\"[^\"\\]*\"", " ", text)
    bare = re.sub(
        r"\bnp\.(?:log|log2|log10|log1p|exp|sqrt|abs|power|square)\(|\b(?:C|I|Q|Treatment|center|standardize|scale|bs|cr)\(",
        "(",
        bare,
    )
    if re.search(
        r"[\w)\]][ ]*[(\[]|\.(?!\d)|[^\w ~+\-*/:(),=<>.]|\w[ ]+\w",
        re.sub(r"\w+", "x", re.sub(r"\b\d+\.\d*", "1", bare)),
    ):
        raise DataError(
            f"The saved formula {text!r} calls code that is not rebuilt on loading. "
            "Pass new covariates as an array in the model's columns."
        )


def _column(frame: pd.DataFrame, name: str, names: tuple[str, ...]) -> Array:
    level = re.fullmatch(r"(.*?)\[T\.(.*)\]", name)
    if name in frame or level is None:
        return as_numbers(frame.iloc[:, find_column(list(frame), name)].astype(float), name)
    labels = frame.iloc[:, find_column(list(frame), level[1])].astype(str)
    unlisted = {label for label in labels if f"{level[1]}[T.{label}]" not in names}
    if len(unlisted) > 1:
        raise DataError(f"{level[1]!r} has levels that the model has not seen, among {sorted(unlisted)}.")
    return np.asarray(labels == level[2], dtype=float)
