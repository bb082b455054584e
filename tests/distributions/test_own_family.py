"""A user's family must give what its built-in twin gives."""

import math
import pickle

import numpy as np
import pytest
from scipy import special, stats
from support.formulas import NP, log_densities

import lbreport as lb
from lbreport.distributions import gamma_mix

WINDSHIELD = lb.datasets.load("windshield")


def gamma_logpdf(x, shape, rate):
    return shape * np.log(rate) + (shape - 1) * np.log(x) - rate * x - special.gammaln(shape)


def mirra_pdf(x, alpha, theta):
    return theta**3 / (alpha + theta**2) * (1 + alpha * x**2 / 2) * np.exp(-theta * x)


TWINS = {
    "logpdf": ("gamma", {"params": ["shape", "rate"], "logpdf": gamma_logpdf}),
    "pdf": ("mirra", {"params": [lb.Parameter("alpha", closed=True), "theta"], "pdf": mirra_pdf}),
    "kernels": ("lindley", {"params": ["theta"], "kernels": lambda theta: gamma_mix(theta, {1: theta, 2: 1})}),
    "scipy": ("weibull", {"scipy": stats.weibull_min}),
    "scalar": ("exponential", {"params": {"theta": (0, None)}, "logpdf": lambda x, t: math.log(t) - t * x}),
    "unbounded": (
        "lognormal",
        {
            "params": {"mu": (-np.inf, np.inf), "sigma": (0, np.inf)},
            "logpdf": lambda x, mu, sigma: stats.norm.logpdf(np.log(x), mu, sigma) - np.log(x),
        },
    ),
}


def define(kind):
    twin, definition = TWINS[kind]
    return lb.define_family("mine", **definition), lb.family(twin)


