"""Tables with a row for each region and date."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._normalise.layout import Layout
from sirfast._normalise.numerals import read_numbers
from sirfast._normalise.options import Options
from sirfast._normalise.tidy import Tidy, as_column
from sirfast._sources.labels import Labels, joined
from sirfast._vocabulary.columns import SYNONYMS, normalise_header
from sirfast._vocabulary.dates import not_a_date, try_dates
from sirfast._vocabulary.totals import is_grand_total
from sirfast.io.sheets import Sheet, empty_error

_CODES = re.compile("fips|zip|postcode|geoid")


def read_long(sheet: Sheet, layout: Layout, options: Options) -> Tidy:
    """The sheet's rows of data, with our names for their columns."""
    key_columns = [name for names in layout.keys.values() for name in names]
    counts = list(dict.fromkeys(layout.numbers.values()))
    texts = dict.fromkeys([*key_columns, *layout.date, *layout.others])
    table = sheet.load([name for name in texts if name not in counts], counts, layout.date[0])
    if not len(table):
        raise empty_error(sheet.label)
    keys = {
        key: joined([Labels.of(table[name], name) for name in names])
        for key, names in layout.keys.items()
    }
    numbers = read_numbers(sheet, table, counts, options)
    date, text, unreadable = _dates(sheet, table, layout.date, options)

    wanted = None
    if date.null_count:
        # Empty rows, footnotes, units and repeated headers have neither a date nor a number.
        undated = date.is_null().to_numpy()
        stray = undated & numbers.filled()
        names = [*keys.values(), *([text] if text else [])]
        totals = stray & np.logical_or.reduce(
            [stray & False, *(n.where(is_grand_total) for n in names)]
        )
        wanted = ~undated | (stray & ~totals)
        if text and (wrong := unreadable & (wanted | undated.all())).any():
            row = int(wrong.argmax())
            place = f"{sheet.where(row)}: column {layout.date[0]!r}"
            raise not_a_date(place, text.values[text.codes[row]])
        if totals.any():
            options.notes.append(f"Left out the totals in {sheet.where(int(totals.argmax()))}.")
        if not wanted.any():
            raise empty_error(sheet.label)
    numbers.check(wanted)

    parts = {part: numbers.columns[name] for part, name in layout.numbers.items()}
    tidy = Tidy(keys, date, parts, {name: table[name] for name in layout.others}, layout.level)
    if wanted is not None:
        tidy = tidy.take(wanted)
        tidy = replace(tidy, keys={name: labels.compact() for name, labels in tidy.keys.items()})
    own = {key: names[0] for key, names in layout.keys.items() if len(names) == 1}
    types = {key: _key_type(sheet, name, table[name].type) for key, name in own.items()}
    return replace(tidy, others=_others(sheet, tidy), key_types=types)


def _key_type(sheet: Sheet, name: str, kind: pa.DataType) -> pa.DataType | None:
    if sheet.is_typed:
        return getattr(kind, "value_type", kind)
    return pa.string() if _CODES.search(normalise_header(name)) else None


def _others(sheet: Sheet, tidy: Tidy) -> dict[str, pa.ChunkedArray]:
    """The other columns, as numbers where they are, under names that no analysis will take."""
    others = {}
    for name, column in tidy.others.items():
        if not sheet.is_typed:
            labels = Labels.of(column, name).compact()
            kind = _key_type(sheet, name, column.type) or labels.inferred_type(fractions=True)
            column = pa.chunked_array([labels.as_arrow(kind)])
        is_taken = normalise_header(name) in SYNONYMS or name in tidy.keys
        others[f"other_{name}" if is_taken else name] = column
    return others


def _dates(
    sheet: Sheet, table: pa.Table, names: Sequence[str], options: Options
) -> tuple[pa.ChunkedArray, Labels | None, NDArray[np.bool_]]:
    """The dates; and, if they were text, that text and the rows where it is no date."""
    column = table[names[0]]
    if pa.types.is_date(column.type):
        return column.cast(pa.date32(), safe=False), None, np.zeros(0, bool)
    if pa.types.is_timestamp(column.type):
        return pc.local_timestamp(column) if column.type.tz else column, None, np.zeros(0, bool)
    if pa.types.is_floating(column.type) or isinstance(column.type, pa.BaseExtensionType):
        try:
            column = pa.chunked_array([column.to_pandas().astype("string").array])
        except pa.ArrowException:
            raise InputError(f"Column {names[0]!r} holds {column.type}, not dates.") from None
    columns = [column, *(table[name] for name in names[1:])]
    text = joined([Labels.of(c, name) for c, name in zip(columns, names, strict=True)], "-")

    def where(code: int) -> str:
        return f"{sheet.where(int((text.codes == code).argmax()))}: column {names[0]!r}"

    times, wrong = try_dates(text.values, where=where, dayfirst=options.dayfirst, serials=True)
    days = times.astype("M8[D]")
    distinct = as_column(times if (times > days).any() else days)
    return distinct.take(text.codes), text, wrong[text.codes]
