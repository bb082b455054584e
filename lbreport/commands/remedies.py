"""Notes and errors in terms of flags."""

from collections.abc import Iterable

from ..notes import reworded

REMEDIES = {"params-needed": "Give values with --param.", "unknown-family": "`lbreport families` lists them all."}


def _flag(option: str, value: str | None) -> str:
    return f"--{option.replace('_', '-')} {value or ''}".rstrip()


def with_flags(messages: Iterable[str | Exception]) -> list[str]:
    return [reworded(message, _flag, REMEDIES) for message in messages]
