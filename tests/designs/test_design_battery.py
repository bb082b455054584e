"""Every registered design, with each selection and truncation that it accepts, meets the same checks."""

import itertools
from functools import cache

import numpy as np
import pytest
from scipy import stats
from support.tools import program

import lbreport as lb
from lbreport.designs import DESIGNS, resolve
from lbreport.inference.studies.scenario import Observer

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

TRUTH = {"shape": 1.8, "scale": 2.0}
CENSORED = 0.25
REPS = 1000
BIASES = {"equal": None, "length": 1, "named": "growth(0.3)", "function": lambda x: np.where(x > 1.5, 1, x / 3)}
LIMITS = {
    "whole": {},
    "entry": {"entry": [0, 0.4, 1.1]},
    "end": {"right_truncation": [3.0, 4.5, np.inf]},
    "window": {"entry": [0.3, 0.8], "right_truncation": [3.5, 5.0]},
}


def draw(design, bias, limits, n=150, family="weibull", truth=TRUTH):
    """The data and options of a fit. Follow-up is censored, unless right truncation is what ends it."""
    sampling = resolve(BIASES[bias], design, censored=False)
    arrays = {role: np.array(values, float) for role, values in LIMITS[limits].items()}
    share = CENSORED * ("right_truncation" not in arrays)
    observer = Observer.of(sampling.sampled(lb.family(family))(**truth), sampling, arrays, share)
    columns = {name: array[0] for name, array in observer.draw(np.random.default_rng(3), 1, n).arrays.items()}
    return columns.pop("lower"), {**columns, "design": design, "bias": BIASES[bias]}


def refusal(design, bias, limits):
    """Words of the error for a case that has no meaning, and None for every other."""
    if design == "current_duration" and bias != "equal":
        return "their own length bias"
    if design == "prevalent" and bias != "length":
        return "length-biased by construction"
    if design == "prevalent" and limits != "whole":
        return "its own entry times" if limits == "entry" else "no right truncation"
    return None


COMBINATIONS = list(itertools.product(DESIGNS, BIASES, LIMITS))
CASES = [case for case in COMBINATIONS if not refusal(*case)]
#: Every design with every selection, and with every truncation, though not every triple.
SOME = [case for case in CASES if case[2] == "whole" or case[1] == "equal"]
every_case, some_cases = (pytest.mark.parametrize("case", cases, ids="-".join) for cases in (CASES, SOME))


@cache
def fitted(case):
    data, options = draw(*case)
    return lb.fit(data, "weibull", **options)


def test_every_design_takes_part():
    assert {case[0] for case in SOME} == set(DESIGNS)


@pytest.mark.parametrize("case", [case for case in COMBINATIONS if refusal(*case)], ids="-".join)
def test_a_case_with_no_meaning_is_refused(case):
    with pytest.raises(lb.DataError, match=refusal(*case)):
        draw(*case, n=2)


def study(design, bias, limits, alpha=0.05):
    options = {"design": design, "bias": BIASES[bias], "censoring": CENSORED, **LIMITS[limits]}
    # Current durations say less: at 400 their variance is a fifth above its bound, and in a window they cover 92%.
    n = 1200 if design == "current_duration" else 400
    return lb.simulate("weibull", TRUTH, n, REPS, seed=1, alpha=alpha, **options).table


def covers(table):
    """For each parameter, whether the coverage is within 3.5 Monte Carlo errors of 95%: from 92.6 to 97.4%."""
    return (np.abs(table["coverage"] - 0.95) < 3.5 * np.sqrt(0.95 * 0.05 / REPS)).tolist()


@pytest.mark.parametrize("alpha", [0.1, 0.01], ids=["narrow", "wide"])
def test_intervals_of_the_wrong_level_are_caught(alpha):
    assert covers(study("ordinary", "equal", "whole", alpha)) == [False, False]


