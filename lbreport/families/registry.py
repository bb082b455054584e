"""Families by name."""

import copyreg
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import cloudpickle

from ..errors import DataError, suggestion
from . import classical, crack, heavy_tailed, lindley, polynomial
from .bias import PREFIXES, size_biased
from .family import Family
from .generators import GENERATOR_PREFIXES, generate

BUILT_IN = {f.name: f for module in (classical, lindley, polynomial, heavy_tailed, crack) for f in module.FAMILIES}
_ALIASES = {
    "generalised_gamma": "generalized_gamma",
    "gengamma": "generalized_gamma",
    "crack3": "crack",
    "log_logistic": "loglogistic",
    "log_normal": "lognormal",
    "two_parameter_lindley": "lindley2",
    "prentice": "prentice_gamma",
    "burr12": "burr",
    "burr_xii": "burr",
}
_SPELT_PREFIXES = {"lengthbiased": "lb_", "sizebiased": "lb_", "areabiased": "ab_", "inverted": "inverse_"}
_OTHER_TITLES = {
    **{f"threeparameter{name}": f"shifted_{name}" for name in ("weibull", "lognormal", "gamma", "loglogistic")},
    **{"twoparameterexponential": "shifted_exponential", "generalisedexponential": "exponentiated_exponential"},
    **{"frechet": "inverse_weibull", "fisk": "loglogistic", "wald": "inverse_gaussian", "burr12": "burr"},
}
#: Built in since the first release. Users' programs may hold any other name, and keep it.
_RESERVED = frozenset(
    """exponential shifted_exponential gamma weibull lognormal rayleigh nakagami generalized_gamma lindley quasi_lindley
    power_lindley janardan sujatha2 mirra darna ailamujia powered_inverse_rayleigh inverse_rayleigh loglogistic lomax
    inverse_gaussian birnbaum_saunders crack2 crack ts_lb_inverse_gaussian""".split()  # noqa: SIM905
)
_custom: dict[str, Family] = {}

#: What `compare` fits unless told otherwise: every family that the five papers fit, and three standards.
DEFAULT_COMPARISON = (
    *("lb_mirra", "mirra", "darna", "janardan", "sujatha2"),
    *("lb_quasi_lindley", "quasi_lindley", "power_lindley", "lindley", "exponential", "shifted_exponential"),
    *("lb_powered_inverse_rayleigh", "powered_inverse_rayleigh", "lb_inverse_rayleigh", "inverse_rayleigh"),
    *("weighted_ailamujia", "ailamujia", "lb_ailamujia", "ab_ailamujia"),
    *("lb_inverse_gaussian", "ts_lb_inverse_gaussian", "inverse_gaussian", "birnbaum_saunders", "crack2"),
    *("gamma", "weibull", "lognormal"),
)


def _find(name: str, own: Mapping[str, Family] = _custom) -> Family | None:
    found = own.get(name) or BUILT_IN.get(_ALIASES.get(name, name))
    if found:
        return found
    stated = re.fullmatch(r"(.+)\[bias=(\d[\d.]*(?:e[+-]?\d+)?)\]", name)
    if stated and (base := _find(stated[1], own)):
        return size_biased(base, float(stated[2]))
    for prefix, order in PREFIXES.items():
        if name.startswith(prefix) and (base := _find(name.removeprefix(prefix), own)):
            return size_biased(base, order)
    for prefix in GENERATOR_PREFIXES:
        if name.startswith(prefix) and (base := _find(name.removeprefix(prefix), own)):
            return generate(prefix, base)
    return None


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.lower().replace("'s ", " ").replace("generalized", "generalised"))
    return re.sub(r"[^a-z0-9]|distribution|model$", "", letters)


def by_title(text: str) -> Family | None:
    """From words such as "Length-biased Mirra distribution"."""

    def name_of(letters: str) -> str | None:
        for family in (_custom | BUILT_IN | _custom).values():
            if letters in (_plain(family.name), _plain(family.title)):
                return family.name
        if letters in _OTHER_TITLES:
            return _OTHER_TITLES[letters]
        spelt = {_plain(prefix): prefix for prefix in (*PREFIXES, *GENERATOR_PREFIXES)} | _SPELT_PREFIXES
        found = (
            (prefix, name_of(letters.removeprefix(word))) for word, prefix in spelt.items() if letters.startswith(word)
        )
        return next((prefix + rest for prefix, rest in found if rest), None)

    name = name_of(_plain(text)) if len(text) < 200 else None
    return _find(name) if name else None


def lookup(name: str | Family) -> Family:
    """The family with this name. Prefixes such as ``lb_`` and ``exponentiated_`` make others from it.

    Parameters
    ----------
    name
        A name, a title or a family.

    Returns
    -------
    Family

    Examples
    --------
    >>> lb.family("Length-biased Mirra")
    <Family lb_mirra(alpha, theta)>
    """
    if isinstance(name, Family):
        return name
    if not isinstance(name, str):
        raise DataError(f"Expected a family or its name, such as 'weibull', not {type(name).__name__}.")
    found = _find(name) or _find(re.sub(r"[\s-]+", "_", name.strip().lower())) or by_title(name)
    if found is None:
        raise DataError(
            f"Unknown family {name!r}.{suggestion(name, names())}",
            code="unknown-family",
            remedy="lb.families() lists them all.",
        )
    return found


def built_in(name: str) -> Family:
    """As `lookup`, passing over a user's family of the same name."""
    return _find(name, {}) or lookup(name)


def names(biased: bool = True) -> list[str]:
    """The name of every family, with the biased forms that exist unless `biased` is false.

    Parameters
    ----------
    biased
        Whether to list the ``lb_``, ``ab_`` and ``weighted_`` forms too.

    Returns
    -------
    list of str

    Examples
    --------
    >>> lb.families(biased=False)[:3]
    ['exponential', 'shifted_exponential', 'gamma']
    """
    listed = []
    for base in (BUILT_IN | _custom).values():
        listed.append(base.name)
        for prefix, order in PREFIXES.items() if biased else ():
            bounded = base.tail and base.tail[0] is None and isinstance(order, float) and order >= base.tail[1]
            if not bounded:
                listed.append(prefix + base.name)
    return listed


def is_built_in(family: Family) -> bool:
    return not family.custom and BUILT_IN.get(family.origin.name) is family.origin and _is_named(family)


def _is_named(family: Family) -> bool:
    """A generator also makes the limits of its families, and those have no names of their own."""
    return family.root.recipe is None or _find(family.name, {}) is family


def register(family: Family) -> None:
    """Make a user's family available by name. Defining a name again replaces the earlier family."""
    try:
        taken = _find(family.name)
    except DataError:
        taken = None
    if taken is not None and not taken.custom and taken.root.name in _RESERVED:
        raise DataError(f"{family.name!r} is a built-in family. Choose another name.")
    _custom[family.name] = family


def unregister(name: str) -> None:
    """Forget a user's family."""
    if _custom.pop(name, None) is None:
        raise DataError(f"{name!r} is not a family that you defined.")


def _pickled(family: Family) -> tuple[Any, ...]:
    if is_built_in(family):
        return built_in, (family.name,)
    # Declarations hold lambdas, and users' ones may come from a notebook.
    return _unpickled, (cloudpickle.dumps({f.name: getattr(family, f.name) for f in fields(family)}),)


def _unpickled(blob: bytes) -> Family:
    return Family(**cloudpickle.loads(blob))


copyreg.pickle(Family, _pickled)
