import numpy as np
import pytest
from scipy import integrate, special

import lbreport as lb


def test_stress_strength():
    lognormal, mirra, weibull = lb.family("lognormal"), lb.family("lb_mirra")(2, 3), lb.family("weibull")(2, 1)
    assert lb.stress_strength(lognormal(1, 0.3), lognormal(0, 0.4)) == pytest.approx(special.ndtr(2), rel=1e-9)
    remote = lb.stress_strength(lognormal(0, 0.3), lognormal(10, 0.4))
    assert remote == pytest.approx(special.ndtr(-20), rel=1e-7, abs=0)
    direct = integrate.quad(lambda x: mirra.pdf(x) * -np.expm1(-(x**2)), 0, np.inf)[0]
    assert lb.stress_strength(mirra, weibull) == pytest.approx(direct, rel=1e-8)
    assert lb.stress_strength(weibull, mirra) == pytest.approx(1 - direct, rel=1e-8)


@pytest.mark.parametrize("name", ["mirra", "weibull", "birnbaum_saunders", "lomax"])
def test_length_bias_makes_a_distribution_larger_in_every_order(name):
    d = lb.family(name)(3.5, 1.2)
    assert all(lb.stochastic_orders(d, d.size_biased(1)).values())
    assert not any(lb.stochastic_orders(d.size_biased(1), d).values())


def test_mirras_theorem_needs_a_condition_on_alpha():
    x, y = lb.family("lb_mirra")(5, 1.1), lb.family("lb_mirra")(0.1, 1)
    found = lb.stochastic_orders(x, y)["likelihood_ratio"]
    t = found.counterexample * np.array([0.999, 1])
    assert not found.holds
    assert np.diff(x.pdf(t) / y.pdf(t)) > 0


def test_each_counterexample_is_one():
    x, y = lb.family("weibull")(0.8, 1), lb.family("weibull")(3, 2)
    found = {name: order.counterexample for name, order in lb.stochastic_orders(x, y).items()}
    assert x.sf(found["stochastic"]) > y.sf(found["stochastic"])
    assert x.hazard(found["hazard_rate"]) < y.hazard(found["hazard_rate"])
    assert x.mean_residual_life(found["mean_residual_life"]) > y.mean_residual_life(found["mean_residual_life"])
