"""The report on several groups."""

from collections.abc import Callable
from dataclasses import replace

from ...comparison.groups import Groups, Result
from ...comparison.question import Question
from ...notes import serious
from ..document import Block, Callout, Document, Figure, Gallery, Heading, Paragraph, Section, Table
from ..figures.group_curves import MOST_CURVES


def groups_document(
    groups: Groups,
    question: Question,
    title: str | None,
    describe: Callable[[Result], Document],
    figure: Callable[..., Figure],
) -> Document:
    """`describe` gives one group's own report, whose sections become headings under that group."""
    sample, alpha = groups.sample, question.alpha
    answers = groups.answers_to(question)
    limits = [*groups.limits(answers), *serious(sample.notes)]
    shown = f" The first {MOST_CURVES} groups are shown." if len(groups.results) > MOST_CURVES else ""
    table = Table.of("groups", groups.caption(alpha), groups.brief(answers))
    opening: list[Block] = [
        Callout(tuple(groups.verdict(alpha, answers))),
        replace(table, data=groups.tabulate(answers).reset_index(allow_duplicates=True)),
        *([Callout(tuple(limits), warning=True)] if limits else []),
        Gallery((figure(f"Each group's leading fit, over the steps of its nonparametric curve.{shown}"),), wide=True),
        Paragraph(" ".join(line for line in sample.describe() if line not in limits), small=True),
    ]
    sections = [Section("finding", "Finding", tuple(opening))]
    for number, (name, result) in enumerate(groups.results.items(), 1):
        blocks: list[Block] = []
        for section in describe(result).sections:
            if section.key not in ("finding", "fits"):
                blocks.append(Heading(section.title))
            blocks += [replace(b, key=f"group{number}_{b.key}") if isinstance(b, Table) else b for b in section.blocks]
        sections.append(Section(f"group{number}", f"{sample.group_name}: {name}", tuple(blocks)))
    subtitle = f"{sample.nobs:,} observations in {len(sample.split())} groups"
    return Document(title or f"Distribution of {sample.name} by {sample.group_name}", subtitle, tuple(sections))
