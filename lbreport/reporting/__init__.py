"""Tables, figures, and one document model that every format renders."""

from .builder import report
from .family_paper import paper
from .figures.plots import plot
from .figures.property_curves import plot_curves
from .formats.output import Report, export_table
from .properties import property_table

__all__ = ["Report", "export_table", "paper", "plot", "plot_curves", "property_table", "report"]
