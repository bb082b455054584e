"""Every property of every registered family, against mpmath on the printed formula."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from support.formulas import MP, example, example_params, log_densities, parts_of, sampled
from support.quadrature import Integrated

import lbreport as lb

CLOSED, QUADRATURE = 1e-9, 1e-7
FORMULAS = log_densities(MP)


def close(value, tolerance=CLOSED, floor=0.0):
    return pytest.approx(complex(value) if isinstance(value, mp.mpc) else float(value), rel=tolerance, abs=floor)


#: Each family in every unit, and each biased form in one of them.
CASES = [
    (name, scale)
    for place, name in enumerate(sampled(lb.families()))
    for turn, scale in enumerate([1e-6, 1.0, 1e9])
    if not parts_of(name)[1] or turn == (place + place // 4) % 3
]


@pytest.mark.parametrize(("name", "scale"), CASES)
@pytest.mark.slow
def test_properties_match_mpmath(name, scale):
    root, order, _ = parts_of(name)
    params = [mp.mpf(value) for value in example_params(root, scale)]
    d = lb.family(name)(*example(name, scale))
    # The inverse Rayleigh's moments end at order 2, whatever its parameter.
    moments_end = 2 - order if root == "inverse_rayleigh" else np.inf
    truth = Integrated.under(
        lambda x: FORMULAS[root](x, *params) + order * mp.log(x), d, *([d.mean()] if moments_end > 1 else [])
    )
    if not order:
        assert truth.total == close(1, 1e-12)
    check_functions(d, truth)
    check_far_tails(d, truth)
    check_moments(d, truth, moments_end)
    check_information(d, truth, moments_end)
    if moments_end > 1:
        check_what_needs_a_mean(d, truth)


def check_functions(d, truth):
    for p, x in [(1e-5, d.ppf(1e-5)), (0.15, d.ppf(0.15)), (0.5, d.median()), (0.99, d.isf(0.01))]:
        f, below, above = mp.exp(truth.logpdf(x)), truth.expect(mp.sign, high=x), truth.expect(mp.sign, low=x)
        assert p == close(below)
        assert (d.pdf(x), d.cdf(x), d.sf(x)) == (close(f), close(below), close(above))
        assert (d.hazard(x), d.reversed_hazard(x)) == (close(f / above), close(f / below))
        assert (d.odds(x), d.cumulative_hazard(x)) == (close(below / above), close(-mp.log(above)))
        assert (d.mills_ratio(x), d.mills_ratio(x, lower_tail=True)) == (close(above / f), close(below / f))
    mode = d.mode()
    if mode > d.support()[0]:
        assert truth.logpdf(mode) >= max(truth.logs) - mp.log(truth.total)
        assert truth.logpdf(mode) > max(truth.logpdf(mode * (1 + side * QUADRATURE)) for side in (-2, 2))
    else:
        assert truth.logs[0] >= max(truth.logs) - 1e-9


def check_far_tails(d, truth):
    """Beyond where the probabilities themselves underflow, if floating-point x can get there."""
    # Any further into a Gompertz's tail, mpmath's steps are lost to rounding.
    x = min(d.isf(1e-200) * (1.5 if "gompertz" in d.name else 30), 1e300)
    ratio = truth.log_tail_ratio(x, upper=True)
    assert d.logsf(x) == close(truth.logpdf(x) + ratio)
    assert d.hazard(x) == close(mp.exp(-ratio))
    assert d.logcdf(truth.edges[-3]) == close(-truth.expect(mp.sign, low=truth.edges[-3]))
    start = d.support()[0]
    x = start * (1 + 1e-5) if start else max(d.ppf(1e-200) / 30, 1e-300)
    ratio = truth.log_tail_ratio(x, upper=False, end=start)
    assert d.logcdf(x) == close(truth.logpdf(x) + ratio)
    assert d.reversed_hazard(x) == close(mp.exp(-ratio))


def check_moments(d, truth, moments_end):
    for r in (-0.5, 0.2, 1, 2.5):
        assert d.moment(r) == (close(truth.expect(lambda x, r=r: x**r)) if r < moments_end else np.inf)
    t = -1 / d.median()
    assert d.mgf(t) == close(truth.expect(lambda x: mp.exp(t * x)), QUADRATURE)
    if moments_end < 4:
        assert d.var() == np.inf
        return
    t = 10 / d.isf(1e-11)
    assert d.cf(t) == close(truth.expect(lambda x: mp.expj(t * x)), QUADRATURE)
    mean = truth.expect(lambda x: x)
    var, third, fourth = (truth.expect(lambda x, r=r: (x - mean) ** r) for r in (2, 3, 4))
    assert (d.var(), d.std(), d.central_moment(3)) == (close(var), close(var**0.5), close(third))
    assert (d.cv(), d.dispersion()) == (close(var**0.5 / mean), close(var / mean))
    assert (d.skewness(), d.kurtosis()) == (close(third / var**1.5), close(fourth / var**2))


def check_information(d, truth, moments_end):
    assert d.entropy() == close(truth.expect_of_log_density(lambda log: -log), QUADRATURE, 1e-9)
    for q in (0.9, 2.0):
        integral = truth.expect_of_log_density(lambda log, q=q: mp.exp((q - 1) * log))
        assert d.renyi_entropy(q) == close(mp.log(integral) / (1 - q), QUADRATURE, 1e-9)
        assert d.tsallis_entropy(q) == close((1 - integral) / (q - 1), QUADRATURE, 1e-9)


def check_what_needs_a_mean(d, truth):
    mean = truth.expect(lambda x: x)
    for about, centre in (("mean", mean), ("median", d.median())):
        assert d.mean_deviation(about) == close(truth.expect(lambda x, centre=centre: abs(x - centre)))
    for x in (d.ppf(0.15), d.isf(1e-11)):
        remaining = truth.expect(lambda u, x=x: u - x, low=x) / truth.expect(mp.sign, low=x)
        assert d.mean_residual_life(x) == close(remaining)
    share = truth.expect(lambda x: x, high=d.ppf(0.15)) / mean
    assert (d.lorenz(0.15), d.bonferroni(0.15)) == (close(share), close(share / 0.15))
    assert d.gini() == close(truth.gini(), QUADRATURE)


@pytest.mark.parametrize("name", sampled(lb.families()))
@pytest.mark.slow
def test_draws_follow_the_distribution(name):
    d = lb.family(name)(*example(name))
    draws = d.rvs(20_000, random_state=1)
    assert stats.kstest(draws, d.cdf).pvalue > 1e-4
    assert np.array_equal(draws, d.rvs(20_000, random_state=1))
