"""The manual's examples run, and its lists are complete."""

import doctest
import pkgutil
import re
import runpy
import shlex
import shutil

import pytest
from support.tools import ROOT, program, with_r_if

import lbreport as lb
from lbreport.cli import main
from lbreport.commands.parser import build_parser

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text(name):
    return PAGES[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [with_r_if(name == "r.md", name) for name in PAGES])
@pytest.mark.slow
def test_examples_run_and_links_resolve(name, tmp_path, monkeypatch):
    if name == "r.md":
        program("Rscript")
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "lab.csv", tmp_path / "docs")
    monkeypatch.chdir(tmp_path / PAGES[name].parent.relative_to(ROOT))
    exec("\n".join(re.findall(r"```python\n(.*?)```", text(name), re.DOTALL)), {})
    for command in re.findall(r"^lbreport (?!app)(.*)", "".join(re.findall(r"```sh(.*?)```", text(name), re.S)), re.M):
        assert main(shlex.split(command, comments=True)) == 0
    for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", text(name)):
        path = PAGES[name].parent / target
        assert path.exists(), target
        assert not anchor or f"# {anchor}\n".replace("-", " ") in text(path.name).lower().replace("-", " ").replace(
            ",", ""
        )


def test_every_family_is_described_as_it_is():
    for family in map(lb.family, lb.families(biased=False)):
        assert all(part in text("families.md") for part in (family.formula, family.ranges, family.special_cases))


def test_every_public_name_and_command_is_listed():
    assert [name for name in lb.__all__ if f"lb.{name}" not in text("api.md")] == []
    commands = re.findall(r"^    (\S+)", build_parser().format_help(), re.M)
    assert len(commands) > 10 and [name for name in commands if f"`{name}`" not in text("command-line.md")] == []
    assert [name for name in PAGES if name != "README.md" and f"docs/{name}" not in text("README.md")] == []


SITE = runpy.run_path(str(ROOT / "docs" / "site" / "gather.py"))


PUBLIC = [path for part in ("FUNCTIONS", "RESULTS", "CLASSES", "WIDGETS") for path in SITE[part]]


def needs_r(path):
    return re.search("crosscheck|to_r", pkgutil.resolve_name(path).__doc__ or "")


@pytest.mark.parametrize("path", [with_r_if(needs_r(path), path) for path in PUBLIC])
def test_every_public_name_has_an_example_that_runs(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = pkgutil.resolve_name(path).__doc__
    if needs_r(path):
        program("Rscript")
    example = doctest.DocTestParser().get_doctest(text, {"lb": lb}, path, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert "Examples\n" in text and tried and not failed
