"""Format version 3: rounding, start windows, shares, sampling plans and the families that came with them."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support.tools import ROOT

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")
VERSION_3 = ROOT / "tests" / "reference" / "version3"
RNG = np.random.default_rng(4)
PLOT = np.repeat(np.arange(12), 5)
X = RNG.gamma(4, 1, 60) * RNG.lognormal(0, 0.3, 12)[PLOT]
FRAME = pd.DataFrame({"x": X, "plot": PLOT, "zone": PLOT % 3, "w": RNG.uniform(1, 5, 60), "arm": ["a", "b"] * 30})
FRAME.loc[PLOT == 11, "x"] = np.nan
PLAN = {"column": "x", "cluster": "plot", "strata": "zone", "sampling_weights": "w"}
CLASSES = {"data": [1, 2, 4, 8], "upper": [2, 4, 8, 16], "weights": [10.5, 39.5, 40.5, 9.5]}
OPTIONS = {
    "rounded": {"data": np.floor(X / 2), "rounding": "down"},
    "both": {"data": np.floor(X / 2), "rounding": "both", "right_truncation": 30.0},
    "windows": {"data": X, "upper": X + 1, "start_window": RNG.uniform(0, 2, 60)},
    "shares": CLASSES,
    "plan": {"data": FRAME, **PLAN},
    "counts in strata": {"data": X, "weights": PLOT + 1, "strata": PLOT % 2},
    "bias_by": {"data": FRAME, "column": "x", "bias": 1, "bias_by": "w"},
}


def reloaded(result, folder, version=3):
    path = lb.save(result, folder / "saved.json")
    assert json.loads(path.read_text(), parse_constant=pytest.fail)["version"] == version
    return lb.load(path)


@pytest.mark.parametrize("kind", OPTIONS)
def test_a_fit_keeps_its_errors_and_intervals(kind, tmp_path):
    before = lb.fit(family="gamma", **OPTIONS[kind])
    for after in (reloaded(before, tmp_path), pickle.loads(pickle.dumps(before))):
        assert after.summary().as_text() == before.summary().as_text()
        pd.testing.assert_series_equal(after.bse, before.bse, check_exact=True)
        pd.testing.assert_frame_equal(after.interval("median"), before.interval("median"))
        assert np.array_equal(after.sample.values, before.sample.values)


@pytest.mark.parametrize("kind", ["rounded", "shares", "plan", "bias_by"])
def test_a_comparison_keeps_its_answer(kind, tmp_path):
    before = lb.compare(families=["gamma", "lognormal"], **OPTIONS[kind])
    after = reloaded(before, tmp_path)
    assert after.text() == before.text()
    pd.testing.assert_frame_equal(after.answer().table, before.answer().table)


def test_groups_keep_the_plan_that_they_share(tmp_path):
    before = lb.fit(FRAME, "gamma", by="arm", **PLAN)
    after = reloaded(before, tmp_path)
    assert after.test.pvalue == pytest.approx(before.test.pvalue, rel=1e-9)
    pd.testing.assert_frame_equal(after.contrast("median"), before.contrast("median"))


def test_statsmodels_clusters_are_kept(tmp_path):
    before = lb.models.Gamma(X).fit(cov_type="cluster", cov_kwds={"groups": PLOT})
    after = reloaded(before, tmp_path)
    assert after.cov_type == "cluster" and after.bse.equals(before.bse)


@pytest.mark.parametrize("family", ["mixed_lognormal", "cured_weibull", "gompertz", "pareto", "lb_gompertz"])
def test_a_family_that_older_readers_lack_needs_version_3(family, tmp_path):
    before = lb.fit(np.minimum(X, 7), family, event=X < 7)
    assert reloaded(before, tmp_path).summary().as_text() == before.summary().as_text()


def test_a_guessed_reading_needs_no_new_version_and_is_guessed_again(tmp_path):
    start = pd.Series(pd.Timestamp("2020-01-01"), range(60))
    dates = {"start": start, "end": start + pd.to_timedelta(np.ceil(X / 2), "D")}
    before = lb.compare(None, ["gamma", "weibull"], **dates)
    after = reloaded(before, tmp_path, version=1)
    assert after.sample.is_dated == before.sample.is_dated and after.text() == before.text()
    grids = [next(note for note in result.sample.notes if note.code == "coarse-grid") for result in (before, after)]
    assert grids[1].fields == {"step": 1} and grids[1].remedy == grids[0].remedy


def test_samples_under_different_plans_are_told_apart():
    weights = FRAME["w"].to_numpy()
    plans = [{}, {"cluster": PLOT}, {"cluster": PLOT // 2}, {"cluster": np.roll(PLOT, 1)}, {"strata": PLOT}]
    plans += [{"cluster": PLOT, "strata": PLOT % 2}, {"cluster": PLOT, "sampling_weights": weights}]
    samples = [lb.as_sample(X, **plan) for plan in plans]
    assert len({sample.checksum for sample in samples}) == len(plans)
    assert np.array_equal([[a.same_observations(b) for a in samples] for b in samples], np.eye(len(plans)))
    assert samples[-1].same_observations(lb.as_sample(X[::-1], cluster=-PLOT[::-1], sampling_weights=3 * weights[::-1]))


@pytest.mark.parametrize(("key", "value"), [("plan", None), ("rounding", None), ("are_shares", True)])
def test_an_edited_description_fails_the_checksum(key, value, tmp_path):
    record = json.loads((VERSION_3 / "survey.json").read_text())
    record["data"][key] = value
    (tmp_path / "fit.json").write_text(json.dumps(record))
    with pytest.raises(lb.DataError, match="checksum"):
        lb.load(tmp_path / "fit.json")


def test_version_3_files_open():
    for name in ("survey", "windows", "shares"):
        record, fit = json.loads((VERSION_3 / f"{name}.json").read_text()), lb.load(VERSION_3 / f"{name}.json")
        errors = np.array(list(record["bse"].values()), float)
        assert record["version"] == 3 and fit.bse.tolist() == pytest.approx(errors, rel=1e-6, nan_ok=True)
    survey = lb.load(VERSION_3 / "survey.json").sample
    assert (survey.plan.n_units, survey.plan.n_empty, survey.rounding.kind) == (12, 1, "down")
