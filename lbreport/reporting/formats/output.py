"""Reports and single tables as files."""

import hashlib
import re
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from ... import atomic, saving
from ...atomic import PathLike
from ...comparison import Answer
from ...errors import DataError
from ...typography import csv_text
from ..document import Document, Table
from ..figures.canvas import render, typeset
from ..tables import main_table
from .markup import fill

FORMATS = (".html", ".pdf", ".docx", ".tex", ".md", ".json")
_OTHER_SUFFIXES = {".htm": ".html", ".markdown": ".md", ".latex": ".tex"}


def suffix_of(path: PathLike, allowed: tuple[str, ...] = FORMATS) -> str:
    """The format that a file's name asks for, once it is known that the file can be written."""
    suffix = atomic.check_writable(path).suffix.lower()
    suffix = _OTHER_SUFFIXES.get(suffix, suffix)
    if suffix not in allowed:
        raise DataError(f"Cannot tell the format of {path}. End its name with one of {', '.join(allowed)}.")
    return suffix


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """`subject` is the result that the report describes, and `tables` holds its tables by name.

    Examples
    --------
    >>> lb.report("windshield", ["gamma"], sections=["fits"]).save("gamma.html").name
    'gamma.html'
    """

    document: Document
    subject: Any
    templates: PathLike | None = None
    #: In a report on groups, that of each.
    answers: Mapping[str, Answer] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, Table]:
        return {table.key: table for table in self.document.tables}

    def html(self) -> str:
        return fill("report.html.j2", self.templates, document=self.document)

    def pdf(self) -> bytes:
        import typst

        document = self.document
        with tempfile.TemporaryDirectory() as folder:
            files: dict[object, str] = {}
            pictures: dict[object, Any] = {figure: figure.canvas for figure in document.figures}
            pictures.update({formula: typeset(formula.tex) for formula in document.formulas})
            for index, (item, canvas) in enumerate(pictures.items()):
                files[item] = f"{index}.svg"
                Path(folder, files[item]).write_bytes(render(canvas, "svg"))
            source = Path(folder, "report.typ")
            source.write_text(fill("report.typ.j2", self.templates, document=document, files=files), encoding="utf-8")
            try:
                return typst.compile(str(source), root=folder)
            except RuntimeError as error:
                raise DataError(
                    f"The PDF could not be typeset: {error}. If report.typ.j2 is your own, check it."
                ) from error

    def word(self) -> bytes:
        from .word import to_word

        template = None if self.templates is None else Path(self.templates, "report.docx")
        return to_word(self.document, template if template and template.exists() else None)

    def files(self, name: str) -> dict[str, bytes]:
        """Every file that makes up the report called `name`, by relative path, the main one last."""
        suffix = _OTHER_SUFFIXES.get(Path(name).suffix.lower(), Path(name).suffix.lower())
        if suffix == ".json":
            return {name: saving.dumps(saving.to_record(self.subject)).encode()}
        if suffix in (".html", ".pdf", ".docx"):
            return {
                name: self.html().encode() if suffix == ".html" else self.pdf() if suffix == ".pdf" else self.word()
            }
        folder, kind = (
            re.sub(r"[^A-Za-z0-9-]+", "-", Path(name).stem) + "-figures",
            "pdf" if suffix == ".tex" else "png",
        )
        images = [render(figure.canvas, kind) for figure in self.document.figures]
        # A name that depends on the content keeps an older report whole if this one is interrupted.
        paths = [f"{folder}/{i}-{hashlib.sha256(image).hexdigest()[:8]}.{kind}" for i, image in enumerate(images, 1)]
        text = fill(
            f"report{suffix}.j2",
            self.templates,
            document=self.document,
            files=dict(zip(self.document.figures, paths, strict=True)),
        )
        return {**dict(zip(paths, images, strict=True)), name: text.encode()}

    def save(self, path: PathLike) -> Path:
        """The suffix chooses the format. LaTeX and Markdown put their figures in a folder beside the file."""
        suffix_of(path)
        target = Path(path).expanduser()
        for name, content in self.files(target.name).items():
            try:
                (target.parent / name).parent.mkdir(exist_ok=True)
            except OSError as error:
                raise DataError(f"Cannot make a folder for the figures beside {path}: {error.strerror}.") from error
            atomic.write(target.parent / name, content)
        return target

    def __repr__(self) -> str:
        return f"<Report {self.document.title!r}: {', '.join(section.key for section in self.document.sections)}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        style = "width:100%;height:640px;border:1px solid #d5dae0"
        return f'<div><iframe sandbox title="Report" srcdoc="{escape(self.html())}" style="{style}"></iframe></div>'


def export_table(
    subject: Any,
    path: PathLike | None = None,
    *,
    format: str = "latex",
    caption: str | None = None,
    templates: PathLike | None = None,
) -> str:
    """One table as LaTeX (booktabs) or CSV, by `path`'s suffix if it is given, or else by `format`.

    CSV holds every column, unrounded.

    Parameters
    ----------
    subject
        A fit, comparison, study, audit, cross-check, DataFrame, or one of a report's `.tables`.
    path
        Where to write it, if anywhere.

    Returns
    -------
    str

    Examples
    --------
    >>> fit = lb.fit("windshield", "weibull")
    >>> lb.export_table(fit, format="csv").split(",")[:2]
    ['parameter', 'estimate']
    """
    if format not in ("latex", "csv"):
        raise DataError(f"Unknown table format {format!r}. Choose latex or csv.")
    table = main_table(subject)
    if (format == "csv" and path is None) or (path is not None and suffix_of(path, (".tex", ".csv")) == ".csv"):
        is_result = hasattr(subject, "table") and not hasattr(subject, "columns")
        frame = main_table(subject.table).data if is_result else table.data
        rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
        text = csv_text([[str(name).strip() for name in frame.columns], *rows])
    else:
        text = fill("table.tex.j2", templates, block=table, caption=caption or table.caption)
    if path is not None:
        atomic.write(path, text)
    return text
