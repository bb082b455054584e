"""A family and its size-biased form, under sliders."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import ipywidgets as w
import numpy as np
import pandas as pd

import lbreport as lb
from lbreport.data import Sample, as_sample, datasets
from lbreport.data.numbers import is_number, parse
from lbreport.designs import Design, observe
from lbreport.distributions import Distribution
from lbreport.errors import DataError
from lbreport.families import Family, lookup, names
from lbreport.models import LifetimeResults
from lbreport.typography import decimals, significant

from .controls import Panel, button, complaint, on_change, row, sentences, show, table
from .live_curves import LiveCurves
from .outcome import Outcome
from .sliders import has_moved, slider_for, starting_value

_PROPERTIES = {
    "Mean": "mean",
    "Median": "median",
    "Mode": "mode",
    "SD": "std",
    "CV": "cv",
    "Skewness": "skewness",
    "Kurtosis": "kurtosis",
    "Entropy": "entropy",
}
_ORDER_STEP = 0.05


class Explorer(Panel):
    """Sliders for a family's parameters and for the order of the size bias.

    `base` and `biased` are the distributions on screen, and `result` is the fit while it is shown.

    Parameters
    ----------
    family
        A name or a family; "lb_mirra" opens mirra at order 1. `params` gives starting values.
    data
        A sample to draw beneath the curves. Fit takes it as biased to the order on the slider.

    Examples
    --------
    >>> from lbreport.widgets import Explorer
    >>> Explorer("lb_gamma", params={"shape": 2, "rate": 1}).biased.mean() > 2
    True
    """

    def __init__(
        self,
        family: str | Family = "lb_mirra",
        data: Any = None,
        *,
        params: dict[str, float] | None = None,
        design: str | None = None,
        **columns: Any,
    ) -> None:
        opened = lookup(family)
        self._families = {name: lookup(name) for name in names(biased=False)} | {opened.root.name: opened.root}
        self._own: Sample | None = None if data is None else as_sample(data, **columns)
        if self._own is not None and self._own.exog_names:
            raise DataError("The explorer draws one distribution, so it takes no covariates. Use the Workbench.")
        self._design = design
        self.base: Distribution | None = None
        self.biased: Distribution | None = None
        self.sliders: dict[str, w.Widget] = {}
        self.boxes: dict[str, w.Text] = {}

        self.family = w.Dropdown(options=list(self._families), value=opened.root.name, description="Family")
        order = opened.order + bool(opened.order_name)
        self.order = w.FloatSlider(order, max=max(3, order), step=_ORDER_STEP, description="Bias order")
        self.data = w.Dropdown(options=self._samples(), description="Sample")
        self.fit_button, self.fitting = button("Fit", self.fit, primary=True), Outcome("", self._fit_changed)
        self.image = w.Image(layout={"width": "640px"}).add_class("lb-figure")
        self.properties, self.message, self._parameters, self._curves = w.HTML(), w.HTML(), w.VBox(), LiveCurves()
        controls = w.VBox([self.family, self._parameters, self.order, self.properties]).add_class("lb-sliders")
        super().__init__(row(controls, self.image), self.message, row(self.data, self.fit_button), self.fitting)

        self._make_sliders(opened.root.check(params or {}))
        self._sample_changed()
        self._on_change(self._family_changed, self.family)
        self._on_change(self._drop_fit, self.order)
        self._on_change(self._sample_changed, self.data)

    @property
    def result(self) -> LifetimeResults | None:
        return self.fitting.value

    @property
    def sample(self) -> Sample | None:
        name = self.data.value
        return self._own if name == "your data" else None if name == "none" else as_sample(name)

    def fit(self) -> None:
        """As the Fit button."""
        sample, family, order = self.sample, self._families[self.family.value], round(self.order.value, 10)
        design = self._design if self.data.value == "your data" else None
        self.fitting.run("Fitting", lambda: lb.fit(sample, family, bias=order or None, design=design), _describe)

    def use(self, sample: Sample | None, bias: Any = None, design: str | None = None) -> None:
        """Take other data as "your data". Their groups and covariates are left aside."""
        with self.fitting.lock:
            self._own, self._design = sample and replace(sample.pooled(), exog=None, exog_names=()), design
            self.data.options = self._samples()
            self.data.index = 0
            self.order.value = bias if isinstance(bias, Real) else 0
            self._sample_changed()

    def wait(self, timeout: float | None = None) -> "Explorer":
        self.fitting.wait(timeout)
        return self

    def _samples(self) -> list[str]:
        others = ["none", *datasets.names()]
        return others if self._own is None else ["your data", *others]

    def _on_change(self, action: Callable[[], object], control: w.Widget) -> None:
        """A fit arrives on another thread, and replaces the sliders and the picture, so it waits for `action`."""

        def undisturbed() -> None:
            with self.fitting.lock:
                action()

        on_change(undisturbed, control)

    def _make_sliders(self, values: dict[str, float]) -> None:
        old = [*self.sliders.values(), *self.boxes.values(), *self._parameters.children]
        self.sliders = {
            p.name: slider_for(p, values.get(p.name, starting_value(p)))
            for p in self._families[self.family.value].parameters
        }
        self.boxes = {name: self._box_for(name, slider) for name, slider in self.sliders.items()}
        self._parameters.children = [
            w.HBox(pair) for pair in zip(self.sliders.values(), self.boxes.values(), strict=True)
        ]
        for slider in self.sliders.values():
            self._on_change(partial(self._slider_changed, slider, slider.value), slider)
        for slider in old:
            slider.close()

    def _box_for(self, name: str, slider: w.Widget) -> w.Text:
        """A slider's own readout clamps what is typed. This one lays the slider around it."""
        box = w.Text(f"{slider.value:.4g}", continuous_update=False, tooltip=name).add_class("lb-readout")

        def typed() -> None:
            if box.value != f"{slider.value:.4g}":
                parameter = self._families[self.family.value].parameter(name)
                value = parse(box.value, ".") or parse(box.value, ",") or 0.0 if is_number(box.value) else np.nan
                if parameter.contains(value):
                    self._make_sliders({key: other.value for key, other in self.sliders.items()} | {name: value})
                    self._parameter_moved()
                else:
                    self.message.value = sentences([f"Type a number with {parameter.range_text}."], "error")

        self._on_change(typed, box)
        on_change(lambda: setattr(box, "value", f"{slider.value:.4g}"), slider)
        return box

    def _family_changed(self) -> None:
        self._make_sliders({})
        self._drop_fit()

    def _sample_changed(self) -> None:
        sample = self.sample
        self._curves.set_sample(None if sample is None else Design().curve(observe(sample)))
        self.fit_button.disabled = sample is None
        self._drop_fit()

    def _slider_changed(self, slider: w.Widget, start: float) -> None:
        if slider in self.sliders.values() and (self.result is None or has_moved(slider, start)):
            self._parameter_moved()

    def _parameter_moved(self) -> None:
        # A browser may send the end of a drag after a later press of Fit, and the fit does not depend on it.
        if not self.fitting.busy:
            self.fitting.clear()
        self._redraw()

    def _drop_fit(self) -> None:
        self.fitting.clear()
        self._redraw()

    def _fit_changed(self) -> None:
        if self.result is not None:
            self._make_sliders(self.result.params.to_dict())
            self._redraw()

    def _on_sliders(self) -> Distribution:
        return self._families[self.family.value](**{name: slider.value for name, slider in self.sliders.items()})

    def _distributions(self) -> tuple[Distribution, Distribution]:
        if self.result is not None:
            # A maximum on an edge lies beyond any slider, so the fit itself is drawn.
            return self.result.population, self.result.distribution
        base = self._on_sliders()
        return base, base.size_biased(round(self.order.value, 10))

    def _redraw(self) -> None:
        self.base = self.biased = None
        try:
            self.base, self.biased = self._distributions()
            self.message.value = ""
        except Exception as error:
            self.message.value = complaint(error)
            self.base = self._unbiased()
        shown = {"Base": self.base, "Size-biased": self.biased if self.order.value else None}
        drawn = {name: d for name, d in shown.items() if d is not None}
        show(self.image, drawn)
        if drawn:
            self.image.value = self._curves.draw(list(drawn.values()))
        cells = {name: [significant(getattr(d, key)()) for key in _PROPERTIES.values()] for name, d in drawn.items()}
        self.properties.value = table(pd.DataFrame(cells, list(_PROPERTIES))) if drawn else ""

    def _unbiased(self) -> Distribution | None:
        """The base alone, for when its biased form does not exist."""
        try:
            return None if self.result is not None else self._on_sliders()
        except DataError:
            return None


def _describe(fit: LifetimeResults) -> list[str]:
    estimates = ", ".join(f"{name} = {significant(value)}" for name, value in fit.params.items())
    line = f"Fitted {fit.family.name}: {estimates}; log-likelihood {decimals(fit.llf, 3)}, AIC {decimals(fit.aic)}."
    return [sentences([line], "finding") + sentences(fit.notes, "warning")]
