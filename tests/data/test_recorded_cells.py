"""Windows, whole dates, cells that give a limit, and the columns of a sampling plan."""

import io

import numpy as np
import pandas as pd
import pytest

import lbreport as lb
from lbreport.commands import options
from lbreport.commands.parser import build_parser
from lbreport.notes import code_of

INF = np.inf
WINDOWS = {"start": ("EL", "ER"), "end": ("SL", "SR")}


def bounds(sample):
    return sample.lower.tolist(), sample.upper.tolist()


def note(sample, code):
    return next((note for note in sample.notes if code_of(note) == code), None)


def test_windows_of_numbers_by_every_route(tmp_path):
    frame = pd.DataFrame({"EL": [0, 14, 40], "ER": [4.5, 20, 41], "SL": [6, 12, 43], "SR": [7, 22, np.nan]})
    frame.to_csv(path := tmp_path / "w.csv", index=False)
    flags = build_parser().parse_args(["fit", str(path), "--start", "EL,ER", "--end", "SL,SR"])
    for sample in (
        lb.as_sample(frame, **WINDOWS),
        lb.read_sample(path, **WINDOWS),
        lb.as_sample(start=(frame.EL, frame.ER), end=frame[["SL", "SR"]].to_numpy()),
        options.sample(flags),
    ):
        assert bounds(sample) == ([6, 0, 3], [7, 8, INF]) and sample.start_window.tolist() == [4.5, 6, 1]
    assert lb.as_sample(frame[:2], **WINDOWS).start_window.tolist() == [4.5, 6]
    assert lb.as_sample(start=(1, 2), end=(4, 9)).values.tolist() == [3, 7]
    with pytest.raises(lb.DataError, match="close before it opens.*rows 1"):
        lb.as_sample(frame, start=("ER", "EL"), end=("SL", "SR"))


def test_whole_dates_cover_their_days():
    text = "a,b,c,dead\n2020-01-01,2020-01-03,2020-01-06,1\n2020-01-02,2020-01-02,2020-01-02,1\n"
    sample = lb.read_sample(text, start=("a", "b"), end="c", right_truncation="2020-01-10")
    assert bounds(sample) == ([5, 0], [6, 1]) and sample.start_window.tolist() == [3, 1]
    assert sample.right_truncation.tolist() == [10, 9] and not sample.is_dated
    text += "2020-01-01,2020-01-02,,0\n2020-01-01,2020-01-02,2020-01-04,0\n"
    sample = lb.read_sample(text, start=("a", "b"), end="c", event="dead", as_of="2020-01-08")
    assert bounds(sample) == ([5, 0, 8, 4], [6, 1, INF, INF])


def test_a_same_day_row_makes_every_date_a_day():
    text, dates = "a,b\n2020-01-01,2020-01-15\n2020-01-02,2020-01-09\n", {"start": "a", "end": "b", "unit": "weeks"}
    plain = lb.read_sample(text, **dates)
    assert plain.is_dated and plain.rounding is None
    assert lb.as_sample(plain, rounding="down").rounding.step == pytest.approx(1 / 7)
    sample = lb.read_sample(text + "2020-01-05,2020-01-05\n", **dates)
    assert sample.rounding.kind == "both" and note(sample, "same-day")
    assert 7 * sample.upper == pytest.approx([15, 8, 1])
    assert not lb.read_sample(text + "2020-01-05,2020-01-05 12:00\n", **dates).is_dated


def saved(write):
    write(pd.DataFrame({"lead": ["<0.25", "1.4", "≤ 1", ">10"]}), buffer := io.BytesIO(), index=False)
    return lb.read_sample(buffer.getvalue())


@pytest.mark.parametrize(
    "read",
    [
        lambda: lb.read_sample("lead\n<0.25\n1.4\n≤ 1\n>10\n"),
        lambda: lb.read_sample("< 0.25\n1.4\n≤ 1\n> 10\n"),
        lambda: lb.read_sample("<0.25, 1.4, <= 1, >10"),
        lambda: lb.read_sample("id;lead\na;<0,25\nb;1,4\nc;≤1\nd;≥10\n"),
        lambda: lb.read_sample("id lead\na < 0.25\nb 1.4\nc ≤ 1\nd > 10\n"),
        lambda: lb.read_sample("t\n<15 min\n1.4 h\n<1 h\n>10 h\n"),
        lambda: lb.as_sample(["<0.25", 1.4, "≤ 1", ">10"]),
        lambda: lb.as_sample(pd.DataFrame({"id": list("abcd"), "lead": ["<0.25", 1.4, "≤ 1", ">10"]})),
        lambda: saved(pd.DataFrame.to_excel),
        lambda: saved(pd.DataFrame.to_parquet),
    ],
)
def test_cells_that_give_a_limit_are_censored(read):
    assert bounds(sample := read()) == ([0, 1.4, 0, 10], [0.25, 1.4, 1, INF])
    assert "2 cells as below" in note(sample, "limit-cells")


