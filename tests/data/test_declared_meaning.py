"""What a file declares outranks a guess, one odd cell is named, and every option finds its column in one way."""

import io
import os
import struct
import subprocess
import sys
import zipfile
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from openpyxl.worksheet.table import Table
from support.tools import program

import lbreport as lb
from lbreport.inference import replication
from lbreport.notes import GUESSES, code_of, severity_of
from lbreport.rbridge import engines

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

T = [4.0, 7.5, 9.0, 2.0, 5.5, 3.0]


def shown(sample):
    """The notes that an answer repeats, by their codes."""
    return {code_of(note): note for note in sample.notes if code_of(note) in GUESSES or severity_of(note) != "info"}


def both(frame):
    return frame, frame.to_csv(index=False)


@pytest.mark.parametrize("role", ["entry", "right_truncation"])
def test_a_whole_number_that_could_be_a_column_or_a_limit(role):
    limits = np.array(T) * (0.5 if role == "entry" else 2)
    for data in both(pd.DataFrame({"t": T, "age": limits})):
        with pytest.warns(lb.DataWarning, match=r"column 'age'.*limit of 2.*2\.0"):
            sample = lb.as_sample(data, "t", **{role: 2})
        assert getattr(sample, role).tolist() == limits.tolist() and "limit-as-column" in shown(sample)


@pytest.mark.parametrize(
    ("columns", "column", "entry"),
    [({"t": T}, None, 1), ({"t": T, "z": T}, "t", 1), ({"t": T, "id": "a"}, "t", 2), ({"id": "a", "t": T}, None, 2)],
)
def test_a_whole_number_that_can_only_be_a_limit(columns, column, entry):
    for data in both(pd.DataFrame(columns)):
        assert lb.as_sample(data, column, entry=entry).entry.tolist() == [entry] * 6


def test_spss_times_and_dates(tmp_path):
    def seconds(*months):
        return [(date(2020, month, 1) - date(1582, 10, 14)).days * 86400.0 for month in months]

    hours = 3600.0 * np.array([5, 23, 30, 100])
    frame = pd.DataFrame({"t": hours, "d": hours, "a": seconds(1, 1, 2, 3), "b": seconds(4, 7, 4, 10)})
    frame["odd"] = [*seconds(5, 5, 5), 1e15]
    formats = {"t": "TIME8", "d": "DTIME11", "a": "MOYR8", "b": "QYR8", "odd": "DATE11"}
    pyreadstat.write_sav(frame, str(path := tmp_path / "a.sav"), variable_format=formats)
    assert [lb.read_sample(path, name).values.tolist() for name in "td"] == [[5, 23, 30, 100]] * 2
    assert lb.read_sample(path, start="a", end="b").values.tolist() == [91, 182, 60, 214]
    with pytest.raises(lb.DataError, match="Row 4 of end"):
        lb.read_sample(path, start="a", end="odd")


def test_stata_dates_of_every_step(tmp_path):
    frame = pd.DataFrame({"a": pd.to_datetime(["2020-01-01"] * 2), "b": pd.to_datetime(["2020-04-01", "2020-07-01"])})
    for step in ("tc", "td", "tm", "tq"):
        frame.to_stata(tmp_path / "a.dta", convert_dates={"a": "td", "b": step})
        assert lb.read_sample(tmp_path / "a.dta", start="a", end="b").values.tolist() == [91, 182]


@pytest.mark.parametrize("suffix", ["dta", "sav"])
@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ((1, 2), {1: "dead", 2: "alive"}),
        ((1, 2), {1: "dead"}),
        ((1, 2), {2: "alive"}),
        ((0, 1), {0: "died"}),
        ((0, 1), {1: "censored"}),
        ((1, 0), {1: "relapse"}),
    ],
)
def test_a_label_beats_a_guess(suffix, codes, labels, tmp_path):
    frame, path = pd.DataFrame({"t": T, "s": [*codes] * 3, "arm": [1, 2, 3] * 2}), tmp_path / f"a.{suffix}"
    every = {"s": labels, "arm": {1: "same", 2: "same", 3: "other"}}
    writer = pyreadstat.write_dta if suffix == "dta" else pyreadstat.write_sav
    writer(frame, str(path), variable_value_labels=every)
    for options in ({}, {"failure": codes[0]}):
        sample = lb.read_sample(path, "t", event="s", by="arm", **options)
        assert sample.event.tolist() == [True, False] * 3 and list(sample.groups.categories) == ["same", "other"]
    assert ("status-codes" in shown(lb.read_sample(path, "t", event="s"))) == (len(labels) == 1)


