"""From columns to a Sample: missing rows are counted, and impossible ones named."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError, DataWarning
from ..notes import Note, code_of, warning
from ..roles import ARRAYS, ROLES, of_kind
from ..shortcuts import Shortcut
from ..typography import counted
from .columns import as_covariates, as_numbers, as_vector
from .frames import as_frame
from .indicators import as_indicator
from .levels import as_levels
from .limits import ABOVE, BELOW, UNDETECTED
from .plan import SamplingPlan
from .sample import Sample, check_covariates

_MOST_GROUPS = 200


@dataclass(frozen=True)
class RowNames:
    """Row numbers as the user knows them: from the file if there is one, and otherwise from 1."""

    numbers: Array | None

    def of(self, chosen: Array, values: Array | None = None) -> str:
        places = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        shown = [
            f"{place + 1 if self.numbers is None else self.numbers[place]}"
            + ("" if values is None else f" ({values[place]:g})")
            for place in places[:8]
        ]
        more = f" and {len(places) - 8:,} more" if len(places) > 8 else ""
        return f"row{'s' if len(places) > 1 else ''} {', '.join(shown)}{more}"

    def refuse(self, bad: Array, values: Array, rule: str, remedy: str, code: str = "") -> None:
        if bad.any():
            raise DataError(f"{rule}, which fails in {self.of(bad, values)}.", code=code, remedy=remedy)


def build_sample(
    x: Array,
    extras: Mapping[str, Any],
    name: str,
    row_numbers: Array | None = None,
    labels: pd.Index | None = None,
    zeros: bool = False,
    sides: Array | None = None,
) -> Sample:
    """`x` is a float array that the sample may keep; `extras` maps roles to columns. `zeros` admits values of 0.

    `sides` marks the values that are only limits.
    """
    if not len(x):
        raise DataError("There are no values to fit.")
    rows = RowNames(row_numbers)
    given, described, notes = _columns(extras, len(x), row_numbers)
    exog_names = described.get("exog_names", ())
    if "detection_limit" in given or (sides is not None and sides.any()):
        x = _with_limits(x, np.zeros(len(x)) if sides is None else sides, given, rows, notes)
    lower, upper = _bounds(x, given, rows, zeros)
    missing = np.isnan(lower)
    for role in given.keys() - {"upper"}:
        missing |= np.isnan(given[role].reshape(len(x), -1)).any(axis=1)
    dropped = missing
    if "cluster" in given:
        # A row that only names its cluster is how a file records an empty plot.
        empty = (
            np.isnan(lower) & ~np.isnan(given["cluster"]) & ~np.isin(_unit_of(given), _unit_of(given)[~np.isnan(lower)])
        )
        if empty.any():
            missing = missing & ~empty
            notes.append(
                Note("empty-clusters", f"The clusters of {rows.of(empty)} have no values, and count as empty.")
            )
    if missing.any():
        rows_lost = counted(int(missing.sum()), "row")
        notes.append(warning("missing-rows", f"Dropped {rows_lost} with missing values: {rows.of(missing)}."))
    if "weights" in given:
        dropped = dropped | (given["weights"] == 0)
        notes += _weight_notes(given["weights"], missing, rows, lower, upper)
    described["are_shares"] = any(code_of(note) == "shares" for note in notes)
    for role in given.keys() & {"start_window", *of_kind("weight")}:
        is_valid = (given[role] >= 0 if role != "bias_by" else given[role] > 0) & (given[role] < np.inf)
        rule = f"{role} must be finite and {'positive' if role == 'bias_by' else '0 or more'}"
        rows.refuse(~is_valid & ~dropped, given[role], rule, "Correct those rows.")
    if "sampling_weights" in given and np.any(unused := (given["sampling_weights"] == 0) & ~dropped):
        dropped = dropped | unused
        notes.append(Note("zero-weights", f"Left out {counted(int(unused.sum()), 'row')} of sampling weight 0."))
    arrays = {role: given.get(role) for role in ARRAYS} | {"exog": given.get("exog") if exog_names else None}
    arrays |= _truncated(lower, upper, given, ~dropped, rows, notes)
    if arrays["exog"] is not None:
        largest = np.abs(arrays["exog"]).max(axis=1)
        rows.refuse(np.isinf(largest), largest, "Covariates must be finite", "Correct or remove those rows.")
    slip = _slip_note(np.where(dropped, np.nan, x) if dropped.any() else x, rows)
    if dropped.all():
        raise DataError("There are no values to fit: every row is missing or has weight 0.")
    if dropped.any():
        arrays = {role: None if array is None else array[~dropped] for role, array in arrays.items()}
        labels = (pd.RangeIndex(len(x)) if labels is None else labels)[~dropped]
    if arrays["exog"] is not None:
        check_covariates(arrays["exog"], exog_names)
    if "groups" in described:
        described["groups"] = described["groups"][~dropped].remove_unused_categories()
        if not 1 < (count := len(described["groups"].categories)) <= _MOST_GROUPS:
            raise DataError(
                f"There must be 2 to {_MOST_GROUPS} groups, but that column has {counted(count, 'distinct value')}."
            )
    if names := {role: _name_of(extras[role], role) for role in of_kind("label", "weight") if role in given}:
        described["plan"] = plan = SamplingPlan.of(given, names, ~dropped)
        if plan.n_lonely:
            text = (
                f"{plan.n_lonely:,} of the strata hold a single unit, whose spread was measured from the overall mean."
            )
            notes.append(Note("lonely-units", text))
    if slip:
        notes.append(slip)
        warnings.warn(slip, DataWarning, stacklevel=5)
    neutral = {"upper": arrays["lower"], "entry": 0, "start_window": 0, "weights": 1, "right_truncation": np.inf}
    kept: dict[str, Any] = {
        k: v for k, v in arrays.items() if v is not None and not (k in neutral and np.all(v == neutral[k]))
    }
    if described.get("are_shares"):
        kept["weights"] = kept["weights"] * (100 / kept["weights"].sum())
    return Sample(**kept, **described, name=name, notes=tuple(notes), n_missing=int(missing.sum()), labels=labels)


def _name_of(column: Any, role: str) -> str:
    if isinstance(column, pd.DataFrame):
        return " by ".join(map(str, column.columns))
    return str(getattr(column, "name", None) or role)


def _levels_of(column: Any, role: str, row_numbers: Array | None, notes: list[str]) -> Any:
    cells = as_vector(column, role)
    if not isinstance(column, pd.Series):
        column = pd.Series(column if isinstance(column, (pd.Categorical, pd.Index)) else cells)
    return as_levels(column, f"the column of {ROLES[role].label.lower()}", row_numbers, notes).array


def _label_codes(column: Any, role: str, row_numbers: Array | None, notes: list[str]) -> Array:
    """A number for each label, or for each combination of the labels in several columns; NaN if any is missing."""
    parts = [part for _, part in column.items()] if isinstance(column, pd.DataFrame) else [column]
    combined = np.zeros(1)
    for levels in (_levels_of(part, role, row_numbers, notes) for part in parts):
        combined = combined * len(levels.categories) + np.where(levels.isna(), np.nan, levels.codes)
    return combined


def _unit_of(given: Mapping[str, Array]) -> Array:
    return np.asarray(given["cluster"] + 1j * given.get("strata", 0.0))


def _columns(
    extras: Mapping[str, Any], count: int, row_numbers: Array | None
) -> tuple[dict[str, Array], dict[str, Any], list[str]]:
    """Each role's column as numbers, the covariates' names and levels, and remarks on how they were read."""
    given, notes = {}, list[str]()
    described: dict[str, Any] = {}
    for role, column in extras.items():
        kind = ROLES[role].kind
        if kind == "covariates":
            given[role], described["exog_names"], described["levels"] = as_covariates(
                as_frame(column), row_numbers, notes
            )
        elif kind == "groups":
            groups = _levels_of(column, role, row_numbers, notes)
            described |= {"groups": groups, "group_name": _name_of(column, "group")}
            given[role] = np.where(groups.isna(), np.nan, 0.0)
        elif kind == "label":
            given[role] = _label_codes(column, role, row_numbers, notes)
        elif kind == "flag":
            given[role], remark = as_indicator(column, role, row_numbers)
            notes += [remark] if remark else []
        elif getattr(getattr(column, "dtype", None), "kind", "") == "m":
            raise DataError(f"{role} holds durations, which have no unit in common with the values. Give numbers.")
        else:
            given[role] = as_numbers(
                np.full(count, column) if kind in ("limit", "detection") and np.isscalar(column) else column, role
            )
        if len(given[role]) != count:
            raise DataError(
                f"{role} has {counted(len(given[role]), 'row')} but the data have {count:,}. Give one for each value."
            )
    return given, described, notes


def _weight_notes(weights: Array, missing: Array, rows: RowNames, lower: Array, upper: Array | None) -> Iterator[str]:
    rule = "A weight must be a finite count, 0 or more"
    rows.refuse((weights < 0) | np.isinf(weights), weights, rule, "Correct those weights.")
    kept = weights[~missing]
    if np.any(kept == 0):
        yield f"Left out {counted(int((kept == 0).sum()), 'row')} of weight 0."
    fractions, total = np.any(kept % 1), kept.sum()
    are_classes = upper is not None and bool(np.all((lower < upper)[~missing]))
    # A table of counts has each value once, and a survey has rows that repeat a value.
    is_repeated = len(np.unique(lower[~missing])) < 0.9 * len(kept) and not are_classes
    if fractions and are_classes and min(abs(total - 1), abs(total / 100 - 1)) < 0.02:
        yield warning(
            "shares",
            "The weights are shares of an unknown number of values, so there are estimates but no intervals or tests.",
            "If you know how many were measured, give that as {counted}.",
        )
    elif fractions or (is_repeated and np.median(kept) >= 50):
        seen = "some are fractions" if fractions else "they are large, and rows repeat a value"
        yield warning(
            "weights-not-counts",
            f"Weights are taken as counts, {total:,.6g} in all, but {seen}. If they are not counts, every interval "
            "and test here is wrong.",
            "Give survey weights as {sampling_weights}. For shares, give the number measured as {counted}.",
        )
    elif total == 100 and kept.max() > 1:
        text = "Weights are taken as counts, but they add up to 100."
        yield Note("weights-not-counts", text, remedy="If they are percentages, give the number measured as {counted}.")


def _truncated(
    lower: Array, upper: Array | None, given: Mapping[str, Array], used: Array, rows: RowNames, notes: list[str]
) -> dict[str, Array | None]:
    """The bounds, narrowed to each row's truncation limits: a censored value lies within those too."""
    entry, limit = given.get("entry"), given.get("right_truncation")
    if upper is None and entry is None and limit is None:
        return {"lower": lower}
    high = lower if upper is None else upper
    idle = (lower == 0) & (high == np.inf)
    if entry is not None:
        rule, remedy = "An entry time must be finite and 0 or more", "Use 0 for a row observed from the start."
        rows.refuse((entry < 0) | np.isinf(entry), entry, rule, remedy)
        late = ((entry > lower) & ((lower > 0) | (lower == high) | idle)) | ((entry >= high) & (lower < high))
        rows.refuse(late & used, entry, "An entry time cannot come after the value", "Correct or remove those rows.")
        lower = np.where(lower == 0, entry, lower)
        idle |= (entry == lower) & (high == np.inf)
    if limit is not None:
        beyond = (lower > limit) | ((lower == limit) & (lower < high)) | (limit <= (0 if entry is None else entry))
        rule = "A right truncation limit must be above the entry time and no less than the value"
        rows.refuse(beyond & used, limit, rule, "A value that had not ended by its limit would not be in the data.")
        upper = None if upper is None else np.minimum(upper, limit)
    if np.any(idle & used):
        # In a prevalent cohort, having lasted until entry is itself an observation.
        worth = "" if np.any(lower[idle & used] > 0) else ", and so carried no information"
        count = counted(int((idle & used).sum()), "row")
        notes.append(Note("idle-rows", f"{count} had no follow-up{worth}: {rows.of(idle & used)}."))
    return {"lower": lower, "upper": upper}


