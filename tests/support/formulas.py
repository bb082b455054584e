"""Every root density from its printed formula, for mpmath or NumPy. Nothing here uses lbreport."""

from types import SimpleNamespace

import mpmath
import numpy as np
from scipy import special

MP = SimpleNamespace(log=mpmath.log, exp=mpmath.exp, expm1=mpmath.expm1, lgamma=mpmath.loggamma, pi=mpmath.pi)
NP = SimpleNamespace(log=np.log, exp=np.exp, expm1=np.expm1, lgamma=special.gammaln, pi=np.pi)
POLYNOMIALS = ("akash", "shanker", "sujatha", "aradhana", "ishita", "rama", "pranav", "xgamma")


def log_densities(m):
    log, lgamma = m.log, m.lgamma

    def ig(x, lam, theta):
        return log(lam) + log(theta / (2 * m.pi * x**3)) / 2 - (x - lam * theta) ** 2 / (2 * theta * x)

    def crack(x, lam, theta, p):
        return ig(x, lam, theta) + log(p + (1 - p) * x / (lam * theta))

    def stacy(x, shape, scale, k):
        return log(shape / x) + k * shape * log(x / scale) - (x / scale) ** shape - lgamma(k)

    def power_lindley(x, a, t):
        return log(a * t**2 / (1 + t) * (1 + x**a)) + (a - 1) * log(x) - t * x**a

    def nakagami(x, k, omega):
        return k * log(k / omega) - lgamma(k) + log(2 / x) + 2 * k * log(x) - k * x**2 / omega

    def prentice(x, mu, s, q):
        return stacy(x, q / s, m.exp(mu) * q ** (2 * s / q), q**-2)

    return {
        "maxwell": lambda x, s: log(2 / m.pi) / 2 + log(x**2 / s**3) - x**2 / (2 * s**2),
        "prentice_gamma": prentice,
        "gompertz": lambda x, b, r: log(r) + b * x - r / b * m.expm1(b * x),
        "pareto": lambda x, a, least: log(a / x) + a * log(least / x),
        "akash": lambda x, t: log(t**3 / (t**2 + 2) * (1 + x**2)) - t * x,
        "shanker": lambda x, t: log(t**2 / (t**2 + 1) * (t + x)) - t * x,
        "sujatha": lambda x, t: log(t**3 / (t**2 + t + 2) * (1 + x + x**2)) - t * x,
        "aradhana": lambda x, t: log(t**3 / (t**2 + 2 * t + 2) * (1 + x) ** 2) - t * x,
        "ishita": lambda x, t: log(t**3 / (t**3 + 2) * (t + x**2)) - t * x,
        "rama": lambda x, t: log(t**4 / (t**3 + 6) * (1 + x**3)) - t * x,
        "pranav": lambda x, t: log(t**4 / (t**4 + 6) * (t + x**3)) - t * x,
        "xgamma": lambda x, t: log(t**2 / (1 + t) * (1 + t * x**2 / 2)) - t * x,
        "lindley2": lambda x, a, t: log(t**2 / (t + a) * (1 + a * x)) - t * x,
        "ghitany_lindley": lambda x, c, t: log(t ** (c + 1) / (t + c) * x ** (c - 1) * (1 + x)) - lgamma(c) - t * x,
        "exponential": lambda x, t: log(t) - t * x,
        "shifted_exponential": lambda x, location, scale: -log(scale) - (x - location) / scale,
        "gamma": lambda x, k, r: k * log(r) + (k - 1) * log(x) - r * x - lgamma(k),
        "weibull": lambda x, shape, scale: stacy(x, shape, scale, 1),
        "lognormal": lambda x, mu, s: -log(x * s) - log(2 * m.pi) / 2 - (log(x) - mu) ** 2 / (2 * s**2),
        "rayleigh": lambda x, s: log(x / s**2) - x**2 / (2 * s**2),
        "nakagami": nakagami,
        "generalized_gamma": stacy,
        "lindley": lambda x, t: log(t**2 / (1 + t) * (1 + x)) - t * x,
        "quasi_lindley": lambda x, a, t: log(t * (a + t * x) / (a + 1)) - t * x,
        "power_lindley": power_lindley,
        "janardan": lambda x, a, t: log(t**2 * (1 + a * x) / (a * (t + a**2))) - t * x / a,
        "sujatha2": lambda x, a, t: log(t**3 * (a + x + x**2) / (a * t**2 + t + 2)) - t * x,
        "mirra": lambda x, a, t: log(t**3 * (1 + a * x**2 / 2) / (a + t**2)) - t * x,
        "darna": lambda x, a, t: log(t * (2 * a + t**4 * x**2 / (2 * a**3)) / (2 * a**2 + t**2)) - t * x / a,
        "ailamujia": lambda x, t: log(4 * t**2 * x) - 2 * t * x,
        "powered_inverse_rayleigh": lambda x, a, t: log(2 * a / t) - (2 * a + 1) * log(x) - x ** (-2 * a) / t,
        "inverse_rayleigh": lambda x, t: log(2 / (t * x**3)) - 1 / (t * x**2),
        "loglogistic": lambda x, b, s: log(b / x) + b * log(x / s) - 2 * log(1 + (x / s) ** b),
        "lomax": lambda x, a, s: log(a / s) - (a + 1) * log(1 + x / s),
        "inverse_gamma": lambda x, k, r: k * log(r) - (k + 1) * log(x) - r / x - lgamma(k),
        "burr": lambda x, b, s, k: log(k * b / x) + b * log(x / s) - (k + 1) * log(1 + (x / s) ** b),
        "inverse_gaussian": ig,
        "birnbaum_saunders": lambda x, lam, t: crack(x, lam, t, 0.5),
        "crack2": lambda x, lam, t: crack(x, lam, t, t / (1 + t)),
        "crack": crack,
        "ts_lb_inverse_gaussian": lambda x, lam, t: log(2 / (m.pi * t * x)) / 2 - (2 * x - lam * t) ** 2 / (2 * t * x),
    }


