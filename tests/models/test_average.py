"""Intervals that allow for the choice of family."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

X = lb.datasets.load("windshield")
SCIPY = {"weibull": stats.weibull_min, "gamma": stats.gamma, "lognormal": stats.lognorm}


def tail_area(name, fit, x, event, z, p, value):
    """Phi of the signed root, from SciPy's densities, with the p-quantile at z = 1 held at `value`."""

    def cost(point):
        shape = np.exp(point[0])
        d = SCIPY[name](shape, scale=value / SCIPY[name].ppf(p, shape) * np.exp(point[1] * (z - 1)))
        return -np.where(event, d.logpdf(x), d.logsf(x)).sum()

    start = [np.log(fit.params["sigma" if name == "lognormal" else "shape"]), fit.params["z"]]
    deviance = 2 * (fit.llf + optimize.minimize(cost, start).fun)
    side = np.sign(value - fit.predict({"z": 1}, "quantile", p).iloc[0])
    return stats.norm.cdf(side * np.sqrt(max(deviance, 0)))


def test_the_limits_are_where_the_averaged_tail_areas_say():
    rng = np.random.default_rng(1)
    z = rng.normal(size=50)
    life, limit = rng.gamma(2.5, size=50) * np.exp(0.4 * z), rng.uniform(1, 8, 50)
    x, event = np.minimum(life, limit), life < limit
    ranked = lb.compare(x, list(SCIPY), event=event, exog={"z": z})
    table = ranked.interval("quantile", [0.1, 0.9], exog={"z": 1})
    weights = ranked.table["weight"]
    assert table.attrs["weights"] == pytest.approx(weights.to_dict())
    for p, row in table.iterrows():
        areas = [sum(w * tail_area(n, ranked[n], x, event, z, p, v) for n, w in weights.items()) for v in row]
        assert areas == pytest.approx([0.5, 0.025, 0.975], abs=1e-3)


@pytest.mark.parametrize("method", ["profile", "delta", "bootstrap"])
@pytest.mark.parametrize("name", ["gamma", "generalized_gamma"])
@pytest.mark.slow
def test_a_family_with_all_the_weight_gives_its_own_intervals(name, method):
    x = np.random.default_rng(2).gamma(9, size=150)
    ranked = lb.compare(x, [name, "exponential"])
    for what, at in (("mean", None), ("quantile", [0.05, 0.5]), ("survival", [6, 14]), ("hazard", 9)):
        options = {"method": method, "seed": 1, "n_boot": 60}
        ours, own = ranked.interval(what, at, **options), ranked[name].interval(what, at, **options)
        assert list(ours.columns) == list(own.columns) and ours.index.equals(own.index)
        slack = 3e-3 * (own["upper"] - own["lower"])
        assert (ours - own).abs().le(slack, axis=0).all(axis=None), (what, ours, own)


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from([1e-6, 0.03, 1000, 1e9]), st.sampled_from([0, 1, 2]), st.booleans())
@pytest.mark.slow
def test_the_default_answer_does_not_change_with_the_unit(seed, unit, bias, censored):
    rng = np.random.default_rng(seed)
    x = rng.weibull(rng.uniform(1.5, 4), 40) + 0.1
    options = {"event": rng.random(40) < 0.7} if censored and not bias else {"bias": bias}
    before, after = (lb.compare(x * factor, **options).population_table() for factor in (1, unit))
    assert after.attrs["weights"] == pytest.approx(before.attrs["weights"], abs=1e-6)
    assert (after / unit).to_numpy() == pytest.approx(before.to_numpy(), rel=2e-3, abs=1e-6, nan_ok=True)


def test_every_family_behind_the_default_answer_has_a_free_shape():
    for x in (np.random.default_rng(3).exponential(size=40), 5 + np.random.default_rng(4).exponential(size=40)):
        ranked = lb.compare(x)
        assert ranked.best.df_model == 1 or ranked.best.family.name == "shifted_exponential"
        assert min(fit.df_model for fit in ranked.average.fits.values()) == 2
        assert "shifted_exponential" not in ranked.weights and ranked.weights.sum() == pytest.approx(1)


def test_named_families_are_the_ones_averaged_and_each_model_counts_once():
    once = lb.compare(X, ["gamma", "quasi_lindley", "shifted_exponential"])
    twice = lb.compare(X, ["weighted_ailamujia", "gamma", "janardan", "quasi_lindley", "shifted_exponential"])
    assert set(once.weights.index) == {"gamma", "quasi_lindley", "shifted_exponential"}
    assert twice.weights.to_numpy() == pytest.approx(once.weights.to_numpy()) and "gamma" in twice.weights
    assert lb.compare(X, "weibull").interval("median").equals(lb.fit(X, "weibull").interval("median"))


@pytest.mark.parametrize(
    "options",
    [
        {"upper": X + 0.5},
        {"left": X < 1, "weights": [1, 2] * 42},
        {"entry": X / 3, "event": X < 4},
        {"bias": 1, "design": "prevalent", "event": X < 3.5},
        {"bias": 2, "design": "ordinary", "event": X < 4, "exog": {"z": np.cos(np.arange(84))}},
    ],
)
@pytest.mark.slow
def test_the_average_lies_among_its_families_under_every_design(options):
    ranked = lb.compare(X, ["weibull", "nakagami", "gamma", "lb_mirra", "loglogistic"], **options)
    table = ranked.population_table([0.75]).iloc[1, :3]
    exog = {"z": np.cos(np.arange(84)).mean()} if "exog" in options else None
    heavy = [ranked.average.fits[name] for name in ranked.weights.index[ranked.weights > 1e-3]]
    each = np.vstack([fit.interval("quantile", 0.75, exog=exog) for fit in heavy])
    assert np.all((each.min(axis=0) * 0.995 <= table) & (table <= each.max(axis=0) * 1.005))


def test_quantiles_and_reliability_agree():
    ranked = lb.compare(X, bias=1)
    # The nonparametric member has a weight of its own at each point.
    estimate, lower, upper = ranked.average.interval("quantile", 0.3, families_alone=True).iloc[0]
    survival = ranked.average.interval("survival", [estimate, lower, upper], families_alone=True).to_numpy()
    assert np.diag(survival) == pytest.approx(0.7, abs=1e-3)


def test_a_saved_comparison_averages_the_same_families(tmp_path):
    for ranked in (lb.compare(X), lb.compare(X, ["gamma", "weibull"], resolution=0.5)):
        again = lb.load(lb.save(ranked, tmp_path / "ranked.json"))
        assert again.verdict() == ranked.verdict()


def test_what_cannot_be_averaged_is_refused():
    with pytest.raises(lb.DataError, match="its own parameters"):
        lb.compare(X).interval(lambda p: p["shape"])
    with pytest.raises(lb.FitError, match="State the order"):
        lb.compare(X, ["gamma", "rayleigh"], bias="estimate").interval("mean")
    with pytest.raises(lb.FitError, match="too few or too alike"):
        lb.compare([7.0]).interval("mean")