def _with_limits(x: Array, sides: Array, given: dict[str, Array], rows: RowNames, notes: list[str]) -> Array:
    """The values, with what their cells said of limits moved into the `given` indicators or bounds."""
    undetected, limit = sides == UNDETECTED, given.pop("detection_limit", None)
    if limit is None and undetected.any():
        raise DataError(
            f"Nothing was detected in {rows.of(undetected)}, and no limit is given.",
            code="detection-limit-needed",
            remedy="Give it as {detection_limit}, a number or a column; or write each such cell as in <0.25.",
        )
    if limit is not None:
        rule = "A detection limit must be positive and finite"
        rows.refuse(undetected & ~((limit > 0) & (limit < np.inf)), limit, rule, "Give one for each such row.")
        x = np.where(undetected, limit, x)
        if not undetected.any():
            notes.append(
                warning("idle-limit", "No cell reads ND, BDL or the like, so the detection limit had no effect.")
            )
    below, above = undetected | (sides == BELOW), sides == ABOVE
    rows.refuse(below & (x <= 0), x, "A value can lie below a limit only if that is positive", "Correct those cells.")
    kinds = {"below a limit (left-censored)": below, "above a limit (right-censored)": above}
    if parts := [f"{counted(int(cells.sum()), 'cell')} as {kind}" for kind, cells in kinds.items() if cells.any()]:
        notes.append(Note("limit-cells", f"Read {' and '.join(parts)}."))
    if "upper" in given:
        given["upper"] = np.where(below, np.fmax(x, given["upper"]), given["upper"])
        return np.where(below, 0.0, x)
    given["left"] = np.where(sides > 0, below, given.get("left", 0.0))
    if "censored" in given:
        given["censored"] = np.where(sides > 0, above, given["censored"])
    else:
        given["event"] = np.where(sides > 0, below, given.get("event", 1.0))
    return x


