import numpy as np
import pytest
from scipy import optimize, stats
from support.tools import r_numbers, r_vector

import lbreport as lb

X = lb.datasets.load("windshield")
CUTOFF = stats.chi2.ppf(0.95, 1)
#: For each: the log-density in R as a function of (a, b), where a is profiled, and the range to search for b.
PROFILES = {
    ("weibull", "shape"): "dweibull(x, a, b, TRUE)",
    ("weibull", "scale"): "dweibull(x, b, a, TRUE)",
    ("lb_mirra", "alpha"): "log(b^4 * x * (1 + a * x^2 / 2) / (3 * a + b^2)) - b * x",
    ("lb_mirra", "theta"): "log(a^4 * x * (1 + b * x^2 / 2) / (3 * b + a^2)) - a * x",
    ("weighted_ailamujia", "c"): "dgamma(x, a + 2, 2 * b, log = TRUE)",
    ("gamma", "mean"): "dgamma(x, b, b / a, log = TRUE)",
    ("weibull", "quantile"): "dweibull(x, b, a / (-log(0.9))^(1 / b), TRUE)",
    ("weibull", "survival"): "dweibull(x, b, 3 / (-log(a))^(1 / b), TRUE)",
    ("weibull", "hazard"): "dweibull(x, b, 3 * (b / (3 * a))^(1 / b), TRUE)",
    ("lb_gamma", "population mean"): "dgamma(x, b + 1, b / a, log = TRUE)",
}


@pytest.mark.parametrize(("family", "what"), PROFILES)
def test_profile_intervals_equal_rs(family, what):
    result = lb.fit(X, family)
    if what in result.params:
        estimate, ours = result.params[what], result.conf_int(method="profile").loc[what]
    else:
        at = {"quantile": 0.1, "survival": 3, "hazard": 3}.get(what)
        estimate, *ours = result.interval(what.split()[-1], at, population="population" in what).iloc[0]
    theirs = r_numbers(f"""
        x <- {r_vector(X)}
        logd <- function(a, b) {PROFILES[family, what]}
        profile <- function(a) {{
          heights <- sapply(seq(-4, 20, 0.1), function(u) sum(logd(a, exp(u))))
          near <- -4.1 + 0.1 * which.max(heights) + c(-0.1, 0.1)
          optimize(function(u) sum(logd(a, exp(u))), near, maximum = TRUE, tol = 1e-10)$objective
        }}
        excess <- function(a) 2 * (profile({estimate}) - suppressWarnings(profile(a))) - qchisq(0.95, 1)
        for (factor in c(0.9, 1.1)) {{
          a <- {estimate}
          while (a < 1e6 && excess(a) < 0) a <- a * factor
          cat(if (a < 1e6) uniroot(excess, c(a, a / factor), tol = 1e-10)$root else Inf, "")
        }}""")
    assert list(ours) == pytest.approx(theirs, rel=1e-5)


def test_a_boundary_fit_has_a_one_sided_interval():
    result = lb.fit("carbon_breaking", "lb_mirra")
    ends = result.conf_int()
    assert ends.attrs["method"] == "profile likelihood" and ends.loc["alpha", "upper"] == np.inf
    held = lb.fit("carbon_breaking", "lb_mirra", fixed={"alpha": ends.loc["alpha", "lower"]})
    assert 2 * (result.llf - held.llf) == pytest.approx(CUTOFF, abs=1e-6)
    for method in ("profile", "delta", "bootstrap"):
        estimate, lower, upper = result.interval("mean", method=method, seed=1).iloc[0]
        assert 2.3 < lower < estimate < upper < 3.3


def test_a_threshold_has_the_exact_interval_in_the_limit():
    result = lb.fit(X + 10, "shifted_exponential")
    # n log(1 + gap / mean excess) is half the deviance, which is chi-square on 2 degrees.
    gap = (X.mean() - X.min()) * np.expm1(-np.log(0.05) / 84)
    assert result.conf_int().loc["location"].values == pytest.approx(10 + X.min() - np.array([gap, 0]), rel=1e-7)


