"""The textbook lifetime families, with R's parameters where R has them."""

import numpy as np

from ..distributions import GeneralizedGamma, Lognormal
from ..distributions.kernels import ShiftedExponential
from ..distributions.kernels.gompertz import Gompertz
from ..distributions.kernels.prentice import Prentice
from .degeneracies import Limit, Redundancy
from .family import Family
from .limits import POWER_FUNCTION, fixed_gamma, pareto
from .parameter import Parameter

EXPONENTIAL = Family(
    "exponential",
    (Parameter("theta", unit=-1),),
    lambda theta: GeneralizedGamma.with_rate(1.0, theta),
    scale="theta",
    title="exponential",
    formula=r"\theta e^{-\theta x}",
    source="R's dexp",
    special_cases="its lb_ form is ailamujia, with twice the theta",
)

SHIFTED_EXPONENTIAL = Family(
    "shifted_exponential",
    (Parameter("location", closed=True, unit=1, threshold="start"), Parameter("scale", unit=1)),
    lambda location, scale: ShiftedExponential(location, scale),
    title="shifted exponential",
    formula=(
        r"\frac{1}{\text{scale}} \exp\left(-\frac{x - \text{location}}{\text{scale}}\right), "
        r"\quad x \geq \text{location}"
    ),
    source="the two-parameter exponential",
    special_cases="exponential at location = 0",
)

GAMMA = Family(
    "gamma",
    (Parameter("shape"), Parameter("rate", unit=-1)),
    lambda shape, rate: GeneralizedGamma.with_rate(shape, rate),
    scale="rate",
    limits=(Limit({"shape": 0.0}, fixed_gamma(0, "rate"), needs_bias=True),),
    weighted_redundancy=Redundancy(("c", "shape"), {"c": 0.0}, lambda p: f"shape + c = {p['shape']:.6g} and the rate"),
    title="gamma",
    formula=r"\frac{\text{rate}^{\text{shape}}}{\Gamma(\text{shape})} x^{\text{shape} - 1} e^{-\text{rate} \cdot x}",
    source="R's dgamma",
    special_cases="exponential at shape = 1; a bias of order c adds c to the shape",
)

LOGNORMAL = Family(
    "lognormal",
    (Parameter("mu", lower=-np.inf, unit=1), Parameter("sigma")),
    lambda mu, sigma: Lognormal(mu, sigma),
    scale="mu",
    weighted_redundancy=Redundancy(("c", "mu"), {"c": 0.0}, lambda p: f"mu + c sigma^2 = {p['mu']:.6g} and sigma"),
    title="lognormal",
    formula=r"\frac{1}{x \sigma \sqrt{2\pi}} \exp\left(-\frac{(\ln x - \mu)^2}{2\sigma^2}\right)",
    source="R's dlnorm",
    special_cases="a bias of order c adds c sigma^2 to mu",
)

_SCALE = Parameter("scale", unit=1, logged=True)

WEIBULL = Family(
    "weibull",
    (Parameter("shape"), _SCALE),
    lambda shape, scale: GeneralizedGamma(1.0, scale, shape),
    scale="scale",
    weighted_limits=(Limit({"c": np.inf, "shape": 0.0, "scale": 0.0}, LOGNORMAL),),
    title="Weibull",
    formula=r"\frac{\text{shape}}{x} z e^{-z}, \quad z = \left(\frac{x}{\text{scale}}\right)^{\text{shape}}",
    source="Weibull (1951); R's dweibull",
    special_cases="exponential at shape = 1, rayleigh at shape = 2",
)

RAYLEIGH = Family(
    "rayleigh",
    (Parameter("sigma", unit=1),),
    lambda sigma: GeneralizedGamma(1.0, np.log(sigma * np.sqrt(2)), 2.0),
    scale="sigma",
    title="Rayleigh",
    formula=r"\frac{x}{\sigma^2} \exp\left(-\frac{x^2}{2\sigma^2}\right)",
    source="SciPy's rayleigh",
    special_cases="its lb_ form is the Maxwell distribution",
)

NAKAGAMI = Family(
    "nakagami",
    (Parameter("m"), Parameter("omega", unit=2)),
    lambda m, omega: GeneralizedGamma(m, np.log(omega / m) / 2, 2.0),
    scale="omega",
    limits=(
        Limit(
            {"m": 0.0, "omega": 0.0},
            Family(
                "nakagami with m = 0",
                (Parameter("spread", unit=1),),
                lambda spread: GeneralizedGamma(0.0, np.log(spread), 2.0),
                scale="spread",
            ),
            needs_bias=True,
        ),
    ),
    weighted_redundancy=Redundancy(
        ("c", "m", "omega"),
        {"c": 0.0},
        lambda p: f"m + c/2 = {p['m']:.6g} and omega/m = {p['omega'] / p['m']:.6g}",
    ),
    title="Nakagami",
    formula=r"\frac{2 m^m}{\Gamma(m) \omega^m} x^{2m - 1} \exp\left(-\frac{m x^2}{\omega}\right)",
    source="SciPy's nakagami, with omega = scale^2",
    special_cases="rayleigh at m = 1, half-normal at m = 1/2",
)

