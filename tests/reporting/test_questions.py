"""A report answers the question asked, about the families and the part of the population that its answer uses."""

import io
import json
import re
from functools import cache

import docx
import numpy as np
import pandas as pd
import pytest
from support.tools import program

import lbreport as lb
from lbreport.cli import main
from lbreport.comparison.average import Average
from lbreport.reporting.document import Callout

TWO = ["weibull", "gamma"]
QUICK = {"check_r": False, "n_boot": 19}
RNG = np.random.default_rng(4)
#: A gamma(3, scale 6) population picked by area, and measured from 12 up.
TREES = pd.DataFrame({"dbh_cm": RNG.gamma(5, 6, 260), "plot": RNG.integers(30, size=260)}).query("dbh_cm >= 12")
SUPPLIERS = pd.DataFrame({"hours": RNG.weibull(2, 60) * np.repeat([100, 160], 30), "maker": np.repeat(["a", "b"], 30)})
TWO_HUMPS = np.r_[RNG.normal(10, 0.5, 60), RNG.normal(30, 1, 60)]


def words(made):
    return re.sub(r'src="[^"]*"', "", made.html())


def first_page(made):
    return [
        line for block in made.document.sections[0].blocks if isinstance(block, Callout) for line in block.sentences
    ]


def figures(made, key):
    frame = made.tables[key].data
    return frame.set_index(frame.columns[0])


@cache
def cruise():
    options = {"column": "dbh_cm", "bias": 2, "entry": 12.0, "cluster": "plot", "ask": "D[3,2]", "top": 1}
    return lb.report(TREES, TWO, **options, **QUICK)


def test_sizes_have_classes_and_a_histogram_and_do_not_fail():
    assert not re.search("B10|eliability|hazard|time on test|Survival", words(cruise()))
    shares = figures(cruise(), "shares")
    assert shares.index[0].startswith("12 to") and shares["nonparametric"].sum() == pytest.approx(100)
    x, edge = TREES["dbh_cm"], float(shares.index[0].split()[-1])
    assert shares["nonparametric"].iloc[0] == pytest.approx(100 * np.average(x < edge, weights=x**-2))
    assert shares["sample"].iloc[0] == pytest.approx(100 * np.mean(x < edge))
    (axes,) = cruise().document.figures[0].canvas.axes
    bars = axes.containers[0]
    assert sum(bar.get_height() * bar.get_width() for bar in bars) == pytest.approx(1)
    top = bars[0].get_x() + bars[0].get_width()
    assert bars[0].get_height() * bars[0].get_width() == pytest.approx(np.average(x < top, weights=x**-2))


def test_the_part_seen_comes_first_and_the_whole_is_an_extrapolation():
    made, x = cruise(), TREES["dbh_cm"]
    keys, part = list(made.tables), figures(made, "part")
    assert first_page(made)[0].startswith("Among values of 12 cm and above")
    assert keys.index("part") < keys.index("population") and "extrapolation" in made.tables["population"].caption
    assert "nonparametric" not in figures(made, "population")
    assert part.loc["mean", "nonparametric"] == pytest.approx(np.average(x, weights=x**-2))
    assert part.loc["D[3,2]", "nonparametric"] == pytest.approx(x.mean())
    assert (part["nonparametric lower"] <= part["nonparametric"]).all()
    expected = made.subject.interval("mean", between=(12, np.inf)).iloc[0].tolist()
    assert part.loc["mean", ["estimate", "lower", "upper"]].tolist() == pytest.approx(expected)


def test_the_plan_is_described_and_independence_is_otherwise_stated():
    assert "sign of each sampling unit" in words(cruise()) and "taken as independent" not in words(cruise())
    alike = TREES.assign(dbh_cm=TREES["dbh_cm"] * (1 + TREES["plot"] % 5))
    said = first_page(lb.report(alike, ["lognormal"], column="dbh_cm", sections=["finding"], **QUICK))
    assert sum("independent of one another" in line for line in said) == 1
    assert sum(getattr(line, "code", "") == "possible-cluster" for line in said) == 1


def test_the_kind_can_be_chosen():
    sizes = lb.report("windshield", ["weibull"], kind="size", **QUICK).tables
    lives = lb.report("windshield", ["weibull"], kind="lifetime", bias=1, **QUICK).tables
    assert set(sizes) - set(lives) >= {"shares"} and set(lives) - set(sizes) == {"reliability"}
    with pytest.raises(lb.DataError, match="lifetime"):
        lb.report("windshield", kind="weight")


def test_the_sample_table_carries_the_sampling_weights():
    x, weights = SUPPLIERS["hours"], 1 / SUPPLIERS["hours"]
    made = lb.report(x, ["weibull"], sampling_weights=weights, sections=["data"])
    assert made.tables["data"].data["Mean"][0] == pytest.approx(np.average(x, weights=weights))


@pytest.mark.slow
def test_the_fit_described_is_the_one_behind_the_answer():
    made = lb.report("windshield", sections=["comparison", "fits", "gof", "summary"], **QUICK)
    leader = made.subject.average.leader
    assert leader is not made.subject.best
    assert [key for key in made.tables if not key.startswith("gof")] == [
        "weights",
        "comparison",
        f"estimates_{leader.model.declared_family.name}",
    ]
    assert figures(made, "gof").index.tolist() == [leader.title] and f"{type(leader.model).__name__} R" in words(made)


@pytest.mark.r
def test_a_rejected_model_gets_no_band_and_no_blessing(monkeypatch):
    program("Rscript")
    monkeypatch.setattr(Average, "_averaged", lambda *_, **__: pytest.fail("The families were averaged."))
    made = lb.report(TWO_HUMPS, TWO, top=1, sections=["finding", "reliability", "figures", "r"])
    assert "No family can be relied on" in words(made) and "R agrees" in words(made)
    assert "R confirms" not in words(made) and " band" not in words(made)
    assert figures(made, "quantiles").loc["Mean", "estimate"] == pytest.approx(TWO_HUMPS.mean())


