import json

import numpy as np
import pandas as pd
import pytest
from support.tools import r_frame, r_numbers

import lbreport as lb
from lbreport.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

X = lb.datasets.load("windshield")
FRAME = pd.DataFrame({"t": X * np.resize([1, 1, 2], 84), "line": ["a", "<b>", "c"] * 28, "z": np.cos(np.arange(84))})


@pytest.mark.r
def test_the_test_is_survregs():
    groups = lb.fit(r_frame("survival::lung"), "weibull", column="time", event="status", by="sex")
    both, one = r_numbers(
        "library(survival); cat(survreg(Surv(time, status) ~ factor(sex) + strata(sex), lung)$loglik[2], "
        "survreg(Surv(time, status) ~ 1, lung)$loglik[2])"
    )
    assert (groups.test.statistic, groups.test.df) == (pytest.approx(2 * (both - one)), 2)
    assert groups.table["n"].to_dict() == {"1": 138, "2": 90} and groups[2].llf == groups.table.loc["2", "llf"]


def test_the_test_holds_its_level():
    rng = np.random.default_rng(1)
    found = [lb.fit(rng.weibull(2, 120), "weibull", by=[1, 2, 3] * 40).test.pvalue for _ in range(300)]
    assert np.mean(np.array(found) < 0.1) == pytest.approx(0.1, abs=0.045)


def test_each_group_is_what_it_would_be_alone(tmp_path):
    groups = lb.compare(FRAME, ["weibull", "gamma"], column="t", by="line", bias=1)
    alone = lb.compare(FRAME[FRAME["line"] == "c"]["t"], ["weibull", "gamma"], bias=1).interval("mean").iloc[0]
    assert groups.table.loc["c", ["mean", "mean lower", "mean upper"]].tolist() == pytest.approx(alone.tolist())
    again = lb.load(lb.save(groups, tmp_path / "groups.json"))
    pd.testing.assert_frame_equal(again.table, groups.table)
    page = lb.report(again, n_boot=19, check_r=False).html()
    assert "The groups differ by line" in page and "line: &lt;b&gt;" in page and "<b>" not in groups._repr_html_()


def test_a_formula_and_a_group_with_no_failures():
    groups = lb.fit(FRAME, "weibull", formula="t ~ z", by="line", event=FRAME["line"] != "c")
    assert groups.table["status"].tolist() == ["ok", "ok", "failed"] and "no unit failed" in repr(groups)
    assert groups.test.pvalue < 1e-6 and len(groups["a"].predict({"z": [0.5]})) == 1
    with pytest.raises(lb.FitError):
        groups["c"]


def test_the_command_line(tmp_path, capsys):
    FRAME.to_csv(path := tmp_path / "d.csv", index=False)
    common = [str(path), "-c", "t", "--by", "line", "-f", "weibull"]
    assert main(["fit", *common, "--quantile", "0.9", "--json"]) == 0
    assert [row["90% quantile"] > 3 for row in json.loads(capsys.readouterr().out)["table"]] == [True] * 3
    assert main(["report", *common, "--no-r", "--n-boot", "19", "-o", str(tmp_path / "r.tex")]) == 0
    assert main(["gof", *common]) == 2 and "one group at a time" in capsys.readouterr().err
