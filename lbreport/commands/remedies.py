"""What to do about a note or an error, by its code, in terms of flags. A remedy may quote its {fields}."""

from collections.abc import Iterable

from ..notes import reworded

REMEDIES = {
    "as-of-needed": "If those units were still running, give the date up to which you know that, with --as-of.",
    "column-needed": "Choose one with --column.",
    "column-or-decimal": "Choose one with --column. If the commas belong to the numbers, give the mark with --decimal.",
    "column-or-all": "Choose one with --column, or take them as one sample with --column all. If the commas belong to "
    "the numbers, give the mark with --decimal.",
    "column-and-dates": "Leave out --column, or --start and --end.",
    "date-order-needed": "Say which with --date-order.",
    "dates-needed": "If lifetimes run between two dates, give them with --start and --end.",
    "decimal-needed": "Say which mark is the decimal one with --decimal.",
    "design-needed": "Give --design prevalent if units were recruited while their duration was under way and then "
    "followed up, or --design ordinary if a biased sample's values were censored at limits unrelated to them, such as "
    "the end of a scale.",
    "encoding": "Name its encoding with --encoding.",
    "encoding-guessed": "If names look wrong, give --encoding.",
    "event-needed": "Name that column with --event.",
    "failure-needed": "Say which values mean failure with --failure, or code the whole column as 1/0.",
    "failure-or-false": "If every unit failed, give --failure F; if none did, write 0.",
    "limit-in-cell": "Put the number alone in this column, and mark the row in another, given with --event or --left.",
    "no-sheets": "Leave out --sheet.",
    "no-unit": "Leave out --unit.",
    "not-positive": "Correct or remove them. If a zero means 'below a limit', give the limit and mark it with --left; "
    "if an infinity means 'still running', give the time so far with --event. Zeros are valid with --design "
    "current_duration.",
    **dict.fromkeys(("common-interval", "no-maximum", "unidentified"), "Holding a parameter with --fixed may help."),
    "local-maximum": "--method mps has no such trouble.",
    "no-failures": "With the shape held by --fixed, the data still bound the scale.",
    "no-solution": "Use --method mle.",
    "one-sample": "If they are a table, choose a column with --column.",
    "params-needed": "Give values with --param.",
    "prevalent-truncated": "To condition on both limits, give --entry and --right-truncation, and no --bias or "
    "--design.",
    "several-states": "Choose among them with --failure.",
    "sharp-low-end": "Give that size with --entry.",
    "sheet-needed": "Choose one with --sheet.",
    "stationarity": "Use the fit that conditions on entry instead: give --entry with no --bias or --design.",
    "two-indicators": "Give --event or --censored, but not both.",
    "two-readings": "Give --design prevalent if they are, and --design ordinary if not.",
    "unknown-family": "`lbreport families` lists them all.",
    "unused-indicator": "If column {column!r} marks censored rows, give it with --event.",
    "upper-and-indicator": "With --upper, leave out --event, --censored and --left.",
}


def with_flags(messages: Iterable[str | Exception]) -> list[str]:
    return [reworded(message, REMEDIES) for message in messages]
