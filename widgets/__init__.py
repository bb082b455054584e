"""Jupyter widgets: thin views over the library. Each works with no arguments."""

from .app import App
from .audit import Audit
from .explorer import Explorer
from .simulation import Simulation
from .workbench import Workbench

__all__ = ["App", "Audit", "Explorer", "Simulation", "Workbench"]
