"""The 270 reference maxima, and hard inputs with known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.tools import ROOT

import lbreport as lb

REFERENCE = pd.read_csv(ROOT / "tests" / "reference" / "fits.csv")


@pytest.mark.parametrize("dataset", lb.datasets.names())
def test_reference_fits(dataset):
    rows = REFERENCE[REFERENCE["dataset"] == dataset]
    ranked = lb.compare(lb.datasets.load(dataset), rows["family"])
    assert len(ranked.results) == 27
    for row in rows.itertuples():
        result = ranked[row.family]
        assert (result.status, result.llf) == (row.status, pytest.approx(row.llf, abs=1e-6)), row
        for name, estimate, error in ((row.name1, row.estimate1, row.se1), (row.name2, row.estimate2, row.se2)):
            if not np.isnan(estimate):
                assert result.params[name] == pytest.approx(estimate, rel=1e-5, abs=0), row
            if not np.isnan(error):
                assert result.bse[name] == pytest.approx(error, rel=1e-4, abs=0), row
            elif estimate in (0, np.inf):
                assert np.isnan(result.bse[name]), row


@pytest.mark.parametrize(
    ("x", "params", "errors", "llf"),
    [
        (
            [0.2, 0.3, 0.5, 0.9, 4, 75, 1800, 8200, 16000, 24000, 52000, 98000],
            [0.162882, 9.76898e-6],
            [0.050345, 7.6120e-6],
            -96.222323,
        ),
        ([97.1, 98.4, 99.0, 99.6, 100.2, 100.9, 101.5, 103.3], [3069.998, 30.69998], [1534.92, 15.3504], -16.074272),
    ],
)
def test_gamma_on_very_wide_and_very_narrow_samples(x, params, errors, llf):
    result = lb.fit(x, "gamma")
    assert result.params.values == pytest.approx(params, rel=1e-5)
    assert result.bse.values == pytest.approx(errors, rel=1e-4)
    assert result.llf == pytest.approx(llf, abs=1e-6)


@pytest.mark.parametrize("name", ["weibull", "gamma", "lognormal", "lb_weibull", "inverse_gaussian", "power_lindley"])
def test_equal_values_have_no_maximum(name):
    with pytest.raises(lb.FitError, match="no finite maximum"):
        lb.fit([7, 7, 7, 7], name)


@pytest.mark.parametrize("event", [[0, 0, 0, 0, 1], [0, 0, 0, 0, 0]])
def test_censoring_that_leaves_no_maximum(event):
    with pytest.raises(lb.FitError, match="no finite maximum"):
        lb.fit([1, 2, 3, 4, 5], "weibull", event=event)


def test_an_edge_maximum_is_the_limit_itself():
    x = lb.datasets.load("carbon_breaking")
    result, limit = lb.fit(x, "lb_mirra"), stats.gamma(4, scale=x.mean() / 4)
    assert (result.status, result.params["alpha"]) == ("boundary", np.inf)
    assert result.llf == pytest.approx(limit.logpdf(x).sum(), abs=1e-10)
    assert result.distribution.cdf(2.5) == pytest.approx(limit.cdf(2.5))
    assert result.population.mean() == pytest.approx(0.75 * x.mean())
    assert "reduces to gamma with shape 4" in result.notes[0]


@pytest.mark.parametrize(("name", "identified"), [("darna", "theta/alpha"), ("weighted_gamma", "shape + c")])
def test_a_flat_likelihood_says_what_is_identified(name, identified):
    result = lb.fit("windshield", name)
    assert result.status == "unidentified"
    assert identified in result.notes[0]
    assert result.bse.iloc[:2].isna().all()
