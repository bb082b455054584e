"""One description of a report, which every format renders. All its strings are plain text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import pandas as pd
from matplotlib.figure import Figure as Canvas

from ..typography import printable, significant


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str
    small: bool = False


@dataclass(frozen=True)
class Heading:
    kind: ClassVar[str] = "heading"
    text: str


@dataclass(frozen=True)
class Callout:
    """Sentences that must not be missed. `warning` marks bad news."""

    kind: ClassVar[str] = "callout"
    sentences: tuple[str, ...]
    warning: bool = False


@dataclass(frozen=True)
class Facts:
    kind: ClassVar[str] = "facts"
    items: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Equation:
    kind: ClassVar[str] = "formula"
    tex: str


@dataclass(frozen=True)
class Verbatim:
    kind: ClassVar[str] = "verbatim"
    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """`align` has a letter per column: l, r, or p for prose that may wrap. `data` holds the unrounded numbers."""

    kind: ClassVar[str] = "table"
    key: str
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    align: str
    data: pd.DataFrame
    note: str = ""
    strong: tuple[int, ...] = ()

    @classmethod
    def of(
        cls,
        key: str,
        caption: str,
        frame: pd.DataFrame,
        formats: Mapping[str, Callable[[Any], str]] | None = None,
        headings: Mapping[str, str] | None = None,
        **more: Any,
    ) -> Table:
        """From a DataFrame, whose index becomes columns unless it only counts rows."""
        if not isinstance(frame.index, pd.RangeIndex) or frame.index.name:
            frame = frame.reset_index(
                names=[name or " " * (i + 1) for i, name in enumerate(frame.index.names)], allow_duplicates=True
            )
        columns, align, header = [], "", []
        # Groups may come from a column with the name of a later one, whose format and heading are not theirs.
        for (name, column), is_namesake in zip(frame.items(), frame.columns.duplicated(keep="last"), strict=True):
            numeric, known = column.dtype.kind in "iuf", "" if is_namesake else str(name)
            show = (formats or {}).get(known, significant if column.dtype.kind == "f" else str)
            header.append(printable((headings or {}).get(known, name)).strip())
            missing = "-" if numeric else ""
            cells = [missing if pd.isna(cell) else printable(show(cell)) for cell in column]
            columns.append(cells)
            align += "r" if numeric else "p" if any(len(cell) > 38 for cell in cells) else "l"
        return cls(key, caption, tuple(header), tuple(zip(*columns, strict=True)), align, frame, **more)

    @property
    def widths(self) -> list[int]:
        """The longest cell of each column, in characters. Headings may wrap at spaces."""
        columns = zip(self.header, *self.rows, strict=True)
        return [max(1, *map(len, [*title.split(), *cells])) for title, *cells in columns]


@dataclass(frozen=True, eq=False)
class Figure:
    caption: str
    canvas: Canvas


@dataclass(frozen=True)
class Gallery:
    """Figures side by side, two to a row where there is room; or one `wide` figure."""

    kind: ClassVar[str] = "gallery"
    figures: tuple[Figure, ...]
    wide: bool = False

    @property
    def pairs(self) -> list[tuple[Figure, ...]]:
        return [self.figures[i : i + 2] for i in range(0, len(self.figures), 2)]


Block = Paragraph | Heading | Callout | Facts | Equation | Verbatim | Table | Gallery
Blocks = Iterator[Block]


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    subtitle: str = ""
    sections: tuple[Section, ...] = field(default_factory=tuple)

    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks() if isinstance(block, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [figure for block in self.blocks() if isinstance(block, Gallery) for figure in block.figures]

    @property
    def formulas(self) -> list[Equation]:
        return [block for block in self.blocks() if isinstance(block, Equation)]

    def reworded(self, reword: Callable[[Iterable[str]], list[str]]) -> Document:
        """With the remedies of its callouts in a front end's own terms."""

        def changed(block: Block) -> Block:
            return replace(block, sentences=tuple(reword(block.sentences))) if isinstance(block, Callout) else block

        sections = (replace(section, blocks=tuple(map(changed, section.blocks))) for section in self.sections)
        return replace(self, sections=tuple(sections))

    def label(self, item: Table | Figure) -> str:
        """Such as "Table 2"."""
        if isinstance(item, Table):
            return f"Table {self.tables.index(item) + 1}"
        return f"Figure {self.figures.index(item) + 1}"
