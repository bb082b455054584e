"""The widgets' behaviour, driven from Python. test_browser.py drives them with a mouse."""

import gc
import re
import threading
from datetime import datetime

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lbreport as lb
from lbreport.rbridge import engines
from lbreport.widgets import App, Audit, Explorer, Simulation, Workbench

X = lb.datasets.load("windshield")
FRAME = pd.DataFrame({"hours": X, "failed": X < 4, "load": np.cos(np.arange(84))})
FEW = ["gamma", "weibull", "lb_weibull"]


def open_tab(bench, title):
    bench.tabs.selected_index = bench.tabs.titles.index(title)
    return bench.wait()


def everything_in(widget):
    return [widget, *(inner for child in getattr(widget, "children", ()) for inner in everything_in(child))]


def test_every_box_starts_with_a_choice_showing():
    app = App()
    app.workbench.data.source.value, app.workbench.data.paste.value = "paste", "a,b\n1.5,1\n2.5,0"
    boxes = [w for w in everything_in(app) if isinstance(w, (ipywidgets.Dropdown, ipywidgets.ToggleButtons))]
    assert [box.description for box in boxes if box.options and box.index is None] == []


def test_the_python_shown_repeats_what_is_on_screen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench = Workbench(FRAME, FEW, column="hours", event="failed")
    bench.ranking.rows.value = "weibull"
    open_tab(bench, "Intervals").details.n_boot.value = 19
    bench.details.goodness_button.click()
    bench.details.ratio_button.click()
    names = {"data": FRAME}
    exec(open_tab(bench, "Plots").code, names)
    assert names["comparison"].table.equals(bench.comparison.table)
    assert names["result"].llf == bench.result.llf == lb.fit(X, "weibull", event=X < 4).llf
    assert names["gof"].equals(bench.gof) and names["test"].pvalue == bench.lr_test.pvalue


def test_results_never_outlive_their_inputs():
    bench = Workbench(X, FEW)
    bench.details.goodness_button.click()
    assert bench.wait().gof is not None
    bench.ranking.rows.value = "gamma"
    assert bench.wait().gof is None and "Gamma Results" in bench.details.summary.content.children[0].value
    bench.data.bias.value = 1
    assert bench.comparison is bench.result is None and bench.tabs.layout.display == "none"


def test_an_error_is_worded_for_the_form_and_keeps_the_text():
    bench = Workbench()
    bench.data.source.value, bench.data.paste.value = "paste", "t;<b>n</b>\n1,5;3\n2,5;4\n4,5;9"
    assert "Choose one with the Values box" in bench.data.message.value and "<b>" not in bench.data.message.value
    assert bench.fit_button.disabled and bench.data.paste.value.startswith("t;")
    bench.data.column.value = "t"
    assert bench.sample.values.tolist() == [1.5, 2.5, 4.5] and not bench.fit_button.disabled


@pytest.mark.parametrize(("data", "style"), [(X, "lb-answer"), ([2.0, 2.0, 2.0], "lb-error")])
def test_the_verdict_is_an_error_only_if_nothing_could_be_fitted(data, style):
    assert any(
        f'class="{style}"' in getattr(part, "value", "")
        for part in everything_in(Workbench(data, FEW))
        if isinstance(part, ipywidgets.HTML)
    )


def test_biased_censored_data_ask_for_the_design():
    bench = Workbench(FRAME, FEW[:2], column="hours", event="failed", bias=1)
    assert bench.fitting.message.value.count("in the Design box") == 2 and "design=" not in bench.fitting.message.value
    bench.data.design.value = "prevalent"
    bench.fit_button.click()
    assert bench.wait().result.model.observations.design.key == "prevalent"


def test_a_workbook_upload_offers_its_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "lab.xlsx") as book:
        for sheet, values in (("May", X[:40]), ("June", X[40:])):
            pd.DataFrame({"t": values}).to_excel(book, sheet_name=sheet, index=False)
    picker, content = Workbench().data, (tmp_path / "lab.xlsx").read_bytes()
    picker.source.value = "upload"
    picker.upload.value = [
        {"name": "lab.xlsx", "content": memoryview(content), "type": "", "size": 1, "last_modified": datetime.now()}
    ]
    assert "Sheet box" in picker.message.value
    picker.sheet.value = "June"
    assert picker.sample.values.tolist() == X[40:].tolist()


def test_long_work_shows_progress_and_can_be_cancelled():
    bench, started = Workbench(X, FEW), threading.Event()
    outcome = bench.details.goodness
    outcome.bar.observe(lambda _: started.set(), "value")
    bench.details.n_boot.value = 10**7
    before = set(threading.enumerate())
    bench.details.goodness_button.click()
    assert started.wait(60) and "of 10,000,000" in outcome.status.value
    (worker,) = [thread for thread in set(threading.enumerate()) - before if "_work" in thread.name]
    outcome.cancel_button.click()
    worker.join(30)
    assert not worker.is_alive() and bench.gof is None and "Cancelled" in outcome.message.value


def test_the_r_button_explains_itself_without_r(monkeypatch):
    monkeypatch.setattr(engines, "find_rscript", lambda: None)
    bench = Workbench(X, FEW)
    bench.details.check_button.click()
    assert "Install R" in bench.wait().details.check.message.value


