"""Decides which columns hold a table's counts, and refuses numbers that are no counts."""

import math
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import FURTHER, NEW, Finder, is_place_name
from sirfast._vocabulary.header import is_unnamed, normalise_header
from sirfast._vocabulary.measures import (
    is_label_number,
    kind_named,
    likeness_to_cases,
    not_a_count,
    part_named,
)
from sirfast._vocabulary.numerals import is_number, is_withheld
from sirfast._vocabulary.places import is_known_place
from sirfast._vocabulary.totals import is_grand_total

_VAGUE = frozenset(map(normalise_header, [*FURTHER["value"], "incidence"]))
_NOT_CASES = ("discard", "suspect", "not a case", "negative", "excluded", "descart", "ruled out")


def usual_numbers(finder: Finder, options: Options, parts: list[str]) -> dict[str, Any]:
    """Each count's column: the one that the caller named, or else preferably the cumulative one."""
    numbers = {}
    for part in parts:
        kinds = [part, NEW[part]] if part in NEW else [part]
        if kinds[0] not in finder.given and (kinds[-1] in finder.given or options.are_new):
            kinds.reverse()
        for kind in kinds:
            if (name := finder.part(kind)) is not None:
                numbers[kind] = name
                break
    return numbers


def further_numbers(
    source: Source, finder: Finder, options: Options, parts: list[str]
) -> dict[str, Any]:
    """Counts under other languages' names, or a name such as ``value``."""
    numbers = {}
    for part in parts:
        kinds = [part, NEW[part]][:: -1 if options.are_new else 1] if part in NEW else [part]
        for kind in [*kinds, f"any_{part}", *["value"] * (part == "confirmed")]:
            name = source.find(*FURTHER.get(kind, ()))
            if name is not None and name not in finder.taken:
                numbers[kind if kind in kinds else part] = name
                finder.taken.add(name)
                break
    return numbers


def is_vague(name: object) -> bool:
    """Whether a column's name says nothing of what it counts."""
    return normalise_header(name) in _VAGUE


def check_cases(name: Any, part: str, options: Options, peek: Peek) -> None:
    """Refuse cases that are a rate or a prevalence, unless the caller insists."""
    if options.counts is not None:
        return
    what = not_a_count(name) if part in options.named else None
    if what is None and is_vague(name) and not _is_whole(_numerals(peek, [name]).get(name, [])):
        what = "fractions, and so a rate or an average"
    if what and part == "confirmed" and part in options.named:
        options.notes.append(f"{name!r} seems to hold {what}, and not counts of cases.")
    elif what:
        raise _no_counts([name], what)


def _no_counts(names: list[Any], what: str) -> InputError:
    return InputError(
        f"{listed(names, 5)} seems to hold {what}, from which new counts cannot be had. Use a "
        "table of cases or admissions. If these are counts after all, name the column with "
        "columns={'new_cases': ...} and pass counts='new'."
    )


def cases_by_their_cells(
    finder: Finder, options: Options, peek: Peek, *, has_place: bool, has_counts: bool
) -> dict[str, Any]:
    """The cases of a table whose names are all unfamiliar, or a refusal that says what to try."""
    free = [n for n in peek.names if n not in finder.taken and not is_unnamed(n)]
    numerals = _numerals(peek, [name for name in free if not is_label_number(name)])
    counts = [name for name, own in numerals.items() if not not_a_count(name) and _is_whole(own)]
    cases = [name for name in counts if part_named(name) == "confirmed"]
    if len(cases) == 1 and not _is_line_list(peek, free):
        options.notes.append(f"{cases[0]!r} was taken for the cases; columns= names another.")
        return {"confirmed": cases[0]}
    start = "The table has no 'confirmed' column, nor 'new_cases'."
    start += f" Its columns are {listed(peek.names, 15)}."
    unnamed = InputError(f"{start} Say which to use with columns={{'confirmed': 'their name'}}.")
    if has_counts and not numerals:
        raise unnamed
    if _is_line_list(peek, free) or not numerals:
        raise UnclearError(
            f"{start} It seems to have a row for each case.",
            counts="records",
            **cases_only(peek, options),
        )
    if not counts:
        names = [name for name in numerals if not_a_count(name)] or list(numerals)
        raise _no_counts(names[:1], not_a_count(names[0]) or "fractions, and so a rate")
    are_places = any(is_grand_total(str(n)) or is_known_place(str(n)) for n in counts[:60])
    is_plain = all(likeness_to_cases(name) == 0 for name in counts)
    if len(counts) > 1 and not has_place and not cases and (are_places or is_plain):
        raise UnclearError(f"{start} Each column may be a place.", regions_in_columns=True)
    best = max(counts, key=likeness_to_cases)
    if part_named(best) in ("deaths", "recovered"):
        raise unnamed
    part = "new_cases" if kind_named(best) == "new" else "cases"
    raise UnclearError(f"{start} Name the one that counts cases.", columns={part: best})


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