def test_a_function_of_the_parameters():
    result = lb.fit(X, "gamma")
    ratio = result.interval(lambda p: p["shape"] / p["rate"])
    assert ratio.values == pytest.approx(result.interval("mean").values, rel=1e-5)
    error = X.mean() / np.sqrt(84 * result.params["shape"])
    delta = result.interval(lambda p: p["shape"] / p["rate"], method="delta").values[0, 1:]
    assert delta == pytest.approx(X.mean() + error * stats.norm.ppf([0.025, 0.975]), rel=1e-6)


def test_only_identified_functions_have_intervals():
    result = lb.fit(X, "darna")
    assert np.isfinite(result.interval(lambda p: p["theta"] / p["alpha"]).values).all()
    with pytest.raises(lb.DataError, match="not identified"):
        result.interval(lambda p: p["theta"])
    with pytest.raises(lb.FitError, match="not identified"):
        lb.fit(X, "gamma", bias="estimate").interval("mean")


def test_the_parametric_bootstrap_of_an_estimator_with_a_known_distribution():
    replicates = stats.invgamma(84, scale=84 / X.mean())
    shift = stats.norm.ppf(replicates.cdf(1 / X.mean()))
    limit = replicates.ppf(stats.norm.cdf(2 * shift + stats.norm.ppf([0.025, 0.975])))
    found = lb.fit(X, "exponential").conf_int(method="bootstrap", n_boot=40_000, seed=1)
    assert found.values[0] == pytest.approx(limit, rel=0.006)
    assert (found.attrs["n_boot"], found.attrs["failed"], found.attrs["seed"]) == (40_000, 0, 1)


def test_case_resampling_follows_the_data_rather_than_the_model():
    found = lb.fit(X, "exponential").interval("mean", method="bootstrap", resampling="cases", n_boot=9999, seed=1)
    theirs = stats.bootstrap([X], np.mean, rng=1).confidence_interval
    assert found.values[0, 1:] == pytest.approx(theirs, rel=0.01)


def test_a_bootstrap_repeats_and_counts_edge_fits():
    first = lb.fit(X, "lb_mirra").conf_int(method="bootstrap", n_boot=600)
    again = lb.fit(X, "lb_mirra").conf_int(method="bootstrap", n_boot=600, seed=first.attrs["seed"])
    assert first.equals(again) and first.attrs["boundary"] > 0


def test_the_contour_is_the_likelihood():
    table = lb.fit(X, "weibull").profile("shape", "scale", points=5)
    direct = [stats.weibull_min.logpdf(X, row.shape, scale=row.scale).sum() for row in table.itertuples()]
    assert table["llf"].values == pytest.approx(direct)


def test_stress_strength_from_two_fits():
    strength, stress = X, lb.datasets.load("relief_times")
    fits = lb.fit(strength, "exponential"), lb.fit(stress, "exponential")
    odds = strength.mean() / stress.mean()
    exact = odds / stats.f(2 * 84, 2 * 20).ppf([0.975, 0.025])
    for method in ("delta", "bootstrap"):
        found = lb.stress_strength(*fits, method=method, seed=1, n_boot=499)
        assert found["estimate"] == pytest.approx(odds / (1 + odds))
        assert found.values[1:] == pytest.approx(exact / (1 + exact), abs=0.025)


def test_methods_that_miss_their_level_say_so():
    assert "far less often" in " ".join(lb.fit(X, "lb_mirra").summary().as_text().split())
    assert "wide side" in lb.fit(X[::3], "lb_quasi_lindley").interval("mean").attrs["notes"][0]
    assert "few values" in lb.fit(X[::3], "weibull").conf_int().attrs["notes"][0]
    assert lb.fit(X, "weibull").conf_int().attrs["notes"] == []


def test_the_level_is_respected():
    def deviance(theta):
        return 2 * 84 * (theta * X.mean() - 1 - np.log(theta * X.mean())) - stats.chi2.ppf(0.8, 1)

    exact = [optimize.brentq(deviance, 1 / X.mean(), end) for end in (0.01, 10)]
    assert lb.fit(X, "exponential").conf_int(0.2, "profile").values[0] == pytest.approx(exact)
    with pytest.raises(lb.DataError, match="between 0 and 1"):
        lb.fit(X, "exponential").conf_int(95)
