"""Notes and errors in terms of the boxes."""

from lbreport.designs import DESIGNS
from lbreport.notes import reworded
from lbreport.roles import TABLE

from .circumstances import CIRCUMSTANCES, asking_for

_BOXES = {name: role.label for name, role in TABLE.items()} | {
    **{"column": "Values", "sheet": "Sheet", "encoding": "Encoding", "decimal": "Decimal mark"},
    **{"bias": "Size bias", "design": "Design"},
}
_VALUES = {key: design.title for key, design in DESIGNS.items()} | {"all": "every number"}
_VALUES |= {"nearest": "to the nearest", "both": "start and end both"}
_LIMITS = "under 'How were these collected?', choose 'Seen only above or below a limit'."
#: Where the widgets ask in another way.
REMEDIES = {
    "dates-needed": "If lifetimes run between two dates, tick 'Lifetimes are given as two dates' and choose both.",
    "decimal-needed": "Say which mark is the decimal one with {decimal}, under More columns and file options.",
    **dict.fromkeys(("failure-needed", "several-states"), "Tick the values that mean failure."),
    "failure-or-false": "If every unit failed, tick F; if none did, write 0.",
    "prevalent-truncated": f"To condition on both limits, {_LIMITS}",
    "stationarity": f"Use the fit that conditions on entry instead: {_LIMITS}",
    "possible-cluster": (
        f"If they were drawn together, the intervals are too narrow: tick '{CIRCUMSTANCES['clusters'].words}'."
    ),
    "bias-needed": "Under 'How were these collected?', choose the way that says how.",
    "unknown-family": "",
}


def _box(option: str, value: str | None) -> str:
    if option not in _BOXES:
        return ""
    box = f"the {_BOXES[option]} box"
    if key := asking_for(option):
        box += f" (under '{CIRCUMSTANCES[key].words}')"
    return f"'{_VALUES.get(value, value)}' in {box}" if value else box


def with_boxes(message: str | Exception) -> str:
    return reworded(message, _box, REMEDIES)
