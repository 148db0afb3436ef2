"""The sentences of a call's warning. Each has a code, and code looks only at that."""

from collections.abc import Iterable
from typing import Any

_WORDING = {
    # What was guessed about a table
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
    # What was added up, repaired or left out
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
    # What an analysis assumes or finds
    "incomplete_ending": (
        "The last reports look incomplete: they fall suddenly{where}, to about {ratio:.0%} of "
        "what was due. Unless the fall is real, the {result} is too low: leave them out with "
        "end=, or give report_date or as_of for a nowcast."
    ),
    "no_recoveries": (
        "The table has no recoveries, so each case is taken to end after a lag of {days:g} days "
        "and gamma mostly reflects that assumption; pass recovery='lag' to accept it."
    ),
    "counts_fall": (
        "The counts fall in {falls:,} of {rows:,} rows. If they are new counts, not cumulative "
        "ones, pass counts='new'."
    ),
}


class Note(str):
    """A sentence, with the code that says which one it is."""

    code: str


def note(code: str, **facts: Any) -> Note:
    """The sentence with this code, filled in."""
    sentence = Note(_WORDING[code].format(**facts))
    sentence.code = code
    return sentence


def has_note(notes: Iterable[str], code: str) -> bool:
    """Whether one of the sentences has this code."""
    return any(isinstance(own, Note) and own.code == code for own in notes)
