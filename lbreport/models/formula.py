"""A sample from a patsy formula and a table."""

import ast
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample, as_sample
from ..data.columns import find_column, is_one_number
from ..data.frames import aligned, as_frame, plain_columns
from ..data.readers.files import read_frame
from ..data.recording import RECORDING
from ..designs.registry import design_class
from ..errors import DataError
from ..roles import ROLES, SETTINGS, of_kind

#: All that a saved formula may call.
_HARMLESS = {
    *("C", "I", "Q", "Treatment", "Sum", "Poly", "Helmert", "Diff", "center", "standardize", "scale", "bs", "cr"),
    *(f"np.{name}" for name in ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "power", "square")),
}
_PLAIN_NODES = (
    *(ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Name, ast.Constant, ast.List, ast.Tuple, ast.keyword),
    *(ast.operator, ast.unaryop, ast.cmpop, ast.expr_context),
)


def read_formula(
    text: str,
    data: Any,
    options: Mapping[str, Any],
    depth: int,
    subset: Any = None,
    dropped: Iterable[str] | None = None,
) -> tuple[Sample, "Formula", dict[str, Any]]:
    """The sample, the formula, and the options that do not describe columns."""
    for name in ("column", "exog"):
        if options.get(name) is not None:
            raise DataError(f"The formula already says what {name}= would. Leave it out.")
    for name in (*of_kind("date"), "unit", "date_order"):
        if options.get(name) is not None:
            raise DataError(f"A formula takes its lifetimes from a column, so {name}= cannot apply. Use exog= instead.")
    columns = {role: value for role, value in options.items() if role in ROLES and value is not None}
    found: dict[str, Any] = {}
    if isinstance(data, (str, os.PathLike)):
        data, found = read_frame(data, [*_names(text), *(v for v in columns.values() if isinstance(v, str))])
    try:
        frame = pd.DataFrame(as_frame(data))
    except (TypeError, ValueError):
        raise DataError("A formula needs a table with named columns: a DataFrame, a dict or a file.") from None
    if subset is not None:
        for role, value in columns.items():
            if not isinstance(value, str) and np.shape(value)[:1] == (len(frame),):
                columns[role] = pd.Series(value, frame.index).loc[subset]
        frame = frame.loc[subset]
    used, notes = plain_columns(frame[[name for name in frame if name in _names(text)]])
    formula = Formula(text, used, depth + 1, tuple(dropped or ()))
    given = {
        role: frame.iloc[:, find_column(list(frame), value)]
        if isinstance(value, str) and not is_one_number(role, value, ())
        else float(value)
        if isinstance(value, str)
        else aligned(value, frame.index, role)
        for role, value in columns.items()
    }
    sample = formula.sample(
        given | {name: options.get(name) for name in ("failure", *RECORDING)},
        design_class(options.get("design")).starts_at_zero,
    )
    found["notes"] = (*found.get("notes", ()), *notes, *sample.notes)
    sample = replace(sample, **found)
    return (
        sample,
        formula,
        {name: value for name, value in options.items() if name not in (*ROLES, *SETTINGS, "column")},
    )


def _trees(text: str) -> list[ast.Expression]:
    """The Python expression of each factor, the response first."""
    import patsy

    try:
        description = patsy.ModelDesc.from_formula(text)
        terms = (*description.lhs_termlist, *description.rhs_termlist)
        return [ast.parse(factor.code, mode="eval") for term in terms for factor in term.factors]
    except (patsy.PatsyError, SyntaxError) as error:
        raise DataError(f"The formula {text!r} cannot be used: {getattr(error, 'message', error)}") from error


def _names(text: str) -> list[str]:
    """Every name in the formula that could be a column's."""
    nodes = [node for tree in _trees(text) for node in ast.walk(tree)]
    quoted = [
        node.args[0] for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and node.args
    ]
    return [
        str(node.id if isinstance(node, ast.Name) else getattr(node, "value", ""))
        for node in nodes
        if isinstance(node, ast.Name) or node in quoted
    ]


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

    def sample(self, columns: Mapping[str, Any], zeros: bool) -> Sample:
        # Rows that patsy drops come back as missing, so that they are counted and stay aligned.
        response, design = (
            matrix.reindex(range(len(self.frame))).set_axis(self.frame.index) for matrix in self._matrices
        )
        exog = design.drop(columns=["Intercept", *self.dropped], errors="ignore")
        lower = self.frame.get(self.text.split("~")[0].strip())
        if "upper" in columns and lower is not None and (lower.isna() & pd.notna(np.asarray(columns["upper"]))).any():
            raise DataError("With a formula, give a left-censored row the lower bound 0 rather than a missing value.")
        return as_sample(response.iloc[:, 0], exog=exog if exog.shape[1] else None, **columns, zeros=zeros)

    def terms(self) -> dict[str, list[str]]:
        info = self._matrices[1].design_info
        return {term: info.column_names[place] for term, place in info.term_name_slices.items() if term != "Intercept"}

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The model's columns for new rows."""
        import patsy

        info, plain = self._matrices[1].design_info, plain_columns(frame, keep_categories=False)[0]
        try:
            return patsy.build_design_matrices([info], plain, NA_action="raise", return_type="dataframe")[0]
        except patsy.PatsyError as error:
            raise DataError(f"The new covariates do not suit the formula: {error.message}") from error


def _require_plain_formula(text: str) -> None:
    """A formula is code, and one from a saved file must not be able to run anything else."""

    def is_plain(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            return ast.unparse(node.func) in _HARMLESS and all(map(is_plain, [*node.args, *node.keywords]))
        return isinstance(node, _PLAIN_NODES) and all(map(is_plain, ast.iter_child_nodes(node)))

    if not all(map(is_plain, _trees(text))):
        raise DataError(
            f"The saved formula {text!r} calls code that is not rebuilt on loading. "
            "Pass new covariates as an array in the model's columns."
        )
