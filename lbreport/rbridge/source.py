"""R source text: the bundled files, and Python values as R literals."""

import math
import re
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

import numpy as np

from ..families import Family


def bundled(name: str) -> str:
    return resources.files(__package__).joinpath("R", name).read_text(encoding="utf-8")


def family_definitions(families: Iterable[Family]) -> str:
    """The shared helpers of families.R, and the entries that these families are made from."""
    helpers, *entries = re.split(r"^## (\w+)\n", bundled("families.R"), flags=re.MULTILINE)
    by_name, chosen = dict(zip(entries[::2], entries[1::2], strict=True)), list(families)
    names = dict.fromkeys(family.origin.name for family in chosen if not family.custom)
    generators = bundled("generators.R") * any(family.root.recipe is not None for family in chosen)
    return helpers + "".join(by_name[name] for name in names) + generators


def family_code(family: Family, centre: float = 1.0) -> str | None:
    """R code for the family without its size bias; None if it is a user's and has no R density."""
    root = family.root
    if root.recipe is not None:
        prefix, base = root.recipe
        inner = family_code(base, 1 / centre if prefix == "inverse_" else centre)
        if root.components is not None:
            spread = root.components.spread
            place, ratio = (base.param_names.index(spread.shape) + 1, spread.shape_ratio) if spread else (0, 1.0)
            return f"mixed({inner}, {place}, {literal(ratio)})"
        return (
            inner
            and f"generated({literal(prefix[:-1])}, {inner}, {literal(base.order)}, {literal(bool(base.order_name))})"
        )
    if not root.custom:
        return f"lifetime_families[[{literal(root.name)}]]"
    return root.r_density and f"family_from_density(\n{root.r_density}\n, {literal(centre)}, {len(root.parameters)})"


def literal(value: Any) -> str:
    """R code for a value. Text is always a string in plain ASCII, whatever it holds."""
    if value is None:
        return "NULL"
    if isinstance(value, (bool, np.bool_)):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        safe = (
            c if " " <= c <= "~" and c not in '"\\' else f"\\U{ord(c):08x}"
            for c in re.sub("[\0\ud800-\udfff]", " ", value)
        )
        return f'"{"".join(safe)}"'
    if isinstance(value, Mapping):
        return "list(\n  " + ",\n  ".join(f"{key} = {literal(item)}" for key, item in value.items()) + "\n)"
    if np.ndim(value) == 2:
        return f"matrix({literal(np.ravel(value))}, ncol = {np.shape(value)[1]}, byrow = TRUE)"
    if np.ndim(value) == 1:
        items = [literal(item) for item in value]
        return "c(" + ",\n    ".join(", ".join(items[i : i + 8]) for i in range(0, len(items), 8)) + ")"
    number = float(value)
    return "NA_real_" if math.isnan(number) else repr(number).replace("inf", "Inf")
