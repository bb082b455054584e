"""The controls that ipywidgets lacks. They are plain HTML, so keys work."""

from collections.abc import Mapping
from importlib import resources
from typing import Any

import anywidget
import traitlets as t

_SCRIPT = resources.files(__package__).joinpath("choosers.js").read_text(encoding="utf-8")


class RowChooser(anywidget.AnyWidget):
    """`cells` holds the headings and then a row for each of `options`. `value` is chosen, and `ticked` are ticked."""

    _esm = _SCRIPT
    kind = t.Unicode("ranking").tag(sync=True)
    options = t.List[str]().tag(sync=True)
    cells = t.List[list[str]]().tag(sync=True)
    value = t.Unicode(None, allow_none=True).tag(sync=True)
    ticked = t.List[str]().tag(sync=True)


class Checklist(anywidget.AnyWidget):
    """`value` holds the names that are ticked. A long list can be searched."""

    _esm = _SCRIPT
    kind = t.Unicode("checklist").tag(sync=True)
    label = t.Unicode().tag(sync=True)
    groups = t.List[Any]().tag(sync=True)
    value = t.Tuple().tag(sync=True)

    @property
    def options(self) -> tuple[str, ...]:
        return tuple(name for _, entries in self.groups for name, _ in entries)

    def offer(self, groups: Mapping[str, Mapping[Any, str]]) -> None:
        """Titles by name, under headings. Ticks stay on the names that remain."""
        self.groups = [[heading, list(map(list, titles.items()))] for heading, titles in groups.items() if titles]
        self.value = tuple(name for name in self.value if name in self.options)


class Upload(anywidget.AnyWidget):
    """`value` holds the file's name and content, as that of a FileUpload does.

    It travels in pieces, since JupyterLab drops a message of over 10 MB without a word. One above `most` bytes is
    refused in the browser.
    """

    _esm = _SCRIPT
    kind = t.Unicode("upload").tag(sync=True)
    most = t.Int(200 * 10**6).tag(sync=True)
    value = t.Any(())

    def __init__(self) -> None:
        super().__init__()
        self._received = bytearray()
        self.on_msg(self._receive)

    def _receive(self, _: object, piece: dict[str, Any], buffers: list[memoryview]) -> None:
        del self._received[piece["offset"] :]
        self._received += b"".join(buffers)
        if piece["is_last"]:
            content, self._received = bytes(self._received), bytearray()
            self.value = ({"name": piece["name"], "content": content},)
        self.send({})


class Anchor(anywidget.AnyWidget):
    """A place on the page that can be scrolled back to."""

    _esm = _SCRIPT
    kind = t.Unicode("anchor").tag(sync=True)

    def reveal(self) -> None:
        self.send({})
