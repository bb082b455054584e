import gzip
import zipfile
from datetime import date

import openpyxl
import pytest
from support.tools import run_r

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
    with pytest.raises(lb.DataError, match="'May', 'June'.*--sheet"):
        lb.read_sample(path)
    assert lb.read_sample(path, sheet="june").values.tolist() == lb.read_sample(path, sheet=2).values.tolist() == [3, 4]


@pytest.mark.parametrize("cell", [date(2024, 5, 1), "=A2*2", "#DIV/0!"])
def test_a_cell_that_is_no_number_is_named(cell, tmp_path):
    with pytest.raises(lb.DataError, match="Row 4"):
        lb.read_sample(workbook(tmp_path / "a.xlsx", Data=[["t"], [1.5], [2.5], [cell], [4.5]]))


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
    for name, message in (("both.rda", "--sheet"), ("code.rds", "R")):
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
