"""The work that users wait for: regressions, censored comparisons and reports. See docs/speed.md."""

import argparse
import dataclasses
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import lbreport as lb

COVARIATES = ["age", "sex", "ph.ecog"]
PEERS = """
library(survival)
write.csv(na.omit(lung[c("time", "status", "age", "sex", "ph.ecog")]), "lung.csv", row.names = FALSE)
write.csv(subset(flchain, futime > 0)[c("futime", "death")], "flchain.csv", row.names = FALSE)
timed <- function(name, times) {
  d <- read.csv(paste0(name, ".csv"))
  work <- function() survreg(Surv(time, status) ~ ., d)
  c(min(replicate(3, system.time(for (i in 1:times) work())[["elapsed"]])) / times, work()$loglik[2])
}
cat(sprintf("%.15g", c(timed("lung", 100), timed("wide", 1))))
"""


def wide(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    z = rng.normal(size=(count, 20))
    life, end = rng.weibull(1.5, count) * np.exp(z @ np.linspace(-0.3, 0.3, 20)), rng.exponential(2, count)
    return pd.DataFrame(z).add_prefix("z").assign(time=np.minimum(life, end), status=1 * (life <= end))


def fleet(count: int) -> lb.Sample:
    """Units of distinct ages, five of which failed."""
    rng = np.random.default_rng(1)
    return lb.as_sample(rng.uniform(1, 5000, count), event=np.arange(count) < 5)


def jobs(folder: Path, times: int) -> dict[str, Callable[[], Callable[[], object]]]:
    """Each row's preparation, which gives the work to time. `times` multiplies the size of the data."""

    def table(name: str) -> pd.DataFrame:
        frame = pd.concat([pd.read_csv(folder / f"{name}.csv")] * times, ignore_index=True)
        jitter = np.random.default_rng(1).uniform(0.95, 1.05, len(frame)) if times > 1 else 1
        return frame.assign(**{frame.columns[0]: frame.iloc[:, 0] * jitter})

    def regression(frame: pd.DataFrame, family: str) -> Callable[[], object]:
        names = [name for name in frame if name not in ("time", "status")]
        return lambda: (fit := lb.fit(frame, family, column="time", event="status", exog=names), fit.bse)[0]

    def lung() -> lb.Sample:
        return lb.as_sample(table("lung"), "time", event="status")

    def on(sample: lb.Sample, work: Callable[[lb.Sample], object]) -> Callable[[], object]:
        # A copy, so that no round gains from what the last one worked out.
        return lambda: work(dataclasses.replace(sample))

    def cold(source: str) -> Callable[[], object]:
        command = [sys.executable, "-m", "lbreport", "report", source]
        return lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True)

    def many() -> str:
        np.savetxt(folder / "many.txt", 3 * np.random.default_rng(1).weibull(1.5, 100_000 * times))
        return "many.txt"

    return {
        "wide": lambda: regression(wide(100_000 * times), "weibull"),
        "lung": lambda: regression(table("lung"), "weibull"),
        "lung report": lambda: on(lung(), lambda s: lb.report(s, check_r=False).html()),
        "fleet": lambda: on(fleet(23_000 * times), lambda s: lb.compare(s).table),
        "fleet answer": lambda: on(fleet(23_000 * times), lambda s: repr(lb.compare(s))),
        "flchain": lambda: on(lb.as_sample(table("flchain"), "futime", event="death"), lambda s: lb.compare(s).table),
        "flchain answer": lambda: on(
            lb.as_sample(table("flchain"), "futime", event="death"), lambda s: repr(lb.compare(s))
        ),
        "generalized_gamma": lambda: regression(table("lung"), "generalized_gamma"),
        "weighted_loglogistic": lambda: on(lung(), lambda s: lb.fit(s, "weighted_loglogistic").bse),
        "its profiles": lambda: on(lung(), lambda s: lb.fit(s, "weighted_loglogistic").conf_int(method="profile")),
        "cold windshield": lambda: cold("windshield"),
        "cold many": lambda: cold(many()),
    }


def measure(folder: Path, name: str, times: int) -> None:
    """In a process of its own, so that the peak memory is this row's."""
    warnings.simplefilter("ignore", lb.DataWarning)
    lb.fit([1, 2, 4], "weibull")
    work, taken = jobs(folder, times)[name](), list[float]()
    while sum(taken) < 1.5:
        start = time.perf_counter()
        result = work()
        taken.append(time.perf_counter() - start)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(min(taken), peak / 1024, result.llf if hasattr(result, "bse") else np.nan)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*")
    parser.add_argument("--times", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--within", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.within:
        return measure(args.within, args.rows[0], args.times[0])
    with tempfile.TemporaryDirectory() as folder:
        wide(100_000).to_csv(Path(folder, "wide.csv"), index=False)
        Path(folder, "peers.R").write_text(PEERS)
        figures = np.array(subprocess.check_output(["Rscript", "peers.R"], cwd=folder).split(), float)
        peers = dict(zip(("lung", "wide"), figures.reshape(2, 2), strict=True))
        for name in args.rows or jobs(Path(folder), 1):
            for times in args.times:
                command = [sys.executable, __file__, name, "--times", str(times), "--within", folder]
                taken, megabytes, llf = map(float, subprocess.check_output(command).split())
                beside = ""
                if name in peers and times == 1:
                    if llf < peers[name][1] - 1e-6:
                        sys.exit("survreg reached a higher likelihood, so the times are not comparable.")
                    beside = f"; survreg {peers[name][0]:.3g} s, ratio {peers[name][0] / taken:.2g}"
                print(f"{name} x{times}: {taken:.3g} s, {megabytes:.0f} MB{beside}", flush=True)
    return None


if __name__ == "__main__":
    main()