def example_params(root, s=1.0):
    """Parameters that put the distribution near `s`. Heavy tails keep four moments under area bias."""
    return {
        **dict.fromkeys(POLYNOMIALS, (0.9 / s,)),
        "maxwell": (1.1 * s,),
        "prentice_gamma": (0.2 + np.log(s), 0.5, 0.6),
        "gompertz": (1.3 / s, 0.2 / s),
        "pareto": (8.5, 0.9 * s),
        "lindley2": (1.7 / s, 1.2 / s),
        "ghitany_lindley": (0.7, 1.3 / s),
        "exponential": (0.7 / s,),
        "shifted_exponential": (0.6 * s, 1.3 * s),
        "gamma": (0.8, 1.4 / s),
        "weibull": (1.7, 2.1 * s),
        "lognormal": (0.3 + np.log(s), 0.6),
        "rayleigh": (1.2 * s,),
        "nakagami": (1.6, 2.2 * s**2),
        "generalized_gamma": (1.4, 0.8 * s, 2.3),
        "lindley": (0.9 / s,),
        "quasi_lindley": (0.6, 1.2 / s),
        "power_lindley": (1.5, 0.8 * s**-1.5),
        "janardan": (1.3 / s, 1.1 / s**2),
        "sujatha2": (0.4 * s * (1 + s), 1.6 / s),
        "mirra": (2.0 / s**2, 1.1 / s),
        "darna": (1.4 * s, 1.7),
        "ailamujia": (0.6 / s,),
        "powered_inverse_rayleigh": (4.2, 0.5 * s**-8.4),
        "inverse_rayleigh": (0.7 / s**2,),
        "loglogistic": (8.5, 1.4 * s),
        "lomax": (8.5, 7 * s),
        "inverse_gamma": (8.5, 9 * s),
        "burr": (3.1, 1.6 * s, 2.8),
        "inverse_gaussian": (2.4, 0.7 * s),
        "birnbaum_saunders": (1.8, 0.9 * s),
        "crack2": (2.2, 0.6 * s),
        "crack": (1.5, 0.8 * s, 0.3),
        "ts_lb_inverse_gaussian": (1.9, 1.2 * s),
    }[root]


def parts_of(name, weight=0.6):
    """The root family of a registered name, its order of bias, and the parameters that the prefix adds."""
    for prefix, order in (("lb_", 1), ("ab_", 2), ("weighted_", weight)):
        if name.startswith(prefix):
            return name.removeprefix(prefix), order, (weight,) if prefix == "weighted_" else ()
    return name, 0, ()


def sampled(names):
    """Every family, but only one biased form of each of those that differ from Lindley's only in a polynomial."""
    kept = np.random.default_rng(0).choice(["lb_", "ab_", "weighted_"], len(POLYNOMIALS))
    wanted = {prefix + root for prefix, root in zip(kept, POLYNOMIALS, strict=True)} | set(POLYNOMIALS)
    return [name for name in names if parts_of(name)[0] not in POLYNOMIALS or name in wanted]


def example(name, scale=1.0):
    root, _, first = parts_of(name)
    return (*first, *example_params(root, scale))
