"""Numbers and tables in JSON's own types, and back."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd


def plain(value: Any) -> Any:
    """`value` in JSON's own types. Infinities become "inf" and "-inf", and NaN becomes null."""
    if isinstance(value, pd.DataFrame):
        # Groups may come from a column called "shape" or "n", as a column of figures is.
        names = ["name" if name in value.columns else name for name in value.index.names]
        names = names if any(names) else ["name"]
        return plain(value.reset_index(names=names, drop=isinstance(value.index, pd.RangeIndex)).to_dict("records"))
    if isinstance(value, (Mapping, pd.Series)):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return None if value is pd.NA else value


def dumps(record: Any) -> str:
    return json.dumps(plain(record), allow_nan=False, indent=1) + "\n"


def by_column(frame: pd.DataFrame) -> dict[str, Any]:
    return {str(name): column.astype(object).where(column.notna(), None).tolist() for name, column in frame.items()}


def as_numbers(value: Any) -> Any:
    """Undo `plain` for a number or an array of them."""
    return np.array(value, dtype=float)[()]


def as_table(table: Any, text: Iterable[str]) -> pd.DataFrame:
    frame = pd.DataFrame(table)
    return frame.astype({name: float for name in frame if name not in text and frame[name].dtype.kind not in "if"})
