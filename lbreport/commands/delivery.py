"""Where a command's result goes. --json and -o mean the same for every command."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import lbreport as lb

from .. import atomic
from ..errors import DataError
from .remedies import with_flags

DOCUMENTS = (".html", ".htm", ".pdf", ".docx", ".tex", ".md")
TABLES = (".csv", ".tex")


def check_output(args: Namespace, *allowed: str) -> None:
    """Refuse a bad -o before any long work, and never write over an input."""
    if args.output is None:
        return
    target = atomic.check_writable(args.output)
    for source in (getattr(args, name, None) for name in ("data", "table", "stress", "checkpoint")):
        if source and os.path.exists(source) and target.exists() and target.samefile(source):
            raise DataError(f"{args.output} is also an input, and would be overwritten. Choose another name.")
    if getattr(args, "json", False) and target.suffix.lower() != ".json" and args.command != "report":
        raise DataError("With --json, the file's name must end in .json.")
    if allowed and target.suffix.lower() not in allowed:
        raise DataError(f"Cannot tell the format of {args.output}. End its name with one of {', '.join(allowed)}.")


def deliver(
    args: Namespace,
    text: Callable[[], str],
    record: Callable[[bool], Any],
    table: Any = None,
    report: Callable[[], Any] | None = None,
) -> None:
    """Print the text, or the JSON with --json; and write -o. `record` is told whether to include the data."""
    suffix = Path(args.output or "").suffix.lower()
    if suffix == ".txt":
        atomic.write(args.output, text() + "\n")
    elif suffix == ".json":
        atomic.write(args.output, _json(record(True)))
    elif report is not None and suffix in DOCUMENTS:
        in_flags(report()).save(args.output)
    elif suffix:
        lb.export_table(table, args.output)
    print(_json(record(False)).rstrip() if args.json else text())
    if args.output:
        print(f"Wrote {args.output}", file=sys.stderr)


def in_flags(report: Any) -> Any:
    return replace(report, document=report.document.reworded(with_flags))


def deliver_code(args: Namespace, code: str) -> None:
    if args.output:
        atomic.write(args.output, code)
    print(f"Wrote {args.output}" if args.output else code)


def _json(record: Any) -> str:
    from ..saving import dumps

    return dumps(record)
