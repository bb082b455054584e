"""The workbench as a web page, served by Voila to this computer only."""

import importlib.util
import json
import os
import signal
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from ..errors import DataError

_KERNEL = {"name": "lbreport", "display_name": "lbreport", "language": "python"}
_CELL: dict[str, object] = {
    "cell_type": "code",
    "id": "app",
    "metadata": {},
    "outputs": [],
    "execution_count": None,
    "source": "from lbreport.widgets import App\nApp()",
}
_NOTEBOOK = {
    "cells": [_CELL],
    "metadata": {"kernelspec": _KERNEL, "title": "lbreport"},
    "nbformat": 4,
    "nbformat_minor": 5,
}
_SERVER = {
    # An upload arrives as one message.
    "websocket_max_message_size": 500 * 2**20,
    # Voila's page would otherwise fetch a style sheet from the internet.
    "headers": {"Content-Security-Policy": "style-src 'self' 'unsafe-inline' data:; frame-ancestors 'self'"},
}


def app(args: Namespace) -> int:
    if importlib.util.find_spec("voila") is None:
        raise DataError('The app needs Voil\u00e0. Install the "app" extra: pip install ".[app]" in the source folder.')
    if not 0 <= args.port < 65536:
        raise DataError(f"--port must be from 0 to 65535, not {args.port}.")
    with tempfile.TemporaryDirectory() as folder:
        # Voila serves files from the notebook's folder, so that holds nothing else.
        notebook = _write(Path(folder, "served", "lbreport.ipynb"), _NOTEBOOK)
        # Its own kernel runs this very Python, whatever other kernels are installed.
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        _write(Path(folder, "kernels", "lbreport", "kernel.json"), {"argv": launch, **_KERNEL})
        search_path = os.pathsep.join(filter(None, [folder, os.environ.get("JUPYTER_PATH")]))
        command = [sys.executable, "-m", "voila", str(notebook), "--Voila.ip=127.0.0.1", f"--port={args.port}"]
        command += [f"--Voila.tornado_settings={_SERVER!r}", *(["--no-browser"] if args.no_browser else [])]
        with subprocess.Popen(command, env=os.environ | {"JUPYTER_PATH": search_path}) as server:
            signal.signal(signal.SIGTERM, lambda *_: server.terminate())
            return server.wait()


def _write(path: Path, content: object) -> Path:
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(content))
    return path
