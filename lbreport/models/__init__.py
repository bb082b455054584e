"""The statsmodels face: a model class per family, results, comparison and audit.

`LengthBiasedMirra`, `Weibull`, `WeightedAilamujia` and so on are made when first asked for.
"""

from .classes import classes_by_name, model_class
from .comparison import Comparison, compare
from .fitting import fit
from .model import LifetimeModel
from .ratio_test import RatioTest, lr_test
from .results import LifetimeResults

__all__ = ["Comparison", "LifetimeModel", "LifetimeResults", "RatioTest", "compare", "fit", "lr_test", "model_class"]


def __getattr__(name: str) -> type[LifetimeModel]:
    # Loglogistic and LogLogistic are both natural spellings.
    families = {known.lower(): family for known, family in classes_by_name().items()} if name[:1].isupper() else {}
    if name.lower() not in families:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return model_class(families[name.lower()])


def __dir__() -> list[str]:
    return [*__all__, *classes_by_name()]