@pytest.mark.parametrize("kind", TWINS)
@pytest.mark.slow
def test_properties(kind):
    _, twin = define(kind)
    params, x = (1.7, 0.8)[: len(twin.parameters)], np.array([1e-9, 0.3, 2, 30, 400])
    for prefix in ("", "lb_"):
        ours, theirs = (lb.family(prefix + name)(*params) for name in ("mine", twin.name))
        for name in ("logpdf", "logcdf", "logsf", "hazard", "mean_residual_life"):
            assert getattr(ours, name)(x) == pytest.approx(getattr(theirs, name)(x), rel=1e-7), name
        for name in ("mean", "median", "mode", "var", "skewness", "entropy", "gini", "harmonic_mean"):
            assert getattr(ours, name)() == pytest.approx(getattr(theirs, name)(), rel=1e-7), name
        assert ours.fisher_information().values == pytest.approx(theirs.fisher_information().values, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("kind", TWINS)
def test_fits_in_any_unit(kind, unit):
    _, twin = define(kind)
    ours, theirs = (lb.fit(WINDSHIELD * unit, name) for name in ("mine", twin.name))
    assert ours.status == theirs.status
    assert ours.llf == pytest.approx(theirs.llf, abs=1e-6)
    assert ours.params.values == pytest.approx(theirs.params.values, rel=1e-5, abs=0)
    assert ours.bse.values == pytest.approx(theirs.bse.values, rel=1e-4, abs=0)


@pytest.mark.parametrize("options", [{"bias": 1}, {"event": WINDSHIELD < 3.5}, {"method": "moments"}])
@pytest.mark.slow
def test_designs_and_estimators(options):
    define("scipy")
    ours, theirs = (lb.fit(WINDSHIELD, name, **options) for name in ("mine", "weibull"))
    assert ours.params.values == pytest.approx(theirs.params.values, rel=1e-5)


def test_intervals_tests_and_comparison():
    mine, _ = define("logpdf")
    ours, theirs = lb.models.Mine(WINDSHIELD).fit(), lb.fit(WINDSHIELD, "gamma")
    assert ours.conf_int(method="profile").values == pytest.approx(theirs.conf_int(method="profile").values, rel=1e-5)
    assert ours.interval("mean").values == pytest.approx(theirs.interval("mean").values, rel=1e-5)
    assert lb.lr_test(lb.fit(WINDSHIELD, "exponential"), ours).method == "chi-square(1)"
    assert lb.compare(WINDSHIELD, ["gamma", mine]).twins == {"mine": "gamma"}
    assert ours.gof(n_boot=19, seed=1)["statistic"].values == pytest.approx(theirs.gof(19, 1)["statistic"].values, 1e-5)
    assert pickle.loads(pickle.dumps(ours)).distribution.cdf(2) == ours.distribution.cdf(2)


@pytest.mark.parametrize("name", ["carbon_breaking", "relief_times"])
def test_an_undeclared_limit_is_found(name):
    define("pdf")
    ours, theirs = lb.fit(name, "mine"), lb.fit(name, "mirra")
    assert (ours.status, ours.params["alpha"]) == ("boundary", np.inf)
    assert ours.llf == pytest.approx(theirs.llf, abs=1e-6)
    assert np.isnan(ours.bse["alpha"])


@pytest.mark.parametrize("unit", [1e-6, 1e-3, 1, 1e3, 1e9])
def test_a_formula_that_rounding_breaks_on_the_way_to_its_limit(unit):
    lb.define_family("mine", ["a", "s"], logpdf=lambda x, a, s: np.log(a / s) - (a + 1) * np.log(1 + x / s))
    x = WINDSHIELD * unit
    result = lb.fit(x, "mine")
    assert (result.status, *result.params) == ("boundary", np.inf, np.inf)
    assert result.llf == pytest.approx(-84 * (1 + np.log(x.mean())), abs=1e-4)


@pytest.mark.parametrize("name", ["mirra", "janardan", "sujatha2", "power_lindley", "darna", "crack2"])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.slow
def test_parameters_that_carry_odd_powers_of_the_unit(name, unit):
    lb.define_family("mine", lb.family(name).param_names, logpdf=log_densities(NP)[name])
    for x in (WINDSHIELD * unit, lb.datasets.load("relief_times") * unit):
        ours, theirs = lb.fit(x, "mine"), lb.fit(x, name)
        assert (ours.status, ours.llf) == (theirs.status, pytest.approx(theirs.llf, abs=1e-6))


def test_no_maximum_is_an_error():
    define("logpdf")
    with pytest.raises(lb.FitError, match="no finite maximum"):
        lb.fit([7, 7, 7, 7], "mine")


def test_bounded_support_and_a_threshold():
    x = stats.beta(2, 5).rvs(60, random_state=3)
    beta = lb.define_family("unit_beta", ["a", "b"], logpdf=stats.beta.logpdf, support=(0, 1))
    assert lb.fit(x, beta).params.values == pytest.approx(stats.beta.fit(x, floc=0, fscale=1)[:2], rel=1e-5)
    pareto = lb.fit(x, lb.define_family("pareto", scipy=stats.pareto))
    assert pareto.params.values == pytest.approx([1 / np.log(x / x.min()).mean(), x.min()], rel=1e-6)


def test_a_heavy_tail_has_infinite_moments():
    d = lb.define_family("inverse_gamma", scipy=stats.invgamma)(2.5, 1)
    assert d.moment([2, 2.5, 3]) == pytest.approx([4 / 3, np.inf, np.inf], rel=1e-7)
    with pytest.raises(lb.DataError, match="diverges"):
        lb.family("ab_inverse_gamma")(1.5, 1)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ({"params": ["a"], "pdf": lambda x, a: 2 * a * np.exp(-a * x)}, "integrates to 2, not 1, at a = "),
        ({"params": ["a"], "pdf": lambda x, a: (2 * x - 1) * np.exp(-x)}, "negative for x from .* to 0.4"),
        ({"params": ["a"], "logpdf": lambda x, a: a * np.exp(-a * x)}, "returns the logarithm"),
        ({"params": ["a", "b"], "logpdf": lambda x, a: -x}, r"f\(x, a, b\)"),
        ({"params": {"a": (2, 1)}, "logpdf": lambda x, a: -x}, "empty"),
        ({"scipy": stats.norm}, "negative values"),
        ({"scipy": stats.gamma(2)}, "not frozen"),
        ({"params": ["a"]}, "exactly one"),
    ],
)
def test_a_wrong_definition_says_where(definition, message):
    with pytest.raises(lb.DataError, match=message):
        lb.define_family("mine", **definition)
    assert "mine" not in lb.families()


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(lb.DataError, match="built-in"):
        lb.define_family("lb_gamma", scipy=stats.gamma)
