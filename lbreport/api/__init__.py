"""`fit` and `compare`: from a user's data and options to results."""

from .comparing import compare
from .fitting import fit

__all__ = ["compare", "fit"]
