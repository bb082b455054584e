"""The work that users wait for: regressions, censored comparisons and reports. See docs/speed.md."""

import argparse
import compileall
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lbreport as lb

DATA = """
library(survival)
write.csv(na.omit(lung[c("time", "status", "age", "sex", "ph.ecog")]), "lung.csv", row.names = FALSE)
followed <- subset(flchain, futime > 0)
write.csv(data.frame(time = followed$futime, status = followed$death), "flchain.csv", row.names = FALSE)
"""
SURVREG = """
library(survival)
d <- read.csv("{name}.csv")
work <- function() survreg(Surv(time, status) ~ ., d)
seconds <- min(replicate(3, system.time(for (i in 1:{times}) work())[["elapsed"]])) / {times}
cat(sprintf("%.15g", c(seconds, work()$loglik[2])))
"""
#: Targets in seconds are for a machine on which survreg takes this long on lung, and are scaled to this one.
YARDSTICK = 0.004
CENSORED = {"column": "time", "event": "status"}


def wide(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    z = rng.normal(size=(count, 20))
    life, end = rng.weibull(1.5, count) * np.exp(z @ np.linspace(-0.3, 0.3, 20)), rng.exponential(2, count)
    return pd.DataFrame(z).add_prefix("z").assign(time=np.minimum(life, end), status=1 * (life <= end))


def fleet(times: int) -> pd.DataFrame:
    """Units of distinct ages, five of which failed."""
    ages = np.random.default_rng(1).uniform(1, 5000, 23_000 * times)
    return pd.DataFrame({"time": ages, "status": np.arange(len(ages)) < 5})


def from_r(name: str) -> Callable[[int], pd.DataFrame]:
    def table(times: int) -> pd.DataFrame:
        frame = pd.concat([pd.read_csv(f"{name}.csv")] * times, ignore_index=True)
        jitter = np.random.default_rng(1).uniform(0.95, 1.05, len(frame)) if times > 1 else 1
        return frame.assign(time=frame["time"] * jitter)

    return table


def in_a_file(values: Callable[[int], np.ndarray]) -> Callable[[int], str]:
    def write(times: int) -> str:
        np.savetxt("values.txt", values(times))
        return "values.txt"

    return write


def covariates(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame if name not in CENSORED.values()]


def fitted(family: str, regression: bool = False, profiled: bool = False) -> Callable[[pd.DataFrame], Any]:
    def work(frame: pd.DataFrame) -> Any:
        fit = lb.fit(frame, family, **CENSORED, exog=covariates(frame) if regression else None)
        _ = fit.conf_int(method="profile") if profiled else fit.bse
        return fit

    return work


def compared(shown: Callable[[Any], object]) -> Callable[[pd.DataFrame], Any]:
    def work(frame: pd.DataFrame) -> Any:
        shown(ranked := lb.compare(frame, **CENSORED))
        return ranked

    return work


def reported(regression: bool) -> Callable[[pd.DataFrame], Any]:
    def work(frame: pd.DataFrame) -> Any:
        ranked = lb.compare(frame, **CENSORED, exog=covariates(frame) if regression else None)
        lb.report(ranked, check_r=False).html()
        return ranked

    return work


def from_cold(source: str) -> str:
    return subprocess.check_output([sys.executable, "-m", "lbreport", "report", source], text=True)


@dataclass(frozen=True)
class Row:
    """`data` makes the input at so many times the size. `target` is in seconds, or with a `peer` a ratio to survreg."""

    data: Callable[[int], Any]
    work: Callable[[Any], Any]
    target: float | None = None
    peer: bool = False


LUNG, FLCHAIN = from_r("lung"), from_r("flchain")
ROWS = {
    "wide": Row(lambda times: wide(100_000 * times), fitted("weibull", regression=True), 2, peer=True),
    "lung": Row(LUNG, fitted("weibull", regression=True), 1, peer=True),
    "generalized_gamma": Row(LUNG, fitted("generalized_gamma", regression=True), 0.3),
    "weighted_loglogistic": Row(LUNG, fitted("weighted_loglogistic"), 0.5),
    "its profiles": Row(LUNG, fitted("weighted_loglogistic", profiled=True), 5),
    "fleet": Row(fleet, compared(lambda ranked: ranked.table), 3),
    "fleet answer": Row(fleet, compared(repr), 3),
    "flchain": Row(FLCHAIN, compared(lambda ranked: ranked.table), 1.5),
    "flchain answer": Row(FLCHAIN, compared(repr), 1.5),
    "lung report": Row(LUNG, reported(regression=False), 4),
    "lung regression report": Row(LUNG, reported(regression=True)),
    "cold windshield": Row(in_a_file(lambda times: np.tile(lb.datasets.load("windshield"), times)), from_cold, 4),
    "cold many": Row(in_a_file(lambda times: 3 * np.random.default_rng(1).weibull(1.5, 10**5 * times)), from_cold, 10),
}


def is_confirmed(result: Any) -> bool:
    """Whether R's own optimisers find nothing higher, for the fit or for each of a comparison's leaders."""
    if isinstance(result, str):
        return "R confirms" in result
    fits = list(result.results.values())[:3] if hasattr(result, "results") else [result]
    return all(lb.crosscheck(fit).agrees for fit in fits)


def measure(name: str, times: int) -> None:
    """In a process of its own, so that the peak memory is this row's. The first round also pays for imports."""
    warnings.simplefilter("ignore", lb.DataWarning)
    row, taken = ROWS[name], list[float]()
    data = row.data(times)
    while sum(taken) < 3 or (len(taken) < 4 and sum(taken) < 25):
        start = time.perf_counter()
        with lb.watching(lambda *_: None):
            result = row.work(data)
        taken.append(time.perf_counter() - start)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    if not row.peer and not is_confirmed(result):
        sys.exit(f"R does not confirm the fits of {name!r}, so its time means nothing.")
    print(min(taken), peak / 1024, result.llf if row.peer else np.nan)


def survreg(name: str, folder: str) -> tuple[float, float]:
    code = SURVREG.format(name=name, times=100 if name == "lung" else 1)
    seconds, llf = subprocess.check_output(["Rscript", "-"], input=code, text=True, cwd=folder).split()
    return float(seconds), float(llf)


def run(name: str, times: int, folder: str) -> str:
    """The peer is timed on either side of the work, since a shared machine's speed drifts."""
    row, command = ROWS[name], [sys.executable, __file__, name, "--times", str(times), "--alone"]
    judged, peer = times == 1 and row.target is not None, name if row.peer else "lung"
    before, peer_llf = survreg(peer, folder) if judged else (np.nan, np.nan)
    taken, megabytes, llf = map(float, subprocess.check_output(command, cwd=folder).split())
    line = f"{name} x{times}: {taken:.3g} s, {megabytes:.0f} MB"
    if not judged:
        return line
    theirs = min(before, survreg(peer, folder)[0])
    if not row.peer:
        return f"{line}; target {row.target * theirs / YARDSTICK:.2g} s"
    if llf < peer_llf - 1e-6:
        sys.exit("survreg reached a higher likelihood, so the times are not comparable.")
    return f"{line}; survreg {theirs:.3g} s, ratio {theirs / taken:.2g}, target {row.target}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"of {', '.join(map(repr, ROWS))}")
    parser.add_argument("--times", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--alone", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.alone:
        return measure(args.rows[0], args.times[0])
    # As pip does on installing, so that a cold start does not compile the source.
    compileall.compile_dir(Path(lb.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        wide(100_000).to_csv(Path(folder, "wide.csv"), index=False)
        subprocess.run(["Rscript", "-"], input=DATA, text=True, cwd=folder, check=True)
        for name in args.rows or ROWS:
            for times in args.times:
                print(run(name, times, folder), flush=True)
    return None


if __name__ == "__main__":
    main()
