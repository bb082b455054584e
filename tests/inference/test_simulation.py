import shutil
import signal
import subprocess
import sys

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from support.tools import PRINTED, ROOT

import lbreport as lb

MIRRA = {"alpha": 2, "theta": 3}


def test_figures_for_an_estimator_with_known_moments():
    n, reps = 12, 40_000
    row = lb.simulate("exponential", {"theta": 2}, n=n, reps=reps, seed=1, interval="profile").table.iloc[0]
    variance, bias = 4 * n**2 / ((n - 1) ** 2 * (n - 2)), 2 / (n - 1)
    for name, exact in (("bias", bias), ("variance", variance), ("mse", variance + bias**2), ("coverage", 0.9485)):
        assert abs(row[name] - exact) < 3.5 * row[f"{name}_mcse"], name
    assert (row["crlb"], row["bias_mcse"]) == (pytest.approx(4 / n), pytest.approx(np.sqrt(variance / reps), rel=0.03))


def test_the_two_sided_papers_60_scenarios():
    printed = pd.read_csv(PRINTED / "two_sided_simulation.csv")
    truths = {"lam": [1, 3, 5, 10], "theta": [0.5, 1, 3, 5, 10]}
    study = lb.simulate("ts_lb_inverse_gaussian", truths, [10, 50, 100], 10_000, seed=1, method="moments")
    ours = study.table.merge(printed, left_on=["true_lam", "true_theta", "n"], right_on=["lam", "theta", "n"])
    assert len(ours) == 120
    for figure in ("mean", "mse", "variance"):
        theirs = np.where(ours["parameter"] == "lam", ours[f"lam_{figure}"], ours[f"theta_{figure}"])
        # The paper's 1,000 replicates have ten times our variance, and three decimals.
        z = (theirs - ours[figure]) / np.hypot(np.sqrt(11) * ours[f"{figure}_mcse"], 3e-4)
        assert np.abs(z).max() < 4 and np.sqrt(np.mean(z**2)) < 1.25, figure


@pytest.mark.parametrize(("free", "held"), [("alpha", "theta"), ("theta", "alpha")])
def test_mirras_table_is_of_one_parameter_at_a_time(free, held):
    printed = pd.read_csv(PRINTED / "mirra_simulation.csv").query("n in (300, 1100)")
    truths = printed[["alpha", "theta"]].drop_duplicates()
    options = {"n": [300, 1100], "reps": 600, "seed": 1, "interval": None}
    alone = lb.simulate("lb_mirra", truths, fixed=held, **options).table
    theirs = printed[f"{free}_mse"].to_numpy()
    assert np.all(np.abs(alone["mse"] - theirs) < 4 * alone["mse_mcse"] + 5e-5)
    jointly = lb.simulate("lb_mirra", truths, **options).table.query("parameter == @free")
    assert np.all(jointly["crlb"] > 2 * theirs) and np.all(jointly["mse"] > 2 * theirs)


def test_infinite_estimates_are_counted_and_explained():
    study = lb.simulate("lb_mirra", MIRRA, n=20, reps=300, seed=1)
    row = study.table.iloc[0]
    assert row["n_infinite"] == np.isinf(study.estimates["alpha"]).sum() > 0
    assert row["mean"] == np.inf and np.isfinite(row[["median", "finite_mean"]].astype(float)).all()
    assert row["n_boundary"] == (study.estimates["status"] == "boundary").sum()
    assert "are infinite" in study.notes[0]


@pytest.mark.parametrize("design", [{}, {"bias": 1, "design": "prevalent"}, {"bias": 1, "design": "ordinary"}])
def test_censored_studies_reach_their_bound(design):
    table = lb.simulate("weibull", {"shape": 1.5, "scale": 2}, 400, 400, seed=2, censoring=0.3, **design).table
    assert np.all(np.abs(table["variance"] - table["crlb"]) < 3.5 * table["variance_mcse"])
    assert table["coverage"].between(0.915, 0.985).all()


def test_workers_do_not_change_the_result():
    def study(n_jobs):
        return lb.simulate("lb_mirra", MIRRA, [20, 40], 700, seed=3, n_jobs=n_jobs).estimates

    def test(n_jobs):
        return lb.fit("windshield", "weibull").gof(1200, 3, n_jobs=n_jobs)

    assert study(1).equals(study(2)) and test(1).equals(test(2))


def test_a_dask_cluster_gives_the_same_result():
    offset = 0.0
    mine = lb.define_family("mine", ["rate"], logpdf=lambda x, rate: np.log(rate) - rate * x + offset)

    def work(n_jobs):
        return [
            lb.simulate("lb_mirra", MIRRA, 30, 1200, seed=4, n_jobs=n_jobs).estimates,
            lb.simulate(mine, {"rate": 2}, 15, 40, seed=4, n_jobs=n_jobs).estimates,
            lb.fit("windshield", "gamma").conf_int(method="bootstrap", seed=4, n_jobs=n_jobs),
        ]

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings) as cluster, Client(cluster) as client, joblib.parallel_config(backend="dask"):
        remote = work(-1)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 3
    for theirs, ours in zip(remote, work(1), strict=True):
        pd.testing.assert_frame_equal(theirs, ours, check_exact=True)


def test_a_killed_study_resumes(tmp_path):
    path = tmp_path / "study.sqlite"
    script = f"""import time, lbreport as lb
with lb.watching(lambda label, done, total: done == 1000 and (print(flush=True), time.sleep(600))):
    lb.simulate("lb_mirra", {MIRRA}, 30, 2000, seed=5, checkpoint={str(path)!r})"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGKILL)
    totals = []
    with lb.watching(lambda label, done, total: totals.append(total)):
        resumed = lb.simulate("lb_mirra", MIRRA, 30, 2000, checkpoint=path)
    assert totals[0] == 1000
    assert resumed.estimates.equals(lb.simulate("lb_mirra", MIRRA, 30, 2000, seed=5).estimates)
    with pytest.raises(lb.DataError, match="another reps"):
        lb.simulate("lb_mirra", MIRRA, 30, 3000, checkpoint=path)


def test_a_checkpoint_of_version_1_still_resumes(tmp_path):
    path = shutil.copy(ROOT / "tests" / "reference" / "version1" / "checkpoint.sqlite", tmp_path)
    totals, settings = [], ("weibull", {"shape": 2, "scale": 1}, 20, 10)
    with lb.watching(lambda label, done, total: totals.append(total)):
        resumed = lb.simulate(*settings, checkpoint=path)
    assert totals == [0]
    pd.testing.assert_frame_equal(resumed.estimates, lb.simulate(*settings, seed=1).estimates)


def test_another_file_is_never_taken_for_a_checkpoint(tmp_path):
    (tmp_path / "notes.txt").write_text("keep these notes")
    with pytest.raises(lb.DataError, match="cannot be used as a checkpoint"):
        lb.simulate("gamma", {"shape": 2, "rate": 1}, checkpoint=tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "keep these notes"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n": 1}, "2 or more"),
        ({"reps": 2.5}, "whole number"),
        ({"censoring": 30}, "share"),
        ({"fixed": ["alpha", "theta"]}, "nothing to estimate"),
        ({"method": "bayes"}, "Unknown method"),
        ({"n_jobs": 0}, "number of workers"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(lb.DataError, match=message):
        lb.simulate("lb_mirra", MIRRA, **options)
