"""A model class for every family, made when first asked for."""

import re
from functools import cache

from ..families import Family, lookup, names
from .model import LifetimeModel

_WORDS = {"lb": "LengthBiased", "ab": "AreaBiased", "ts": "TwoSided"}


def class_name(family_name: str) -> str:
    """lb_mirra -> LengthBiasedMirra."""
    return "".join(_WORDS.get(word, word[:1].upper() + word[1:]) for word in re.split(r"[\W_]+", family_name))


@cache
def _class_of(family: Family) -> type[LifetimeModel]:
    namespace = {
        "declared_family": family,
        "__module__": __package__,
        "__doc__": f"The {family.title} model, with parameters {family.ranges}.\n\n{LifetimeModel.__doc__}",
    }
    return type(class_name(family.name), (LifetimeModel,), namespace)


def model_class(family: str | Family) -> type[LifetimeModel]:
    """The statsmodels model class of a family, built-in or your own."""
    return _class_of(lookup(family))


def classes_by_name() -> dict[str, str]:
    return {class_name(name): name for name in names()}


def blank_model(family: Family) -> LifetimeModel:
    """For unpickling: a user's family has no class that another process could import."""
    return object.__new__(_class_of(family))
