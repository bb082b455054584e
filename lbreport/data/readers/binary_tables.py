"""Files that hold a typed table: R, Stata, SPSS and Parquet."""

import io
import re
import tempfile
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import DataError
from ..r_files import is_r_file, read_r, with_labels
from ..size_limit import check_bytes, check_count


def _extra(module: str, what: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise DataError(
            f"Reading {what} needs {module.partition('.')[0]}. Install it, or the 'formats' extra of lbreport."
        ) from None


def _parquet(raw: bytes, what: str) -> pd.DataFrame:
    file = _extra("pyarrow.parquet", what).ParquetFile(io.BytesIO(raw))
    about = file.metadata
    check_count(about.num_rows, what)
    check_bytes(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), f"{what}, once unpacked,")
    check_bytes(8 * about.num_rows * about.num_columns, f"{what}, once unpacked,")
    return file.read().to_pandas()


def _spss(raw: bytes, what: str) -> pd.DataFrame:
    reader = _extra("pyreadstat", what)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.sav")
        path.write_bytes(raw)
        about = reader.read_sav(str(path), metadataonly=True)[1]
        check_count(about.number_rows or 0, what)
        check_bytes(8 * (about.number_rows or 0) * about.number_columns, f"{what}, once unpacked,")
        # Codes that the file declares missing come back as NaN.
        frame, about = reader.read_sav(str(path))
    return frame.apply(lambda column: with_labels(column, about.variable_value_labels.get(column.name, {})))


def _stata(raw: bytes, what: str) -> pd.DataFrame:
    frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
    try:
        labelled = pd.read_stata(io.BytesIO(raw))
    except ValueError:
        # Two codes share a label.
        return frame
    for name, column in labelled.select_dtypes("category").items():
        if all(isinstance(level, str) for level in column.dropna().unique()):
            frame[name] = column
    return frame


_FORMATS = (
    (rb"PAR1", "Parquet", _parquet),
    (rb"\$FL[23]", "SPSS", _spss),
    (rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01", "Stata", _stata),
)


def read_binary_table(raw: bytes, what: str, sheet: str | int | None) -> tuple[pd.DataFrame, str] | None:
    """The table and where it came from; None if the file is of no such format."""
    if is_r_file(raw):
        frame, chosen = read_r(raw, what, sheet)
        return frame, f"{what}, object {chosen!r}" if chosen else what
    for signature, name, read in _FORMATS:
        if re.match(signature, raw[:16]) and (name != "Parquet" or b"\0" in raw[:4096]):
            if sheet is not None:
                raise DataError(
                    f"{what} holds one table and has no sheets.", code="no-sheets", remedy="Leave out {sheet}."
                )
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    return read(raw, what), what
            except DataError:
                raise
            except Exception as error:
                raise DataError(f"{what} cannot be read as a {name} file ({error}). Save or copy it again.") from error
    return None
