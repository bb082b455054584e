"""Files that hold a typed table: R, Stata, SPSS and Parquet."""

import io
import re
import tempfile
import warnings
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import DataError
from ..durations import as_timedeltas
from ..levels import LABELS, with_labels
from ..numbers import is_missing
from ..r_files import is_r_file, read_r
from ..size_limit import check_bytes, check_count
from .layout import is_quantity_or_date

#: By its display format: the origin of a column of dates, or None for durations; and its unit in seconds.
_SPSS_TIMES = {r"[DM]?TIME": (None, 1.0), r"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS": ("1582-10-14", 1.0)}
_STATA_TIMES = {r"%-?t[cC][Hh]": (None, 1e-3), r"%-?t[cC]": ("1960-01-01", 1e-3), r"%-?t?d": ("1960-01-01", 86400.0)}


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
    frame = file.read().to_pandas()
    # pandas would hide these columns as row labels. They go last, where the file has them.
    index = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.assign(**{str(name): frame.index.get_level_values(name) for name in index}).reset_index(drop=True)
    frame.attrs["index"] = index
    return frame


def _spss(raw: bytes, what: str) -> pd.DataFrame:
    reader = _extra("pyreadstat", what)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.sav")
        path.write_bytes(raw)
        about = reader.read_sav(str(path), metadataonly=True)[1]
        check_count(about.number_rows or 0, what)
        check_bytes(8 * (about.number_rows or 0) * about.number_columns, f"{what}, once unpacked,")
        # Codes that the file declares missing come back as NaN.
        frame, about = reader.read_sav(str(path), disable_datetime_conversion=True)
    return _typed(frame, about.variable_value_labels, about.original_variable_types, _SPSS_TIMES)


def _stata(raw: bytes, what: str) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(raw), convert_categoricals=False, convert_dates=False, iterator=True) as reader:
        frame, sets = reader.read(), reader.value_labels()
        # pandas has no public way to each column's set of labels, or to its format.
        labels = {name: sets.get(key, {}) for name, key in zip(frame, reader._lbllist, strict=True)}
        formats = dict(zip(frame, reader._fmtlist, strict=True))
    for name in (name for name in frame if re.match(r"%-?t[wmqh]", formats[name])):
        frame[name] = pd.read_stata(io.BytesIO(raw), columns=[name], convert_categoricals=False)[name]
    return _typed(frame, labels, formats, _STATA_TIMES)


def _typed(
    frame: pd.DataFrame, labels: Mapping[str, Any], formats: Mapping[str, str], times: Mapping[str, Any]
) -> pd.DataFrame:
    """Column by column, so that one which is never used cannot spoil another."""
    units = {}
    for name, column in frame.items():
        found = next((time for pattern, time in times.items() if re.match(pattern, formats.get(name) or "")), None)
        if found is None or column.dtype.kind not in "iuf":
            frame[name] = with_labels(column, labels.get(name, {}))
        elif found[0] is None:
            frame[name], units[name] = as_timedeltas(column.to_numpy(float) * found[1]), "hours"
        else:
            frame[name] = as_timedeltas(column.to_numpy(float) * found[1]) + np.datetime64(found[0], "us")
    frame.attrs.update({LABELS: {name: codes for name, codes in labels.items() if codes}, "units": units})
    return frame


def _declared(frame: pd.DataFrame) -> pd.DataFrame:
    """These formats have a missing value of their own, so in a column of words "NA" is a word."""
    for place, (_, column) in enumerate(frame.items()):
        if column.dtype != "category" and pd.api.types.infer_dtype(column) == "string":
            words = column.dropna().unique()[:200]
            if any(word.strip() and is_missing(word) for word in words) and not any(map(is_quantity_or_date, words)):
                frame.isetitem(place, column.astype("category"))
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
        return _declared(frame), f"{what}, object {chosen!r}" if chosen else what
    for signature, name, read in _FORMATS:
        if re.match(signature, raw[:16]) and (name != "Parquet" or b"\0" in raw[:4096]):
            if sheet is not None:
                raise DataError(
                    f"{what} holds one table and has no sheets.", code="no-sheets", remedy="Leave out {sheet}."
                )
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    return _declared(read(raw, what)), what
            except DataError:
                raise
            except Exception as error:
                raise DataError(f"{what} cannot be read as a {name} file ({error}). Save or copy it again.") from error
    return None
