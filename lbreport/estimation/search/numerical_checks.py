"""Guards for users' formulas, which rounding can break far out in the parameter space.

(1 + x/s)^-a, say, becomes 1 once s passes 1e16 x, and the likelihood then appears to rise for ever.
"""

from functools import lru_cache

import numpy as np

from ...designs.observations import gather
from ...distributions.jets import Array
from ...distributions.law import Density
from ...errors import DataError
from ...families import Family
from ...families.validation import trial_points
from ..surface import Surface
from .newton import Ascent, ascend, derivatives_at, heights_at, principal_axes


def is_sound(surface: Surface, points: Array, sample_ids: Array) -> Array:
    """Whether the density still integrates to 1, closely enough to trust the likelihood at each point."""
    # Rounding errors can cancel in one integral by chance, and a search finds such points. Next to them they do not.
    count, points, sample_ids = len(points), np.vstack([points, points + 1e-3]), np.tile(sample_ids, 2)
    values = {name: value + np.zeros((len(sample_ids), 1)) for name, value in surface.at(points, sample_ids).items()}
    law = surface.family.law_with_order(values, 0)
    if not isinstance(law, Density):
        return np.ones(count, bool)
    allowed = np.maximum(1e-6 / gather(surface.data.typical.count, sample_ids), 1e-9)
    return np.asarray((np.abs(law.log_mass()) < allowed).reshape(2, count).all(axis=0))


def only_sound(surface: Surface, found: Ascent, sample_ids: Array, starts: Array, bound: Array) -> Ascent:
    """Repeat, in short stages, each run that ended where a user's formula has broken down."""
    if not surface.family.custom:
        return found
    found.converged &= _falls_away(surface, found, sample_ids)
    # Most runs end at the same few heights, and each of those needs only one integral.
    keys = np.column_stack([sample_ids, np.round(np.nan_to_num(found.heights, neginf=0), 7)])
    _, first, same = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    active = np.flatnonzero(~is_sound(surface, found.points[first], sample_ids[first])[same.ravel()])
    found.converged[active] = False
    found.points[active], found.heights[active] = starts[active], -np.inf
    for _ in range(20):
        if not len(active):
            break
        stage = ascend(surface.height, found.points[active], sample_ids[active], bound=bound, iterations=2)
        kept = (stage.heights > found.heights[active] + 1e-8) & is_sound(surface, stage.points, sample_ids[active])
        active = active[kept]
        found.points[active], found.heights[active] = stage.points[kept], stage.heights[kept]
    return found


def _falls_away(surface: Surface, found: Ascent, sample_ids: Array) -> Array:
    """Whether a long step each way along the flattest axis descends as the curvature says. Noise does not."""
    hessian = derivatives_at(surface.height, found.points, sample_ids, range(len(surface.free)))[2]
    curvatures, axes = principal_axes(hessian)
    length = 1 / np.sqrt(np.maximum(curvatures[:, 0], 1.0))
    sides = [heights_at(surface.height, found.points + s * length[:, None] * axes[..., 0], sample_ids) for s in (-1, 1)]
    return np.asarray(found.heights - np.maximum(*sides) > 0.05 * curvatures[:, 0] * length**2)


@lru_cache(maxsize=256)
def is_redundant(family: Family, free: tuple[str, ...]) -> bool:
    """Whether these parameters are confounded at ordinary values too, so that no sample could separate them."""
    names = [name for name in free if name in family.param_names]
    for point in trial_points(family.parameters):
        try:
            information = family(*point).fisher_information().loc[names, names].to_numpy()
        except DataError:
            continue
        return not is_regular(information)
    return True


def is_regular(information: Array) -> bool:
    """Whether an information matrix is finite and of full rank, whatever the parameters' units."""
    correlation = information / np.sqrt(np.outer(np.diag(information), np.diag(information)))
    return bool(np.isfinite(correlation).all() and np.linalg.eigvalsh(correlation)[0] > 1e-7)
