"""The interior maximum of a family with a threshold, whose likelihood is unbounded at the smallest value."""

from dataclasses import replace

import numpy as np
from scipy import special

from ..designs import Design, Observations
from ..distributions.jets import Array, value_of, values_of
from ..families import Parameter
from .likelihood import select
from .search.multistart import search
from .search.newton import Ascent, ascend, heights_at
from .shortcuts import closed_forms
from .surface import Surface, bounds

#: Log-odds of the threshold over its distance from the smallest value.
_PLACES = np.array([-7, -4, -2.5, *np.arange(-1.5, 6.1, 0.5), 7, 8, 9.5, 11])


def smallest_end(data: Observations) -> Array:
    """The least value by which some unit is known to have ended."""
    counted = True if data.weights is None else data.weights > 0
    return np.asarray(
        np.where(counted, data.lower if data.upper is None else data.upper, np.inf).min(axis=1, keepdims=True)
    )


def _excesses(data: Observations, shift: Array) -> Observations:
    """How far each row lies past the threshold. Fitted as if sampled evenly, these give starting values."""
    moved = {name: getattr(data, name) for name in ("lower", "upper")}
    lower, upper = (None if times is None else np.maximum(times - shift, 0) for times in moved.values())
    assert lower is not None
    floor = 1e-9 * lower.max(axis=1, keepdims=True)
    return Observations(
        np.maximum(lower, floor),
        None if upper is None else np.maximum(upper, floor),
        weights=data.weights,
        design=Design(),
    )


def _held_at(
    surface: Surface, parameter: Parameter, shift: Array, sample_ids: Array
) -> tuple[dict[str, Array], Ascent]:
    """The best values with the threshold at each `shift`."""
    root = surface.family.root
    assert root.recipe is not None
    data, rows = surface.data.take(sample_ids), np.arange(len(sample_ids))
    held = {name: select(value, sample_ids) for name, value in surface.held.items()}
    base = Surface(root.recipe[1], _excesses(data, shift), held)
    start = base.at((closed_forms.solve(base) or search(base)).points, rows) if base.free else {}
    fixed = Surface(surface.family, data, held | {parameter.name: shift}, surface.criterion)
    if not fixed.free:
        heights = heights_at(fixed.height, np.empty((len(rows), 0)), rows)
        return values_of(fixed.held, len(rows)), Ascent(np.empty((len(rows), 0)), heights, np.isfinite(heights))
    start = dict.fromkeys(fixed.free, 0.5) | start
    found = ascend(fixed.height, fixed.coordinates(start, rows), rows, bound=bounds(fixed), iterations=40)
    return values_of(fixed.at(found.points, rows), len(rows)), found


def fit_shift(surface: Surface, parameter: Parameter) -> tuple[dict[str, Array], Array, Array]:
    """Values, heights and whether each converged. The height is inf where the profile only ever rises."""
    samples, smallest = np.arange(len(surface.data)), smallest_end(surface.data)
    if parameter.name in surface.held:
        shift = value_of(surface.held[parameter.name]) + 0 * np.ones(smallest.shape)
        values, found = _held_at(surface, parameter, np.where(shift < smallest, shift, np.nan), samples)
        return values, found.heights, found.converged
    smallest = np.where(np.isfinite(smallest), smallest, surface.data.lower.max())
    values, found = _held_at(
        surface, parameter, (smallest * special.expit(_PLACES)).reshape(-1, 1), np.repeat(samples, len(_PLACES))
    )
    profile = found.heights.reshape(len(samples), -1)
    # The last run of ever higher points leads to the singularity, and holds no maximum.
    singular = np.logical_and.accumulate(np.diff(profile, axis=1, prepend=-np.inf)[:, ::-1] > 0, axis=1)[:, ::-1]
    singular &= singular[:, -2:].all(axis=1, keepdims=True)
    best = samples * len(_PLACES) + np.where(singular, -np.inf, profile).argmax(axis=1)
    starts = surface.coordinates({name: column[best] for name, column in values.items()}, samples)
    top = ascend(surface.height, starts, samples, bound=bounds(surface))
    reached = values_of(surface.at(top.points, samples), len(samples))
    lost = ~top.converged & (reached[parameter.name] > smallest * special.expit(_PLACES[-1]))[:, 0]
    top = replace(top, heights=np.where(lost | (singular.all(axis=1) & ~top.converged), np.inf, top.heights))
    return reached, top.heights, top.converged
