"""One line on a terminal that shows what a long command is doing. Logs and pipes get none."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any, TextIO

_PATIENCE, _BAR = 2.0, 20


class _Line:
    """It is redrawn by a thread, so that it also moves during a step that reports nothing."""

    def __init__(self, stream: TextIO) -> None:
        self.stream, self.started, self.width = stream, time.monotonic(), 0
        self.state = ("Working", 0, 0)
        self.finished, self.lock = threading.Event(), threading.Lock()

    def update(self, label: str, done: int, total: int) -> None:
        self.state = (label, done, total) if done < total else ("Working", 0, 0)

    def run(self) -> None:
        while not self.finished.wait(0.2):
            label, done, total = self.state
            seconds, filled = time.monotonic() - self.started, _BAR * done // max(total, 1)
            bar = f" [{'#' * filled:{_BAR}}] {done:,}/{total:,}" if total > 1 else ""
            with self.lock:
                if seconds > _PATIENCE and not self.finished.is_set():
                    self._show(f"{label[:36]}{bar}, {seconds:.0f} s")

    def _show(self, text: str) -> None:
        print(f"\r{text:{self.width}}\r", end="", file=self.stream, flush=True)
        self.width = len(text)

    def close(self) -> None:
        with self.lock:
            self.finished.set()
            if self.width:
                self._show("")


class _Ending:
    """A stream whose first output takes the line away."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line = stream, line

    def write(self, text: str) -> int:
        self._line.close()
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def shown(wanted: bool) -> Iterator[None]:
    line = _Line(sys.stderr)
    if wanted and sys.stderr.isatty():
        threading.Thread(target=line.run, daemon=True).start()
    from ..inference.replication import watching

    try:
        with watching(line.update), redirect_stdout(_Ending(sys.stdout, line)):
            yield
    finally:
        line.close()
