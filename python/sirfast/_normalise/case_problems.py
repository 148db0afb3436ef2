"""A list's own problems. Each is a finding and a sentence, and changes no count."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sirfast._base.errors import counted, listed
from sirfast._base.notes import note
from sirfast._normalise.case_columns import CaseColumns, days_in, stored
from sirfast._normalise.case_keys import Renamings, renamed, uses_of
from sirfast._normalise.doubts import written
from sirfast._normalise.grouping import combined, groups_of, series_of
from sirfast._normalise.options import Options
from sirfast._normalise.times import as_days
from sirfast._sources.arrays import Column, Columns, as_series, encode, holds_text, is_text
from sirfast._sources.encodings import take, unpacked
from sirfast._sources.labels import Labels
from sirfast._vocabulary.cases import UNKNOWN, is_not_known, stage_of
from sirfast._vocabulary.misspellings import likely_misspellings
from sirfast._vocabulary.strata import is_stratum
from sirfast._vocabulary.text import clean

_EXAMPLES = 3
_MOST_MISSPELLINGS = 12


class Problem(NamedTuple):
    """The rows that have it, and what to tell the user."""

    name: str
    rows: NDArray[np.bool_]
    sentence: str


def problems_of_counts(rows: Columns, keys: list[Any], renamings: Renamings) -> Iterator[Problem]:
    """Those that show in the counts by key and day, before their keys are renamed."""
    cases = rows["new_cases"]
    if (undated := np.isnat(rows["date"])).any():
        records = counted(int(cases.sum()), "record")
        lost = int(cases[undated].sum())
        yield Problem("no_date", undated, note("undated_records", lost=lost, records=records))
    for key in keys:
        if key not in renamings and not holds_text(unpacked(rows[key])):
            continue
        labels, usual = Labels.of(rows[key], key, cleaned=False), renamings.get(key, {})
        if usual and (blank := labels.where(lambda name: not clean(name))).any():
            without = counted(int(cases[blank].sum()), "case")
            sentence = note("unknown_key", cases=without, key=key, name=UNKNOWN)
            yield Problem("no_group" if is_stratum(key) else "no_place", blank, sentence)
        if is_stratum(key) or not holds_text(unpacked(rows[key])):
            continue
        labels = (
            Labels.of(renamed({key: rows[key]}, {key: usual})[key], key, cleaned=False)
            if usual
            else labels
        )
        uses = uses_of(labels, cases)
        if doubts := likely_misspellings(uses):
            shown = dict(
                sorted(doubts.items(), key=lambda pair: -uses[pair[0]])[:_MOST_MISSPELLINGS]
            )
            mistyped = counted(int(sum(uses[name] for name in doubts)), "case")
            sentence = note(
                "misspellings",
                names=counted(len(doubts), "name"),
                cases=mistyped,
                merge=written({"merge": shown}),
            )
            yield Problem("likely_misspelling", labels.where(doubts.__contains__), sentence)


def problems_of_cases(
    rows: Columns, columns: CaseColumns, version: Any, options: Options
) -> Iterator[Problem]:
    """Those that show only case by case. In snapshots, `version` is the column that dates them."""
    name = columns.parts.get("case_id")
    ids = None if name is None else rows[stored(name)]
    again = np.zeros(1, bool) if ids is None else repeats(rows, name, version)
    # A column that is merely called "id" may number anything.
    if again.any() and ("case_id" in options.named or again.mean() <= 2 / 3):
        sentence = note(
            "repeated_ids",
            rows=counted(int(again.sum()), "row"),
            column=name,
            examples=listed(_examples(ids, again)[:_EXAMPLES]),
            remedy=written({"duplicates": "last"}),
        )
        yield Problem("repeated_id", again, sentence)
    if len(columns.stages) < 2:
        return
    days = {own: days_in(rows, own, options) for own in columns.stages}
    wrong, pairs = np.zeros(len(rows["date"]), bool), []
    for first, second in reversed([*combinations(columns.stages, 2)]):
        early = days[second] < days[first]
        # A date that comes before several others is named once, with the latest of them.
        if stage_of(first) != stage_of(second) and (early & ~wrong).any():
            wrong |= early
            row = int(early.argmax())
            who = "" if ids is None else f"{_examples(ids, early)[0]!r} with "
            example = f"{who}{days[second][row]} and {days[first][row]}"
            pairs.append(f"{second!r} is before {first!r} in {early.sum():,}, such as {example}")
    if pairs:
        cases = counted(int(wrong.sum()), "case")
        sentence = note("dates_out_of_order", cases=cases, pairs="; ".join(pairs))
        yield Problem("dates_out_of_order", wrong, sentence)


def repeats(rows: Columns, name: Any, version: Any, *, keep: str = "first") -> NDArray[np.bool_]:
    """The rows whose id is also that of the `keep` row. A blank is no id."""
    ids = unpacked(rows[stored(name)])
    again = np.zeros(len(ids), bool)
    if _are_distinct(ids):
        return again
    codes = encode(ids, name)[0]
    cases = (
        codes + 1
        if version is None
        else combined([codes + 1, series_of(rows, [version])], len(ids))
    )
    step = 1 if keep == "first" else -1
    again[:] = True
    again[::step][groups_of(np.ascontiguousarray(cases[::step])).first_row] = False
    found = np.flatnonzero(again)
    again[found] = ~Labels.of(take({name: ids}, found)[name], name).where(is_not_known)
    return again


def _are_distinct(ids: Column) -> bool:
    """A quick test for the usual case. False settles nothing."""
    if isinstance(ids, pa.ChunkedArray):
        if is_text(ids.type):
            return bool(pc.count_distinct(ids).as_py() == len(ids) - ids.null_count)
        ids = ids.drop_null().to_numpy() if pa.types.is_integer(ids.type) else ids
    if not (isinstance(ids, np.ndarray) and ids.dtype.kind in "iuf"):
        return False
    in_order = ids if (ids[1:] > ids[:-1]).all() else np.sort(ids)
    return bool((in_order[1:] != in_order[:-1]).all())


def _examples(ids: Any, rows: NDArray[np.bool_]) -> list[str]:
    some = take({"id": ids}, np.flatnonzero(rows)[:100])["id"]
    return list(dict.fromkeys(Labels.of(some, "id").tolist()))


def as_findings(
    problem: Problem, rows: Columns, keys: list[Any], renamings: Renamings
) -> pd.DataFrame:
    """In the form of `Counts.set_aside`."""
    own = take(
        {name: rows[name] for name in (*keys, "date", "new_cases") if name in rows}, problem.rows
    )
    own = renamed(own, renamings)
    found = {key: as_series(unpacked(own[key])).astype(object).to_numpy() for key in keys}
    return pd.DataFrame(
        found
        | {
            "(problem)": problem.name,
            "(rows)": np.asarray(own["new_cases"], np.int64) if "new_cases" in own else 1,
            "(date)": as_days(own["date"]).astype("M8[s]"),
        }
    )
