"""Warnings on a list of cases."""

WORDING = {
    "unknown_key": "The {key} is blank for {cases}, which count under {name!r}.",
    "misspellings": (
        "Likely misspellings were kept apart: {names} with {cases}. If they are such, pass {merge}."
    ),
    "repeated_ids": (
        "In {rows}, {column!r} is that of an earlier row, such as {examples}. Each row was counted "
        "as a case; {remedy} keeps one row for each."
    ),
    "repeats_dropped": "Left out {rows}, to keep the {kept} for each {column!r}.",
    "dates_out_of_order": "Dates are out of order in {cases}, which still count: {pairs}.",
    "not_ages": "In {column!r}, {cells} is no age, and was taken as unknown.",
    "ages_unused": "ages= was not used, since by= names no column of ages.",
    "merge_unmatched": "merge= names {names}, which no case has as a key.",
    "only_for_lists": "Only a list of cases (counts='records') uses {arguments}.",
    "outcomes_unclear": (
        "In {column!r}, {labels} could not be understood, and counts as no death. Write 'died' for "
        "a death, or name a column of yes and no with columns={{'deaths': ...}}."
    ),
    "not_dates": "In {column!r}, {cells} is no date, and was taken as blank.",
    "undated_deaths": (
        "The counts by day put {deaths} on the date of the case, for lack of a later one."
    ),
    "late_deaths": (
        "The counts by day end with the last case, on {last}, and put {deaths} of later days there."
    ),
    "deaths_left_out": "The counts by day leave out {deaths} with no date at all.",
}
