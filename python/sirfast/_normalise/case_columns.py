"""Finds the columns that only a list of cases has, and reads each case's death from them."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.cells import CASE_PREFIX
from sirfast._normalise.date_pairs import date_columns
from sirfast._normalise.layout import Layout, Wanted
from sirfast._normalise.options import LIST_ARGUMENTS, Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.times import as_days, read_dates
from sirfast._sources.arrays import Columns
from sirfast._sources.labels import Labels
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.cases import CASE_PARTS, is_age, outcome_of, speaks_of_death, stage_of
from sirfast._vocabulary.columns import Finder
from sirfast._vocabulary.dates import parse_dates
from sirfast._vocabulary.text import words_of

Days = NDArray[np.datetime64]
NO_DAY = np.datetime64("NaT", "D")

_DEATH_PARTS = ("death_date", "outcome", "outcome_date")


def stored(name: Any) -> str:
    """What one of a list's own columns is called among its cells."""
    return f"{CASE_PREFIX}{name}"


@dataclass(frozen=True)
class CaseColumns:
    """The list's names for its own columns."""

    parts: dict[str, Any] = field(default_factory=dict)  # by the names in `CASE_PARTS`
    dates: tuple[Any, ...] = ()  # the columns that are kept as dates
    asks_death: bool = False  # whether a yes for the outcome is a death
    stages: tuple[Any, ...] = ()  # the dates whose order is known, in that order
    age_key: Any = None  # the key that holds ages, if one does

    @property
    def has_deaths(self) -> bool:
        """Whether the list says who died."""
        return "death_date" in self.parts or "outcome" in self.parts


class Deaths(NamedTuple):
    """Which cases died, and when, if that is known."""

    died: NDArray[np.bool_]
    day: Days
    is_resolved: NDArray[np.bool_] | None  # died or lived, if the list has outcomes


def find_case_columns(
    source: Source, layout: Layout, options: Options, wanted: Wanted, peek: Peek
) -> tuple[Layout, CaseColumns]:
    """A list's own columns, and its layout with them among those to be read."""
    if options.counts != "records":
        if given := [part for part in options.named if part in CASE_PARTS]:
            raise InputError(
                f"columns= names {listed(given)}, which only a list with a row for each case has. "
                "Pass counts='records', or leave that out."
            )
        if unused := [name for name in LIST_ARGUMENTS if getattr(options, name) is not None]:
            options.notes.append(note("only_for_lists", arguments=listed(unused)))
        return layout, CaseColumns()
    finder = Finder(source, options.named)
    parts = {
        part: name
        for part, usual in CASE_PARTS.items()
        if (name := finder.given.get(part, source.find(*usual))) in peek.names
        and (part in finder.given or name not in finder.taken)
    }
    flag = finder.given.get("new_deaths", finder.given.get("deaths"))
    if flag is not None:
        is_dated = peek.values(flag) and date_columns(peek, [flag])
        parts["death_date" if is_dated else "outcome"] = flag
    asks_death = "outcome" in parts and (
        parts["outcome"] == flag or speaks_of_death(parts["outcome"])
    )
    age_key = next((key for key in layout.keys if is_age(key) or key == parts.get("age")), None)
    if (
        options.ages is not None
        and age_key is None
        and (wanted.cases is None or "age" not in parts)
    ):
        options.notes.append(note("ages_unused"))
    unwanted = []
    if wanted.cases is None:
        unwanted = ["age", "sex", *["age_unit"] * (options.ages is None)]
        unwanted += _DEATH_PARTS * ("deaths" not in wanted.parts)
    parts = {part: name for part, name in parts.items() if part not in unwanted}
    for part in parts.keys() & {"death_date", "outcome_date"} - finder.given.keys():
        if _holds_only_words(parts[part], peek):
            del parts[part]  # whatever its name
    if "outcome" in parts:
        _check_outcomes(parts, asks_death, options, peek)
    stages = [name for name in peek.names if stage_of(name) is not None]
    stages = sorted(
        date_columns(peek, stages) if len(stages) > 1 else [], key=lambda name: stage_of(name) or 0
    )
    dates = []
    if wanted.cases is not None:
        named = [name for name in peek.names if {"date", "dt"} & {*words_of(name).split()}]
        dates = [*named, *date_columns(peek, [n for n in peek.names if n not in named])]
        dates += [name for own in wanted.cases if (name := source.find(own)) in peek.names]
    kept = {stored(name): name for name in (*parts.values(), *stages, *dates)}
    unused = [name for name in layout.unused if name not in parts.values()]
    layout = replace(layout, others=layout.others | kept, unused=unused)
    return layout, CaseColumns(
        parts, tuple(dict.fromkeys(dates)), asks_death, tuple(stages), age_key
    )


def _holds_only_words(name: Any, peek: Peek) -> bool:
    """A few rows nearly always settle it."""
    if peek.is_of_times(name):
        return False
    sample = [text for own in peek.labels([name], 200).values() for text in own.present()]
    cells = sample if any(map(str.isdigit, "".join(sample))) else peek.values(name)
    return bool(cells) and not any(map(str.isdigit, "".join(cells)))


def _check_outcomes(parts: dict[str, Any], asks_death: bool, options: Options, peek: Peek) -> None:
    """Outcomes that are not understood are pointed out, and if none is, the column is not used."""
    name = parts["outcome"]
    meanings = {own: outcome_of(own, asks_death=asks_death) for own in peek.values(name)}
    unclear = [own for own, meaning in meanings.items() if meaning is None]
    if {"died", "lived"}.isdisjoint(meanings.values()):
        del parts["outcome"]
    if unclear:
        options.notes.append(note("outcomes_unclear", column=name, labels=listed(unclear, 6)))


def days_in(batch: Columns, name: Any, options: Options) -> Days:
    """One of a list's own columns as days. A cell that is no date is blank, with a warning."""
    dayfirst = options.guesses.get("dayfirst") if options.dayfirst is None else options.dayfirst
    quiet = replace(options, dayfirst=dayfirst, notes=[], guesses={})
    dates = read_dates(Batch({name: batch[stored(name)]}, Source(), None), name, quiet)
    if dates.is_wrong is not None and dates.is_wrong.any():
        wrong = [dates.values[code] for code in np.flatnonzero(dates.is_wrong).tolist()]
        options.notes.append(note("not_dates", column=name, cells=listed(wrong, 4)))
    return as_days(dates.column)


def deaths_in(batch: Columns, columns: CaseColumns, options: Options) -> Deaths:
    """By a date of death or an outcome. One after ``as_of`` has not happened."""
    parts, rows = columns.parts, len(batch["date"])
    is_dated = "death_date" in parts
    day: Days = days_in(batch, parts["death_date"], options) if is_dated else np.full(rows, NO_DAY)
    died, lived = ~np.isnat(day), None
    if "outcome" in parts:
        outcomes = Labels.of(batch[stored(parts["outcome"])], parts["outcome"])
        meanings = outcomes.mapped(lambda own: outcome_of(own, asks_death=columns.asks_death) or "")
        died, lived = died | meanings.where("died".__eq__), meanings.where("lived".__eq__)
        if "outcome_date" in parts:
            day = np.where(np.isnat(day), days_in(batch, parts["outcome_date"], options), day)
    if lived is None and options.as_of is None:
        return Deaths(died, day, None)
    is_past = np.ones(rows, bool)
    if options.as_of is not None:
        is_past = ~(day > parse_dates([options.as_of], what="as_of")[0])
    died &= is_past
    return Deaths(
        died, np.where(died, day, NO_DAY), None if lived is None else died | (lived & is_past)
    )
