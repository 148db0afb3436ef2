"""The opening of a list's report: how many, how deadly, how fast, where and who."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.fatality import fatality
from sirfast._base.errors import InputError, unwarned
from sirfast._base.notes import has_note
from sirfast._base.regions import name_of
from sirfast._base.stacking import is_unknown
from sirfast._engine import Request
from sirfast._engine.cases import Cases, read_cases
from sirfast._engine.held import HoldsTable
from sirfast._normalise.case_columns import days_in
from sirfast._normalise.case_rows import snapshots_of
from sirfast._vocabulary.cases import stage_of
from sirfast._vocabulary.dates import DAY
from sirfast._vocabulary.text import words_of
from sirfast.report import people
from sirfast.report.content import Content
from sirfast.report.disagreement import goes_against
from sirfast.report.history import Section
from sirfast.report.regions import Regions
from sirfast.report.wording import for_readers, sentence

_MOST_PLACES = 15
_INCOMPLETE = 0.05  # a day is, if more of its cases than this are still to come
# What a reader of the figures must know of the list. The other notes are a click away.
_PROBLEMS = (
    "all_statuses_counted", "repeated_ids", "repeats_dropped", "misspellings",
    "unknown_key", "stray_date", "report_before_onset", "dates_out_of_order", "outcomes_unclear",
    "not_dates", "not_ages", "outcomes_blank", "delay_hardly_known",
)  # fmt: skip
_SAID_ELSEWHERE = ("no_recoveries", "undated_records")
_COUNTS = ["cases", "week", "week_before", "deaths", "deaths_week"]


def situation_section(table: HoldsTable | None, content: Content, overall: Section) -> Section:
    """For a list by day or by week in which each case stands once. `table` holds the list."""
    if table is None or content.period == "month" or (overall.reason and content.all_regions > 1):
        return Section("The table is no list of cases by day or week.")
    if snapshots_of(table._held.reading) is not None:
        return Section("The list comes in snapshots.")
    cases, notes = read_cases(table, Request()), list(content.notes)
    request = table._held.request
    today, day = _days(cases, content)
    first = int(day[day >= content.first_day - 6].min())
    is_part = ~cases.is_total[cases.group] | cases.is_total.all()
    places = _places(cases, day, today)
    deadly = _fatality(table, cases, notes)
    state, series, to_come = content.everyone(overall)
    groups = {name: own.take(is_part) for name, own in people.groupings(cases, notes).items()}
    totals = places.loc[~cases.is_total | cases.is_total.all(), _COUNTS].sum()
    facts = {
        "today": today,
        "first": first,
        "dated_by": _date_in_words(cases.reading.cells.date_name),
        "chosen": content.words.chosen,
        "is_cut": len(cases.date) < (cases.reading.cells.source.rows or 0)
        and request.span != Request().span,
        "start": None if request.start is None else request.span[0] // DAY,
        "has_blank_outcomes": has_note(notes, "outcomes_blank"),
        "totals": totals.astype(int).to_dict(),
        "undated": int(np.isnat(cases.date[is_part]).sum()),
        "deaths": _deaths(cases, today),
        "fatality": deadly,
        "state": state,
        "direction": sentence(state | {"days": 0}, content.period),
        "rt": series.filter(["date", "rt", "rt_lower", "rt_upper"]),
        "stacks": people.stacks(
            groups, np.maximum(day[is_part], first - 1) - first, today - first + 1
        ),
        "pyramid": people.pyramid(groups, None if cases.died is None else cases.died[is_part]),
        "is_by_onset": stage_of(cases.reading.cells.date_name) in (0, 1),
        **_incomplete(to_come, today, has_reports=cases.reading.schema.versions is not None),
        **_ranked(places, cases, content, deadly.pop("by_place", None)),
    }
    notes = [
        own
        for own in dict.fromkeys(notes)
        if not any(has_note([own], code) for code in _SAID_ELSEWHERE)
    ]
    problems = [own for code in _PROBLEMS for own in notes if has_note([own], code)]
    notes = [own for own in notes if own not in problems]
    return Section(facts=facts | {"problems": for_readers(problems), "notes": for_readers(notes)})


def _date_in_words(name: Any) -> str:
    words = [own for own in words_of(name).split() if own not in ("date", "day", "dt", "of", "on")]
    return f"date of {' '.join(words)}" if words else "date"


def _days(cases: Cases, content: Content) -> tuple[int, Any]:
    """The day that the report speaks of, and each case's. One with no date is long before."""
    day, versions = cases.date.view(np.int64), cases.reading.schema.versions
    if content.period == "week":  # they may be dated by their first days
        return content.last_day, np.where(
            np.isnat(cases.date), day, day + (content.last_day - day.max()) % 7
        )
    today = max(content.last_day, int(day.max()))
    if cases.until is not None:
        return int(cases.until.astype(np.int64)), day
    if versions and versions.column.value in cases.reading.case_columns.dates:
        reported = days_in(cases.rows, versions.column.value, cases.reading.options)
        today = int(reported.view(np.int64)[~np.isnat(cases.date)].max(initial=today))
    return today, day


