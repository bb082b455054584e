"""The quick routes to tail probabilities, and their derivatives, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from lbreport.distributions import BetaPrime, GeneralizedGamma, GeneralizedInverseGaussian
from lbreport.distributions.jets import Jet, derivatives
from lbreport.distributions.special import gamma_log_tail


@pytest.fixture(autouse=True)
def precise_and_quiet():
    with mp.workdps(60), np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("k", [1e-12, 1e-4, 0.019, 0.021, 1 / 3, 0.999, 1.29])
def test_the_upper_gamma_tail_at_small_shapes(k):
    z = np.geomspace(1e-30, 1.5, 60) ** np.linspace(1, 0.2, 60)
    z = np.r_[z, np.linspace(0.5, 1.3, 9)]
    expected = [float(mp.log(mp.gammainc(k, value, regularized=True))) for value in z]
    np.testing.assert_allclose(gamma_log_tail(np.array([k]), np.log(z / k), True), expected, rtol=1e-13, atol=2e-14)


@pytest.mark.parametrize("k", [2e7, 1e12, 1e22])
@pytest.mark.parametrize("score", [-6, -0.3, 0, 1, 25])
@pytest.mark.slow
def test_a_gamma_tail_at_a_huge_shape(k, score):
    big, d = mp.mpf(k), score / np.sqrt(k)
    constant = big * mp.log(big) - big - mp.loggamma(big)
    cuts = [d + step / mp.sqrt(big) for step in (0, 0.1, 0.5, 2, 5, 9, 14, 25)]
    top = big * (mp.expm1(max(d, 0)) - max(d, 0))
    expected = constant - top + mp.log(mp.quad(lambda t: mp.exp(top - big * (mp.expm1(t) - t)), cuts))
    assert gamma_log_tail(np.array(k), np.array(d), True) == pytest.approx(float(expected), rel=1e-10, abs=1e-11)


def inverse_gaussian_tail(lam, log_scale, x):
    t = mp.log(x) - log_scale
    a, b = 2 * mp.sqrt(lam) * mp.sinh(t / 2), 2 * mp.sqrt(lam) * mp.cosh(t / 2)
    return mp.log(mp.ncdf(-a) - mp.exp(2 * lam) * mp.ncdf(-b))


@pytest.mark.parametrize("lam", [1e-12, 1e-5, 0.01, 1, 300])
def test_the_inverse_gaussian_tail_where_its_terms_cancel(lam):
    x = np.geomspace(1, 1e4 / min(lam, 0.1), 25)
    expected = [float(inverse_gaussian_tail(mp.mpf(lam), 0, value)) for value in x]
    np.testing.assert_allclose(GeneralizedInverseGaussian(-0.5, lam, 0.0).log_tail(x, True), expected, rtol=1e-11)


TAILS = {
    "gamma": (GeneralizedGamma, lambda k, s, x: mp.log(mp.gammainc(k, x / mp.exp(s), regularized=True))),
    "inverse Gaussian": (lambda lam, s: GeneralizedInverseGaussian(-0.5, lam, s), inverse_gaussian_tail),
    "beta prime": (
        lambda a, s: BetaPrime(a, 1 / a, s),
        lambda a, s, x: mp.log(mp.betainc(1 / a, a, 0, 1 / (1 + x / mp.exp(s)), regularized=True)),
    ),
}


@pytest.mark.parametrize("kernel", TAILS)
@pytest.mark.parametrize(("shape", "x"), [(0.3, 0.2), (1.7, 2.5), (12.0, 40.0)])
def test_a_tail_has_the_right_score_and_hessian(kernel, shape, x):
    law, exact = TAILS[kernel]
    tail = law(Jet.variable(np.array([shape]), 0), Jet.variable(np.array([0.4]), 1)).log_tail(np.array([x]), True)
    _, (score,), (hessian,) = derivatives(tail, 2)
    orders = [(1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    expected = [float(mp.diff(lambda k, s: exact(k, s, mp.mpf(x)), (shape, 0.4), order)) for order in orders]
    np.testing.assert_allclose([*score, *hessian[0], hessian[1, 1]], expected, rtol=1e-7, atol=1e-9)
