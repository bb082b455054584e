import numpy as np
import pytest
from scipy import stats
from support.tools import public_data

import lbreport as lb

X = lb.datasets.load("windshield")


def test_mirra_on_the_windshield_data():
    table = lb.fit("windshield85", "lb_mirra").gof(n_boot=199, seed=1)
    known = {"w_star": 0.08538, "ks": 0.09663, "cvm": 0.14967, "ad": 1.15325}
    assert table["statistic"][list(known)].values == pytest.approx(list(known.values()), abs=1e-5)
    assert table["statistic"]["a_star"] == pytest.approx(0.8186, abs=1e-4)
    assert table["pvalue"]["ks_known"] == pytest.approx(0.405, abs=1e-3)
    assert table["pvalue"]["ks"] < 0.25 and "not valid" in table["method"]["ks_known"]


def test_lindley_on_the_bank_data():
    result = lb.fit(public_data("bank_waiting.csv"), "lindley")
    assert (result.params["theta"], result.bse["theta"]) == pytest.approx((0.1865713, 0.013275), abs=1e-6)
    assert result.llf == pytest.approx(-319.0374, abs=1e-4)
    known = {"w_star": 0.0418444, "a_star": 0.267204, "cvm": 0.058187, "ad": 0.486309, "ks": 0.0676783}
    assert result.gof(19, 1)["statistic"][list(known)].values == pytest.approx(list(known.values()), abs=1e-6)


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_p_values_match_scipys_bootstrap(statistic):
    x = np.random.default_rng(2).gamma(1.3, size=40)
    theirs = stats.goodness_of_fit(stats.expon, x, known_params={"loc": 0}, statistic=statistic, rng=1)
    ours = lb.fit(x, "exponential").gof(9999, 1).loc[statistic]
    assert ours["statistic"] == pytest.approx(theirs.statistic)
    assert ours["pvalue"] == pytest.approx(theirs.pvalue, abs=0.025)


DESIGNS = {
    "right": lambda x, limit: (np.minimum(x, limit), {"event": x <= limit}),
    "left": lambda x, limit: (np.maximum(x, limit / 5), {"left": x < limit / 5}),
    "truncated": lambda x, limit: (x[x > limit / 4], {"entry": limit[x > limit / 4] / 4}),
    "binned": lambda x, limit: (np.floor(3 * x), {"upper": np.floor(3 * x) + 1}),
    "covariate": lambda x, limit: (x * limit**2, {"exog": np.log(limit)}),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_accepts_the_truth_and_rejects_an_impostor(design):
    rng = np.random.default_rng(5)
    samples = [DESIGNS[design](rng.weibull(1.5, 300), rng.uniform(0.3, 3, 300)) for _ in range(12)]
    p_values = [lb.fit(x, "weibull", **options).gof(19, 1)["pvalue"]["ad"] for x, options in samples]
    assert 0.27 < np.mean(p_values) < 0.78
    x, options = samples[0]
    assert lb.fit(x, "inverse_gaussian", **options).gof(99, 1)["pvalue"]["ad"] == 0.01


def test_counts_stand_for_repeated_values():
    values, counts = np.unique(np.round(X, 1).clip(0.1), return_counts=True)
    weighted, repeated = lb.fit(values, "gamma", weights=counts), lb.fit(np.repeat(values, counts), "gamma")
    assert weighted.gof(99, 1).values[:, :2].astype(float) == pytest.approx(
        repeated.gof(99, 1).values[:, :2].astype(float), nan_ok=True
    )


def test_overlapping_intervals_are_refused():
    with pytest.raises(lb.DataError, match="Turnbull"):
        lb.fit(X, "weibull", upper=X + 1).gof()
