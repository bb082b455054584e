"""Generated families against mpmath on the generator's own definition, SciPy, R and published fits."""

import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from support.tools import program, public_data, r_numbers, r_vector

import lbreport as lb

pytestmark = pytest.mark.filterwarnings("ignore::lbreport.DataWarning")

BASES = {
    "weibull": ((1.7, 2.1), lambda x: -mp.expm1(-((x / 2.1) ** mp.mpf(1.7)))),
    "lindley": ((0.9,), lambda x: 1 - (1 + 0.9 * x / mp.mpf(1.9)) * mp.exp(-0.9 * x)),
    "lognormal": ((0.3, 0.6), lambda x: mp.ncdf((mp.log(x) - 0.3) / 0.6)),
    "lb_gamma": ((1.5, 2.0), lambda x: mp.gammainc(2.5, 0, 2 * x, regularized=True)),
}
CDFS = {
    "exponentiated_": ((2.6,), lambda g, x: g(x) ** mp.mpf(2.6)),
    "inverse_": ((), lambda g, x: 1 - g(1 / x)),
    "marshall_olkin_": ((0.4,), lambda g, x: g(x) / (g(x) + 0.4 * (1 - g(x)))),
    "transmuted_": ((-0.6,), lambda g, x: g(x) * (1 - 0.6 * (1 - g(x)))),
    "shifted_": ((0.8,), lambda g, x: g(x - 0.8) if x > 0.8 else mp.mpf(0)),
}
every_product = pytest.mark.parametrize(("prefix", "base"), [(p, b) for p in CDFS for b in BASES])


@every_product
def test_functions_and_moments(prefix, base):
    family, params = lb.family(prefix + base), BASES[base][0] + CDFS[prefix][0]
    d = family(*params)

    def cdf(x):
        return CDFS[prefix][1](BASES[base][1], mp.mpf(x))

    with mp.workdps(40):
        for p, x in ((1e-6, d.ppf(1e-6)), (0.4, d.ppf(0.4)), (1 - 1e-9, d.isf(1e-9))):
            truth = [float(v) for v in (cdf(x), 1 - cdf(x), mp.diff(cdf, x), p)]
            assert [d.cdf(x), d.sf(x), d.pdf(x), d.cdf(x)] == pytest.approx(truth, rel=1e-8, abs=0)
    cuts = [0, *d.ppf([1e-12, 0.01, 0.5, 0.99]), d.isf(1e-7), mp.inf]
    with mp.workdps(25):
        # E[X^0.3] is the integral of the survival function against x^0.3.
        moment = mp.quad(lambda u: 1 - cdf(u ** (1 / mp.mpf(0.3))), [mp.mpf(c) ** 0.3 for c in cuts])
    assert d.moment(0.3) == pytest.approx(float(moment), rel=1e-7)
    biased = family.size_biased(0.3)(*params)
    assert biased.pdf(d.median()) == pytest.approx(d.median() ** 0.3 * d.pdf(d.median()) / float(moment), rel=1e-7)
    assert stats.kstest(d.rvs(5000, random_state=1), d.cdf).pvalue > 1e-3
    assert pickle.loads(pickle.dumps(family)) is family


@every_product
@pytest.mark.r
def test_r_agrees_and_a_saved_fit_opens(prefix, base, tmp_path):
    x = lb.family(prefix + base)(*BASES[base][0], *CDFS[prefix][0]).rvs(120, random_state=2)
    if prefix + base == "shifted_lindley":
        # Its density starts above zero, so the likelihood rises until the threshold meets the smallest value.
        with pytest.raises(lb.FitError, match="no interior maximum"):
            lb.fit(x, "shifted_lindley")
        return
    fit = lb.fit(x, prefix + base, event=x < np.quantile(x, 0.9) if base == "weibull" else None)
    assert lb.load(lb.save(fit, tmp_path / "fit.json")).llf == fit.llf
    program("Rscript")
    check = lb.crosscheck(fit)
    assert check.agrees and check.independent, check


