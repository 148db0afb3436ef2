"""Warnings on delays and on the fatality."""

WORDING = {
    "negative_delays": "Left out of the fit: {cases} with {second!r} before {first!r}.",
    "delays_without_start": "Left out of the fit: {cases} with {second!r} but no {first!r}.",
    "far_delays": (
        "The delay of {cases} is far longer than the rest, up to {longest:,} days, and draws the "
        "fit with it. Check those dates."
    ),
    "lone_late_dates": (
        "The list is taken to end on {day}, since only a few lone dates follow, up to {latest}. "
        "If those are right, say so with end='{latest}'."
    ),
    "taken_for_a_list": (
        "The table has dates of death, so each row was taken as a case; pass counts='records' to "
        "confirm that."
    ),
    "deaths_of_earlier_cases": (
        "Deaths soon after start are of cases before it, which are left out, so the fatality is "
        "too high unless there were few of those."
    ),
    "cases_before_the_table": (
        "The totals begin at {cases}, which are taken to be new on that date. If they are older, "
        "the fatality of the first weeks is too high."
    ),
    "deaths_blank": (
        "Deaths are blank in {periods} with a count of cases. A series' estimate is for its last "
        "date with both; blanks before that count as no deaths, which may make it too low."
    ),
    "deaths_of_undated_cases": (
        "The fatality leaves out the cases with no date, and their {deaths}."
    ),
    "deaths_placed_by_delay": (
        "The date of {deaths} is blank or impossible. Counted by the case's date they would come "
        "too early, so for dates before the list's end they are spread as the delay suggests."
    ),
    "outcomes_blank": (
        "The outcome is still blank for {cases} more than {days:.0f} days old. They count as "
        "survivors, so the fatality may be too low: of the cases that old with a known outcome, "
        "{share:.1%} died."
    ),
    "more_deaths_than_outcomes": (
        "There are more deaths than cases whose outcome would be known, in {names}. Unless nearly "
        "all cases die, the delay is too long, or cases are missed or reported late."
    ),
    "overall_delay_used": (
        "The delay of all regions together is used where a region has no sound fit: {names}."
    ),
    "delay_hardly_known": (
        "With {deaths} so far, the delay to death is hardly known, and so is the fatality. Give "
        "delay=(mean, sd) from another outbreak if you can."
    ),
}
