"""The scale on which a numeric covariate acts, such as Arrhenius's for a temperature."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import ipywidgets as w
import numpy as np

from lbreport.data import Sample
from lbreport.distributions.jets import Array
from lbreport.errors import DataError
from lbreport.notes import Note

from .controls import NOTHING, on_change

#: One over Boltzmann's constant, in kelvin per electronvolt.
_KELVIN_PER_EV = 11604.518


class Scale(NamedTuple):
    """`function` takes the distance above `zero`."""

    words: str
    name: str
    zero: float
    function: Callable[[Array], Array]
    meaning: str

    def of(self, values: Array | float, covariate: str) -> Array:
        if np.min(values) <= self.zero:
            raise DataError(
                f"On the scale '{self.words}', {covariate} must be above {self.zero:g}, but {np.min(values):g} is not. "
                "Correct it, or choose another scale."
            )
        return self.function(np.asarray(values) - self.zero)

    def column(self, covariate: str) -> str:
        return f"{self.name}({covariate})"


def _arrhenius(unit: str, zero: float, degree: float = 1.0) -> Scale:
    meaning = f"1/kT for a temperature in {unit}, so its coefficient is the activation energy in eV"
    return Scale(f"Arrhenius, {unit}", "Arrhenius", zero, lambda above: _KELVIN_PER_EV / (degree * above), meaning)


SCALES = {
    "log": Scale("logarithm (power law)", "log", 0.0, np.log, "the natural logarithm, so its coefficient is a power"),
    "celsius": _arrhenius("\u00b0C", -273.15),
    "fahrenheit": _arrhenius("\u00b0F", -459.67, 5 / 9),
    "kelvin": _arrhenius("K", 0.0),
}


def rescaled(sample: Sample, scales: Mapping[str, str]) -> Sample:
    """With each covariate that is named on its scale, which is a key of `SCALES`."""
    if sample.exog is None or not scales:
        return sample
    exog, names, notes = sample.exog.copy(), list(sample.exog_names), list(sample.notes)
    for covariate, key in scales.items():
        place, scale = names.index(covariate), SCALES[key]
        exog[:, place], names[place] = scale.of(exog[:, place], covariate), scale.column(covariate)
        notes.append(Note("stress-scale", f"{names[place]} is {scale.meaning}."))
    return replace(sample, exog=exog, exog_names=tuple(names), notes=tuple(notes)).checked()


class Stresses(w.HBox):
    """`boxes` has a choice of scale for each covariate that is not an indicator."""

    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self.add_class("lb-row")
        self.boxes, self.changed = dict[str, w.Dropdown](), changed

    def offer(self, sample: Sample | None) -> None:
        names = []
        if sample is not None and sample.exog is not None:
            columns = zip(sample.exog_names, sample.exog.T, strict=True)
            names = [name for name, values in columns if not np.isin(values, (0, 1)).all()]
        self.boxes = {name: self.boxes.get(name) or self._box(name) for name in names}
        self.children = list(self.boxes.values())

    def _box(self, name: str) -> w.Dropdown:
        options = {"as it is": NOTHING} | {scale.words: key for key, scale in SCALES.items()}
        box = w.Dropdown(options=options, description=f"Scale of {name}")
        on_change(self.changed, box)
        return box

    @property
    def chosen(self) -> dict[str, str]:
        return {name: box.value for name, box in self.boxes.items() if box.value}