def _places(cases: Cases, day: Any, today: int) -> pd.DataFrame:
    """The `_COUNTS` of each series."""
    died = np.zeros(len(day), bool) if cases.died is None else cases.died
    death_day = day if cases.death_date is None else cases.death_date.view(np.int64)
    chosen = [
        np.ones(len(day), bool),
        day > today - 7,
        (day > today - 14) & (day <= today - 7),
        died,
        died & (death_day > today - 7) & (death_day <= today),
    ]
    counts = [np.bincount(cases.group[rows], minlength=len(cases.index)) for rows in chosen]
    return pd.DataFrame(dict(zip(_COUNTS, counts, strict=True)))


def _deaths(cases: Cases, today: int) -> dict[str, int] | None:
    """How many of the deaths have a date, have none, or have a later one than the report's."""
    if cases.died is None or cases.death_date is None:
        return None
    undated = int((cases.died & np.isnat(cases.death_date)).sum())
    later = int((cases.death_date.view(np.int64) > today).sum())
    return {"dated": int(cases.died.sum()) - undated, "undated": undated, "later": later}


def _fatality(table: HoldsTable, cases: Cases, notes: list[str]) -> dict[str, Any]:
    """The corrected figure, overall and by place; nothing where the list cannot give one."""
    if cases.died is None:
        return {}
    try:
        with unwarned() as told:
            found = fatality(table)
    except InputError:  # it has no dates of death
        return {}
    notes += told
    figures = {name: found.overall[name] for name in ("fatality", "lower", "upper", "status")}
    return figures | {"by_place": found.summary}


def _incomplete(sums: pd.DataFrame, today: int, *, has_reports: bool) -> dict[str, Any]:
    """The cases still to come by day, and the first of the days that lack a notable share."""
    days, to_come = sums["date"].to_numpy("M8[D]").view(np.int64), sums["to_come"].clip(lower=0)
    is_open = (to_come > _INCOMPLETE * (sums["cases"].fillna(0) + to_come + 0.5)).to_numpy()
    since = min([*days[is_open], days[-1] + 1]) if has_reports else today + 1
    return {
        "has_reports": has_reports,
        "incomplete_from": int(since) if since <= today else None,
        "to_come": {"date": days[to_come > 0], "cases": to_come[to_come > 0].to_numpy()},
        "to_come_week": float(to_come[days > today - 7].sum()),
    }


def _ranked(
    places: pd.DataFrame, cases: Cases, content: Content, deadly: pd.DataFrame | None
) -> dict[str, Any]:
    """The table by place: those with the most recent cases, the rest as one, and the unknown."""
    regions, ids = Regions(cases.index), Regions(content.regions.index)
    shown = content.shown.set_axis(ids.index).assign(id=range(len(ids.index)))
    table = places.join(regions.aligned(shown, "id", "state", "population", "to_come"))
    weeks = table["week"] + table.pop("to_come").fillna(0)
    table["goes_against"] = [*map(goes_against, table["state"], weeks, table["week_before"])]
    if deadly is not None:
        sound = deadly[deadly["status"] == "ok"]
        table = table.join(regions.aligned(sound, "fatality", "lower", "upper"))
    table = table.assign(
        name=[*map(name_of, cases.index)], attack=table["cases"] / table["population"] * 100_000
    )[~cases.is_total]
    table = table.sort_values(["week", "cases"], ascending=False, kind="stable")
    is_blank = table["name"].map(is_unknown).astype(bool)
    known = table[~is_blank]
    size = len(known) if len(known) <= _MOST_PLACES + 1 else _MOST_PLACES
    rows = [known[:size], table[is_blank]]
    if len(rest := known[size:]):
        rows.insert(1, rest[_COUNTS].sum().to_frame().T.assign(name=f"{len(rest):,} others"))
    columns = [*dict.fromkeys([*table, "fatality", "lower", "upper"])]
    populations = (known if len(known) else table)["population"]
    # Series that divide one place by age or sex may each have its whole population.
    do_add_up = len(populations) == 1 or (cases.index.nlevels == 1 and populations.nunique() > 1)
    everyone = populations.sum(skipna=False) if do_add_up else np.nan
    return {
        "places": pd.concat(rows).reindex(columns=columns).to_dict("records"),
        "key": " and ".join(people.column_in_words(cases, key) for key in cases.index.names),
        "affected": len(table),
        "has_rates": bool(table["attack"].notna().any()),
        "attack": table["cases"].sum() / everyone * 100_000 if everyone > 0 else None,
    }
