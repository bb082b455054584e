"""From the columns as they were kept (two dates, durations, status codes) to plain numbers in one unit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.jets import Array
from ..errors import DataError, require_choice
from ..notes import Note, code_of, warning
from ..roles import of_kind
from ..typography import capital, counted
from .clusters import possible_clusters
from .columns import as_numbers, as_vector, dates_needed
from .dates import ORDERS, are_whole_days, is_date, read_dates
from .durations import UNITS, read_durations, unit_named
from .extract import Extract
from .indicators import as_indicator, marked_failures
from .limits import split_limits
from .numbers import is_missing
from .recording import as_recorded
from .sample import Sample
from .validation import RowNames, build_sample


def to_sample(found: Extract, settings: Mapping[str, Any], labels: pd.Index | None, zeros: bool) -> Sample:
    """`settings` are the options of `roles.SETTINGS` that were given."""
    unit, order = settings.get("unit"), settings.get("date_order")
    if unit is not None:
        unit = unit_named(unit) or unit
        require_choice("unit", unit, UNITS)
    if order is not None:
        require_choice("date order", order, ORDERS)
    if "failure" in settings:
        if "event" not in found.extras:
            raise DataError(
                "The values that mean failure belong to a status column.",
                code="event-needed",
                remedy="Name that column with {event}.",
            )
        found.extras["event"], notes = marked_failures(found.extras["event"], settings["failure"])
        found.notes += notes
    is_dated = False
    if found.extras.keys() & set(of_kind("date")):
        is_dated = _from_dates(found, unit, order)
    elif order is not None:
        raise dates_needed("A date order applies only to dates.")
    else:
        _in_one_unit(found, unit)
    name = found.name if found.name and (labels is not None or not found.name.isdecimal()) else "x"
    admits_zeros = zeros or is_dated or "rounding" in settings
    sample = build_sample(found.values, found.extras, name, found.rows, labels, admits_zeros, found.sides)
    notes = [*found.notes, *sample.notes, *possible_clusters(found.values, found.clusters)]
    if is_dated and not zeros and "rounding" not in settings and np.any(same_day := sample.event & (sample.lower == 0)):
        settings = {**settings, "rounding": "both"}
        text = (
            f"With a start and an end on the same day in {counted(int(same_day.sum()), 'row')}, every date was taken "
            "to stand for some time in its day."
        )
        notes.append(Note("same-day", text))
    if notes or is_dated:
        sample = replace(sample, notes=tuple(notes), is_dated=is_dated)
    return as_recorded(sample, settings)


def _row_numbers(found: Extract) -> Callable[[int], int]:
    return lambda place: place + 1 if found.rows is None else int(found.rows[place])


def _holds_dates(cells: Array) -> bool:
    if cells.dtype.kind not in "OU":
        return cells.dtype.kind == "M"
    known = [cell for cell in cells[:300].tolist() if not is_missing(cell)]
    return bool(known) and 2 * sum(map(is_date, known)) > len(known)


def _in_one_unit(found: Extract, unit: str | None) -> None:
    """Durations are counted in `unit`, or else in the values' own. Plain numbers beside them are in that already."""
    row_of, label = _row_numbers(found), f"column {found.name!r}" if found.name else "The data"
    cells = as_vector(found.values, "The data")
    if cells.dtype.kind in "OU":
        bare, found.sides = split_limits(cells.tolist())
        cells = np.array(bare, object) if found.sides.any() else cells
    timed = read_durations(cells, label, row_of)
    if timed is None and _holds_dates(cells):
        raise dates_needed(f"{capital(label)} holds dates, not lifetimes.")
    if timed is None:
        if unit is not None:
            raise DataError(
                "The values are plain numbers, with no unit to convert from.",
                code="no-unit",
                remedy="Leave out {unit}.",
            )
        # A file's numbers are ours already, and need no copy.
        found.values = cells if cells.dtype == float and found.rows is not None else as_numbers(cells, label)
    else:
        unit = unit or found.unit or timed[1]
        found.values = timed[0] / UNITS[unit]
        found.notes.append(Note("unit", f"The durations were counted in {unit}."))
    for role in found.extras.keys() & set(of_kind("time", "limit", "detection")):
        if not np.isscalar(found.extras[role]):
            if (other := read_durations(as_vector(found.extras[role], role), role, row_of)) and unit is None:
                raise DataError(f"{role} holds durations but the values are plain numbers. Give both one way.")
            found.extras[role] = other[0] / UNITS[str(unit)] if other else found.extras[role]


