"""Columns that look like clusters which the user has not named."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..distributions.jets import Array
from ..notes import warning
from .columns import name_key

_NAME = re.compile(
    r"(?:sub)?(?:plot|transect|psu|cluster|site|litter|batch|lot|block|quadrat|stand|household|village|school|clinic"
    r"|hospital|cent(?:er|re)|herd|farm|cage|tank|nest|subject|patient)s?(?:id|no|nr|num|number|code|name)?"
)
_MOST_ROWS = 50_000


def is_cluster_name(name: object) -> bool:
    return bool(_NAME.fullmatch(name_key(name)))


def possible_clusters(values: Array, columns: Mapping[str, Any]) -> list[str]:
    """A warning for the column within which values are most alike, if Kruskal and Wallis's test gives p < 0.01."""
    chance, name = min(((_chance(values, cells), name) for name, cells in columns.items()), default=(1.0, ""))
    if chance >= 0.01:
        return []
    finding = f"Rows are taken as independent, but values with the same {name!r} resemble each other."
    remedy = "If they were drawn together, the intervals are too narrow: give that column as {cluster}."
    return [warning("possible-cluster", finding, remedy, column=name)]


def _chance(values: Array, cells: Any) -> float:
    values = values[:_MOST_ROWS]
    labels = pd.Series(np.asarray(cells)[: len(values)])
    known = ~np.isnan(values) & labels.notna().to_numpy()
    codes, levels = pd.factorize(labels[known].astype(str))
    ranks = pd.Series(values[known]).rank().to_numpy() - (known.sum() + 1) / 2
    if not 1 < len(levels) < len(ranks) or not ranks.any():
        return 1.0
    between = np.sum(np.bincount(codes, ranks) ** 2 / np.bincount(codes))
    return float(special.chdtrc(len(levels) - 1, (len(ranks) - 1) * between / np.sum(ranks**2)))
