"""Documents as Word files."""

import io
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ...typography import printable
from ..document import Callout, Document, Equation, Facts, Gallery, Heading, Paragraph, Table, Verbatim
from ..figures.canvas import render, typeset

#: Word's margins inside a cell, in inches.
_PADDING = 0.16
_GREY, _NAVY = RGBColor(0x57, 0x60, 0x6A), RGBColor(0x0B, 0x3C, 0x5D)


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _fitted_columns(table: Table, page: float) -> tuple[float, list[Inches]]:
    """A font size and column widths at which no number wraps, even in a wide substitute font."""
    pairs = list(zip(table.widths, table.align, strict=True))
    ems = [min(count, 22) * 0.6 if align == "p" else count * (0.72 if count < 13 else 0.58) for count, align in pairs]
    size = max(6, min(9, int(2 * 72 * (page - _PADDING * len(ems)) / sum(ems)) / 2))
    inches = [em * size / 72 + _PADDING for em in ems]
    spare = page - sum(inches)
    if "p" not in table.align:
        return size, [Inches(width + min(spare / len(inches), 0.12)) for width in inches]
    shares = [(align == "p") / table.align.count("p") for align in table.align]
    return size, [Inches(width + spare * share) for width, share in zip(inches, shares, strict=True)]


class _Writer:
    def __init__(self, document: Document, template: Path | None) -> None:
        self.document, self.file = document, docx.Document(None if template is None else str(template))
        page: Any = self.file.sections[0]
        if template is None:
            page.page_width, page.page_height = Inches(8.27), Inches(11.69)
            page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Inches(0.9)
            styles: Any = self.file.styles
            styles["Normal"].font.name, styles["Normal"].font.size = "Calibri", Pt(10.5)
            styles["Normal"].paragraph_format.space_after = Pt(6)
            for name in ("Title", "Heading 1", "Heading 2", "Caption"):
                styles[name].font.color.rgb = _NAVY
        self.width = (page.page_width - page.left_margin - page.right_margin) / Inches(1)

    def _styled(self, text: str, style: str) -> Any:
        """A user's template may lack a style."""
        return self.file.add_paragraph(printable(text), style if style in self.file.styles else None)

    def _small(self, paragraph: Any, text: str) -> None:
        run = paragraph.add_run(printable(text))
        run.font.size, run.font.color.rgb = Pt(8.5), _GREY

    def write(self) -> None:
        self._styled(self.document.title, "Title")
        self._small(self.file.add_paragraph(), self.document.subtitle)
        for section in self.document.sections:
            self._styled(section.title, "Heading 1")
            for block in section.blocks:
                getattr(self, block.kind)(block)

    def heading(self, block: Heading) -> None:
        self._styled(block.text, "Heading 2")

    def paragraph(self, block: Paragraph) -> None:
        if block.small:
            self._small(self.file.add_paragraph(), block.text)
        else:
            self.file.add_paragraph(printable(block.text))

    def callout(self, block: Callout) -> None:
        for sentence in block.sentences:
            paragraph = self.file.add_paragraph(printable(sentence))
            _element(paragraph._p.get_or_add_pPr(), "shd", val="clear", fill="FDF1E7" if block.warning else "EAF3F9")

    def facts(self, block: Facts) -> None:
        for name, value in block.items:
            paragraph = self.file.add_paragraph()
            paragraph.add_run(f"{name}: ").bold = True
            paragraph.add_run(printable(value))
            paragraph.paragraph_format.space_after = Pt(2)

    def verbatim(self, block: Verbatim) -> None:
        run = self.file.add_paragraph().add_run("\n".join(map(printable, block.text.split("\n"))))
        run.font.name, run.font.size = "Courier New", Pt(8)

    def formula(self, block: Equation) -> None:
        canvas, paragraph = typeset(block.tex), self.file.add_paragraph()
        assert canvas is not None
        paragraph.alignment, paragraph.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, True
        self._picture(paragraph, render(canvas, "png", 300), min(canvas.get_figwidth() * 0.9, self.width), block.tex)

    def _picture(self, paragraph: Any, png: bytes, width: float, description: str) -> None:
        picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Inches(width))
        picture._inline.docPr.set("descr", printable(description))

    def table(self, block: Table) -> None:
        caption = self._styled(f"{self.document.label(block)}. {block.caption}", "Caption")
        spacing = caption.paragraph_format
        spacing.keep_with_next, spacing.space_before, spacing.space_after = True, Pt(8), Pt(3)
        grid = self.file.add_table(len(block.rows) + 1, len(block.header))
        grid.autofit = False
        size, inches = _fitted_columns(block, self.width)
        for column, width in zip(grid.columns, inches, strict=True):
            column.width = width
        for index, (row, texts) in enumerate(zip(grid.rows, (block.header, *block.rows), strict=True)):
            _element(row._tr.get_or_add_trPr(), "tblHeader" if index == 0 else "cantSplit")
            for cell, text, align, width in zip(row.cells, texts, block.align, inches, strict=True):
                cell.width, paragraph = width, cell.paragraphs[0]
                run = paragraph.add_run(text)
                run.bold, run.font.size = index == 0 or index - 1 in block.strong, Pt(size)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if align == "r" else WD_ALIGN_PARAGRAPH.LEFT
                paragraph.paragraph_format.space_after, paragraph.paragraph_format.keep_with_next = (
                    Pt(1),
                    len(block.rows) < 12,
                )
                if index in (0, len(block.rows)):
                    borders = _element(cell._tc.get_or_add_tcPr(), "tcBorders")
                    for side in ("top", "bottom") if index == 0 else ("bottom",):
                        _element(borders, side, val="single", sz="6", color="57606A")
        self._small(self.file.add_paragraph(), block.note)

    def gallery(self, block: Gallery) -> None:
        grid = self.file.add_table(len(block.pairs), 1 if block.wide else 2)
        for row, pair in zip(grid.rows, block.pairs, strict=True):
            _element(row._tr.get_or_add_trPr(), "cantSplit")
            for cell, figure in zip(row.cells, pair, strict=False):
                self._picture(
                    cell.paragraphs[0], render(figure.canvas, "png"), self.width / len(row.cells) - 0.2, figure.caption
                )
                self._small(cell.add_paragraph(), f"{self.document.label(figure)}. {figure.caption}")


def to_word(document: Document, template: Path | None) -> bytes:
    """`template` is a Word file whose page set-up, styles and opening content are kept."""
    writer = _Writer(document, template)
    writer.write()
    properties = writer.file.core_properties
    properties.title, properties.author, properties.comments = printable(document.title)[:250], "", ""
    properties.created = properties.modified = datetime(2000, 1, 1)
    draft, final = io.BytesIO(), io.BytesIO()
    writer.file.save(draft)
    # Repacking drops the time stamps, so that the same report gives the same bytes.
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return final.getvalue()
