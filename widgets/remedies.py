"""What to do about a note or an error, by its code, in terms of the boxes. A remedy may quote its {fields}."""

_LIMITS = "under 'How were these collected?', choose 'Seen only above or below a limit'."
_DECIMAL = "the Decimal mark box (under More columns and file options)"

REMEDIES = {
    "as-of-needed": "If those units were still running, give the date up to which you know that, in the Running as of "
    "box.",
    "column-needed": "Choose one with the Values box.",
    "column-or-decimal": f"Choose one with the Values box. If the commas belong to the numbers, use {_DECIMAL}.",
    "column-or-all": "Choose one with the Values box, or 'every number' if they are all one sample. If the commas "
    f"belong to the numbers, use {_DECIMAL}.",
    "date-order-needed": "Say which with the Date order box.",
    "dates-needed": "If lifetimes run between two dates, tick 'Lifetimes are given as two dates' and choose both.",
    "decimal-needed": f"Say which mark is the decimal one with {_DECIMAL}.",
    "design-needed": "In the Design box, choose 'prevalent cohort' if units were recruited while their duration was "
    "under way and then followed up, or 'ordinary censoring' if a biased sample's values were censored at limits "
    "unrelated to them, such as the end of a scale.",
    "encoding": "Name its encoding in the Encoding box.",
    "encoding-guessed": "If names look wrong, use the Encoding box.",
    "failure-needed": "Tick the values that mean failure, or code the whole column as 1/0.",
    "failure-or-false": "If every unit failed, tick F; if none did, write 0.",
    "limit-in-cell": "Put the number alone in this column, and mark the row in another, chosen in the Event box or the "
    "Left-censored box.",
    "no-unit": "Clear the Unit box.",
    "not-positive": "Correct or remove them. If a zero means 'below a limit', give the limit and mark it with the "
    "Left-censored box; if an infinity means 'still running', give the time so far and use the Event box. Zeros are "
    "valid for 'Asked how long so far'.",
    **dict.fromkeys(("common-interval", "local-maximum", "no-failures", "no-maximum", "no-solution"), ""),
    "unidentified": "",
    "one-sample": "If they are a table, choose a column with the Values box.",
    "prevalent-truncated": f"To condition on both limits, {_LIMITS}",
    "several-states": "Tick the values that mean failure.",
    "sharp-low-end": "Give that size in the Entry box.",
    "sheet-needed": "Choose one with the Sheet box.",
    "stationarity": f"Use the fit that conditions on entry instead: {_LIMITS}",
    "two-indicators": "Use the Event box or the Censored box, but not both.",
    "two-readings": "In the Design box, choose 'prevalent cohort' if they are, and 'ordinary censoring' if not.",
    "unknown-family": "",
    "unused-indicator": "If column {column!r} marks censored rows, choose it in the Event box.",
    "upper-and-indicator": "Clear the Event, Censored and Left-censored boxes, or the Upper bounds box.",
}
