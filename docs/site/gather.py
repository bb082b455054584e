"""Lay out the site's sources: the manual, a reference, a gallery of the families, and the notebooks."""

import re
import shutil
import sys
from pathlib import Path

import lbreport as lb
from lbreport.families import Family
from lbreport.reporting.figures.canvas import render
from lbreport.widgets.sliders import starting_value

ROOT = Path(__file__).parents[2]
RESULTS = [
    f"lbreport.{name}"
    for name in (
        *("LifetimeModel", "LifetimeResults", "Comparison", "Groups", "RatioTest", "Answer", "AuditResult", "Study"),
        *("StationarityTest", "Crosscheck", "Report"),
    )
]
FUNCTIONS = [
    *(f"lbreport.{name}" for name in lb.__all__ if name.islower() and name not in ("datasets", "families", "models")),
    *("lbreport.families.names", "lbreport.models.model_class"),
    *(f"lbreport.data.datasets.{name}" for name in ("load", "names", "about")),
]
CLASSES = [f"lbreport.{name}" for name in lb.__all__ if name[0].isupper() and f"lbreport.{name}" not in RESULTS]
WIDGETS = [f"lbreport.widgets.{name}" for name in lb.widgets.__all__]


def for_site(text: str) -> str:
    """Links to pages stay links; those to other files of the repository become their names."""
    text = re.sub(r"\]\((?:docs/|\.\./(?=notebooks/\d))", "](", text)
    return re.sub(r"\[([^\]]+)\]\(\.\./[^)]*\)", r"\1", text)


def reference() -> str:
    parts = ["Functions and classes\n=====================\n\nThe examples assume ``import lbreport as lb``.\n"]
    for title, names in (("Functions", FUNCTIONS), ("Results", RESULTS), ("Classes", CLASSES), ("Widgets", WIDGETS)):
        parts.append(f"{title}\n{'-' * len(title)}\n")
        members = "   :members:\n   :inherited-members:\n" if title == "Classes" else "   :members:\n"
        for name in names:
            is_error = name.endswith(("Error", "Warning", "Cancelled"))
            parts.append(
                f".. autofunction:: {name}\n"
                if title == "Functions"
                else f".. autoclass:: {name}\n{'' if is_error else members}"
            )
    return "\n".join(parts)


def curves(family: Family) -> bytes:
    """The density and hazard, as the first parameter that shapes them varies."""
    middle = {p.name: starting_value(p) for p in family.parameters}
    varied = next((p for p in family.parameters if p.name != family.scale), family.parameters[0])
    values = [value for step in (0.3, 1.0, 2.0) if varied.contains(value := step * (middle[varied.name] or 0.8))]
    return render(lb.plot_curves(family, middle | {varied.name: values}, ["pdf", "hazard"]), "png", 100)


def gallery(folder: Path) -> str:
    references = re.findall(
        r"^- (([\w-]+),.*?\((\d{4})\).*)$", (ROOT / "docs" / "references.md").read_text("utf-8"), re.M
    )
    parts = ["# Gallery of families"]
    for family in map(lb.family, lb.families(biased=False)):
        (folder / f"{family.name}.png").write_bytes(curves(family))
        cited = [entry for entry, name, year in references if re.search(rf"{name}\b[^;(]*\({year}\)", family.source)]
        parts += [
            f"## `{family.name}`",
            f"$$f(x) = {family.formula}$$",
            f"![Its density and hazard](images/{family.name}.png)",
        ]
        parts += [
            f"Parameters: `{family.ranges}`. Source: {family.source}.",
            "\n".join(f"- {entry}" for entry in cited),
        ]
    return "\n\n".join(parts) + "\n"


def gather(target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(ROOT / "docs", target, ignore=shutil.ignore_patterns("site"))
    shutil.copytree(ROOT / "notebooks", target / "notebooks", ignore=shutil.ignore_patterns(".*"))
    for page in (*target.glob("*.md"), *target.glob("notebooks/*.ipynb")):
        page.write_text(
            for_site(page.read_text("utf-8").replace("](../docs/", "](..\0/")).replace("..\0/", "../"), "utf-8"
        )
    readme = for_site((ROOT / "README.md").read_text("utf-8"))
    manual = dict.fromkeys(re.findall(r"\]\(([\w-]+)\.md", readme.partition("## Manual")[2]))
    contents = {"Manual": manual, "Reference": ["reference", "gallery"], "Notebooks": ["notebooks/*"]}
    trees = (
        "\n".join(["```{toctree}", f":caption: {title}", ":hidden:", ":glob:", *pages, "```"])
        for title, pages in contents.items()
    )
    (target / "index.md").write_text("\n\n".join([readme, *trees]) + "\n", "utf-8")
    (target / "reference.rst").write_text(reference(), "utf-8")
    (target / "gallery.md").write_text(gallery(target / "images"), "utf-8")


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