@pytest.mark.slow
def test_plots_neither_pile_up_nor_leak():
    def figures():
        gc.collect()
        return sum(isinstance(thing, Figure) for thing in gc.get_objects())

    bench = open_tab(Workbench(X, FEW), "Plots")
    before = figures()
    for name in FEW * 2:
        bench.ranking.rows.value = name
        bench.wait()
    assert len(bench.details.plots.content.children) == 1
    assert figures() <= before and not plt.get_fignums()


@pytest.mark.parametrize("name", lb.families(biased=False))
@pytest.mark.slow
def test_sliders_stay_in_range_at_both_ends(name):
    explorer = Explorer(name)
    for key, slider in explorer.sliders.items():
        middle = slider.value
        for end in (slider.min, slider.max):
            slider.value = 10**end if isinstance(slider, ipywidgets.FloatLogSlider) else end
            assert explorer.base.params[key] == slider.value
            assert explorer.biased is not None or "is infinite" in explorer.message.value
        slider.value = middle


def test_the_explorer_redraws_and_fits():
    explorer = Explorer("lb_weibull", X)
    image, table = explorer.image.value, explorer.properties.value
    explorer.order.value = 2
    assert explorer.image.value != image and explorer.properties.value != table
    explorer.fit_button.click()
    expected = lb.fit(X, "ab_weibull")
    assert explorer.wait().result.llf == expected.llf
    assert explorer.sliders["shape"].value == pytest.approx(expected.params["shape"])
    explorer.sliders["shape"].value = 3
    assert explorer.result is None


@pytest.fixture
def held_fit(monkeypatch):
    """Fits wait until this is set."""
    release, fit = threading.Event(), lb.fit
    monkeypatch.setattr(lb, "fit", lambda *args, **options: release.wait(60) and fit(*args, **options))
    yield release
    release.set()


def test_a_drag_that_is_heard_after_fit_does_not_lose_the_fit(held_fit):
    explorer = Explorer("weibull", X)
    dragged = explorer.sliders["shape"]
    explorer.fit_button.click()
    dragged.value = 5
    explorer.boxes["scale"].value = "7"
    assert dict(explorer.base.params) == {"shape": 5, "scale": 7}
    held_fit.set()
    explorer.wait()
    dragged.value = 6
    assert explorer.result.llf == lb.fit(X, "weibull").llf


def test_work_stopped_by_a_change_of_input_says_so(held_fit):
    explorer = Explorer("weibull", X)
    explorer.fit_button.click()
    explorer.order.value = 1
    explorer.order.value = 2
    held_fit.set()
    assert explorer.wait().result is None and "Stopped, because an input changed" in explorer.fitting.message.value
    explorer.fit_button.click()
    assert explorer.wait().result.llf == lb.fit(X, "ab_weibull").llf and not explorer.fitting.message.value


def test_a_typed_value_widens_its_slider():
    explorer = Explorer("weibull")
    explorer.boxes["scale"].value = "25000"
    assert explorer.base.params["scale"] == 25000
    explorer.boxes["scale"].value = "-1"
    assert "scale &gt; 0" in explorer.message.value and explorer.base.params["scale"] == 25000


@pytest.mark.slow
def test_the_answer_and_the_report_follow_the_selected_family():
    bench = Workbench(X, FEW)
    assert bench.answer.basis == "average"
    bench.ranking.rows.value, bench.ranking.rows.ticked = "gamma", ["weibull"]
    bench.download.write()
    assert bench.wait().answer.basis != "average" and bench.report.subject is bench.result
    lines = open_tab(bench, "Plots").details.plots.value.axes[0].get_legend_handles_labels()[1]
    assert {"gamma", "Weibull"} <= set(lines)


def test_groups_in_the_workbench():
    bench = Workbench(FRAME.assign(line=["a", "b"] * 42), FEW[:2], column="hours", by="line")
    bench.group.value = "b"
    assert bench.wait().result.nobs == 42 and bench.comparison is bench.groups["b"]


@pytest.mark.parametrize("data", [[2.0, 2.0, 2.0], [1, 2, 0]])
def test_messages_name_no_python(data):
    pages = " ".join(part.value for part in everything_in(Workbench(data, FEW)) if isinstance(part, ipywidgets.HTML))
    assert "lb-error" in pages and not re.findall(r"\b(?:fixed|design|event|left|zeros)=", pages)


def test_the_simulation_panel():
    panel = Simulation("gamma", {"shape": [1, 2], "rate": 1})
    panel.reps.value, panel.sizes.value = 50, "20, many"
    panel.run_button.click()
    assert "Sample sizes holds" in panel.wait().outcome.message.value
    panel.sizes.value = "20, 40"
    panel.run_button.click()
    assert panel.wait().study.table.equals(lb.simulate("gamma", {"shape": [1, 2], "rate": 1}, [20, 40], 50, 1).table)


def test_the_audit_panel():
    panel = Audit()
    panel.run_button.click()
    assert panel.wait().audit.table["verdict"].tolist() == ["confirmed", "confirmed", "refuted", "refuted", "confirmed"]
    panel.download.format.value = "tex"
    panel.download.write_button.click()
    assert 'download="report.tex"' in panel.wait().download.outcome.content.children[0].value
    panel.data.dataset.value = "windshield"
    assert panel.audit is None
