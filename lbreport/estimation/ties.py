"""Mixtures whose component has collapsed onto one tied value. That fits the rounding, so it is no estimate."""

import numpy as np

from ..designs.observations import Observations, gather
from ..distributions.jets import Array, value_of
from ..families import Family
from ..families.components import SPREAD_RATIO
from ..families.parameter import Values


def _ties(data: Observations) -> Array:
    """Each sample's tied exact values and half the way to the nearest other, in logs, shaped (2, sample, tie)."""
    rows, found = data.groups["exact"], []
    for index, x in enumerate(rows.x):
        weights = np.ones(len(x)) if rows.weight is None else rows.weight[index % len(rows.weight)]
        values, places = np.unique(np.log(x[weights > 0]), return_inverse=True)
        # Sampling weights count no repeats.
        counts = np.bincount(places, weights[weights > 0] if data.plan is None else None)
        gaps = np.diff(np.r_[-np.inf, values, np.inf])
        found.append(np.stack([values, np.minimum(gaps[:-1], gaps[1:]) / 2])[:, counts >= 2])
    width = max(ties.shape[1] for ties in found)
    return np.stack([np.pad(ties, ((0, 0), (0, width - ties.shape[1]))) for ties in found], axis=1)


def _ties_and_spreads(family: Family, data: Observations, values: Values) -> tuple[Array, list[Array]] | None:
    """None where no component can have a spike of density at a tie."""
    components = family.components
    if components is None or components.spread is None or "exact" not in data.groups:
        return None
    if data.exog is not None or data.design.starts_at_zero:
        return None
    ties = data.distinct.remembered("ties", lambda: _ties(data.distinct))
    return ties, [value_of(components.spread.of(values[name])) for name in components.shapes]


def is_collapsed(family: Family, data: Observations, values: Values, sample_ids: Array) -> Array:
    """Whether a component's centre and its spread are both within half the way from a tied value to the next."""
    collapsed, found = np.zeros(len(sample_ids), bool), _ties_and_spreads(family, data, values)
    if found is None or family.components is None:
        return collapsed
    places, reaches = (gather(part, sample_ids) for part in found[0])
    for law, spread in zip(family.components.laws(values, family.total_order(values)), found[1], strict=True):
        collapsed |= (np.maximum(np.abs(value_of(law.log_centre) - places), spread) < reaches).any(axis=1)
    return collapsed


def could_collapse(family: Family, data: Observations, values: Values) -> bool:
    """Whether a single sample has ties so far apart that the bound on the spreads would allow it, near this fit."""
    found = _ties_and_spreads(family, data, values)
    return found is not None and bool(np.any(found[0][1] > np.max(found[1]) / SPREAD_RATIO))
