"""The method of moments."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

import numpy as np

from ...designs.observations import Observations, gather
from ...distributions import GeneralizedGamma, GeneralizedInverseGaussian
from ...distributions.core import quiet
from ...distributions.jets import Array, Jet, Num, as_jet, value_of, values_of, where
from ...families import Family
from ...families.parameter import Values
from ...shortcuts import Shortcut
from ..estimates import FAILED, Estimates
from ..likelihood import loglike
from ..maximise import prepare
from ..search.multistart import search
from ..search.newton import ascend
from ..sums import cumulant
from ..surface import Surface, bounds, held_on


def moment_orders(family: Family, count: int) -> tuple[float, ...]:
    """1, 2, ...; or -1, -2, ... if the family never has that many positive moments."""
    lacking = family.tail and family.tail[0] is None and family.tail[1] - family.order <= count
    return tuple(float(-r if lacking else r) for r in range(1, count + 1))


@quiet
def match_moments(family: Family, data: Observations, fixed: Mapping[str, float]) -> Estimates:
    """Solve the moment equations. Of several solutions, the one with the highest likelihood is taken."""
    submodels, held, redundancy = prepare(family, data, fixed, {})
    submodel, samples = submodels[0], np.arange(len(data))
    surface = Surface(submodel.family, data, held_on(submodel, family, held))
    orders = moment_orders(family, len(surface.free))
    values = _closed_form(surface) if orders == (1.0, 2.0) and Shortcut.CLOSED_FORM.applies() else None
    if values is None and surface.free:
        guided = Surface(surface.family, data, surface.held, partial(_guided_misfit, orders))
        pure = Surface(surface.family, data, surface.held, partial(_misfit, orders))
        values = surface.at(ascend(pure.height, search(guided).points, samples, bound=bounds(surface)).points, samples)
    values = values_of(values or surface.held, len(data))
    solved = (value_of(_misfit(orders, surface.family, values, data, samples)) + np.zeros((len(data), 1)) > -1e-11)[
        :, 0
    ]
    llf = np.where(solved, value_of(loglike(surface.family, values, data, samples))[:, 0], np.nan)
    return Estimates(family, data, held, [submodel], np.where(solved, 0, FAILED), [values], llf, redundancy)


def _closed_form(surface: Surface) -> Values | None:
    """For a gamma with a free shape (weighted Ailamujia), and for the IG, LBIG and TS-LBIG."""
    if surface.scale is None or surface.family.custom or surface.family.tail:
        return None
    (name,) = set(surface.free) - {surface.scale}
    law = surface.family.law({**surface.held, surface.scale: np.float64(1), name: Jet.variable(np.float64(1), 0)})
    rows, samples = surface.data.groups["exact"], np.arange(len(surface.data))
    log_mean = cumulant(rows, samples, 1.0)
    cv2 = np.expm1(cumulant(rows, samples, 2.0) - 2 * log_mean)
    if isinstance(law, GeneralizedGamma) and isinstance(law.power, float) and law.power == 1:
        affine, target = law.shape, 1 / cv2
    elif isinstance(law, GeneralizedInverseGaussian) and law.index in (-0.5, 0.5):
        # The squared coefficient of variation is 1/lam for the IG and (lam + 2)/(lam + 1)^2 for the LBIG.
        affine, target = law.lam, 1 / cv2 if law.index < 0 else (1 + np.sqrt(1 + 4 * cv2)) / (2 * cv2) - 1
    else:
        return None
    value = 1 + (target - value_of(affine)) / as_jet(affine).grad[0]
    values = {**surface.held, name: np.where((value > 0) & (value < np.inf), value, np.nan), surface.scale: 1.0}
    ratio = np.exp(rows.mean_log + log_mean - surface.family.law(values).log_moment(1.0))
    return {**values, surface.scale: ratio ** surface.family.parameter(surface.scale).unit}


def _misfit(orders: tuple[float, ...], family: Family, values: Values, data: Observations, sample_ids: Array) -> Num:
    """Minus a sum of squares that is zero where the equations hold, and scaled alike for narrow samples."""
    rows, law = data.groups["exact"], family.law(values)
    model = [law.log_moment(order) for order in orders]
    sample = [order * gather(rows.mean_log, sample_ids) + cumulant(rows, sample_ids, order) for order in orders]
    if len(orders) < 2:
        return -sum(np.square(m - s) for m, s in zip(model, sample, strict=True))
    spread = sample[1] - 2 * sample[0]
    total = np.square(model[0] - sample[0]) / spread + np.square(np.log((model[1] - 2 * model[0]) / spread))
    gaps: list[Num] = [0.0, *(m - s for m, s in zip(model, sample, strict=True))]
    for degree in range(1, len(orders) + 1):
        gaps = [after - before for before, after in pairwise(gaps)]
        if degree > 2:
            total = total + np.square(gaps[0]) / spread**degree
    return -total


def _guided_misfit(
    orders: tuple[float, ...], family: Family, values: Values, data: Observations, sample_ids: Array
) -> Num:
    """The misfit, with just enough of the likelihood to choose between exact solutions."""
    misfit = 1e4 * _misfit(orders, family, values, data, sample_ids)
    if family.has_threshold:
        return misfit
    mean = loglike(family, values, data, sample_ids) / gather(data.typical.count, sample_ids)
    unitless = mean + gather(data.typical.mean_log, sample_ids)
    return misfit + 1e-3 * where(np.abs(value_of(unitless)) < 50, unitless, -50.0)
