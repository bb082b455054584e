import csv
import io
import os
import re
import subprocess
from functools import cache

import docx
import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from pypdf import PdfReader
from support.browser import chromium, open_page
from support.tools import program

import lbreport as lb

X = lb.datasets.load("windshield")
FEW = ["weibull", "lb_mirra", "gamma"]
QUICK = {"n_boot": 19, "check_r": False}
AWKWARD = r'<script>alert(1)</script> \input{x} #panic() $a_b$ 100% & [l](u) *b* "é"'


@cache
def report(kind):
    if kind == "awkward":
        frame = pd.DataFrame({AWKWARD: X, "seen": X < 4, "=load_1": np.cos(np.arange(84))})
        return lb.report(frame, FEW, column=AWKWARD, event="seen", exog=["=load_1"], title=AWKWARD, **QUICK)
    options = {"windshield": {}, "biased": {"bias": 1}, "censored": {"event": X < 3.5}}[kind]
    return lb.report(X, **options, n_boot=19, check_r=kind == "windshield")


def squeezed(text):
    return re.sub(r"\s", "", text)


def pdf_text(content):
    return squeezed("".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages))


@pytest.mark.r
def test_contents():
    program("Rscript")
    html = report("windshield").html()
    assert [section.key for section in report("windshield").document.sections][:3] == ["finding", "data", "comparison"]
    for part in ("best family by AIC is power Lindley", "R confirms", "Murthy", "-128.79", lb.as_sample(X).checksum):
        assert part in html
    assert (
        lb.compare(X, bias=1).verdict()[0][20:] in report("biased").html()
        and "not checked in R" in report("biased").html()
    )
    assert "right-censored" in report("censored").html()


@pytest.mark.parametrize("kind", ["windshield", "biased", "censored", "awkward"])
@pytest.mark.browser
def test_html_is_self_contained_and_fits_any_screen(kind, tmp_path):
    address = report(kind).save(tmp_path / "report.html").as_uri()
    with chromium() as browser:
        for width in (1200, 375):
            page = open_page(browser, address, width)
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            drawn, formulas = len(report(kind).document.figures), len(report(kind).document.formulas)
            assert drawn >= {"biased": 6}.get(kind, 8) and page.evaluate("document.images.length") == drawn + formulas
            assert page.evaluate("[...document.images].every(i => i.naturalWidth)")
            assert page.outside == [] and page.locator("script").count() == 0
            assert page.locator("h1").inner_text() == report(kind).document.title
            clipped = (
                "[...document.querySelectorAll('main *')].some(e => e.scrollWidth > e.clientWidth + 1 && e.clientWidth)"
            )
            assert width < 500 or not page.evaluate(clipped)


@pytest.mark.parametrize("kind", ["windshield", "awkward"])
@pytest.mark.slow
def test_latex_compiles(kind, tmp_path):
    report(kind).save(tmp_path / "my report.tex")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "my report.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert not re.findall(r"Overfull \\hbox \(\d\d", done.stdout)
    text = pdf_text((tmp_path / "my report.pdf").read_bytes())
    assert "Goodness" in text and "U+" not in text


@pytest.mark.slow
def test_word_opens_in_libreoffice(tmp_path):
    path = report("awkward").save(tmp_path / "report.docx")
    assert docx.Document(path).paragraphs[0].text == AWKWARD
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "pdf", path.name]
    subprocess.check_call(command, cwd=tmp_path)
    assert "EstimatesforWeibull" in pdf_text((tmp_path / "report.pdf").read_bytes())


@pytest.mark.slow
def test_users_text_stays_text_in_pdf_markdown_and_csv(tmp_path):
    assert squeezed(AWKWARD) in pdf_text(report("awkward").pdf())
    markdown = report("awkward").save(tmp_path / "report.md").read_text(encoding="utf-8")
    title = MarkdownIt().parse(markdown)[1].children
    assert [(token.type, token.content) for token in title] == [("text", AWKWARD)]
    assert all((tmp_path / path).exists() for path in re.findall(r"\]\((report-figures/[^)]+)\)", markdown))
    rows = list(csv.reader(io.StringIO(lb.export_table(report("awkward").tables["estimates_weibull"], format="csv"))))
    assert rows[-1][0] == "'=load_1" and float(rows[-1][1]) == report("awkward").subject["weibull"].params["=load_1"]


@pytest.mark.slow
def test_the_same_seed_gives_the_same_files():
    first, second = (lb.report(X, FEW, sections=["gof", "fits", "figures"], top=1, **QUICK) for _ in range(2))
    for name in ("r.html", "r.docx", "r.pdf"):
        assert first.files(name) == second.files(name), name


@pytest.mark.parametrize(
    "subject",
    [
        lambda: lb.fit("carbon_breaking", "lb_mirra"),
        lambda: lb.fit(X, "darna"),
        lambda: lb.fit(X, "shifted_exponential"),
        lambda: lb.fit(X, "gamma", method="moments", n_boot=50),
        lambda: lb.fit(X, "weibull", upper=X + 1),
        lambda: lb.fit(X, "weibull", entry=X / 2, weights=[1, 2] * 42),
        lambda: lb.fit(X, "gamma", bias=1, event=X < 4, design="prevalent"),
        lambda: lb.fit(X, "gamma", bias=4),
        lambda: lb.fit(X, "gamma", bias="estimate"),
        lambda: lb.compare([3.0, 5.0]),
        lambda: lb.audit(X, [{"family": "gamma", "aic": 250}, {"family": "?", "aic": 1}]),
        lambda: lb.simulate("lb_mirra", {"alpha": 2, "theta": [1, 3]}, [20, 40], 30, seed=1, method=["mle", "moments"]),
        lambda: lb.property_table("lomax", {"shape": [0.5, 3], "scale": 1}, ["mean", "gini"]),
    ],
)
@pytest.mark.filterwarnings("ignore:n_boot= has no effect")
@pytest.mark.slow
def test_every_kind_of_result_has_a_report(subject):
    made = lb.report(subject(), **QUICK)
    assert made.tables and not re.search(r"\b(nan|None)\b", re.sub(r'src="[^"]*"', "", made.html()))


def test_a_template_can_be_overridden(tmp_path):
    (tmp_path / "report.html.j2").write_text("<p>{{ document.title }}</p>")
    assert lb.report(X, FEW, title="a<b", sections=["data"], templates=tmp_path).html() == "<p>a&lt;b</p>"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "report.html").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lb.DataError, match="No space left"):
        lb.report(X, FEW, sections=["data"]).save(tmp_path / "report.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_table_alone():
    assert r"\caption{Properties of the gamma" in lb.export_table(lb.property_table("gamma", shape=2, rate=1))
    ranked = lb.compare(X, FEW)
    assert r"\toprule" in lb.export_table(ranked) and r"lb\_mirra" in lb.export_table(ranked)
    assert pd.read_csv(io.StringIO(lb.export_table(ranked, format="csv")))["aic"].tolist() == pytest.approx(
        ranked.table["aic"].tolist(), rel=1e-14
    )


def test_figures_show_the_leaders_against_the_right_curve():
    (axes,) = lb.plot(lb.compare(X, event=X < 3.5), "cdf").axes
    assert len(axes.lines) == 4 and axes.lines[0].get_label() == "Kaplan-Meier"
    (line,) = lb.plot_curves("gamma", {"shape": 1, "rate": 2}, "hazard").axes[0].lines
    assert line.get_ydata() == pytest.approx(2)
