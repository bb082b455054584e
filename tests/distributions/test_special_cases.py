"""Divergent moments, two peaks, the ends of the support, and bad arguments."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from support.formulas import example

import lbreport as lb


def test_hazard_where_survival_underflows():
    d = lb.family("gamma")(3, 1)
    assert d.sf(940.0) == 0
    assert d.hazard(940.0) == pytest.approx(float(940**2 * mp.exp(-940) / mp.gammainc(3, 940)), rel=1e-12)


@pytest.mark.parametrize(
    ("name", "params", "finite", "infinite"),
    [
        ("lb_powered_inverse_rayleigh", (2, 1), [2.99, -30], [3, 3.5, 7]),
        ("lomax", (2.5, 1), [2.4, -0.9], [2.5, 4, -1, -2.5]),
        ("loglogistic", (3, 1), [2.9, -2.9], [3, 4.5, -3, -4.5]),
        ("gamma", (0.5, 1), [-0.4, 50], [-0.5, -1.5, -2.5]),
        ("lb_mirra", (2, 3), [-1.9], [-2, -2.5]),
    ],
)
def test_divergent_moments_are_infinite(name, params, finite, infinite):
    d = lb.family(name)(*params)
    assert np.isfinite(d.moment(finite)).all()
    assert np.all(d.moment(infinite) == np.inf)


def test_what_depends_on_a_divergent_moment():
    d = lb.family("lomax")(2.5, 1)
    assert d.skewness() == d.kurtosis() == d.mgf(1e-9) == lb.family("lognormal")(0, 1).mgf(0.01) == np.inf
    assert d.harmonic_mean() == 0
    assert lb.family("lomax")(0.8, 1).mean_residual_life(2) == np.inf
    with pytest.raises(lb.DataError, match="finite mean"):
        lb.family("lomax")(0.8, 1).gini()


def test_conventions():
    d, theirs = lb.family("gamma")(4, 2), stats.gamma(4, scale=0.5)
    assert (d.kurtosis(), d.kurtosis(excess=True)) == pytest.approx((3 + theirs.stats("k"), theirs.stats("k")))
    assert d.harmonic_mean() == pytest.approx(1.5)
    assert (d.mgf(1), d.mgf(2), d.cf(1)) == pytest.approx((16, np.inf, (1 - 0.5j) ** -4))
    assert d.renyi_entropy(1) == d.tsallis_entropy(1) == pytest.approx(theirs.entropy())
    assert d.central_moment(1.5, absolute=True) == pytest.approx(theirs.expect(lambda x: abs(x - 2) ** 1.5), rel=1e-7)


@pytest.mark.parametrize("alpha", [1.5, 3.2, 3.3, 30])
def test_mirras_mode_is_the_higher_of_two_peaks(alpha):
    d, inner = lb.family("mirra")(alpha, 1), 1 + np.sqrt(max(1 - 2 / alpha, 0))
    higher = (1 + alpha * inner**2 / 2) * np.exp(-inner) > 1
    assert d.mode() == pytest.approx(inner if higher else 0, rel=1e-9)


def test_a_narrow_distribution_keeps_its_digits():
    d = lb.family("gamma")(1e10, 1)
    assert d.var() == pytest.approx(1e10, rel=1e-7)
    assert (d.skewness(), d.kurtosis()) == pytest.approx((2e-5, 3), abs=1e-7)


def test_an_expectation_that_changes_sign_twice_in_quick_succession():
    d = lb.family("exponential")(1)
    for gap in (0.3, 0.03, 1e-3):
        assert d.expect(lambda x, gap=gap: (x - 1.7) * (x - 1.7 - gap)) == pytest.approx(1.49 + 0.7 * gap, rel=1e-10)


def test_fisher_information():
    expected = [[special.polygamma(1, 3), -1 / 2e-6], [-1 / 2e-6, 3 / 4e-12]]
    assert lb.family("gamma")(3, 2e-6).fisher_information().to_numpy() == pytest.approx(np.array(expected), rel=1e-8)
    bounds = np.diag(np.linalg.inv(1100 * lb.family("lb_mirra")(2, 3).fisher_information()))
    assert bounds == pytest.approx([0.558, 0.0226], rel=2e-3)


def test_outside_the_support():
    d, x = lb.family("exponential")(2), np.array([[-1, 0], [np.inf, np.nan]])
    np.testing.assert_allclose(d.pdf(x), [[0, 2], [0, np.nan]])
    np.testing.assert_array_equal(d.cdf(x), [[0, 0], [1, np.nan]])
    np.testing.assert_array_equal(d.ppf([0, 1]), [0, np.inf])


def test_limits_are_members():
    assert lb.family("lb_mirra")(np.inf, 2).cdf(1.5) == pytest.approx(stats.gamma(4, scale=0.5).cdf(1.5))
    assert lb.family("lb_mirra")(0, 2).cdf(1.5) == pytest.approx(stats.gamma(2, scale=0.5).cdf(1.5))


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: lb.family("ab_inverse_rayleigh"), "does not exist.*infinite"),
        (lambda: lb.family("weibul"), "Did you mean 'weibull'"),
        (lambda: lb.family("quasi_lindley")(-0.3, 1), "alpha >= 0"),
        (lambda: lb.family("lb_powered_inverse_rayleigh")(0.5, 1), "alpha > 0.5"),
        (lambda: lb.family("weighted_lomax")(3, 2, 1), "diverges"),
        (lambda: lb.family("gamma")(np.nan, 1), "shape > 0"),
        (lambda: lb.family("gamma")(shape=1), "one value each"),
        (lambda: lb.family("gamma")(shape=1, scale=2), "no parameter 'scale'"),
        (lambda: lb.family("gamma")(1, 1).ppf(1.2), "between 0 and 1"),
        (lambda: lb.family("gamma")(1, 1).central_moment(1.5), "absolute=True"),
    ],
)
def test_bad_arguments_are_named(action, message):
    with pytest.raises(lb.DataError, match=message):
        action()


@given(st.sampled_from(lb.families()), st.floats(-6, 9), st.floats(-250, -0.31))
def test_quantiles_invert_both_tails(name, log_scale, log_p):
    d, p = lb.family(name)(*example(name, 10**log_scale)), 10**log_p
    if d.isf(p) < 1e300:
        assert d.sf(d.isf(p)) == pytest.approx(p, rel=1e-8, abs=0)
    if d.support()[0] == 0 and d.ppf(p) > 1e-300:
        assert d.cdf(d.ppf(p)) == pytest.approx(p, rel=1e-8, abs=0)


@given(st.sampled_from(lb.families(biased=False)), st.floats(0, 0.9), st.floats(0, 0.9))
def test_size_biases_compose(name, a, b):
    d = lb.family(name)(*example(name))
    x = d.ppf([0.1, 0.9])
    assert d.size_biased(a).size_biased(b).pdf(x) == pytest.approx(x ** (a + b) * d.pdf(x) / d.moment(a + b), rel=1e-9)
