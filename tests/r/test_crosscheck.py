import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support.formulas import example
from support.tools import ROOT, program, public_data

import lbreport as lb
from lbreport.distributions import gamma_mix
from lbreport.estimation.shortcuts import closed_forms
from lbreport.rbridge import check as checking
from lbreport.rbridge import engines
from lbreport.rbridge.doctor import diagnose

pytestmark = pytest.mark.r

X = lb.datasets.load("windshield")
REFERENCE = pd.read_csv(ROOT / "tests" / "reference" / "fits.csv")


@pytest.fixture(autouse=True)
def r_is_there():
    program("Rscript")


@pytest.mark.parametrize("dataset", lb.datasets.names())
def test_r_confirms_the_reference_fits(dataset):
    for row in REFERENCE[REFERENCE["dataset"] == dataset].itertuples():
        check = lb.crosscheck(lb.fit(dataset, row.family))
        best = check.table.loc[check.table["llf"].idxmax()]
        assert (check.verdict, best["llf"]) == ("agrees", pytest.approx(row.llf, abs=1e-4)), row
        if row.status == "ok":
            assert (best[row.name1], best[f"{row.name1}_se"]) == pytest.approx((row.estimate1, row.se1), rel=0.02), row


@pytest.mark.parametrize("name", [name for name in lb.families() if not name.startswith("ab_")])
def test_r_has_every_density(name):
    check = lb.crosscheck(lb.fit(lb.family(name)(*example(name)).rvs(40, random_state=7), name))
    assert check.agrees and check.independent, check


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("weibull", {"event": X < 3.5, "entry": X / 4, "weights": [1, 3] * 42}),
        ("lb_mirra", {"upper": X + np.resize([0, 1, np.inf], 84)}),
        ("inverse_gaussian", {"left": X < 1}),
        ("gamma", {"bias": 1, "event": X < 3.5, "design": "prevalent"}),
        ("lognormal", {"exog": np.sin(np.arange(84)) * 1e4, "event": X < 4}),
        ("weibull", {"fixed": {"shape": 2}, "bias": 0.5}),
    ],
)
def test_r_respects_the_design(name, options):
    check = lb.crosscheck(lb.fit(X, name, **options))
    assert list(check.table.index) == ["optim", "nlminb", "nlm"]
    assert (check.verdict, check.notes) == ("agrees", [])


def test_a_planted_wrong_density_is_caught():
    wrong = replace(lb.family("mirra"), build=lambda alpha, theta: gamma_mix(theta, {1: theta**2, 3: 2 * alpha}))
    result = lb.fit(X, wrong)
    # The slip only rescales alpha, so the maximum alone could not reveal it.
    assert result.llf == pytest.approx(lb.fit(X, "mirra").llf)
    with pytest.warns(lb.CrosscheckWarning, match="densities differ"):
        assert not lb.crosscheck(result).agrees


def test_a_planted_wrong_optimum_is_caught(monkeypatch):
    x = lb.family("lb_mirra")(6, 3).rvs(500, random_state=1)
    right = lb.fit(x, "lb_mirra")
    # Blind to the interior, the search settles on the local maximum at an edge.
    monkeypatch.setattr(
        closed_forms, "best_mixture", lambda *_: (np.ones((1, 1)), np.ones((1, 1)), np.array([-np.inf]))
    )
    wrong = lb.fit(x, "lb_mirra")
    assert wrong.llf < right.llf - 0.01
    with pytest.warns(lb.CrosscheckWarning, match="R found better"):
        check = lb.crosscheck(wrong)
    assert not check.agrees and check.table["llf"].max() == pytest.approx(right.llf)


def test_r_stopping_lower_from_its_own_starts_is_no_failure():
    check = lb.crosscheck(lb.fit("windshield", "generalized_gamma"))
    assert check.agrees and "R stopped lower" in set(check.table["own_starts"])


def test_rscript_takes_over_when_rpy2_will_not_import(monkeypatch):
    embedded = lb.crosscheck(lb.fit(X, "lb_mirra"), "rpy2")
    monkeypatch.setitem(sys.modules, "rpy2", None)
    external = lb.crosscheck(lb.fit(X, "lb_mirra"))
    assert (embedded.engine, external.engine) == ("rpy2", "Rscript")
    pd.testing.assert_frame_equal(external.table, embedded.table)
    assert "Rscript" in " ".join(diagnose().values())


