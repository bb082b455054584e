"""The global maximum over a family and all its limits, for a batch of samples."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..distributions.core import quiet
from ..distributions.jets import Array, Num
from ..errors import DataError
from ..families import Family
from ..families.family import Limit, Redundancy
from ..families.parameter import Values
from .chart import Chart
from .diagnosis import diagnose
from .estimates import FAILED, Estimates
from .interior import Interior, fit_interior
from .likelihood import select
from .observations import Observations


@quiet
def maximise(
    family: Family,
    data: Observations,
    fixed: Mapping[str, float] | None = None,
    *,
    varying: Values | None = None,
    hint: Values | None = None,
    diagnose_failures: bool = True,
) -> Estimates:
    """Fit `family` to each sample of `data`.

    fixed: parameters to hold, as users give them.
    varying: more to hold, in internal form, each a column with a value for every sample.
    hint: values to climb from, besides the search's own starts.
    diagnose_failures: without it, `llf` is the highest value found whether or not it is a maximum.
    """
    faces, held, redundancy = prepare(family, data, fixed or {}, varying or {})
    fits = [fit_interior(face.family, data, held_on(face, family, held), None if face.at else hint) for face in faces]

    heights = np.array([fit.heights for fit in fits])
    noise = 1e-10 + 1e-14 * np.abs(np.nan_to_num(heights.max(axis=0), neginf=0.0)) + 1e-14 * data.typical.count[:, 0]
    # Near a limit the interior only repeats the limit's height, so ties go to the simplest face.
    dimensions = np.array([len(face.family.parameters) for face in faces])[:, None]
    summit = np.array([fit.summit for fit in fits])
    merit = heights - noise * (dimensions + 1e-2 * np.arange(len(faces))[:, None] + 3e3 * ~summit)
    face, samples = merit.argmax(axis=0), np.arange(len(data))
    llf = heights[face, samples]
    estimates = Estimates(
        family,
        data,
        held,
        faces,
        np.where(np.isfinite(llf), face, FAILED),
        [fit.values for fit in fits],
        llf,
        redundancy,
    )
    if diagnose_failures:
        for row in np.flatnonzero(~summit[face, samples] & np.isfinite(llf)):
            _settle(estimates, int(row), fits[face[row]])
        estimates.llf = np.where(estimates.failed, np.nan, llf)
    return estimates


def prepare(
    family: Family, data: Observations, fixed: Mapping[str, float], varying: Values
) -> tuple[list[Limit], dict[str, Num], Redundancy | None]:
    """The faces to search, the values to hold there, and the redundancy that holding removes."""
    redundancy = family.redundancy
    if redundancy and any(name in fixed or name in varying for name in redundancy.tangled):
        redundancy = None
    fixed = {**fixed, **(redundancy.hold if redundancy else {})}
    held = {name: _internal(family, name, value) for name, value in fixed.items()} | dict(varying)
    return _open_faces(family, data, fixed, varying), held, redundancy


def _internal(family: Family, name: str, value: float) -> Num:
    return family.parameter(name).internal(float(value)) if name in family.param_names else float(value)


def held_on(face: Limit, family: Family, held: Values) -> dict[str, Num]:
    """`held`, converted where the limit keeps a parameter but not in logs."""
    converted = dict(held)
    for parameter in face.family.parameters if face.at else ():
        if parameter.name in held and family.parameter(parameter.name).logged != parameter.logged:
            converted[parameter.name] = parameter.internal(
                family.parameter(parameter.name).natural(held[parameter.name])
            )
    return converted


def chart_on(estimates: Estimates, face: Limit, values: Values, data: Observations, rows: Array) -> Chart:
    """The chart around these samples' maxima on one face. Thresholds stay where they are."""
    held = {name: select(value, rows) for name, value in held_on(face, estimates.family, estimates.held).items()}
    held |= {p.name: values[p.name] for p in face.family.parameters if p.threshold}
    return Chart(face.family, data, held)


@lru_cache(maxsize=512)
def _all_faces(family: Family) -> list[Limit]:
    return [Limit({}, family), *family.edges()]


def _open_faces(family: Family, data: Observations, fixed: Mapping[str, float], varying: Values) -> list[Limit]:
    """The faces that remain reachable when some parameters are held."""
    faces = _all_faces(family)
    on_edge = {
        name: value
        for name, value in fixed.items()
        if any(set(face.at) == {name} and face.at[name] == value for face in faces)
    }
    inside = (set(fixed) | set(varying)) - set(on_edge)
    faces = [face for face in faces if on_edge.items() <= face.at.items() and not inside & set(face.at)]
    if data.exog is not None:
        faces = [face for face in faces if not any(p.threshold for p in face.family.parameters)]
        if not faces:
            raise DataError(
                f"{family.name} cannot take covariates, because its support starts or ends at a "
                "parameter. Choose another family, such as exponential or weibull."
            )
    return faces


def _settle(estimates: Estimates, row: int, fit: Interior) -> None:
    """Decide a sample whose highest point is not a clear summit."""
    rows, face = np.array([row]), estimates.faces[estimates.face[row]]
    values = {name: column[rows] for name, column in fit.values.items()}
    data = estimates.data.take(rows)
    chart = chart_on(estimates, face, values, data, rows)
    point = np.nan_to_num(chart.coordinates(values, np.zeros(1, int))[0], posinf=40.0, neginf=-40.0)
    diagnosis = diagnose(chart, point, float(fit.heights[row]))
    if diagnosis.kind == "summit":
        return
    estimates.diagnoses[row] = diagnosis
    # Built-in families declare every limit that is a distribution; a user's may have others.
    names = set(diagnosis.directions)
    unlisted_limit = face.family.custom and "exact" in data.groups and names <= set(face.family.param_names)
    # A likelihood of 1 is reached only by a point mass, or by sending all the mass past the data.
    certain = "exact" not in data.groups and fit.heights[row] > -1e-6
    if certain or diagnosis.kind == "slope" or (diagnosis.kind == "plateau" and not unlisted_limit):
        estimates.face[row] = FAILED