def _bounds(x: Array, given: Mapping[str, Array], rows: RowNames, zeros: bool) -> tuple[Array, Array | None]:
    """Each row's lower and upper bound; the lower is NaN where nothing is known."""
    if "upper" in given:
        if given.keys() & set(of_kind("flag")):
            raise DataError(
                "Upper bounds already say what is censored.",
                code="upper-and-indicator",
                remedy="With {upper}, leave out {event}, {censored} and {left}.",
            )
        upper = np.where(np.isnan(given["upper"]), np.inf, given["upper"])
        lower = np.where(np.isnan(x) | (x == -np.inf), 0.0, x)
        rule, remedy = "A lower bound must be finite and 0 or more", "Use 0 for a left-censored value."
        rows.refuse((lower < 0) | (lower == np.inf), x, rule, remedy)
        rule = "An upper bound must be positive and not below the lower"
        rows.refuse((upper < lower) | ((upper == 0) & (not zeros)), upper, rule, "Correct those rows.")
        return np.where(~np.isfinite(x) & (upper == np.inf), np.nan, lower), upper
    if "event" in given and "censored" in given:
        raise DataError(
            "One indicator is the opposite of the other.",
            code="two-indicators",
            remedy="Give {event} or {censored}, but not both.",
        )
    right = given["event"] == 0 if "event" in given else given["censored"] == 1 if "censored" in given else None
    if not 0 < x.min() <= x.max() < np.inf:
        rows.refuse(
            (x < 0) | (x == np.inf) | ((x == 0) & (not zeros) & (True if right is None else ~right)),
            x,
            "Lifetimes and sizes must be positive and finite",
            "Correct or remove them. If a zero means 'below a limit', give the limit and mark it with "
            "{left}; if an infinity means 'still running', give the time so far with {event}. "
            "Zeros are valid among rounded values, with {rounding:nearest}, and with {design:current_duration}.",
            "not-positive",
        )
    if right is None and "left" not in given:
        return x, None
    left = given["left"] == 1 if "left" in given else np.zeros(len(x), bool)
    return np.where(left & ~np.isnan(x), 0.0, x), x if right is None else np.where(right & ~left, np.inf, x)


