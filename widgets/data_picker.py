"""Choosing a sample: where it comes from, which columns mean what, and how it was drawn."""

import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import pandas as pd

from lbreport.data import Sample, as_sample, datasets, read_sample
from lbreport.data.frames import as_frame
from lbreport.data.readers.files import read_table, sheet_names
from lbreport.designs.registry import design_class
from lbreport.errors import DataError, DataWarning
from lbreport.notes import serious

from . import preview
from .choosers import Upload
from .collection import Collection
from .column_boxes import ColumnBoxes
from .controls import (
    NOTHING,
    column,
    complaint,
    disclosure,
    heading,
    on_change,
    python_call,
    row,
    sentences,
    set_options,
    show,
)
from .stresses import Stresses, rescaled

_DECIMALS = {"automatic": NOTHING, "point (1.5)": ".", "comma (1,5)": ","}
_ENCODINGS = ("utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "shift_jis", "gb18030")
#: How many of a file's rows are searched for status codes to offer.
_ROWS_SEEN = 20_000


class DataPicker(w.VBox):
    """`sample` is what the boxes describe, or None. `changed` is called after every change."""

    def __init__(self, data: Any, changed: Callable[[], object], dataset: str = "windshield", **chosen: Any) -> None:
        named = isinstance(data, str) and data in datasets.names()
        self.variable, self.changed = None if named else as_frame(data), changed
        self.sample: Sample | None = None
        sources = {"Bundled set": "bundled", "Upload a file": "upload", "Paste numbers": "paste"}
        self.source = w.ToggleButtons(
            options=({} if self.variable is None else {"Your variable": "variable"}) | sources
        )
        self.dataset = w.Dropdown(options=datasets.names(), value=data if named else dataset, description="Data set")
        self.upload = Upload()
        self.paste = w.Textarea(placeholder="2.3, 1.9, 4.1, \u2026 or a table copied from a spreadsheet", rows=5)
        self.paste.add_class("lb-paste")
        self.sheet, self.decimal = (
            w.Dropdown(description="Sheet"),
            w.Dropdown(options=_DECIMALS, description="Decimal mark"),
        )
        self.encoding = w.Dropdown(options={"automatic": NOTHING} | {e: e for e in _ENCODINGS}, description="Encoding")
        self.boxes = boxes = ColumnBoxes()
        self.collection = ways = Collection(boxes.limits, self._update)
        self.column, self.roles, self.covariates = boxes.column, boxes.roles, boxes.covariates
        self.bias, self.order, self.weight, self.design = ways.bias, ways.order, ways.weight, ways.design
        self.message, self.preview, self._file_options = w.HTML(), w.HTML(), row(self.decimal, self.encoding)
        self._more = disclosure("More columns and file options", w.VBox([boxes.rarer, self._file_options]))
        self.stresses = Stresses(self._update)
        origin = [self.source, row(self.dataset, self.upload, self.sheet), self.paste, boxes.main]
        origin += [boxes.parts["data"], self.stresses, self._more]
        self._recorded = w.VBox([heading("How were they recorded?"), boxes.parts["recorded"]])
        collected = [heading("How were these collected?"), ways, boxes.parts["collected"]]
        form = column(heading("Your data"), *origin, self._recorded, *collected)
        read = column(heading("What was read"), self.message, self.preview)
        super().__init__([row(form, read)])

        self._updating = True
        self._preset(chosen)
        self._read()
        on_change(self._new_data, self.source, self.dataset, self.upload)
        on_change(self._update, self.paste, self.sheet, self.decimal, self.encoding, *boxes.controls)
        self._updating = False

    def _preset(self, chosen: dict[str, Any]) -> None:
        self.collection.preset(chosen.pop("bias", None), chosen.pop("design", None))
        boxes = {"column": self.column, **self.roles}
        if isinstance(self.variable, pd.DataFrame) and all(
            key in boxes and isinstance(name, str) and name in self.variable for key, name in chosen.items()
        ):
            self._offer_columns()
            self.boxes.preset(chosen)
        elif self.variable is not None and chosen:
            self.variable = as_sample(self.variable, **chosen, zeros=self._admits_zeros)
        elif chosen:
            raise DataError(f"{next(iter(chosen))}= describes your own data. Pass the data too.")

    @property
    def model_options(self) -> dict[str, Any]:
        """bias= and design=, for `fit` and `compare`."""
        return self.collection.options

    @property
    def name(self) -> str:
        file = self._file()
        return file[1] if file else self.dataset.value if self.source.value == "bundled" else "your data"

    @property
    def _admits_zeros(self) -> bool:
        return design_class(self.design.value or None).starts_at_zero

    def _file(self) -> tuple[bytes, str] | None:
        """The uploaded or pasted content, as bytes so that no text is ever taken for a path."""
        if self.source.value == "upload" and self.upload.value:
            return bytes(self.upload.value[0]["content"]), self.upload.value[0]["name"]
        if self.source.value == "paste" and self.paste.value.strip():
            return self.paste.value.encode(errors="replace"), "the pasted text"
        return None

    def _file_settings(self) -> dict[str, Any]:
        encoding = self.encoding.value if self.source.value == "upload" else None
        return {"sheet": self.sheet.value or None, "decimal": self.decimal.value or None, "encoding": encoding or None}

    def _column_settings(self) -> dict[str, Any]:
        return self.boxes.settings | {"zeros": self._admits_zeros or None}

    def _offer_columns(self) -> pd.DataFrame | None:
        file, sheets = self._file(), []
        own = self.source.value == "variable" and isinstance(self.variable, pd.DataFrame)
        frame = self.variable if own else None
        try:
            sheets = sheet_names(file[0]) if file else []
            set_options(self.sheet, [("automatic", NOTHING), *((name, name) for name in sheets)])
            frame = read_table(file[0], rows=_ROWS_SEEN, **self._file_settings()) if file else frame
        except DataError:
            # Reading the sample meets the same trouble, and words it for the user.
            pass
        self.boxes.offer(frame, bool(file), self.collection.roles)
        show(self.sheet, len(sheets) > 1)
        show(self._more, file or own)
        show(self._recorded, file or own)
        show(self._file_options, file)
        return frame

    def _load(self) -> Sample | None:
        if self.source.value == "bundled":
            return read_sample(self.dataset.value, **self._column_settings())
        if self.source.value == "variable":
            return as_sample(self.variable, **self._column_settings())
        file = self._file()
        return file and read_sample(file[0], name=file[1], **self._column_settings(), **self._file_settings())

    def _read(self) -> None:
        for box, source in ((self.dataset, "bundled"), (self.upload, "upload"), (self.paste, "paste")):
            show(box, self.source.value == source)
        self.sample, frame, sample = None, None, None
        try:
            frame = self._offer_columns()
            self.boxes.require_answers()
            with warnings.catch_warnings():
                # The sample's notes, shown below, carry the warning.
                warnings.simplefilter("ignore", DataWarning)
                sample = self._load()
            self.stresses.offer(sample)
            if sample is not None:
                self.collection.require_limit(sample)
                self.sample = rescaled(sample, self.stresses.chosen)
        except Exception as error:
            self.message.value = complaint(error)
        else:
            self.message.value = self._description()
        show(self.stresses, sample is not None)
        self.preview.value = ("" if sample is None else preview.overview(sample)) + preview.first_rows(frame, self.name)
        self.collection.refresh(sample)

    def _description(self) -> str:
        if self.sample is None:
            formats = "Choose a text file, a spreadsheet, or an R, Stata, SPSS or Parquet file."
            return sentences([formats if self.source.value == "upload" else "Paste or type the values."], "hint")
        warned = serious(self.sample.notes)
        reading = [self.sample.source] if self.source.value == "bundled" else self.sample.describe()
        return sentences([line for line in reading if line not in warned], "hint") + sentences(warned, "warning")

    def _new_data(self) -> None:
        """What was said of the last data does not hold for these."""
        if not self._updating:
            self._updating = True
            self.boxes.reset()
            self.stresses.offer(None)
            self.collection.preset()
            self.decimal.index = self.encoding.index = 0
            self._updating = False
            self._update()

    def _update(self) -> None:
        if not self._updating:
            # Offering new columns changes the boxes, which must not start another update.
            self._updating = True
            try:
                self._read()
            finally:
                self._updating = False
            self.changed()

    @property
    def code(self) -> str:
        """Python that reads the same sample."""
        lines = [self._reading_code()]
        if scales := self.stresses.chosen:
            lines += ["from lbreport.widgets.stresses import rescaled", f"sample = rescaled(sample, {scales!r})"]
        return "\n".join(lines)

    def _reading_code(self) -> str:
        if self.source.value == "bundled":
            return python_call("sample = lb.read_sample", repr(self.dataset.value), **self._column_settings())
        if self.source.value == "variable":
            call = python_call("sample = lb.as_sample", "data", **self._column_settings())
            return f"{call}  # data is the variable that you passed"
        uploaded = self.source.value == "upload" and self.upload.value
        source = self.upload.value[0]["name"] if uploaded else self.paste.value.rstrip("\n") + "\n"
        return python_call("sample = lb.read_sample", repr(source), **self._column_settings(), **self._file_settings())
