"""What may be true of a table, in plain words. Ticking one brings out the boxes that it needs."""

from typing import NamedTuple


class Circumstance(NamedTuple):
    """`options` are the boxes that it shows. One of each tuple in `needs` must be filled in."""

    part: str
    words: str
    hint: str
    options: tuple[str, ...]
    needs: tuple[tuple[str, ...], ...] = ()


_CALENDAR = ("as_of", "unit", "date_order")
CIRCUMSTANCES = {
    "covariates": Circumstance(
        "data",
        "Values depend on a stress or other covariates",
        "After the fit, type the conditions that you want the answer for.",
        ("exog",),
        (("exog",),),
    ),
    "rounded": Circumstance(
        "recorded",
        "Rounded, such as to whole days or months",
        "Each value then stands for its interval. Ages and completed months are rounded down.",
        ("rounding", "resolution"),
        (("rounding",),),
    ),
    "dates": Circumstance(
        "recorded", "Lifetimes are given as two dates", "", ("start", "end", *_CALENDAR), (("start",), ("end",))
    ),
    "windows": Circumstance(
        "recorded",
        "The start or the end is known only to a window",
        "Such as exposure and onset. Start date and End date are the earliest possible; numbers will do.",
        ("start", "start_by", "end", "end_by", *_CALENDAR),
        (("start",), ("end",), ("start_by", "end_by")),
    ),
    "classes": Circumstance(
        "recorded",
        "In classes, or with a count for each row",
        "Values are the lower bounds of classes. If the counts are percentages, say how many were measured.",
        ("upper", "weights", "counted"),
        (("upper", "weights"),),
    ),
    "undetected": Circumstance(
        "recorded",
        "Some are below a detection limit",
        "Cells such as <0.5 need nothing more. Cells such as ND need the limit.",
        ("detection_limit", "left"),
    ),
    "clusters": Circumstance(
        "collected",
        "Drawn in plots, transects or other clusters",
        "Rows drawn together tell less than independent ones. Keep a row with no value for each empty plot.",
        ("cluster",),
        (("cluster",),),
    ),
    "survey": Circumstance(
        "collected",
        "From a survey with weights or strata",
        "The scale of the weights does not matter.",
        ("sampling_weights", "strata"),
        (("sampling_weights", "strata"),),
    ),
    "picked": Circumstance(
        "collected",
        "Picked by the size in another column",
        "The heights of shrubs that were picked by their width. Choose above how that size counted.",
        ("bias_by",),
        (("bias_by",),),
    ),
}


def asking_for(option: str) -> str | None:
    """The first circumstance that shows this option's box."""
    return next((key for key, found in CIRCUMSTANCES.items() if option in found.options), None)
