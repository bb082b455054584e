"""What is done for speed must reach the maximum that the plain search reaches."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lbreport as lb
from lbreport.designs import observe, pooling
from lbreport.estimation import maximise
from lbreport.estimation import surface as surface
from lbreport.estimation.kinks import among_kinks
from lbreport.estimation.search import multistart as search
from lbreport.estimation.shortcuts import weibull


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
    monkeypatch.setattr(weibull, "solve", lambda surface: answers.append(solve(surface)) or answers[-1])
    quick = lb.fit(x, "weibull", event=event, exog=z)
    assert answers[0] is not None
    monkeypatch.setattr(weibull, "solve", lambda surface: None)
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

    monkeypatch.setattr(surface, "pooled", watched)
    quick = lb.fit(x, family, event=event)
    assert any(shrunk)
    monkeypatch.setattr(surface, "pooled", lambda data, cells: data)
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


def beside_a_covariate(draw, seed, count):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=count)
    life = draw(rng, count) * np.exp(0.4 * z)
    end = np.quantile(life, 0.9) * rng.uniform(0.5, 2, count)
    return lb.as_sample(np.minimum(life, end), event=life <= end, exog=z)


@pytest.mark.parametrize("family", ["burr", "generalized_gamma", "mirra", "power_lindley", "birnbaum_saunders"])
@pytest.mark.parametrize("seed", range(3))
def test_calling_off_climbs_and_pooling_residuals_lose_no_height(family, seed, monkeypatch):
    sample = beside_a_covariate(lambda rng, n: rng.gamma(rng.choice([0.7, 6], n)), seed, 120)
    quick = maximise(lb.family(family), observe(sample), diagnose_failures=False)
    monkeypatch.setattr(surface.Surface, "to_beat", None)
    monkeypatch.setattr(search, "_has_residuals", lambda surface: False)
    plain = maximise(lb.family(family), observe(replace(sample)), diagnose_failures=False)
    # Among kinks there is no maximum for the two to share.
    assert among_kinks(quick) == among_kinks(plain)
    assert among_kinks(plain) or quick.llf == pytest.approx(plain.llf, abs=1e-7)


def test_a_kink_on_the_way_to_a_threshold_is_no_ordinary_maximum():
    statuses = set()
    for seed in range(2):
        try:
            fit = lb.fit(beside_a_covariate(lambda rng, n: rng.uniform(0, 1, n), seed, 20), "exponentiated_weibull")
        except lb.FitError:
            continue
        if fit.params["shape"] > 1e5:
            statuses.add(fit.status)
            assert fit.bse.isna().all() and "has a threshold" in fit.notes[0]
    assert statuses == {"boundary"}


def test_rounding_cannot_lift_a_weighted_weibull_above_its_lognormal_limit():
    rng, at_limit = np.random.default_rng(0), 0
    for _ in range(6):
        life, end = np.exp(rng.exponential(1, 70)), rng.uniform(1, 5, 70)
        fits = [lb.fit(np.minimum(life, end), name, event=life <= end) for name in ("weighted_weibull", "lognormal")]
        at_limit += fits[0].status == "boundary" and fits[0].llf == pytest.approx(fits[1].llf, abs=1e-9)
    assert at_limit == 6
