"""Each design against outside results, SciPy's quadrature, and a simulation of how its samples really arise."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from support.tools import public_data

import lbreport as lb
from lbreport.cli import main
from lbreport.widgets import Workbench

pytestmark = pytest.mark.filterwarnings("ignore:Possible slip")

X = lb.datasets.load("windshield")


@pytest.mark.slow
def test_forward_times_from_wuhan():
    frame = pd.read_csv(public_data("wuhan_forward_times.csv"))
    fit = lb.fit(frame, "weibull", column="days", weights="count", design="current_duration")
    assert (*fit.params, fit.llf) == pytest.approx((1.96967, 9.35086, -2842.9987), abs=5e-5) and fit.status == "ok"
    assert fit.interval("quantile", [0.5, 0.9])["estimate"].tolist() == pytest.approx([7.763, 14.281], abs=5e-4)
    without = lb.fit(frame[1:], "weibull", column="days", weights="count", design="current_duration")
    assert without.population.median() == pytest.approx(8.89, abs=5e-3)
    # Zeros give the likelihood a spike where the population shrinks to nothing, which is no part of the answer.
    estimate, lower, upper = lb.compare(fit.sample, design="current_duration").interval("median").iloc[0]
    assert 6 < lower < estimate < upper < 9
    with pytest.raises(lb.DataError, match="current_duration"):
        lb.fit(fit.sample, "weibull")


def test_channing_house():
    sample = lb.read_sample(public_data("channing65.csv"), "time", entry="entry", event="death")
    fit, test = lb.fit(sample, "weibull", bias=1, design="prevalent"), lb.stationarity_test(sample)
    assert (fit.nobs, *fit.params) == pytest.approx((450, 3.19502, 21.7919), rel=2e-6)
    # The published figures depend on how rounding breaks the ties, and come from ages in months worked this way.
    entry, end = (np.round(12 * times + 780) / 12 - 65 for times in (sample.entry, sample.values))
    published = lb.stationarity_test(end, entry=entry, event=sample.event)
    assert (published.statistic, published.pvalue) == pytest.approx((0.261, 0.794), abs=5e-4)
    assert test.calibrated_statistic == pytest.approx(published.calibrated_statistic)


def cohort(rng, n, growth=0.0):
    """Weibull(1.5, 2) durations under way at time 0, whose onsets grew at this rate."""
    age, duration = rng.uniform(0, 12, 60 * n), 2 * rng.weibull(1.5, 60 * n)
    seen = (duration > age) & (rng.random(60 * n) < np.exp(-growth * age))
    entry, duration = age[seen][:n], duration[seen][:n]
    end = entry + rng.exponential(3, n)
    return {"data": np.minimum(duration, end), "event": duration <= end, "entry": entry}


def test_the_stationarity_test_holds_its_level_and_steers_the_report():
    rng = np.random.default_rng(1)
    tests = [lb.stationarity_test(**cohort(rng, 150)) for _ in range(600)]
    assert np.mean([test.calibrated_pvalue < 0.05 for test in tests]) == pytest.approx(0.05, abs=0.02)
    assert np.mean([test.pvalue < 0.05 for test in tests]) < 0.02
    options = {"families": ["weibull", "gamma"], "bias": 1, "design": "prevalent", "n_boot": 19, "check_r": False}
    growing = lb.report(**cohort(rng, 400, growth=0.6), **options, sections=["finding"]).html()
    assert "grown commoner" in growing and "conditions on entry" in growing
    assert "no evidence that the rate of onsets" in lb.report(**cohort(rng, 200), **options, sections=["tests"]).html()


def test_right_truncation():
    fit = lb.fit([2, 3, 3.5, 5, 6, 8, 4, 2.5], "weibull", right_truncation=[6, 12, 5, 14, 9, 20, 7, 10])
    assert (*fit.params, fit.llf) == pytest.approx((2.424790, 5.246901, -15.114677), rel=1e-6)
    with pytest.raises(lb.DataError, match=r"row 2 \(2.5\)"):
        lb.fit([2, 3], "weibull", right_truncation=2.5)


def test_aids_incubation_has_no_finite_scale():
    fit = lb.fit(public_data("aids_right_truncated.csv"), "weibull", column="INDTime", right_truncation="V")
    assert (fit.status, *fit.params, fit.llf) == (
        "boundary",
        pytest.approx(1.925893),
        np.inf,
        pytest.approx(-298.952397),
    )
    lower = fit.conf_int().loc["scale", "lower"]
    assert 2 * (fit.llf - lb.fit(fit.sample, "weibull", fixed={"scale": lower}).llf) == pytest.approx(3.8415, abs=1e-3)
    estimate, lower, upper = fit.interval("median").iloc[0]
    assert 5 < lower < 7 and estimate == upper == np.inf


def test_a_smallest_measured_size():
    fit = lb.fit(public_data("ufc_trees.csv"), "weibull", column="dbh.cm", bias=2, entry=10)
    table, x = fit.population_table(), fit.sample.values
    assert (*fit.params, fit.llf) == pytest.approx((1.284255, 18.17552, -1402.621), rel=1e-6)
    figures = table.loc["mean", ["estimate", "sample", "nonparametric"]].tolist()
    assert figures == pytest.approx([16.83, x.mean(), np.sum(1 / x) / np.sum(x**-2)], rel=1e-4)
    assert "Only values above 10" in table.attrs["notes"][0]
    whole = lb.fit(np.round(x), "weibull", bias=2, entry=10).population_table()
    assert whole.loc["mean", "sample"] == pytest.approx(np.round(x).mean())


@pytest.mark.parametrize(
    ("bias", "weight"),
    [
        ("offset(0.7)", lambda x: x + 0.7),
        ("saturating(2)", lambda x: 1 - np.exp(-x / 2)),
        ("logistic(0.5, 0.1)", lambda x: stats.logistic.cdf(x, 0.5, 0.1)),
        ("capped(2)", lambda x: min(x, 2)),
        ("growth(-0.4)", lambda x: np.exp(0.4 * x)),
        (None, lambda x: 1.0 if x >= 2 else 0.25),
    ],
)
def test_a_weighted_likelihood_is_what_quadrature_gives(bias, weight):
    x, event = np.r_[X, 2], np.r_[X < 3.8, True]
    fit = lb.fit(x, "weibull", bias=bias or weight, event=event)

    def loglike(shape, scale):
        density = stats.weibull_min(shape, scale=scale).pdf
        tails = [
            integrate.quad(lambda u: weight(u) * density(u), t, 40, points=[2], epsrel=1e-11)[0]
            for t in (0, *x[~event])
        ]
        return np.log([*(weight(t) * density(t) for t in x[event]), *tails[1:]]).sum() - len(x) * np.log(tails[0])

    assert fit.llf == pytest.approx(loglike(*fit.params), abs=1e-7)
    assert lb.fit(x, "weibull", bias=weight, event=event).llf == pytest.approx(fit.llf, abs=1e-7)
    assert np.abs(fit.model.score(fit.params) * fit.bse).max() < 1e-5


@pytest.mark.parametrize("name", ["gamma", "loglogistic", "inverse_gaussian", "shifted_exponential", "mirra"])
@pytest.mark.parametrize("unit", [1e-6, 1e7])
@pytest.mark.slow
def test_a_weight_of_x_is_length_bias(name, unit):
    options = {"event": X < 4, "design": "ordinary"}
    known, closed = lb.fit(X * unit, name, bias=lambda x: x, **options), lb.fit(X * unit, name, bias=1, **options)
    assert known.llf == pytest.approx(closed.llf, abs=1e-6)
    assert known.interval("mean").to_numpy() == pytest.approx(closed.interval("mean").to_numpy(), rel=1e-4)


@pytest.mark.parametrize(
    ("family", "bias", "message"),
    [
        ("lognormal", "growth(-0.1)", "infinite"),
        ("loglogistic", np.exp, "infinite"),
        ("exponential", lambda x: 1 / x, "infinite"),
        ("gamma", lambda x: x - 1, "finite and 0 or more"),
        ("gamma", lambda x: 1.0 * (x > 1), "weight is 0 at"),
        ("gamma", "growth", "needs a number"),
        ("gamma", "grwth(1)", r"growth\(rate\)"),
    ],
)
def test_a_weight_that_gives_no_distribution(family, bias, message):
    with pytest.raises(lb.DataError, match=message):
        lb.fit(X, family, bias=bias)


def test_a_survey_of_durations_so_far_in_whole_months():
    rng = np.random.default_rng(2)
    age, duration = rng.uniform(0, 150, 100_000), rng.gamma(2, 6, 100_000)
    months = np.minimum(np.floor(age[duration > age]), 24)
    lower, counts = np.unique(months, return_counts=True)
    fit = lb.fit(
        lower, "gamma", upper=np.where(lower < 24, lower + 1, np.inf), weights=counts, design="current_duration"
    )
    _, low, high = fit.interval("mean", alpha=0.01).iloc[0]
    assert low < 12 < high < low + 2.5 and fit.gof(99, 1)["pvalue"]["ad"] > 0.05


def test_the_two_readings_of_bias_with_entry_times():
    drawn = cohort(np.random.default_rng(4), 200)
    x, entry = drawn["data"], drawn["entry"]
    prevalent = lb.fit(x, "weibull", bias=1, entry=entry, design="prevalent")
    with pytest.warns(lb.DataWarning, match="design='prevalent'.*design='ordinary'"):
        silent = lb.fit(x, "weibull", bias=1, entry=entry)
    assert silent.llf == lb.fit(x, "weibull", bias=1, entry=entry, design="ordinary").llf
    assert silent.notes[-1].code == "two-readings"
    with pytest.raises(lb.DataError, match="cannot be compared"):
        lb.lr_test(prevalent, silent)
    bench = Workbench(x, ["weibull"], entry=entry, bias=1, design="prevalent")
    assert (
        bench.result.population.mean() == prevalent.population.mean() == lb.fit(x, "weibull", bias=1).population.mean()
    )


def test_designs_are_never_nested_in_one_another():
    test = lb.lr_test(lb.fit(X, "weibull"), lb.fit(X, "weibull", bias="offset(1)"), 1, n_boot=19)
    assert test.relation == "not nested" and "x + 1" in test.alternative


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ("--design current_duration", {"design": "current_duration"}),
        ("--bias growth(0.2) --right-truncation 5.5", {"bias": "growth(0.2)", "right_truncation": 5.5}),
        ("--bias 2 --entry 0.03", {"bias": 2, "entry": 0.03}),
    ],
)
@pytest.mark.slow
def test_the_front_ends_carry_the_design(arguments, options, capsys):
    expected = lb.fit(X, "weibull", **options)
    assert main(["fit", "windshield", "-f", "weibull", *arguments.split()]) == 0
    assert f"{expected.llf:.3f}" in capsys.readouterr().out
    assert Workbench(X, ["weibull"], **options).result.llf == expected.llf


@pytest.mark.parametrize("family", ["birnbaum_saunders", "crack2"])
@pytest.mark.slow
def test_a_population_that_partly_collapses_says_so(family):
    fit = lb.fit(np.random.default_rng(3).gamma(1.3, 2, 200), family, bias=1)
    theta, lam = fit.params["theta"], 1e-9
    share = 0.5 if family == "birnbaum_saunders" else 1 / (1 + theta)
    just_inside = lb.family(family)(lam=lam, theta=theta).mean()
    estimate, lower, upper = fit.population_table().loc["mean"].iloc[:3]
    assert estimate == pytest.approx(stats.gamma(0.5, scale=2 * theta).mean())
    assert lower < just_inside == pytest.approx(share * estimate) and estimate < upper
    assert any("shrunk to 0" in line for line in lb.models.Comparison.of(fit).answer().limits)
