"""Inputs on which a fit could be quietly wrong. The right values are those of R's survreg."""

import pickle

import joblib
import numpy as np
import pandas as pd
import polars as pl
import pytest

import lbreport as lb
from lbreport.reporting.sections.contents import SECTIONS

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

X = lb.datasets.load("windshield")
YEAR = np.repeat([2018, 2019, 2020, 2021], 3)
HOURS = [95, 160, 210, 70, 120, 185, 66, 90, 150, 41, 85, 110]
FRAME = pd.DataFrame({"t": X, "w": 2 + np.cos(np.arange(84)), "g": ["high", "low", "mid"] * 28, "k": [1, 2, 3] * 28})


def test_a_calendar_year_as_covariate(tmp_path):
    fit = lb.fit(HOURS, "weibull", exog={"year": YEAR})
    for found in (fit, lb.load(lb.save(fit, tmp_path / "fit.json"))):
        figures = found.params["year"], found.bse["year"], found.pvalues["year"], found.llf
        assert figures == pytest.approx((-0.216655, 0.082221, 0.00841, -60.70181), abs=6e-6)
    assert lb.fit(HOURS, "lognormal", exog={"year": YEAR}).bse["year"] == pytest.approx(0.096364, abs=1e-6)
    assert lb.fit(HOURS, "weibull", exog={"year": YEAR[::-1]}).params["year"] == pytest.approx(0.216655, abs=1e-6)
    rising = lb.fit([80, 120, 170, 75, 135, 200, 90, 150, 210, 100, 160, 240], "lognormal", exog={"year": YEAR})
    assert rising.interval("median", exog={"year": 2020}).iloc[0, 1:].tolist() == pytest.approx([111.34, 179.77], 1e-4)


def test_a_family_with_no_scale_says_that_the_origin_matters():
    fits = [lb.fit(X, name, exog=FRAME[["w"]]) for name in ("power_lindley", "weibull")]
    assert ["origin-matters" in [note.code for note in fit.notes] for fit in fits] == [True, False]


def test_parameters_that_would_overflow_at_zero(tmp_path):
    near, far = (lb.fit(HOURS, "weibull", exog={"z": YEAR + origin}) for origin in (-2018, 1e6))
    again = lb.load(lb.save(far, tmp_path / "fit.json"))
    assert (again.params["z"], again.bse["z"]) == pytest.approx((near.params["z"], near.bse["z"]))
    assert again.predict().tolist() == pytest.approx(near.predict().tolist())
    assert any("covariates" in note for note in again.notes)


def test_sandwich_errors_reach_every_delta_interval():
    fit = lb.fit(X, "exponential", cov_type="HC0")
    theta = fit.interval(lambda p: p["theta"], method="delta").iloc[0, 1:]
    assert theta.tolist() == pytest.approx([0.355, 0.427], abs=2e-3)
    assert np.ravel(fit.get_prediction().se_mean)[0] == pytest.approx(X.std() / np.sqrt(84))


def test_predictions_keep_their_rows():
    frame = FRAME.sort_values("w")
    for fit in (lb.fit(frame, "weibull", formula="t ~ w"), lb.fit(frame, "weibull", column="t", exog=["w"])):
        assert frame.assign(p=fit.predict())["p"].tolist() == pytest.approx(
            fit.predict({"w": frame["w"].values}).tolist()
        )


def test_new_covariates_mean_what_the_old_ones_did():
    coded = lb.fit(X, "weibull", exog=FRAME[["k"]].astype("category"))
    at = [coded.predict({"k": [level]}).iloc[0] for level in (1, 2, 2.0)]
    assert at[0] != at[1] == at[2]
    logged = lb.fit(FRAME, "weibull", formula="t ~ np.log(w)")
    assert logged.predict(pl.DataFrame({"w": [2.5]})).iloc[0] == logged.predict(pd.DataFrame({"w": [2.5]})).iloc[0]
    named = lb.fit(X, "weibull", exog=FRAME[["g"]])
    for ask in (named.predict, lambda at: named.interval("median", exog=at)):
        with pytest.raises(lb.DataError, match="high.*low.*mid"):
            ask({"g": ["High"]})


def outcome(*data, **options):
    """The fit, or the reason why there is none."""
    try:
        return lb.fit(*data, **options)
    except lb.FitError as error:
        return str(error)


@pytest.mark.parametrize("name", lb.families(biased=False))
def test_intervals_that_all_overlap(name):
    found = outcome([10, 12, 14, 11], name, upper=[40, 45, np.inf, np.inf])
    if isinstance(found, str):
        assert "14" in found and "40" in found
    else:
        # A family that cannot be narrow has a maximum, well short of certainty.
        assert found.llf < -0.1 and name not in ("weibull", "lognormal", "power_lindley")


def test_a_group_with_no_failures():
    fit = lb.fit([3, 5, 8, 13, 9, 20, 20], "weibull", event=[1] * 5 + [0] * 2, exog={"g": list("AAAAABB")})
    alone = lb.fit([3, 5, 8, 13, 9], "weibull")
    assert fit.status == "boundary" and fit.params.tolist() == pytest.approx([*alone.params, np.inf], rel=1e-5)
    assert fit.bse[:2].tolist() == pytest.approx(alone.bse.tolist(), rel=1e-4)


def test_the_generalized_gamma_reaches_its_lognormal_limit():
    listed = """965 358+ 827 498 322 1070 1380 671 640 389 92.2+ 769 764 1300 733 495 922+ 705 737+ 534 509 1390
        546 280 1310 819 458 518 528 896 786 451 388 596 842+ 951 466 932 480 679"""
    text = listed.split()
    fit = lb.fit([float(v.rstrip("+")) for v in text], "generalized_gamma", event=["+" not in v for v in text])
    assert (fit.status, fit.llf) == ("boundary", pytest.approx(-248.752796)) and "lognormal" in fit.notes[0]


