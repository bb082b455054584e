"""Two components and a cured share, against mpmath on the printed formulas."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from support.formulas import MP, log_densities

import lbreport as lb

FORMULAS = log_densities(MP)


def integral(function, low=0, high=mp.inf):
    return float(mp.quad(function, [low, *(cut for cut in (0.3, 1, 3, 6, 12, 40) if low < cut < high), high]))


@pytest.mark.parametrize(
    ("base", "first", "second", "order"),
    [("gamma", (2, 2), (30, 5), 2), ("weibull", (1.5, 1), (5, 6), 1), ("lognormal", (0, 0.6), (1.8, 0.2), 0)],
)
def test_a_mixture_matches_mpmath(base, first, second, order):
    d = lb.family(f"mixed_{base}").size_biased(order)(0.7, *first, *second)

    def weighted(x):
        return x**order * (0.7 * mp.exp(FORMULAS[base](x, *first)) + 0.3 * mp.exp(FORMULAS[base](x, *second)))

    total = integral(weighted)

    def f(x):
        return weighted(x) / total

    mean, above = integral(lambda x: x * f(x)), integral(f, 4)
    found = [d.pdf(4), d.sf(4), d.hazard(4), d.mean(), d.var(), d.entropy(), d.mean_residual_life(4), 0.3]
    expected = [
        *(float(f(4)), above, float(f(4)) / above, mean, integral(lambda x: (x - mean) ** 2 * f(x))),
        -integral(lambda x: f(x) * mp.log(f(x)), high=400),
        integral(lambda x: (x - 4) * f(x), 4) / above,
        integral(f, high=d.ppf(0.3)),
    ]
    assert found == pytest.approx(expected, rel=1e-7)
    assert stats.kstest(d.rvs(5000, 1), d.cdf).pvalue > 0.01


def test_a_cured_share_matches_mpmath():
    d = lb.family("cured_weibull")(1.7, 2.1, 0.3)

    def f(x):
        return 0.7 * mp.exp(FORMULAS["weibull"](x, 1.7, 2.1))

    above = 0.3 + integral(f, 4)
    found = [d.pdf(4), d.cdf(4), d.sf(4), d.hazard(4), d.moment(-1), d.mgf(-1), 0.6, d.sf(1e9), d.sf(np.inf)]
    expected = [
        *(float(f(4)), 1 - above, above, float(f(4)) / above),
        *(integral(lambda x: f(x) / x), integral(lambda x: mp.exp(-x) * f(x)), integral(f, high=d.ppf(0.6)), 0.3, 0.3),
    ]
    assert found == pytest.approx(expected, rel=1e-9)
    assert np.isinf([d.mean(), d.var(), d.ppf(0.71), d.mgf(0.01), d.mean_residual_life(1)]).all()
    assert d.fisher_information().loc["cured", "cured"] == pytest.approx(1 / (0.3 * 0.7))
    draws = d.rvs(5000, 1)
    assert np.isinf(draws).mean() == pytest.approx(0.3, abs=0.02)
    assert stats.kstest(draws[draws < np.inf], stats.weibull_min(1.7, scale=2.1).cdf).pvalue > 0.01
    with pytest.raises(lb.DataError, match="cured share"):
        d.order_statistic(1, 3)


def test_with_none_cured_it_is_the_base():
    assert lb.family("cured_weibull")(1.7, 2.1, 0).logsf(1e4) == pytest.approx(-((1e4 / 2.1) ** 1.7))
