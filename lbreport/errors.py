"""The exceptions that users are meant to catch."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

#: How a remedy names an option, or an option with a value: {entry} or {design:prevalent}.
OPTION = re.compile(r"\{([a-z_]+)(?::([^}]+))?\}")


def in_python(remedy: str) -> str:
    return OPTION.sub(lambda option: f"{option[1]}={repr(option[2]) if option[2] else ''}", remedy)


class _Coded(Exception):
    """`code` tells programs what kind of trouble it is, whatever the wording. It is empty for most.

    As in a note, the message is the `finding` and then the `remedy`, and `fields` hold its figures.
    """

    def __init__(self, text: object = "", *more: object, code: str = "", remedy: str = "", **fields: Any) -> None:
        super().__init__(f"{text} {in_python(remedy)}" if remedy else text, *more)
        self.code, self.finding, self.remedy, self.fields = code, str(text), remedy, fields


class DataError(_Coded, ValueError):
    """The input cannot be used as given. The message names the cause and the remedy.

    Examples
    --------
    >>> try:
    ...     lb.fit([1, 2], "weibull", event=[1, 0], bias=1)
    ... except lb.DataError as error:
    ...     print(error.code)
    design-needed
    """


class DataWarning(UserWarning):
    """The input can be used, but part of it looks like a mistake.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     sample = lb.as_sample([2.1, 2.4, 2.2, 2.6, 2.3, 243])
    >>> caught[0].category is lb.DataWarning
    True
    """


class CrosscheckWarning(UserWarning):
    """R contradicts a fit, which therefore cannot be trusted.

    Examples
    --------
    To make a contradiction stop a script:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=lb.CrosscheckWarning):
    ...     print(lb.crosscheck(lb.fit("windshield", "gamma")).agrees)
    True
    """


class FitError(_Coded, RuntimeError):
    """The likelihood has no finite maximum, or an estimator has no valid solution.

    Examples
    --------
    >>> try:
    ...     lb.fit([500, 500], "weibull", event=[0, 0])
    ... except lb.FitError as error:
    ...     print(error.code)
    no-failures
    """


class RUnavailableError(RuntimeError):
    """R is needed and could not be run. The message says how to get it.

    Examples
    --------
    >>> try:
    ...     agrees = lb.crosscheck(lb.fit("windshield", "gamma")).agrees
    ... except lb.RUnavailableError:
    ...     agrees = None
    >>> agrees is not False
    True
    """


class Cancelled(Exception):
    """A progress callback stopped a long computation.

    Examples
    --------
    >>> def stop(label, done, total):
    ...     raise lb.Cancelled
    >>> try:
    ...     with lb.watching(stop):
    ...         lb.compare("windshield")
    ... except lb.Cancelled:
    ...     print("stopped")
    stopped
    """


def suggestion(given: object, known: Iterable[str]) -> str:
    """A sentence offering the nearest known names, or nothing."""
    close = get_close_matches(str(given).lower(), list(known), n=3)
    return f" Did you mean {' or '.join(map(repr, close))}?" if close else ""


def require_choice(what: str, given: object, choices: Iterable[str]) -> None:
    allowed = list(choices)
    if not isinstance(given, str) or given not in allowed:
        raise DataError(f"Unknown {what} {given!r}. Choose from {', '.join(allowed)}.")
