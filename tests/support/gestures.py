"""What a user does and sees in the workbench, for tests in a browser."""

import os
import re

from playwright.sync_api import expect

from .browser import open_page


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


def tick(page, words):
    shown(page.get_by_label(words, exact=True)).check()


def figures_in(page, row):
    """The estimate and limits in a row of the calculator's table."""
    cells = shown(page.get_by_role("row").filter(has=page.get_by_text(row, exact=True))).get_by_role("cell")
    expect(cells).to_have_count(3)
    return [float(text.replace(",", "")) for text in cells.all_inner_texts()]


def lead(page):
    """The answer's first sentence, and its estimate and limits."""
    sentence = shown(page.locator(".lb-answer p")).inner_text()
    found = re.search(r"is ([\d.,]+)[^(]*\(95% interval ([\d.,]+) to ([\d.,]+)\)", sentence)
    return sentence, [float(text.replace(",", "")) for text in found.groups()]


def look(page, name):
    """Nothing may stick out sideways on a phone. LBREPORT_SCREENSHOTS names a folder to keep pictures in."""
    expect(page.locator(".widget-hprogress").filter(visible=True)).to_have_count(0)
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function(
            "[...document.querySelectorAll('[role=tab] *')].every(label => label.scrollWidth <= label.clientWidth + 1)"
        )
        page.wait_for_function(
            "[...document.querySelectorAll('.lb-column, .lb-ranking')]"
            ".every(part => part.getBoundingClientRect().right <= innerWidth)"
        )
        if folder := os.environ.get("LBREPORT_SCREENSHOTS"):
            page.set_viewport_size({"width": width, "height": 1300 if width > 400 else 2000})
            page.screenshot(path=f"{folder}/{name}-{width}.png")
    page.set_viewport_size({"width": 1280, "height": 900})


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