@pytest.mark.r
def test_shares_have_no_intervals():
    program("Rscript")
    sieve = pd.DataFrame({"low": [20, 30, 40, 50, 60], "high": [30, 40, 50, 60, 80], "percent": [5.5, 24.5, 40, 22, 8]})
    made = lb.report(sieve, TWO, column="low", upper="high", weights="percent", bias=3)
    assert made.subject.sample.are_shares and "could not be made" not in words(made)
    assert not any({"Lower", "Std. error"} & set(table.header) for table in made.tables.values())
    assert "(" not in "".join(made.tables["r_gamma"].rows[1]) and "No. Observations" not in words(made)
    assert "100 observations" not in words(made) and "rofile" not in " ".join(f.caption for f in made.document.figures)


def test_effects_and_contrasts_are_tables():
    made = lb.report(SUPPLIERS, TWO, column="hours", exog=["maker"], sections=["finding"], **QUICK)
    assert figures(made, "effects").to_numpy() == pytest.approx(made.subject.effects().to_numpy())
    made = lb.report(SUPPLIERS, TWO, column="hours", by="maker", sections=["data"], **QUICK)
    ratios = made.tables["contrasts"].data.set_index("Ratio of")[["estimate", "lower", "upper"]]
    for what in ("mean", "median"):
        assert ratios.loc[what].tolist() == pytest.approx(made.subject.contrast(what).iloc[0].tolist(), rel=1e-3)


def test_the_interpolated_band_is_the_profile_band():
    fit = lb.fit("windshield", "gamma")
    (axes,) = lb.plot(fit, "survival").axes
    x, drawn = axes.lines[-1].get_xydata()[::15].T
    assert drawn == pytest.approx(fit.interval("survival", x)["estimate"].to_numpy(), abs=3e-3)


@pytest.mark.parametrize("name", ["shape", "scale", "family", "status", "n", "mean", "llf", "estimate"])
def test_groups_may_have_any_name(name, tmp_path, capsys):
    frame = SUPPLIERS.rename(columns={"maker": name})
    groups = lb.fit(frame, "weibull", column="hours", by=name)
    made = lb.report(groups, sections=["data"], **QUICK)
    for suffix in (".html", ".tex", ".md", ".json"):
        assert name in made.files("r" + suffix)["r" + suffix].decode()
    assert docx.Document(io.BytesIO(made.word())).tables[0].cell(0, 0).text == name
    for subject in (groups, made.tables["groups"], made.tables["contrasts"]):
        assert lb.export_table(subject, format="csv").startswith(name + ",") and name in lb.export_table(subject)
    frame.to_csv(path := tmp_path / "lab.csv", index=False)
    for command in ("fit", "compare"):
        line = [command, str(path), "-c", "hours", "--by", name, "-f", "weibull"]
        assert main([*line, "-o", str(tmp_path / "out.csv")]) == 0
        assert pd.read_csv(tmp_path / "out.csv").iloc[:, 0].tolist() == ["a", "b"]
        capsys.readouterr()
        assert main([*line, "--json"]) == 0
        printed = json.dumps(json.loads(capsys.readouterr().out)["table"])
        assert '"a"' in printed and '"b"' in printed and f"{groups['b'].llf:.10f}"[:8] in printed


@pytest.mark.parametrize("command", ["fit", "compare", "report --no-r --sections finding"])
def test_the_command_line_takes_the_questions(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    line = f"{command} windshield -f weibull --between 1,inf --classes 1,2,inf --ask D[3,2],restricted_mean(3)"
    assert main(line.split()) == 0
    printed, fit = capsys.readouterr().out, lb.fit("windshield", "weibull")
    sauter = fit.interval("moment_ratio", (3, 2), between=(1, np.inf))["estimate"].iloc[0]
    shown = float(re.search(r"^D\[3,2\] +(?:is )?(\d[\d.]+)", printed, re.MULTILINE)[1])
    assert shown == pytest.approx(sauter, abs=0.006) and "restricted mean at 3" in printed and "1 to 2" in printed


@pytest.mark.parametrize(
    ("flag", "cause"),
    [
        ("--between 5", "two numbers"),
        ("--classes 3,2", "rising"),
        ("--ask ginni", "gini"),
        ("--between a,b", "numbers"),
    ],
)
def test_a_bad_question_is_refused(flag, cause, capsys):
    assert main(f"compare windshield -f weibull {flag}".split()) == 2
    assert cause in capsys.readouterr().err


def test_a_cured_share_is_in_the_curve_and_has_no_mean():
    rng = np.random.default_rng(2)
    lives, seen = np.where(rng.random(150) < 0.5, 10 * rng.weibull(1.5, 150), np.inf), rng.uniform(40, 60, 150)
    fit = lb.fit(np.minimum(lives, seen), "cured_weibull", event=lives < seen)
    made = lb.report(fit, sections=["finding", "population", "reliability", "figures"], **QUICK)
    assert "could not be made" not in words(made) and figures(made, "quantiles").loc["Mean", "estimate"] == np.inf
    (axes,) = lb.plot(fit, "cdf").axes
    assert axes.lines[-1].get_ydata()[-1] == pytest.approx(np.mean(lives < seen), abs=0.01)


def test_a_part_beyond_the_data_loses_only_its_own_figures():
    made = lb.report("windshield", ["weibull"], between=(10, 20), sections=["finding", "figures"], **QUICK)
    assert "could not be made" not in words(made) and "Q-Q" in words(made) and "Survival" not in words(made)
