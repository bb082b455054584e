"""The widgets in headless Chromium, against a live kernel."""

import nbformat
import pytest
from playwright.sync_api import expect
from support.browser import chromium, open_page, serving
from support.tools import program

import lbreport as lb

X = lb.datasets.load("windshield")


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


def test_from_an_upload_to_a_report(browser, app, tmp_path):
    program("Rscript")
    rows = [f"{i};{x};{'ja' if x < 4.4 else 'nein'}".replace(".", ",") for i, x in enumerate(X)]
    (tmp_path / "lab.csv").write_text("\n".join(["Nr;Stunden;Ausfall", *rows]), encoding="utf-8-sig")
    page = open_page(browser, app)
    press(page, "Upload a file")
    with page.expect_file_chooser() as chooser:
        shown(page.get_by_role("button", name="Choose a file")).click()
    chooser.value.set_files(tmp_path / "lab.csv")
    see(page, "Several columns hold numbers")
    shown(page.get_by_label("Event")).select_option(label="Ausfall")
    shown(page.get_by_label("Values")).select_option(label="Stunden")
    see(page, "79 exact, 5 right-censored")
    press(page, "Fit")
    see(page, "PowerLindley Results")

    page.locator(".lb-rows option", has_text="weibull").click()
    see(page, "Weibull Results")
    see(page, f"{lb.fit(X, 'weibull', event=X < 4.4).llf:.3f}")
    page.get_by_role("tab", name="R check").click()
    press(page, "Check in R")
    see(page, "R agrees with the fit of weibull")

    page.get_by_role("tab", name="Report").click()
    press(page, "Write the report")
    with page.expect_download() as download:
        page.get_by_text("Download report.html").click()
    download.value.save_as(tmp_path / "report.html")
    report = open_page(browser, (tmp_path / "report.html").as_uri())
    see(report, "Distribution of Stunden")
    see(report, "R confirms")
    assert page.outside == report.outside == []
    page.close()


def test_recovering_from_bad_data_and_moving_a_slider(browser, app):
    page = open_page(browser, app)
    press(page, "Paste numbers")
    box = shown(page.locator(".lb-paste textarea"))
    box.fill("2.1\n3.4\nabc\n1.8")
    expect(page.get_by_role("alert")).to_contain_text("Row 3")
    expect(box).to_have_value("2.1\n3.4\nabc\n1.8")
    expect(shown(page.get_by_role("button", name="Fit", exact=True))).to_be_disabled()
    box.fill("2.1\n3.4\n2.7\n1.8\n5.2\n0.9\n3.1")
    see(page, "Read 7 values")
    press(page, "Fit")
    see(page, "the best family by AIC")

    page.get_by_role("tab", name="Explorer").click()
    image, handle = shown(page.locator(".lb-figure")), shown(page.locator(".noUi-handle"))
    expect(image).to_have_js_property("complete", True)
    source, pixels, corner = image.get_attribute("src"), image.screenshot(), handle.bounding_box()
    handle.hover()
    page.mouse.down()
    page.mouse.move(corner["x"] + 70, corner["y"], steps=3)
    page.mouse.up()
    expect(image).not_to_have_attribute("src", source)
    assert image.screenshot() != pixels
    assert page.locator(".lb-figure").filter(visible=True).count() == 1

    page.get_by_label("Sample", exact=True).select_option(label="windshield")
    press(page, "Fit")
    see(page, "8.793")
    # The new sliders report back once drawn, and that must not count as a move.
    page.wait_for_timeout(1000)
    assert shown(page.get_by_text("Fitted lb_mirra: alpha = 8.793")).is_visible()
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
    with serving(tmp_path, "jupyterlab", *options) as address:
        page = open_page(browser, f"{address}/lab/tree/try.ipynb?token=test", 1400, 1600)
        see(page, "| Idle")
        page.locator(".jp-Cell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        press(page, "Fit")
        see(page, "PowerLindley Results")
        page.locator(".jp-Cell .cm-content").last.click()
        page.keyboard.press("Control+Enter")
        see(page, "<Fit of power_lindley")
        page.close()
