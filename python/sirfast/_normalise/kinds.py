"""Decides whether each count is cumulative or new: by the caller, its name, or else its rows."""

from dataclasses import replace
from functools import partial
from typing import Any

from sirfast._base.errors import InputError
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.options import Options
from sirfast._normalise.ordering import Sorted
from sirfast._sources.arrays import Columns, concatenated, length
from sirfast._sources.source import sliced
from sirfast._vocabulary.columns import NEW
from sirfast._vocabulary.header import normalise_header

_STRETCHES, _STRETCH_ROWS = 5, 4_000
_CUMULATIVE = {new: part for part, new in NEW.items()}
# An outbreak's new counts can rise for this many reports on end, but hardly for more.
_LONGEST_RISE = 40


def with_kinds(
    counts: Counts, names: dict[str, Any], options: Options, *, is_typed: bool
) -> Counts:
    """With each count under the name of its kind. `names` are the table's own, by ours."""
    cases = counts.column_for("confirmed")
    kinds = {part: _named_kind(name) for part, name in names.items() if part in NEW}
    if options.counts is not None:
        given = "cumulative" if options.counts == "cumulative" else "new"
        kinds = {part: given if part == cases else kind or given for part, kind in kinds.items()}
        kinds |= {cases: given} if cases in names else {}
    elif normalise_header(names.get("confirmed")) == "confirmed":
        # Our own name promises cumulative counts. Text files are checked all the same.
        if not is_typed:
            _refuse_new(counts, {part: names[part] for part, kind in kinds.items() if not kind})
        return replace(counts, is_presumed_cumulative=True)
    elif kinds.get("confirmed") != "cumulative" and None in kinds.values():
        kinds = _by_the_rows(counts, names, kinds)
    renamed = {
        part: (NEW if kind == "new" else _CUMULATIVE).get(part, part)
        for part, kind in kinds.items()
    }
    if all(old == new for old, new in renamed.items()):
        return counts
    source = counts.source.map(partial(_renamed, renamed))
    numbers = list(dict.fromkeys(renamed.get(name, name) for name in counts.numbers))
    return replace(counts, source=source, numbers=numbers)


def _named_kind(name: object) -> str | None:
    words = normalise_header(name)
    if "cum" in words:
        return "cumulative"
    return "new" if words.startswith(("new", "daily")) else None


def _renamed(names: dict[str, str], batch: Columns) -> Columns:
    taken = {new for old, new in names.items() if old != new}
    return {names.get(n, n): own for n, own in batch.items() if n in names or n not in taken}


def _by_the_rows(
    counts: Counts, names: dict[str, Any], kinds: dict[str, str | None]
) -> dict[str, str | None]:
    sample, decided = _sample(counts), dict(kinds)
    for part in (part for part, kind in kinds.items() if kind is None):
        falls, changes = _falls(sample, part)
        are_cases_new = decided.get("confirmed", "new") == "new" and part != "confirmed"
        is_new = _falls_often(part, falls, changes)
        if are_cases_new and not is_new:
            is_new = falls > changes / 20 or changes < 3
        decided[part] = "new" if is_new else "cumulative"
        # Counts that fall about as often as they rise are new beyond doubt.
        is_short = changes < _LONGEST_RISE * max(1, len(set(sample.groups.tolist())) // 2)
        is_short = is_short and sample.same_key.any() and not _often_stays(sample, part)
        is_total = "total" in normalise_header(names[part])
        if is_new and changes > 2 and (falls < changes / 4 or is_total or changes < 20):
            counts.notes.append(
                f"{names[part]!r} falls in {falls:,} of {changes:,} changes, so it was read as new "
                "counts; pass counts='new' to confirm that, or counts='cumulative'."
            )
        elif not is_new and is_short and not is_total and (part == "confirmed" or are_cases_new):
            counts.notes.append(
                f"{names[part]!r} {'seldom' if falls else 'never'} falls, so it was read as "
                "cumulative, though new counts rise too while an outbreak grows; pass "
                "counts='cumulative' to confirm that, or counts='new'."
            )
    return decided


def _refuse_new(counts: Counts, names: dict[str, Any]) -> None:
    sample = _sample(counts)
    for part, name in names.items():
        falls, changes = _falls(sample, part)
        if _falls_often(part, falls, changes):
            mixed = (
                "" if part == "confirmed" else f"name it with columns={{{NEW[part]!r}: ...}}; or "
            )
            raise InputError(
                f"In {counts.source.label}, column {name!r} falls in {falls:,} of the {changes:,} "
                "changes looked at, so it seems to hold new or daily counts, not cumulative ones. "
                f"To go on, {mixed}pass counts='daily' (--counts daily) to add all counts up, or "
                "counts='cumulative' to take them as they are."
            )


def _sample(counts: Counts) -> Sorted:
    """Any rows of a cumulative series rise, so a sample cannot raise a false alarm."""
    source, task = counts.source, partial(_stretches, [*counts.keys, "date", *counts.numbers])
    if source.in_memory or not source.can_reread:
        return Sorted.of(task(source.whole() if source.in_memory else source.head()), counts.keys)
    found = source.collect(task)
    return Sorted.of(concatenated(found[:: len(found) // 20 + 1]), counts.keys)


def _stretches(names: list[Any], batch: Columns) -> Columns:
    batch, last = {name: batch[name] for name in names}, length(batch) - _STRETCH_ROWS
    if last <= _STRETCHES * _STRETCH_ROWS:
        return batch
    starts = (last * number // (_STRETCHES - 1) for number in range(_STRETCHES))
    return concatenated([sliced(batch, first, _STRETCH_ROWS) for first in starts])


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
