"""Crack-growth families: the inverse Gaussian (IG), its length-biased form (LBIG), and mixtures.

lam is the thickness of the part and theta the pressure on it; the IG has mean lam * theta.
"""

from dataclasses import replace

import numpy as np

from ..distributions import GeneralizedGamma, GeneralizedInverseGaussian
from ..distributions.mixture import crack_mix, gamma_mix
from .degeneracies import Limit
from .family import Family
from .parameter import Parameter

_PARAMETERS = (Parameter("lam"), Parameter("theta", unit=1))
_IG = r"g(x) = \frac{\lambda \sqrt{\theta}}{\sqrt{2\pi x^3}} \exp\left(-\frac{(x - \lambda\theta)^2}{2\theta x}\right)"
_SIMMACHAN = "Simmachan and Phaphan (2022)"


def _gamma_limit(shape: float, scale_per_theta: float = 2.0, needs_bias: bool = True) -> Limit:
    """As lam -> 0 the factor exp(-lam^2 theta / 2x) disappears, leaving a gamma kernel."""
    family = Family(
        f"gamma({shape:g})",
        _PARAMETERS[1:],
        lambda theta: GeneralizedGamma(shape, np.log(scale_per_theta * theta)),
        scale="theta",
    )
    return Limit({"lam": 0.0}, family, needs_bias)


_PART_COLLAPSES = replace(
    _gamma_limit(0.5),
    caveat="At that limit part of the population has shrunk to 0, where the sample cannot show it. The population's "
    "estimates leave that part out; their profile intervals allow for it.",
)
_LEVY_LIMIT = Limit(
    {"lam": 0.0, "theta": np.inf},
    Family(
        "levy",
        (Parameter("spread", unit=1),),
        lambda spread: GeneralizedGamma(0.5, np.log(spread), -1.0),
        scale="spread",
        tail=(None, 0.5),
    ),
)

INVERSE_GAUSSIAN = Family(
    "inverse_gaussian",
    _PARAMETERS,
    lambda lam, theta: GeneralizedInverseGaussian.of(-0.5, lam, theta),
    scale="theta",
    limits=(_gamma_limit(-0.5), _LEVY_LIMIT),
    title="inverse Gaussian",
    formula=_IG.removeprefix("g(x) = "),
    source=f"in the parameters of {_SIMMACHAN}",
    special_cases="mean lam theta and shape lam^2 theta in the classical parameters",
)

TS_LB_INVERSE_GAUSSIAN = Family(
    "ts_lb_inverse_gaussian",
    _PARAMETERS,
    lambda lam, theta: GeneralizedInverseGaussian.of(0.5, 2 * lam, theta / 4),
    scale="theta",
    limits=(_gamma_limit(0.5, 0.5, needs_bias=False),),
    title="two-sided length-biased inverse Gaussian",
    formula=r"\sqrt{\frac{2}{\pi \theta x}} \exp\left(-\frac{(2x - \lambda\theta)^2}{2\theta x}\right)",
    source=_SIMMACHAN,
    special_cases="lb_inverse_gaussian(2 lam, theta/4) in other coordinates",
)

BIRNBAUM_SAUNDERS = Family(
    "birnbaum_saunders",
    _PARAMETERS,
    lambda lam, theta: crack_mix(lam, theta, 1.0, 1.0),
    scale="theta",
    rugged=("lam", "theta"),
    limits=(_PART_COLLAPSES,),
    title="Birnbaum-Saunders",
    formula=rf"\frac{{1}}{{2}} \left(1 + \frac{{x}}{{\lambda\theta}}\right) g(x), \quad {_IG}",
    source=f"Birnbaum and Saunders (1969), in the parameters of {_SIMMACHAN}",
    special_cases="classical shape 1/sqrt(lam) and scale lam theta",
)

CRACK2 = Family(
    "crack2",
    _PARAMETERS,
    lambda lam, theta: crack_mix(lam, theta, theta, 1.0),
    scale="theta",
    rugged=("lam", "theta"),
    limits=(_PART_COLLAPSES, _LEVY_LIMIT),
    title="two-parameter crack",
    formula=rf"\frac{{1}}{{1 + \theta}} \left(\theta + \frac{{x}}{{\lambda\theta}}\right) g(x), \quad {_IG}",
    source=f"as compared by {_SIMMACHAN}",
    special_cases="crack with p = theta/(1 + theta); its shape depends on the unit of the data",
    depends_on_unit=True,
)

_LBIG = replace(
    INVERSE_GAUSSIAN,
    name="lb_inverse_gaussian",
    build=lambda lam, theta: GeneralizedInverseGaussian.of(0.5, lam, theta),
    limits=(_gamma_limit(0.5, needs_bias=False),),
)

# Under a bias above 1/2, both kernels survive lam -> 0 if the LBIG's weight shrinks with lam.
# Declared in its length-biased form, since the plain one cannot be normalised.
_TWO_GAMMAS = Family(
    "two gammas",
    (Parameter("odds"), _PARAMETERS[1]),
    lambda odds, theta: gamma_mix(0.5 / theta, {0.5: 1.0, 1.5: odds}),
    scale="theta",
    rugged=("odds",),
    order=-1.0,
)

CRACK = Family(
    "crack",
    (*_PARAMETERS, Parameter("p", upper=1.0, closed=True)),
    lambda lam, theta, p: crack_mix(lam, theta, p, 1 - p),
    scale="theta",
    rugged=("lam", "theta", "p"),
    limits=(
        Limit({"p": 0.0}, _LBIG),
        Limit({"p": 1.0}, INVERSE_GAUSSIAN),
        Limit({"lam": 0.0, "p": 1.0}, _TWO_GAMMAS, needs_bias=True),
    ),
    title="three-parameter crack",
    formula=rf"\left(p + (1 - p) \frac{{x}}{{\lambda\theta}}\right) g(x), \quad {_IG}",
    source=f"the mixture of IG and LBIG, in the parameters of {_SIMMACHAN}",
    special_cases="inverse_gaussian at p = 1, birnbaum_saunders at p = 1/2, lb_inverse_gaussian at p = 0",
)

FAMILIES = (INVERSE_GAUSSIAN, BIRNBAUM_SAUNDERS, CRACK2, CRACK, TS_LB_INVERSE_GAUSSIAN)
