"""Each front end words a remedy in its own terms."""

import pickle
import re
from html import unescape

import numpy as np
import pytest
from support.tools import ROOT

import lbreport as lb
from lbreport.cli import main
from lbreport.commands.parser import build_parser
from lbreport.commands.remedies import REMEDIES as FLAGS
from lbreport.commands.remedies import with_flags
from lbreport.notes import Note, warning
from lbreport.widgets.controls import complaint, sentences
from lbreport.widgets.remedies import REMEDIES as BOXES

NOTE = warning("sharp-low-end", "It stops at 10.", "Give {entry}.", smallest=10.0)
ERRORS = [
    kind("It stops at 10.", code="c", remedy="Give {entry}.", smallest=10.0) for kind in (lb.DataError, lb.FitError)
]


@pytest.mark.parametrize("message", [NOTE, *ERRORS], ids=lambda message: type(message).__name__)
def test_the_parts_survive_pickling(message):
    again = pickle.loads(pickle.dumps(message))
    assert (type(again), str(again), vars(again)) == (type(message), "It stops at 10. Give entry=.", vars(message))


def test_a_remedy_that_a_front_end_cannot_follow_is_left_out():
    note = warning("c", "It is flat.", "Hold one with {fixed}, or use {method:mps}.")
    assert note == "It is flat. Hold one with fixed=, or use method='mps'."
    assert with_flags([note]) == ["It is flat. Hold one with --fixed, or use --method mps."]
    assert "<p>It is flat.</p>" in sentences([note])


@pytest.mark.parametrize("message", ["Plain {entry}.", ValueError("Plain."), Note("stationarity", "All is well.")])
def test_a_message_with_no_remedy_is_left_whole(message):
    assert with_flags([message]) == [str(message)]


def test_the_tables_name_only_codes_and_flags_that_exist():
    source = "".join(p.read_text("utf-8") for p in (ROOT / "lbreport").rglob("*.py") if p.name != "remedies.py")
    assert [code for code in FLAGS | BOXES if f'"{code}"' not in source] == []
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for command in commands for flag in command._option_string_actions}
    assert set(re.findall(r"--[\w-]+", " ".join(FLAGS.values()))) <= flags
    named = {
        f"--{name.replace('_', '-')}" for name in re.findall(r'(?<!f)"[^"\n]* \{([a-z_]+)(?::[^}]+)?\}[^"\n]*"', source)
    }
    assert {"--entry", "--design", "--fixed"} <= named & flags


@pytest.mark.parametrize(
    ("text", "keyword", "flag", "box"),
    [
        ("a,b\n1.5,2.5\n3.5,4.5\n", "column=", "--column", "Values box"),
        ("x\n1.5\nND\n2.5\n", "detection_limit=", "--detection-limit", "Detection limit box"),
        ("x\n1.5\n-1\n2.5\n", "event=", "--event", "Event box"),
        ("a,b\n2020-01-01,2021-01-01\n2020-02-01,2021-03-01\n", "start=", "--start", "two dates'"),
    ],
)
def test_an_error_in_each_front_end(text, keyword, flag, box, tmp_path, capsys):
    (path := tmp_path / "lab.csv").write_text(text)
    with pytest.raises(lb.DataError, match=keyword) as caught:
        lb.read_sample(path)
    assert main(["compare", str(path)]) == 2
    printed, shown = capsys.readouterr().err, unescape(complaint(caught.value))
    assert flag in printed and keyword not in printed
    assert box in shown and keyword not in shown


def test_notes_in_each_front_end(tmp_path, capsys):
    x = np.random.default_rng(0).gamma(4, 4, 200)
    x = x[x > 10]
    (path := tmp_path / "lab.csv").write_text("x,status\n" + "".join(f"{value},1\n" for value in x))
    assert main(["compare", str(path), "-c", "x", "--bias", "1"]) == 0
    printed = capsys.readouterr().out
    assert "Give that size with --entry." in printed and "'status' marks censored rows, give it with --event" in printed
    assert "entry=" not in printed and "event=" not in printed
    assert "It stops at 10. Give the Entry box." in sentences([NOTE])
