"""Notes and errors in terms of the boxes."""

from lbreport.designs import DESIGNS
from lbreport.notes import reworded
from lbreport.roles import TABLE

_BOXES = {name: role.label for name, role in TABLE.items()} | {
    **{"column": "Values", "sheet": "Sheet", "encoding": "Encoding", "decimal": "Decimal mark"},
    **{"bias": "Size bias", "design": "Design"},
}
_VALUES = {key: design.title for key, design in DESIGNS.items()} | {"all": "every number"}
_LIMITS = "under 'How were these collected?', choose 'Seen only above or below a limit'."
#: Where the widgets ask in another way.
REMEDIES = {
    "dates-needed": "If lifetimes run between two dates, tick 'Lifetimes are given as two dates' and choose both.",
    "decimal-needed": "Say which mark is the decimal one with {decimal}, under More columns and file options.",
    **dict.fromkeys(("failure-needed", "several-states"), "Tick the values that mean failure."),
    "failure-or-false": "If every unit failed, tick F; if none did, write 0.",
    "prevalent-truncated": f"To condition on both limits, {_LIMITS}",
    "stationarity": f"Use the fit that conditions on entry instead: {_LIMITS}",
    "unknown-family": "",
}


def _box(option: str, value: str | None) -> str:
    if option not in _BOXES:
        return ""
    return f"'{_VALUES.get(value, value)}' in the {_BOXES[option]} box" if value else f"the {_BOXES[option]} box"


def with_boxes(message: str | Exception) -> str:
    return reworded(message, _box, REMEDIES)