def _from_dates(found: Extract, unit: str | None, order: str | None) -> bool:
    """Whether the values are then differences of two whole dates."""
    extras, rows = found.extras, RowNames(found.rows)
    if not {"start", "end"} <= extras.keys():
        raise dates_needed("A lifetime needs both its dates.")
    count = len(found.values)
    dated = {role: _cells(extras[role], role, count) for role in of_kind("date", "time", "limit") if role in extras}
    dated = {role: cells for role, cells in dated.items() if role in of_kind("date") or _holds_dates(cells)}
    moments, are_dates, notes = read_dates(dated, order, _row_numbers(found), need_days=unit is not None)
    for role in dated:
        del extras[role]
    unit = unit or "days"
    has_windows = bool(moments.keys() & {"start_by", "end_by"})
    if has_windows:
        if clash := (extras | moments).keys() & {"upper", "start_window", "left"}:
            raise DataError("The windows already give every bound.", remedy=f"Leave out {{{min(clash)}}}.")
        moments = _whole_windows(moments, are_dates)
    ages = {role: (at - moments["start"]) / (UNITS[unit] if are_dates else 1) for role, at in moments.items()}
    last = ages.get("end_by", ages["end"])
    running = np.isnan(ages["end"]) & np.isnan(last) & ~np.isnan(moments["start"]) & ("upper" not in extras | ages)
    if running.any() and "as_of" not in ages:
        raise DataError(
            f"There is no end date in {rows.of(running)}.",
            remedy="If those units were still running, give the date up to which you know that, as {as_of}.",
            code="as-of-needed",
        )
    found.values = np.where(running, ages["as_of"], ages["end"]) if "as_of" in ages else ages["end"]
    shown = f"The figures in brackets are in {unit}. " if are_dates else ""
    rows.refuse(last < 0, last, "An end cannot come before its start", f"{shown}Correct those dates.")
    if has_windows:
        for width in (ages["start_by"], last - ages["end"]):
            rows.refuse(width < 0, width, "A window cannot close before it opens", f"{shown}Correct those dates.")
        rows.refuse(last == 0, last, "An end must be able to come after its start", "Correct those dates.")
        found.values = np.where(running, found.values, np.maximum(found.values, 0))
    rows.refuse(found.values < 0, found.values, "as_of cannot come before a start", f"{shown}Give a later date.")
    if "as_of" in ages and np.any(late := ages["end"] > ages["as_of"]):
        notes.append(
            warning("after-as-of", f"The end is later than as_of in {rows.of(late)}, and was kept. Check as_of.")
        )
    if running.any():
        _censor(found, running, rows)
        notes.append(Note("as-of", f"Censored at as_of: {counted(int(running.sum()), 'row')} with no end date."))
    if has_windows:
        ended = _ended(found)
        if "end_by" not in dated:
            # A unit that was last seen on a day had lasted through it.
            found.values = np.where((ended == 0) & ~running, last, found.values)
        extras["upper"] = np.where(ended == 0, np.inf, last)
        extras["start_window"] = np.where(np.isnan(ended), np.nan, ages["start_by"])
    # One date for all can precede a unit's start, which then was observed from the first.
    limits = {role: age for role, age in ages.items() if role not in of_kind("date")}
    extras |= {role: np.maximum(age, 0) if role == "entry" else age for role, age in limits.items()}
    found.name, found.is_column = unit if are_dates else "lifetime", False
    where = f"in {unit}" if are_dates else "in their own unit"
    found.notes += [Note("unit" if are_dates else "start-to-end", f"Lifetimes run from start to end, {where}."), *notes]
    found.notes = [note for note in found.notes if code_of(note) != "unused-indicator" or not running.any()]
    return are_dates and not has_windows and are_whole_days(moments["start"], moments["end"])


def _whole_windows(moments: Mapping[str, Array], are_dates: bool) -> dict[str, Array]:
    """With both windows, of no length for a single moment. A whole date that closes anything counts to its end."""
    moments = {"start_by": moments["start"], "end_by": moments["end"], **moments}
    for closing, opening in (("start_by", "start"), ("end_by", "end"), ("as_of",) * 2, ("right_truncation",) * 2):
        if are_dates and closing in moments and are_whole_days(moments[opening], moments[closing]):
            moments[closing] = moments[closing] + UNITS["days"]
    return moments


def _cells(column: Any, role: str, count: int) -> Array:
    cells = np.full(count, column, object) if np.isscalar(column) or is_date(column) else as_vector(column, role)
    if len(cells) != count:
        raise DataError(f"{role} has {counted(len(cells), 'row')} but there are {count:,}. Give one for each.")
    return cells


def _ended(found: Extract) -> Array:
    """Takes out the status column, if there is one, as 1 for a failure and 0 for a censored row."""
    role = "censored" if "censored" in found.extras else "event"
    if role not in found.extras:
        return np.ones(len(found.values))
    flags, remark = as_indicator(found.extras.pop(role), role, found.rows)
    flags = _cells(flags, role, len(found.values))
    found.notes += [remark] if remark else []
    return flags if role == "event" else 1 - flags


def _censor(found: Extract, running: Array, rows: RowNames) -> None:
    """Rows with no end date are censored, which a status column must not contradict."""
    has_status = bool(found.extras.keys() & {"event", "censored"})
    ended = _ended(found)
    if has_status and np.any(clash := running & (ended == 1)):
        raise DataError(
            f"A failure needs an end date, and there is none in {rows.of(clash)}. Give it, or correct the status."
        )
    found.extras["event"] = np.where(running, 0.0, ended)
