"""Warnings on a list of cases."""

WORDING = {
    "outcomes_unclear": (
        "In {column!r}, {labels} could not be understood, and counts as no death. Write 'died' for "
        "a death, or name a column of yes and no with columns={{'deaths': ...}}."
    ),
    "not_dates": "In {column!r}, {cells} is no date, and was taken as blank.",
    "undated_deaths": (
        "For {deaths} with no usable date, the counts by day use the date of the case."
    ),
    "late_deaths": (
        "The counts by day end with the last case, on {last}, and put {deaths} of later days there."
    ),
    "deaths_left_out": "The counts by day leave out {deaths} with no date at all.",
}
