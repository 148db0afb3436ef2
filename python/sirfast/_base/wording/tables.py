"""Warnings on what was guessed about a table, and what was repaired or left out."""

WORDING = {
    "regions_are_smaller": (
        "The regions are those of {column!r}; by={larger!r} adds them up to larger ones."
    ),
    "taken_for_region": "{column!r} was taken for the region; by= chooses another.",
    "other_sheets": (
        "Read {sheet}, and not {others}; sheet= in sirfast.read (--sheet) chooses another."
    ),
    "reports_replace": (
        "A date's count only rises with {column!r}, so its reports were taken to replace each "
        "other, and not to add up; columns={{'as_of': {column!r}}} confirms that."
    ),
    "rows_of_ones": (
        "Every row of {column!r} says 1 and dates repeat, so each row was counted as a case; "
        "counts='records' confirms that."
    ),
    "read_as_new": (
        "{column!r} falls in {falls:,} of {changes:,} changes, and was read as new counts; pass "
        "counts='new' to confirm that, or counts='cumulative'."
    ),
    "read_as_cumulative": (
        "{column!r} {how_often} falls, so it was read as cumulative, though new counts rise too "
        "while an outbreak grows; pass counts='cumulative' to confirm that, or counts='new'."
    ),
    "kind_unknown": (
        "{column!r} has several rows for a region and date, which do not show whether it is "
        "cumulative; pass counts='cumulative' to confirm that it is, or counts='new'."
    ),
    "dated_by_event": (
        "The cases are dated by {date!r}, and {version!r} says when they were reported; "
        "columns={{'date': {date!r}}} confirms that."
    ),
    "delays_in_columns": (
        "The columns {first!r} to {last!r} were read as the cases reported after each delay, in "
        "steps of {step}."
    ),
    "blank_delays": "Before a row's last count, {cells} counted as no report.",
    "mixed_lengths": "{fault} All were read as of one length; keep the rows of one kind.",
    "mondays_start_weeks": "The Mondays in {column!r} were taken for the first days of weeks.",
    "dates_end_weeks": (
        "The dates in {column!r} were taken for the last days of weeks. If they are the first, "
        "pass columns={{'week_start': {column!r}}}."
    ),
    "all_statuses_counted": (
        "Every row was counted as a case, whatever its {columns}; where={where!r} leaves the "
        "discarded and suspected ones out."
    ),
    "undated_records": "Left out {lost:,} of {records} for having no date.",
    "undated_rows": "Left out {rows} with no date.",
    "repeated_rows": "{rows} counted once, as for {where}; sum_over=True adds them up.",
    "stratum_is_total": (
        "In {column!r}, {groups} seems to be the total of the others, and was not added to them."
    ),
    "ages_overlap": "Left out {groups} of {column!r}, whose ages other groups hold too.",
    "totals_restart": (
        "The totals start again on {date}, as those of a year or a season do, so they were "
        "carried on."
    ),
    "stray_date": (
        "Set aside {rows} with a stray date in {column!r}, far from all the rest: {dates}. Correct "
        "it, or leave it blank if it is unknown."
    ),
    "far_date": (
        "In {column!r}, {dates} ({rows}) is far from the other dates, and was used as it is. If it "
        "is mistyped, correct it, or leave it out with start= or end=."
    ),
    "report_before_onset": (
        "Set aside {rows} whose {version!r} is before its {date!r}, the first of them dated "
        "{first}. Correct them, or leave the wrong date blank."
    ),
    "dates_swapped": (
        "In {rows}, {version!r} is before {date!r}, so the delays are negative. If the two are "
        "swapped, pass columns={{'date': {version!r}, 'report_date': {date!r}}}."
    ),
    "week_system": (
        "{column} was read as {weeks}; pass week={system!r} to confirm that, or week={other!r}."
    ),
    "read_as_months": (
        "{column} was read as months. If it holds weeks, pass week='iso' or week='mmwr'."
    ),
    "taken_for_cases": "{column!r} was taken for the cases; columns= names another.",
    "row_of_totals": "Left out the totals in {row}.",
    "columns_replaced": (
        "Left out {columns}, since the counts and the {key}s were read from columns such as "
        "{example!r}."
    ),
    "count_and_place": "Headers such as {example!r} were read as a count and a place.",
    "cases_among_rivals": (
        "{column!r} was taken for the cases, and not {rivals}; columns= names another."
    ),
    "not_counts": "{column!r} seems to hold {what}, and not counts of cases.",
    "cases_not_read": (
        "{column!r} was not read. If it counts cases, pass columns={{'cases': {column!r}}}."
    ),
    "fractions_as_counts": (
        "The {target} are mostly fractions, such as {usual:.3g}, but counts are taken to be whole "
        "numbers with Poisson noise. If they are a share, a percent or a measurement, name their "
        "column so, as in columns={{'share': 'their name'}}."
    ),
    "not_completed": (
        "The {target} was taken as it now stands, with no allowance for revisions to come."
    ),
    "taken_for_level": "The table has no counts, and was read as with columns={columns!r}.",
    "above_bound": "The {target} is above {most:g} in {periods}, where it was taken as unknown.",
    "label_for_cases": "The counts of {label!r} stand in the place of cases.",
    "labels_left_out": (
        "Of {column!r}, {label!r} was taken for the cases and {others} left out; where= chooses "
        "another."
    ),
    "withheld_counts": "Counts marked {marks} were taken as unknown, not as 0.",
    "decimal_mark": (
        "{numeral!r} was read as {number:g}. To confirm that, pass {remedy}; otherwise give the "
        "other mark."
    ),
    "populations_change": "Populations change over the years; each region's latest was used.",
    "where_unmatched": "where= asks for {values} in {column!r}, which has only {present}.",
    "renamed_places": (
        "These names share a {column!r} and no date, but were kept apart: {names}. If a place was "
        "renamed, columns={columns!r} joins its rows."
    ),
    "spellings_merged": "Names that differ only in how they were typed were merged: {names}.",
    "totals_left_out": (
        "Left out {names}, which would count the cases of other regions twice; totals=True "
        "(--totals) keeps them."
    ),
    "spellings_differ": "Some names differ only in how they were typed: {names}.",
    "spreadsheet_days": (
        "{number} in column {column!r} was read as a spreadsheet's number for {date}. If it counts "
        "days from 1960 (Stata, SAS) or 1970 (R), convert it with pandas.to_datetime(..., "
        "unit='D', origin=)."
    ),
    "subtotals_found": (
        "Taken for subtotals of other regions, and so marked is_total and kept out of their sums "
        "and pooled figures: {names}."
    ),
    "regions_exceed_total": (
        "The regions add up to {excess:.1f} times {total!r}, so some may be subtotals, whose cases "
        "count twice in sums and pooled figures; where= chooses the regions to read."
    ),
    "total_found": (
        "Taken for the total of the other regions, and so marked is_total and kept out of their "
        "sums and pooled figures: {names}."
    ),
}
