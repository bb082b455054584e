"""Coverage of each kind of 95% interval, and the size of each 5% test, by simulation. See docs/calibration.md."""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import lbreport as lb
from lbreport.comparison import RatioTest

TRUTHS = {
    "lb_mirra": {"alpha": 2, "theta": 3},
    "lb_quasi_lindley": {"alpha": 1, "theta": 1},
    "lb_powered_inverse_rayleigh": {"alpha": 3, "theta": 0.5},
    "weighted_ailamujia": {"c": 2, "theta": 1},
    "ts_lb_inverse_gaussian": {"lam": 3, "theta": 1},
}
SIZES = (30, 200)
#: With 39 replicates, rejecting at p <= 0.05 is an exact 5% rule.
TEST_REPLICATES, INTERVAL_REPLICATES = 39, 199
#: Table, case, sample size, method, rate.
Row = tuple[str, str, int, str, float]


def _samples(name: str, params: dict[str, float], n: int, reps: int) -> np.ndarray:
    return lb.family(name)(**params).rvs((reps, n), random_state=n)


def _unbiased(name: str) -> tuple[str, dict[str, float]]:
    return lb.family(name).root.name, {key: value for key, value in TRUTHS[name].items() if key != "c"}


def _rate(p_values: object) -> float:
    return float(np.mean(np.asarray(p_values) <= 0.05))


def _test(x: np.ndarray, null: str, alternative: str, seed: int, held: dict[str, float] | None = None) -> RatioTest:
    return lb.lr_test(lb.fit(x, null, fixed=held), lb.fit(x, alternative), seed, n_boot=TEST_REPLICATES)


def parameter_coverage(name: str, n: int, reps: int, kind: str) -> Iterator[Row]:
    study = lb.simulate(name, TRUTHS[name], n, reps, seed=1, interval=kind, n_boot=INTERVAL_REPLICATES, progress=False)
    for row in study.table.itertuples():
        yield "Coverage for parameters", f"{name} {row.parameter}", n, kind, row.coverage


def mean_coverage(name: str, n: int, reps: int) -> Iterator[Row]:
    """For the mean of the population, which is what a size-biased survey is after. Slow, so on a quarter as many."""
    root, params = _unbiased(name)
    truth, ends = lb.family(root)(**params).mean(), {"delta": [], "profile": []}
    for x in _samples(name, TRUTHS[name], n, reps // 4):
        fit = lb.fit(x, name)
        for kind, found in ends.items():
            found.append(fit.interval("mean", population=True, method=kind).to_numpy()[0, 1:])
    for kind, found in ends.items():
        yield "Coverage for the population mean", name, n, kind, np.mean([a <= truth <= b for a, b in found])


def fit_tests(name: str, n: int, reps: int) -> Iterator[Row]:
    samples = _samples(name, TRUTHS[name], n, reps)
    p_values = pd.DataFrame([lb.fit(x, name).gof(TEST_REPLICATES, seed)["pvalue"] for seed, x in enumerate(samples)])
    for statistic in ("ks", "cvm", "ad", "ks_known"):
        yield "Size of goodness-of-fit tests", name, n, statistic, _rate(p_values[statistic])


def nested_test(name: str, n: int, reps: int) -> Iterator[Row]:
    """The first parameter held at its true value, against the family itself."""
    first = next(iter(TRUTHS[name]))
    samples = _samples(name, TRUTHS[name], n, reps)
    p_values = [_test(x, name, name, seed, {first: TRUTHS[name][first]}).pvalue for seed, x in enumerate(samples)]
    yield "Size of nested tests", f"{name}, {first} held", n, "lr_test", _rate(p_values)


def bias_test(name: str, n: int, reps: int) -> Iterator[Row]:
    """The papers' question, when the truth is that there is no bias."""
    null, params = _unbiased(name)
    if null == name:
        null, name = "inverse_gaussian", "lb_inverse_gaussian"
    tests = [_test(x, null, name, seed) for seed, x in enumerate(_samples(null, params, n, reps))]
    rates = {
        "lr_test": _rate([test.pvalue for test in tests]),
        "chi-square(1)": _rate(stats.chi2.sf([test.statistic for test in tests], 1)),
    }
    for method, rate in rates.items():
        yield "Size of tests for bias", f"{null} against {name}", n, method, rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--only", default="", help="part of a study's name, such as bias_test or profile")
    args = parser.parse_args()
    studies = [(parameter_coverage, kind) for kind in ("wald", "log-wald", "profile", "bootstrap")]
    studies += [(study,) for study in (mean_coverage, fit_tests, nested_test, bias_test)]
    jobs = [
        delayed(lambda study, *arguments: list(study(*arguments)))(study, name, n, args.reps, *more)
        for study, *more in studies
        if args.only in " ".join([study.__name__, *more])
        for name in TRUTHS
        for n in SIZES
    ]
    rows = [row for found in Parallel(args.jobs, verbose=10)(jobs) for row in found]
    table = pd.DataFrame(rows, columns=["table", "case", "n", "method", "rate"])
    for title, part in table.groupby("table", sort=False):
        shown = 100 * part.pivot_table("rate", ["case", "n"], "method", sort=False)
        print(f"\n{title}, in percent\n{shown.round(1).to_string()}")


if __name__ == "__main__":
    main()
