"""The widgets in headless Chromium, against a live kernel."""

import urllib.error
import urllib.request

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect
from support.browser import chromium, open_page, serving
from support.gestures import (
    choose,
    download_report,
    figures_in,
    fit_and_read,
    lead,
    look,
    press,
    see,
    shown,
    tick,
    type_in,
    upload,
)
from support.tools import program, public_data, r_frame

import lbreport as lb

pytestmark = pytest.mark.browser
#: The button that opens on gamma, Weibull and lognormal, which take a fraction of the time of the automatic set.
THREE_FAMILIES = "Choose\u2026"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("app"), "lbreport", "app", "--port={port}", "--no-browser") as address:
        yield address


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
    weibull = lb.fit(pd.Series(hours, name="hours"), "weibull", event=failed)
    page = open_page(browser, app.link, 1280, 900)
    upload(page, tmp_path / "pumps.csv")
    choose(page, "Event", "state")
    shown(page.get_by_label("F", exact=True)).check()
    see(page, "Failures are the rows marked 'F'")
    look(page, "pumps-data")
    fit_and_read(page, "B10")
    page.get_by_role("radio", name="Weibull", exact=True).check()
    press(page, "Weibull alone")
    answer = lb.models.Comparison.of(weibull).answer().sentences[1]
    see(page, answer)
    choose(page, "Plot", "Weibull paper")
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


def test_a_cruise_to_its_class_shares_by_plot(browser, app, tmp_path):
    page = open_page(browser, app.link, 1280, 900)
    upload(page, public_data("ufc_cruise.csv"))
    choose(page, "Values", "dbh_cm")
    see(page, "values with the same 'plot' resemble each other")
    shown(page.get_by_label("Picked in proportion to area")).check()
    type_in(page, "Entry for all", "10")
    tick(page, "Drawn in plots, transects or other clusters")
    choose(page, "Clusters", "plot")
    see(page, "144 clusters")
    look(page, "cruise-data")
    press(page, THREE_FAMILIES)
    fit_and_read(page, "Among values of 10 cm and above")
    expect(shown(page.get_by_label("Share above"))).to_be_visible()
    expect(page.get_by_text("B10").filter(visible=True)).to_have_count(0)
    type_in(page, "Class edges", "10, 20, 30, 40+")
    options = {"column": "dbh_cm", "bias": 2, "entry": 10, "cluster": "plot"}
    by_plot = lb.compare(public_data("ufc_cruise.csv"), ["gamma", "weibull", "lognormal"], **options)
    shares = by_plot.interval("share", [10, 20, 30, 40, np.inf], between=(10, np.inf))
    # R, with no family: each share, and its standard error by plot.
    in_r = (0.5895, 0.0267), (0.2307, 0.0196), (0.0971, 0.0116), (0.0826, 0.0100)
    for (label, expected), (share, error) in zip(shares.iterrows(), in_r, strict=True):
        found = figures_in(page, f"share {label}")
        assert found == pytest.approx(expected.tolist(), rel=1e-3) and abs(found[0] - share) < 2 * error
    smallest = figures_in(page, "share 10 to 20")[0]
    look(page, "cruise-answer")
    report = download_report(page, browser, tmp_path)
    see(report, "144 clusters")
    see(report, f"{smallest:.1%}")
    page.close()


def test_two_suppliers_to_which_lasts_longer(browser, app, tmp_path):
    rng, supplier = np.random.default_rng(7), np.repeat(["Acme", "<b>Bolt"], 60)
    life = np.where(supplier == "Acme", 1000, 1600) * rng.weibull(2.5, 120)
    frame = pd.DataFrame({"supplier": supplier, "hours": life.clip(max=1800).round(1), "failed": 1 * (life < 1800)})
    frame.to_csv(tmp_path / "returns.csv", index=False)
    page = open_page(browser, f"{app.link}&theme=dark", 1280, 900)
    upload(page, tmp_path / "returns.csv")
    for box, label in (("Values", "hours"), ("Event", "failed"), ("Groups", "supplier")):
        choose(page, box, label)
    look(page, "suppliers-data")
    press(page, THREE_FAMILIES)
    fit_and_read(page, "With supplier")
    sentence, (_, lower, upper) = lead(page)
    truth = 1.6 if "<b>Bolt rather than Acme" in sentence else 1 / 1.6
    assert lower < truth < upper and not lower < 1 < upper
    assert "invert" in shown(page.locator(".lb-figure")).evaluate("image => getComputedStyle(image).filter")
    look(page, "suppliers-answer")
    see(download_report(page, browser, tmp_path), sentence)
    page.close()


