"""A sample from a patsy formula and a table."""

import ast
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample
from ..data.columns import as_covariate, is_one_number, listed
from ..data.extract import Extract
from ..data.frames import aligned, as_frame, extract_frame, plain_columns
from ..data.levels import level_name
from ..data.lifetimes import to_sample
from ..data.readers.files import read_chosen, with_reading
from ..data.survival_objects import KEY as SURV
from ..designs.registry import design_class
from ..errors import DataError
from ..roles import ROLES, SETTINGS, given_roles, given_settings

#: Stands for the column of values until the left of a formula is worked out.
_PENDING = "(the response)"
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
    left, right = _sides(text)
    response = _names(left)[0] if len(left) == 1 and _is_column(left[0]) else None
    # A whole number given as a limit has never counted a column here.
    roles = {k: float(v) if is_one_number(k, v, ()) else v for k, v in given_roles(options).items()}
    if bool(left) == ("start" in roles):
        raise DataError(
            "The lifetimes come either from the left of the formula or from dates.",
            remedy="Write 'time ~ load'; or write '~ load', and give {start} and {end}.",
        )
    wanted = list(dict.fromkeys(_names(right if response else [*left, *right])))
    found, index, what = _extract(data, response, _names(left), wanted, roles, options.get("failure") is not None)
    if subset is not None:
        places = pd.Series(np.arange(len(index)), index).loc[subset]
        found, index = found.take(places.to_numpy()), places.index
    columns = {
        name: as_covariate(cells, found.rows, found.notes, in_formula=True)
        for name, cells in found.extras.pop("exog").items()
    }
    used, notes = plain_columns(pd.DataFrame({k: v.array for k, v in columns.items()}, range(len(index))))
    found.notes += notes
    formula = Formula(text, used, depth + 1, tuple(dropped or ()))
    if left and (response is None or found.name == _PENDING):
        found.name, found.values, found.sides = *formula.response(depth + 1), None
        if "upper" in roles and (found.values.isna() & pd.notna(np.asarray(found.extras["upper"]))).any():
            raise DataError("With a formula, give a left-censored row the lower bound 0 rather than a missing value.")
    if (exog := formula.covariates()).shape[1]:
        found.extras["exog"] = exog
    zeros = design_class(options.get("design")).starts_at_zero
    sample = to_sample(found, given_settings(options), index, zeros)
    rest = {name: value for name, value in options.items() if name not in (*ROLES, *SETTINGS, "column")}
    return with_reading(sample, found, what) if what else sample, formula, rest


def _extract(
    data: Any, response: str | None, on_left: list[str], wanted: list[str], roles: dict[str, Any], picks_failures: bool
) -> tuple[Extract, pd.Index, str]:
    """The columns, found as for any other call, with those of the formula as exog; the rows' labels; and the source."""
    values = {role: value for role, value in roles.items() if role not in ("start", "end") and np.ndim(value)}

    def choose(header: list[str]) -> tuple[str | None, dict[str, Any]]:
        column = next((name for name in on_left if name in header), None)
        if on_left and column is None:
            raise DataError(f"There is none of the columns {listed(on_left)}. The columns are {listed(header)}.")
        named = {role: value for role, value in roles.items() if role not in values}
        return column, named | {"exog": [name for name in wanted if name in header]}

    if isinstance(data, (str, os.PathLike)):
        found, what = read_chosen(data, [*on_left, *wanted], choose, picks_failures)
        index = pd.RangeIndex(len(found.values))
        found.extras |= {role: aligned(value, index, role) for role, value in values.items()}
        exog = found.extras.get("exog", {})
        found.extras["exog"] = pd.DataFrame(dict(exog.items()) if hasattr(exog, "items") else {}, index)
        return found, index, what
    data = as_frame(data)
    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (TypeError, ValueError):
        raise DataError("A formula needs a table with named columns: a DataFrame, a dict or a file.") from None
    survs = [surv.name for surv in frame.attrs.get(SURV, ())]
    if on_left and response not in (*frame, *survs):
        # The left is an expression, or one of the caller's own variables, which patsy will work out.
        found = extract_frame(frame.assign(**{_PENDING: np.nan}), _PENDING, roles, picks_failures)
    else:
        found = extract_frame(frame, response, roles, picks_failures)
    found.extras["exog"] = frame[[name for name in frame if name in wanted]]
    found.clusters = {name: cells for name, cells in found.clusters.items() if name not in wanted}
    return found, frame.index, ""


