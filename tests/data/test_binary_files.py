import gzip
import zipfile
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from support.tools import resaved, run_r

import lbreport as lb
from lbreport.data import size_limit


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def test_a_sheet_with_a_title_and_numbers_stored_as_text(tmp_path):
    rows = [["Fan test"], [], [None, "Hours", "Failed"], [None, 12.5, True], [None, "30.25", False], [None, 7, True]]
    sample = lb.read_sample(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Data=rows), "hours", event="failed")
    assert (sample.values.tolist(), sample.event.tolist()) == ([12.5, 30.25, 7], [True, False, True])
    assert "sheet 'Data'" in sample.reading


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", May=[["t"], [1], [2]], June=[["t"], [3], [4]])
    with pytest.raises(lb.DataError, match="'May', 'June'.*sheet="):
        lb.read_sample(path)
    assert lb.read_sample(path, sheet="june").values.tolist() == lb.read_sample(path, sheet=2).values.tolist() == [3, 4]


@pytest.mark.parametrize("cell", [date(2024, 5, 1), "=A2*2", "#DIV/0!"])
def test_a_cell_that_is_no_number_is_named(cell, tmp_path):
    with pytest.raises(lb.DataError, match="Row 4"):
        lb.read_sample(workbook(tmp_path / "a.xlsx", Data=[["t"], [1.5], [2.5], [cell], [4.5]]))


@pytest.mark.r
def test_r_files(tmp_path):
    run_r(
        """x <- c(1.5, NA, 3); fans <- data.frame(t = c(4L, 9L, 2L), dead = c(TRUE, FALSE, TRUE), g = factor(1:3))
        saveRDS(x, "x.rds"); saveRDS(fans, "fans.rds", compress = "xz"); save(x, fans, file = "both.rda")
        saveRDS(mean, "code.rds"); saveRDS(survival::Surv(fans$t, fans$dead), "surv.rds")""",
        tmp_path,
    )
    vector = lb.read_sample(tmp_path / "x.rds")
    assert (vector.values.tolist(), vector.n_missing) == ([1.5, 3], 1)
    for sample in (
        lb.read_sample(tmp_path / "fans.rds", "t", event="dead"),
        lb.read_sample(tmp_path / "both.rda", "t", event="dead", sheet="fans"),
        lb.read_sample(tmp_path / "surv.rds", "time", event="status"),
    ):
        assert (sample.values.tolist(), sample.event.tolist()) == ([4, 9, 2], [True, False, True])
    for name, message in (("both.rda", "sheet="), ("code.rds", "R")):
        with pytest.raises(lb.DataError, match=message):
            lb.read_sample(tmp_path / name)


def test_the_size_limit_holds_for_what_is_compressed(tmp_path, monkeypatch):
    assert size_limit.MAX_VALUES >= 50_000_000
    monkeypatch.setattr(size_limit, "MAX_BYTES", 100_000)
    (tmp_path / "big.csv").write_text("1.5\n" * 30_000)
    (tmp_path / "big.csv.gz").write_bytes(gzip.compress(b"1.5\n" * 30_000))
    with zipfile.ZipFile(workbook(tmp_path / "big.xlsx", Data=[[1.5]]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", " " * 200_000)
    for name in ("big.csv", "big.csv.gz", "big.xlsx"):
        with pytest.raises(lb.DataError, match="larger than the limit"):
            lb.read_sample(tmp_path / name)


def test_too_many_values_are_refused_before_they_are_copied():
    with pytest.raises(lb.DataError, match="limit of 50,000,000 values"):
        lb.fit(range(1, 10**12), "weibull")


HOURS = [round(50 + 37.3 * ((7 * i) % 20), 1) for i in range(20)]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "csv"])
@pytest.mark.slow
def test_a_working_spreadsheet(suffix, tmp_path):
    rows = [[h, None if i % 10 else f"line {i}", date(2020, 1, 1), f"=C{i + 2}+{i + 1}"] for i, h in enumerate(HOURS)]
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", Data=[["hours", "line", "in", "out"], *rows]))
    page = book.active
    page["A23"], page["A24"] = "=AVERAGE(A2:A21)", "=STDEV(A2:A21)"
    page.merge_cells("B2:B11"), page.merge_cells("B12:B21")
    for (cell,) in page["D2:D21"]:
        cell.number_format = "yyyy-mm-dd"
    book.save(tmp_path / "a.xlsx")
    path = resaved(tmp_path / "a.xlsx", suffix)
    sample = lb.read_sample(path, "hours")
    assert sample.values.tolist() == HOURS and "2 summary rows" in sample.reading
    assert lb.read_sample(path, start="in", end="out").values.tolist() == list(range(1, 21))
    if suffix in ("xlsx", "xls"):
        assert lb.read_sample(path, "hours", exog="line").exog.sum() == 10


