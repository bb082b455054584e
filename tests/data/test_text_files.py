"""An ordinary file gives what a clean one gives, and an ambiguous one names the option that settles it."""

import contextlib
import gzip
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lbreport as lb

VALUES = [1204.5, 980.25, 15.75, 2310.0, 640.5, 77.125, 410.0]
EVENTS = [1, 0, 1, 1, 0, 1, 1]
PLAIN = "hours\n" + "".join(f"{v}\n" for v in VALUES)


def table(separator=",", number=str, flags=("0", "1"), header=("unit", "hours", "failed")):
    rows = [(f"u{i}", number(v), flags[e]) for i, (v, e) in enumerate(zip(VALUES, EVENTS, strict=True))]
    return "".join(separator.join(row) + "\n" for row in [header, *rows])


def read(content, *args, **options):
    return lb.read_sample(content if isinstance(content, bytes) else content.encode(), *args, **options)


def comma(value):
    return str(value).replace(".", ",")


ONE_COLUMN = {
    "clean": PLAIN,
    "no header": PLAIN[6:],
    "bom, no header": PLAIN[6:].encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without bom": PLAIN.encode("utf-16-be"),
    "windows": PLAIN.replace("hours", "dur\u00e9e").replace("\n", "\r\n").encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r"),
    "gzip": gzip.compress(PLAIN.encode()),
    "decimal commas": PLAIN.replace(".", ","),
    "title and blanks": "Bench test of 2024\n\n" + PLAIN.replace("\n", "\n\n"),
    "quoted thousands": "hours\n" + "".join(f'"{v:,}"\n' for v in VALUES),
    "spaced thousands": "hours\n" + "".join(f"{v:,}\n".replace(",", "\u00a0").replace(".", ",") for v in VALUES),
    "pandas index": ",hours\n" + "".join(f"{i},{v}\n" for i, v in enumerate(VALUES)),
    "write.table": '"hours"\n' + "".join(f'"{i + 1}" {v}\n' for i, v in enumerate(VALUES)),
    "wrapped list": "1204.5, 980.25, 15.75,\n2310.0, 640.5, 77.125, and 410.0.",
    "block": "1204.5 980.25 15.75\n2310.0 640.5 77.125\n410.0",
    "R vector": "x <- c(1204.5, 980.25, 15.75, 2310L,\n  640.5, 77.125, 410)",
    "R output": "[1] 1204.500  980.250   15.750 2310.000\n[5]  640.500   77.125  410.000",
    "Markdown fence": f"```csv\n{PLAIN}```\n",
    "Python list": str(VALUES),
}
TABLES = {
    "clean": table(),
    "tabs": table("\t"),
    "spaces": table("   "),
    "semicolons": table(";", comma),
    "sep line": "sep=;\n" + table(";", comma),
    "German thousands": table(";", lambda v: comma(f"{v:_}").replace("_", ".")),
    "logical": table(flags=("FALSE", "TRUE")),
    "words": table(flags=("No", "yes")),
    "R's coding": table(flags=("1", "2")),
    "names in another case": table(header=("Unit", " HOURS ", "Failed")),
    "titles and a total": "Fan test,,\nSite: 4,,\n,,\n" + table() + "Total,5638.125,5\n",
    "comments": '# exported 2024, "draft\n' + table(),
}


@pytest.mark.parametrize("form", ONE_COLUMN)
def test_one_column(form):
    assert read(ONE_COLUMN[form]).values.tolist() == VALUES


@pytest.mark.parametrize("form", TABLES)
def test_tables(form):
    sample = read(TABLES[form], "hours", event="failed")
    assert (sample.values.tolist(), sample.event.tolist()) == (VALUES, EVENTS)


def test_what_was_read_is_said(tmp_path):
    (tmp_path / "lab.csv").write_text("Fan test\n" + table().replace("u2,15.75", "\nu2,NA"))
    assert lb.read_sample(tmp_path / "lab.csv", "hours").describe() == [
        "Read 6 values from column 'hours' of lab.csv; skipped 1 title row, 1 blank row, 1 row with missing values.",
        "Every value was taken as exact. If column 'failed' marks censored rows, give it with event=.",
        "Dropped 1 row with missing values: row 6.",
    ]


def test_standard_input_and_pasted_text(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(PLAIN.encode("utf-16"))))
    assert lb.read_sample("-").values.tolist() == lb.read_sample(str(VALUES)).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1.5,2.5\n3.5,4.5\n", "Several columns.*column="),
        ('hours\n"1,234"\n"2,345"\n', "could be 1234 or 1.234.*decimal="),
        ("hours\n1.5\n2.5\n3.x\n4.5\n", "Row 4 .* '3.x'"),
        ("hours\nabout 1.5\n2.5\n3.5\n", "Row 2 .* 'about 1.5'"),
        ("hours\n1.5 days\n2.5\n3.5\n", "Row 2 .* '1.5 days'"),
        ("hours\n1.5\n2.5*\n3.5\n", "Row 3 .* censored value"),
        ('hours\n1.5\n"2,5"\n3.5\n', "one decimal mark"),
        ("hours\n1.5\n0\n-2\n", r"rows 3 \(0\), 4 \(-2\)"),
        ("hours\n1.5\ninf\n", r"row 3 \(inf\)"),
        ('name,hours\na,1.5\n"b,2.5\nc,3.5\nd,4.5\n', "quotation mark"),
        ("name,hours\na,1.5\nb,1,200.5\nc,3.5\n", "Row 3 has 3 cells"),
        ("", "empty"),
        ("hours\n", "No column holds numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "damaged"),
    ],
)
def test_trouble_is_named(content, message):
    with pytest.raises(lb.DataError, match=message):
        read(content)


def test_a_header_with_no_rows():
    with pytest.raises(lb.DataError, match="no values"):
        read("hours,failed\n", "hours", event="failed")


def test_the_named_option_settles_it():
    assert read('hours\n"1,234"\n"2,345"\n', decimal=",").values.tolist() == [1.234, 2.345]
    assert read('hours\n"1,234"\n"2,345"\n', decimal=".").values.tolist() == [1234, 2345]
    assert read("1.5,2.5\n3.5,4.5\n", "all").values.tolist() == [1.5, 2.5, 3.5, 4.5]
    assert read("\u0447\u0430\u0441\n1.5\n".encode("cp1251"), encoding="cp1251").name == "\u0447\u0430\u0441"
    with pytest.raises(lb.DataError, match="Did you mean 'hours'"):
        read(table(), "hour")


def test_rows_are_counted_across_chunks():
    lines = [f"{value:.4f}" for value in np.random.default_rng(1).uniform(1, 2, 250_000)]
    assert read("\n".join(["t", *lines])).values.tolist() == list(map(float, lines))
    lines[200_123] = "oops"
    with pytest.raises(lb.DataError, match="Row 200125"):
        read("\n".join(["t", *lines]))


@given(
    st.lists(st.floats(1e-6, 1e9), min_size=1, max_size=5),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["{}", '"{}"', " {} "]),
)
def test_any_dialect_gives_the_numbers_back(values, marks, encoding, cell):
    rows = [
        f"n\u00e4me{marks[0]}size",
        *(f"a{marks[0]}{cell.format(f'{v:.17e}'.replace('.', marks[1]))}" for v in values),
    ]
    assert read("\r\n".join(rows).encode(encoding), "size").values.tolist() == values


@given(st.text('0123456789.,;\t\n "-eNA#c()[]', max_size=60))
def test_any_text_gives_a_sample_or_a_data_error(text):
    with contextlib.suppress(lb.DataError):
        assert np.all(read(text).values > 0)
