"""Warnings on what an analysis assumes or finds."""

WORDING = {
    "incomplete_ending": (
        "The last reports look incomplete: they fall suddenly{where}, to about {ratio:.0%} of "
        "what was due. Unless the fall is real, the {result} is too low: leave them out with "
        "end=, or give report_date or as_of for a nowcast."
    ),
    "disturbed_years": (
        "Some past years differ greatly from the rest: {sizes} the usual counts. If they are no "
        "guide to the present, pass exclude={spans} ({flags})."
    ),
    "not_judged": "{count:,} series could not be judged ({names}): the method needs {needed}.",
    "stale_for_alerts": "{count:,} series stopped before the others, and raise no alert: {names}.",
    "farrington_in_weeks": "For Farrington's method, the days were added up to whole weeks.",
    "no_recoveries": (
        "The table has no recoveries, so each case is taken to end after a lag of {days:g} days "
        "and gamma mostly reflects that assumption; pass recovery='lag' to accept it."
    ),
    "counts_fall": (
        "The counts fall in {falls:,} of {rows:,} rows. If they are new counts, not cumulative "
        "ones, pass counts='new'."
    ),
    "nothing_scored": "No forecast could be scored: none has a later count to meet.",
    "short_for_delays": (
        "The table spans only {span} of reports, which is too few to show the delays well. The "
        "nowcast may be too low and too sure."
    ),
    "beyond_max_delay": (
        "{share:.0%} of the counts came after the longest delay that is followed, {delay}. The "
        "nowcast leaves such reports out, and may be too low by that. Give a longer max_delay."
    ),
    "counts_break_off": (
        "The counts of {regions} break off where many more would have been reported: {names}. The "
        "table is taken not to cover their last {period}s, which have the status unknown."
    ),
    "max_delay_in_periods": (
        "max_delay counts days, and {days} is less than a {period}, so it was taken as {taken_as}."
    ),
    "negative_tasks": "Left out {tasks} with a negative count.",
    "baseline_lacks": "The baseline lacks {tasks}, left out of its ratio.",
    "unobserved_regions": "observed has no counts for {regions}, which are left out.",
    "quantiles_cross": "The values of {name} fall as the quantile rises in {tasks}.",
    "lead_unknown": "The lead {lead!r} has no known figure, so it adds nothing.",
    "no_forecast": "No forecast for {regions} with the status {status}: {names}.{remedy}",
    "unused_periods": "Some periods are for regions that the table lacks: {names}.",
    "unused_phases": "phases names regions that the table lacks: {names}.",
    "too_noisy_for_rt": (
        "The counts of {regions} ({names}) are too noisy for this interval, which allows only for "
        "Poisson noise and is too narrow; trend() allows for the rest."
    ),
    "rows_not_daily": "{fault} They are left out; trend() takes any spacing.",
    "no_rt_window": "No window fits the dates of {names}.",
    "gaps_in_windows": "Windows that a gap in the days touches are blank; trend() bridges gaps.",
    "negative_days": "Days with negative incidence were set to 0.",
    "no_sweep_window": "No window fits the dates of {regions}: {names}.",
    "doubtful_windows": (
        "{doubtful:,} of {windows} are doubtful: too few removals, a revision or a backlog makes "
        "their rates meaningless.{remedy}"
    ),
    "rt_incomplete": (
        "Rt is blank in the last windows, from {first} at the earliest: the report dates show "
        "that their days are incomplete. trend() gives Rt for them, from a nowcast."
    ),
    "surge": (
        "Surge in {regions}: {names}. The latest reports are far above the earlier ones. That is "
        "an outbreak or a backlog, and only later reports can tell which."
    ),
    "reports_set_aside": "The trend set reports aside: {kinds}. See its .quality.",
    "latest_set_aside": (
        "The latest report of {names} is far from the earlier ones and was set aside; if it is "
        "right, the trend has changed."
    ),
    "doubtful_data": "Doubtful data: {problems}. For the details, see .quality or the report.",
    "recoveries_replaced": (
        "Where recoveries stop, are missing or are too slow, a fixed lag was used instead."
    ),
    "recoveries_doubtful": (
        "Where recoveries stop, are missing or are too slow, beta and gamma are too low; "
        "recovery='auto' uses a fixed lag in those regions."
    ),
    "no_use_for": "{function} has no use for {names}.",
    "give_populations": "Give the missing populations with population=.",
    "not_found_by_region": "No {what} was found for {regions}: {names}.",
    "no_shape": "The map has no shape for {regions} ({names}), which it lists.",
    "several_shapes": (
        "The map leaves out {regions} ({names}), since several shapes have the same name. If those "
        "are parts of one region, give them its name as their id, or join them in a MultiPolygon."
    ),
    "shapes_in_pixels": (
        "The shapes seem projected for a screen, so y was taken to grow downwards. If the map is "
        "upside down, give them in longitude and latitude."
    ),
    "window_in_brief": "window= was not used, since the brief has no SIR fits.",
    "cases_without": "Left out {cases} with no {key}.",
    "doubtful_imported": (
        "In {rows}, {column!r} is blank, negative or above the cases. A day was taken to import "
        "at least none and at most all of its cases, so Rt may be off there."
    ),
    "no_past_seasons": (
        "{count:,} series ({names}) have no thresholds, which need two complete seasons before the "
        "current one, each with quiet weeks before its epidemic. Give a longer history, or another "
        "start_week."
    ),
    "few_past_seasons": (
        "The thresholds of {count:,} series ({names}) rest on fewer than five seasons, so they are "
        "rough."
    ),
    "gaps_bridged": (
        "After each of {gaps} in the reports, the rise in the total counts on the day that it was "
        "reported, and covers all days since the last report."
    ),
    "zeros_assumed": (
        "The counts are small and none is 0, so the report takes a {period} without a row to have "
        "had no cases; pass absent='zero' to confirm that, or absent='unknown'."
    ),
    "gaps_unknown": (
        "{hint}The {period}s without a row ({gaps}) were taken as unknown; pass absent='zero' if "
        "they had no cases, or absent='unknown'."
    ),
}
