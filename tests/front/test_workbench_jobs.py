"""What the workbench's form and calculator ask of the library, driven from Python."""

from html import unescape

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import lbreport as lb
from lbreport.roles import TABLE
from lbreport.widgets import Workbench
from lbreport.widgets.circumstances import CIRCUMSTANCES

RNG = np.random.default_rng(3)
TEMP = np.repeat([150, 175, 200], 20)
FRAME = pd.DataFrame(
    {
        "hours": (np.exp(8000 / (TEMP + 273.15) - 14) * RNG.weibull(3, 60)).round(2),
        "temp": TEMP,
        "line": ["a", "b"] * 30,
        "plot": np.arange(60) // 5,
        "w": RNG.uniform(1, 3, 60).round(2),
    }
)
TWO = ["gamma", "weibull"]


def in_sight(widget):
    if widget.layout.display == "none":
        return []
    return [widget, *(inner for child in getattr(widget, "children", ()) for inner in in_sight(child))]


def words_in(widget):
    return unescape(" ".join(part.value for part in in_sight(widget) if isinstance(part, ipywidgets.HTML)))


def fill(bench, *ticks, **boxes):
    """As a user would: a box must be in sight to be filled in."""
    for key in ticks:
        bench.data.boxes.ticks[key].value = True
    for label, value in boxes.items():
        label = label.replace("_", " ")
        (box,) = [part for part in in_sight(bench) if getattr(part, "description", "") == label]
        box.value = value
    return bench.wait()


def pasted(text, families=TWO):
    bench = Workbench(families=families)
    bench.data.source.value, bench.data.paste.value = "paste", text
    return bench


def fitted(bench):
    bench.fit_button.click()
    return bench.wait()


def test_the_first_screen_asks_nothing_about_recording_or_plans():
    assert [part for part in in_sight(Workbench()) if isinstance(part, (ipywidgets.Checkbox, ipywidgets.Text))] == []


def test_every_option_for_data_has_a_box():
    bench = pasted(FRAME.to_csv(index=False))
    bench.data.collection.way.value = "window"
    offered = set()
    for key in CIRCUMSTANCES:
        offered |= fill(bench, key).data.boxes.settings.keys()
    assert offered >= TABLE.keys()


@pytest.mark.parametrize(
    ("tick", "boxes", "options"),
    [
        ("clusters", {"Clusters": "plot"}, {"cluster": "plot"}),
        ("survey", {"Survey_weights": "w", "Strata": "line"}, {"sampling_weights": "w", "strata": "line"}),
        ("rounded", {"Rounding": "down", "Step": "0,01"}, {"rounding": "down", "resolution": 0.01}),
        ("classes", {"Counts": "w", "Number_counted": "500"}, {"weights": "w", "counted": 500}),
    ],
)
def test_a_circumstance_counts_only_while_ticked_and_answered(tick, boxes, options):
    bench = fill(pasted(FRAME.to_csv(index=False)), Values="hours")
    plain = bench.sample.checksum
    assert "is ticked. Fill in" in words_in(fill(bench, tick)) and bench.fit_button.disabled
    assert fill(bench, **boxes).sample.checksum == lb.as_sample(FRAME, column="hours", **options).checksum != plain
    bench.data.boxes.ticks[tick].value = False
    assert bench.sample.checksum == plain


def test_non_detects_ask_for_their_limit_and_say_where():
    bench = pasted("lead\n0.9\nND\n1.4\n2.2\n<0.3\n")
    assert "Some are below a detection limit" in words_in(bench) and bench.sample is None
    assert fill(bench, "undetected", Or_one_limit="0.5").sample.upper.tolist() == [0.9, 0.5, 1.4, 2.2, 0.3]


def test_a_way_of_collecting_without_its_limit_is_an_error():
    bench = Workbench(FRAME, TWO, column="hours")
    bench.data.collection.way.value = "window"
    assert "needs the limit" in words_in(bench) and bench.fit_button.disabled and bench.answer is None
    assert fill(bench, Entry_for_all="1").sample.entry[0] == 1 and not bench.fit_button.disabled