def _is_line_list(peek: Peek, names: list[Any]) -> bool:
    ids = set(map(normalise_header, FURTHER["id"]))
    columns = peek.labels([name for name in names if normalise_header(name) in ids], 2_000)
    is_personal = any(
        normalise_header(name) in ("sex", "gender", "outcome", "status") for name in names
    )
    return is_personal and any(len(c.present()) > 0.9 * len(c.codes) for c in columns.values())


def _numerals(peek: Peek, names: list[Any]) -> dict[Any, list[str]]:
    """The columns of numbers, with some of their values."""
    found = {}
    for name, labels in peek.labels(names[:2000], 1_000).items():
        values = [value for value in labels.present() if not is_withheld(value) and value != "NA"]
        numerals = list(filter(is_number, values))
        if len(numerals) > 0.8 * len(values) and not is_place_name(name):
            found[name] = numerals
    return found


def _is_whole(numerals: list[str]) -> bool:
    """Mostly. A mark before three digits may group thousands."""

    def is_whole(text: str) -> bool:
        head, _, tail = text.replace(",", ".").rpartition(".")
        if "e" in tail:
            return math.isinf(number := float(text.replace(",", "."))) or number.is_integer()
        return not head or len(tail) == 3 or not tail.strip("0")

    return 2 * sum(map(is_whole, numerals)) >= len(numerals)


def find_indicator(
    source: Source, finder: Finder, value: Any, options: Options, peek: Peek
) -> tuple[Any, dict[str, str]] | None:
    """The column that says what each row's value counts, and its label for each part."""
    for name in dict.fromkeys(filter(None, map(source.find, FURTHER["indicator"]))):
        labels = [] if name in finder.taken else peek.values(name)
        parts = {label: part_named(label) for label in labels}
        cases = [label for label in labels if parts[label] == "confirmed"]
        if not (is_vague(value) or (cases and "deaths" in parts.values())):
            continue
        if len(labels) == 1:
            if (what := not_a_count(labels[0])) and options.counts is None:
                raise _no_counts(labels, what)
            if parts[labels[0]] in ("deaths", "recovered") and name not in peek.where:
                options.notes.append(f"The counts of {labels[0]!r} stand in the place of cases.")
            if parts[labels[0]] or kind_named(labels[0]):
                return name, {"confirmed": labels[0]}
        elif len(cases) == 1:
            uses = list(parts.values())
            found = {part: label for label, part in parts.items() if part and uses.count(part) == 1}
            if others := [label for label in labels if label not in found.values()]:
                options.notes.append(
                    f"Of {name!r}, {cases[0]!r} was taken for the cases and {listed(others, 6)} "
                    "left out; where= chooses another."
                )
            return name, found
        elif len(labels) > 1 and any(likeness_to_cases(label) for label in labels):
            best = max(
                labels, key=lambda label: likeness_to_cases(label) - 9 * bool(not_a_count(label))
            )
            raise UnclearError(
                f"{name!r} holds several things: {listed(labels, 8)}. Choose one.",
                where={name: best},
            )
    return None
