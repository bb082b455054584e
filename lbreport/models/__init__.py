"""One fit, in statsmodels' manner.

`LengthBiasedMirra`, `Weibull`, `WeightedAilamujia` and so on are made when first asked for.
"""

from importlib import import_module
from typing import Any

from ..families import names
from .model import LifetimeModel, class_name, model_class
from .results import LifetimeResults

#: Released here, and now exported by `lbreport` itself.
_RELEASED = ("Comparison", "Groups", "RatioTest", "compare", "fit", "lr_test")
__all__ = ["LifetimeModel", "LifetimeResults", "model_class"]
__all__ += [*_RELEASED, "storage"]


def __getattr__(name: str) -> Any:
    if name in _RELEASED:
        return getattr(import_module("..", __name__), name)
    if name in ("answer", "audit", "storage"):
        return import_module(f".{name}", __name__)
    # Loglogistic and LogLogistic are both natural spellings.
    families = {class_name(family).lower(): family for family in names()} if name[:1].isupper() else {}
    if name.lower() not in families:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return model_class(families[name.lower()])


def __dir__() -> list[str]:
    return [*__all__, *map(class_name, names())]
