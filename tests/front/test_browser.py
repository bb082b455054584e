"""The widgets in headless Chromium, against a live kernel."""

import os
import urllib.error
import urllib.request

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect
from support.browser import chromium, open_page, serving
from support.tools import program

import lbreport as lb

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("app"), "lbreport", "app", "--port={port}", "--no-browser") as address:
        yield address


def shown(locator):
    return locator.filter(visible=True).first


def press(page, name):
    shown(page.get_by_role("button", name=name, exact=True)).click()


def see(page, text):
    expect(shown(page.get_by_text(text))).to_be_visible()


def upload(page, path):
    press(page, "Upload a file")
    with page.expect_file_chooser() as chooser:
        shown(page.get_by_role("button", name="Choose a file")).click()
    chooser.value.set_files(path)
    see(page, f"First rows of {path.name}")


def choose(page, box, label):
    shown(page.get_by_label(box, exact=True)).select_option(label=label)


def type_in(page, box, text):
    shown(page.get_by_label(box, exact=True)).fill(text)
    page.keyboard.press("Enter")


def look(page, name):
    """Nothing may stick out sideways on a phone. LBREPORT_SCREENSHOTS names a folder to keep pictures in."""
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_timeout(300)
        labels = (
            "[...document.querySelectorAll('[role=tab] *')].every(label => label.scrollWidth <= label.clientWidth + 1)"
        )
        assert page.evaluate(labels)
        assert page.evaluate(
            "[...document.querySelectorAll('.lb-column')].every(c => c.getBoundingClientRect().right <= innerWidth)"
        )
        if folder := os.environ.get("LBREPORT_SCREENSHOTS"):
            page.set_viewport_size({"width": width, "height": 900 if width > 400 else 1900})
            page.screenshot(path=f"{folder}/{name}-{width}.png")


def fit_and_read(page, sentence):
    press(page, "Fit")
    see(page, sentence)
    for part in (".lb-answer", ".lb-figure"):
        expect(shown(page.locator(part))).to_be_in_viewport(ratio=0.99)


def download_report(page, browser, folder):
    page.get_by_role("tab", name="Report").click()
    press(page, "Write the report")
    with page.expect_download() as download:
        page.get_by_text("Download report.html").click()
    download.value.save_as(folder / "report.html")
    report = open_page(browser, (folder / "report.html").as_uri())
    assert page.outside == report.outside == []
    return report


@pytest.mark.r
def test_a_forester_finds_the_population_mean(browser, app, tmp_path):
    program("Rscript")
    stand = 20 * np.random.default_rng(4).gamma(1 + 2 / 2.2, size=150) ** (1 / 2.2)
    rows = [f"{i};{x:.2f}".replace(".", ",") for i, x in enumerate(stand, 1)]
    (tmp_path / "plot7.csv").write_text("\n".join(["Baum;BHD", *rows]), encoding="utf-8-sig")
    page = open_page(browser, app.link, 1280, 900)
    upload(page, tmp_path / "plot7.csv")
    see(page, "Several columns hold numbers")
    choose(page, "Values", "BHD")
    shown(page.get_by_label("Picked in proportion to area")).check()
    see(page, "prism")
    look(page, "forest-data")
    mean = lb.compare(stand.round(2), bias=2).answer().sentences[0]
    fit_and_read(page, mean)
    look(page, "forest-answer")
    report = download_report(page, browser, tmp_path)
    see(report, mean)
    see(report, "R confirms")

    press(page, "Change data or families")
    press(page, "Bundled set")
    expect(shown(page.get_by_label("Every unit had the same chance"))).to_be_checked()
    page.close()


def test_an_engineer_gets_b10_and_a_weibull_plot(browser, app, tmp_path):
    rng = np.random.default_rng(2)
    life, age = 9000 * rng.weibull(2, 200), rng.uniform(100, 5200, 200)
    hours, failed = np.minimum(life, age).round(1), life <= age
    assert 0.87 < 1 - failed.mean() < 0.93
    pd.DataFrame({"hours": hours, "state": np.where(failed, "F", "S")}).to_csv(tmp_path / "pumps.csv", index=False)
    weibull = lb.fit(hours, "weibull", event=failed)
    page = open_page(browser, app.link, 1280, 900)
    upload(page, tmp_path / "pumps.csv")
    choose(page, "Event", "state")
    shown(page.get_by_label("F", exact=True)).check()
    see(page, "Failures are the rows marked 'F'")
    look(page, "pumps-data")
    fit_and_read(page, "B10")
    page.get_by_role("radio", name="Weibull", exact=True).check()
    answer = lb.models.Comparison.of(weibull).answer().sentences[1]
    see(page, answer)
    choose(page, "Plot paper", "Weibull")
    type_in(page, "Reliability at", "2000")
    see(page, f"{weibull.distribution.sf(2000):.4f}")
    expect(shown(page.locator(".lb-figure"))).to_be_visible()
    look(page, "pumps-answer")
    see(download_report(page, browser, tmp_path), answer)
    page.close()


