"""One table, written in every format and read by every route, is one sample."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from support.tools import resaved, run_r

import lbreport as lb
from lbreport.cli import main
from lbreport.widgets.data_picker import DataPicker

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

DAYS = np.array([0.25, 1.25, 3, 4.5, 2, np.nan, 7, 70, 5, 9.5, 1, 6, 12, 8])
BEGAN = pd.Timestamp("2020-02-20") + pd.to_timedelta(np.arange(14), "D")
TABLE = pd.DataFrame(
    {
        "life": pd.to_timedelta(DAYS, "D"),
        "began": BEGAN.where(~np.isnan(DAYS)),
        "ended": BEGAN + pd.to_timedelta(DAYS, "D"),
        "state": pd.Categorical(["dead", "dead", "alive"] * 4 + ["dead", None], ["dead", "alive"]),
        "arm": pd.Categorical(["None", "Some"] * 6 + [None, "Some"]),
    }
)
KEPT = TABLE.dropna()
#: Codes from 1, so that 1 is dead: the reverse of R's convention.
LABELS = {name: dict(enumerate(TABLE[name].cat.categories, 1)) for name in ("state", "arm")}
CODED = TABLE.assign(**{name: (TABLE[name].cat.codes + 1).replace(0, np.nan) for name in LABELS})
CODED["life"] = 86400 * DAYS


def written(suffix, folder):
    path = folder / f"table.{suffix}"
    if suffix in ("csv", "tsv.gz"):
        TABLE.to_csv(path, sep="," if suffix == "csv" else "\t", index=False)
    elif suffix == "parquet":
        TABLE.set_index("began").to_parquet(path)
    elif suffix == "sav":
        pyreadstat.write_sav(CODED, str(path), variable_value_labels=LABELS, variable_format={"life": "TIME10"})
    elif suffix == "dta":
        frame = CODED.assign(life=1000 * CODED["life"]).astype(dict.fromkeys(LABELS, "Int32"))
        frame.to_stata(path, value_labels=LABELS, write_index=False)
        # pandas cannot write the format of a time, so it takes the place of the first column's.
        path.write_bytes(path.read_bytes().replace(b"%10.0g\0\0", b"%tcHH:MM", 1))
    elif suffix in ("rds", "rda"):
        CODED.to_csv(folder / "coded.csv", index=False)
        code = """d <- read.csv("coded.csv"); d$life <- as.difftime(d$life, units = "secs")
        d$began <- as.Date(d$began, "%Y-%m-%d"); d$ended <- as.POSIXct(d$ended, "UTC", "%Y-%m-%d %H:%M:%S")
        d$state <- structure(d$state, labels = c(dead = 1), class = "haven_labelled")
        d$arm <- factor(d$arm, 1:2, c("None", "Some")); saveRDS(d, "table.rds"); save(d, file = "table.rda")"""
        run_r(code, folder)
    else:
        book = openpyxl.Workbook()
        if "1904" in suffix:
            book.epoch = datetime(1904, 1, 1)
        book.active.append(list(TABLE))
        for row in TABLE.assign(life=DAYS).itertuples(index=False):
            book.active.append([None if pd.isna(cell) else cell for cell in row])
            book.active.cell(book.active.max_row, 1).number_format = "h:mm" if "." in suffix else "[h]:mm"
        book.save(path := folder / "table.xlsx")
        if not suffix.endswith("xlsx"):
            path = resaved(path, suffix[-3:])
    return path


def in_workbench(path, options):
    picker = DataPicker(None, lambda: None)
    picker.source.value = "upload"
    content = {"name": path.name, "content": memoryview(path.read_bytes())}
    picker.upload.value = [content | {"type": "", "size": 1, "last_modified": datetime.now()}]
    picker.boxes.is_dated.value = "start" in options
    for role, name in options.items():
        {"column": picker.column, "unit": picker.boxes.unit, **picker.roles}[role].value = name
    return picker.sample


@pytest.mark.parametrize(
    "suffix",
    [
        *("csv", "tsv.gz", "parquet", "sav", "dta", "xlsx", "1904.xlsx"),
        *(pytest.param(suffix, marks=pytest.mark.r) for suffix in ("rds", "rda")),
        *(pytest.param(suffix, marks=pytest.mark.slow) for suffix in ("ods", "xls", "1904.xls")),
    ],
)
def test_one_table_is_one_sample(suffix, tmp_path):
    path, saved = written(suffix, tmp_path), tmp_path / "fit.json"
    for left, lives in (("life", {"column": "life"}), ("", {"start": "began", "end": "ended"})):
        options = {**lives, "event": "state", "unit": "hours"}
        flags = [word for role, name in options.items() for word in (f"--{role}", name)]
        assert main(["fit", str(path), "-f", "exponential", *flags, "--exog", "arm", "-o", str(saved)]) == 0
        in_formula = {role: name for role, name in options.items() if role != "column"}
        samples = {
            "fit": lb.fit(path, "exponential", exog="arm", **options).sample,
            "formula": lb.fit(path, "exponential", formula=f"{left} ~ arm", **in_formula).sample,
            "by": lb.fit(path, "exponential", by="arm", **options).sample,
            "command line": lb.load(saved).sample,
            "workbench": in_workbench(path, options | {"by": "arm"}),
        }
        for route, sample in samples.items():
            hours = sample.lower
            if route == "workbench" and left:
                # Its box of units is only for dates, so durations keep the file's own unit.
                hours = hours * 6 / hours[0]
            assert hours == pytest.approx(KEPT["life"] / pd.Timedelta(hours=1)), route
            assert sample.event.tolist() == (KEPT["state"] == "dead").tolist() and sample.n_missing == 3, route
            arms = sample.groups if sample.exog is None else np.where(sample.exog[:, 0], "Some", "None")
            assert list(arms) == KEPT["arm"].tolist(), route
