"""Quantities for part of a population, effects and contrasts, against quadrature and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from support.tools import public_data

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")
X = np.random.default_rng(4).gamma(4.5, 5, 120)


def by_quadrature(law, low, high):
    def integral(function, a=low, b=high):
        return integrate.quad(function, max(a, low), min(b, high, 2000), epsabs=0, epsrel=1e-10, limit=200)[0]

    total = integral(law.pdf)

    def moment(k):
        return integral(lambda x: x**k * law.pdf(x)) / total

    def survival(x):
        return (law.sf(x) - law.sf(high)) / total

    return {
        ("mean", None): moment(1),
        ("quantile", 0.3): law.ppf(law.cdf(low) + 0.3 * total),
        ("share", (12, 20)): integral(law.pdf, 12, 20) / total,
        ("moment_ratio", (4, 2)): np.sqrt(moment(4) / moment(2)),
        ("dispersity", None): moment(2) / moment(1) ** 2,
        ("restricted_mean", 25): low + integral(survival, b=25),
        ("std", None): np.sqrt(moment(2) - moment(1) ** 2),
        ("gini", None): 1 - (low + integral(lambda x: survival(x) ** 2)) / moment(1),
        ("mean_residual_life", 15): integral(survival, a=15) / survival(15),
    }


@pytest.mark.parametrize("between", [None, (10, np.inf), (0, 30), (10, 30)])
@pytest.mark.parametrize(("family", "bias"), [("gamma", 2), ("weibull", 1), ("lognormal", None)])
def test_any_quantity_of_any_part(family, bias, between):
    fit = lb.fit(X, family, bias=bias)
    a, b = fit.params
    laws = {"gamma": stats.gamma(a, scale=1 / b), "weibull": stats.weibull_min(a, scale=b)}
    law = laws.get(family) or stats.lognorm(b, scale=np.exp(a))
    for (what, at), expected in by_quadrature(law, *(between or (0, np.inf))).items():
        estimate, lower, upper = fit.interval(what, at, between=between, method="delta").iloc[0]
        assert estimate == pytest.approx(expected, rel=2e-6), what
        assert lower < estimate < upper, what


def test_the_profile_of_a_class_share_is_its_range_over_the_likelihood_region():
    fit = lb.fit(X, "lognormal")
    (mu, sigma), logs = fit.params, np.log(X)

    def on_boundary(angle):
        def at(radius):
            return mu + radius * sigma * np.cos(angle), sigma * np.exp(radius * np.sin(angle))

        def excess(radius):
            return 2 * (stats.norm.logpdf(logs, mu, sigma) - stats.norm.logpdf(logs, *at(radius))).sum() - 3.841459

        return at(optimize.brentq(excess, 0, 1))

    centres, spreads = np.transpose([on_boundary(angle) for angle in np.linspace(0, 2 * np.pi, 360)])
    above = stats.norm.sf(np.log([[10], [20], [30]]), centres, spreads)
    shares = (above[1] - above[2]) / above[0]
    found = fit.interval("share", [20, 30], between=(10, np.inf)).iloc[0]
    assert [found["lower"], found["upper"]] == pytest.approx([shares.min(), shares.max()], rel=1e-4)


def test_nonparametric_figures_are_those_of_the_weighted_values():
    ranked, weights = lb.compare(X, "gamma", bias=2), X**-2 * (X >= 10)
    weights /= weights.sum()
    gaps = np.abs(X[:, None] - X)
    expected = {
        ("mean", None): weights @ X,
        ("share", (10, 20)): weights @ (X < 20),
        ("moment_ratio", (3, 2)): (weights @ X**3) / (weights @ X**2),
        ("gini", None): weights @ gaps @ weights / (2 * weights @ X),
    }
    for (what, at), value in expected.items():
        found = ranked.interval(what, at, between=(10, np.inf), method="nonparametric")
        assert found["estimate"].iloc[0] == pytest.approx(value, rel=1e-9), what


@pytest.mark.slow
def test_a_cruise_is_answered_for_the_trees_that_were_measured():
    ranked = lb.compare(public_data("ufc_cruise.csv"), column="dbh_cm", bias=2, entry=10.0, cluster="plot")
    answer = ranked.answer(classes=[10, 20, 30, 40, np.inf])
    assert answer.sentences[0].startswith("Among values of 10 cm and above, the population's mean is 21.")
    assert not any("B10" in line for line in answer.sentences)
    estimate, lower, upper = answer.table.loc["mean, 10 and above"]
    assert lower < 21.287 < upper and upper - lower == pytest.approx(2 * 1.98 * 0.619, rel=0.15)
    assert answer.table["estimate"]["mean"] < 15 < estimate
    shares, errors = answer.table.filter(like="share", axis=0), np.array([0.0267, 0.0196, 0.0116, 0.0100])
    assert np.all(np.abs(shares["estimate"] - [0.5895, 0.2307, 0.0971, 0.0826]) < errors)
    assert np.all(shares["upper"] - shares["lower"] < 5 * errors)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"between": (5, 2)}, "rise from 0"),
        ({"classes": [3, 2]}, "Edges"),
        ({"ask": "happiness"}, "happiness"),
        ({"ask": "restricted_mean"}, "restricted_mean"),
        ({"kind": "weight"}, "lifetime"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(lb.DataError, match=message):
        lb.compare(X, "gamma").answer(**options)


def suppliers(n=60, shared=0.0):
    rng = np.random.default_rng(2)
    lot = np.arange(2 * n) // 4
    logs = rng.normal(6, 0.4, 2 * n) + 0.5 * (np.arange(2 * n) % 2) + shared * rng.normal(size=n)[lot]
    return pd.DataFrame({"hours": np.exp(logs), "supplier": ["Acme", "Bolt"] * n, "lot": lot})


def test_a_contrast_of_lognormal_medians_is_welchs_interval():
    frame = suppliers()
    first, second = (np.log(part["hours"]) for _, part in frame.groupby("supplier"))
    groups = lb.fit(frame, "lognormal", column="hours", by="supplier")
    found = np.log(groups.contrast("median").loc["Bolt"])
    assert found["estimate"] == pytest.approx(second.mean() - first.mean())
    ends = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    assert [found["lower"], found["upper"]] == pytest.approx(list(ends), abs=0.002)
    assert groups.contrast("median", reference="Bolt")["lower"]["Acme"] == pytest.approx(np.exp(-found["upper"]))
    with pytest.raises(lb.DataError, match="Acme and Bolt"):
        groups.contrast(reference="Cog")


def test_a_contrast_within_clusters_is_the_paired_interval():
    frame = suppliers(shared=0.8)
    lots = np.log(frame["hours"]).groupby([frame["lot"], frame["supplier"]]).mean().unstack()
    found = np.log(lb.fit(frame, "lognormal", column="hours", by="supplier", cluster="lot").contrast().iloc[0])
    ends = stats.ttest_rel(lots["Bolt"], lots["Acme"]).confidence_interval()
    assert [found["lower"], found["upper"]] == pytest.approx(list(ends), abs=0.01)


def test_groups_and_covariates_lead_with_the_ratio_and_name_the_levels():
    groups = lb.compare(suppliers(), column="hours", by="supplier")
    assert groups.verdict()[0].startswith("With supplier Bolt rather than Acme, the median life is 1.")
    assert any(name in groups.test.null for name in ("lognormal", "Gaussian", "Birnbaum", "gamma"))
    ranked = lb.compare(suppliers(), ["lognormal", "gamma"], formula="hours ~ supplier")
    assert ranked.answer().sentences[0].startswith("With supplier Bolt rather than Acme, lifetimes are 1.")
    assert ranked.answer(exog={"supplier": "Bolt"}).sentences[0].startswith("At supplier = Bolt, the median is")
    lower, upper = ranked.effects().iloc[0, 1:]
    assert 1.2 < lower < np.exp(0.5) < upper < 2.2


def test_nonparametric_figures_allow_for_the_error_in_the_coefficients():
    rng = np.random.default_rng(3)
    z = rng.normal(size=150)
    ranked = lb.compare(np.exp(0.5 * z + rng.normal(0, 0.3, 150)), "lognormal", exog=z)
    near, far = (np.diff(np.log(ranked.interval("mean", exog=[[at]], method="nonparametric")))[0, 1] for at in (0, 5))
    assert ["as far out" in repr(ranked.answer(exog=[[at]])) for at in (0, 5)] == [False, True]
    assert far / near == pytest.approx(np.sqrt(1 + 25 / z.var()), rel=0.3)


@pytest.mark.parametrize("name", ["shape", "scale", "family", "status", "n", "mean", "llf"])
def test_the_column_of_groups_may_have_any_name(name):
    groups = lb.fit(suppliers(10).rename(columns={"supplier": name}), "weibull", column="hours", by=name)
    assert "Bolt" in repr(groups) and groups.table["n"].tolist() == [10, 10]
