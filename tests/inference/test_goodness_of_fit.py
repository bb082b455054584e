import numpy as np
import pytest
from scipy import stats
from support.tools import public_data

import lbreport as lb

X = lb.datasets.load("windshield")


def test_mirra_on_the_windshield_data():
    table = lb.fit("windshield85", "lb_mirra").gof(n_boot=199, seed=1)
    known = {"w_star": 0.08538, "ks": 0.09663, "cvm": 0.14967, "ad": 1.15325}
    assert table["statistic"][list(known)].values == pytest.approx(list(known.values()), abs=1e-5)
    assert table["statistic"]["a_star"] == pytest.approx(0.8186, abs=1e-4)
    assert table["pvalue"]["ks_known"] == pytest.approx(0.405, abs=1e-3)
    assert table["pvalue"]["ks"] < 0.25 and "not valid" in table["method"]["ks_known"]


def test_lindley_on_the_bank_data():
    result = lb.fit(public_data("bank_waiting.csv"), "lindley")
    assert (result.params["theta"], result.bse["theta"]) == pytest.approx((0.1865713, 0.013275), abs=1e-6)
    assert result.llf == pytest.approx(-319.0374, abs=1e-4)
    known = {"w_star": 0.0418444, "a_star": 0.267204, "cvm": 0.058187, "ad": 0.486309, "ks": 0.0676783}
    assert result.gof(19, 1)["statistic"][list(known)].values == pytest.approx(list(known.values()), abs=1e-6)


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_p_values_match_scipys_bootstrap(statistic):
    x = np.random.default_rng(2).gamma(1.3, size=40)
    theirs = stats.goodness_of_fit(stats.expon, x, known_params={"loc": 0}, statistic=statistic, rng=1)
    ours = lb.fit(x, "exponential").gof(9999, 1).loc[statistic]
    assert ours["statistic"] == pytest.approx(theirs.statistic)
    assert ours["pvalue"] == pytest.approx(theirs.pvalue, abs=0.025)


DESIGNS = {
    "right": lambda x, limit: (np.minimum(x, limit), {"event": x <= limit}),
    "left": lambda x, limit: (np.maximum(x, limit / 5), {"left": x < limit / 5}),
    "truncated": lambda x, limit: (x[x > limit / 4], {"entry": limit[x > limit / 4] / 4}),
    "binned": lambda x, limit: (np.floor(3 * x), {"upper": np.floor(3 * x) + 1}),
    "covariate": lambda x, limit: (x * limit**2, {"exog": np.log(limit)}),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_accepts_the_truth_and_rejects_an_impostor(design):
    rng = np.random.default_rng(5)
    samples = [DESIGNS[design](rng.weibull(1.5, 300), rng.uniform(0.3, 3, 300)) for _ in range(12)]
    p_values = [lb.fit(x, "weibull", **options).gof(19, 1)["pvalue"]["ad"] for x, options in samples]
    assert 0.27 < np.mean(p_values) < 0.78
    x, options = samples[0]
    assert lb.fit(x, "inverse_gaussian", **options).gof(99, 1)["pvalue"]["ad"] == 0.01


def test_counts_stand_for_repeated_values():
    values, counts = np.unique(np.round(X, 1).clip(0.1), return_counts=True)
    weighted, repeated = lb.fit(values, "gamma", weights=counts), lb.fit(np.repeat(values, counts), "gamma")
    assert weighted.gof(99, 1).values[:, :2].astype(float) == pytest.approx(
        repeated.gof(99, 1).values[:, :2].astype(float), nan_ok=True
    )


def test_overlapping_intervals_are_tested():
    rng = np.random.default_rng(1)
    x, first = 3 * rng.weibull(3, 150), rng.random(150)
    lower = np.floor(x - first) + first
    fits = (lb.fit(lower.clip(0), family, upper=lower + 1) for family in ("weibull", "exponential"))
    right, wrong = (fit.gof(39, 1)["pvalue"]["ad"] for fit in fits)
    assert wrong <= 0.05 < right


@pytest.mark.parametrize("censored", [False, True])
def test_rounding_alone_is_no_bad_fit(censored):
    rejected = np.zeros(2)
    for seed in range(20):
        x = np.maximum(np.round(6 * np.random.default_rng(seed).weibull(2, 300)), 1)
        fit = lb.fit(np.minimum(x, 9.5), "weibull", event=x < 9.5) if censored else lb.fit(x, "weibull")
        found, ignored = fit.gof(39, seed), fit.gof(39, seed, resolution=0)
        assert found.attrs["resolution"] == 1 and "rounded to 1" in found.attrs["notes"][0]
        rejected += [table["pvalue"]["ad"] <= 0.05 for table in (found, ignored)]
    assert rejected[0] <= 3 and rejected[1] >= 18


@pytest.mark.parametrize(("step", "origin"), [(2.54, 0), (5, 2.5), (1 / 12, 0), (1000, 0)])
def test_the_resolution_is_found_in_any_unit(step, origin):
    x = origin + step * np.round(np.random.default_rng(1).gamma(9, size=200))
    assert lb.fit(np.round(x, 4), "gamma").gof(19, 1).attrs["resolution"] == pytest.approx(step, rel=1e-3)


def test_a_large_rounded_sample_and_a_wrong_family():
    x = np.round(np.random.default_rng(2).gamma(9, size=40_000))
    assert lb.fit(x, "gamma").gof(39, 1)["pvalue"]["ad"] > 0.05 >= lb.fit(x, "weibull").gof(39, 1)["pvalue"]["ad"]


def test_stopping_early_keeps_the_verdict():
    for family in ("weibull", "lognormal"):
        fit = lb.fit("carbon_breaking", family)
        early, full = fit.gof(999, 1, stop_early=True), fit.gof(999, 1)
        assert early.attrs["n_boot"] < 500 and (early["pvalue"] < 0.05).equals(full["pvalue"] < 0.05)