def test_a_label_that_settles_nothing_stops_the_guess(tmp_path):
    pd.DataFrame({"t": T, "s": [1, 2] * 3}).to_stata(tmp_path / "a.dta", value_labels={"s": {1: "relapse"}})
    with pytest.raises(lb.DataError, match="'relapse'.*failure="):
        lb.read_sample(tmp_path / "a.dta", "t", event="s")
    assert lb.read_sample(tmp_path / "a.dta", "t", event="s", failure="relapse").event.tolist() == [True, False] * 3
    assert "status-codes" in shown(lb.as_sample(T, event=[1, 2] * 3))


@pytest.mark.r
def test_r_vectors_as_options():
    program("Rscript")
    r = engines.load_rpy2().evalr
    sample = lb.as_sample(
        r("as.difftime(c(2, 3, 4, 5, 6), units = 'weeks')"),
        event=r("factor(c('dead', 'alive', 'dead', 'dead', 'dead'), c('dead', 'alive'))"),
        entry=r("as.difftime(c(7, 14, 7, 0, 0), units = 'days')"),
        by=r("factor(c('None', 'b', 'b', NA, 'b'))"),
        weights=r("c(1L, 2L, 3L, 1L, NA)"),
    )
    assert (sample.event.tolist(), sample.entry.tolist(), sample.n_missing) == ([True, False, True], [1, 2, 1], 2)
    assert list(sample.groups) == ["None", "b", "b"]
    assert lb.as_sample(pd.Series(T[:3], [7, 8, 9]), event=r("c(TRUE, NA, FALSE)")).event.tolist() == [True, False]
    with pytest.raises(lb.DataError, match="durations"):
        lb.as_sample(lb.as_sample(T[:2]), entry=r("as.difftime(c(1, 1), units = 'weeks')"))


@pytest.mark.parametrize(
    ("usual", "days", "odd"),
    [
        ("20210101,20220115", 379, "20210301,20220231"),
        ("20210101,20220115", 379, "20210301,99991231"),
        ("20210101,20220115", 379, "20210301,2022011"),
        ("13012021,15012022", 367, "13012021,31022022"),
        ("202111,202202", 92, "202111,202213"),
        ("202101011200,202101030000", 1.5, "202101011200,202101032500"),
        ("44197,44207", 10, "44197,2958465"),
        ("2021-03-27T12:00+01:00,2021-03-28T13:00+02:00", 1, "2021-03-27T12:00+01:00,2021-03-29T12:00"),
    ],
)
def test_one_odd_date_is_named(usual, days, odd):
    text = "a,b\n" + f"{usual}\n" * 9
    assert lb.read_sample(text, start="a", end="b").values.tolist() == [days] * 9
    with pytest.raises(lb.DataError, match="Row 11 of end"):
        lb.read_sample(text + odd, start="a", end="b")


def test_the_order_given_holds_for_month_names():
    text = "a,b\n21-Mar-05,21-Apr-09\n"
    assert lb.read_sample(text, start="a", end="b", date_order="year-first").values.tolist() == [35]
    assert "day-first" in shown(lb.read_sample(text, start="a", end="b"))["date-order"]
    assert lb.read_sample(text.replace("21", "2021"), start="a", end="b").values.tolist() == [35]


@pytest.mark.parametrize(
    ("levels", "kind"),
    [
        (["None", "NA", "x"], "category"),
        (["?", "-", "'a'"], "category"),
        (["+", "-", "None"], object),
        (["=50", "50", ">50"], object),
    ],
)
def test_levels_are_kept_as_they_are(levels, kind, tmp_path):
    frame = pd.DataFrame({"t": np.random.default_rng(0).weibull(2, 30), "g": pd.Series(levels * 10, dtype=kind)})
    frame.to_parquet(tmp_path / "a.parquet")
    for data in (frame, tmp_path / "a.parquet", *([frame.to_csv(index=False)] if kind is object else [])):
        assert list(lb.as_sample(data, "t", by="g").groups) == levels * 10
        fits = lb.fit(data, "weibull", formula="t ~ g"), lb.fit(data, "weibull", column="t", exog=["g"])
        assert fits[0].nobs == 30 and fits[0].params.to_dict() == pytest.approx(fits[1].params.to_dict())
        assert len(set(fits[1].predict({"g": levels}))) == 3


