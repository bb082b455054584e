import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import lbreport as lb
from lbreport.distributions import Distribution
from lbreport.distributions.derived import TwoSided

X = np.array([0.05, 0.4, 1.0, 2.5, 9.0])
GAMMA = lb.family("gamma")(2.5, 1.5)
MIRRA = lb.family("mirra")(2, 1.1)
DERIVED = {
    "size-biased": lambda: MIRRA.size_biased(0.35),
    "weighted": lambda: MIRRA.weighted(lambda x: 1 - np.exp(-x)),
    "order statistic": lambda: MIRRA.order_statistic(2, 5),
    "reciprocal": lambda: lb.family("birnbaum_saunders")(3, 0.5).reciprocal(),
    "two-sided": lambda: lb.family("birnbaum_saunders")(3, 1).two_sided(),
    "chained": lambda: GAMMA.order_statistic(3, 3).size_biased(1).reciprocal(),
}


def assert_same(ours, theirs, tolerance=1e-9):
    assert ours.pdf(X) == pytest.approx(theirs.pdf(X), rel=tolerance, abs=0)
    assert ours.cdf(X) == pytest.approx(theirs.cdf(X), rel=tolerance, abs=0)
    assert ours.logsf(X) == pytest.approx(theirs.logsf(X), rel=tolerance, abs=0)
    assert ours.ppf([0.01, 0.7]) == pytest.approx(theirs.ppf([0.01, 0.7]), rel=tolerance)
    assert (ours.mean(), ours.var()) == pytest.approx((theirs.mean(), theirs.var()), rel=tolerance)


def test_size_bias_weights_and_reciprocal_of_a_gamma():
    assert_same(GAMMA.size_biased(0.7), stats.gamma(3.2, scale=1 / 1.5))
    assert_same(GAMMA.size_biased(-1), stats.gamma(1.5, scale=1 / 1.5))
    assert_same(GAMMA.weighted(lambda x: x * np.exp(-x / 2)), stats.gamma(3.5, scale=0.5), 1e-7)
    assert_same(GAMMA.weighted(lambda x: math.sqrt(x)), stats.gamma(3, scale=1 / 1.5), 1e-7)
    assert_same(GAMMA.reciprocal(), stats.invgamma(2.5, scale=1.5))


def test_a_step_weight_truncates():
    d = lb.family("exponential")(2).weighted(lambda x: (x > 1.3) * 1.0)
    assert (d.mean(), d.sf(2.0), d.pdf(1.0)) == pytest.approx((1.8, math.exp(-1.4), 0), rel=1e-7)


def test_order_statistics():
    assert_same(lb.family("weibull")(1.7, 2).order_statistic(1, 6), stats.weibull_min(1.7, scale=2 / 6 ** (1 / 1.7)))
    # The gaps between exponential order statistics are independent exponentials.
    third, rates = lb.family("exponential")(1).order_statistic(3, 7), np.array([7, 6, 5])
    assert (third.mean(), third.var()) == pytest.approx(((1 / rates).sum(), (1 / rates**2).sum()), rel=1e-8)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_numerical_two_sided_route_gives_the_papers_theorem(scale):
    one_side = lb.family("lb_inverse_gaussian")(1.9, 3 * scale)
    paper, x = lb.family("ts_lb_inverse_gaussian")(1.9, 3 * scale), X * scale
    for found, tolerance in ((one_side.two_sided(), 1e-9), (Distribution(TwoSided(one_side.law), "numerical"), 1e-7)):
        assert found.pdf(x) == pytest.approx(paper.pdf(x), rel=tolerance, abs=0)
        assert found.cdf(x) == pytest.approx(paper.cdf(x), rel=tolerance, abs=0)
        assert found.mean() == pytest.approx(paper.mean(), rel=tolerance)


@pytest.mark.parametrize("name", ["birnbaum_saunders", "inverse_gaussian"])
def test_two_sided_rates_add(name):
    d = lb.family(name)(2, 1.5)
    assert d.two_sided().moment(-1) == pytest.approx(2 * d.moment(-1), rel=1e-7)


@pytest.mark.parametrize("kind", DERIVED)
@pytest.mark.slow
def test_a_derived_distribution_has_the_whole_interface(kind):
    d = DERIVED[kind]()
    t = np.linspace(*np.log([d.ppf(1e-15), d.isf(1e-15)]), 2001)
    x = np.exp(t)
    mass = d.pdf(x) * x

    def expect(values):
        return integrate.simpson(values * mass, x=t)

    mean = expect(x)
    assert (expect(1), d.mean(), d.var()) == pytest.approx((1, mean, expect((x - mean) ** 2)), rel=1e-7)
    assert d.entropy() == pytest.approx(-expect(d.logpdf(x)), abs=1e-7)
    assert d.gini() == pytest.approx(2 * expect(x * d.cdf(x)) / mean - 1, rel=1e-7)
    assert d.mgf(-1) == pytest.approx(expect(np.exp(-x)), rel=1e-7)
    assert d.cf(0.3) == pytest.approx(expect(np.exp(0.3j * x)), rel=1e-6)
    assert d.mean_deviation() == pytest.approx(expect(np.abs(x - mean)), rel=1e-4)
    assert d.mean_residual_life(mean) * d.sf(mean) == pytest.approx(d.mean_deviation() / 2, rel=1e-7)
    assert d.pdf(d.mode()) >= (mass / x).max()
    assert stats.kstest(d.rvs(2000, random_state=2), d.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: lb.family("lomax")(1.5, 1).size_biased(2), r"E\[X\^2\] is infinite"),
        (lambda: GAMMA.weighted(lambda x: x - 1), "negative"),
        (lambda: GAMMA.weighted(lambda x: np.exp(2 * x)), "infinite"),
        (lambda: GAMMA.weighted(lambda x: 0 * x), "zero"),
        (lambda: GAMMA.order_statistic(4, 3), "1 <= j <= m"),
    ],
)
def test_forms_that_do_not_exist_say_why(make, message):
    with pytest.raises(lb.DataError, match=message):
        make()


def test_distributions_pickle_and_cannot_be_changed():
    for d in (MIRRA, MIRRA.size_biased(0.5), MIRRA.order_statistic(1, 2), lb.family("weighted_crack")(1, 2, 3, 0.4)):
        assert pickle.loads(pickle.dumps(d)).cdf(1.3) == d.cdf(1.3)
    with pytest.raises(AttributeError, match="immutable"):
        MIRRA.name = "other"