_POWER_LIMIT = {"shape": np.inf, "k": 0.0}

GENERALIZED_GAMMA = Family(
    "generalized_gamma",
    (Parameter("shape"), _SCALE, Parameter("k")),
    lambda shape, scale, k: GeneralizedGamma(k, scale, shape),
    scale="scale",
    rugged=("shape", "k"),
    smooth_given=("k",),
    limits=(
        Limit({"shape": 0.0, "scale": 0.0, "k": np.inf}, LOGNORMAL),
        Limit(_POWER_LIMIT, POWER_FUNCTION),
        Limit(
            {"k": 0.0},
            Family(
                "generalized_gamma with k = 0",
                (Parameter("shape"), _SCALE),
                lambda shape, scale: GeneralizedGamma(0.0, scale, shape),
                scale="scale",
                rugged=("shape",),
            ),
            needs_bias=True,
        ),
    ),
    weighted_redundancy=Redundancy(
        ("c", "k"), {"c": 0.0}, lambda p: f"k + c/shape = {p['k']:.6g}, the shape and the scale"
    ),
    title="generalised gamma",
    formula=(
        r"\frac{\text{shape}}{x \Gamma(k)} z^k e^{-z}, \quad z = \left(\frac{x}{\text{scale}}\right)^{\text{shape}}"
    ),
    source="Stacy (1962), with a positive power; SciPy's gengamma(k, shape)",
    special_cases="weibull at k = 1, gamma at shape = 1; lognormal as k grows",
)

MAXWELL = Family(
    "maxwell",
    (Parameter("sigma", unit=1),),
    lambda sigma: GeneralizedGamma(1.5, np.log(sigma * np.sqrt(2)), 2.0),
    scale="sigma",
    title="Maxwell",
    formula=r"\sqrt{\frac{2}{\pi}} \frac{x^2}{\sigma^3} \exp\left(-\frac{x^2}{2\sigma^2}\right)",
    source="Maxwell (1860), Philosophical Magazine 19, 19-32; SciPy's maxwell",
    special_cases="the same as lb_rayleigh",
)

PRENTICE_GAMMA = Family(
    "prentice_gamma",
    (Parameter("mu", lower=-np.inf, unit=1), Parameter("sigma"), Parameter("q", lower=-np.inf)),
    lambda mu, sigma, q: Prentice(mu, sigma, q),
    scale="mu",
    rugged=("q",),
    smooth_given=("q",),
    limits=(
        Limit({"mu": lambda p: np.log(p["scale"]), "sigma": 0.0, "q": np.inf}, POWER_FUNCTION),
        Limit({"mu": lambda p: np.log(p["minimum"]), "sigma": 0.0, "q": -np.inf}, pareto()),
    ),
    weighted_redundancy=Redundancy(("c", "mu", "sigma", "q"), {"c": 0.0}, lambda p: "the distribution as sampled"),
    title="Prentice's generalised gamma",
    formula=(
        r"\frac{|q|}{\sigma x \Gamma(q^{-2})} z^{q^{-2}} e^{-z}, \quad "
        r"z = q^{-2} \exp\left(\frac{q (\ln x - \mu)}{\sigma}\right)"
    ),
    source="Prentice (1974), Biometrika 61(3), 539-544; flexsurv's dgengamma",
    special_cases="lognormal at q = 0, weibull at q = 1, gamma at q = sigma, generalized_gamma for q > 0",
    has_undeclared_limits=True,
)

GOMPERTZ = Family(
    "gompertz",
    (Parameter("shape", unit=-1), Parameter("rate", unit=-1, logged=True)),
    lambda shape, rate: Gompertz(shape, rate),
    scale="shape",
    limits=(Limit({"shape": 0.0}, fixed_gamma(1, "rate")),),
    title="Gompertz",
    formula=(
        r"\text{rate} \cdot e^{\text{shape} \cdot x} "
        r"\exp\left(-\frac{\text{rate}}{\text{shape}} (e^{\text{shape} \cdot x} - 1)\right)"
    ),
    source="SciPy's gompertz(rate / shape), with scale = 1 / shape",
    special_cases="the hazard is rate exp(shape x); exponential as the shape falls to 0",
)

FAMILIES = (
    EXPONENTIAL,
    SHIFTED_EXPONENTIAL,
    GAMMA,
    WEIBULL,
    LOGNORMAL,
    RAYLEIGH,
    NAKAGAMI,
    GENERALIZED_GAMMA,
    MAXWELL,
    PRENTICE_GAMMA,
    GOMPERTZ,
)
