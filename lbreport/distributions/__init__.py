"""Probability: kernels, mixtures, size-biasing and properties. NumPy and SciPy only."""

from .distribution import Distribution
from .kernels import BetaPrime, GeneralizedGamma, GeneralizedInverseGaussian, Lognormal
from .law import Law
from .mixture import gamma_mix, mix
from .pairs import Ordering, stochastic_orders, stress_strength

__all__ = [
    "BetaPrime",
    "Distribution",
    "GeneralizedGamma",
    "GeneralizedInverseGaussian",
    "Law",
    "Lognormal",
    "Ordering",
    "gamma_mix",
    "mix",
    "stochastic_orders",
    "stress_strength",
]
