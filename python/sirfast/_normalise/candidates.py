"""Looks for the cases in a table that has no usual name for them.

A call is suggested only on evidence, since any column of numbers would give results.
"""

import re
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.labels import Labels
from sirfast._vocabulary.columns import FURTHER, is_place_name
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.measures import (
    is_label_number,
    kind_named,
    level_named,
    likeness_to_cases,
    not_a_count,
    other_count,
    part_named,
    speaks_of_counts,
)
from sirfast._vocabulary.numerals import are_whole, is_number, is_withheld
from sirfast._vocabulary.places import is_known_place
from sirfast._vocabulary.text import words_of

SAMPLE_ROWS = 1_000
_MOST_SHOWN = 12
_NOT_CASES = ("discard", "suspect", "not a case", "negative", "excluded", "descart", "ruled out")
_ID = re.compile(r"\b(id|uid|no|nr|n|number)$|^id\b|^(case|patient)$|^(case|patient|record)id$")
_PERSON = re.compile(r"\b(case|patient|person|caso|fall)(id)?\b")
_PERSONAL = re.compile(
    r"onset|outcome|symptom|birth|infector|occupation|\bdate (of )?death|"
    r"^(age|age years|sex|gender|status)$"
)


class NoCountsError(InputError):
    """A table of other figures than counts. `columns` reads them, if their name leaves no doubt."""

    def __init__(self, columns: dict[str, Any], message: str) -> None:
        super().__init__(message)
        self.columns = columns

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def cases_by_their_cells(
    free: list[Any], options: Options, peek: Peek, *, has_place: bool, has_counts: bool
) -> Any:
    """The one free column whose name speaks of cases, or a refusal that says what there is."""
    numerals = columns_of_numbers(peek, free)
    counts, likely = _counts_among(numerals)
    start = "The table has no 'confirmed' column, nor 'new_cases'."
    start += f" Its columns are {listed(peek.names, 15)}."
    if _is_line_list(peek, free, names_cases=bool(likely)) or not (numerals or has_counts):
        raise UnclearError(
            f"{start} It seems to have a row for each case.",
            counts="records",
            **cases_only(peek, options),
        )
    if (named := _named_as_cases(likely, options)) is not None:
        return named
    if not numerals:
        raise InputError(f"{start} Say which to use with columns={{'confirmed': 'their name'}}.")
    if not counts:
        name = next(filter(not_a_count, numerals), next(iter(numerals)))
        raise no_counts(
            name, not_a_count(name) or "fractions, and so a rate", has_rivals=len(numerals) > 1
        )
    if not has_place and len(counts) > max(1, 10 * len(likely)) and _are_places(counts):
        raise UnclearError(f"{start} Each column may be a place.", regions_in_columns=True)
    shown = [*dict.fromkeys([*likely, *counts])][:_MOST_SHOWN]
    lines = "".join(f"\n  {name!r}: {', '.join(numerals[name][:4])}, ..." for name in shown)
    start += f" These hold whole numbers:{lines}\n"
    # One of several ages, say, would pass for all cases.
    is_part = len(likely) > 1 and likeness_to_cases(likely[0]) == 1
    if not is_part and (best := likely[0] if likely else _with_running_total(peek, shown)):
        part = "new_cases" if not likely or kind_named(best) == "new" else "cases"
        raise UnclearError(f"{start}Name the one that counts cases.", columns={part: best})
    raise InputError(
        f"{start}If one counts cases, name it with columns={{'cases': 'their name'}}. If each row "
        "is one case, pass counts='records'."
        + " If each column is a place, pass regions_in_columns=True."
        * (not has_place)
    )


def cases_beside_levels(free: list[Any], options: Options, peek: Peek) -> Any:
    """The same column, or None, in a table that has a share or the like and needs no cases."""
    likely = _counts_among(columns_of_numbers(peek, free))[1]
    if (named := _named_as_cases(likely, options)) is None and likely:
        options.notes.append(note("cases_not_read", column=likely[0]))
    return named


def _counts_among(numerals: dict[Any, list[str]]) -> tuple[list[Any], list[Any]]:
    """The columns of counts, and those of them that may be cases, the likeliest first."""
    counts = [name for name, own in numerals.items() if not not_a_count(name) and are_whole(own)]
    return counts, sorted(filter(likeness_to_cases, counts), key=likeness_to_cases, reverse=True)


