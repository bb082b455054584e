"""Commands that need no data."""

from argparse import Namespace

import lbreport as lb

from ..errors import DataError
from . import options
from .delivery import check_output, deliver, deliver_code


def _listing(args: Namespace, rows: list[dict[str, object]], text: str) -> None:
    import pandas as pd

    check_output(args, ".csv", ".json", ".txt")
    deliver(args, lambda: text, lambda _: rows, pd.DataFrame(rows))


def families(args: Namespace) -> None:
    from ..families import lookup, names

    lines = [f"{name:26}{lookup(name).ranges}" for name in names(biased=False)]
    note = (
        "Put lb_ (length-biased), ab_ (area-biased) or weighted_ (order estimated) before any name.\n"
        "So too exponentiated_, inverse_, marshall_olkin_, transmuted_ and shifted_, which combine with those."
    )
    _listing(args, [{"name": name, "ranges": lookup(name).ranges} for name in names()], "\n".join([*lines, "", note]))


def datasets(args: Namespace) -> None:
    from ..data import datasets as bundled

    rows: list[dict[str, object]] = [
        {"name": name, "n": len(bundled.load(name)), **vars(bundled.about(name))} for name in bundled.names()
    ]
    _listing(args, rows, "\n".join(f"{row['name']:19}{row['description']}\n{'':19}{row['source']}" for row in rows))


def doctor(args: Namespace) -> None:
    from ..rbridge.doctor import diagnose

    found = diagnose()
    rows: list[dict[str, object]] = [{"component": name, "found": state} for name, state in found.items()]
    _listing(args, rows, "\n".join(f"{name:13}{state}" for name, state in found.items()))


def r_functions(args: Namespace) -> None:
    check_output(args)
    if not args.family:
        raise DataError("Name the families, such as --family lb_mirra,lb_weibull.")
    deliver_code(args, lb.r_functions(options.words(args.family)))