def test_formulas_right_under_the_data(tmp_path):
    rows = [["t"], *([h] for h in HOURS), ["=MEDIAN(A2:A21)"], ["=MAX($A$2:$A$21)"], ["=A23/A22"]]
    assert lb.read_sample(workbook(tmp_path / "a.xlsx", Data=rows)).values.tolist() == HOURS
    typed = lb.read_sample("\n".join(map(str, ["t", *HOURS, np.std(HOURS, ddof=1)])))
    assert len(typed) == 21 and "equals the standard deviation" in typed.notes[0]


def test_durations_in_a_sheet(tmp_path):
    rows = [["unit", "hours"], *([i + 1, timedelta(hours=h)] for i, h in enumerate(HOURS))]
    sample = lb.read_sample(workbook(tmp_path / "a.xlsx", Data=rows))
    assert sample.values.tolist() == pytest.approx(HOURS) and "in hours" in sample.notes[0]


def test_an_error_in_a_text_covariate(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Data=[["t", "line"], [1, "a"], [2, "b"], [3, "#REF!"], [4, "a"]])
    with pytest.raises(lb.DataError, match="Row 4.*#REF!"):
        lb.read_sample(path, "t", exog="line")


def test_strict_open_xml(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx", Data=[["t"], [1.5], [2.5]])) as usual,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as strict,
    ):
        for name in usual.namelist():
            content = usual.read(name)
            for part, ending in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships")):
                content = content.replace(
                    b"schemas.openxmlformats.org/%s/2006/%s" % (part, ending),
                    b"purl.oclc.org/ooxml/%s/%s" % (part, ending),
                )
            strict.writestr(name, content)
    assert lb.read_sample(tmp_path / "b.xlsx").values.tolist() == [1.5, 2.5]


def test_stata_spss_and_parquet(tmp_path):
    frame = pd.DataFrame({"t": [4.0, 999, 9, 2], "state": [1, 2, 2, 1], "born": pd.to_datetime(["2020-01-01"] * 4)})
    labels = {"state": {1: "dead", 2: "alive"}}
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), missing_ranges={"t": [999]}, variable_value_labels=labels)
    frame["t"] = frame["t"].replace(999, np.nan)
    frame.to_stata(tmp_path / "a.dta", value_labels=labels, write_index=False)
    frame.assign(state=frame["state"].map(labels["state"])).to_parquet(tmp_path / "a.parquet")
    for suffix in ("sav", "dta", "parquet"):
        path = tmp_path / f"a.{suffix}"
        sample = lb.read_sample(path, "t", event="state")
        assert (sample.values.tolist(), sample.event.tolist(), sample.n_missing) == ([4, 9, 2], [True, False, True], 1)
        assert lb.read_sample(path, start="born", end="2020-01-11").values.tolist() == [10] * 4
        path.write_bytes(path.read_bytes()[:150])
        with pytest.raises(lb.DataError, match="cannot be read"):
            lb.read_sample(path, "t")
