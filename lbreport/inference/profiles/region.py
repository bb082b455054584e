"""The likelihood region of one fit. A profile interval is the range of a parameter or a quantity over it.

Points on the region's boundary are found once, along rays from the estimate and from fits with a parameter held. Each
quantity's search for its own extremes then starts from the best of them, and seldom has far to go.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ...distributions.core import quiet
from ...distributions.jets import Array, value_of, values_of
from ...estimation import Estimates, Estimator
from ...estimation.likelihood import loglike
from ...estimation.search.newton import heights_at, slopes_at
from ...estimation.surface import Surface, held_on
from ...families.degeneracies import Limit
from ..quantities import ParameterAtZero, Quantity
from ..wald import critical_z
from .boundary import MARGIN, greatest_value, rough_covariance
from .links import link_for
from .parameters import Profiler

_ANGLES = np.arange(32) * 2 * np.pi / 32
#: A coordinate that goes this far along a ray without leaving the region is at a limit.
_LONGEST_RAY = 24.0
Columns = dict[str, Array]


@dataclass(frozen=True)
class _Points:
    """Parameter values on one submodel, and the root of the deviance at each."""

    submodel: Limit
    values: Columns
    roots: Array


class Region:
    def __init__(self, estimator: Estimator, estimates: Estimates) -> None:
        self.estimator, self.estimates = estimator, estimates
        self._ends: dict[tuple[str, float], Array] = {}
        self._outlines: dict[bytes, list[_Points]] = {}

    @cached_property
    def profiler(self) -> Profiler:
        return Profiler(self.estimator, self.estimates, remember=True)

    def positions(self, name: str, alpha: float) -> Array:
        """The ends of a parameter's interval, on the scale of its link."""
        if (name, alpha) not in self._ends:
            self._ends[name, alpha] = self.profiler.positions(name, alpha)[0]
        return self._ends[name, alpha]

    def is_far(self, name: str) -> bool:
        """Whether a parameter is reported at covariates of zero, far from where it was fitted."""
        return self.estimates.data.origin is not None and bool(self.estimates.parameter(name).unit)

    @quiet
    def interval(self, name: str, alpha: float) -> Array:
        """Of a parameter; NaN if it is fixed."""
        if name in self.estimator.fixed:
            return np.full(2, np.nan)
        if self.is_far(name):
            quantity = ParameterAtZero(self.estimates, name, np.zeros(1))
            return quantity.natural(self.extremes(quantity, np.array([critical_z(alpha)])).ravel())
        return link_for(self.estimates, name).natural(self.positions(name, alpha))

    @quiet
    def extremes(self, quantity: Quantity, levels: Array, tolerance: float = 1e-6) -> Array:
        """The least and greatest working value where the root of the deviance is within each of the rising `levels`.

        Shaped (2, level, point). `tolerance` is in standard errors.
        """
        if levels.tobytes() not in self._outlines:
            self._outlines[levels.tobytes()] = [self._rays(centres, levels) for centres in self._centres(levels)]
        signs, every = np.array([-1.0, 1.0])[:, None, None], np.arange(len(quantity))[None]
        found = np.full((2, len(levels), len(quantity)), -np.inf)
        starts: dict[int, list[tuple[_Points, Array, Array]]] = {}
        for points in self._outlines[levels.tobytes()]:
            signed = signs[..., None] * quantity.working(points.submodel, points.values, every)
            inside = (points.roots <= levels[:, None] + MARGIN)[..., None]
            signed = np.where(inside & ~np.isnan(signed), signed, -np.inf)
            best, surely_inside = signed.max(axis=2), (points.roots <= levels[:, None] + 1e-6)[..., None]
            found = np.maximum(found, np.where(surely_inside | (signed == np.inf), signed, -np.inf).max(axis=2))
            wanted = np.flatnonzero(np.isfinite(best))
            starts.setdefault(id(points.submodel), []).append((points, signed.argmax(axis=2).ravel()[wanted], wanted))
        for parts in starts.values():
            values = _joined([_take(points.values, rows) for points, rows, _ in parts])
            side, level, point = np.unravel_index(np.concatenate([wanted for *_, wanted in parts]), found.shape)
            reached = self._polished(
                parts[0][0].submodel, values, quantity, point, signs[side, 0], levels[level], tolerance
            )
            np.fmax.at(found, (side, level, point), reached)
        return quantity.without_runaways(signs * np.maximum.accumulate(found, axis=1), quantity(self.estimates))

    def _surface(self, submodel: Limit, values: Columns) -> tuple[Surface, Array, Array]:
        """The surface through these points, their coordinates, and the maximum on the rows that it uses.

        The likelihood has kinks in a threshold, and is flat in a redundant parameter, so those stay where they are.
        """
        estimates, ids = self.estimates, np.arange(len(next(iter(values.values()))))
        pinned = [p.name for p in submodel.family.parameters if p.threshold]
        pinned += [name for name in estimates.redundancy.hold if name in values] if estimates.redundancy else []
        held = held_on(submodel, estimates.family, estimates.held) | {name: values[name] for name in pinned}
        surface, maximum = Surface(submodel.family, estimates.data, held), estimates.llf[0]
        best, first, best_values = next(estimates.by_submodel())
        if not best.family.has_moving_support and (pooled := surface.pooled()) is not surface:
            surface, maximum = pooled, value_of(loglike(best.family, best_values, pooled.rows, first))[0, 0]
        return surface, np.nan_to_num(surface.coordinates(values, ids)).clip(-700, 700), np.full(len(ids), maximum)

    def _polished(
        self, submodel: Limit, starts: Columns, quantity: Quantity, point: Array, sign: Array, roots: Array, tol: float
    ) -> Array:
        if not len(point):
            return np.empty(0)
        surface, points, maxima = self._surface(submodel, starts)
        if not surface.free:
            return np.full(len(point), np.nan)

        def signed(points: Array, ids: Array) -> Array:
            values = values_of(surface.at(points, ids), len(ids))
            return np.asarray(sign[ids] * quantity.working(submodel, values, point[ids, None]))[:, 0]

        return greatest_value(surface.height, signed, points, maxima, roots, tol)[0]

    def _centres(self, levels: Array) -> Iterator[_Points]:
        """The estimate; and for each parameter along which Newton's method could lose its way, its profile."""
        estimates, family = self.estimates, self.estimates.family
        submodel, _, values = next(estimates.by_submodel())
        yield _Points(submodel, values, np.zeros(1))
        free = [name for name in family.param_names if name not in estimates.held]
        irregular = estimates.diagnoses or estimates.redundancy or family.custom or len(free) > 2
        if irregular or any(limit.family.has_moving_support for limit in estimates.submodels):
            names = free + [name for name in estimates.data.coefficients if estimates.diagnoses]
            for name in (name for name in names if name not in estimates.held):
                for level in {levels[(len(levels) - 1) // 2], levels[-1]}:
                    self.positions(name, float(f"{2 * special.ndtr(-level):.12g}"))
        else:
            shapes = [name for name in free if name != family.scale]
            several_peaks = family.rugged and not estimates.data.has_zeros
            names = shapes if several_peaks or submodel is not estimates.submodels[0] else []
            for name in names:
                self.profiler.across(name, levels[-1] ** 2)
        for name in names:
            parts: dict[int, list[_Points]] = {}
            for fit, deviance in self.profiler.visited.get(name, ()):
                for submodel, rows, values in fit.by_submodel():
                    if (inside := deviance[rows] <= levels[-1] ** 2 + 1e-6).any():
                        points = _Points(submodel, _take(values, inside), np.sqrt(deviance[rows][inside]))
                        parts.setdefault(id(submodel), []).append(points)
            for same in parts.values():
                yield _Points(same[0].submodel, _joined([p.values for p in same]), np.hstack([p.roots for p in same]))

    def _rays(self, centres: _Points, levels: Array) -> _Points:
        """The centres, and where rays from them meet each level: all round a lone centre, or else along the scale."""
        surface, points, maxima = self._surface(centres.submodel, centres.values)
        if not surface.free:
            return centres
        hessian = slopes_at(surface.height, points, np.arange(len(points)), range(len(surface.free)))[2]
        lead = surface.free.index(surface.scale) if surface.scale else 0
        others = [i for i, name in enumerate(surface.free) if i != lead and name in surface.family.param_names]
        directions = np.zeros((len(points), 2, len(surface.free)))
        directions[..., lead] = np.outer(1 / np.sqrt(np.maximum(np.abs(hessian[:, lead, lead]), 0.25)), [-1, 1])
        if len(points) == 1 and others:
            covariance = rough_covariance(hessian)[0]
            # In each plane, the other coordinates follow at their best values.
            planes = [covariance[:, [i, lead]] for i in others]
            axes = [np.linalg.solve(np.linalg.cholesky(p[[i, lead]]), p.T) for p, i in zip(planes, others, strict=True)]
            directions = np.vstack([np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) @ pair for pair in axes])[None]
        depth = np.broadcast_to(levels**2 - centres.roots[:, None, None] ** 2, (*directions.shape[:2], len(levels)))
        ids, ray, _ = np.nonzero(depth > 0)
        depth, directions = depth[depth > 0], directions[ids, ray]
        lengths, longest = np.sqrt(depth), _LONGEST_RAY / np.abs(directions).max(axis=1)
        deviance, active = np.empty(len(ids)), np.arange(len(ids))
        for attempt in range(7):
            if attempt:
                rise = np.maximum(deviance[active] - centres.roots[ids[active]] ** 2, 1e-9)
                # A deviance below 0 is on the way to a spike in the likelihood, which is no part of the region.
                factor = np.where(
                    deviance[active] < -1e-6, 0.3, (depth[active] / rise) ** (0.5 if attempt < 2 else 0.4)
                )
                lengths[active] = np.minimum(lengths[active] * factor.clip(0.3, 3), longest[active])
            trial = points[ids[active]] + lengths[active, None] * directions[active]
            deviance[active] = 2 * (maxima[0] - heights_at(surface.height, trial, ids[active]))
            miss = np.sqrt(deviance[active]) - np.sqrt(depth + centres.roots[ids] ** 2)[active]
            if not len(active := active[~(np.abs(miss) < MARGIN)]):
                break
        reached = values_of(surface.at(points[ids] + lengths[:, None] * directions, ids), len(ids))
        return _Points(centres.submodel, _joined([centres.values, reached]), np.r_[centres.roots, np.sqrt(deviance)])


def _take(values: Columns, rows: Array) -> Columns:
    return {name: column[rows] for name, column in values.items()}


def _joined(parts: list[Columns]) -> Columns:
    return {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