def test_words_for_missing_and_labels_that_look_alike(tmp_path):
    frame = pd.DataFrame({"t": T, "g": ["NA", "EU"] * 2 + ["AS"] * 2})
    assert "'NA'" in shown(lb.read_sample(frame.to_csv(), "t", by="g"))["missing-words"]
    frame.to_parquet(tmp_path / "a.parquet")
    assert len(lb.read_sample(tmp_path / "a.parquet", "t", by="g")) == 6
    for kind in (object, "category"):
        groups = lb.as_sample(T, by=pd.Series(["Caf\u00e9", "Cafe\u0301", "b"] * 2, dtype=kind)).groups
        assert len(groups.categories) == 2
    for pair, are_alike in (("Acme|acme", True), ("Acme Inc.|Acme-Inc", True), ("A+|A-", False), ("1.5 g|15 g", False)):
        for role in ("by", "cluster", "exog"):
            assert ("similar-labels" in shown(lb.as_sample(T, **{role: pair.split("|") * 3}))) == are_alike


def test_a_formula_over_another_table_is_data(tmp_path):
    book = openpyxl.Workbook()
    for cell in ("hours", "=MAX(Run1_log[hours])", 2, "=SUM(Run2_log[hours])", 4, "=SUBTOTAL(109,Lives[hours])"):
        book.active.append([cell])
    book.active.add_table(Table(displayName="Lives", ref="A1:A6"))
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<v />", b"<v>7</v>").replace(b"<v></v>", b"<v>7</v>"))
    sample = lb.read_sample(tmp_path / "a.xlsx")
    assert sample.values.tolist() == [7, 2, 7, 4] and "1 summary row" in shown(sample)["skipped-rows"]


def test_durations_as_spreadsheets_keep_them():
    cells = [time(5), "PT30H00M00S", "P1DT30M", date(1900, 1, 1), datetime(1900, 3, 23, 8), datetime(1904, 1, 2, 6)]
    assert lb.as_sample(cells).values.tolist() == [5, 30, 24.5, 24, 2000, 30]


def test_an_xlsb_with_a_chart_sheet():
    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    parts = ("chartsheets/sheet1.bin", "worksheets/sheet1.bin")
    sheets = b"".join(record(0x9C, struct.pack("<II", 0, i) + text(f"rId{i}") + text(f"S{i}")) for i in (0, 1))
    rows = (
        record(0, struct.pack("<I", i) + bytes(21)) + record(5, struct.pack("<IId", 0, 0, t)) for i, t in enumerate(T)
    )
    links = "".join(f'<Relationship Id="rId{i}" Target="{part}"/>' for i, part in enumerate(parts))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
        book.writestr("xl/workbook.bin", sheets + record(0x90) + record(0x84))
        book.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        book.writestr(f"xl/{parts[0]}", record(0x81) + record(0x82))
        extent = record(0x94, struct.pack("<4I", 0, 5, 0, 0))
        book.writestr(f"xl/{parts[1]}", extent + record(0x91) + b"".join(rows) + record(0x92))
    assert lb.read_sample(buffer.getvalue()).values.tolist() == T


def test_a_parquet_files_index_is_a_column(tmp_path):
    pd.DataFrame({"unit": range(10, 70, 10), "t": T}).set_index("unit").to_parquet(path := tmp_path / "a.parquet")
    assert lb.read_sample(path).values.tolist() == T and lb.read_sample(path, "unit").values[-1] == 60


def test_what_holds_no_column_of_values():
    with pytest.raises(lb.DataError, match="is a PDF"):
        lb.read_sample(b"%PDF-1.4\n1 0 obj\n<< /Length 44 >>\n")
    frame = pd.DataFrame({"t": T, "parts": [[1, 2]] * 6})
    for options in (
        {"by": "parts"},
        {"event": "parts"},
        {"exog": ["parts"]},
        {"weights": "parts"},
        {"column": "parts"},
    ):
        with pytest.raises(lb.DataError, match="Row 1 .* several values"):
            lb.as_sample(frame, **{"column": "t", **options})
    with pytest.raises(lb.DataError, match="several values"):
        lb.fit(frame, "weibull", formula="t ~ parts")


