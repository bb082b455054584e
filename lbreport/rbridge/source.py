"""R source text: the bundled files, and Python values as R literals."""

import math
import re
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

import numpy as np


def bundled(name: str) -> str:
    return resources.files(__package__).joinpath("R", name).read_text(encoding="utf-8")


def family_definitions(names: Iterable[str]) -> str:
    """The shared helpers of families.R, and the entries for these root families."""
    helpers, *entries = re.split(r"^## (\w+)\n", bundled("families.R"), flags=re.MULTILINE)
    by_name = dict(zip(entries[::2], entries[1::2], strict=True))
    return helpers + "".join(by_name[name] for name in dict.fromkeys(names) if name in by_name)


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
