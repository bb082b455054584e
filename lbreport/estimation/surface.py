"""A likelihood surface, in a parameterisation that suits Newton's method whatever the unit of the data.

Every coordinate ranges over the whole line. The scale parameter's coordinate is the distance from
the centre of the log data to the centre of the distribution, which straightens the ridges that run
between shape and scale and makes the search the same in any unit.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from ..designs.observations import Observations, gather
from ..designs.pooling import PooledRows, pooled
from ..distributions.jets import Array, Jet, Num, through, value_of
from ..families import Family, Parameter
from ..families.degeneracies import Limit
from ..families.parameter import Values
from ..shortcuts import Shortcut
from .likelihood import loglike, select
from .pairing import Pairing

#: Takes a family, its values, the rows, and the sample that each candidate is for.
Criterion = Callable[[Family, Values, Any, Array], Num]
#: Fits to beat: a family, a column for each of its parameters, and how far below them each sample may fall.
Incumbents = Sequence[tuple[Family, Values, Array]]


class Surface:
    """The height of `criterion` over the free parameters: the log-likelihood, unless another estimator is in use.

    A point is of no use unless it beats the `incumbents`, such as the maxima on the family's limits. `rows` stand in
    for the data in the criterion.
    """

    def __init__(
        self,
        family: Family,
        data: Observations,
        held: Values,
        criterion: Criterion = loglike,
        incumbents: Incumbents = (),
        rows: PooledRows | None = None,
    ) -> None:
        self.family, self.data, self.criterion, self.incumbents = family, data, criterion, incumbents
        self.pooled_rows, self.rows = rows, rows or data
        known = (*family.param_names, *data.coefficients)
        self.held = {name: value for name, value in held.items() if name in known}
        self.free = tuple(name for name in known if name not in self.held)
        self.scale = family.scale if family.scale in self.free else None
        self._free_parameters = [p for p in family.parameters if p.name in self.free]
        #: The parameter whose range depends on the others', which must therefore come first.
        self._bounded = None
        if family.has_joint_bound:
            self._bounded = next((n for n in (family.order_name, *family.tail_names) if n in self.free), None)
            self._free_parameters.sort(key=lambda p: p.name == self._bounded)
        self.pairing = Pairing(family, self.free) if family.components else None
        if self.pairing and self.pairing.scale == self.scale:
            self.scale = None
        #: The free parameters along which there can be several local maxima.
        self.multimodal = () if set(family.smooth_given) & set(self.held) else family.rugged
        #: Whether the likelihood has a singularity that is no estimate, so that only a local maximum will do.
        self.needs_local_maximum = data.has_zeros
        if self.needs_local_maximum:
            self.multimodal = (*self.multimodal, *(name for name in family.param_names if name != self.scale))

    @cached_property
    def _follows_unit(self) -> bool:
        """Whether the free parameters alone can rescale the distribution, as moving the covariates' origin does."""
        held_with_unit = any(p.unit for p in self.family.parameters if p.name in self.held)
        return not (self.scale is None or held_with_unit or self.family.depends_on_unit)

    def _range(self, parameter: Parameter, values: Values) -> tuple[Num, Num]:
        family = self.family
        if parameter.logged:
            return -np.inf, np.inf
        if parameter.name == self._bounded:
            if parameter.name == family.order_name:
                return 0.0, family.moment_bound(values) - family.order
            return family.total_order(values) / family.moment_bound({**values, parameter.name: 1.0}), np.inf
        return parameter.lower, parameter.upper

    def _value(self, parameter: Parameter, raw: Num, values: Values) -> Num:
        if self.pairing and parameter.name == self.pairing.shape:
            return self.pairing.shape_at(raw, values)
        lower, upper = self._range(parameter, values)
        if _is_finite(lower):
            return lower + ((upper - lower) * special.expit(raw) if _is_finite(upper) else np.exp(raw))
        if _is_finite(upper):
            return upper - np.exp(raw)
        # A user's unbounded parameter may be of any size, so its coordinate is log-like too.
        return np.sinh(raw) if self.family.custom else raw

    def _raw(self, parameter: Parameter, values: Values) -> Num:
        value, (lower, upper) = values[parameter.name], self._range(parameter, values)
        if _is_finite(lower) or _is_finite(upper):
            above = np.log(value - lower) if _is_finite(lower) else 0.0
            return above - (np.log(upper - value) if _is_finite(upper) else 0.0)
        return np.arcsinh(value) if self.family.custom else value

    def _shifted(self, raw: Values, values: Values, shift: Num) -> dict[str, Num]:
        moved = dict(values)
        for p in self._free_parameters:
            if p.unit:
                moved[p.name] = self._value(p, raw[p.name] + _unit(p, values, shift) * shift, values)
        return moved

    def level(self, values: Values, sample_ids: Array, centred: bool = False) -> Num:
        """The centre of the log data, for covariates of zero; or, if `centred`, at their means."""
        level = gather(self.data.typical.mean_log, sample_ids)
        for j, name in enumerate(() if centred else self.data.coefficients):
            level = level - values[name] * gather(self.data.covariate_scales[0], sample_ids)[:, j : j + 1]
        return level

    def _unshifted(self, raw: Values, sample_ids: Array) -> dict[str, Num]:
        values = {name: raw[name] if name in raw else select(value, sample_ids) for name, value in self.held.items()}
        for p in self._free_parameters:
            values[p.name] = self._value(p, raw[p.name], values)
        for j, name in enumerate(self.data.coefficients):
            if name in self.free:
                values[name] = raw[name] / gather(self.data.covariate_scales[1], sample_ids)[:, j : j + 1]
        return values

    def _centre(self, values: Values) -> Num:
        components = self.family.components
        if components is None:
            return self.family.law(values).log_centre
        # The second component is placed by its gap from the first.
        return components.base.law_with_order(components.values(values, 1), self.family.total_order(values)).log_centre

    def values(
        self, coordinates: Sequence[Num], sample_ids: Array, centred: bool = False, holding: Values | None = None
    ) -> dict[str, Num]:
        """Parameter values, as columns, at these coordinates. If `centred`, for the covariates' means.

        `holding` gives held parameters other values, one for each candidate.
        """
        raw = {**dict(zip(self.free, coordinates, strict=True)), **(holding or {})}
        if self.pairing is None:
            return self._placed(raw, sample_ids, centred)
        unmoved = {self.pairing.scale: 0.0} if self.pairing.scale else {}
        return self.pairing.completed(raw, self._placed(raw | unmoved, sample_ids, centred))

    def _placed(self, raw: dict[str, Num], sample_ids: Array, centred: bool) -> dict[str, Num]:
        if self.scale is None:
            values = self._unshifted(raw, sample_ids)
            return self._shifted(raw, values, self.level(values, sample_ids))
        offset, raw[self.scale] = raw[self.scale], 0.0
        values = self._unshifted(raw, sample_ids)
        centre = self._centre(values)
        shift = self.level(values, sample_ids, centred) + offset - centre
        if any(p.unit for p in self.family.parameters if p.name in self.held):
            # A held parameter does not follow the unit, so the others move the centre at another rate.
            shift = shift / (self._centre(self._shifted(raw, values, 1.0)) - centre)
        return self._shifted(raw, values, shift)

    def coordinates(self, values: Values, sample_ids: Array) -> Array:
        """The inverse of `values`, with a row for each candidate."""
        values = {**values, **{name: select(value, sample_ids) for name, value in self.held.items()}}
        raw = {p.name: self._raw(p, values) for p in self._free_parameters}
        shift = level = self.level(values, sample_ids)
        if self.scale:
            shift = raw[self.scale] / _unit(self.family.parameter(self.scale), values, 0.0)
        for p in self._free_parameters:
            raw[p.name] = raw[p.name] - _unit(p, values, shift) * shift
        if self.scale:
            raw[self.scale] = self._centre(values) - level
        for j, name in enumerate(self.data.coefficients):
            raw[name] = values[name] * gather(self.data.covariate_scales[1], sample_ids)[:, j : j + 1]
        if self.pairing:
            raw |= self.pairing.coordinates(values)
        result = np.empty((len(sample_ids), len(self.free)))
        for i, name in enumerate(self.free):
            result[:, i : i + 1] = value_of(raw[name])
        return result

    def at(self, points: Array, sample_ids: Array) -> dict[str, Num]:
        return self.values(columns(points), sample_ids)

    def height(self, coordinates: Sequence[Num], sample_ids: Array, holding: Values | None = None) -> Num:
        # At the means, the family's parameters do not depend on the coefficients, which spares their derivatives.
        centred = self.data.exog is not None and self._follows_unit
        values = self.values(coordinates, sample_ids, centred, holding)
        rows = self.data.centred if centred else self.rows
        if self.family.components is None:
            return self.criterion(self.family, values, rows, sample_ids)
        return through(lambda own: self.criterion(self.family, own, rows, sample_ids), values)

    @cached_property
    def to_beat(self) -> Array | None:
        """The best incumbent's height on these rows, for each sample. None if no start may be dropped early."""
        if self.needs_local_maximum or self.family.custom or not Shortcut.EARLY_STOPPING.applies():
            return None
        samples, best = np.arange(len(self.data)), np.full(len(self.data), -np.inf)
        for family, values, allowance in self.incumbents:
            heights = value_of(self.criterion(family, values, self.rows, samples))[:, 0] - allowance
            best = np.where((heights > best) & (heights < np.inf), heights, best)
        return best

    def pooled(self, pools: Shortcut = Shortcut.FINE_POOLS) -> "Surface":
        """A surface with the same coordinates, whose likelihood is quicker and nearly the same."""
        smooth = self.criterion is loglike and not self.family.has_moving_support and not self.family.custom
        rows = pooled(self.data, pools) if smooth else None
        return self if rows is None else Surface(self.family, self.data, self.held, loglike, self.incumbents, rows)

    def thinned(self, size: int) -> "Surface":
        return Surface(self.family, self.data.thinned(size), self.held, self.criterion, self.incumbents)


