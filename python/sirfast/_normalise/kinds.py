"""Decides whether each count is cumulative or new: by the caller, its name, or else its rows."""

from dataclasses import replace
from typing import Any

from sirfast._base.errors import InputError
from sirfast._base.notes import note
from sirfast._normalise.counts import Counts
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.grouping import cells_of
from sirfast._normalise.layout import INDICATOR, Layout
from sirfast._normalise.measures import is_vague
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted, sample_of
from sirfast._normalise.repeats import splits_of
from sirfast._normalise.schema import Basis, Known
from sirfast._normalise.times import read_dates
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels
from sirfast._sources.source import Batch, Memory, Source
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.known_measures import LEVELS, NEW
from sirfast._vocabulary.measures import kind_named

# Any rows of a cumulative series rise, so a sample cannot raise a false alarm.
_SAMPLE_ROWS = 20_000
# An outbreak's new counts can rise for this many reports on end, but hardly for more.
_LONGEST_RISE = 40


def find_kinds(
    cells: Counts,
    layout: Layout,
    options: Options,
    reports: Known[str] | None,
    source: Source,
    *,
    is_publisher: bool,
) -> dict[str, Known[str]]:
    """The kind of each of the layout's numbers, and of each measure that its labels name.

    `reports` is the meaning of its report dates.
    """
    kinds = {name: _stored_kind(name, options) for name in layout.numbers}
    if options.counts == "records" or (is_publisher and options.counts is None):
        return kinds
    if NEW.keys().isdisjoint(kinds) and cells.subject in LEVELS:
        return kinds
    given = None
    if options.counts is not None:
        basis: Basis = "guessed" if "sum_over" in options.guesses else "declared"
        given = Known("new" if options.are_new else "cumulative", basis)
    elif reports and reports.value == "report_date":
        given = Known("new", reports.basis)
    keys, cases = [*cells.keys, *splits_of(layout)], str(cells.column_for("confirmed"))
    if len(layout.labels) < 2:
        names = _names(layout)
        return kinds | _kinds(cells, names, keys, given, options, is_typed=source.is_typed)
    rows, label = cells.source.whole(), layout.labels["confirmed"]
    own = take(rows, Labels.of(rows[INDICATOR], INDICATOR).where(label.__eq__))
    cells = replace(cells, source=Memory(own, cells.source))
    kind = (kinds | _kinds(cells, {cases: label}, keys, given, options, is_typed=False))[cases]
    # Deaths are often too few to show their own kind.
    named = {part: kind_named(own) for part, own in layout.labels.items()}
    labelled = {part: Known(own, "named") if own else kind for part, own in named.items()}
    return kinds | labelled | {cases: kind, "confirmed": kind}


def is_presumed(layout: Layout, options: Options) -> bool:
    """Whether nothing but their name says that the cases are cumulative."""
    return options.counts is None and _is_promised_cumulative(_names(layout), options)


def meaning_of_reports(cells: Counts, layout: Layout, options: Options) -> Known[str]:
    """A date's reports add up, unless each holds all that was known by then, as a snapshot does."""
    assert layout.version is not None
    name, said = layout.version[1], options.counts or kind_named(layout.numbers.get("confirmed"))
    basis: Basis = "declared" if "report_date" in options.named else "named"
    if cells.subject in LEVELS:
        return Known("as_of", basis)
    if said == "cumulative" or (said is None and _is_promised_cumulative(layout.numbers, options)):
        return Known("as_of", basis)
    is_final = basis == "declared" and not options.guess
    if not is_final and _rises_with_version(cells, layout.strata, name, options):
        options.notes.append(note("reports_replace", column=name))
        return Known("as_of", "guessed")
    return Known("report_date", basis if said or "new_cases" in layout.numbers else "guessed")


def _names(layout: Layout) -> dict[str, Any]:
    """The table's names for its numbers, by ours. A label that names its kind serves as one."""
    label = layout.labels.get("confirmed", "")
    is_telling = kind_named(label) and "confirmed" in layout.numbers
    return layout.numbers | ({"confirmed": label} if is_telling else {})


def _stored_kind(name: str, options: Options) -> Known[str]:
    kind = "new" if name in NEW.values() else "level" if name in LEVELS else "cumulative"
    return Known(kind, "declared" if name in options.named else "named")


def _kinds(
    cells: Counts,
    names: dict[str, Any],
    keys: list[Any],
    given: Known[str] | None,
    options: Options,
    *,
    is_typed: bool,
) -> dict[str, Known[str]]:
    """The kinds that our names for the numbers do not settle. `keys` tell the series apart."""
    cases = cells.column_for("confirmed")
    named = {part: kind_named(name) for part, name in names.items() if part in NEW}
    if given is not None:
        kinds = {part: Known(kind, "named") if kind else given for part, kind in named.items()}
        return kinds | ({cases: given} if cases in names else {})
    if _is_promised_cumulative(names, options):
        unnamed = {part: names[part] for part, kind in named.items() if not kind}
        # Tests are mostly given by the day, whatever the cases are.
        may_be_new = "tests" not in options.named and unnamed.pop("tests", None) is not None
        if not is_typed:  # text files are checked all the same
            _refuse_new(cells, _sample(cells, keys, options), unnamed)
        if may_be_new and _falls_often("tests", *_falls(_sample(cells, keys, options), "tests")):
            return {"tests": Known("new", "guessed")}
        return {}
    if not options.guess:  # a key of columns= then says the kind, and the rows are not asked
        named = {part: kind for part, kind in named.items() if part not in options.named}
    kinds = {part: Known(kind, "named") for part, kind in named.items() if kind}
    if None in named.values():
        found = _by_the_rows(cells, _sample(cells, keys, options), names, named)
        kinds = {part: Known(str(kind), "guessed") for part, kind in found.items()} | kinds
    return kinds