def _slip_note(x: Array, rows: RowNames) -> str:
    """Up to three values at either end that stand far apart from an otherwise compact sample."""
    usable = x if 0 < x.min() <= x.max() < np.inf else x[(x > 0) & (x < np.inf)]
    if len(usable) < 6:
        return ""
    reach = min(3, len(usable) // 6)
    if Shortcut.THINNED_SLIPS.applies(len(usable)):
        # The rows beyond a thinned sample's extremes include the true extremes.
        thin = np.sort(usable[:: len(usable) // 5000])
        ordered = np.concatenate(
            [np.sort(usable[usable <= thin[4]]), thin[len(thin) // 2 :][:1], np.sort(usable[usable >= thin[-5]])]
        )
        middle = thin[len(thin) // 2]
    else:
        ordered = np.sort(usable)
        middle = ordered[len(ordered) // 2]
    # Very short lives are common in earnest, so a low value must stand further apart.
    for end, ratio in ((ordered[: -reach - 2 : -1], 1.5), (ordered[: reach + 1], 3.0)):
        distance = np.abs(np.log(end / middle))
        apart = distance[:-1] - distance[1:] > np.maximum(np.log(4), ratio * distance[1:])
        if apart.any():
            edge = end[np.flatnonzero(apart)[-1]]
            suspects = (x >= edge) if edge > middle else (x <= edge) & (x > 0)
            return warning(
                "possible-slip",
                f"Possible slip in {rows.of(suspects, x)}: the other values lie near {middle:.3g}. "
                "Check for a misplaced decimal mark or another unit; nothing was removed.",
            )
    return ""
