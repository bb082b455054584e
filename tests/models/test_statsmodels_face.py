import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools import numdiff
from support.formulas import example

import lbreport as lb

X = lb.datasets.load("windshield")


@pytest.mark.filterwarnings("ignore::lbreport.DataWarning")
@pytest.mark.parametrize("name", lb.families())
def test_each_family_has_a_model_with_an_exact_score_and_hessian(name):
    cls, params = lb.models.model_class(name), np.array(example(name))
    assert issubclass(cls, GenericLikelihoodModel) and getattr(lb.models, cls.__name__) is cls
    x = lb.family(name)(*params).rvs(12, random_state=1)
    model = pickle.loads(pickle.dumps(cls(x, event=np.arange(12) % 4 > 0)))
    numerical = numdiff.approx_fprime(params, model.loglike, centered=True).ravel()
    assert model.score(params) == pytest.approx(numerical, rel=1e-5, abs=1e-6)
    numerical = numdiff.approx_fprime(params, model.score, 1e-4, centered=True).reshape(len(params), -1)
    assert model.hessian(params) == pytest.approx(numerical, rel=1e-4, abs=1e-4)
    assert model.score_obs(params).sum(axis=0) == pytest.approx(model.score(params), abs=1e-7)


@pytest.mark.slow
def test_a_pickle_opens_in_a_new_process(tmp_path):
    result = lb.models.LengthBiasedMirra(X).fit()
    result.save(tmp_path / "fit.pickle")
    code = "import pickle; print(pickle.load(open('fit.pickle', 'rb')).llf)"
    assert float(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)) == result.llf


def test_criteria_count_the_free_parameters():
    result = lb.fit("windshield85", "lb_mirra")
    printed = (272.0738, 272.2202, 276.9591, 274.0388)
    assert (result.aic, result.aicc, result.bic, result.hqic) == pytest.approx(printed, abs=1e-4)
    held = lb.fit(X, "weibull", fixed={"shape": 2})
    assert held.aic == pytest.approx(2 - 2 * held.llf)
    assert held.params["scale"] == pytest.approx(np.sqrt(np.mean(X**2)))
    assert np.isnan(held.bse["shape"])


def test_covariances():
    published = [[0.12147, -0.015539], [-0.015539, 0.0038517]]
    assert lb.fit("relief_times", "lb_powered_inverse_rayleigh").cov_params().values == pytest.approx(
        np.array(published), rel=1e-4
    )
    result = lb.fit(X, "weibull", information="expected")
    assert result.bse["shape"] == pytest.approx(result.params["shape"] * np.sqrt(6 / 84) / np.pi, rel=1e-8)
    sandwich = lb.fit(X, "exponential", cov_type="HC0")
    assert sandwich.bse["theta"] == pytest.approx(X.std() / np.sqrt(84) / X.mean() ** 2)


def test_wald_intervals():
    result, z = lb.fit(X, "exponential"), stats.norm.ppf([0.05, 0.95]) / np.sqrt(84)
    assert result.conf_int(0.1, "wald").values[0] == pytest.approx((1 + z) / X.mean())
    assert result.conf_int(0.1).values[0] == pytest.approx(np.exp(z) / X.mean())


def test_summary_shows_status_notes_and_dropped_rows():
    values = pd.Series([*lb.datasets.load("carbon_breaking"), None], name="<b>stress</b> & 100%")
    summary = lb.fit(values, "lb_mirra").summary()
    for text in (summary.as_text(), summary.as_html(), summary.as_latex()):
        text = " ".join(text.split())
        assert all(part in text for part in ("boundary", "reduces to gamma with shape 4", "Dropped 1 row", "HQIC"))
        assert "P>|z|" not in text
    assert "<b>" not in summary.as_html() and r"\& 100\%" in summary.as_latex()


def test_inherited_methods_are_right_or_refuse():
    result = lb.fit(X, "weibull", event=X < 4)
    assert result.pvalues.isna().all()
    assert result.t_test("shape = 1").tvalue == pytest.approx((result.params["shape"] - 1) / result.bse["shape"])
    _, spread, rows = result.bootstrap(300, seed=1)
    assert rows.shape == (300, 2) and spread == pytest.approx(result.bse.values, rel=0.3)
    assert result.predict().values == pytest.approx(result.distribution.mean())
    with pytest.raises(NotImplementedError):
        result.remove_data()
    with pytest.raises(lb.DataError, match="no Wald test"):
        lb.fit("carbon_breaking", "lb_mirra").t_test("alpha = 1")


def test_the_start_does_not_change_the_answer():
    model = lb.models.LengthBiasedMirra(X)
    assert model.fit(start_params=[1e-6, 1], method="bfgs", disp=0).llf == model.fit().llf
    assert model.loglike([-1, 1]) == -np.inf
