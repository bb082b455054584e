"""The few sentences that a reader takes away, and what they say limits them."""

import numpy as np
import pytest
from support.tools import public_data, r_frame

import lbreport as lb
from lbreport.cli import main

X = lb.datasets.load("windshield")


def codes(answer):
    return [note.code for note in answer.limits]


@pytest.mark.slow
def test_a_forest_plot_leads_with_the_average_and_asks_for_its_smallest_size():
    sample = lb.read_sample(public_data("ufc_trees.csv"), "dbh.cm")
    ranked = lb.compare(sample, bias=2)
    answer, (estimate, lower, upper) = ranked.answer(), ranked.interval("mean").iloc[0]
    assert ranked.best.family.root.name == "shifted_exponential" and lower < 21.35 < upper
    assert ranked.verdict()[0].startswith(f"The population's mean is {estimate:.1f} cm (95% interval {lower:.1f} to")
    assert "sharp-low-end" in codes(answer) and "entry=" in repr(answer) and "shifted" not in repr(answer)
    assert "sharp-low-end" not in codes(lb.compare(sample, bias=2, entry=np.full(336, 10)).answer())
    assert "sharp-low-end" not in codes(lb.compare(public_data("shrub.csv"), column="Width", bias=1).answer())


def test_a_winner_that_owes_its_place_to_the_unit():
    assert "power Lindley family ranks first by AIC only in this unit" in repr(lb.compare(X))
    assert "only in this unit" not in repr(lb.compare(X).answer()) + repr(lb.compare(1000 * X))
    assert "unit-winner" in codes(lb.compare(X, ["power_lindley", "weibull"]).answer())
    assert "_" not in " ".join(lb.compare(X).verdict())


@pytest.mark.r
def test_figures_far_beyond_the_data_are_named():
    answer = lb.compare(r_frame("survival::genfan"), column="hours", event="status").answer([0.2], [5000])
    assert answer.sentences[0].startswith("B10") and codes(answer) == ["beyond-data"]
    assert answer.limits[0].startswith("The mean and the median rest") and "83%" in answer.limits[0]
    assert list(answer.table.index) == ["mean", "median", "B10", "20% quantile", "reliability at 5000"]


@pytest.mark.parametrize("options", [{"data": [3.0]}, {"data": X[:6]}, {"data": X, "event": X < 0.6}])
def test_too_few_values_give_no_winner_and_no_reassurance(options):
    text = " ".join(lb.compare(**options).verdict())
    assert "With only" in text and "no evidence" not in text and "best family" not in text


def test_when_nothing_fits_the_figures_assume_no_family():
    rng = np.random.default_rng(1)
    x = np.r_[rng.gamma(200, 0.2, 60), rng.gamma(200, 0.8, 50), rng.gamma(200, 3, 40)]
    for bias in (0, 1):
        answer = lb.compare(x, bias=bias).answer(times=[100])
        weights = x**-bias / np.sum(x**-bias)
        assert answer.basis == "nonparametric" and codes(answer)[0] == "bad-fit"
        assert answer.table["estimate"].iloc[[0, 3]].tolist() == pytest.approx([weights @ x, weights @ (x > 100)])
    lower, upper = lb.compare(x).answer().table.loc["mean"][1:]
    assert upper - lower == pytest.approx(2 * 1.96 * x.std() / np.sqrt(150), rel=0.15)


def test_a_chosen_family_is_said_to_be_taken_as_given():
    fit = lb.fit("carbon_breaking", "weibull")
    report = lb.report(fit, quantiles=[0.02], times=[2], check_r=False, sections=["finding", "reliability"])
    assert "The Weibull family was taken as given" in report.html() and len(report.document.figures) == 1
    assert report.tables["reliability"].data.iloc[0, 1:].tolist() == pytest.approx(fit.interval("survival", 2).iloc[0])


def test_the_command_line_and_the_report_print_the_averaged_interval(capsys):
    ranked = lb.compare(X, bias=1)
    assert main(["compare", "windshield", "--bias", "1", "--quantile", "0.99", "--survival", "3"]) == 0
    printed, answer = capsys.readouterr().out, ranked.answer([0.99], [3])
    assert printed.index(answer.sentences[0]) < printed.index("delta_aic") and answer.sentences[3] in printed
    table = lb.report(ranked, sections=["reliability"]).tables["quantiles"].data
    assert table.iloc[0, 1:4].tolist() == pytest.approx(ranked.interval("mean").iloc[0].tolist())