@pytest.mark.parametrize(
    ("scale", "term"), [("celsius", "I(11604.518 / (temp + 273.15))"), ("log", "np.log(temp)"), ("", "temp")]
)
def test_life_at_use_conditions_is_that_of_the_formula(scale, term):
    bench = fill(pasted(FRAME.to_csv(index=False), ["weibull"]), "covariates", Values="hours")
    bench.data.covariates.value = ("temp", "line")
    bench = fill(fitted(fill(bench, Scale_of_temp=scale)), At_temp="130", At_line="b")
    expected = lb.fit(FRAME, "weibull", formula=f"hours ~ {term} + line")
    median = expected.interval("median", exog={"temp": 130, "line": "b"}).iloc[0]
    assert bench.answer.table.loc["median"].tolist() == pytest.approx(median.tolist(), rel=1e-4)
    assert ("must be above" in words_in(fill(bench, At_temp="-300"))) == bool(scale)


@pytest.mark.parametrize(
    "boxes",
    [
        {"Class_edges": "30, 20"},
        {"Class_edges": "10"},
        {"Other_figures": "restricted_mean"},
        {"Quantile,_%": "100"},
        {"Up_to": "soon"},
        {"Up_to": "5", "Only_values_from": "9"},
    ],
)
def test_the_calculator_names_the_box_at_fault(boxes):
    bench = fill(Workbench(FRAME["hours"], ["weibull"]), **boxes)
    label = next(iter(boxes)).replace("_", " ")
    assert f"'{label}'" in words_in(bench.headline) and "at=" not in words_in(bench.headline)
    bench.download.write()
    assert bench.wait().report is None and f"'{label}'" in words_in(bench.download)


@pytest.mark.slow
def test_the_report_and_the_code_answer_what_was_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = Workbench(FRAME, TWO, column="hours", cluster="plot")
    fill(bench, Only_values_from="10", Class_edges="10,40,80+", Other_figures="D[3,2], cv", Values_are="size")
    asked = {"between": (10, np.inf), "classes": [10, 40, 80, np.inf], "ask": ["D[3,2]", "cv"], "kind": "size"}
    expected = lb.compare(FRAME, TWO, column="hours", cluster="plot").answer(**asked)
    assert "share 80 and above" in words_in(bench.headline) and "B10" not in words_in(bench.headline)
    bench.download.write()
    names = {"data": FRAME}
    exec(bench.wait().code, names)
    assert names["answer"].table.equals(expected.table)
    share = f"{expected.table['estimate']['share 10 to 40, 10 and above']:.1%}"
    assert share in (tmp_path / "report.html").read_text("utf-8")
    assert share in bench.report.files("report.html")["report.html"].decode()

    bench.data.source.value = "bundled"
    assert fitted(bench).headline.asked() == {} and bench.answer.table.index.tolist() == ["mean", "median", "B10"]


def test_the_chosen_family_stays_when_the_group_changes():
    bench = Workbench(FRAME, TWO, column="hours", by="line")
    second = bench.ranking.rows.options[1]
    bench.ranking.rows.value = second
    found = bench.wait().headline.answer.value
    bench.group.value = "b"
    assert bench.wait().result is bench.groups["b"][second] and bench.answer.basis == "given"
    assert bench.headline.answer.value is found
    assert bench.headline.plot.value.axes[0].get_legend_handles_labels()[1] == ["a", "b"]
    names = {"data": FRAME}
    exec(bench.code, names)
    assert names["alone"]["b"].llf == pytest.approx(bench.result.llf)


@pytest.mark.slow
def test_the_table_holds_the_families_behind_the_answer():
    bench = Workbench("windshield")
    assert bench.ranking.rows.options == list(bench.comparison.weights.index)
    assert bench.result is bench.comparison.average.leader
    assert bench.ranking.rows.cells[1][1] == f"{bench.comparison.weights.iloc[0]:.0%}"
    bench.ranking.shows_all.value = True
    assert bench.wait().ranking.rows.options == list(bench.comparison.results)


def test_a_nonparametric_answer_is_called_so():
    two_humps = np.r_[RNG.normal(10, 0.5, 60), RNG.normal(30, 0.5, 60)]
    bench = Workbench(two_humps, TWO)
    assert bench.answer.basis == "nonparametric" and bench.basis.label.startswith("Nonparametric")
    assert "The answer is nonparametric" in words_in(bench.headline.plot)
    assert "Average over families" not in bench.headline.plot.value.axes[0].get_legend_handles_labels()[1]


@pytest.mark.parametrize("values", [1000 + RNG.normal(0, 0.3, 12), np.geomspace(1e-9, 1e9, 12), [3.0, 3.4, 4.1]])
def test_the_plot_has_ticks(values):
    axes = Workbench(values, ["lognormal"]).headline.plot.value.axes[0]
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        assert sum(low <= place <= high for place in axis.get_majorticklocs()) >= 2
