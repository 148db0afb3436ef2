"""Warnings on scores and on submissions to forecast hubs."""

WORDING = {
    "weeks_follow_reports": (
        "With report dates or snapshots of days, weeks end on the last date, whatever week={week!r}"
        " says. Give end= and as_of= the last day of a week."
    ),
}
