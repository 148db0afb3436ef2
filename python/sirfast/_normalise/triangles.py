"""Reporting triangles: a row for each date, and a column for each delay."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from sirfast._base.errors import counted
from sirfast._base.notes import note
from sirfast._normalise.calendar import find_calendar
from sirfast._normalise.numbers import as_floats, read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._normalise.times import as_times, read_dates
from sirfast._sources.encodings import take
from sirfast._sources.source import Memory, Source
from sirfast._vocabulary.columns import FURTHER, SYNONYMS, Finder
from sirfast._vocabulary.dates import ONE_DAY, ONE_MONTH, month_ends
from sirfast._vocabulary.header import is_unnamed
from sirfast._vocabulary.measures import part_named
from sirfast._vocabulary.totals import is_grand_total

_DELAY = re.compile(
    r"(?P<stem>(?:(?:value|cases|count|n|reported|report|delay|lag|day|week|[dwtx])[\W_]*?)*)"
    r"(?P<over>>)?(?P<number>\d{1,3})\+?[\W_]?(?P<unit>d|days?|w|wk|weeks?)?\+?"
)
_CASES = ("confirmed", "new_cases")


def _delays(source: Source) -> dict[Any, re.Match[str]]:
    """The columns that are numbered 0, 1, 2 and so on, or from 1 where they say "delay"."""
    found = {name: own for name in source.names if (own := _DELAY.fullmatch(str(name).lower()))}
    numbers = [_number(own) for own in found.values()]
    if len(numbers) < 2 or len({own["stem"] for own in found.values()}) > 1:
        return {}
    first = min(numbers) if "delay" in str(next(iter(found))).lower() else 0
    return found if sorted(numbers) == list(range(first, first + len(numbers))) else {}


def _number(match: re.Match[str]) -> int:
    return int(match["number"]) + bool(match["over"])


def by_report_date(source: Source, options: Options) -> Source | None:
    """A triangle as a table with a ``report_date``, or None if the table is no triangle."""
    is_settled = options.counts == "records" or options.regions_in_columns
    if is_settled or options.named.keys() & {"cases", "report_date", "as_of", *_CASES}:
        return None
    delays = _delays(source)
    if not delays or source.repeated or source.find(*FURTHER["report_date"], *FURTHER["as_of"]):
        return None
    names = sorted(delays, key=lambda name: _number(delays[name]))
    stem, unit = delays[names[0]]["stem"], delays[names[0]]["unit"] or ""
    is_named = "delay" in stem or (unit and "lag" not in stem)
    if not is_named and source.find(*SYNONYMS["confirmed"], *SYNONYMS["new_cases"]):
        return None
    calendar = find_calendar(source, Finder(source, options.named), options, Peek(source, options))
    if calendar is None:
        return None
    # Any other count would be added up once for each delay.
    others = [name for name in source.names if name not in delays and not is_unnamed(name)]
    kept = [n for n in others if not (part_named(n) or is_grand_total(str(n)))]
    batch = source.load(list(dict.fromkeys([*calendar.columns, *kept])), names)
    numbers = read_numbers(batch, names, options)
    is_data = np.asarray(~np.isnan(numbers.matrix()).all(axis=1))
    values = np.column_stack([as_floats(numbers.check(is_data)[name]) for name in names])
    table, date = dict(batch), calendar.columns[-1]
    batch[date] = calendar.column(batch)
    times = read_dates(batch, date, replace(options, notes=[]), calendar=calendar).check(is_data)
    days = as_times(times).astype("M8[D]")
    distinct = np.unique(days[is_data & ~np.isnat(days)])
    if len(distinct) < 2:
        return None
    # Columns such as 0, 1, 2 may be ages. Only a triangle lacks the last ones of its last date.
    is_blank = np.isnan(values[:, -1])
    if not (is_named or (is_blank[days == distinct[-1]].all() and not is_blank[is_data].all())):
        return None
    rows, columns = np.nonzero(~np.isnan(values))
    step = {"d": 1, "w": 7}.get(unit[:1]) or int(np.median(np.diff(distinct).astype(np.int64)))
    steps = columns + _number(delays[names[0]])
    reported = days[rows] + step * steps * ONE_DAY
    if step >= 28:
        reported = month_ends(days[rows].astype("M8[M]") + steps * ONE_MONTH)
    counts = values[rows, columns]
    # Zeros may stand in the corner that is not known yet.
    known = reported[(counts != 0) | (columns == 0)]
    is_known = ~(reported > known[~np.isnat(known)].max(initial=distinct[0]))
    length = "a month" if step >= 28 else counted(step, "day")
    options.notes.append(note("delays_in_columns", first=names[0], last=names[-1], step=length))
    is_filled = ~np.isnan(values)
    holes = int((is_filled[:, ::-1].cumsum(axis=1) > 0).sum() - is_filled.sum())
    if holes and options.absent != "zero":
        options.notes.append(note("blank_delays", cells=counted(holes, "blank cell")))
    table = take({name: own for name, own in table.items() if name not in delays}, rows[is_known])
    table |= {"report_date": reported[is_known].astype("M8[s]"), "new_cases": counts[is_known]}
    long = Memory.untyped(table, source.label)
    long.is_typed = source.is_typed
    return long
