"""The quick replicates of large samples must be like those drawn row by row."""

import numpy as np
import pytest
from scipy import stats

import lbreport as lb
from lbreport.designs import observe
from lbreport.inference import goodness
from lbreport.inference.resampling import nonparametric
from lbreport.inference.resampling.large_samples import GroupedSurvivors, OrderStatistics
from lbreport.inference.resampling.schemes import parametric


def fleet(units, failures, seed=0, **options):
    rng = np.random.default_rng(seed)
    age = rng.uniform(1, 5000, units)
    life = 5000 * (units / failures / 2.5) ** (1 / 1.5) * rng.weibull(1.5, units)
    return lb.as_sample(np.minimum(life, age), event=life <= age, **options)


@pytest.mark.parametrize(("family", "failures"), [("weibull", 12), ("gamma", 700)])
def test_grouped_survivors_give_the_null_distribution_of_single_rows(family, failures):
    fit, rng = lb.fit(fleet(4000, failures), family), np.random.default_rng(1)
    found = []
    for scheme in (GroupedSurvivors.like(fit.estimates, 4000), parametric(fit.estimates)):
        refits = fit.estimator.fit(scheme.draw(rng, 500))
        found.append(np.column_stack([goodness.distances(refits), refits.params]))
    assert stats.ks_2samp(*found, nan_policy="omit").pvalue.min() > 0.002


def test_replicates_keep_the_few_failures_that_there_are():
    table = lb.fit(fleet(40_000, 10), "weibull").gof(99, 1)
    assert table.attrs["failed"] <= 1 and "values each" not in table.attrs["method"]


def test_a_test_that_needs_too_many_rows_is_refused():
    sample = fleet(200_000, 10, entry=np.linspace(0, 1e-3, 200_000))
    with pytest.raises(lb.DataError, match="So few of these 200,000 units have ended"):
        lb.fit(sample, "exponential").gof()


def test_merging_rows_keeps_the_kaplan_meier_curve():
    sample = fleet(3000, 400)
    data = observe(lb.as_sample(np.ceil(sample.lower / 20), event=sample.event))
    merged = nonparametric.compact(data)
    expected = stats.ecdf(stats.CensoredData.right_censored(data.lower[0], ~sample.event)).cdf
    assert merged.lower.size < 501 and merged.weights.sum() == 3000
    np.testing.assert_allclose(merged.design.curve(merged).cdf(expected.quantiles), expected.probabilities, atol=1e-12)


@pytest.mark.parametrize("step", [1, 40])
def test_resampling_counts_gives_greenwoods_interval(step):
    sample = fleet(3000, 1200)
    time = np.ceil(sample.lower / step)
    at = np.quantile(time, [0.3, 0.7])
    ranked = lb.compare(time, "weibull", event=sample.event)
    seeds = (ranked.changed(seed=seed).interval("cdf", at, method="nonparametric") for seed in range(10))
    found = np.mean(list(seeds), axis=0)
    band = stats.ecdf(stats.CensoredData.right_censored(time, ~sample.event)).cdf.confidence_interval()
    expected = np.column_stack([band.low.evaluate(at), band.high.evaluate(at)])
    assert np.all(np.abs(found[:, 1:] - expected) < 0.05 * np.diff(expected))


@pytest.mark.parametrize(("null", "alternative"), [("exponential", "weibull"), ("gamma", "lognormal")])
def test_order_statistics_give_the_likelihood_ratios_of_whole_samples(null, alternative):
    rng = np.random.default_rng(2)
    fits = [lb.fit(np.random.default_rng(0).gamma(1.2, 3, 30_000), name) for name in (null, alternative)]
    found = []
    for scheme in (OrderStatistics.like(fits[0].estimates), parametric(fits[0].estimates)):
        batches = (scheme.draw(rng, 50) for _ in range(10))
        found.append(np.concatenate([fits[1].estimator.fit(b).llf - fits[0].estimator.fit(b).llf for b in batches]))
    assert stats.ks_2samp(*found).pvalue > 0.01


@pytest.mark.parametrize("family", ["gamma", "lognormal", "shifted_exponential"])
@pytest.mark.parametrize("digits", [1, 12])
def test_the_ks_distance_of_a_large_sample_is_scipys(family, digits):
    x = np.round(0.1 + np.random.default_rng(3).gamma(2, 1, 20_001), digits)
    fit = lb.fit(x, family)
    assert fit.ks == pytest.approx(stats.ks_1samp(x, fit.distribution.cdf).statistic, abs=1e-12)


@pytest.mark.parametrize("bins", [5000, 6000])
def test_many_bins_are_not_taken_for_a_capped_sample(bins):
    edges = np.r_[stats.weibull_min(1.5).ppf(np.arange(bins) / bins), np.inf]
    counts = np.random.default_rng(1).multinomial(200_000, np.full(bins, 1 / bins))
    table = lb.fit(edges[:-1], "weibull", upper=edges[1:], weights=counts).gof(39, 1)
    assert table["pvalue"].min() > 0.1 and "values each" not in table.attrs["method"]
