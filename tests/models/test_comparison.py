import numpy as np
import pytest
from scipy import stats

import lbreport as lb


def test_default_ranking():
    ranked = lb.compare(lb.datasets.load("windshield"))
    table = ranked.table
    assert {"lb_mirra", "lb_quasi_lindley", "weighted_ailamujia", "gamma", "weibull", "lognormal"} <= set(table.index)
    assert table["aic"].round(7).is_monotonic_increasing and ranked.best is ranked[table.index[0]]
    support = np.exp(-table["delta_aic"] / 2)
    assert table["weight"].values == pytest.approx((support / support.sum()).values)
    assert {frozenset(pair) for pair in ranked.twins.items()} == {
        frozenset({"janardan", "quasi_lindley"}),
        frozenset({"ts_lb_inverse_gaussian", "lb_inverse_gaussian"}),
    }


def test_one_failure_never_stops_the_others():
    table = lb.compare([7, 7, 7, 7], ["weibull", "exponential", "ab_inverse_rayleigh"]).table
    assert table["status"].to_dict() == {"exponential": "ok", "weibull": "failed", "ab_inverse_rayleigh": "failed"}
    assert "no finite maximum" in table["note"]["weibull"]
    assert "does not exist" in table["note"]["ab_inverse_rayleigh"]


def test_a_users_exception_becomes_a_failed_row():
    def start(x):
        raise KeyError("oops")

    lb.define_family("fragile", scipy=stats.expon, start=start)
    assert "oops" in lb.compare("windshield", ["fragile", "gamma"]).failures["fragile"]


def test_says_when_even_the_best_fits_badly():
    rng = np.random.default_rng(1)
    three_humps = repr(lb.compare(rng.gamma(200, np.repeat([0.2, 0.8, 3], 50))))
    assert "fits badly (" in three_humps and "No family can be relied on" in three_humps
    assert "no evidence" in repr(lb.compare(rng.weibull(2, 100)))


def test_under_a_stated_bias_the_families_are_the_populations():
    ranked = lb.compare("windshield", bias=2)
    assert ranked["weibull"].llf == lb.fit("windshield", "ab_weibull").llf
    assert "lb_mirra" not in ranked.table.index
    assert ranked.table["status"]["inverse_rayleigh"] == "failed"
