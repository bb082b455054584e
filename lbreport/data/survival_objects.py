"""R's Surv objects of every type, as the columns that lbreport takes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from ..notes import Note
from ..roles import of_kind
from .columns import listed, name_key

#: The key in a DataFrame's `attrs` under which its Surv objects are listed.
KEY = "surv"


@dataclass(frozen=True)
class Surv:
    """`columns` are those of the table that hold it: one or two times, then the status."""

    name: str
    kind: str
    columns: tuple[str, ...]
    states: tuple[str, ...] = ()

    def unpack(self, frame: pd.DataFrame, roles: Mapping[str, Any]) -> tuple[Any, dict[str, Any], list[str]]:
        """The values, the roles that go with them, and a remark."""
        *times, status = (frame[name].to_numpy(float) for name in self.columns)
        own: dict[str, Any] = {"entry": times[0]} if self.kind.endswith("counting") else {}
        values, notes = times[-1], [f"Censoring was read from the Surv object, of type {self.kind!r}."]
        if self.kind == "interval":
            values = np.where(np.isnan(status), np.nan, np.where(status == 2, 0.0, times[0]))
            own["upper"] = np.select([status == 0, status == 3], [np.inf, times[1]], times[0] + 0 * status)
        elif self.states:
            own["event"] = np.where(np.isnan(status), np.nan, status > 0)
            if "failure" in roles:
                own["event"] = np.array(["censored", *self.states, None])[np.nan_to_num(status, nan=-1).astype(int)]
            else:
                finding = f"Reaching any of {listed(self.states)} counts as failure."
                notes.append(Note("several-states", finding, remedy="Choose among them with {failure}."))
        else:
            own |= {"left": 1 - status} if self.kind == "left" else {"event": status}
        for role in roles.keys() & {*of_kind("flag"), "upper", *own}:
            if not (isinstance(roles[role], str) and name_key(roles[role]) in map(name_key, self.columns)):
                raise DataError(f"The Surv object already says what {role}= would. Leave it out.")
        return values, own, notes


def chosen_surv(frame: pd.DataFrame, column: object) -> Surv | None:
    """The Surv that `column` names, or the table's only one if no column is named."""
    found: list[Surv] = [surv for surv in frame.attrs.get(KEY, ()) if set(surv.columns) <= set(frame)]
    if column is not None:
        found = [
            s for s in found if name_key(column) in map(name_key, (s.name, s.columns[s.kind.endswith("counting")]))
        ]
    if len(found) > 1:
        raise DataError(
            f"There are several Surv objects: {listed(s.name for s in found)}.",
            code="column-needed",
            remedy="Choose one with {column}.",
        )
    return found[0] if found else None
