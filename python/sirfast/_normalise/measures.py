"""Decides which columns hold a table's counts, and refuses numbers that are no counts."""

from collections import Counter
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.candidates import SAMPLE_ROWS, columns_of_numbers, no_counts
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.source import Source
from sirfast._vocabulary.columns import FURTHER, Finder
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import NEW
from sirfast._vocabulary.measures import (
    kind_named,
    likeness_to_cases,
    not_a_count,
    other_count,
    part_named,
)
from sirfast._vocabulary.numerals import are_whole, is_number
from sirfast._vocabulary.text import normalise_label, normalise_labels

_VAGUE = frozenset(map(normalise_header, [*FURTHER["value"], "incidence"]))


def usual_numbers(finder: Finder, options: Options, parts: list[str]) -> dict[str, Any]:
    """Each count's column: the one that the caller named, or else preferably the cumulative one."""
    numbers = {}
    for part in parts:
        kinds = [part, NEW[part]] if part in NEW else [part]
        if kinds[0] not in finder.given and (kinds[-1] in finder.given or options.are_new):
            kinds.reverse()
        for kind in kinds:
            # Beside ``cumulative_cases``, plain ``cases`` are the new ones.
            fitting = [
                name
                for name in finder.matches(kind)
                if (kind_named(name) == "cumulative") != options.are_new
            ]
            if (name := finder.part(kind, fitting)) is not None:
                numbers[kind] = name
                break
    return numbers


def further_numbers(
    source: Source, finder: Finder, options: Options, peek: Peek, parts: list[str]
) -> dict[str, Any]:
    """Counts under other languages' names, or a name such as ``value``."""
    numbers = {}
    for part in parts:
        kinds = [part, NEW[part]][:: -1 if options.are_new else 1] if part in NEW else [part]
        for kind in [*kinds, f"any_{part}", *["value"] * (part == "confirmed")]:
            name = source.find(*FURTHER.get(kind, ()))
            if name is None or name in finder.taken or _is_something_else(name, finder, peek):
                continue
            numbers[kind if kind in kinds else part] = name
            finder.taken.add(name)
            break
    return numbers


def _is_something_else(name: Any, finder: Finder, peek: Peek) -> bool:
    """Whether ``n`` or ``case`` numbers the rows, or ``n`` is the size of a sample."""
    if normalise_header(name) not in ("n", "number", "case"):
        return False
    numbers = columns_of_numbers(peek, [own for own in peek.names if own not in finder.taken])
    return numbers.pop(name, None) is None or (is_vague(name) and bool(_rivals(numbers)))


def _rivals(numbers: dict[Any, list[str]]) -> list[Any]:
    """The columns that might be the table's subject as well as a vaguely named one."""
    outcomes = ("deaths", "recovered")
    return [n for n in numbers if not (not_a_count(n) or part_named(n) in outcomes)]


def is_vague(name: object) -> bool:
    """Whether a column's name says nothing of what it counts."""
    return normalise_header(name) in _VAGUE


def check_cases(name: Any, part: str, unused: list[Any], options: Options, peek: Peek) -> None:
    """Refuse cases that are a rate or a prevalence, unless the caller insists.

    A vague name is pointed out if one of the `unused` columns might have been meant instead.
    """
    is_given = name in options.named.values()
    if is_vague(name) and not is_given and (rivals := _rivals(columns_of_numbers(peek, unused))):
        options.notes.append(note("cases_among_rivals", column=name, rivals=listed(rivals, 5)))
    if options.counts is not None:
        return
    what = not_a_count(name) if part in options.named else None
    if (
        what is None
        and is_vague(name)
        and not are_whole(columns_of_numbers(peek, [name]).get(name, []))
    ):
        what = "fractions, and so a rate or an average"
    if what and part == "confirmed" and part in options.named:
        options.notes.append(note("not_counts", column=name, what=what))
    elif what:
        raise no_counts(name, what)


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
                raise no_counts(labels[0], what, value, has_rivals=False)
            is_other = parts[labels[0]] in ("deaths", "recovered") or other_count(labels[0])
            if is_other and name not in peek.where:
                options.notes.append(note("label_for_cases", label=labels[0]))
            if parts[labels[0]] or kind_named(labels[0]):
                return name, {"confirmed": labels[0]}
        elif len(cases) == 1 and likeness_to_cases(cases[0]):
            uses = list(parts.values())
            found = {part: label for label, part in parts.items() if part and uses.count(part) == 1}
            if others := [label for label in labels if label not in found.values()]:
                options.notes.append(
                    note("labels_left_out", column=name, label=cases[0], others=listed(others, 6))
                )
            return name, found
        elif any(likeness_to_cases(own) or not_a_count(own) or other_count(own) for own in labels):
            fault = f"{name!r} holds several things: {listed(labels, 8)}. Choose one"
            if (best := likeliest_label(name, value, peek)) is None:
                raise InputError(f"{fault} with where={ {name: 'its name'}!r}.")
            raise UnclearError(f"{fault}.", where={name: best})
    return None


def likeliest_label(name: Any, value: Any, peek: Peek) -> str | None:
    """Of the things in a column, the one to suggest as cases, or None if none will do.

    Its rows must hold whole numbers in `value`, and ``where`` must be able to pick them alone.
    """
    labels, columns = peek.values(name), peek.labels([name, value or name], 100 * SAMPLE_ROWS)
    spellings = Counter(normalise_labels(labels))
    others = [own for own in labels if not_a_count(own) or other_count(own) or part_named(own)]
    for label in sorted(labels, key=likeness_to_cases, reverse=True)[:20]:
        values = (
            columns[value or name].take(columns[name].where(label.__eq__)).present()[:SAMPLE_ROWS]
        )
        # Where the labels name kinds of figures, and not diseases, one must name the cases.
        is_cases = likeness_to_cases(label) or is_vague(label) or not others
        is_alone = spellings[normalise_label(label)] == 1
        if is_cases and is_alone and are_whole(list(filter(is_number, values))):
            return label
    return None