def test_limits_combine_with_an_indicator():
    for flags in ({"event": [1, 0, 1, 1]}, {"censored": [0, 1, 0, 0]}):
        assert bounds(lb.as_sample(["<1", 2, 3, ">4"], **flags)) == ([0, 2, 3, 4], [1, INF, 3, INF])
    fit = lb.fit([0.4, 0.9, 1.3, 2.2, 0.6, 3.1, 0.8, *["<0.25"] * 3], "lognormal")
    assert fit.llf == pytest.approx(-14.35800, abs=1e-5)


@pytest.mark.parametrize("word", ["ND", "n.d.", "BDL", "<LOD", "< LOQ", "not detected"])
@pytest.mark.parametrize("header", ["conc\n", ""])
def test_a_non_detect_asks_for_its_limit(word, header):
    text = f"{header}{word}\n0.4\n{word}\n0.9\n1.3\n{word}\n"
    with pytest.raises(lb.DataError, match="detection_limit="):
        lb.read_sample(text)
    for source in (text, text.removeprefix(header).replace("\n", ", ")):
        assert lb.read_sample(source, detection_limit=1).upper.tolist() == [1, 0.4, 1, 0.9, 1.3, 1]


def test_a_column_of_detection_limits():
    sample = lb.read_sample("conc,lod\nND,0.2\n0.4,\nND,0.1\n", detection_limit="lod")
    assert bounds(sample) == ([0, 0.4, 0], [0.2, 0.4, 0.1])
    with pytest.raises(lb.DataError, match="detection limit.*row 2"):
        lb.read_sample("conc,lod\nND,\n0.4,1\n", "conc", detection_limit="lod")


@pytest.mark.parametrize(
    "text", ["conc\ntrace\n0.4\n0.9\n", "lead in soil\nlow\n0.4\nlow\n0.9\n", "site,conc\nA,lost\nB,0.4\nC,0.9\n"]
)
def test_a_word_in_the_first_row_is_not_the_header(text):
    with pytest.raises(lb.DataError, match="Row 2 of column '(conc|lead in soil)'"):
        lb.read_sample(text)


def test_the_plan_names_its_columns_and_likely_clusters_are_noticed():
    rng, plots = np.random.default_rng(0), np.repeat(np.arange(12), 6)
    frame = pd.DataFrame({"Plot": plots, "site": np.tile(list("abc"), 24), "w": rng.uniform(1, 9, 72)})
    frame["dbh"] = rng.lognormal(rng.normal(size=12)[plots], 0.3)
    for data in (frame, frame.to_csv(index=False)):
        sample = lb.as_sample(data, "dbh", cluster="plot", strata="site", sampling_weights="w", bias_by="w")
        assert sample.plan.columns == {"cluster": "Plot", "strata": "site", "sampling_weights": "w", "bias_by": "w"}
        assert not note(sample, "possible-cluster")
        assert note(lb.as_sample(data, "dbh"), "possible-cluster").fields == {"column": "Plot"}
        assert not note(lb.as_sample(data, "w"), "possible-cluster")
        assert "sampling_weights=" in note(lb.as_sample(data, "dbh", weights="w"), "weights-not-counts")
    assert len(lb.as_sample(frame.assign(Plot=[[1]] * 72), "dbh")) == 72


@pytest.mark.parametrize(
    "text",
    [
        "Results\ntime\n1\n2\n4\n",
        "Sample,Result\nid,t\na,1\nb,2\nc,4\n",
        "state,t\nND,1\nSD,2\nND,4\n",
        "age,t\n<50,1\n>50,2\n<50,4\n",
    ],
)
def test_titles_and_labels_that_are_no_limits(text):
    assert lb.read_sample(text).values.tolist() == [1, 2, 4]
