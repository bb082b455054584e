import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import exhaustive
from support.formulas import example

import lbreport as lb
from lbreport.estimation import Estimator, Observations

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

SEARCHED = [*exhaustive.COORDINATES, *(f"lb_{root}" for root in exhaustive.LOG_MOMENTS), "ab_mirra", "ab_weibull"]
SOURCES = [
    lambda rng, n: lb.family("lb_mirra")(2, 3).rvs(n, rng),
    lambda rng, n: rng.weibull(rng.uniform(0.5, 6), n),
    lambda rng, n: rng.lognormal(0, rng.uniform(0.1, 1.8), n),
    lambda rng, n: rng.uniform(0.05, 1, n),
    lambda rng, n: rng.pareto(1.5, n) + 1,
    lambda rng, n: rng.gamma(6, size=n) * np.where(rng.random(n) < 0.4, 1, 12),
    lambda rng, n: np.ceil(rng.gamma(2, 3, n)),
]


@pytest.mark.parametrize("name", SEARCHED)
@pytest.mark.slow
def test_no_exhaustive_search_finds_more(name):
    rng = np.random.default_rng(SEARCHED.index(name))
    for draw, n in zip(SOURCES, rng.permutation([8, 8, 15, 30, 80, 200, 1000]), strict=True):
        x = draw(rng, n) * 10 ** rng.choice([-6, -2, 0, 3, 9.0])
        result = lb.fit(x, name)
        assert result.llf >= exhaustive.highest(name, x) - 1e-6, (n, result)
        if result.status == "ok" and result.params.abs().between(1e-100, 1e100).all():
            assert exhaustive.loglike(name, x, *result.params) == pytest.approx(result.llf, abs=1e-6)
        assert result.distribution.logpdf(x).sum() == pytest.approx(result.llf, abs=1e-6)


@pytest.mark.parametrize("name", lb.families())
@pytest.mark.slow
def test_a_batch_gives_what_single_fits_give(name):
    family = lb.family(name)
    samples = family(*example(name)).rvs((3, 25), random_state=4)
    batch = Estimator(family).fit(Observations(samples))
    single = lb.fit(samples[1], family)
    assert (single.status, single.llf) == (batch.status[1], pytest.approx(batch.llf[1], abs=1e-8))
    assert single.params.values == pytest.approx(batch.params[1], rel=1e-6)
    assert single.llf >= family(*example(name)).logpdf(samples[1]).sum()


def test_the_shortcut_for_mirra_agrees_with_the_general_search():
    samples = lb.family("lb_mirra")(2, 3).rvs((150, 200), random_state=5)
    quick = Estimator(lb.family("lb_mirra")).fit(Observations(samples))
    # Entry times of zero change nothing, but rule the shortcut out.
    general = Estimator(lb.family("lb_mirra")).fit(Observations(samples, entry=0 * samples))
    assert quick.llf == pytest.approx(general.llf, abs=1e-7)
    assert set(quick.status) == {"ok", "boundary"}


@given(st.sampled_from(["weibull", "gamma", "lb_mirra", "janardan", "birnbaum_saunders", "lb_loglogistic"]), st.data())
@pytest.mark.slow
def test_a_change_of_unit_changes_nothing_else(name, data):
    x = np.random.default_rng(data.draw(st.integers(0, 999))).gamma(3, size=data.draw(st.integers(8, 200)))
    unit = 10 ** data.draw(st.floats(-6, 9))
    before, after = lb.fit(x, name), lb.fit(x * unit, name)
    factors = np.array([unit**p.unit for p in before.family.parameters])
    assert (after.status, after.llf + len(x) * np.log(unit)) == (before.status, pytest.approx(before.llf, abs=1e-7))
    assert after.params.values == pytest.approx(before.params.values * factors, rel=1e-6, abs=0)
    assert after.bse.values == pytest.approx(before.bse.values * factors, rel=1e-5, abs=0, nan_ok=True)


def test_a_large_sample_is_polished_on_all_its_values():
    x = lb.family("birnbaum_saunders")(2, 1).rvs(60_000, random_state=6)
    for name in ("birnbaum_saunders", "weibull", "lb_weibull"):
        result = lb.fit(x, name)
        assert np.abs(result.model.score(result.params) * result.bse).max() < 1e-5
        assert exhaustive.loglike(name, x, *result.params) == pytest.approx(result.llf, abs=1e-6)
