"""What an editor and `help` can tell a user."""

import inspect
import pydoc
import re
import subprocess
import sys

import pytest
from support.tools import ROOT

import lbreport as lb
from lbreport.roles import ROLES, SETTINGS

DATA = {*ROLES, *SETTINGS, "column"} - {"by"}
DESIGN = {"bias", "design"}
KEYWORDS = {
    lb.fit: {*DESIGN, "by", "formula", "fixed", "method", "information", "cov_type", "n_boot", "seed"},
    lb.compare: {*DESIGN, "by", "formula", "families", "criterion", "seed", "resolution"},
    lb.report: {*DESIGN, "by", "formula", "families", "criterion", "sections", "quantiles", "check_r"},
    lb.audit: {*DESIGN, "published"},
    lb.as_sample: {"by", "zeros"},
    lb.read_sample: {"by", "zeros", "sheet", "decimal", "delimiter", "encoding"},
    lb.LifetimeModel: {*DESIGN, "fixed", "missing"},
    lb.models.LengthBiasedMirra: {*DESIGN, "fixed", "missing"},
}
SCRIPT = """
from typing import assert_type
import lbreport as lb

assert_type(lb.fit("windshield", "gamma", bias=1, event=[1, 0]), lb.LifetimeResults)
assert_type(lb.fit("lab.csv", "gamma", by="line"), lb.Groups)
assert_type(lb.compare("windshield"), lb.Comparison)
assert_type(lb.compare("lab.csv", by="line"), lb.Groups)
assert_type(lb.compare("windshield").best, lb.LifetimeResults)
assert_type(lb.load("a.json"), lb.LifetimeResults | lb.Comparison | lb.Groups | lb.Study | lb.AuditResult)
lb.fit("windshield", "gamma", evnet=[1, 0])  # misspelt
lb.compare("windshield", critrion="bic")  # misspelt
lb.report("windshield", entyr=1)  # misspelt
lb.read_sample("lab.csv", wieghts="n")  # misspelt
"""


@pytest.mark.parametrize("function", KEYWORDS, ids=lambda function: function.__name__)
def test_every_keyword_shows(function):
    parameters = inspect.signature(function).parameters
    assert DATA | KEYWORDS[function] <= parameters.keys()
    assert not [name for name, p in parameters.items() if p.kind is p.VAR_KEYWORD]
    assert parameters.keys() <= set(re.findall(r"\w+", pydoc.render_doc(function, renderer=pydoc.plaintext)))


def test_results_have_types_and_a_misspelt_keyword_is_a_type_error(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    # Run from the checkout, it finds the package and shares the linter's cache.
    done = subprocess.run([sys.executable, "-m", "mypy", script], cwd=ROOT, capture_output=True, text=True)
    refused = {int(line) for line in re.findall(r"script.py:(\d+): error", done.stdout)}
    assert refused == {i for i, line in enumerate(SCRIPT.splitlines(), 1) if "# misspelt" in line}, done.stdout
