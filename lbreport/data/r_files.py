"""Vectors and data frames from R's .rds and .rda files, without R."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from .columns import listed, name_key


def is_workspace(raw: bytes) -> bool:
    return raw[:5] in (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")


def is_r_file(raw: bytes) -> bool:
    as_text = raw[:4] in (b"A\n2\n", b"A\n3\n") and raw[4:10].isdigit()
    return is_workspace(raw) or raw[:5] == b"X\n\0\0\0" or as_text


def r_objects(raw: bytes, what: str) -> dict[str, Any]:
    """A workspace's objects by name, or an .rds file's one object as "x"."""
    import rdata

    try:
        with warnings.catch_warnings():
            # It warns of R classes that it turns into plain arrays, which is what is wanted.
            warnings.filterwarnings("ignore", module="rdata")
            warnings.filterwarnings("ignore", message="Missing constructor|Unknown encoding|Wrong extension")
            parsed = rdata.parser.parse_data(raw, extension=".rda" if is_workspace(raw) else ".rds")
            content = rdata.conversion.convert(parsed)
    except Exception as error:
        raise DataError(
            f"{what} cannot be read as an R data file ({error}). In R, save the data with write.csv()."
        ) from error
    return {str(name): item for name, item in content.items()} if is_workspace(raw) else {"x": content}


def read_r(raw: bytes, what: str, choice: str | int | None) -> tuple[pd.DataFrame, str | None]:
    """The table, and the name of the object if the file is a workspace."""
    objects = r_objects(raw, what)
    matching = [name for name in objects if choice is None or name_key(name) == name_key(choice)]
    if len(matching) != 1:
        raise DataError(f"{what} holds the objects {listed(objects)}. Choose one with sheet= (--sheet).")
    return _frame(objects[matching[0]], matching[0], what), matching[0] if is_workspace(raw) else None


def _frame(content: Any, name: str, what: str) -> pd.DataFrame:
    try:
        if isinstance(content, (pd.DataFrame, dict)):
            return pd.DataFrame(content).rename(columns=str).reset_index(drop=True)
        if np.ndim(content) == 2:
            labels = content.coords.get(content.dims[1]) if hasattr(content, "coords") else None
            return pd.DataFrame(np.asarray(content), columns=None if labels is None else labels.values).rename(
                columns=str
            )
        return pd.DataFrame(
            {name: content if isinstance(content, (np.ndarray, pd.Categorical)) else np.asarray(content)}
        )
    except (TypeError, ValueError) as error:
        raise DataError(
            f"{what} holds no vector, matrix or data frame. In R, save just the data with saveRDS()."
        ) from error
