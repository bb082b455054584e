"""R's own likelihood for rounded values, start windows and sampling plans."""

import numpy as np
import pandas as pd
import pytest
from support.tools import program, run_r

import lbreport as lb
from lbreport.data.plan import SamplingPlan
from lbreport.data.rounding import KINDS

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::lbreport.DataWarning")]
RNG = np.random.default_rng(11)
PLOT = np.repeat(np.arange(15), 6)
X = RNG.gamma(3, 1, 90) * RNG.lognormal(0, 0.3, 15)[PLOT]
WINDOW = RNG.choice([0, 0.01, 1, 6], 90)
SEEN = X + WINDOW * RNG.random(90)
WINDOWS = {"data": np.floor(SEEN), "upper": np.floor(SEEN) + 1, "start_window": WINDOW}
FRAME = pd.DataFrame({"x": X, "plot": PLOT, "zone": np.minimum(PLOT // 2, 7), "w": RNG.uniform(1, 9, 90)})
FRAME = FRAME.assign(x=FRAME["x"].where(PLOT != 3), z=RNG.normal(size=90), size=X * RNG.lognormal(0, 0.3, 90))
PLAN = {"data": FRAME, "column": "x", "cluster": "plot", "strata": "zone", "sampling_weights": "w"}
CASES = {
    "nearest": ("gamma", {"data": np.round(X / 3) * 3, "rounding": "nearest"}),
    "down, censored": ("weibull", {"data": np.floor(X), "event": X < 5, "rounding": "down"}),
    "up, from a limit": ("lognormal", {"data": np.ceil(X[X > 1]), "entry": 2.0, "rounding": "up"}),
    "both, truncated": ("gamma", {"data": np.floor(X[X < 7]), "right_truncation": 6.0, "rounding": "both"}),
    "current durations": ("weibull", {"data": np.floor(X), "design": "current_duration", "rounding": "both"}),
    "windows, open ends": ("lognormal", WINDOWS | {"upper": np.where(SEEN > 7, np.inf, WINDOWS["upper"])}),
    "windows, truncated": ("weibull", WINDOWS | {"right_truncation": np.ceil(SEEN) + PLOT}),
    "windows, exact ends": ("loglogistic", {"data": SEEN, "start_window": WINDOW, "exog": FRAME[["z"]]}),
    "windows, a weight": ("gamma", {"data": np.floor(X), "rounding": "both", "bias": "offset(1)"}),
    "a whole plan": ("weibull", PLAN | {"exog": ["z"], "bias": 1}),
    "counts in strata": ("gamma", {"data": X, "weights": PLOT % 3 + 1, "strata": PLOT % 2}),
    "picked by another size": ("gamma", PLAN | {"bias": 2, "bias_by": "size"}),
}


def fitted(case):
    program("Rscript")
    family, options = CASES[case]
    return lb.fit(family=family, **options)


@pytest.mark.parametrize("case", CASES)
def test_r_reaches_the_same_estimates_and_errors(case):
    fit = fitted(case)
    check = lb.crosscheck(fit, "rscript")
    assert check.verdict == "agrees"
    best = check.table.loc[check.table["llf"].idxmax()]
    assert best["llf"] == pytest.approx(fit.llf, abs=1e-5)
    assert [best[f"{name}_se"] for name in fit.params.index] == pytest.approx(fit.bse.tolist(), rel=0.005)


@pytest.mark.parametrize("case", ["nearest", "both, truncated", "picked by another size"])
def test_an_exported_script_repeats_the_fit(case):
    fit = fitted(case)
    printed = run_r(lb.r_script(fit) + "\ncat('\\n', fits[[1]]$llf, fits[[1]]$estimates$se)")
    assert list(map(float, printed.splitlines()[-1].split())) == pytest.approx([fit.llf, *fit.bse], rel=0.002)


def test_wrong_errors_under_a_plan_fail_the_check_and_the_script(monkeypatch):
    deviations = SamplingPlan.deviations
    monkeypatch.setattr(SamplingPlan, "deviations", lambda plan, terms: 1.02 * deviations(plan, terms))
    fit = fitted("counts in strata")
    with pytest.warns(lb.CrosscheckWarning, match="standard errors differ"):
        assert not lb.crosscheck(fit, "rscript").agrees
    with pytest.raises(AssertionError, match="R's standard errors are"):
        run_r(lb.r_script(fit))


def test_a_wrong_reading_of_rounded_values_fails_the_check(monkeypatch):
    monkeypatch.setitem(KINDS, "down", KINDS["nearest"])
    with pytest.warns(lb.CrosscheckWarning, match="densities differ"):
        lb.crosscheck(fitted("down, censored"), "rscript")
