"""The ends of profile intervals, against fits with the parameter held there."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support.tools import run_r

import lbreport as lb
from lbreport.inference.profiles import crossing, parameters

CUTOFF = stats.chi2.ppf(0.95, 1)


def followed_up(seed, covariate):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=90)
    life, end = rng.gamma(2.5, 1, 90) * np.exp(0.3 * z), rng.uniform(1, 9, 90)
    return lb.as_sample(np.minimum(life, end), event=life <= end, exog=z if covariate else None)


@pytest.mark.parametrize("covariate", [False, True])
@pytest.mark.parametrize("family", ["weibull", "mirra", "power_lindley"])
def test_the_deviance_at_each_finite_end_is_the_cutoff(family, covariate):
    fit = lb.fit(sample := followed_up(3, covariate), family)
    ends = [(name, end) for name, row in fit.conf_int(method="profile").iterrows() for end in row]
    held = [lb.fit(sample, family, fixed={name: end}).llf for name, end in ends if 0 < abs(end) < np.inf]
    assert len(held) >= 3
    np.testing.assert_allclose(2 * (fit.llf - np.array(held)), CUTOFF, atol=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_a_limit_that_fits_badly_does_not_cut_the_search_for_an_end_short(seed):
    x = np.random.default_rng(seed).gamma(2, 1, 150)
    fit = lb.fit(x, "generalized_gamma")
    assert 2 * (fit.llf - lb.fit(x, "lognormal").llf) > CUTOFF
    lowest = fit.conf_int(method="profile").loc["scale"].iloc[0]
    assert 2 * (fit.llf - lb.fit(x, "generalized_gamma", fixed={"scale": lowest}).llf) == pytest.approx(CUTOFF)


def test_a_peak_that_cannot_be_followed_gives_the_same_ends(monkeypatch):
    sample = followed_up(4, covariate=True)
    quick = lb.fit(sample, "gamma").conf_int(method="profile")
    for module in (parameters, crossing):
        monkeypatch.setattr(module, "follow", lambda seeds, *_: np.full(len(seeds), np.nan))
    np.testing.assert_allclose(lb.fit(sample, "gamma").conf_int(method="profile"), quick, rtol=1e-6)


def test_an_interval_has_no_end_where_a_limit_fits_well_enough(tmp_path):
    run_r('write.csv(survival::ovarian, "ovarian.csv")', tmp_path)
    table = pd.read_csv(tmp_path / "ovarian.csv")
    days, died = table["futime"], table["fustat"]
    fit = lb.fit(days, "burr", event=died)
    index = died.sum() / np.log(days / days.min()).sum()
    pareto = died.sum() * (np.log(index) - 1) - np.log(days) @ died
    assert 2 * (fit.llf - pareto) < CUTOFF
    ends = fit.conf_int(method="profile")
    assert ends.loc["shape"].iloc[1] == np.inf and ends.loc["k"].iloc[0] == 0

    for exog in (None, table[["age", "rx"]]):
        fit = lb.fit(days, "generalized_gamma", event=died, exog=exog)
        assert fit.conf_int(method="profile").loc["shape"].tolist() == [0, np.inf]


def deviance_at(fit, law, starts):
    """Of the best law(u), found by SciPy."""
    x, ended = fit.sample.values, fit.sample.event

    def cost(u):
        density, survival = law(u, x)
        return -np.where(ended, density, survival).sum()

    return 2 * (fit.llf + min(optimize.minimize(cost, start, method="Nelder-Mead").fun for start in starts))


def with_survivors(ended, running):
    return lb.as_sample([*ended, *running], event=[1] * len(ended) + [0] * len(running))


def test_a_mean_that_soars_at_the_edge_of_the_region_is_followed_there():
    running = [321, 111, 240, 300, 231, 109, 187, 283, 320, 117, 235, 348, 211, 394, 218]
    fit = lb.fit(with_survivors([287, 324, 276, 284, 265], running), "burr")
    upper = fit.interval("mean")["upper"].iloc[0]

    def burr(u, x):
        shape, k = np.exp(u[0]), (1 + np.exp(u[1])) * np.exp(-u[0])
        t = shape * np.log(x * k * special.beta(k - 1 / shape, 1 + 1 / shape) / upper)
        return np.log(k * shape / x) + t - (k + 1) * np.logaddexp(0, t), -k * np.logaddexp(0, t)

    assert deviance_at(fit, burr, [[4, -1], [6, 0]]) == pytest.approx(CUTOFF, abs=2e-3)


def test_a_quantile_limit_is_not_left_on_a_plateau():
    running = [370, 185, 282, 120, 167, 196, 114, 371, 136, 101, 224, 101, 145, 82]
    fit = lb.fit(with_survivors([293, 196, 43, 111, 151, 22], running), "generalized_gamma")
    lower = fit.interval("quantile", 0.1)["lower"].iloc[0]

    def gamma(u, x):
        shape, k = np.exp(u)
        law = {"a": k, "c": shape, "scale": lower / stats.gengamma.ppf(0.1, k, shape)}
        return stats.gengamma.logpdf(x, **law), stats.gengamma.logsf(x, **law)

    assert deviance_at(fit, gamma, [[0, 0], [1, -1.5]]) == pytest.approx(CUTOFF, abs=2e-3)
