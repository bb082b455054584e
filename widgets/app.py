"""All the panels on one page, as `lbreport app` serves them."""

from typing import Any

import ipywidgets as w

from .audit import Audit
from .controls import Panel
from .explorer import Explorer
from .simulation import Simulation
from .workbench import Workbench


class App(Panel):
    def __init__(self, data: Any = None) -> None:
        self.workbench, self.explorer = Workbench(data), Explorer()
        self.simulation, self.audit = Simulation(), Audit()
        pages = w.Tab(
            [self.workbench, self.explorer, self.simulation, self.audit],
            titles=["Workbench", "Explorer", "Simulation", "Audit"],
        )
        title = "<h1>lbreport</h1><p class='lb-hint'>Length-biased and weighted lifetime distributions</p>"
        super().__init__(w.HTML(title), pages)
        self.add_class("lb-app")
