"""Everything that touches R."""

from .check import Crosscheck, crosscheck
from .export import r_functions, r_script, to_r

__all__ = ["Crosscheck", "crosscheck", "r_functions", "r_script", "to_r"]
