"""Design-based errors and time ratios, against R's survival and survey packages."""

import numpy as np
import pytest
from support.tools import r_frame, r_numbers, require, run_r

import lbreport as lb

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::lbreport.DataWarning")]
API = 'suppressMessages(library(survey)); data(api); options(survey.lonely.psu = "adjust")\n'


def schools(name):
    require("TRUE" in run_r("cat(requireNamespace('survey', quietly = TRUE))"), "R's survey package")
    return r_frame(f"local({{data(api, package = 'survey'); {name}}})")


def test_rats_in_litters():
    rats = r_frame("survival::rats")
    clustered, plain = (
        lb.fit(rats, "weibull", formula="time ~ rx", event="status", cluster=litter) for litter in ("litter", None)
    )
    assert clustered.params["rx"] == pytest.approx(-0.198763, abs=1e-6)
    assert [clustered.bse["rx"], plain.bse["rx"]] == pytest.approx([0.075841, 0.088188], rel=0.01)
    fit = "survival::survreg(survival::Surv(time, status) ~ rx, survival::rats, cluster = litter)"
    # survreg leaves out the factor of n / (n - 1) for its 100 litters.
    assert clustered.bse["rx"] ** 2 == pytest.approx(r_numbers(f"cat(vcov({fit})[2, 2])")[0] * 100 / 99, rel=1e-5)


def test_a_stratified_sample_of_schools():
    options = {"column": "enroll", "strata": "stype", "sampling_weights": "pw"}
    frame = schools("apistrat")
    weibull, exponential = (lb.fit(frame, family, **options) for family in ("weibull", "exponential"))
    assert weibull.params.tolist() == pytest.approx([1.53400, 668.676], rel=1e-5)
    assert weibull.bse["scale"] == pytest.approx(21.091, rel=0.01)
    mean = 1 / exponential.params.item()
    assert [mean, exponential.bse.item() * mean**2] == pytest.approx([595.28, 18.94], abs=0.005)


@pytest.mark.parametrize(
    ("name", "design", "plan"),
    [
        ("apistrat", "ids = ~1, strata = ~stype", {"strata": "stype"}),
        ("apiclus2", "ids = ~dnum", {"cluster": "dnum"}),
        ("apistrat", "ids = ~dnum, strata = ~stype, nest = TRUE", {"cluster": "dnum", "strata": "stype"}),
    ],
)
def test_regression_and_its_tests_against_survey(name, design, plan):
    frame, options = schools(name), {"sampling_weights": "pw", **plan}
    full = lb.fit(frame, "weibull", formula="api00 ~ ell + mobility", **options)
    *theirs, wald = r_numbers(f"""{API}
        design <- svydesign({design}, weights = ~pw, data = {name})
        fit <- svysurvreg(Surv(api00) ~ ell + mobility, design)
        df <- degf(design)
        cat(coef(fit)[2:3], sqrt(diag(vcov(fit)))[2:3], regTermTest(fit, ~mobility, df = df)$p)""")
    assert [*full.params.iloc[2:], *full.bse.iloc[2:]] == pytest.approx(theirs, rel=1e-4)
    assert full.pvalues["mobility"] == pytest.approx(wald, rel=1e-3)


def test_the_likelihood_ratio_test_against_survey():
    frame, plan = schools("apistrat"), {"strata": "stype", "sampling_weights": "pw"}
    fits = (lb.fit(frame, "lognormal", formula=f"api00 ~ ell{more}", **plan) for more in ("", " + mobility"))
    theirs = r_numbers(f"""{API}
        fit <- svyglm(log(api00) ~ ell + mobility, svydesign(~1, strata = ~stype, weights = ~pw, data = apistrat))
        cat(regTermTest(fit, ~mobility, df = 197, method = "LRT")$p)""")
    assert lb.lr_test(*fits).pvalue == pytest.approx(theirs[0], rel=0.05)


def test_the_time_ratio_of_sex_in_lung_cancer():
    fit = lb.fit(r_frame("survival::lung"), "weibull", formula="time ~ sex", event="status")
    assert fit.effects(method="delta").iloc[0].tolist() == pytest.approx([1.48524, 1.15649, 1.90745], abs=1e-5)


def test_the_activation_energy_of_motor_insulation():
    motors = r_frame("MASS::motors")
    motors["energy"] = 11604.518 / (motors["temp"] + 273.15)
    fit = lb.fit(motors, "weibull", formula="time ~ energy", event="cens")
    assert np.log(fit.effects()["estimate"].item()) == pytest.approx(0.83794, abs=1e-5)
    assert fit.predict({"energy": [11604.518 / 403.15]}, "median").item() == pytest.approx(42086, abs=1)