def _named_as_cases(likely: list[Any], options: Options) -> Any:
    named = [name for name in likely if part_named(name) == "confirmed"]
    if len(named) != 1 or named[0] != likely[0]:
        return None
    options.notes.append(note("taken_for_cases", column=named[0]))
    return named[0]


def no_counts(
    name: object, what: str, column: object = None, *, has_rivals: bool = True
) -> InputError:
    """The refusal of a rate, or the like, in the place of cases. A label has its `column`."""
    columns = {level_named(name): name if column is None else column}
    return NoCountsError(
        {} if has_rivals or "measurement" in columns else columns,
        f"{name!r} seems to hold {what}, from which new counts cannot be had. For a trend, a "
        f"forecast or seasons, read it as it is with columns={columns!r}. Other analyses need a "
        "table of cases or admissions. If these are counts after all, name the column with "
        "columns={'new_cases': ...} and pass counts='new'.",
    )


def cases_only(peek: Peek, options: Options) -> dict[str, Any]:
    """The ``where`` that leaves a line list's discarded and suspected rows out, if it has any."""
    statuses = set(map(normalise_header, FURTHER["status"]))
    for name in (n for n in peek.names if normalise_header(n) in statuses and n not in peek.where):
        values = peek.values(name)
        kept = [
            value for value in values if not any(word in value.casefold() for word in _NOT_CASES)
        ]
        if 0 < len(kept) < len(values):
            return {"where": {name: kept[0] if len(kept) == 1 else kept}}
    return {}


def columns_of_numbers(peek: Peek, names: list[Any]) -> dict[Any, list[str]]:
    """Some values of each column of numbers, except those that only name or number a row."""
    names = [n for n in names if not (is_unnamed(n) or is_label_number(n) or is_place_name(n))]
    found = {}
    for name, labels in peek.labels(names[:2000], SAMPLE_ROWS).items():
        values = [value for value in labels.present() if not is_withheld(value) and value != "NA"]
        numerals = list(filter(is_number, values))
        if len(numerals) > 0.8 * len(values) and not _numbers_the_rows(name, labels):
            found[name] = numerals
    return found


def _numbers_the_rows(name: Any, labels: Labels) -> bool:
    if not _ID.search(words_of(name)) or len(labels.codes) < 10:
        return False
    return bool(np.mean(np.diff(_floats(labels)) == 1) > 0.9)


def _floats(labels: Labels) -> NDArray[np.float64]:
    values = np.asarray(pd.to_numeric(pd.Series(labels.values), errors="coerce"), np.float64)
    return np.where(np.isfinite(values), values, np.nan).take(labels.codes)


def _is_line_list(peek: Peek, free: list[Any], *, names_cases: bool) -> bool:
    """By an identifier that differs in every row, and by facts that only a person has."""
    names = [name for name in free if _ID.search(words_of(name)) and not is_place_name(name)]
    ids = [
        words_of(name)
        for name, own in peek.labels(names, SAMPLE_ROWS).items()
        if len(own.present()) > 0.9 * len(own.codes)
        and (is_label_number(name) or _numbers_the_rows(name, own))
    ]
    facts = sum(bool(_PERSONAL.search(words_of(name))) for name in peek.names)
    return any(map(_PERSON.search, ids)) or (not names_cases and facts >= (2 if ids else 4))


def _are_places(names: list[Any]) -> bool:
    """Whether nearly all are known places, or at least proper names."""
    texts = list(map(str, names[:60]))
    proper = [text for text in texts if not (text[0].islower() or speaks_of_counts(text))]
    return sum(text in proper or is_known_place(text) for text in texts) >= 0.8 * len(texts)


def _with_running_total(peek: Peek, names: list[Any]) -> Any:
    """The first column that another one accumulates, and which therefore counts events."""
    names = [name for name in names if not (other_count(name) or part_named(name))]
    columns = {name: _floats(own) for name, own in peek.labels(names, SAMPLE_ROWS).items()}
    for (name, new), (_, total) in permutations(columns.items(), 2):
        # In any order of rows, a total less its new count is the total of some earlier row.
        before = (total - new)[(new > 0) & (total > new)]
        found, by_chance = np.isin(before, total).sum(), np.isin(before - 1, total).sum()
        if found >= max(10, 0.7 * len(before), 1.5 * by_chance):
            return name
    return None