@pytest.mark.parametrize("seed", range(10))
def test_the_generalized_gamma_with_a_covariate(seed):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=40)
    life, end = np.exp(z / 2) * (rng.lognormal(0, 0.6, 40) if seed % 2 else rng.weibull(2, 40)), rng.exponential(4, 40)
    options = {"data": np.minimum(life, end), "event": life <= end, "exog": {"z": z}}
    found = outcome(family="generalized_gamma", **options)
    if isinstance(found, str):
        assert "power" in found and "limit" in found
    else:
        assert found.llf >= max(lb.fit(family=name, **options).llf for name in ("weibull", "lognormal")) - 1e-6


def test_no_failures_at_all():
    with pytest.raises(lb.FitError, match=r"no unit failed.*913\.5"):
        lb.fit([500] * 10, "weibull", event=[0] * 10, fixed={"shape": 2})


def test_an_own_copy_of_mirra_gets_its_warning():
    def logpdf(x, a, t):
        return 3 * np.log(t) - np.log(t**2 + a) + np.log1p(a * x**2 / 2) - t * x

    x = lb.family("mirra")(2, 1).rvs(60, random_state=1)
    for family in ("mirra", lb.define_family("mine", ["a", "t"], logpdf=logpdf)):
        assert "far less often" in lb.fit(x, family).conf_int().attrs["notes"][0]


@pytest.mark.parametrize("weights", [[20, 50, 30], [0.2, 0.5, 0.3]])
def test_weights_that_are_shares(weights):
    assert "number measured as counted=" in " ".join(lb.fit([1, 2, 4], "weibull", weights=weights).notes)


def test_a_saved_formula_keeps_only_its_own_columns(tmp_path):
    frame = pd.DataFrame({"width": X, "load": FRAME["w"], "id": "secret", "time": pd.Timestamp("2020-01-01")})
    for response in ("width", "lifetime"):
        fit = lb.fit(frame.rename(columns={"width": response}), "weibull", formula=f"{response} ~ load")
        assert "secret" not in lb.save(fit, tmp_path / "fit.json").read_text()


def test_a_report_with_an_infinite_quantile():
    made = lb.report(
        [0.5, 2, 7, 30, 110, 400, 1000], event=[1] * 6 + [0], weights=[1] * 6 + [500], check_r=False, n_boot=19
    )
    assert "could not be made" not in made.html() and len(made.document.figures) > 3


def test_one_sections_trouble_loses_no_other(monkeypatch):
    def broken(analysis):
        raise lb.FitError("Too far out.")

    monkeypatch.setitem(SECTIONS, "gof", ("Goodness of fit", broken))
    page = lb.report(X, ["weibull"], sections=["gof", "fits"]).html()
    assert "Too far out." in page and "Estimates for Weibull" in page


def test_rows_that_say_nothing():
    fit = lb.fit([0, *X], "weibull", event=[0] + [1] * 84)
    assert fit.llf == pytest.approx(lb.fit(X, "weibull").llf) and "1 row had no follow-up" in " ".join(fit.notes)
    late = X[X > 2]
    at_entry = lb.fit([2, *late], "weibull", event=[0] + [1] * len(late), entry=2)
    assert at_entry.llf == pytest.approx(lb.fit(late, "weibull", entry=[2] * len(late)).llf)


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame, _: frame.convert_dtypes(),
        lambda frame, _: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame, _: pl.DataFrame(frame.to_dict("list")),
        lambda frame, _: frame.assign(t=pd.to_timedelta(frame["t"], unit="D")),
        lambda frame, _: frame.assign(g=pd.Categorical(frame["g"], ["high", "low", "mid", "none"])),
        lambda frame, path: frame.to_csv(path, index=False) or path,
    ],
)
def test_a_formula_takes_any_table(convert, tmp_path):
    fit = lb.fit(convert(FRAME, tmp_path / "t.csv"), "weibull", formula="t ~ w + g")
    assert fit.params.to_dict() == pytest.approx(lb.fit(FRAME, "weibull", formula="t ~ w + g").params.to_dict())


def test_statsmodels_habits(tmp_path):
    fit = lb.models.Weibull.from_formula("t ~ w + C(g, levels=['mid', 'low', 'high'])", FRAME).fit(
        pgtol=1e-8, warn_convergence=False
    )
    ends = fit.conf_int()
    assert ends[0].tolist() == ends["lower"].tolist() and fit.conf_int(cols=[1]).equals(ends.iloc[[1]])
    assert np.ravel(fit.predict(fit.sample.exog, transform=False)) == pytest.approx(fit.predict().values)
    prediction = fit.get_prediction(FRAME[:3])
    assert (
        np.ravel(prediction.predicted_mean) == pytest.approx(fit.predict().values[:3]) and min(prediction.se_mean) > 0
    )
    assert fit.wald_test_terms(combine_terms=["w"]).table["df_constraint"].iloc[-1] == 3
    for again in (pickle.loads(pickle.dumps(fit)), lb.load(lb.save(fit, tmp_path / "fit.json"))):
        assert again.predict(FRAME[:3]).tolist() == pytest.approx(fit.predict(FRAME[:3]).tolist())


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_multiprocessing_backend():
    def study(jobs):
        return lb.simulate("weibull", {"shape": 2, "scale": 1}, [20, 30], 50, 1, jobs).table

    with joblib.parallel_config(backend="multiprocessing"):
        pd.testing.assert_frame_equal(study(2), study(1))
