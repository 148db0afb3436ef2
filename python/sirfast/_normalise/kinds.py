"""Decides whether each count is cumulative or new: by the caller, its name, or else its rows."""

from dataclasses import replace
from functools import partial
from typing import Any

from sirfast._base.errors import InputError
from sirfast._normalise.counts import Counts
from sirfast._normalise.doubts import UnclearError
from sirfast._normalise.grouping import cells_of
from sirfast._normalise.measures import is_vague
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted, sample_of
from sirfast._normalise.times import read_dates
from sirfast._sources.arrays import Columns
from sirfast._sources.source import Batch, Source
from sirfast._vocabulary.columns import NEW
from sirfast._vocabulary.header import normalise_header
from sirfast._vocabulary.measures import kind_named

# Any rows of a cumulative series rise, so a sample cannot raise a false alarm.
_SAMPLE_ROWS = 20_000
_CUMULATIVE = {new: part for part, new in NEW.items()}
# An outbreak's new counts can rise for this many reports on end, but hardly for more.
_LONGEST_RISE = 40


def with_kinds(
    counts: Counts, names: dict[str, Any], splits: list[Any], options: Options, *, is_typed: bool
) -> Counts:
    """With each count under the name of its kind.

    `names` are the table's own, by ours. `splits` are the columns that divide a region's series.
    """
    cases, keys = counts.column_for("confirmed"), [*counts.keys, *splits]
    kinds = {part: kind_named(name) for part, name in names.items() if part in NEW}
    if options.counts is not None:
        given = "cumulative" if options.counts == "cumulative" else "new"
        kinds = {part: given if part == cases else kind or given for part, kind in kinds.items()}
        kinds |= {cases: given} if cases in names else {}
    elif is_promised_cumulative(names, options):
        if not is_typed:  # text files are checked all the same
            unnamed = {part: names[part] for part, kind in kinds.items() if not kind}
            _refuse_new(counts, _sample(counts, keys), unnamed)
        return replace(counts, is_presumed_cumulative=True)
    elif kinds.get("confirmed") != "cumulative" and None in kinds.values():
        kinds = _by_the_rows(counts, _sample(counts, keys), names, kinds)
    renamed = {
        part: (NEW if kind == "new" else _CUMULATIVE).get(part, part)
        for part, kind in kinds.items()
    }
    if all(old == new for old, new in renamed.items()):
        return counts
    source = counts.source.map(partial(_renamed, renamed))
    numbers = list(dict.fromkeys(renamed.get(name, name) for name in counts.numbers))
    return replace(counts, source=source, numbers=numbers)


def is_promised_cumulative(names: dict[str, Any], options: Options) -> bool:
    """Whether the cases stand under our own name for cumulative counts."""
    name = names.get("confirmed")
    is_given = "confirmed" in options.named and kind_named(name) != "new"
    return is_given or normalise_header(name) == "confirmed"


def rises_with_version(counts: Counts, strata: list[Any], version: Any, options: Options) -> bool:
    """Whether each report on a date holds all that is known by then, and not only what is new."""
    keys, cases = [*counts.keys, *strata], str(counts.column_for("confirmed"))
    rows = sample_of(counts.source, [*keys, "date", version, cases], _SAMPLE_ROWS)
    reported = read_dates(Batch(rows, Source(), None), version, options).check()
    by_date = {"cell": cells_of(rows, keys).of_row, "date": reported, cases: rows[cases]}
    falls, changes = _falls(Sorted.of(by_date, ["cell"]), cases)
    return changes >= 20 and falls < changes / 10


def _sample(counts: Counts, keys: list[Any]) -> Sorted:
    return Sorted.of(sample_of(counts.source, [*keys, "date", *counts.numbers], _SAMPLE_ROWS), keys)


def _renamed(names: dict[str, str], batch: Columns) -> Columns:
    taken = {new for old, new in names.items() if old != new}
    return {names.get(n, n): own for n, own in batch.items() if n in names or n not in taken}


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
                f"{names[part]!r} falls in {falls:,} of {changes:,} changes, and was read as new "
                "counts; pass counts='new' to confirm that, or counts='cumulative'."
            )
        elif (
            not is_new
            and may_be_new
            and sample.same_key.any()
            and (is_short or falls > changes / 30)
        ):
            counts.notes.append(
                f"{names[part]!r} {'seldom' if falls else 'never'} falls, so it was read as "
                "cumulative, though new counts rise too while an outbreak grows; pass "
                "counts='cumulative' to confirm that, or counts='new'."
            )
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


def _falls(sample: Sorted, part: str) -> tuple[int, int]:
    """How often a count falls, and how often it changes."""
    repeats = sample.repeats()
    if repeats.sum() > len(repeats) / 10 and len(sample.conflicts([part])):
        return 0, 0  # the key is incomplete, which the analysis explains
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
