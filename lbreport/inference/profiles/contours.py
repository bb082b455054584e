"""Likelihood contours of a family with a scale and at most one shape, from which any quantity's profile follows.

The likelihood is cut into slices of constant shape. Each slice is regular in the scale, so the edges and
second peaks, which lie along the shape, need no special care. Coefficients are maximised out.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...designs.pooling import FINE_CELLS
from ...distributions.core import quiet
from ...distributions.jets import Array, Num, value_of, values_of
from ...estimation import Estimates
from ...estimation.likelihood import loglike
from ...estimation.search.newton import Objective, ascend, heights_at, inverse_information, slopes_at
from ...estimation.surface import Surface, bounds, held_on
from ..quantities import Quantity

#: Where the first slices go, in standard errors from the estimate.
_NEAR = np.array([-5.2, -4.0, -2.9, -1.9, -0.9, 0, 0.9, 1.9, 2.9, 4.0, 5.2])
#: A shape coordinate this far out is at its limit, to the digits that matter.
_LIMIT = 24.0
_ACROSS = np.array([-_LIMIT, -15, -10, -7, *np.arange(-5, 5.1, 1.0), 7, 10, 15, _LIMIT])
#: The roots at which each slice is solved, as shares of the deepest level.
_DEPTHS = np.array([-1, -0.72, -0.46, -0.22, 0, 0.22, 0.46, 0.72, 1])
_ANGLES = (np.arange(32) + 0.5) * 2 * np.pi / 32
#: The most by which the true extreme can exceed the best of those angles, as a share of its distance.
_BETWEEN_ANGLES = 1 - np.cos(np.pi / 32)


def has_contours(estimates: Estimates) -> bool:
    family, surface = estimates.family, _surface(estimates)
    held_with_unit = any(p.unit for p in surface.family.parameters if p.name in surface.held)
    thresholds = any(submodel.family.has_moving_support for submodel in estimates.submodels)
    confounded = estimates.redundancy or estimates.diagnoses or (family.depends_on_unit and estimates.data.coefficients)
    few = len(set(surface.free) - set(estimates.data.coefficients)) <= 2
    return surface.scale is not None and few and not (held_with_unit or thresholds or confounded)


def _surface(estimates: Estimates) -> Surface:
    submodel = estimates.submodels[0]
    return Surface(submodel.family, estimates.data, held_on(submodel, estimates.family, estimates.held))


class Contours:
    """The curves on which the root of the deviance equals each of `levels`, which are positive and rising."""

    @quiet
    def __init__(self, estimates: Estimates, levels: Array) -> None:
        self.estimates, self.levels, self.surface = estimates, levels, _surface(estimates).pooled(FINE_CELLS)
        submodel, sample_ids, values = next(estimates.by_submodel())
        #: The maximum, on the same pooled rows as the heights that are compared with it.
        self._top = float(value_of(loglike(submodel.family, values, self.surface.data, sample_ids))[0, 0])
        free, coefficients = self.surface.free, estimates.data.coefficients
        self._scale = free.index(str(self.surface.scale))
        self._slopes = [i for i, name in enumerate(free) if name in coefficients]
        self._shape = next((i for i in range(len(free)) if i not in (self._scale, *self._slopes)), None)
        self._ridge, self._roots = self._follow_ridge()
        self._curves: dict[bytes, tuple[dict[str, Array], Array]] = {}

    @quiet
    def extremes(self, quantity: Quantity) -> Array:
        """The least and greatest working value on each contour, shaped (2, level, point)."""
        found = np.empty((2, len(self.levels), len(quantity)))
        rows = np.zeros((len(quantity), 0)) if quantity.exog is None else quantity.exog
        keys = np.array([row.tobytes().hex() for row in rows])
        for key in np.unique(keys):
            which = np.flatnonzero(keys == key)
            values, inside = self._around(rows[which[0]])
            working = quantity.working(self.estimates.submodels[0], values, which[None]).reshape(*inside.shape, -1)
            found[..., which] = [sign * _highest(sign * working, inside) for sign in (-1, 1)]
        return found

    def _first_slices(self) -> Array:
        """Starts around the maximum, and over the whole range of the shape if it may be on an edge or have a rival."""
        surface, sample_ids = self.surface, np.zeros(1, int)
        submodel, _, values = next(self.estimates.by_submodel())
        interior = submodel is self.estimates.submodels[0]
        if interior:
            best = surface.coordinates(values, sample_ids)
        else:
            slopes = {name: values[name] for name in surface.data.coefficients}
            best = surface.coordinates(surface.at(np.zeros((1, len(surface.free))), sample_ids) | slopes, sample_ids)
            best[:, self._scale] = 0.0
        if self._shape is None:
            return best
        starts = []
        if interior:
            hessian = slopes_at(surface.height, best, sample_ids, range(len(surface.free)))[2]
            along = inverse_information(hessian)[0, self._shape]
            error = np.sqrt(along[self._shape])
            if error < 0.7:
                starts.append(best + _NEAR[:, None] * along / error)
        if not starts or (surface.multimodal and not surface.needs_local_maximum):
            across = np.repeat(best, len(_ACROSS), axis=0)
            across[:, self._shape] = _ACROSS
            near = starts[0][:, self._shape] if starts else best[:, self._shape] if interior else np.array([np.inf])
            apart = (near.min() - 0.3 > _ACROSS) | (near.max() + 0.3 < _ACROSS)
            starts += [across[apart], best[: int(interior and not starts)]]
        return np.vstack(starts)

    def _follow_ridge(self) -> tuple[Array, Array]:
        """The highest point of each slice, and the signed root of its deviance."""
        surface, axis, starts = self.surface, self._shape, self._first_slices()
        if axis is None:
            return starts, np.zeros(1)
        points, roots = starts[:0], np.empty(0)
        for _ in range(8):
            others = [self._scale, *self._slopes]
            sample_ids = np.zeros(len(starts), int)
            found = ascend(
                surface.height, starts, sample_ids, moving=others, bound=bounds(surface), iterations=40, enough=1e-8
            )
            points = np.vstack([points, found.points])
            roots = np.r_[roots, np.sqrt(np.maximum(2 * (self._top - found.heights), 0))]
            order = np.unique(points[:, axis], return_index=True)[1]
            points, roots = points[order], roots[order]
            if surface.needs_local_maximum:
                points, roots = self._without_spike(points, roots)
            shapes, usable = _further_shapes(points[:, axis], roots, self.levels[-1]), np.isfinite(roots)
            if not len(shapes):
                break
            starts = np.column_stack([np.interp(shapes, points[usable, axis], c) for c in points[usable].T])
            starts[:, axis] = shapes
        inside = np.flatnonzero(roots < self.levels[-1])
        kept = np.arange(max(inside[0] - 1, 0), min(inside[-1] + 2, len(roots)))
        kept = kept[np.isfinite(roots[kept])]
        return points[kept], roots[kept] * np.sign(kept - roots.argmin())

    def _without_spike(self, points: Array, roots: Array) -> tuple[Array, Array]:
        """Only the slices joined to the estimate, where the likelihood has a spike elsewhere that is no estimate."""
        heights = heights_at(self.surface.height, points, np.zeros(len(points), int))
        place = np.argmin(np.abs(heights - self._top))
        walls = np.flatnonzero(roots >= self.levels[-1])
        kept = slice(walls[walls < place].max(initial=0), walls[walls > place].min(initial=len(roots)) + 1)
        return points[kept], roots[kept]

    def _around(self, row: Array) -> tuple[dict[str, Array], Array]:
        """Parameter values on every contour for a unit with these covariates, and which of them exist."""
        if row.tobytes() not in self._curves:
            surface, scales = self.surface, self._scales(row)
            shapes, depths, inside = self._outline()
            fine = np.linspace(-1, 1, 161) * self.levels[-1]
            table = PchipInterpolator(_DEPTHS * self.levels[-1], scales, axis=1)(fine)
            points = np.zeros((depths.size, len(surface.free)))
            if self._shape is not None:
                points[:, self._shape] = shapes.ravel()
                table = PchipInterpolator(self._ridge[:, self._shape], table)(shapes.ravel())
            place = np.interp(depths.ravel(), fine, np.arange(len(fine)))
            left, rows = np.minimum(place.astype(int), len(fine) - 2), np.arange(len(place)) % len(table)
            points[:, self._scale] = table[rows, left] + (place - left) * (table[rows, left + 1] - table[rows, left])
            values = surface.at(points, np.zeros(len(points), int))
            self._curves[row.tobytes()] = values_of(values, len(points)), inside
        return self._curves[row.tobytes()]

    def _outline(self) -> tuple[Array, Array, Array]:
        """For each level and angle: the shape, the root to add within its slice, and whether the slice reaches it."""
        levels = self.levels[:, None]
        if self._shape is None:
            depths = levels * np.array([-1.0, 1.0])
            return 0 * depths, depths, np.ones(depths.shape, bool)
        nodes = self._ridge[:, self._shape]
        # Angles are spread by slice rather than by shape, so that a long plateau does not take them all.
        shape_at, root_at = PchipInterpolator(np.arange(len(nodes)), nodes), PchipInterpolator(nodes, self._roots)
        places = np.linspace(0, len(nodes) - 1, 24 * (len(nodes) - 1) + 1)
        roots = np.abs(root_at(shape_at(places)))
        first = np.interp(-levels, -np.minimum.accumulate(roots), places)
        last = np.interp(levels, np.minimum.accumulate(roots[::-1])[::-1], places)
        shapes = shape_at((first + last) / 2 - (last - first) / 2 * np.cos(_ANGLES))
        spare = levels**2 - root_at(shapes) ** 2
        return shapes, np.sign(np.sin(_ANGLES)) * np.sqrt(np.maximum(spare, 0)), spare > -1e-2

    def _scales(self, row: Array) -> Array:
        """For each slice and depth, the scale coordinate of a unit with these covariates."""
        surface, scale, slopes = self.surface, self._scale, self._slopes
        lever = np.empty(0)
        if slopes:
            means, spreads = (part[0] for part in surface.covariates)
            lever = ((row - means) / spreads)[[surface.data.coefficients.index(surface.free[i]) for i in slopes]]

        def height(coordinates: Sequence[Num], sample_ids: Array) -> Num:
            moved = list(coordinates)
            for i, length in zip(slopes, lever, strict=True):
                moved[scale] = moved[scale] - length * coordinates[i]
            return surface.height(moved, sample_ids)

        ridge = self._ridge.copy()
        ridge[:, scale] += ridge[:, slopes] @ lever
        return _descend(height, ridge, [scale, *slopes], _DEPTHS * self.levels[-1])


def _further_shapes(shapes: Array, roots: Array, deepest: float) -> Array:
    """Where more slices are needed: in gaps too wide to interpolate, and past an end that is still inside."""
    inner, gaps = np.minimum(roots[:-1], roots[1:]), np.diff(shapes)
    rise = np.abs(np.diff(np.minimum(roots, 1e3)))
    coarse = (rise > np.where(inner < deepest - 1, 1.3, 2.5)) | ((gaps > 1.1) & (rise > 0.15))
    wanted = [(shapes[:-1] + gaps / 2)[coarse & (inner < deepest)]]
    limit = max(_LIMIT, abs(shapes[roots.argmin()]) + 2 * (roots[[0, -1]].min() > 1e-3))
    for end, sign in ((0, -1), (-1, 1)):
        if roots[end] < deepest and sign * shapes[end] < limit:
            steps = gaps[end] * np.array([1.3, 3, 6, 12, 25] if roots[end] < deepest - 1 else [1.3, 3])
            wanted.append(np.clip(shapes[end] + sign * steps, -limit, limit))
    return np.unique(np.concatenate(wanted))


def _descend(height: Objective, peaks: Array, moving: list[int], depths: Array) -> Array:
    """The first moving coordinate at which the profile over the others falls from each peak to each signed root."""
    lead = moving[0]
    tops, _, hessian = slopes_at(height, peaks, np.zeros(len(peaks), int), moving)
    along = inverse_information(hessian)[:, 0]
    along = np.nan_to_num(along / np.sqrt(along[:, :1]))
    along[:, 0] = np.where(along[:, 0] > 0, along[:, 0], 1e-3)
    along /= np.maximum(along[:, :1], 1.0)
    sample_ids, targets = np.repeat(np.arange(len(peaks)), len(depths)), np.tile(depths, len(peaks))
    points = peaks[sample_ids]
    points[:, moving] += targets[:, None] * along[sample_ids]
    active = np.flatnonzero(targets)
    for _ in range(14):
        peak, side = peaks[sample_ids[active]][:, moving], np.sign(targets[active])
        heights, gradient, hessian = slopes_at(height, points[active], np.zeros(len(active), int), moving)
        curvatures, axes = np.linalg.eigh(-hessian[:, 1:, 1:])
        inverse = (axes / np.maximum(np.abs(curvatures), 1e-8)[:, None]) @ axes.transpose(0, 2, 1)
        correction, drift = np.vecdot(inverse, gradient[:, 1:][:, None]), np.vecdot(inverse, hessian[:, 1:, 0][:, None])
        gain = np.vecdot(gradient[:, 1:], correction) / 2
        root = np.sqrt(np.maximum(2 * (tops[sample_ids[active]] - heights - gain), 1e-6))
        steepness = -side * (gradient[:, 0] + np.vecdot(hessian[:, 1:, 0], correction)) / root
        offset = points[active][:, moving] - peak
        short, distance = np.abs(targets[active]) - root, np.abs(offset[:, 0])
        step = np.where(steepness > 0, short / steepness, np.sign(short) * np.inf)
        step = (side * np.clip(step, -0.7 * distance, np.minimum(1.5 * distance, 8)) * (gain < 0.5))[:, None]
        move = np.hstack([step, np.clip(correction + drift * step, -2, 2)])
        points[active[:, None], moving] += np.where(np.isfinite(heights)[:, None], np.nan_to_num(move), -offset / 2)
        active = active[~((np.abs(short) < 0.04) & (gain < 0.02)) & (distance < 60)]
        if not len(active):
            break
    return np.asarray(points[:, lead].reshape(len(peaks), -1))


def _highest(working: Array, inside: Array) -> Array:
    """The maximum over the angles of each level, refined by a parabola through its neighbours."""
    working = np.where(inside[..., None] & ~np.isnan(working), working, -np.inf)
    place, count = working.argmax(axis=1)[:, None], working.shape[1]
    before, best, after = (np.take_along_axis(working, (place + step) % count, axis=1)[:, 0] for step in (-1, 0, 1))
    rise = (after - before) ** 2 / (8 * (2 * best - before - after))
    reach = (best - np.where(np.isfinite(working), working, np.inf).min(axis=1)) / 2
    return np.asarray(best + np.where(np.isfinite(rise), np.minimum(rise, _BETWEEN_ANGLES * reach), 0.0))
