"""Warnings on scores and on submissions to forecast hubs."""

WORDING = {
    "weeks_follow_reports": (
        "With report dates or snapshots of days, weeks end on the last date, whatever week={week!r}"
        " says. Give end= and as_of= the last day of a week."
    ),
    "no_location_code": "The table has no location code for {regions}, so the file has the name.",
    "file_of_another_round": "The file is called {name}, but its round is {day}. Rename it.",
    "unscored_targets": "observed does not hold the target {targets}, which is left out.{holds}",
    "undated_tasks": "Left out {tasks} without a date.",
    "unobserved_dates": "observed has no value for {tasks}, which are left out: {examples}.",
    "answers_by_day": (
        "The forecasts are by {period}, and {column!r} has a value for each day. It is joined as "
        "it is; to have days added up, name it with columns={{'new_cases': {column!r}}}."
    ),
    "ignored_by_score": "{names} had no effect, since the column {column!r} is joined as it is.",
    "baseline_unmatched": (
        "By target, place, last date of data and date, nothing in it matches {examples}."
    ),
    "data_date_assumed": (
        "{name} has no horizon 0, so its data were taken to end {when} its {column}. If they did "
        "not, give it a column 'origin' with the last date of data."
    ),
    "models_differ_in_tasks": (
        "The models do not have the same tasks ({counts}, of {total:,}), so their means cannot be "
        "compared. With mean_by={column!r}, relative_skill compares each pair on those it shares."
    ),
    "levels_differ": (
        "The forecasts do not have the same quantiles ({counts}), so their scores cannot be "
        "compared. Keep the levels that all have."
    ),
    "targets_mixed": (
        "The means mix the targets {targets}. Add 'target' to mean_by, or choose one with target=."
    ),
}
