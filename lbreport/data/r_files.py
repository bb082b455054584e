"""Vectors, data frames and Surv objects in R's serialised form, read without R.

rdata parses the bytes. The classes are interpreted here, since its own conversion drops what they mean.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from . import survival_objects
from .columns import listed, name_key
from .durations import UNITS, as_timedeltas, unit_named
from .levels import LABELS, with_labels
from .survival_objects import Surv

_NO_INTEGER = np.iinfo(np.int64).min


def is_workspace(raw: bytes) -> bool:
    return raw[:5] in (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n")


def is_r_file(raw: bytes) -> bool:
    as_text = raw[:4] in (b"A\n2\n", b"A\n3\n") and raw[4:10].isdigit()
    return is_workspace(raw) or raw[:5] == b"X\n\0\0\0" or as_text


@dataclass(frozen=True)
class _Node:
    """One R object, whose parts are decoded only when asked for."""

    raw: Any

    @property
    def kind(self) -> str:
        return str(self.raw.info.type.name)

    @property
    def text(self) -> str | None:
        """Of a string or a symbol."""
        raw = self.raw.referenced_object or self.raw
        content = raw.value if self.kind == "CHAR" else raw.value.value
        try:
            return None if content is None else str(content.decode())
        except UnicodeError:
            return str(content.decode("cp1252", errors="replace"))

    @property
    def items(self) -> list["_Node"]:
        return [_Node(item) for item in self.raw.value]

    def pairs(self) -> Iterator[tuple[str, "_Node"]]:
        link = self.raw
        while link is not None and link.info.type.name == "LIST":
            yield str(_Node(link.tag).text) if link.tag else "", _Node(link.value[0])
            link = link.value[1]

    def attribute(self, name: str) -> "_Node | None":
        return dict(_Node(self.raw.attributes).pairs()).get(name)

    def words(self, name: str) -> list[str]:
        found = self.attribute(name)
        return [str(item.text) for item in found.items] if found and found.kind == "STR" else []

    def vector(self) -> Any:
        if self.kind == "STR":
            return np.array([item.text for item in self.items], object)
        numbers = np.ma.filled(np.ma.asarray(self.raw.value).astype(float), np.nan)
        # R's NA is a NaN that makes arithmetic warn.
        return np.where(np.isnan(numbers), np.nan, numbers)

    @property
    def is_data(self) -> bool:
        classes = self.words("class")
        listing = self.kind == "VEC" and (not classes or "data.frame" in classes or "POSIXlt" in classes)
        return listing or self.kind in ("LGL", "INT", "REAL", "STR")


def _objects(raw: bytes, what: str) -> dict[str, _Node]:
    """A workspace's data by name, or an .rds file's one object as "x"."""
    import rdata

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="rdata")
            warnings.filterwarnings("ignore", message="Wrong extension|Tag not implemented")
            root = _Node(rdata.parser.parse_data(raw, extension=".rda" if is_workspace(raw) else ".rds").object)
    except Exception as error:
        raise DataError(
            f"{what} cannot be read as an R data file ({error}). In R, save just the data with saveRDS()."
        ) from error
    found = dict(root.pairs()) if is_workspace(raw) else {"x": root}
    found = {name: node for name, node in found.items() if node.is_data and not name.startswith(".")}
    if not found:
        raise DataError(f"{what} holds no vector, matrix or data frame. In R, save just the data with saveRDS().")
    return found


def object_names(raw: bytes, what: str) -> list[str]:
    return list(_objects(raw, what)) if is_workspace(raw) else []


def read_r(raw: bytes, what: str, choice: str | int | None) -> tuple[pd.DataFrame, str | None]:
    """The table, and the name of the object if the file is a workspace."""
    objects = _objects(raw, what)
    matching = [name for name in objects if name == choice]
    matching = matching or [name for name in objects if choice is None or name_key(name) == name_key(choice)]
    if len(matching) != 1:
        raise DataError(
            f"{what} holds the objects {listed(objects)}.", code="sheet-needed", remedy="Choose one with {sheet}."
        )
    table = _Table()
    try:
        table.add(matching[0], objects[matching[0]], alone=True)
        frame = pd.concat([pd.Series(column, name=name) for name, column in table.columns], axis=1)
    except (TypeError, ValueError, KeyError) as error:
        raise DataError(f"{what} holds no table that can be read. In R, save just the data with saveRDS().") from error
    if any(len(column) != len(frame) for _, column in table.columns):
        raise DataError(f"{what} holds a list whose parts differ in length. In R, save one of them with saveRDS().")
    frame.attrs.update({survival_objects.KEY: table.survs, "units": table.units, LABELS: table.labels})
    return frame, matching[0] if is_workspace(raw) else None


class _Table:
    """Columns gathered from an object and whatever is nested in it."""

    def __init__(self) -> None:
        self.columns: list[tuple[str, Any]] = []
        self.survs: list[Surv] = []
        self.units: dict[str, str] = {}
        self.labels: dict[str, dict[Any, str]] = {}

    def add(self, name: str, node: _Node, alone: bool = False) -> None:
        """The parts of an object that stands `alone` keep their own names; other parts start with its name."""
        classes, prefix, shape = node.words("class"), "" if alone else f"{name}.", node.attribute("dim")
        if node.kind == "VEC" and "POSIXlt" not in classes:
            names = node.words("names") or [str(j + 1) for j in range(len(node.items))]
            # A column of lists has no one value for each row.
            for part, item in zip(names, node.items, strict=True):
                if item.is_data and (item.kind != "VEC" or item.words("class")):
                    self.add(prefix + part, item)
        elif shape is None or len(shape.vector()) == 1:
            self.columns.append((name, self._vector(name, node, classes)))
        else:
            count, width = shape.vector().astype(int)
            matrix, labels = node.vector().reshape(width, count), node.attribute("dimnames")
            named = labels is not None and labels.items[1].kind == "STR"
            parts = labels.items[1].vector() if labels and named else range(0 if alone else 1, width + (not alone))
            names = [name] if width == 1 and not alone else [f"{prefix}{part}" for part in parts]
            self.columns += zip(names, matrix, strict=True)
            if "Surv" in classes:
                self.survs.append(Surv(name, node.words("type")[0], tuple(names), tuple(node.words("states"))))

    def _vector(self, name: str, node: _Node, classes: list[str]) -> Any:
        if "POSIXlt" in classes:
            fields = [item.vector() for item in node.items[:6]]
            parts = dict(zip(("second", "minute", "hour", "day", "month", "year"), fields, strict=True))
            return pd.to_datetime(parts | {"month": fields[4] + 1, "year": fields[5] + 1900}, errors="coerce")
        values = node.vector()
        if "factor" in classes:
            return pd.Categorical.from_codes(np.nan_to_num(values).astype(int) - 1, node.words("levels"))
        if "integer64" in classes:
            whole = np.ascontiguousarray(node.raw.value, "<f8").view("<i8")
            return np.where(whole == _NO_INTEGER, np.nan, whole)
        if "Date" in classes or "POSIXct" in classes:
            seconds = np.where(np.isfinite(values), values, np.nan) * (86400 if "Date" in classes else 1)
            moments = pd.Series(as_timedeltas(seconds) + np.datetime64(0, "us"))
            return moments if "Date" in classes else _in_zone(moments, node.words("tzone"))
        if "difftime" in classes:
            self.units[name] = str(unit_named(node.words("units")[0]))
            return as_timedeltas(values * UNITS[self.units[name]])
        if node.kind == "LGL":
            return pd.array(values, "Float64").astype("boolean")
        # A column can keep its labels and lose its class; foreign's read.spss calls them value.labels.
        if labels := node.attribute("labels") or node.attribute("value.labels"):
            self.labels[name] = dict(zip(labels.vector(), labels.words("names"), strict=False))
        is_labelled = labels or "haven_labelled" in classes or "labelled" in classes
        return with_labels(_without_missing_codes(values, node), self.labels.get(name, {})) if is_labelled else values


def _in_zone(moments: pd.Series, zone: list[str]) -> pd.Series:
    universal = moments.dt.tz_localize("UTC")
    try:
        return universal.dt.tz_convert(zone[0]) if any(zone[:1]) else universal
    except (KeyError, ValueError):
        return universal


def _without_missing_codes(values: Any, node: _Node) -> pd.Series:
    """A column from SPSS or Stata by way of haven declares which of its codes are missing."""
    codes, span = node.attribute("na_values"), node.attribute("na_range")
    missing = np.isin(values, codes.vector()) if codes else np.zeros(len(values), bool)
    if span:
        missing |= (values >= span.vector()[0]) & (values <= span.vector()[1])
    return pd.Series(values).mask(missing)
