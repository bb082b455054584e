"""Clusters, strata and sampling weights: their rules, and all that is asked of a fit under them."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support.tools import public_data

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")
RNG = np.random.default_rng(1)
PLOT = np.repeat(np.arange(12), 8)
X = RNG.gamma(6, 1, 96) * RNG.lognormal(0, 0.5, 12)[PLOT]
WEIGHTS, Z = RNG.uniform(1, 5, 96), RNG.normal(size=12)[PLOT]


def error_of(fit, figure):
    """The standard error of a figure of the population, from the covariance of the parameters."""
    family, steps = fit.model.declared_family, np.diag(1e-5 * fit.params)
    slopes = [(figure(family(*(fit.params + h))) - figure(family(*(fit.params - h)))) / (2 * h.sum()) for h in steps]
    return np.sqrt(slopes @ fit.cov_params() @ slopes)


@pytest.fixture(scope="module")
def cruise():
    """Every plot stays, with no value if it has no tree of 10 cm."""
    trees = pd.read_csv(public_data("ufc_cruise.csv"))
    trees["dbh_cm"] = trees["dbh_cm"].where(trees["dbh_cm"] >= 10)
    return {"data": trees, "column": "dbh_cm", "bias": 2, "entry": 10.0}


def test_a_cruise_with_no_family(cruise):
    ranked = lb.compare(families=["weibull"], cluster="plot", **cruise)
    options = {"method": "nonparametric", "between": (10, np.inf)}
    mean, quadratic = ranked.interval("mean", **options), ranked.interval("moment_ratio", (2, 0), **options)
    shares = ranked.interval("share", [10, 20, 30, 40, np.inf], **options)
    assert mean["estimate"].item() == pytest.approx(21.287, abs=1e-3)
    assert quadratic.iloc[0].tolist() == pytest.approx([24.234, 22.86, 25.53], rel=0.01)
    assert shares["estimate"].tolist() == pytest.approx([0.5895, 0.2307, 0.0971, 0.0826], abs=1e-4)
    x, plan = ranked.sample.lower, ranked.sample.plan
    terms = np.column_stack([x, np.eye(4)[np.digitize(x, [20, 30, 40])]])
    weights = x**-2 / np.sum(x**-2)
    errors = np.linalg.norm(plan.deviations((terms - weights @ terms) * weights[:, None]), axis=0)
    assert errors == pytest.approx([0.619, 0.0267, 0.0196, 0.0116, 0.0100], rel=0.01)


def test_a_cruise_as_weibull(cruise):
    for plan, error in (({}, 0.50), ({"cluster": "plot"}, 0.71)):
        fit = lb.fit(family="weibull", **cruise, **plan)
        found = fit.interval("moment_ratio", (2, 0), between=(10, np.inf), method="delta")
        assert found["estimate"].item() == pytest.approx(24.7315, abs=1e-3)
        spread = error_of(fit, lambda d: np.sqrt(d.moment(2) * d.size_biased(2).sf(10) / d.sf(10)))
        # The reference has two digits, and comes from resampling.
        assert spread == pytest.approx(error, abs=0.01)


@pytest.mark.parametrize("read", [str, pd.read_csv])
def test_shrubs_picked_by_their_width(read):
    shrubs = read(public_data("shrub.csv"))
    options = {"column": "Height", "bias": 1, "bias_by": "Width"}
    # An exponential's estimate of the mean is the weighted mean, which assumes no family.
    for cluster, error in ((None, 0.0536), (["Replica", "Transect"], 0.0661)):
        fit = lb.fit(shrubs, "exponential", cluster=cluster, **options)
        rate, spread = fit.params.item(), fit.bse.item()
        assert 1 / rate == pytest.approx(0.63098, abs=1e-5) and spread / rate**2 == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize(
    ("family", "expected"), [("weibull", [0.15216, 0.076, 0.281]), ("lomax", [0.2176, 0.137, 0.327])]
)
def test_time_to_pregnancy_in_a_national_survey(family, expected):
    women = pd.read_csv(public_data("nsfg_current_duration.csv"))
    women["upper"] = (women["months"] + np.where(women["in_years"], 12, 1)).where(women["months"] < 36, np.inf)
    women["months"] = women["months"].clip(upper=36)
    # The survey's clusters that hold none of these women count as empty.
    units = pd.MultiIndex.from_product([range(1, 85), (1, 2)], names=["stratum", "psu"]).to_frame(index=False)
    plan = {"sampling_weights": "weight", "strata": "stratum", "cluster": "psu"}
    whole = units.merge(women, how="outer")
    fit = lb.fit(whole, family, column="months", upper="upper", design="current_duration", **plan)
    trying = fit.interval("survival", 12, method="delta")["estimate"].item()
    assert fit.sample.plan.n_units == 168 and trying == pytest.approx(expected[0], abs=5e-5)
    # The reference's limits are symmetric in the logit.
    error = np.ptp(special.logit(expected[1:])) / (2 * 1.96)
    assert error_of(fit, lambda d: special.logit(d.sf(12))) == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("factor", [1e-200, 7.0, 1e200])
def test_nothing_depends_on_the_scale_of_the_weights(factor):
    one, other = (lb.fit(X, "weibull", cluster=PLOT, sampling_weights=WEIGHTS * f) for f in (1, factor))
    for figures in (lambda f: [*f.params, *f.bse, f.llf, f.aic], lambda f: f.interval("median").iloc[0].tolist()):
        assert figures(other) == pytest.approx(figures(one), rel=1e-6)


def error_of_mean(data, **plan):
    fit = lb.fit(data, "exponential", **plan)
    return fit.bse.item() / fit.params.item() ** 2, [note.code for note in fit.notes]


def test_a_cluster_alone_in_its_stratum_is_measured_from_the_overall_mean():
    totals = np.bincount(PLOT, X - X.mean())
    error, codes = error_of_mean(X, cluster=PLOT, strata=PLOT == 11)
    assert error == pytest.approx(np.sqrt(11 * totals[:11].var(ddof=1) + totals[11] ** 2) / 96, rel=1e-6)
    assert "lonely-units" in codes


def test_a_cluster_with_only_empty_rows_counts_with_a_total_of_zero():
    totals = np.r_[np.bincount(PLOT, X - X.mean()), 0]
    error, codes = error_of_mean(np.r_[X, np.nan, np.nan], cluster=np.r_[PLOT, 12, 12])
    assert error == pytest.approx(np.sqrt(13 * totals.var(ddof=1)) / 96, rel=1e-6)
    assert "empty-clusters" in codes and "missing-rows" not in codes


@pytest.mark.parametrize(("data", "weights"), [(X, WEIGHTS), (np.ceil(X), np.round(100 * WEIGHTS))])
def test_counts_that_look_like_sampling_weights_say_so(data, weights):
    ranked = lb.compare(data, ["gamma"], weights=weights)
    assert any("sampling_weights=" in note for note in ranked.best.notes)
    assert any("sampling_weights=" in note for note in ranked.answer().limits)


@pytest.mark.slow
def test_the_size_of_the_rao_scott_test():
    """With 80 clusters. With 30, and a covariate of whole clusters, it rejects too often: see docs/surveys.md."""
    rng, plot, tests = np.random.default_rng(5), np.repeat(np.arange(80), 8), []
    for _ in range(300):
        x, z = np.exp(0.6 * rng.normal(size=80)[plot] + rng.normal(size=640)), rng.normal(size=80)[plot]
        fits = (lb.fit(x, "lognormal", exog=exog, cluster=plot) for exog in (None, z))
        tests.append(lb.lr_test(*fits))
    # Three standard errors of the simulation either side of 5%.
    assert 0.012 < np.mean([test.pvalue < 0.05 for test in tests]) < 0.088
    assert np.mean([test.statistic > stats.chi2.isf(0.05, 1) for test in tests]) > 0.15


def test_wald_tests_use_the_degrees_of_freedom_of_the_plan():
    fit = lb.fit(X, "gamma", exog=Z, cluster=PLOT)
    pvalue = 2 * stats.t.sf(abs(fit.tvalues["x1"]), 11)
    tests = (fit.t_test("x1 = 0"), fit.wald_test("x1 = 0"), fit.f_test("x1 = 0"))
    found = [fit.pvalues["x1"], *(float(test.pvalue) for test in tests), fit.wald_test_terms().table["pvalue"].item()]
    assert found == pytest.approx([pvalue] * 5)
    assert tests[0].conf_int()[0] == pytest.approx(fit.conf_int(method="wald").loc["x1"].tolist())


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: fit.standard_errors("expected"),
        lambda fit: fit.bsejac,
        lambda fit: fit.bootstrap(20, resampling="parametric"),
        lambda fit: fit.profile("shape", "rate"),
        lambda fit: fit.model.fit(method="cox-snell"),
        lambda fit: lb.lr_test(lb.fit(fit.sample, "exponential"), fit, method="bootstrap"),
    ],
)
def test_what_cannot_respect_a_plan_refuses(call):
    with pytest.raises(lb.DataError, match=r"sampling plan|independent rows|clusters"):
        call(lb.fit(X, "gamma", cluster=PLOT))


def width(table):
    return np.ptp(np.ravel(table)[-2:])


@pytest.mark.parametrize(
    "spread",
    [
        lambda fit: fit.bootstrap(300, seed=1)[1][1],
        lambda fit: fit.model.fit(method="moments", n_boot=300).bse["rate"],
        lambda fit: width(fit.conf_int(method="profile")),
        lambda fit: width(fit.interval("mean", method="bootstrap", n_boot=300, seed=1, progress=False)),
        lambda fit: width(fit.get_prediction().conf_int()),
        lambda fit: width(lb.stress_strength(fit, lb.fit(np.tile(X, 100), "gamma"))),
    ],
)
def test_copies_of_a_row_in_one_cluster_add_nothing(spread):
    copied = lb.fit(np.repeat(X, 9), "gamma", cluster=np.repeat(np.arange(96), 9))
    # Taken as independent, they would give a third of the spread.
    assert spread(copied) == pytest.approx(spread(lb.fit(X, "gamma", cluster=np.arange(96))), rel=0.05)


def test_the_stationarity_test_respects_clusters():
    entry = X * np.random.default_rng(2).beta(1.3, 1, 96)
    copied = lb.as_sample(np.repeat(X, 9), entry=np.repeat(entry, 9), cluster=np.repeat(np.arange(96), 9))
    single = lb.stationarity_test(X, entry=entry).calibrated_statistic
    assert lb.stationarity_test(copied).calibrated_statistic == pytest.approx(single * np.sqrt(95 / 96))
