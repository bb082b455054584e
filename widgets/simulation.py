"""A Monte Carlo study from a form."""

import re
from typing import Any

import ipywidgets as w

import lbreport as lb
from lbreport.data.numbers import is_number
from lbreport.designs import DESIGNS
from lbreport.errors import DataError
from lbreport.estimation.estimator import METHODS
from lbreport.families import Family, lookup, names
from lbreport.inference.studies.simulation import INTERVALS
from lbreport.inference.studies.study import Study
from lbreport.roles import ROLES, of_kind

from .controls import NOTHING, Panel, button, listing, on_change, picture, python_call, row, sentences, show, table
from .download import Download
from .outcome import Outcome
from .sliders import starting_value

_HEADINGS = {"median_width": "width", "n_boundary": "edge", "n_failed": "failed", "crlb": "CR bound", "mse": "MSE"}


class Simulation(Panel):
    """`params` gives true values, as for `lb.simulate`. `study` is the result on screen, or None.

    Examples
    --------
    >>> from lbreport.widgets import Simulation
    >>> panel = Simulation("gamma")
    >>> panel.reps.value = 20
    >>> panel.run()
    >>> panel.wait().study.seed
    1
    """

    def __init__(self, family: str | Family = "lb_weibull", params: dict[str, Any] | None = None) -> None:
        opened = lookup(family)
        self._families = {name: lookup(name) for name in names()} | {opened.name: opened}
        self.family = w.Dropdown(options=list(self._families), value=opened.name, description="Family")
        self.truths: dict[str, w.Text] = {}
        self.sizes = w.Text("30, 100, 300", description="Sample sizes")
        self.reps = w.BoundedIntText(1000, min=2, max=10**7, description="Replicates")
        self.seed = w.BoundedIntText(1, min=0, max=2**32, description="Seed")
        self.method = w.Dropdown(
            options={method.title.lower(): key for key, method in METHODS.items()}, description="Estimator"
        )
        self.interval = w.Dropdown(
            options={name: name for name in INTERVALS} | {"none": NOTHING}, description="Interval"
        )
        self.censoring = w.BoundedFloatText(0, min=0, max=95, step=5, description="Censored, %")
        self.bias = w.Text(placeholder="1, 2 or a named weight", description="Bias")
        self.design = w.Dropdown(
            options={"not stated": NOTHING} | {design.title: key for key, design in DESIGNS.items()},
            description="Design",
        )
        self.limits = {name: w.Text(placeholder="none", description=ROLES[name].label) for name in of_kind("limit")}
        self.run_button, self.outcome = button("Run the study", self.run, primary=True), Outcome("", self._changed)
        self.download, self._truths = Download(lambda title: lb.report(self.study, title=title)), row()
        settings: tuple[w.Widget, ...] = (self.sizes, self.reps, self.seed, self.method, self.interval, self.censoring)
        settings += (self.bias, self.design, *self.limits.values())
        hint = w.HTML(sentences(["Several values, separated by commas, form a grid."], "hint"))
        form = (self.family, self._truths, hint, row(*settings), row(self.run_button))
        super().__init__(*form, self.outcome, show(self.download, False))
        self._offer_parameters(params or {})
        on_change(lambda: self._offer_parameters({}), self.family)
        on_change(self.outcome.clear, self.family, *settings)

    @property
    def study(self) -> Study | None:
        return self.outcome.value

    def _offer_parameters(self, given: dict[str, Any]) -> None:
        family = self._families[self.family.value]
        typed = {family.parameter(name).name: re.sub(r"[][()]", "", str(values)) for name, values in given.items()}
        self.truths = {
            p.name: w.Text(
                typed.get(p.name, f"{1 if p.name == family.order_name else starting_value(p):g}"),
                description=f"True {p.name}",
                tooltip=p.range_text,
            )
            for p in family.parameters
        }
        self._truths.children = list(self.truths.values())
        on_change(self.outcome.clear, *self.truths.values())

    def run(self) -> None:
        """As the button."""
        family, boxes = self._families[self.family.value], {n: (b.description, b.value) for n, b in self.truths.items()}
        sizes = self.sizes.description, self.sizes.value
        options = {"reps": self.reps.value, "seed": self.seed.value, "method": self.method.value}
        options |= {"interval": self.interval.value or None, "censoring": self.censoring.value / 100}
        bias = self.bias.value.strip()
        options |= {"bias": float(bias) if is_number(bias) else bias or None, "design": self.design.value or None}
        limits = {name: (box.description, box.value) for name, box in self.limits.items() if box.value.strip()}

        def work() -> Study:
            truths = {name: _numbers(*box) for name, box in boxes.items()}
            options.update({name: _numbers(*box) for name, box in limits.items()})
            return lb.simulate(family, truths, _numbers(*sizes), **options)

        self.outcome.run("Simulating", work, lambda study: _show_study(study, family.name, options))

    def wait(self, timeout: float | None = None) -> "Simulation":
        self.outcome.wait(timeout)
        self.download.outcome.wait(timeout)
        return self

    def _changed(self) -> None:
        self.download.outcome.clear()
        show(self.download, self.study)


def _numbers(label: str, text: str) -> list[Any]:
    try:
        return [float(word) for word in re.split(r"[,;\s]+", text.strip(" ,;"))]
    except ValueError:
        raise DataError(f"{label} holds {text!r}. Give numbers separated by commas, such as 0.5, 2.") from None


def _show_study(study: Study, family: str, options: dict[str, Any]) -> list[Any]:
    settings = study.settings
    options = {"n": settings["n"]} | {key: value for key, value in options.items() if key != "interval"}
    arguments = repr(family), repr(settings["params"]), f"interval={settings['interval']!r}"
    shown = study.brief.rename(columns=_HEADINGS).rename(columns=lambda name: name.replace("_", " "))
    return [
        sentences([study.heading], "finding") + table(shown, index=False, digits=3) + sentences(study.notes, "hint"),
        picture(lb.plot(study)),
        listing("import lbreport as lb\n\n" + python_call("study = lb.simulate", *arguments, **options)),
    ]
