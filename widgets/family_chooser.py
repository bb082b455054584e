"""Which families to fit."""

from collections.abc import Iterable

import ipywidgets as w

from lbreport.families import Family, classical, crack, heavy_tailed, lindley, lookup, names, polynomial
from lbreport.families.generators import GENERATOR_PREFIXES
from lbreport.typography import capital

from .choosers import Checklist
from .controls import NOTHING

SETS = {"Automatic": NOTHING, "All": "all", "Choose\u2026": "chosen"}
_LINEAGES = {
    "Textbook": classical.FAMILIES,
    "Heavy-tailed": heavy_tailed.FAMILIES,
    "Fatigue and crack growth": crack.FAMILIES,
    "Lindley's relatives": (*lindley.FAMILIES, *polynomial.FAMILIES),
}
_GENERATED = [prefix + base for prefix in GENERATOR_PREFIXES for base in ("weibull", "gamma", "lognormal")]


def _heading(family: Family) -> str:
    if family.custom:
        return "Your own"
    if family.population is not None:
        return "Size-biased forms"
    return next(
        (title for title, members in _LINEAGES.items() if family in members), "With a threshold or a further shape"
    )


def chooser(given: Iterable[str | Family] | str | None) -> tuple[dict[str, Family], w.ToggleButtons, Checklist]:
    """The families on offer, the choice of a set of them, and the list to tick."""
    wanted = [given] if isinstance(given, (str, Family)) else list(given or ())
    chosen = {family.name: family for family in map(lookup, wanted if given != "all" else ())}
    families = {name: lookup(name) for name in (*names(biased=False), *_GENERATED, *names())} | chosen
    groups: dict[str, dict[str, str]] = {"Your own": {}}
    for name, family in families.items():
        groups.setdefault(_heading(family), {})[name] = capital(family.title or name)
    ticks = Checklist(label="families", value=tuple(chosen) or ("gamma", "weibull", "lognormal"))
    ticks.offer(groups)
    return families, w.ToggleButtons(options=SETS, value="chosen" if chosen else "all" if wanted else NOTHING), ticks
