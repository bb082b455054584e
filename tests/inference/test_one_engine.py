"""Two routes to one figure give one value."""

import numpy as np
import pytest
from scipy import optimize, stats

import lbreport as lb
from lbreport.comparison.average import Average

CUTOFF = stats.chi2.ppf(0.95, 1)


def short_follow_up(seed, count=25):
    rng = np.random.default_rng(seed)
    life, end = rng.weibull(1.5, count), rng.uniform(0.1, 1.2, count)
    return lb.as_sample(np.minimum(life, end), event=life <= end)


def mirra_tail(alpha, theta, x):
    return np.exp(-theta * x) * (1 + alpha * theta * x * (1 + theta * x / 2) / (theta**2 + alpha))


def mirra_b10_on_a_grid(sample, llf):
    """For each mixing weight, the two rates at the cut-off; and the extremes of B10 over those."""
    x, ended, found = sample.values, sample.event, []
    for odds in np.exp(np.arange(-14, 14, 0.05)):

        def excess(log_theta, odds=odds):
            theta = np.exp(log_theta)
            density = theta * (1 + odds * (theta * x) ** 2 / 2) * np.exp(-theta * x) / (1 + odds)
            return 2 * (llf - np.log(np.where(ended, density, mirra_tail(odds * theta**2, theta, x))).sum()) - CUTOFF

        best = optimize.minimize_scalar(excess, bounds=(-4, 4), method="bounded")
        for end in (-6, 5) if best.fun < 0 else ():
            theta = np.exp(optimize.brentq(excess, best.x, end))
            found.append(optimize.brentq(lambda t: mirra_tail(odds * theta**2, theta, t) - 0.9, 0, 1e3))  # noqa: B023
    return min(found), max(found)


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_fit_and_an_average_find_the_ends_that_a_grid_finds(seed):
    fit = lb.fit(sample := short_follow_up(seed), "mirra")
    expected = mirra_b10_on_a_grid(sample, fit.llf)
    np.testing.assert_allclose(fit.interval("quantile", 0.1).iloc[0, 1:], expected, rtol=1e-3)
    twice = Average({"a": fit, "b": fit})
    np.testing.assert_allclose(twice.interval("quantile", 0.1).iloc[0, 1:], expected, rtol=3e-3)
    if seed == 1:
        # A coarser grid falls a little short at both ends.
        assert 0.1088 < expected[0] < 0.1093 and 0.4666 < expected[1] < 0.4672


@pytest.mark.slow
def test_a_few_early_failures_among_many_rows_keep_their_interval():
    rng = np.random.default_rng(0)
    life = np.r_[2, 4, 6, 8, 20 + rng.gamma(rng.choice([4, 60], 99_996))]
    answer = lb.compare(life, ["weibull"], entry=rng.random(100_000)).answer(times=[10])
    estimate, most, least = 1 - answer.table.loc["reliability at 10"]
    assert answer.basis == "nonparametric" and estimate == pytest.approx(4e-5)
    assert 0 < least < 2.1e-5 and 6.9e-5 < most < 1.1e-4
    assert "99.996" in answer.sentences[2]


def test_binned_fits_are_tested_against_one_with_a_covariate():
    rng = np.random.default_rng(0)
    z = rng.normal(size=120)
    bins = np.floor(rng.gamma(3, 2, 120) * np.exp(0.4 * z))
    null, other = lb.fit(bins, "weibull", upper=bins + 1), lb.fit(bins, "gamma", upper=bins + 1, exog=z)
    test = lb.lr_test(null, other, 1, n_boot=39)
    assert test.pvalue == 1 / 40 and test.failed == 0


def test_an_average_keeps_the_sandwich():
    x = np.random.default_rng(0).lognormal(0, 1.4, 200)
    fits = {name: lb.fit(x, name, cov_type="HC0") for name in ("exponential", "rayleigh")}
    own, averaged = (
        fits["exponential"].interval("mean"),
        lb.Comparison(fits["rayleigh"].sample, fits, {}).interval("mean"),
    )
    np.testing.assert_allclose(averaged, own, rtol=1e-3)
    assert np.ptp(own.to_numpy()) > 1.1 * np.ptp(lb.fit(x, "exponential").interval("mean", method="delta").to_numpy())


def test_every_note_has_a_code():
    ranked = lb.compare("relief_times", ["mirra", "gamma", "exponential"])
    study = lb.simulate("gamma", {"shape": 2, "rate": 1}, n=20, reps=5, seed=1)
    sources = [
        ranked["mirra"].conf_int(method="wald").attrs["notes"],
        ranked["mirra"].interval("mean").attrs["notes"],
        ranked.notes,
        ranked.answer().sentences,
        lb.lr_test(ranked["exponential"], ranked["gamma"]).notes,
        lb.fit("relief_times", "gamma", fixed={"shape": 2}).fit_notes,
        lb.fit([3, 5, 8, 4, 20, 31, 26, 44], "weibull", by=list("aaaabbbb")).verdict(),
        study.notes,
        lb.audit("windshield", [{"family": "weibull", "aic": "264.11"}, {"family": "gamma", "aic": "270"}]).notes,
    ]
    assert all(notes and all(note.code for note in notes) for notes in sources)


def test_the_screen_and_the_report_show_one_test_of_fit():
    ranked = lb.compare("carbon_20mm")
    (sentence,) = (line for line in ranked.answer().sentences if "Anderson-Darling" in line)
    for source in (ranked, "carbon_20mm"):
        made = lb.report(source, sections=["finding", "gof"], check_r=False)
        assert sentence in made.html()
        assert np.isclose(made.tables["gof"].data.select_dtypes("number"), ranked.leader_adequacy["pvalue"]["ad"]).any()


def test_a_threshold_family_has_profile_intervals_on_a_sample_that_is_pooled():
    fit = lb.fit("carbon_20mm", "shifted_weibull")
    upper = fit.conf_int(method="profile").loc["location", "upper"]
    held = lb.fit("carbon_20mm", "shifted_weibull", fixed={"location": upper})
    assert 2 * (fit.llf - held.llf) == pytest.approx(CUTOFF, abs=1e-4)
