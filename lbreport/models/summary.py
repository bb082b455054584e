"""A fit's summary in statsmodels' layout, as text, HTML and LaTeX."""

import textwrap
from collections.abc import Callable, Sequence
from html import escape

import pandas as pd
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from ..errors import DataError
from ..estimation.estimator import METHODS
from ..typography import csv_text, decimals, latex, p_value, printable, significant
from .base import BaseModel
from .criteria import CRITERIA, criteria
from .post_estimation.uncertainty import Uncertainty

_WIDTH = 78
Grid = list[list[str]]


class FitSummary(Summary):
    """`grids` are its tables as text: the facts, the parameters, and any of the population."""

    def __init__(self, title: str, grids: list[Grid], notes: list[str]) -> None:
        super().__init__()
        self.title, self.grids, self.notes = title, grids, notes
        self.tables = [self._table(index, printable) for index in range(len(self.grids))]
        wrapped = (
            textwrap.fill(printable(note), _WIDTH, initial_indent=f"[{i}] ", subsequent_indent="    ")
            for i, note in enumerate(self.notes, 1)
        )
        self.add_extra_txt(["Notes:", *wrapped])

    def _table(self, index: int, text: Callable[[str], str]) -> SimpleTable:
        grid = [[text(cell) for cell in row] for row in self.grids[index]]
        widths = [max(map(len, column)) + 1 for column in zip(*grid, strict=True)]
        spare = max(_WIDTH, *(sum(max(map(len, c)) + 1 for c in zip(*g, strict=True)) for g in self.grids)) - sum(
            widths
        )
        growing = [1, 3] if index == 0 else list(range(1, len(widths)))
        for place, column in enumerate(growing):
            widths[column] += (spare + place) // len(growing)
        style = {
            "colsep": "",
            "colwidths": widths,
            "table_dec_above": "=",
            "table_dec_below": "=",
            "header_dec_below": "-",
            "header_align": "r",
            "stubs_align": "l",
        }
        if index == 0:
            return SimpleTable(
                [row[1:] for row in grid],
                None,
                [row[0] for row in grid],
                text(self.title),
                txt_fmt=style | {"data_aligns": "rlr"},
            )
        header, *rows = grid
        style["colwidths"] = widths
        table = SimpleTable(
            [row[1:] for row in rows], header[1:], [row[0] for row in rows], txt_fmt=style | {"data_aligns": "r"}
        )
        table[0][0].data, table[0][0].datatype = header[0], "stub"
        return table

    def as_html(self) -> str:
        tables = "\n".join(
            self._table(index, lambda cell: escape(printable(cell))).as_html() for index in range(len(self.grids))
        )
        return (
            tables
            + '\n<ol style="max-width: 46em">'
            + "".join(f"<li>{escape(note)}</li>" for note in self.notes)
            + "</ol>"
        )

    def as_latex(self) -> str:
        """Needs the booktabs package."""
        lines = [r"\begin{center}", rf"\textbf{{{latex(self.title)}}}\par\smallskip"]
        for index, grid in enumerate(self.grids):
            rows = [" & ".join(latex(cell.strip()) for cell in row) + r" \\" for row in grid]
            if index > 0:
                rows.insert(1, r"\midrule")
            columns = "lrlr" if index == 0 else "l" + "r" * (len(grid[0]) - 1)
            lines += [
                rf"\begin{{tabular}}{{{columns}}}",
                r"\toprule",
                *rows,
                r"\bottomrule",
                r"\end{tabular}\par\smallskip",
            ]
        return "\n".join(
            [
                *lines,
                r"\end{center}",
                r"\begin{enumerate}",
                *(rf"\item {latex(note)}" for note in self.notes),
                r"\end{enumerate}",
            ]
        )

    def as_csv(self) -> str:
        rows = [[self.title], *(row for grid in self.grids for row in grid), *([note] for note in self.notes)]
        return csv_text([cell.strip() for cell in row] for row in rows)

    def __repr__(self) -> str:
        return str(self.as_text())


def facts_grid(model: BaseModel, fit: Uncertainty, ks: float, variable: str) -> Grid:
    llf, nobs = fit.estimates.llf[0], model.sample.nobs
    left = [
        ("Dep. Variable:", variable if len(variable) <= 36 else variable[:33] + "..."),
        ("Model:", model.name),
        ("Method:", METHODS[fit.estimator.method].title),
        ("Status:", str(fit.estimates.status[0])),
        ("No. Observations:", f"{nobs:.10g}"),
        ("Df Model:", str(model.df_model)),
    ]
    right = [
        ("Log-Likelihood:", decimals(llf, 3)),
        *(
            (f"{CRITERIA[key]}:", decimals(value, 3))
            for key, value in criteria(llf, model.df_model * fit.design_effect, nobs).items()
        ),
        ("KS distance:", significant(ks)),
    ]
    return [[a, b, f"   {c}", d] for (a, b), (c, d) in zip(left, right, strict=True)]


def parameter_grid(model: BaseModel, columns: Sequence[pd.Series], alpha: float, labels: Sequence[str]) -> Grid:
    """`columns` are the estimates, errors, z, p and both limits. Only covariates have tests."""
    if len(labels) != len(model.names):
        raise DataError(f"xname needs {len(model.names)} names, one for each parameter.")
    grid = [["", "coef", "std err", "z", "P>|z|", *_limits(alpha)]]
    for label, name, estimate, error, z, p, *ends in zip(labels, model.names, *columns, strict=True):
        spread = "fixed" if name in model.fixed else significant(error, 5)
        limits = (significant(end, 5) for end in ends)
        grid.append([str(label), significant(estimate, 6), spread, decimals(z, 3), p_value(p), *limits])
    return grid if model.sample.exog_names else [row[:3] + row[5:] for row in grid]


def population_grid(table: pd.DataFrame, curve: str, sampled: str) -> tuple[Grid, list[str]]:
    """From a `population_table`, with its notes."""
    rows = [[str(name), *(significant(value, 5) for value in row)] for name, row in table.iterrows()]
    note = (
        f"The values were sampled {sampled}. Population intervals: {table.attrs['method']}. "
        f"'As sampled' ignores the bias; {curve}'s estimate removes it without assuming a family."
    )
    header = ["Population", "estimate", *_limits(table.attrs["alpha"]), "as sampled", curve]
    return [header, *rows], [*table.attrs["notes"], note]


def _limits(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
