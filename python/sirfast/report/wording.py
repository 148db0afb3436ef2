"""What the report and the workbook tell their reader."""

import datetime as dt
import re
from collections.abc import Iterable, Mapping
from typing import Any

from sirfast.report.terms import Words

SIR_LIMITS = (
    (
        "The universal rule is an identity.",
        "Any counts that are small beside the population lie on its line, so a good fit is no "
        "evidence for the SIR model.",
    ),
    (
        "25% is not a vaccination target.",
        "The mass-immunity regime starts there because of a first-order approximation, whatever "
        "the disease. The usual threshold is 1 − 1/R₀.",
    ),
    (
        "Whole-history rates say little about the present.",
        "β, γ and the herd index average everything since the first case, and an onset does not "
        "mean that the epidemic is over.",
    ),
)
REPORTED_COUNTS = (
    "These are reported counts.",
    "Changes in testing and reporting look like changes in the epidemic.",
)
LIMITS = (*SIR_LIMITS, REPORTED_COUNTS)

# The problems that touch only the SIR model's rates, with what each means for them.
SIR_PROBLEMS = {
    "recovered_never_reported": (
        "No recoveries reported",
        "Cases stay active for ever, so β and γ are too low.",
    ),
    "recovered_stopped": (
        "Recoveries stopped",
        "Active cases pile up from then on, so β and γ are too low.",
    ),
    "slow_removal": (
        "Removal too slow to believe",
        "A case seems to last over 60 days, so β and γ are too low.",
    ),
    "late_start": ("The first cases are missing", "Whole-history β and γ are too high."),
    "no_population": ("No population", "There is no β, fit or herd index."),
    "impossible_counts": (
        "Impossible counts",
        "Rows with negative counts, removals above cases or cases above people were skipped.",
    ),
    "too_few_points": ("Too few points", "There is no fit."),
}
LAG_INSTEAD = "A fixed lag was used instead, so γ is assumed, not measured."
# Those of the cases themselves, with what the trend does about each.
CASE_PROBLEMS = {
    "missing_value": ("Blank counts", "They are unknown, not zero."),
    "impossible_counts": ("Impossible counts", "They were skipped."),
    "count_decreased": ("Downward corrections", "The trend leaves them out."),
    "backlog": ("A backlog or a surge", "One report is far above those before it."),
    "date_gap": ("Gaps in the dates", "The trend bridges them."),
    "duplicate_row": ("Duplicate rows", "Each was used once."),
    "stray_date": ("Dates far from all the rest", "Their rows were left out."),
    "report_before_onset": ("Reports before their onset", "Their rows were left out."),
    "outlier": ("Reports far from the trend", "The trend sets them aside."),
    "silence": ("Runs of zeros amid many cases", "They were taken as missing reports."),
}

_VERBS = {
    "surge": "have surged, in an outbreak or a backlog",
    "growing": "are growing",
    "likely_growing": "are likely growing",
    "unclear": "show no clear change",
    "likely_declining": "are likely declining",
    "declining": "are declining",
    "few_cases": "are too few to show a direction",
    "stale": "cannot be judged, for lack of recent reports",
}
_LEVEL_VERBS = {
    "surge": "has surged",
    "growing": "is growing",
    "likely_growing": "is likely growing",
    "unclear": "shows no clear change",
    "likely_declining": "is likely declining",
    "declining": "is declining",
    "few_cases": "is too low to show a direction",
    "stale": "cannot be judged, for lack of recent reports",
}
_SPANS = {"day": "7 days", "week": "week", "month": "month"}
# An argument, a flag, a call or an attribute of a result.
_CODE = re.compile(r"\w=|(^|\s)--\w|\w\(\)|`|\s\.[a-z]|sirfast[. ]")
_ORDER = re.compile(r"(give|name|use|check|leave|add|try|choose|pass|to confirm)\b", re.IGNORECASE)
_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip


def long_date(day: float) -> str:
    """A day since 1970, in English whatever the locale: ``3 May 2020``."""
    date = dt.date(1970, 1, 1) + dt.timedelta(int(day))
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"


def sentence(row: Mapping[Any, Any], period: str) -> str:
    """A region's present state, to follow the word "Cases"."""
    state = _VERBS[row["state"]]
    for verb in ("doubling", "halving"):
        if (days := row[f"{verb}_days"]) > 365:
            state += " slowly"
        elif days > 0:
            state += f", {verb} about every {'day' if days < 1.5 else f'{days:.0f} days'}"
    if not row["days"] > 0:
        return f"{state}."
    span = _SPANS[period]
    if row["days"] != row["usual"]:
        span = "day" if row["days"] == 1 else f"{row['days']:,.0f} days"
    when = f"in the {span} to {long_date(row['last'])}"
    if row["count"] < 0:
        return f"{state}: the total was corrected down by {-row['count']:,.0f} {when}."
    doubt = ", which is far from the trend" * bool(row["is_unusual"] and row["state"] != "surge")
    if row["to_come"] > max(0.05 * row["count"], 5):
        doubt = f", and about {float(format(row['to_come'], '.2g')):,.0f} still to come"
    return f"{state}: {row['count']:,.0f} reported {when}{doubt}."


def level_sentence(row: Mapping[Any, Any], period: str, words: Words) -> str:
    """As `sentence`, for a share or the like."""
    state = _LEVEL_VERBS.get(row["state"], "cannot be judged")
    if not row["count"] >= 0:
        return f"{state}."
    mean = " on average" * (period == "day")
    when = f"in the {_SPANS[period]} to {long_date(row['last'])}"
    return f"{state}: {words.figure(row['count'])}{mean} {when}."


def contrasts(words: Words, *, several: bool) -> dict[str, str]:
    """Why a forecast may seem to go against the direction, by the keys of `signals.contrasts`."""
    others = f", here and in other {words.nouns}" * several
    start = "The forecast starts {} the latest figure because {}."
    chance = "it draws on several periods, and takes a part of the last one for chance"
    turn = (
        "The forecast expects the {0} to end: the direction describes only the latest reports, "
        "while the forecast also weighs what followed such levels before{1}. If the {0} goes on, "
        "expect the {2} part of the intervals, or beyond."
    )
    ahead = (
        "The reports show no clear change yet. The forecast expects a {} because it also weighs "
        "what followed such levels and dates before{}."
    )
    return {
        "growth_ends": turn.format("growth", others, "upper"),
        "decline_ends": turn.format("decline", others, "lower"),
        "still_to_come": start.format("above", "reports of that period are still to come"),
        "starts_lower": start.format("below", chance),
        "starts_higher": start.format("above", chance),
        "rise_ahead": ahead.format("rise", others),
        "fall_ahead": ahead.format("fall", others),
    }


def without_advice(text: str) -> str:
    """A note or a reason, without the later clauses that tell the analyst what to do."""
    first, *rest = re.split(r"(?<=[.;])\s+|\n+", text)
    kept = [first]
    for clause in rest:
        if _CODE.search(clause) or _ORDER.match(clause):
            kept[-1] = re.sub("[;:]$", ".", kept[-1])
        else:
            kept.append(clause)
    return " ".join(kept)


def for_readers(notes: Iterable[str]) -> list[str]:
    """The notes `without_advice`. Those that are about the call itself are left to the terminal."""
    return [own for own in map(without_advice, notes) if not _CODE.search(own)]
