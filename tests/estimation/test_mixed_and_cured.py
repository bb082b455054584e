"""Fits of two components and of a cured share, against outside results, SciPy, a blind search and R."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support.mixtures import highest
from support.tools import r_frame

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")


def two_groups(n=150, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(n) < 0.7, rng.gamma(4, 3, n), rng.gamma(30, 1.5, n))


def followed(cured, n=150, seed=0):
    rng = np.random.default_rng(seed)
    life, end = np.where(rng.random(n) < cured, np.inf, 100 * rng.weibull(1.3, n)), rng.uniform(20, 400, n)
    return {"data": np.minimum(life, end), "event": life <= end}


def codes(fit):
    return {note.code for note in fit.notes}


@pytest.mark.r
def test_faithful():
    fit = lb.fit(r_frame("faithful")["eruptions"], "mixed_lognormal")
    assert fit.params.tolist() == pytest.approx([0.35767, 0.70544, 0.12572, 1.45233, 0.09802], abs=1e-5)
    assert (fit.status, fit.llf) == ("ok", pytest.approx(-276.97554, abs=1e-5))
    shares, medians = fit.estimates.components()
    assert [*shares[0], *np.log(medians[0])] == pytest.approx([0.35767, 0.64233, 0.70544, 1.45233], abs=1e-5)


@pytest.mark.r
def test_colon():
    rows = r_frame("subset(survival::colon, etype == 1)")
    fit = lb.fit(rows["time"], "cured_weibull", event=rows["status"])
    assert fit.params.tolist() == pytest.approx([1.16151, 611.578, 0.48308], rel=1e-5)
    assert (fit.llf, fit.estimates.cured[0]) == pytest.approx((-4041.8532, 0.48308), abs=1e-4)


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.slow
def test_no_blind_search_finds_a_higher_mixture(seed):
    rng, base = np.random.default_rng(seed), ("gamma", "lognormal", "weibull")[seed % 3]
    x = [rng.gamma(3, 2, 60), two_groups(200, seed), rng.lognormal(0, rng.choice([0.2, 0.9], 80))][seed // 3]
    end = np.quantile(x, 0.6) * rng.uniform(1, 3, len(x)) if seed % 4 == 1 else np.inf
    order, event = 2 * (seed % 4 == 2), x <= end
    fit = lb.fit(np.minimum(x, end), f"mixed_{base}", event=event, bias=order or None)
    assert highest(base, np.minimum(x, end), event, order) == pytest.approx(fit.llf, abs=1e-4)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_mixture_follows_the_unit(unit):
    before, after = (lb.fit(two_groups() * factor, "mixed_gamma", bias=2).params for factor in (1, unit))
    np.testing.assert_allclose(after * [1, 1, unit, 1, unit], before, rtol=1e-6)


def test_a_size_bias_reweights_the_components():
    plain, biased = lb.fit(two_groups(), "mixed_lognormal"), lb.fit(two_groups(), "mixed_lognormal", bias=2)
    share, mu1, sigma1, mu2, sigma2 = plain.params
    first, second = share * np.exp(2 * (sigma1**2 - mu1)), (1 - share) * np.exp(2 * (sigma2**2 - mu2))
    expected = [first / (first + second), mu1 - 2 * sigma1**2, sigma1, mu2 - 2 * sigma2**2, sigma2]
    np.testing.assert_allclose(biased.params, expected, rtol=1e-6)


def test_a_maximum_on_the_constraint_says_so():
    fit = lb.fit("windshield", "mixed_weibull")
    assert fit.status == "boundary" and fit.params["shape1"] == pytest.approx(8 * fit.params["shape2"])
    assert any("on the constraint" in note for note in fit.notes)


def test_one_component_is_named_when_the_other_vanishes():
    x = np.random.default_rng(0).gamma(3, 2, 50)
    fit = lb.fit(x, "mixed_exponential")
    assert fit.status == "boundary" and fit.params.tolist() == pytest.approx([1, 1 / x.mean(), 1 / x.mean()])
    assert any("reduces to exponential" in note for note in fit.notes)


def test_a_held_parameter_keeps_the_order():
    fit = lb.fit(two_groups(), "mixed_lognormal", fixed={"mu1": 3.8})
    assert fit.status == "boundary" and fit.params["mu2"] == pytest.approx(3.8)


@pytest.mark.parametrize("base", ["gamma", "lognormal", "weibull"])
def test_no_component_sits_on_one_rounded_value(base):
    x = np.ceil(np.random.default_rng(1).gamma(2.4, 1.1, 200))
    fit = lb.fit(x, f"mixed_{base}")
    assert highest(base, x, starts=6) > fit.llf + 20 and fit.llf >= lb.fit(x, base).llf
    # A spike would put far more than all the probability on the whole numbers.
    assert fit.distribution.pdf(np.arange(1, 60)).sum() < 1.1 and "tied-values" in codes(fit)


@pytest.mark.slow
def test_a_mixtures_profile_intervals_end_at_the_cutoff():
    x = two_groups()
    fit = lb.fit(x, "mixed_lognormal")

    def deviance(share, mu1, sigma1, mu2, sigma2):
        first, second = stats.lognorm.pdf(x, sigma1, scale=np.exp(mu1)), stats.lognorm.pdf(x, sigma2, scale=np.exp(mu2))
        return 2 * (fit.llf - np.log(share * first + (1 - share) * second).sum())

    def at_mean(rest, mean):
        share, mu1, sigma1, sigma2 = rest
        second = (mean - share * np.exp(mu1 + sigma1**2 / 2)) / (1 - share)
        return deviance(share, mu1, sigma1, np.log(second) - sigma2**2 / 2, sigma2)

    start, options = fit.params.drop("mu2"), {"method": "Nelder-Mead", "options": {"fatol": 1e-7}}
    for end in fit.conf_int(method="profile").loc["mu2"]:
        least = optimize.minimize(lambda p, end=end: deviance(*p[:3], end, p[3]), start, **options).fun
        assert least == pytest.approx(3.841459, abs=1e-3)
    for end in fit.interval("mean")[["lower", "upper"]].iloc[0]:
        assert optimize.minimize(at_mean, start, (end,), **options).fun == pytest.approx(3.841459, abs=1e-3)


def test_one_component_is_tested_against_two_by_the_bootstrap():
    test = lb.lr_test(lb.fit(two_groups(), "gamma"), lb.fit(two_groups(), "mixed_gamma"), seed=1, n_boot=19)
    assert (test.relation, test.n_boot, test.pvalue) == ("irregular edge", 19, 0.05)


def test_a_cured_share_is_tested_on_its_edge():
    null, cured = (lb.fit(family=name, **followed(0.1)) for name in ("weibull", "cured_weibull"))
    assert lb.lr_test(null, cured).pvalue == pytest.approx(stats.chi2.sf(2 * (cured.llf - null.llf), 1) / 2)
    simpler, cured = (lb.fit(family=name, **followed(0.4)) for name in ("cured_exponential", "cured_weibull"))
    assert lb.lr_test(simpler, cured).method == "chi-square(1)"


def test_a_cured_population_has_no_mean():
    fit = lb.fit(family="cured_weibull", **followed(0.4))
    mean, quantiles = fit.interval("mean"), fit.interval("quantile", [0.2, 0.95]).to_numpy()
    assert np.isinf(mean.to_numpy()).all() and "never fails" in mean.attrs["notes"][-1] and "cured" in codes(fit)
    assert np.isfinite(quantiles[0]).all() and np.isinf(quantiles[1]).all()


def test_with_nothing_censored_none_is_cured():
    fit = lb.fit("windshield", "cured_weibull")
    assert (fit.status, fit.params["cured"], fit.llf) == ("boundary", 0, lb.fit("windshield", "weibull").llf)


def test_replicates_censor_the_cured_even_if_the_last_unit_failed():
    sample = followed(0.4)
    sample["event"][sample["data"].argmax()] = True
    fit = lb.fit(family="cured_weibull", **sample)
    drawn = fit.interval("survival", 200, method="bootstrap", n_boot=199, seed=1)
    assert drawn.attrs["failed"] == 0
    np.testing.assert_allclose(drawn, fit.interval("survival", 200), atol=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bias": 1}, "no finite weight"),
        ({"bias": "estimate"}, "no finite weight"),
        ({"bias": np.sqrt}, "no finite weight"),
        ({"bias": 1, "design": "prevalent"}, "no finite weight"),
        ({"design": "current_duration"}, "no finite weight"),
        ({"right_truncation": two_groups() + 5}, "not identified"),
    ],
)
def test_designs_that_cannot_show_a_cured_share(options, message):
    with pytest.raises(lb.DataError, match=message):
        lb.fit(two_groups(), "cured_weibull", **options)


@pytest.mark.parametrize("name", ["mixed_lindley", "mixed_lb_gamma", "cured_mixed_gamma", "shifted_cured_weibull"])
def test_forms_that_are_not_offered(name):
    with pytest.raises(lb.DataError, match="is not offered"):
        lb.family(name)


@pytest.mark.parametrize("name", ["mixed_weibull", "cured_lognormal", "gompertz", "pareto"])
def test_saved_and_loaded(name, tmp_path):
    fit = lb.fit(family=name, **followed(0.3))
    fit.save(tmp_path / "fit.json")
    again = lb.load(tmp_path / "fit.json")
    assert (again.family, again.status, again.llf) == (fit.family, fit.status, fit.llf)
    pd.testing.assert_series_equal(again.params, fit.params)


X, U = two_groups(80), np.random.default_rng(1).random(80)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("mixed_gamma", {"data": X, "bias": 2}),
        ("mixed_weibull", {"data": "windshield"}),
        ("mixed_lognormal", {"data": np.minimum(X, 50), "event": X < 50, "entry": X * U / 2}),
        ("mixed_lognormal", {"data": X * np.exp(U), "exog": {"z": U}}),
        ("mixed_weibull", {"data": X * U, "design": "current_duration"}),
        ("cured_weibull", followed(0.4)),
        ("cured_gamma", {"data": X}),
        ("lb_gompertz", {"data": "windshield"}),
        ("ab_pareto", {"data": X}),
    ],
)
@pytest.mark.r
def test_r_agrees(name, options):
    assert str(lb.crosscheck(lb.fit(family=name, **options))).startswith("R agrees")
