"""The columns of a file that could not be read, each with a few values and its likely part."""

from pathlib import Path
from typing import Any

from sirfast._base.display import printable
from sirfast._base.errors import counted, listed
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.opening import Stored
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.dates import looks_like_date
from sirfast._vocabulary.known_measures import MEASURE_OF, SPELLINGS
from sirfast._vocabulary.measures import is_label_number, not_a_count, part_named
from sirfast._vocabulary.numerals import is_number
from sirfast._vocabulary.periods import parse_label, unit_named
from sirfast._vocabulary.strata import is_stratum
from sirfast._vocabulary.text import words_of
from sirfast.io.formats import open_files
from sirfast.io.unpacking import files_at

_MOST_COLUMNS = 60
_SAMPLE_ROWS = 5_000


def overview_of(path: str, options: Options) -> str:
    """A line for each column of the first table at a path."""
    where = Path(path).expanduser()
    table = Stored(open_files(where, files_at(where, []), options.for_files())[0])
    peek = Peek(table, options)
    columns = peek.labels(peek.names[:_MOST_COLUMNS], _SAMPLE_ROWS)
    rows = [("column", "might be", "values")]
    for name, labels in columns.items():
        values = labels.present()
        shown = listed((value[:24] for value in values), 3)
        rows.append((str(name)[:40], _likely_part(name, values, table), shown))
    widths = [max(len(row[place]) for row in rows) + 2 for place in (0, 1)]
    lines = [f"  {name:<{widths[0]}}{part:<{widths[1]}}{shown}" for name, part, shown in rows]
    more = [f"  and {len(table.names) - len(columns):,} more"] * (len(table.names) > len(columns))
    heading = f"{table.label} has {counted(len(table.names), 'column')}:"
    return printable("\n".join([heading, *lines, *more]))


def _likely_part(name: Any, values: list[str], table: Stored) -> str:
    def mostly(test: Any) -> bool:
        return sum(bool(test(value)) for value in values[:200]) > 0.8 * len(values[:200])

    if not values:
        return "empty"
    if mostly(looks_like_date) or mostly(lambda text: not text.isdigit() and parse_label(text)):
        return "a date"
    if is_place_name(name):
        return "the region"
    if is_stratum(name):
        return "groups to add up"
    if not mostly(is_number):
        return "a name or a category"
    if is_label_number(name) and "pop" not in words_of(name):
        return f"the {unit_named(name)}" if unit_named(name) else "a code or a year"
    named = (ours for ours, own in SPELLINGS.items() if table.find(*own) == name)
    part = MEASURE_OF.get(next(named, "")) or part_named(name)
    if part is None and not_a_count(name):
        return "a rate or a level, no count"
    return "cases" if part == "confirmed" else part or "a count"
