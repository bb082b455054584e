"""lbreport beside its peers, in one run on one core. Every row first checks that our likelihood is no lower."""

import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import lifelines
import numpy as np
import surpyval
from scipy import stats

import lbreport as lb

WINDSHIELD = lb.datasets.load("windshield")
R_PEERS = """
seconds <- function(work, times = 1, rounds = 5) {
  min(replicate(rounds, system.time(for (i in seq_len(times)) work())[["elapsed"]])) / times
}
fit_mirra <- function(x) {
  cost <- function(u) {
    alpha <- exp(u[1]); theta <- exp(u[2])
    -sum(log(theta^4 * x * (1 + alpha * x^2 / 2) / (3 * alpha + theta^2)) - theta * x)
  }
  -nlminb(c(0, 0), cost)$objective
}
draw_mirra <- function() rgamma(200, ifelse(runif(200) < 9 / 15, 2, 4), 3)
windshield <- scan("windshield.txt", quiet = TRUE)
by_fitdist <- function() fitdistrplus::fitdist(windshield, "weibull")
by_survreg <- function() survival::survreg(survival::Surv(windshield) ~ 1)
samples <- matrix(scan("samples.txt", quiet = TRUE), nrow = 200)
suppressWarnings(cat(
  seconds(function() fit_mirra(draw_mirra()), 1000, 3) * 1000, seconds(by_fitdist, 200), seconds(by_survreg, 200),
  sprintf("%.12g", c(by_fitdist()$loglik, by_survreg()$loglik[1], apply(samples, 2, fit_mirra)))
))
"""
LARGE_FIT = """
import resource, time, numpy as np, lbreport as lb
lb.fit([1, 2, 4], "weibull")
x = np.random.default_rng(1).weibull(1.5, {count})
start = time.perf_counter()
lb.fit(x, "{family}").bse
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def seconds(work: Callable[[], object], rounds: int = 7, times: int = 1) -> float:
    """The best of several rounds, which is the figure least disturbed by other work on the machine."""
    found = []
    for _ in range(rounds):
        start = time.perf_counter()
        for _ in range(times):
            work()
        found.append((time.perf_counter() - start) / times)
    return min(found)


def show(work: str, ours: float, peers: dict[str, float]) -> None:
    print(f"{work}: {1000 * ours:.4g} ms")
    for peer, theirs in peers.items():
        print(f"    {peer}: {1000 * theirs:.4g} ms, ratio {theirs / ours:.3g}")


def require_no_lower(ours: object, theirs: object, peer: str) -> None:
    if np.any(np.asarray(ours) < np.asarray(theirs) - 1e-6):
        sys.exit(f"{peer} reached a higher likelihood, so the times are not comparable.")


def beside_r() -> None:
    samples = lb.family("lb_mirra")(2, 3).rvs((1000, 200), random_state=1)
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "samples.txt"), samples)
        np.savetxt(Path(folder, "windshield.txt"), WINDSHIELD)
        Path(folder, "peers.R").write_text(R_PEERS)
        truth = {"alpha": 2, "theta": 3}
        works = {
            "": lambda: lb.simulate("lb_mirra", truth, 200, 1000, 1, interval=None),
            ", with errors and coverage": lambda: lb.simulate("lb_mirra", truth, 200, 1000, 1, interval="log-wald"),
        }
        # The two sides take turns, since a shared machine's speed drifts.
        rounds = [
            [
                *(seconds(work, 20) for work in works.values()),
                seconds(lambda: lb.fit(WINDSHIELD, "weibull").bse, times=200),
                *map(float, subprocess.check_output(["Rscript", "peers.R"], cwd=folder).split()),
            ]
            for _ in range(3)
        ]
    *batches, single, loop, fitdist, survreg = np.min(rounds, axis=0)[:6]
    fitdist_llf, survreg_llf, *loop_llf = rounds[0][6:]

    ours = np.array([lb.fit(x, "lb_mirra").llf for x in samples])
    require_no_lower(ours, loop_llf, "nlminb")
    for words, taken in zip(works, batches, strict=True):
        show(f"1,000 lb_mirra samples of 200, drawn and fitted{words}", taken, {"R loop over nlminb": loop})
    print(f"    nlminb stopped more than 0.001 below the maximum in {np.mean(ours > np.array(loop_llf) + 1e-3):.0%}")

    by_lifelines = lifelines.WeibullFitter().fit(WINDSHIELD)
    require_no_lower(
        lb.fit(WINDSHIELD, "weibull").llf, [fitdist_llf, survreg_llf, by_lifelines.log_likelihood_], "A peer"
    )
    peers = {"fitdistrplus": fitdist, "survreg": survreg}
    peers["lifelines"] = seconds(lambda: lifelines.WeibullFitter().fit(WINDSHIELD))
    show("One Weibull fit with standard errors", single, peers)


def beside_python() -> None:
    def by_scipy() -> object:
        known = {"loc": 0}
        return stats.goodness_of_fit(stats.weibull_min, WINDSHIELD, known_params=known, n_mc_samples=999, rng=1)

    shape, _, scale = stats.weibull_min.fit(WINDSHIELD, floc=0)
    result = lb.fit(WINDSHIELD, "weibull")
    require_no_lower(result.llf, result.model.loglike([shape, scale]), "SciPy")
    ours = seconds(lambda: lb.fit(WINDSHIELD, "weibull").gof(999, 1))
    show("Weibull goodness of fit, 999 refits", ours, {"scipy.stats.goodness_of_fit": seconds(by_scipy, 2)})

    x = 3 * np.random.default_rng(1).weibull(1.5, 10**6)
    peers = {
        "surpyval": lambda: surpyval.Weibull.fit(x).params[::-1],
        "SciPy": lambda: stats.weibull_min.fit(x, floc=0)[::2],
    }
    result = lb.fit(x, "weibull")
    for name, peer in peers.items():
        require_no_lower(result.llf, result.model.loglike(peer()), name)
    ours = seconds(lambda: lb.fit(x, "weibull").bse)
    show("Weibull fit of a million values", ours, {name: seconds(peer, 2) for name, peer in peers.items()})


def alone() -> None:
    show("The default comparison on windshield", seconds(lambda: lb.compare(WINDSHIELD).table), {})
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in (
            ("lbreport --help", ["-m", "lbreport", "--help"]),
            ("Importing statsmodels and Matplotlib", ["-c", "import statsmodels.base.model, matplotlib.figure"]),
        ):
            command = [sys.executable, *arguments]
            show(name, seconds(lambda command=command: subprocess.check_output(command, cwd=folder), 5), {})
    for family in ("weibull", "lb_mirra", "birnbaum_saunders"):
        for count in (10**6, 10**7):
            code = LARGE_FIT.format(count=count, family=family)
            taken, megabytes = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
            print(f"{family} fit of {count:,} values: {taken:.3g} s, peak memory {megabytes:.0f} MB")


def sliders() -> None:
    from lbreport.widgets import Explorer

    for family in ("lb_weibull", "lb_mirra", "lb_sujatha2", "lb_crack"):
        slider, taken = list(Explorer(family).sliders.values())[1], []
        for _ in range(21):
            taken.append(seconds(lambda slider=slider: setattr(slider, "value", slider.value * 1.02), 1))
        show(f"Explorer redraw, {family} (median)", float(np.median(taken)), {})


if __name__ == "__main__":
    print(
        f"lbreport {lb.__version__}, Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}"
    )
    # First, because a child's peak memory starts from that of this process.
    alone()
    beside_r()
    beside_python()
    sliders()