def test_a_prevalent_cohort_given_as_dates(browser, app, tmp_path):
    rng, survey = np.random.default_rng(5), pd.Timestamp("2020-01-01")
    ago, illness = rng.integers(1, 4000, 500), np.ceil(900 * rng.weibull(1.6, 500))
    onset = survey - pd.to_timedelta(ago[illness > ago], "D")
    death = pd.Series(onset + pd.to_timedelta(illness[illness > ago], "D"))
    frame = pd.DataFrame({"onset": onset, "death": death.where(death < "2022-07-01")})
    frame.to_csv(tmp_path / "cohort.csv", index=False, date_format="%d/%m/%Y")
    dates = {"start": "onset", "end": "death", "entry": "2020-01-01", "as_of": "2022-07-01", "unit": "years"}
    mean = lb.compare(frame, **dates, bias=1, design="prevalent").answer().sentences[0]
    page = open_page(browser, app.link, 1280, 900)
    upload(page, tmp_path / "cohort.csv")
    shown(page.get_by_label("Lifetimes are given as two dates")).check()
    for box, label in (("Start date", "onset"), ("End date", "death"), ("Unit", "years")):
        choose(page, box, label)
    see(page, "There is no end date")
    type_in(page, "Or on date", "2022-07-01")
    shown(page.get_by_label("Recruited while under way")).check()
    type_in(page, "Entry for all", "2020-01-01")
    see(page, "left-truncated")
    look(page, "cohort-data")
    fit_and_read(page, mean)
    look(page, "cohort-answer")
    see(download_report(page, browser, tmp_path), "rate of onsets")
    page.close()


def test_by_keyboard_alone_in_the_dark(browser, app):
    page = open_page(browser, f"{app.link}&theme=dark", 1280, 900)
    see(page, "How were these collected?")

    def reach(selector, key):
        for _ in range(60):
            page.keyboard.press("Tab")
            if selector.evaluate("element => element === document.activeElement"):
                return page.keyboard.press(key)
        pytest.fail(f"Tab never reaches {selector}")

    reach(shown(page.get_by_role("button", name="Choose\u2026")), "Enter")
    reach(page.get_by_label("Search families"), "m")
    page.keyboard.type("axw")
    reach(page.get_by_label("Maxwell", exact=True), "Space")
    look(page, "dark-data")
    reach(shown(page.get_by_role("button", name="Fit", exact=True)), "Enter")
    see(page, "The mean is")
    reach(page.locator(".lb-ranking input:checked"), "ArrowDown")
    see(page, "Maxwell Results")
    look(page, "dark-answer")
    reach(page.get_by_role("tab", name="Summary"), "ArrowRight")
    page.keyboard.press("Enter")
    see(page, "Mean and quantiles")
    page.close()


def kernels(server):
    return [child for child in psutil.Process(server.process.pid).children() if child.status() != "zombie"]


def test_the_server_needs_its_token_and_ends_its_kernels(browser, tmp_path):
    with serving(tmp_path, "lbreport", "app", "--port={port}", "--no-browser") as server:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for ending in ("/", "/?token=wrong"):
            with pytest.raises(urllib.error.HTTPError, match="403"):
                direct.open(server.address + ending)
        assert kernels(server) == []
        # Tabs of one window, whose last request outlives them. Intercepting requests would lose it.
        window = browser.new_context()
        page, other = window.new_page(), window.new_page()
        page.goto(server.link)
        see(page, "How were these collected?")
        (first,) = kernels(server)
        page.reload()
        see(page, "How were these collected?")
        first.wait(30)
        (second,) = kernels(server)
        page.close(run_before_unload=True)
        other.goto(server.link)
        see(other, "How were these collected?")
        second.wait(30)
        server.process.terminate()
        see(other, "The lbreport server has stopped")
        window.close()


def test_recovering_from_bad_data_and_moving_a_slider(browser, app):
    page = open_page(browser, app.link)
    press(page, "Paste numbers")
    box = shown(page.locator(".lb-paste textarea"))
    box.fill("2.1\n3.4\nabc\n1.8")
    expect(page.get_by_role("alert")).to_contain_text("Row 3")
    expect(box).to_have_value("2.1\n3.4\nabc\n1.8")
    expect(shown(page.get_by_role("button", name="Fit", exact=True))).to_be_disabled()
    box.fill("2.1\n3.4\n2.7\n1.8\n5.2\n0.9\n3.1")
    see(page, "Read 7 values")
    press(page, "Fit")
    see(page, "The mean is")

    page.get_by_role("tab", name="Explorer").click()
    image, handle = shown(page.locator(".lb-figure")), shown(page.locator(".noUi-handle"))
    expect(image).to_have_js_property("complete", True)
    source, pixels, corner = image.get_attribute("src"), image.screenshot(), handle.bounding_box()
    handle.hover()
    page.mouse.down()
    page.mouse.move(corner["x"] + 70, corner["y"], steps=3)
    page.mouse.up()
    expect(image).not_to_have_attribute("src", source)
    # The browser shows the old picture until it has decoded the new one.
    assert any(image.screenshot() != pixels for _ in range(50))
    assert page.locator(".lb-figure").filter(visible=True).count() == 1

    expect(page.get_by_label("Sample", exact=True)).to_have_value("your data")
    page.get_by_label("Sample", exact=True).select_option(label="windshield")
    press(page, "Fit")
    see(page, "Fitted mirra")
    # The new sliders report back once drawn, and that must not count as a move.
    page.wait_for_timeout(1000)
    assert shown(page.get_by_text("Fitted mirra")).is_visible()
    page.close()


def test_the_workbench_in_jupyterlab(browser, tmp_path):
    cells = ["from lbreport.widgets import Workbench\nbench = Workbench()\nbench", "print(bench.result)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "try.ipynb")
    options = ["--ip=127.0.0.1", "--port={port}", "--no-browser", "--allow-root", "--IdentityProvider.token=test"]
    # These keep JupyterLab itself from going online.
    options += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with serving(tmp_path, "jupyterlab", *options) as server:
        page = open_page(browser, f"{server.address}/lab/tree/try.ipynb?token=test", 1400, 1600)
        see(page, "| Idle")
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        press(page, "Fit")
        see(page, "PowerLindley Results")
        page.locator(".jp-Cell .cm-content").last.click()
        page.keyboard.press("Control+Enter")
        see(page, "<Fit of power_lindley")
        page.close()
