"""Likelihoods and their maximisation, on arrays, many samples at once."""

from .covariance import covariance
from .estimates import Estimates
from .estimator import Estimator
from .maximise import maximise
from .observations import Observations

__all__ = ["Estimates", "Estimator", "Observations", "covariance", "maximise"]
