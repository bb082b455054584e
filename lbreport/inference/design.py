"""Which likelihood applies when size-biased values are censored."""

from ..errors import DataError, require_choice
from ..families import Family

DESIGNS = ("prevalent", "ordinary")


def is_prevalent(sampled: Family, bias: float | str | None, design: str | None, censored: bool) -> bool:
    if design is not None:
        require_choice("design", design, DESIGNS)
    elif bias and censored:
        raise DataError(
            "These data are both size-biased and censored, which can mean two things. Give "
            "design='prevalent' (--design) if units were recruited while their duration was under way and "
            "then followed up, or design='ordinary' if a biased sample's values were censored at limits "
            "unrelated to them, such as the end of a scale."
        )
    if design == "prevalent":
        base = sampled.population
        if base is None or sampled.order_name or sampled.order - base.order != 1:
            raise DataError("A prevalent cohort is length-biased by construction. Give bias=1 with design='prevalent'.")
    return design == "prevalent" and censored