def test_one_of_several_modes_is_remarked_on():
    assert "'crack'" in shown(lb.as_sample(T, event=["wear", "crack", "running"] * 2, failure="wear"))["other-modes"]
    assert "other-modes" in shown(lb.as_sample(T, event=[0, 1, 2] * 2, failure=1))
    for codes in (["wear", "running"], [1, 2], ["X", "Y"]):
        assert "other-modes" not in shown(lb.as_sample(T, event=codes * 3, failure=codes[0]))


def test_rows_censored_at_entry_inform_a_prevalent_cohort():
    rows = {"entry": [1, 2, 3, 1, 2, 3], "event": [1, 1, 1, 1, 0, 0]}
    fit = lb.fit(T, "weibull", bias=1, design="prevalent", **rows)
    fewer = lb.fit(T[:5], "weibull", bias=1, design="prevalent", **{k: v[:5] for k, v in rows.items()})
    assert fit.llf != pytest.approx(fewer.llf) and "no follow-up: row 6" in " ".join(fit.sample.notes)


def test_a_formula_reads_its_columns_as_any_call_does():
    frame = pd.DataFrame({"t": ["<2", *T[1:]], "e": [1, 1, 0, 1, 1, 1], "z": [1, 2, 3, 1, 2, 4]})
    for data in both(frame):
        expected = lb.as_sample(data, "t", event="e", exog=["z"])
        assert lb.models.Weibull.from_formula("t ~ z", data, event="E").sample.checksum == expected.checksum
        part = lb.models.Weibull.from_formula("t ~ z", data, subset=frame.z < 4, event=frame.e).sample
        assert part.upper.tolist() == expected.upper[:5].tolist()
        assert lb.fit(data, "weibull", formula="I(2 * z) ~ e").sample.values.tolist() == [2, 4, 6, 2, 4, 8]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_names_that_the_locale_cannot_decode(encoding, tmp_path):
    path = os.fsencode(tmp_path) + "/dur\u00e9e.csv".encode(encoding)
    with open(path, "w", encoding="utf-8") as file:
        file.write("id,dur\u00e9e\n" + "".join(f"{i},{t}\n" for i, t in enumerate(T)))
    flags = ["-c", "dur\u00e9e".encode(encoding), "-f", "gamma", "--no-r", "--n-boot", "19", "-o", path + b".html"]
    locale = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, "-m", "lbreport", "report", path, *flags], env=locale, check=True)
    with open(path + b".html", encoding="utf-8") as report:
        assert "dur\u00e9e.csv" in report.read()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_bar_is_drawn_only_where_someone_watches(is_terminal, monkeypatch):
    import tqdm

    monkeypatch.setattr(sys, "stderr", screen := type("Screen", (io.StringIO,), {"isatty": lambda _: is_terminal})())
    monkeypatch.setattr(tqdm, "tqdm", lambda bar=tqdm.tqdm, **options: bar(**options | {"delay": 0}))
    assert list(replication.run_jobs([lambda: 1], [1], "Working", 1, True)) == [1]
    assert ("Working" in screen.getvalue()) == is_terminal


def test_every_group_is_told_apart_in_a_legend():
    names = ["_base", "\u5927\u962a", "\u6771\u4eac", "x" * 50 + "a", "x" * 50 + "b"]
    groups = lb.fit(np.random.default_rng(0).weibull(2, 50), "weibull", by=pd.Categorical(names * 10, names))
    texts = [text.get_text() for text in lb.plot(groups).axes[0].get_legend().get_texts()]
    assert len(set(texts)) == 5 and texts[0].endswith("_base") and texts[1:3] == ["group 2", "group 3"]


def test_labels_in_a_guessed_encoding():
    text = "t,g\n1,Z\u00fcrich\n2,Gen\u00e8ve\n3,Z\u00fcrich\n"
    for raw in (text.encode("cp1252"), text.encode() + b"4,Gen\xe8ve\n"):
        sample = lb.read_sample(raw, "t", by="g")
        assert list(sample.groups.categories) == ["Gen\u00e8ve", "Z\u00fcrich"] and "encoding-guessed" in shown(sample)
    assert not shown(lb.read_sample(text.encode("cp1252"), "t"))


def test_text_in_a_formula_is_a_category():
    frame = pd.DataFrame({"t": T, "line": list("112233"), "lot": list("AA22BB")})
    for name, levels in (("line", "23"), ("lot", "AB")):
        fit = lb.fit(frame, "weibull", formula=f"t ~ {name}")
        assert fit.sample.exog_names == tuple(f"{name}[T.{level}]" for level in levels)