def _is_promised_cumulative(names: dict[str, Any], options: Options) -> bool:
    """Whether the cases stand under our own name for cumulative counts."""
    name = names.get("confirmed")
    is_given = "confirmed" in options.named and kind_named(name) != "new"
    return is_given or normalise_header(name) == "confirmed"


def _rises_with_version(counts: Counts, strata: list[Any], version: Any, options: Options) -> bool:
    """Whether each report on a date holds all that is known by then, and not only what is new."""
    keys, cases = [*counts.keys, *strata], str(counts.column_for("confirmed"))
    rows = sample_of(counts.source, [*keys, "date", version, cases], _SAMPLE_ROWS)
    reported = read_dates(Batch(rows, Source(), None), version, options).check()
    by_date = {"cell": cells_of(rows, keys).of_row, "date": reported, cases: rows[cases]}
    falls, changes = _falls(Sorted.of(by_date, ["cell"]), cases)
    return changes >= 20 and falls < changes / 10


def _sample(counts: Counts, keys: list[Any], options: Options) -> Sorted:
    """Rows that are to be added up are judged by their sums."""
    rows = sample_of(counts.source, [*keys, "date", *counts.numbers], _SAMPLE_ROWS)
    if options.sum_over is True:
        days = cells_of(rows, keys)
        sums = {name: days.sums(as_floats(rows[name])) for name in counts.numbers}
        rows = take(rows, days.first_row) | sums
    return Sorted.of(rows, keys)


def _by_the_rows(
    counts: Counts, sample: Sorted, names: dict[str, Any], kinds: dict[str, str | None]
) -> dict[str, str | None]:
    decided = dict(kinds)
    for part in (part for part, kind in kinds.items() if kind is None):
        falls, changes = _falls(sample, part)
        is_total = normalise_header(names[part]).startswith("total")
        is_short = changes < _LONGEST_RISE * max(1, len(set(sample.groups.tolist())) // 2)
        may_be_new = not (is_total or _often_stays(sample, part))
        is_new = _falls_often(part, falls, changes)
        if part != "confirmed" and decided.get("confirmed", "new") == "new":
            is_new = is_new or falls > changes / 20 or changes < 3
        elif part != "confirmed":
            may_be_new = False
        elif may_be_new:
            # Tables by week or month, and those that call their count a value, are mostly of new.
            is_usually_new = (counts.period is not None and falls > 0) or is_vague(names[part])
            is_new = is_new or falls >= max(3, changes / 12) or (is_usually_new and is_short)
        decided[part] = "new" if is_new else "cumulative"
        # Counts that fall about as often as they rise are new beyond doubt.
        is_clear = falls >= max(3, changes / 4) and not is_total
        if is_new and not is_clear and (part == "confirmed" or changes > 2):
            counts.notes.append(
                note("read_as_new", column=names[part], falls=falls, changes=changes)
            )
        elif not is_new and may_be_new and _lacks_a_key(sample, part):
            counts.notes.append(note("kind_unknown", column=names[part]))
        elif (
            not is_new
            and may_be_new
            and sample.same_key.any()
            and (is_short or falls > changes / 30)
        ):
            how_often = "seldom" if falls else "never"
            counts.notes.append(note("read_as_cumulative", column=names[part], how_often=how_often))
    return decided


def _refuse_new(counts: Counts, sample: Sorted, names: dict[str, Any]) -> None:
    for part, name in names.items():
        falls, changes = _falls(sample, part)
        if _falls_often(part, falls, changes):
            fault = (
                f"In {counts.source.label}, column {name!r} falls in {falls:,} of the {changes:,} "
                "changes looked at, so it seems to hold new or daily counts, not cumulative ones. "
                "counts='daily' (--counts daily) adds all counts up, and counts='cumulative' "
                "takes them as they are."
            )
            if part == "confirmed":
                raise UnclearError(fault, counts="new")
            raise InputError(f"{fault} For this one alone, pass columns={ {NEW[part]: name}!r}.")


def _lacks_a_key(sample: Sorted, part: str) -> bool:
    repeats = sample.repeats()
    return bool(repeats.sum() > len(repeats) / 10 and len(sample.conflicts([part])))


def _falls(sample: Sorted, part: str) -> tuple[int, int]:
    """How often a count falls, and how often it changes."""
    if _lacks_a_key(sample, part):
        return 0, 0  # the analysis explains that
    values = as_floats(sample.columns[part])
    known = (values >= 0) & (sample.times == sample.times)
    values, groups, times = values[known], sample.groups[known], sample.times[known]
    compared = (groups[1:] == groups[:-1]) & (times[1:] != times[:-1])
    before, after = values[:-1][compared], values[1:][compared]
    return int((after < before).sum()), int((after != before).sum())


def _often_stays(sample: Sorted, part: str) -> bool:
    """A total stands still when nothing happens. Sizeable new counts seldom repeat."""
    values = as_floats(sample.columns[part])
    sizeable = sample.same_key & (values[1:] >= 10) & ~sample.repeats()
    return bool((sizeable & (values[1:] == values[:-1])).sum() >= max(5, sizeable.sum() / 4))


def _falls_often(part: str, falls: int, changes: int) -> bool:
    fewest = 3 if part == "confirmed" else 6
    return (falls >= fewest and falls >= changes / 5) or (falls >= 2 and falls >= changes / 2)