def _sides(text: str) -> tuple[list[ast.Expression], list[ast.Expression]]:
    """The Python expression of each factor, on the left and on the right."""
    import patsy

    try:
        description = patsy.ModelDesc.from_formula(text)
        left, right = (
            [ast.parse(factor.code, mode="eval") for term in terms for factor in term.factors]
            for terms in (description.lhs_termlist, description.rhs_termlist)
        )
    except (patsy.PatsyError, SyntaxError) as error:
        raise DataError(f"The formula {text!r} cannot be used: {getattr(error, 'message', error)}") from error
    return left, right


def _is_quoted(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and bool(node.args)


def _is_column(tree: ast.Expression) -> bool:
    return isinstance(tree.body, ast.Name) or _is_quoted(tree.body)


def _names(trees: list[ast.Expression]) -> list[str]:
    """Every name in them that could be a column's."""
    nodes: list[Any] = [node for tree in trees for node in ast.walk(tree)]
    quoted = [str(getattr(node.args[0], "value", "")) for node in nodes if _is_quoted(node)]
    return [*quoted, *(node.id for node in nodes if isinstance(node, ast.Name))]


class Formula:
    def __init__(self, text: str, frame: pd.DataFrame, depth: int | None, dropped: tuple[str, ...] = ()) -> None:
        """`depth` counts frames up to the caller whose names the formula may use; None defers the work."""
        import patsy

        self.text, self.frame, self.dropped = text, frame, dropped
        self._built = None if depth is None else self._build(patsy.EvalEnvironment.capture(depth + 1))

    def _build(self, environment: Any, is_left: bool = False) -> pd.DataFrame:
        import patsy

        try:
            description = patsy.ModelDesc.from_formula(self.text)
            # The family's scale is the intercept, so factors are always coded against one.
            terms = [patsy.INTERCEPT, *(term for term in description.rhs_termlist if term != patsy.INTERCEPT)]
            side = patsy.ModelDesc([], description.lhs_termlist if is_left else terms)
            numbered = self.frame.reset_index(drop=True)
            return patsy.dmatrix(side, numbered, environment.with_outer_namespace({"np": np}), return_type="dataframe")
        except patsy.PatsyError as error:
            raise DataError(f"The formula {self.text!r} cannot be used: {error.message}") from error

    @property
    def _design(self) -> pd.DataFrame:
        import patsy

        if self._built is None:
            _require_plain_formula(self.text)
            self._built = self._build(patsy.EvalEnvironment([{}]))
        return self._built

    def __getstate__(self) -> dict[str, Any]:
        # patsy's design objects cannot be pickled, so they are rebuilt on demand.
        return {**self.__dict__, "_built": None}

    def response(self, depth: int) -> tuple[str, pd.Series]:
        import patsy

        response = self._build(patsy.EvalEnvironment.capture(depth + 1), is_left=True)
        if response.shape[1] != 1:
            raise DataError("The left of the formula must be one numeric column. Give censoring with event=.")
        return str(response.columns[0]), response.iloc[:, 0].reindex(range(len(self.frame)))

    def covariates(self) -> pd.DataFrame:
        # Rows that patsy drops come back as missing, so that they are counted and stay aligned.
        return self._design.reindex(range(len(self.frame))).drop(columns=["Intercept", *self.dropped], errors="ignore")

    def terms(self) -> dict[str, list[str]]:
        info = self._design.design_info
        return {term: info.column_names[place] for term, place in info.term_name_slices.items() if term != "Intercept"}

    def apply(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The model's columns for new rows."""
        import patsy

        info, plain = self._design.design_info, plain_columns(frame, keep_categories=False)[0]
        for name in (name for name in plain if name in self.frame and self.frame[name].dtype == "category"):
            plain[name] = plain[name].map(lambda cell: level_name(cell, True) if isinstance(cell, str) else cell)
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

    if not all(map(is_plain, _sides(text)[1])):
        raise DataError(
            f"The saved formula {text!r} calls code that is not rebuilt on loading. "
            "Pass new covariates as an array in the model's columns."
        )
