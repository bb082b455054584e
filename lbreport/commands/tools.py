"""Commands that need no data."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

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
    note = "Put lb_ (length-biased), ab_ (area-biased) or weighted_ (order estimated) before any name."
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
    _listing(
        args,
        [{"component": name, "found": state} for name, state in found.items()],
        "\n".join(f"{name:13}{state}" for name, state in found.items()),
    )


def r_functions(args: Namespace) -> None:
    from .. import rbridge

    check_output(args)
    if not args.family:
        raise DataError("Name the families, such as --family lb_mirra,lb_weibull.")
    deliver_code(args, rbridge.r_functions(options.words(args.family)))


def app(args: Namespace) -> int:
    if importlib.util.find_spec("voila") is None:
        raise DataError('The app needs Voil\u00e0. Install the "app" extra: pip install ".[app]" in the source folder.')
    if not 0 <= args.port < 65536:
        raise DataError(f"--port must be from 0 to 65535, not {args.port}.")
    cell = {
        "cell_type": "code",
        "id": "app",
        "metadata": {},
        "outputs": [],
        "execution_count": None,
        "source": "from lbreport.widgets import App\nApp()",
    }
    kernel = {"name": "lbreport", "display_name": "lbreport", "language": "python"}
    # Voila serves files from the notebook's folder, so that holds nothing else.
    with tempfile.TemporaryDirectory() as folder:
        notebook = Path(folder, "served", "lbreport.ipynb")
        spec = Path(folder, "kernels", "lbreport", "kernel.json")
        for path in (notebook, spec):
            path.parent.mkdir(parents=True)
        notebook.write_text(
            json.dumps(
                {
                    "cells": [cell],
                    "metadata": {"kernelspec": kernel, "title": "lbreport"},
                    "nbformat": 4,
                    "nbformat_minor": 5,
                }
            )
        )
        # Its own kernel runs this very Python, whatever other kernels are installed.
        spec.write_text(
            json.dumps({"argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"], **kernel})
        )
        settings = [
            "--Voila.ip=127.0.0.1",
            f"--port={args.port}",
            "--Voila.tornado_settings=websocket_max_message_size=524288000",
            *["--no-browser"] * args.no_browser,
        ]
        environment = os.environ | {
            "JUPYTER_PATH": os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        }
        return subprocess.call([sys.executable, "-m", "voila", str(notebook), *settings], env=environment)