def bounds(surface: Surface) -> Array:
    """How far each coordinate may go. A shape beyond e^40 is past what doubles can resolve."""
    wide = surface.family.custom or surface.scale is None
    generated = surface.family.param_names[-1:] if surface.family.root.recipe else ()
    logged = [p.name for p in surface.family.parameters if p.logged]
    return np.array([700.0 if wide or name in (surface.scale, *generated, *logged) else 40.0 for name in surface.free])


def held_on(submodel: Limit, family: Family, held: Values) -> dict[str, Num]:
    """`held`, converted where the limit keeps a parameter but not in logs."""
    converted = dict(held)
    for parameter in submodel.family.parameters if submodel.at else ():
        if parameter.name in held and family.parameter(parameter.name).logged != parameter.logged:
            converted[parameter.name] = parameter.internal(
                family.parameter(parameter.name).natural(held[parameter.name])
            )
    return converted


def surface_on(
    family: Family, submodel: Limit, held: Values, values: Values, data: Observations, criterion: Criterion = loglike
) -> Surface:
    """The surface around maxima on one submodel of a family. Thresholds stay where they are."""
    thresholds = {p.name: values[p.name] for p in submodel.family.parameters if p.threshold}
    return Surface(submodel.family, data, held_on(submodel, family, held) | thresholds, criterion)


def columns(points: Array, moving: Sequence[int] = ()) -> list[Num]:
    """The columns of `points`, with those in `moving` as the variables of Jets."""
    found: list[Num] = [points[:, i : i + 1] for i in range(points.shape[1])]
    for variable, i in enumerate(moving):
        found[i] = Jet.variable(value_of(found[i]), variable)
    return found


def _is_finite(end: Num) -> bool:
    return not isinstance(end, (int, float)) or math.isfinite(end)


def _unit(parameter: Parameter, values: Values, shift: Num) -> Num:
    return parameter.unit(values, shift) if callable(parameter.unit) else parameter.unit