@some_cases
@pytest.mark.slow
def test_a_study_recovers_and_covers_the_truth(case):
    table, limits = study(*case), case[2]
    assert covers(table) == [True, True], table["coverage"]
    assert not table["n_failed"].any()
    # Each is allowed about three and a half Monte Carlo errors.
    assert np.all(np.abs(table["median"] - table["true"]) < 4.4 * np.sqrt(table["variance"] / REPS))
    ratios = (table["variance"] / table["crlb"]).tolist()
    assert limits != "whole" or ratios == pytest.approx([1, 1], abs=5.5 / np.sqrt(REPS))


@every_case
@pytest.mark.r
def test_r_agrees(case):
    program("Rscript")
    check = lb.crosscheck(fitted(case))
    assert (check.verdict, check.independent, check.notes) == ("agrees", True, [])


@every_case
@pytest.mark.slow
def test_a_saved_fit_gives_the_same_answers(case, tmp_path):
    fit = fitted(case)
    again = lb.load(lb.save(fit, tmp_path / "fit.json"))
    assert again.notes == fit.notes and again.bse.tolist() == pytest.approx(fit.bse.tolist())
    assert again.population_table(method="delta").to_numpy() == pytest.approx(
        fit.population_table(method="delta").to_numpy(), nan_ok=True
    )


@some_cases
@pytest.mark.slow
def test_the_nonparametric_curve_finds_the_population(case):
    data, options = draw(*case, n=30_000)
    curve = lb.fit(data, "lognormal", **options).unit().curves[1]
    truth, x = stats.weibull_min(1.8, scale=2), np.array([1.2, 1.8, 2.6])
    start, end = truth.cdf([curve.start, curve.end])
    assert curve.cdf(x) == pytest.approx((truth.cdf(x) - start) / (end - start), abs=0.06)


@some_cases
@pytest.mark.slow
def test_the_tests_tell_right_from_wrong(case):
    data, options = draw(*case, n=500)
    right, wrong = (lb.fit(data, family, **options) for family in ("weibull", "exponential"))
    assert right.gof(39, 1)["pvalue"]["ad"] > 0.05 >= wrong.gof(39, 1)["pvalue"]["ad"]
    test = lb.lr_test(wrong, right)
    assert test.method == "chi-square(1)" and test.pvalue < 1e-3


@some_cases
@pytest.mark.slow
def test_a_report_averages_over_families(case):
    data, options = draw(*case)
    report = lb.report(data, ["weibull", "gamma", "lognormal"], **options, alpha=0.01, n_boot=19, top=1, check_r=False)
    _, _, lower, upper = report.tables["quantiles"].data.iloc[4]
    assert lower < stats.weibull_min(1.8, scale=2).median() < upper and len(report.document.figures) > 8


@some_cases
@pytest.mark.r
def test_covariates_stretch_the_population(case):
    data, options = draw(*case, n=120)
    twice = {k: np.r_[v, 2 * v] if isinstance(v, np.ndarray) else v for k, v in options.items()}
    fit = lb.fit(np.r_[data, 2 * data], "weibull", exog={"z": np.repeat([0, 1], 120)}, **twice)
    if fit.model.sampling.selection.is_closed:
        assert fit.params.tolist() == pytest.approx([*lb.fit(data, "weibull", **options).params, np.log(2)], rel=1e-6)
    program("Rscript")
    assert lb.crosscheck(fit).verdict == "agrees"


@pytest.mark.parametrize("name", lb.families(biased=False))
@pytest.mark.slow
def test_every_family_takes_every_design(name):
    """The likelihood reported is that of the distribution reported."""
    for case in (("ordinary", "named", "window"), ("current_duration", "equal", "whole")):
        data, options = draw(*case, n=60)
        fit = lb.fit(data, name, **options)
        d, sample = fit.distribution, fit.sample
        chances = np.where(sample.event, d.pdf(data), d.sf(data))
        seen = 1 if sample.entry is None else d.cdf(sample.right_truncation) - d.cdf(sample.entry)
        assert fit.llf == pytest.approx(np.log(chances / seen).sum(), abs=1e-5)
