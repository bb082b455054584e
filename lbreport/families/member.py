"""A distribution that knows its family and parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..distributions import Distribution, Law
from ..distributions.core import quiet
from ..distributions.jets import Array, Jet, derivatives
from ..errors import DataError

if TYPE_CHECKING:
    from .family import Family


class Member(Distribution):
    family: Family
    _params: dict[str, float]

    def __init__(self, family: Family, params: Mapping[str, float], law: Law) -> None:
        listed = ", ".join(f"{name}={value:.6g}" for name, value in params.items())
        super().__init__(law, f"{family.name}({listed})")
        self.__dict__.update(family=family, _params=dict(params))

    @property
    def params(self) -> dict[str, float]:
        return dict(self._params)

    @quiet
    def fisher_information(self) -> pd.DataFrame:
        """The expected Fisher information in one observation."""
        family, names = self.family, list(self._params)
        for parameter in family.parameters:
            value = self._params[parameter.name]
            if parameter.threshold or not parameter.contains(value):
                why = "the support depends on it" if parameter.threshold else f"it is {value:g}"
                raise DataError(f"There is no Fisher information for {parameter.name}: {why}.")
        variables = {name: Jet.variable(np.float64(self._params[name]), i) for i, name in enumerate(names)}
        law = family.law(family.internal(variables))

        def score(x: Array) -> Array:
            return derivatives(law.logpdf(x), len(names))[1]

        information = np.empty((len(names), len(names)))
        for i, j in zip(*np.triu_indices(len(names)), strict=True):
            information[i, j] = information[j, i] = self.expect(
                lambda x, pair=[i, j]: score(x)[..., pair].prod(axis=-1)  # type: ignore[misc]
            )
        if family.is_cured:
            # The cured themselves, whom the density leaves out.
            information[-1, -1] += np.divide(1.0, self.cured())
        return pd.DataFrame(information, index=names, columns=names)
