"""Lifetimes kept as two dates or as durations, and status kept as codes."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lbreport as lb
from lbreport.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

DATES = {"start": "in", "end": "out"}
FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%B %d, %Y", "%d%b%Y", "%Y%m%d", "%Y/%m/%d %H:%M"]


def table(*rows, header="in;out"):
    return "\n".join([header, *rows, ""])


@given(
    st.lists(st.tuples(st.dates(date(1950, 1, 1), date(2020, 1, 1)), st.integers(1, 2000)), max_size=8),
    st.sampled_from(FORMS),
)
def test_every_way_of_writing_dates_gives_the_same_days(lives, form):
    lives = [(date(2019, 3, 25), 40), *lives]
    text = table(*(f"{start:{form}};{start + timedelta(days):{form}}" for start, days in lives))
    assert lb.read_sample(text, **DATES).values.tolist() == [days for _, days in lives]


def test_an_empty_end_is_censored():
    text = table("2020-01-01;2020-01-31", "", "2020-02-01;", "2020-02-10;2020-02-24")
    sample = lb.read_sample(text, **DATES, as_of="2020-03-14", unit="weeks")
    assert (sample.values.tolist(), sample.event.tolist()) == ([30 / 7, 6, 2], [True, False, True])
    assert sample.name == "weeks" and "as_of: 1 row with no end date" in " ".join(sample.notes)
    with pytest.raises(lb.DataError, match=r"row 4.*as_of="):
        lb.read_sample(text, **DATES)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (["01/02/2020;03/04/2020"], {}, r"day-first or month-first.*date_order="),
        (["20-01-02;20-03-04"], {}, "year-first"),
        (["13/02/2020;03/04/2020", "01/02/2020;04/25/2020"], {}, "Row 3 of end.*row 2 of start"),
        (["13/02/2020;03/04/2020"], {"date_order": "month-first"}, "cannot be month-first"),
        (["2020-01-01;2020-02-01", "2020-03-01;2020-02-01"], {}, r"before its start.*row 3 \(-29\)"),
        (["2020-01-01;2020-02-30"], {}, "Row 2 of end.*not a date"),
        (["2020-01-01;9999-12-31"], {}, "stand-in"),
        (["2020-01-01;2020-02-01", "2020-01-01;17"], {}, "Row 3 of end.*number"),
        (["2020-01-01;"], {"as_of": "2019-01-01"}, "as_of cannot come before"),
        (["2020-01-01;2020-02-01"], {"column": "in"}, "either"),
        (["2020-01-01;2020-02-01"], {"unit": "ages"}, "Unknown unit"),
    ],
)
def test_dates_that_cannot_be_used(rows, options, message):
    with pytest.raises(lb.DataError, match=message):
        lb.read_sample(table(*rows), **DATES, **options)


def test_the_order_can_be_stated_and_numbers_can_be_dates():
    for order, days in (("day-first", 28), ("month-first", 1)):
        assert lb.read_sample(table("01/02/2021;01/03/2021"), **DATES, date_order=order).values[0] == days
    assert lb.read_sample(table("43831;43841", "43832;"), **DATES, as_of="2020-01-31").values.tolist() == [10, 29]
    assert lb.read_sample(table("1990;2001.5", "1995;1999"), **DATES).values.tolist() == [11.5, 4]


def test_dates_in_memory_and_across_a_change_of_clock():
    start = pd.Series(pd.to_datetime(["2021-03-27 12:00", "2021-06-01 00:00"])).dt.tz_localize("Europe/Berlin")
    end = pd.Series(pd.to_datetime(["2021-03-28 12:00", "2021-06-03 00:00"])).dt.tz_localize("Europe/Berlin")
    assert lb.as_sample(start=start, end=end, unit="h").values.tolist() == [23, 48]
    frame = pl.DataFrame({"in": [date(2020, 1, 1)] * 2, "out": [date(2020, 1, 9), None]})
    assert lb.as_sample(frame, **DATES, as_of=date(2020, 2, 1)).values.tolist() == [8, 31]
    with pytest.raises(lb.DataError, match="holds dates.*start="):
        lb.fit(start, "weibull")


def test_a_prevalent_cohort_as_dates(tmp_path, capsys):
    rows = [
        "2019-01-01;2020-06-01;dead",
        "2019-11-01;2020-09-01;alive",
        "2018-01-01;;alive",
        "2019-06-01;2020-02-01;dead",
    ]
    (tmp_path / "c.csv").write_text(table(*rows, header="in;out;state"))
    options = {
        **DATES,
        "entry": "2020-01-01",
        "as_of": "2021-01-01",
        "event": "state",
        "bias": 1,
        "design": "prevalent",
    }
    fit = lb.fit(tmp_path / "c.csv", "weibull", **options)
    assert (fit.sample.entry.tolist(), fit.sample.event.tolist()) == ([365, 61, 730, 214], [True, False, False, True])
    flags = [word for key, value in options.items() for word in ("--" + key.replace("_", "-"), str(value))]
    assert main(["fit", str(tmp_path / "c.csv"), "-f", "weibull", *flags]) == 0
    assert f"{fit.llf:.3f}" in capsys.readouterr().out


@pytest.mark.parametrize("joint", ["\n", ", ", "; "])
def test_pasted_durations_come_in_one_unit(joint):
    sample = lb.read_sample(joint.join(["12 h", "90 min", "19 h", "2 days"]))
    assert sample.values.tolist() == [12, 1.5, 19, 48] and "in hours" in sample.notes[0]


def test_other_durations():
    assert lb.read_sample("id,t\n1,12:30\n2,100:15:00\n3,1 days 02:00:00\n", unit="min").values.tolist() == [
        750,
        6015,
        1560,
    ]
    frame = pd.DataFrame({"t": pd.to_timedelta([36, 72], unit="h"), "e": pd.to_timedelta([12, 0], unit="h")})
    sample = lb.as_sample(frame, "t", entry="e", unit="hours")
    assert (sample.values.tolist(), sample.entry.tolist()) == ([36, 72], [12, 0])
    assert lb.read_sample("clock,t\n09:30,4.5\n10:15,2.5\n11:00,7\n").values.tolist() == [4.5, 2.5, 7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("12 mm\n3 cm\n15 mm\n", "'cm', 'mm'"),
        ("t,unit\n12,h\n90,min\n", "'h', 'min'"),
        ("t\n12 h\n90\n19 h\n", "Row 3.*unit"),
        ("12, 15, 1O, 19, 22", "'1O'"),
        ("1,200\n3,400\n950\n", "^(?!.*'all').*decimal="),
        ("1,200\n3,400\n2,950\n", "^(?!.*'all').*decimal="),
    ],
)
def test_typed_text_that_needs_a_second_look(text, message):
    with pytest.raises(lb.DataError, match=message):
        lb.read_sample(text)


@pytest.mark.parametrize(
    "codes", ["F S F", "f c F", "Failed Running failed", "dead alive dead", "D A D", "T F T", "F suspended F"]
)
def test_the_usual_status_codes(codes):
    assert lb.as_sample([1, 2, 3], event=codes.split()).event.tolist() == [True, False, True]


def test_status_codes_that_must_be_explained():
    with pytest.raises(lb.DataError, match="failed or FALSE"):
        lb.as_sample([1, 2], event=["F", "F"])
    assert lb.as_sample([1, 2], event=["F", "F"], failure="F").event.all()
    assert lb.as_sample([1, 2], censored=["S", "F"]).event.tolist() == [False, True]
    modes = ["Wear", "crack", "removed", "", "wear "]
    with pytest.raises(lb.DataError, match="'Wear', 'crack', 'removed'.*failure="):
        lb.as_sample(range(1, 6), event=modes)
    sample = lb.as_sample(range(1, 6), event=modes, failure=["wear", "crack"])
    assert sample.event.tolist() == [True, True, False, False, True] and "1 row with no status" in sample.notes[1]
    assert lb.as_sample([1, 2, 3, 4], event=[0, 1, 2, np.nan], failure="2").event.tolist() == [False, False, True]
    with pytest.raises(lb.DataError, match="No row.*'ware'"):
        lb.as_sample(range(1, 6), event=modes, failure="ware")