@pytest.mark.r
def test_a_biased_form_in_r():
    d, name = lb.family("lb_exponentiated_weibull")(1.5, 2, 3), "lb_exponentiated_weibull"
    x = d.ppf([0.01, 0.6])
    found = r_numbers(f"{lb.r_functions(name)}\ncat(p{name}({r_vector(x)}, 1.5, 2, 3), d{name}(2, 1.5, 2, 3))")
    assert found == pytest.approx([0.01, 0.6, d.pdf(2)], rel=1e-7)


@pytest.mark.parametrize("prefix", ["exponentiated_", "marshall_olkin_", "transmuted_"])
def test_the_base_is_nested(prefix):
    base = "gamma" if prefix == "transmuted_" else "weibull"
    test = lb.lr_test(lb.fit("windshield", base), lb.fit("windshield", prefix + base))
    assert test.method == "chi-square(1)" and test.statistic >= 0


def test_a_base_that_is_nested_twice_gets_the_bootstrap():
    assert lb.lr_test(lb.fit("windshield", "weibull"), lb.fit("windshield", "transmuted_weibull"), 1, n_boot=19).n_boot


def test_a_declared_limit_is_reached():
    x = stats.invweibull(3).ppf((np.arange(60) + 0.5) / 60) ** np.linspace(1, 1.4, 60)
    fit = lb.fit(x, "exponentiated_weibull")
    assert (fit.status, fit.llf) == ("boundary", pytest.approx(lb.fit(x, "inverse_weibull").llf))


def test_a_limit_that_is_out_of_reach_is_an_error():
    with pytest.raises(lb.FitError, match="shape grows.*power falls"):
        lb.fit("windshield", "exponentiated_gamma")


def test_a_threshold():
    alloy = lb.read_sample(public_data("alloy.csv"), "cycles", event="status")
    fit = lb.fit(alloy, "three-parameter lognormal")
    assert (*fit.params, fit.llf) == pytest.approx((4.5015, 0.6132, 72.073, -364.2033), abs=3e-4)
    assert fit.notes[0].code == "local-maximum" and fit.conf_int(method="profile").loc["location", "upper"] < 94
    steep = 5 + stats.weibull_min(0.6).rvs(40, random_state=1)
    with pytest.raises(lb.FitError, match="method='mps'"):
        lb.fit(steep, "shifted_weibull")
    assert lb.fit(steep, "shifted_weibull", method="mps").params["location"] == pytest.approx(5, abs=0.01)
    with pytest.raises(lb.DataError, match="covariates"):
        lb.fit(steep, "shifted_weibull", exog=np.arange(40))


@pytest.mark.parametrize("q", [-1.3, -0.02, 1e-4, 0.0, 0.7])
def test_prentices_form_through_the_lognormal(q):
    d, x = lb.family("prentice_gamma")(0.2, 0.5, q), np.array([0.3, 1.2, 6.0])
    w = (np.log(x) - 0.2) / 0.5
    below = stats.norm.cdf(w) if q == 0 else getattr(stats.gamma(q**-2), "cdf" if q > 0 else "sf")(np.exp(q * w) / q**2)
    assert d.cdf(x) == pytest.approx(below, rel=1e-7)
    assert d.mean() == pytest.approx(d.expect(lambda x: x), rel=1e-7)


def test_names_keep_their_meanings():
    assert [lb.family(name).recipe for name in ("inverse_gaussian", "inverse_rayleigh", "shifted_exponential")] == [
        None
    ] * 3
    own = lb.define_family("akash", scipy=stats.gamma)
    assert lb.family("akash") is own and lb.family("exponentiated_akash").origin is own
    assert not [name for name in lb.families() if "exponentiated" in name]
    fit = lb.fit("relief_times", "xgamma")
    assert (*fit.params, *fit.bse, fit.aic) == pytest.approx((1.10747, 0.16943, 65.01649), abs=1e-5)
