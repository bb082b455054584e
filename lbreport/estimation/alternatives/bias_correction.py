"""Maximum likelihood less its bias of order 1/n (Cox and Snell, 1968)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...designs import Observations
from ...distributions.jets import Array, Jet, Num, derivatives, value_of
from ...errors import DataError
from ...families import Family
from ..estimates import FAILED, Estimates
from ..maximise import maximise


def first_order_bias(family: Family, params: Mapping[str, float], free: list[str]) -> Array:
    """n times the bias of each free parameter's estimate.

    By Bartlett's identities, Cox and Snell's third derivatives reduce to the score and the Hessian.
    """
    sizes = np.array([abs(params[name]) if family.parameter(name).lower >= 0 else 1.0 for name in free])
    moving: dict[str, Num] = {name: np.float64(value) for name, value in params.items()}
    x, weights = family.law(family.internal(moving)).rule()
    moving |= {name: Jet.variable(np.float64(0), i) * sizes[i] + params[name] for i, name in enumerate(free)}
    _, scores, hessians = derivatives(family.law(family.internal(moving)).logpdf(x), len(free))
    inverse = np.linalg.pinv((scores.T * weights) @ scores, 1e-13)
    traces = np.einsum("ij,nij->n", inverse, scores[:, :, None] * scores[:, None, :] + hessians)
    return np.asarray(-sizes * (inverse @ ((weights * traces) @ scores)) / 2)


def correct_bias(family: Family, data: Observations, fixed: Mapping[str, float]) -> Estimates:
    if any(p.threshold or p.is_shift for p in family.parameters if p.name not in fixed):
        raise DataError(f"The Cox-Snell correction needs a support that is fixed, and that of {family.name} is not.")
    found = maximise(family, data, fixed)
    first, submodel = found.submodels[0].family, np.where(found.status == "ok", found.submodel, FAILED)
    free, values = [name for name in first.param_names if name not in found.held], found.values[0]
    counts = np.broadcast_to(data.typical.count[:, 0], len(data))
    for row in np.flatnonzero(submodel == 0) if free else ():
        params = {p.name: float(value_of(p.natural(values[p.name][row, 0]))) for p in first.parameters}
        try:
            bias = first_order_bias(first, params, free) / counts[row]
            corrected = first.check({**params, **{name: params[name] - b for name, b in zip(free, bias, strict=True)}})
        except (DataError, np.linalg.LinAlgError):
            submodel[row] = FAILED
        else:
            for name in free:
                values[name][row] = first.parameter(name).internal(corrected[name])
    return replace(found, submodel=submodel, diagnoses={}).with_likelihood()
