"""Writes result tables, part by part, to files that appear only when they are whole."""

import json
import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from sirfast._base.display import short
from sirfast._base.errors import reworded
from sirfast._base.inputs import refuse_to_replace
from sirfast._base.regions import name_of
from sirfast.io.excel_writing import new_workbook

TABLE_ENDINGS = (".csv", ".parquet", ".json", ".xlsx", ".html")

# A spreadsheet would run text that starts like this as a formula.
_FORMULA = r"^([\t\r]|\s*[=+\-@])"

_HTML_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Results</title>
<style>body{font:14px system-ui,sans-serif}
td,th{padding:2px 8px;text-align:right;white-space:nowrap}
th{position:sticky;top:0;background:#eef1f5}</style><table>
"""


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and otherwise vanishes."""
    target = Path(path).expanduser().resolve()
    refuse_to_replace(target)
    partial = target.with_name(f".sirfast-{secrets.token_hex(6)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        # On Windows the mode is only the read-only mark, which would keep us from cleaning up.
        if target.exists() and sys.platform != "win32":
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        if error.filename not in (None, str(partial)) or error.errno is None:
            raise
        reason = error.strerror
        if isinstance(error, PermissionError) and sys.platform == "win32":
            reason = f"{reason}. If the file is open in another program, such as Excel, close it."
        raise reworded(error, f"Cannot write {path}: {reason}") from error
    finally:
        partial.unlink(missing_ok=True)


def write_table(parts: Iterable[pd.DataFrame], path: Path) -> None:
    """Write a table, given as one part or more, in the format of the path's ending."""
    writers = {
        ".csv": write_csv,
        ".parquet": _write_parquet,
        ".json": _write_json,
        ".xlsx": _write_xlsx,
        ".html": _write_html,
    }
    with replacing(path) as file:
        writers[path.suffix.lower()](parts, file)


def write_csv(parts: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    """Write CSV, with an apostrophe before any text that a spreadsheet would run."""
    for number, part in enumerate(parts):
        table = _to_arrow(part)
        names = _defused(pa.array(table.column_names)).to_pylist()
        table = pa.table([_for_csv(column) for column in table.columns], names=names)
        options = pyarrow.csv.WriteOptions(include_header=number == 0)
        for first in range(0, max(len(table), 1), 1 << 16):
            # Through a buffer, so that errors of the file itself stay Python's own.
            buffer = pa.BufferOutputStream()
            pyarrow.csv.write_csv(table.slice(first, 1 << 16), buffer, options)
            file.write(buffer.getvalue())
            options.include_header = False


def _write_parquet(parts: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    tables = map(_to_arrow, parts)
    first = next(tables)
    # Dictionaries are slow to build for measurements, and save nothing.
    repeating = [field.name for field in first.schema if not pa.types.is_floating(field.type)]
    with pyarrow.parquet.ParquetWriter(file, first.schema, use_dictionary=repeating) as writer:
        for table in chain([first], tables):
            writer.write_table(table.cast(first.schema))


def _write_json(parts: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    """pandas would round to 15 decimal places, which leaves a small number few digits."""
    separator = ""
    file.write(b"[")
    for part in parts:
        table = _to_arrow(part)
        for rows in (table.slice(first, 1 << 16) for first in range(0, len(table), 1 << 16)):
            fields = [
                pc.binary_join_element_wise(json.dumps(name), _for_json(column), ":")
                for name, column in zip(rows.column_names, rows.columns, strict=True)
            ]
            records = pc.binary_join_element_wise(*fields, ",").to_pylist()
            file.write(f"{separator}{{{'},{'.join(records)}}}".encode())
            separator = ","
    file.write(b"]\n")


def _for_json(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_floating(column.type):
        texts = pc.if_else(pc.is_finite(column), column, None).cast(pa.string())
        # A whole number keeps its point, so that readers give the column one type.
        texts = pc.replace_substring_regex(texts, r"^(-?\d+)$", r"\1.0")
    elif pa.types.is_integer(column.type) or column.type == pa.bool_():
        texts = column.cast(pa.string())
    else:
        coded = column.dictionary_encode().combine_chunks()
        values = pd.DataFrame({"": coded.dictionary.to_pandas()}).to_json(
            orient="values", date_format="iso", date_unit="s"
        )
        distinct = pa.array([json.dumps(value) for (value,) in json.loads(values)], pa.string())
        texts = pa.chunked_array([distinct.take(coded.indices)])
    return texts.fill_null("null")


def _write_xlsx(parts: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    with new_workbook(file) as workbook:
        workbook.add_table("results", parts)


def _write_html(parts: Iterable[pd.DataFrame], file: BinaryIO) -> None:
    def row(tag: str, cells: Iterable[object]) -> str:
        texts = (
            "" if pd.isna([c])[0] else short(c) if isinstance(c, float) else name_of(c)
            for c in cells
        )
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>\n"

    file.write(_HTML_HEAD.encode())
    for number, part in enumerate(parts):
        if number == 0:
            file.write(row("th", part.columns).encode())
        for cells in part.itertuples(index=False, name=None):
            file.write(row("td", cells).encode())
    file.write(b"</table>\n")


def _to_arrow(frame: pd.DataFrame) -> pa.Table:
    """Categories become plain values, so that all parts of a table have one schema."""
    columns = []
    for _, series in frame.items():
        if series.dtype == "category" and series.cat.categories.inferred_type == "mixed-integer":
            series = series.cat.rename_categories(str)  # windows of days beside named ones
        column = pa.array(series, from_pandas=True)
        if pa.types.is_dictionary(column.type):
            column = column.cast(column.type.value_type)
        columns.append(column)
    return pa.table(columns, names=[str(name) for name in frame.columns])


def _for_csv(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if column.type in (pa.string(), pa.large_string()):
        return _defused(column)
    if pa.types.is_timestamp(column.type) and column.type.tz is None:
        days = column.cast(pa.date32(), safe=False)
        if pc.all(pc.equal(days.cast(column.type), column), min_count=0).as_py():
            return days
        return column.cast(pa.timestamp("s"), safe=False)
    return column


def _defused(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    if not pc.any(pc.match_substring_regex(texts.unique(), _FORMULA)).as_py():
        return texts
    return pc.replace_substring_regex(texts, _FORMULA, r"'\1", max_replacements=1)
