"""Whether a family is as new as it looks: it may be unidentified, or a known one in other coordinates."""

from collections.abc import Iterator

from ..errors import DataError
from ..estimation.search.numerical_checks import is_redundant
from ..families import Family, built_in
from ..families.generators import GENERATORS
from ..families.registry import BUILT_IN
from ..inference.nesting import dimension, position
from ..inference.replication import notify
from ..notes import Note, warning
from ..typography import joined

_USUAL_BASES = ("exponential", "weibull", "gamma", "lindley", "rayleigh")


def _known() -> Iterator[Family]:
    prefixes = [prefix for prefix in GENERATORS if prefix not in ("shifted_", "cured_")]
    names = [*BUILT_IN, *(prefix + base for prefix in prefixes for base in _USUAL_BASES)]
    for name in dict.fromkeys([*names, *(prefix + base for prefix in ("lb_", "ab_") for base in BUILT_IN)]):
        try:
            yield built_in(name)
        except DataError:
            continue


def novelty_notes(family: Family) -> list[Note]:
    """Found by experiment: a known family holds this one if it fits ideal samples from it exactly."""
    count, notes = dimension(family, {}), []
    if family.redundancy or is_redundant(family, family.param_names):
        count -= not family.redundancy
        notes.append(
            warning(
                "unidentified",
                f"The parameters of {family.name} are not identified: different values give the same distribution, "
                "so no data can estimate them all. Hold or remove one.",
            )
        )
    rivals = [
        known
        for known in _known()
        if known is not family
        and not known.redundancy
        and dimension(known, {}) in (count, count + (known.name in BUILT_IN))
    ]
    same, wider = list[str](), list[str]()
    for done, known in enumerate(rivals):
        notify("Looking for known families", done, len(rivals))
        if position(family, (), known, ()) != "outside":
            is_same = dimension(known, {}) == count and position(known, (), family, ()) != "outside"
            (same if is_same else wider).append(known.name)
    if same:
        notes.append(warning("known-family", f"{family.name} is not new: it is {joined(same)} in other coordinates."))
    elif wider:
        notes.append(Note("special-case", f"{family.name} is a special case of {joined(wider)}."))
    elif not notes:
        notes.append(
            Note(
                "novel", f"{family.name} is identified, and is none of {len(rivals)} known families of about its size."
            )
        )
    return notes
