"""Each flag of each command changes what the command gives, is refused, or is named as having no effect."""

import argparse
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support.tools import program, with_r_if

import lbreport as lb
from lbreport.cli import main
from lbreport.commands.parser import build_parser

COMMANDS = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)).choices
DATA = "lab.csv -c t -f weibull"
BASES = {
    "fit": DATA,
    "compare": f"{DATA},gamma -o out.json",
    "report": f"{DATA},gamma --no-r --n-boot 19 --sections finding,fits,gof,reliability -o out.tex",
    "crosscheck": f"{DATA} --engine rscript",
    "gof": f"{DATA} --n-boot 19 --seed 3",
    "lrtest": "lab.csv -c t -f exponential,weibull",
    "stationarity": "lab.csv -c t --entry early",
    "strength": "lab.csv relief_times -c t -f weibull",
    "plot": f"{DATA} --kind cdf -o out.svg",
    "audit": "lab.csv printed.csv -c t",
    "r-script": DATA,
    "simulate": "weibull shape=2 scale=1 -n 20 --reps 8 --seed 3",
    "properties": "weibull shape=2 scale=1",
    "paper": "relief_times -f rayleigh --rivals gamma --method mle -n 20 --reps 5 --no-r -o out.tex",
    "r-functions": "-f weibull",
    "families": "",
    "datasets": "",
}
VALUES = {
    **{"column": "late", "sheet": "2", "decimal": ",", "delimiter": ";", "encoding": "utf-16", "exog": "z", "by": "g"},
    **{"event": "flag", "censored": "flag", "left": "flag", "upper": "late", "entry": "0.05", "weights": "count"},
    **{"right_truncation": "4.5", "bias": "2", "design": "current_duration", "family": "lognormal", "fixed": "shape=3"},
    **{"method": "mps", "alpha": "0.2", "resolution": "0.1", "quantile": "0.33", "survival": "1.5", "hazard": "1.5"},
    **{
        "function": "shape*2",
        "at": "z=1",
        "seed": "5",
        "n_boot": "29",
        "title": "Mine",
        "sections": "data",
        "top": "1",
    },
    **{"templates": "absent", "stress_column": "2", "kind": "qq", "param": "shape=3", "n": "25", "reps": "9"},
    **{"censoring": "0.3", "checkpoint": "kept.db", "show": "gini", "start": "t", "end": "t", "as_of": "2020-01-01"},
    **{"unit": "hours", "date_order": "day-first", "failure": "1", "rivals": "weibull"},
    **{"between": "1,3", "classes": "1,2,3", "ask": "qmd"},
    **{"rounding": "down", "counted": "50", "cluster": "plot", "strata": "g", "sampling_weights": "count"},
    **{"start_window": "early"},
}
#: These must leave the result as it is, and have tests of their own.
INVISIBLE = {"help", "n_jobs", "engine", "no_r"}
#: The options for reading and design reach these through code that `fit` shares, and each run is slow.
SLOW = {"report", "crosscheck", "plot"}
SHARED = {action.dest for action in COMMANDS["stationarity"]._actions} - {"bias", "event", "json"}
FLAGS = [
    with_r_if(name == "crosscheck", name, action, id=f"{name}-{action.dest}")
    for name in BASES
    for action in COMMANDS[name]._actions
    if action.option_strings and action.dest not in INVISIBLE | (SHARED if name in SLOW else set())
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LBREPORT_DEBUG", "1")
    t, row = lb.datasets.load("windshield")[2::3].round(1), np.arange(28)
    columns = {"t": t, "late": t + 1, "early": t * (row % 5 + 1) / 7, "flag": 1 * (row % 4 > 0), "count": 1 + row % 2}
    pd.DataFrame(columns | {"z": np.cos(row), "g": ["a", "b"] * 14, "plot": row // 3}).to_csv("lab.csv", index=False)
    (tmp_path / "printed.csv").write_text("family,shape,scale,llf\nweibull,2.4,2.8,-42\n")

    def run(command):
        status, printed = main(command.split()), capsys.readouterr()
        written = [path for path in sorted(tmp_path.glob("*.*")) if path.suffix != ".csv"]
        files = [re.sub(rb'(id="|#)\w+|<dc:date>.*', b"", path.read_bytes()) for path in written]
        for path in written:
            path.unlink()
        return status, printed.out, re.findall(r"lbreport: .*", printed.err), files

    return run


@cache
def usual(name):
    return {}


def test_every_command_takes_part():
    assert set(COMMANDS) - set(BASES) == {"app", "doctor"}


@pytest.mark.parametrize(("name", "action"), FLAGS)
@pytest.mark.slow
def test_no_flag_is_ignored_in_silence(name, action, run):
    if name == "crosscheck":
        program("Rscript")
    base, flag = f"{name} {BASES[name]}", action.option_strings[-1]
    if not usual(name):
        usual(name)["result"] = run(base)
        assert run(base) == usual(name)["result"] and usual(name)["result"][0] == 0
    choices = [c for c in action.choices or () if c not in (action.default, ".", "log-wald", "delta", "parametric")]
    value = choices[0] if choices else "more.txt" if action.dest == "output" else VALUES.get(action.dest)
    assert run(f"{base} {flag} {'' if action.nargs == 0 else value}") != usual(name)["result"]


@pytest.mark.slow
def test_a_fits_options_reach_its_report(run):
    *_, files = run(f"fit {DATA} --interval bootstrap --n-boot 49 --quantile 0.33 --seed 1 -o r.md")
    page = files[0].decode()
    methods = re.findall(r"Lower and upper: (.*?) interval", page)
    assert len(methods) == 4 and all("bootstrap (49 replicates, seed 1;" in method for method in methods)
    assert "33% quantile" in page and "of 499" not in page and "to 499" not in page


def test_a_saved_result_refuses_options_for_data(run):
    lb.save(lb.fit("windshield", "weibull"), "fit.json")
    status, _, (message,), _ = run("report fit.json --bias 1")
    assert status == 2 and "--bias cannot apply" in message
