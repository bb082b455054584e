"""What is done for speed must reach the maximum that the plain search reaches."""

import numpy as np
import pytest
from scipy import stats

import lbreport as lb
from lbreport.designs import pooling
from lbreport.estimation import chart, weibull


def suspended(seed, count):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(count, 2)) * [1, 30] + [0, 2000]
    life = rng.weibull(rng.uniform(0.4, 6), count) * np.exp(0.3 * z[:, 0] + rng.normal(0, 5))
    end = np.quantile(life, rng.uniform(0.2, 1)) * rng.uniform(0.2, 1.5, count)
    return np.minimum(life, end), life <= end, z


@pytest.mark.parametrize("seed", range(6))
def test_the_weibull_solver_agrees_with_the_general_search(seed, monkeypatch):
    x, event, z = suspended(seed, 150)
    solve, answers = weibull.solve, []
    monkeypatch.setattr(weibull, "solve", lambda chart: answers.append(solve(chart)) or answers[-1])
    quick = lb.fit(x, "weibull", event=event, exog=z)
    assert answers[0] is not None
    monkeypatch.setattr(weibull, "solve", lambda chart: None)
    plain = lb.fit(x, "weibull", event=event, exog=z)
    assert quick.llf == pytest.approx(plain.llf, abs=1e-8)
    np.testing.assert_allclose(quick.params[2:], plain.params[2:], rtol=1e-5)
    np.testing.assert_allclose(quick.bse[2:], plain.bse[2:], rtol=1e-5)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "lb_mirra"])
def test_pooled_rows_lead_to_the_maximum_of_all_rows(family, monkeypatch):
    x, event, _ = suspended(1, 3000)
    shrunk = []

    def watched(data, cells):
        small = pooling.pooled(data, cells)
        shrunk.append(small is not data)
        return small

    monkeypatch.setattr(chart, "pooled", watched)
    quick = lb.fit(x, family, event=event)
    assert any(shrunk)
    monkeypatch.setattr(chart, "pooled", lambda data, cells: data)
    plain = lb.fit(x, family, event=event)
    assert quick.status == plain.status and quick.llf == pytest.approx(plain.llf, abs=1e-7)


def test_the_likelihood_reported_is_that_of_every_row():
    x, event, _ = suspended(2, 20_000)
    fit = lb.fit(x, "lognormal", event=event)
    law = stats.lognorm(fit.params.iloc[1], scale=np.exp(fit.params.iloc[0]))
    assert fit.llf == pytest.approx(law.logpdf(x[event]).sum() + law.logsf(x[~event]).sum(), abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("given", [(), ("event",), ("weights",), ("exog",), ("event", "weights", "exog")])
def test_the_weibull_covariance_in_closed_form_is_that_from_derivatives(seed, given, monkeypatch):
    x, event, z = suspended(seed, 60)
    columns = {"event": event, "weights": np.arange(60) % 4, "exog": z}
    options = {name: columns[name] for name in given}
    quick = lb.fit(x, "weibull", **options)
    assert weibull.covariance(quick.estimates) is not None
    expected = quick.cov_params()
    monkeypatch.setattr(weibull, "covariance", lambda estimates: None)
    np.testing.assert_allclose(lb.fit(x, "weibull", **options).cov_params(), expected, rtol=1e-7)