def test_without_r_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(engines, "find_rscript", lambda: None)
    with pytest.raises(lb.RUnavailableError, match="apt-get install"):
        lb.crosscheck(lb.fit(X, "gamma"))
    assert "The check in R was not run" in lb.report(X, ["gamma"], sections=["r"]).html()


def test_starting_r_leaves_the_library_path_of_child_processes_alone():
    code = """import subprocess, lbreport as lb
def path(): return subprocess.check_output("echo $LD_LIBRARY_PATH", shell=True)
before = path()
lb.to_r(lb.crosscheck(lb.fit("windshield", "gamma"), "rpy2"))
assert path() == before, path()"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_threads_take_turns():
    with ThreadPoolExecutor(3) as pool:
        checks = pool.map(lambda name: lb.crosscheck(lb.fit(X, name)), ["gamma", "weibull", "mirra"])
        assert [check.verdict for check in checks] == ["agrees"] * 3


def own_gamma(**options):
    def logpdf(x, k, r):
        return k * np.log(r) + (k - 1) * np.log(x) - r * x - special.gammaln(k)

    return lb.define_family("mine", ["k", "r"], logpdf=logpdf, **options)


@pytest.mark.parametrize("engine", ["rpy2", "rscript"])
def test_an_own_family_without_an_r_density_checks_the_optimiser_only(engine):
    check = lb.crosscheck(lb.fit(X, own_gamma()), engine)
    assert check.agrees and not check.independent and "optimiser only" in check.heading


def test_an_own_r_density():
    check = lb.crosscheck(lb.fit(X, own_gamma(r_density="function(x, k, r) dgamma(x, k, r)"), bias=1))
    assert check.agrees and check.independent
    with pytest.warns(lb.CrosscheckWarning, match="densities differ"):
        lb.crosscheck(lb.fit(X, own_gamma(r_density="function(x, k, r) dgamma(x, k, scale = r)")))
    with pytest.raises(lb.DataError, match="r_density"):
        lb.crosscheck(lb.fit(X, lb.define_family("broken", scipy=stats.expon, r_density="function(x, s")))


@pytest.mark.parametrize("family", ["weibull", "birnbaum_saunders"])
def test_r_confirms_a_large_censored_sample_from_its_own_start(family):
    rng = np.random.default_rng(5)
    life, end = rng.gamma(3, 40, 30_000), rng.uniform(20, 400, 30_000).round()
    fit = lb.fit(np.minimum(life, end), family, event=life <= end)
    table = lb.crosscheck(fit).table
    assert (table["own_starts"] == "agrees").all() and table["difference"].abs().max() < 1e-6
    for name, error in fit.bse.items():
        np.testing.assert_allclose(table[f"{name}_se"], error, rtol=1e-3)


def test_an_underflow_in_r_is_no_better_fit():
    aids = pd.read_csv(public_data("aids_right_truncated.csv"))
    check = lb.crosscheck(lb.fit(aids, "powered_inverse_rayleigh", column="INDTime", right_truncation="V"))
    assert check.agrees and check.table["llf"].max() == pytest.approx(check.result.llf)


def test_a_height_that_rs_point_does_not_have_is_not_counted(monkeypatch):
    ask = checking._ask_r

    def boasting(requests, engine):
        ((answer, version),) = ask(requests, engine)
        answer[len(requests[0][1]["points"])] = 0.0
        return [(answer, version)]

    monkeypatch.setattr(checking, "_ask_r", boasting)
    check = lb.crosscheck(lb.fit(X, "gamma"))
    assert check.verdict == "agrees" and "optim reported a log-likelihood of 0" in check.notes[0]


def test_covariates_named_like_the_tables_own_columns():
    names = ["verdict", "llf", "shape_se"]
    exog = pd.DataFrame(np.random.default_rng(0).normal(size=(len(X), 3)), columns=names)
    check = lb.crosscheck(fit := lb.fit(X, "weibull", exog=exog))
    assert check.verdict == "agrees" and "verdict (coefficient)" in repr(check)
    assert check.table["llf (coefficient)"].tolist() == pytest.approx([fit.params["llf"]] * 3, rel=1e-3)
