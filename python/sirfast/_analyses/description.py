"""What a `Table` prints: each part of its schema in words, and how it is known."""

import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sirfast._base.display import printable
from sirfast._base.errors import counted, listed
from sirfast._base.regions import name_of
from sirfast._engine.held import Held
from sirfast._engine.quality import Findings
from sirfast._normalise.counts import Counts
from sirfast._normalise.numbers import as_floats
from sirfast._normalise.places import LARGER
from sirfast._normalise.schema import Known, Schema
from sirfast._normalise.times import as_times
from sirfast._sources.arrays import Columns
from sirfast._vocabulary.header import is_unnamed
from sirfast._vocabulary.known_measures import LEVELS, NEW

_Line = tuple[str, str, str]  # the part, what it is, and how that is known

_SHAPES = {
    "records": "a row for each case",
    "wide": "a column for each date",
    "places_in_columns": "a column for each place",
    "publisher": "a known publisher's format",
}
_NOTATION: dict[str, dict[Any, str]] = {
    "week": {"iso": "ISO weeks, which end on Sunday", "mmwr": "MMWR weeks, which end on Saturday"},
    "dayfirst": {True: "01/02/2020 is in February", False: "01/02/2020 is in January"},
    "sum_over": {True: "rows of one region and date are added up"},
    "absent": {"zero": "a missing row counts as 0"},
}
_WIDTH = 100


def describe(
    held: Held, counts: Counts, findings: Findings, totals: "pd.Index[Any]", origin: str
) -> tuple[str, pd.DataFrame]:
    """A heading, and a row for each part of the reading."""
    schema, index = held.reading.schema, findings.index
    assert schema.spacing is not None
    parts = counts.source.collect(partial(_extent, held.request.span[1]))
    days = [day for own, _ in parts for day in own]
    places = counted(len(index), "region") if counts.keys else "one region"
    heading = f"{origin or 'Table'}: {places} by {schema.spacing.value}"
    heading += f", {min(days)} to {max(days)}" if days else ""
    total = sum(own for _, own in parts) if len(totals) == 0 else 0
    lines = [*_places(schema, index, totals), *_dates(schema), *_measures(schema, total)]
    lines += _sums(held)
    lines += [
        (name, _NOTATION.get(name, {}).get(own.value, repr(own.value)), own.basis)
        for name, own in schema.notation.items()
    ]
    return heading, pd.DataFrame(lines, columns=["part", "read as", "known"]).set_index("part")


def as_lines(heading: str, parts: pd.DataFrame, notes: Sequence[str]) -> str:
    """The description for a terminal. Guesses are in capitals, to be seen at a glance."""
    indent = max(len(str(part)) for part in parts.index) + 2
    lines = [heading]
    for part, text, basis in parts.itertuples():
        start = f"  {basis.upper() if basis == 'guessed' else basis:<10}{part!s:<{indent}}"
        lines.append(
            textwrap.fill(text, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))
        )
    return printable("\n".join([*lines, *(textwrap.fill(own, _WIDTH) for own in notes)]))


def _extent(end: float, batch: Columns) -> tuple[list[str], float]:
    """The first and last day, and the sum of any new cases."""
    times = as_times(batch["date"])
    is_used = ~np.isnat(times) & (times.view(np.int64) <= end)
    days = times[is_used].astype("M8[D]")
    new = np.empty(0)
    if "new_cases" in batch and "confirmed" not in batch:
        new = as_floats(batch["new_cases"])[is_used]
    cases = float(new[np.isfinite(new)].sum())
    return [str(days.min()), str(days.max())] if len(days) else [], cases


def _places(schema: Schema, index: "pd.Index[Any]", totals: "pd.Index[Any]") -> Iterator[_Line]:
    if schema.shape.value in _SHAPES:
        yield "shape", _SHAPES[schema.shape.value], schema.shape.basis
    keys = {key: own for key, own in schema.keys.items() if key != LARGER}
    for level, (key, own) in enumerate(keys.items()):
        columns = schema.keys.get(LARGER, own) if key == "region" else own
        names = listed(map(name_of, index.get_level_values(level).unique()), 4)
        is_in_header = key == "region" and schema.shape.value == "places_in_columns"
        where = "the header" if is_in_header else _columns(columns.value)
        yield str(key), f"{where}: {names}", own.basis
    if len(totals):
        yield "totals", f"{listed(map(name_of, totals), 4)}: never added to the others", ""


def _dates(schema: Schema) -> Iterator[_Line]:
    spacing, dated_by = schema.spacing, schema.dated_by
    assert spacing is not None
    where = (
        "the header" if schema.shape.value == "wide" else _columns(schema.calendar.value.columns)
    )
    yield "date", where, schema.calendar.basis
    text = f"a row covers a {spacing.value}"
    if dated_by and (dated_by.value == "first" or dated_by.basis == "guessed"):
        text += f", and its date is the {dated_by.value} day"
    yield "spacing", text, _weakest(spacing, dated_by)
    if (versions := schema.versions) is not None:
        meaning = "replace earlier ones" if versions.kind.value == "as_of" else "add up"
        text = f"{_columns([versions.column.value])}; later reports {meaning}"
        yield versions.kind.value, text, _weakest(versions.column, versions.kind)


def _measures(schema: Schema, new_cases: float) -> Iterator[_Line]:
    in_all = f", {new_cases:,.0f} in all" if new_cases else ""
    is_grid = schema.shape.value in ("wide", "places_in_columns")
    if schema.shape.value == "records":
        yield "cases", f"one for each row{in_all}", "declared"
    for name, own in schema.measures.items():
        text = "the cells" if is_grid and name in NEW else _columns([own.column.value])
        text += f", in the rows of {own.label!r}" if own.label else ""
        if name in NEW:
            text += ", cumulative" if own.kind.value == "cumulative" else ", new in each row"
        elif name in LEVELS:
            text += ", never added up"
        is_cases = name == "confirmed"
        yield (
            "cases" if is_cases else name,
            text + in_all * is_cases,
            _weakest(own.column, own.kind),
        )


def _sums(held: Held) -> Iterator[_Line]:
    schema, options = held.reading.schema, held.reading.options
    for part, name in held.reading.case_columns.parts.items():
        yield part, _columns([name]), "declared" if name in options.named.values() else "named"
    if schema.strata:
        yield "added up", _columns([own.value for own in schema.strata]), _weakest(*schema.strata)
    if schema.sums_repeats and "sum_over" not in schema.notation:
        yield "added up", "all rows of a region and date", "declared"
    for name, values in (options.where or {}).items():
        yield "only rows", f"where {name!r} is {values!r}", "declared"
    if options.as_of is not None:
        yield "only rows", f"known by {options.as_of}", "declared"
    if unused := [name for name in held.reading.unused if not is_unnamed(name)]:
        yield "not used", listed(unused, 12), ""


def _columns(names: Sequence[Any]) -> str:
    return f"column{'s' * (len(names) > 1)} {listed(names)}"


def _weakest(*fields: Known[Any] | None) -> str:
    bases = {own.basis for own in fields if own}
    return next(basis for basis in ("guessed", "declared", "named") if basis in bases)
