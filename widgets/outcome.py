"""The place where one result appears: computed in the background, cancellable, and never stale."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from lbreport.errors import Cancelled
from lbreport.inference.replication import watching

from .controls import button, complaint, row, sentences, show

#: A result -> what shows it: HTML, or widgets.
Display = Callable[[Any], Sequence[str | w.Widget]]
_STOPPED = sentences(["Stopped, because an input changed."], "hint")


class Outcome(w.VBox):
    """`value` is the result on show, or None. `changed` is called whenever that changes.

    No result arrives while `lock` is held, so hold it to touch anything that `changed` touches.
    """

    def __init__(self, hint: str = "", changed: Callable[[], object] = lambda: None) -> None:
        self.value: Any = None
        self.hint, self.changed = hint, changed
        self.bar, self.status = w.FloatProgress(max=1), w.Label()
        self.cancel_button = button("Cancel", self.cancel)
        self.progress = show(row(self.bar, self.cancel_button, self.status), False)
        self.message, self.content = w.HTML(sentences([hint], "hint")), w.VBox()
        self._job: threading.Thread | None = None
        self.lock = threading.RLock()
        super().__init__([self.progress, self.message, self.content])

    @property
    def busy(self) -> bool:
        return self._job is not None

    def run(self, label: str, work: Callable[[], Any], display: Display) -> None:
        """Replace what is on show with the result of `work`. The kernel stays free to hear Cancel."""
        with self.lock:
            self._settle(None, "")
            self.bar.value, self.status.value = 0, f"{label}\u2026"
            show(self.progress, True)
            self._job = threading.Thread(target=self._work, args=(work, display), daemon=True)
            self._job.start()

    def _work(self, work: Callable[[], Any], display: Display) -> None:
        job = threading.current_thread()
        try:
            with watching(partial(self._report, job)):
                value = work()
                parts, message = display(value), ""
        except Cancelled:
            return
        except Exception as error:
            value, parts, message = None, [], complaint(error)
        with self.lock:
            if job is self._job:
                self._settle(value, message, parts)

    def _report(self, job: threading.Thread, label: str, done: int, total: int) -> None:
        if job is not self._job:
            raise Cancelled
        self.bar.value, self.status.value = done / max(total, 1), f"{label}: {done:,} of {total:,}"

    def _settle(self, value: Any, message: str, parts: Sequence[str | w.Widget] = ()) -> None:
        before, old = self.value, self.content.children
        self.value, self.message.value = value, message
        self.content.children = [w.HTML(part) if isinstance(part, str) else part for part in parts]
        show(self.progress, False)
        for widget in old:
            # ipywidgets keeps every open widget alive, with the image that it holds.
            for part in (widget.layout, getattr(widget, "style", widget), widget):
                part.close()
        if before is not value:
            self.changed()
        self._job = None

    def clear(self) -> None:
        """Drop the result, and any work in progress, because its inputs have changed."""
        with self.lock:
            stopped = self.busy or self.message.value == _STOPPED
            self._settle(None, _STOPPED if stopped else sentences([self.hint], "hint"))

    def drop(self) -> None:
        """As `clear`, but with nothing said, for a result that another is about to replace."""
        with self.lock:
            self._settle(None, "")

    def cancel(self) -> None:
        with self.lock:
            if self.busy:
                self._settle(None, sentences(["Cancelled."], "hint"))

    def wait(self, timeout: float | None = None) -> Any:
        """Block until the work in progress ends, and return the result."""
        if (job := self._job) is not None:
            job.join(timeout)
        return self.value