@pytest.mark.r
def test_motors_to_the_median_at_130_degrees(browser, app, tmp_path):
    r_frame("MASS::motors").to_csv(tmp_path / "motors.csv", index=False)
    page = open_page(browser, app.link, 1280, 900)
    upload(page, tmp_path / "motors.csv")
    choose(page, "Values", "time")
    choose(page, "Event", "cens")
    tick(page, "Values depend on a stress or other covariates")
    tick(page, "temp")
    choose(page, "Scale of temp", "Arrhenius, \u00b0C")
    see(page, "activation energy")
    look(page, "motors-data")
    press(page, THREE_FAMILIES)
    press(page, "Fit")
    type_in(page, "At temp", "130")
    see(page, "At temp = 130,")
    sentence, (median, lower, upper) = lead(page)
    # survreg's Weibull gives 42,086 hours.
    assert "median" in sentence and median == pytest.approx(42_086, rel=0.1) and lower < 42_086 < upper
    look(page, "motors-answer")
    report = download_report(page, browser, tmp_path)
    see(report, "at temp = 130")
    see(report, sentence)
    page.close()


def test_incubation_windows_to_the_upper_point(browser, app, tmp_path):
    page = open_page(browser, f"{app.link}&theme=dark", 1280, 900)
    upload(page, public_data("incubation_windows.csv"))
    tick(page, "The start or the end is known only to a window")
    for box, label in (("Start date", "EL"), ("Latest start", "ER"), ("End date", "SL"), ("Latest end", "SR")):
        choose(page, box, label)
    see(page, "150 interval-censored, each start known to a window")
    look(page, "incubation-data")
    press(page, THREE_FAMILIES)
    fit_and_read(page, "The mean is")
    press(page, "Lognormal alone")
    see(page, "The lognormal family was taken as given")
    type_in(page, "Quantile, %", "97.5")
    # As Lauer and others print it.
    assert figures_in(page, "97.5% quantile")[0] == pytest.approx(11.478, abs=0.01)
    look(page, "incubation-answer")
    see(download_report(page, browser, tmp_path), "The 97.5% quantile is 11.5")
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

    reach(shown(page.get_by_role("button", name=THREE_FAMILIES)), "Enter")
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
        see(page, "Details of")
        page.locator(".jp-Cell .cm-content").last.click()
        page.keyboard.press("Control+Enter")
        see(page, "<Fit of")

        page.set_viewport_size({"width": 1000, "height": 1600})
        page.wait_for_function(
            "[...document.querySelectorAll('.lb-ranking > div, .jp-OutputArea-output')]"
            ".every(box => box.scrollWidth <= box.clientWidth + 1)"
        )
        # JupyterLab takes no single message of this size.
        lines = [f"{1 + i % 97 / 7:.3f},{'x' * 2000}" for i in range(6000)]
        (tmp_path / "wide.csv").write_text("\n".join(["hours,remark", *lines]))
        press(page, "Change data or families")
        upload(page, tmp_path / "wide.csv")
        see(page, "Read 6,000 values")
        with (tmp_path / "huge.csv").open("wb") as huge:
            huge.truncate(201 * 10**6)
        shown(page.locator(".lb-upload")).locator("input").set_input_files(tmp_path / "huge.csv")
        see(page, "huge.csv is too large to upload")
        page.close()
