"""Families whose tail is a power of x, so that only some moments and biased forms exist."""

from dataclasses import replace

import numpy as np

from ..distributions import BetaPrime, GeneralizedGamma
from ..distributions.jets import value_of
from .classical import LOGNORMAL, WEIBULL
from .degeneracies import Limit, Redundancy
from .family import Family
from .limits import fixed_gamma, pareto
from .parameter import Parameter

POWERED_INVERSE_RAYLEIGH = Family(
    "powered_inverse_rayleigh",
    (Parameter("alpha"), Parameter("theta", unit=lambda p, _: -2 * p["alpha"], logged=True)),
    lambda alpha, theta: GeneralizedGamma(1.0, -theta / (2 * alpha), -2 * alpha),
    scale="theta",
    tail=("alpha", 2.0),
    weighted_limits=(
        Limit(
            {"c": np.inf, "alpha": np.inf, "theta": lambda p: np.where(value_of(p["minimum"]) > 1, 0.0, np.inf)},
            pareto(),
        ),
    ),
    title="powered inverse Rayleigh",
    formula=r"\frac{2\alpha}{\theta x^{2\alpha + 1}} \exp\left(-\frac{1}{\theta x^{2\alpha}}\right)",
    source="Nashaat (2020); lb_ form: Mustafa and Khan (2022)",
    special_cases="inverse_rayleigh at alpha = 1; E[X^c] needs c < 2 alpha",
)

INVERSE_RAYLEIGH = Family(
    "inverse_rayleigh",
    (Parameter("theta", unit=-2),),
    lambda theta: GeneralizedGamma(1.0, -np.log(theta) / 2, -2.0),
    scale="theta",
    tail=(None, 2.0),
    title="inverse Rayleigh",
    formula=r"\frac{2}{\theta x^3} \exp\left(-\frac{1}{\theta x^2}\right)",
    source="Trayer (1964)",
    special_cases="E[X^c] needs c < 2, so there is no ab_ form",
)

_SHAPE_AND_SCALE = (Parameter("shape"), Parameter("scale", unit=1))

LOGLOGISTIC = Family(
    "loglogistic",
    _SHAPE_AND_SCALE,
    lambda shape, scale: BetaPrime(1.0, 1.0, np.log(scale), shape),
    scale="scale",
    tail=("shape", 1.0),
    weighted_limits=(Limit({"c": np.inf, "shape": np.inf}, pareto("scale")),),
    title="log-logistic",
    formula=r"\frac{\text{shape}}{x} \frac{z}{(1 + z)^2}, \quad z = \left(\frac{x}{\text{scale}}\right)^{\text{shape}}",
    source="SciPy's fisk",
    special_cases="E[X^c] needs c < shape",
)

_INVERSE_GAMMA = Family(
    "inverse_gamma",
    (Parameter("index"), Parameter("spread", unit=1)),
    lambda index, spread: GeneralizedGamma(index, np.log(spread), -1.0),
    scale="spread",
)

LOMAX = Family(
    "lomax",
    _SHAPE_AND_SCALE,
    lambda shape, scale: BetaPrime(1.0, shape, np.log(scale)),
    scale="scale",
    rugged=("shape",),
    tail=("shape", 1.0),
    limits=(Limit({"shape": np.inf, "scale": np.inf}, fixed_gamma(1, "rate")),),
    weighted_limits=(Limit({"c": np.inf, "shape": np.inf, "scale": 0.0}, _INVERSE_GAMMA),),
    title="Lomax",
    formula=r"\frac{\text{shape}}{\text{scale}} \left(1 + \frac{x}{\text{scale}}\right)^{-\text{shape} - 1}",
    source="SciPy's lomax",
    special_cases="exponential as both parameters grow; E[X^c] needs c < shape",
)

INVERSE_GAMMA = Family(
    "inverse_gamma",
    (Parameter("shape"), Parameter("rate", unit=1)),
    lambda shape, rate: GeneralizedGamma(shape, np.log(rate), -1.0),
    scale="rate",
    tail=("shape", 1.0),
    weighted_redundancy=Redundancy(("c", "shape"), {"c": 0.0}, lambda p: f"shape - c = {p['shape']:.6g} and the rate"),
    title="inverse gamma",
    formula=r"\frac{\text{rate}^{\text{shape}}}{\Gamma(\text{shape})} x^{-\text{shape} - 1} e^{-\text{rate} / x}",
    source="the reciprocal of R's dgamma; SciPy's invgamma, with scale = rate",
    special_cases="a bias of order c takes c from the shape; E[X^c] needs c < shape",
)

_WEIBULL_SIZE = Family(
    "weibull",
    (Parameter("shape"), Parameter("size", unit=1, logged=True)),
    lambda shape, size: WEIBULL.build(shape=shape, scale=size),
    scale="size",
    title="Weibull",
)

_INVERSE_STACY = Family(
    "inverse generalised gamma",
    (Parameter("shape"), Parameter("spread", unit=1, logged=True), Parameter("index")),
    lambda shape, spread, index: GeneralizedGamma(index, spread, -shape),
    scale="spread",
    rugged=("shape", "index"),
    limits=(Limit({"shape": 0.0}, LOGNORMAL), Limit({"shape": np.inf}, pareto())),
)

BURR = Family(
    "burr",
    (*_SHAPE_AND_SCALE, Parameter("k")),
    lambda shape, scale, k: BetaPrime(1.0, k, np.log(scale), shape),
    scale="scale",
    rugged=("k",),
    smooth_given=("k",),
    tail=("shape", "k"),
    limits=(Limit({"scale": np.inf, "k": np.inf}, _WEIBULL_SIZE), Limit({"shape": np.inf, "k": 0.0}, pareto("scale"))),
    weighted_limits=(Limit({"c": np.inf, "scale": 0.0, "k": np.inf}, _INVERSE_STACY),),
    title="Burr XII",
    formula=(
        r"\frac{k \cdot \text{shape}}{x} \frac{z}{(1 + z)^{k + 1}}, \quad "
        r"z = \left(\frac{x}{\text{scale}}\right)^{\text{shape}}"
    ),
    source="Burr (1942), Annals of Mathematical Statistics 13(2), 215-232; SciPy's burr12(shape, k)",
    special_cases="loglogistic at k = 1, lomax at shape = 1; weibull as k grows; E[X^c] needs c < k shape",
)

PARETO = replace(
    pareto(),
    tail=("index", 1.0),
    weighted_redundancy=Redundancy(
        ("c", "index"), {"c": 0.0}, lambda p: f"index - c = {p['index']:.6g} and the minimum"
    ),
    title="Pareto",
    formula=(
        r"\frac{\text{index}}{x} \left(\frac{\text{minimum}}{x}\right)^{\text{index}}, \quad x \geq \text{minimum}"
    ),
    source="SciPy's pareto(index), with scale = minimum",
    special_cases="a bias of order c takes c from the index; E[X^c] needs c < index",
)

FAMILIES = (POWERED_INVERSE_RAYLEIGH, INVERSE_RAYLEIGH, LOGLOGISTIC, LOMAX, INVERSE_GAMMA, BURR, PARETO)
