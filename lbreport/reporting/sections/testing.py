"""A report's sections on likelihood-ratio tests and goodness of fit."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from ...comparison import RatioTest
from ...notes import code_of
from ...typography import decimals, joined, p_value
from ..document import Blocks, Paragraph, Table
from .analysis import Analysis

_STATISTICS = {"ks": "KS", "cvm": "CvM", "ad": "AD"}
_KNOWN = "KS p, parameters known"


def tests(analysis: Analysis) -> Blocks:
    yield from map(Paragraph, analysis.comparison.assumption_checks)
    done = {question: test for question, test in analysis.tests if isinstance(test, RatioTest)}
    if done:
        yield _ratio_table(done)
    said: dict[str, list[str]] = {}
    for question, test in analysis.tests:
        said.setdefault(test if isinstance(test, str) else " ".join(_remarks(test)), []).append(question)
    for remark, questions in said.items():
        if remark:
            yield Paragraph(" ".join([*questions, remark]), small=True)


def _ratio_table(done: dict[str, RatioTest]) -> Table:
    frame = pd.DataFrame(
        {
            "Question": question,
            "Null against alternative": f"{test.null} against {test.alternative}",
            "Statistic": test.statistic,
            "p": test.pvalue,
            "Method": "bootstrap" if test.n_boot else re.split(r":|,(?![^(]*\))", test.method)[0],
            "Vuong p": test.vuong_pvalue,
        }
        for question, test in done.items()
    ).dropna(axis=1, how="all")
    note = (
        "A small p-value rejects the null. The statistic is twice the gain in log-likelihood, "
        "and is negative if the null fits better."
    )
    if "Vuong p" in frame:
        note += " For models that are not nested, Vuong's test asks only whether either is closer to the truth."
        note += " It is left out where two fits are too alike for it to be valid."
    formats: dict[str, Any] = {"Statistic": decimals, "p": p_value, "Vuong p": p_value}
    table = Table.of("tests", "Likelihood-ratio tests", frame, formats, note=note)
    return replace(table, align="pp" + table.align[2:])


def _remarks(test: RatioTest) -> list[str]:
    failures = [f"{test.failed} bootstrap samples could not be fitted."] if test.failed else []
    # The table's own note covers the general remarks on pairs that are not nested.
    return failures + [note for note in test.notes if code_of(note) not in ("not-nested", "no-vuong")]


def gof(analysis: Analysis) -> Blocks:
    if analysis.sample.are_shares:
        return
    found = {fit.title: analysis.goodness(fit) for fit in analysis.leaders.values()}
    done = {title: table for title, table in found.items() if not isinstance(table, str)}
    if done:
        yield _bootstrap_table(done)
    printed = {
        name: {"W*": t["statistic"]["w_star"], "A*": t["statistic"]["a_star"], _KNOWN: t["pvalue"]["ks_known"]}
        for name, t in done.items()
        if "w_star" in t.index
    }
    if printed:
        note = (
            "As R's AdequacyModel prints them, for comparison with papers. "
            "This p-value ignores that the parameters were estimated, and is too large."
        )
        frame = pd.DataFrame.from_dict(printed, orient="index").rename_axis("Family")
        yield Table.of("gof_literature", "Figures used in the literature", frame, {_KNOWN: p_value}, note=note)
    for reason in dict.fromkeys(table for table in found.values() if isinstance(table, str)):
        yield Paragraph(f"Not tested. {reason}")


def is_by_sign_flips(table: pd.DataFrame) -> bool:
    return bool(table.attrs["method"].startswith("sign-flip"))


def _bootstrap_table(done: dict[str, pd.DataFrame]) -> Table:
    frame = pd.DataFrame(index=pd.Index(list(done), name="Family"))
    for key, label in _STATISTICS.items():
        frame[label] = [table["statistic"][key] for table in done.values()]
        frame[f"{label} p"] = [table["pvalue"][key] for table in done.values()]
    frame["Samples"] = [table.attrs["n_boot"] for table in done.values()]
    is_flipped = all(is_by_sign_flips(table) for table in done.values())
    source = "so many random flips of the residuals' signs" if is_flipped else "refitting so many simulated samples"
    notes = [
        "Kolmogorov-Smirnov, Cram\u00e9r-von Mises and Anderson-Darling. "
        f"Each p-value comes from {source}; a small one means a bad fit."
    ]
    for key, what in (("boundary", "ended on an edge"), ("failed", "failed, and were left out")):
        counts = [f"{table.attrs[key]} for {name}" for name, table in done.items() if table.attrs[key]]
        if counts:
            notes.append(f"Refits that {what}: {joined(counts)}.")
    cautious = [name for name, table in done.items() if any(code_of(n) != "rounded" for n in table.attrs["notes"])]
    if cautious:
        notes.append(f"For {joined(cautious)}, the p-values therefore err on the large side.")
    notes += dict.fromkeys(n for table in done.values() for n in table.attrs["notes"] if code_of(n) == "rounded")
    formats = {f"{label} p": p_value for label in _STATISTICS.values()}
    return Table.of("gof", "Goodness of fit", frame, formats, note=" ".join(notes))
