"""Laws that stay in their own family under size-biasing."""

from .beta_prime import BetaPrime
from .gamma import GeneralizedGamma
from .inverse_gaussian import GeneralizedInverseGaussian
from .lognormal import Lognormal
from .threshold import PowerLaw, ShiftedExponential

__all__ = [
    "BetaPrime",
    "GeneralizedGamma",
    "GeneralizedInverseGaussian",
    "Lognormal",
    "PowerLaw",
    "ShiftedExponential",
]
