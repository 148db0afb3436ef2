"""Tells a file's format from its first bytes, since endings are often wrong, and opens it."""

import json
import re
from pathlib import Path
from typing import Any

import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast.io import limits
from sirfast.io.decoding import as_utf8
from sirfast.io.delimited import Delimited
from sirfast.io.excel_reading import XLS, worksheets
from sirfast.io.options import FileOptions
from sirfast.io.parquet import FEATHER, PARQUET, Columnar
from sirfast.io.sheets import Loaded, Sheet, cell_text, empty_error, text_table
from sirfast.io.unpacking import PARQUET_ENDINGS, ZIP, Bytes, File, for_arrow

_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{")
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)", re.IGNORECASE)


def open_files(path: Path, files: list[File], options: FileOptions) -> list[Sheet]:
    """The tables in some of the files at a path. A folder's Parquet files make up one."""
    parts, sheets = [], []
    for file in files:
        is_part = file.label != str(path) and (file.path or file.partition)
        if is_part and (
            file.ending in PARQUET_ENDINGS or (not file.ending and file.read()[:4] == PARQUET)
        ):
            parts.append(file)
        else:
            sheets += open_sheets(file, options)
    return [Columnar.of_files(str(path), path.name, parts), *sheets] if parts else sheets


def open_sheets(file: File, options: FileOptions) -> list[Sheet]:
    """The file's tables. Only a workbook has more than one."""
    data = file.read()
    if data[:4] in (ZIP, XLS):
        return worksheets(file.label, data, options)
    for form in (PARQUET, FEATHER):
        if data[: len(form)] == form:
            return [Columnar.of_files(file.label, file.name, [file], form)]
    data = as_utf8(file.label, data, options)
    if _MARKUP.match(data[:200]):
        raise InputError(f"{file.label} is a web page or XML, not a table. Download the raw file.")
    if _JSON.match(data[:200]) or file.name.lower().endswith((".jsonl", ".ndjson")):
        return [_json(file, data)]
    return [Delimited(file.label, file.name, data, options)]


def _json(file: File, data: Bytes) -> Sheet:
    start = _JSON.match(data[:200])
    is_list = bool(start and start[2])
    if not is_list and (table := _regular_json(data)) is not None:
        return Loaded(file.label, file.name, table, unit="record", is_typed=True)
    text = bytes(data).decode("utf-8-sig")
    records: list[Any] = []
    for number, line in enumerate([text] if is_list else re.split("\r\n?|\n", text)):
        try:
            records += json.loads(line) if is_list else [json.loads(line)] if line.strip() else []
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{file.label}, line {number + getattr(error, 'lineno', 1):,} is not valid JSON "
                f"({getattr(error, 'msg', 'too large')}). Write one object on each line."
            ) from None
    if not all(isinstance(record, dict) for record in records):
        raise InputError(f"{file.label} holds values that are not objects. Write one for each row.")
    names = list(dict.fromkeys(name for record in records for name in record))
    if not names:
        raise empty_error(file.label)
    limits.check_size(file.label, len(names) * len(records), limits.MOST_SHEET_CELLS, "cells")
    rows = ([cell_text(record.get(name)) for name in names] for record in records)
    return Loaded(file.label, file.name, text_table(names, rows), unit="record")


def _regular_json(data: Bytes) -> pa.Table | None:
    """JSON Lines in which each field keeps one type."""
    import pyarrow.json

    try:
        first = json.loads(data[: limits.MOST_LINE_BYTES].partition(b"\n")[0])
        if not isinstance(first, dict):
            return None
        # Arrow would move times with a zone to UTC, and so to another day.
        texts = pa.schema((name, pa.string()) for name, v in first.items() if isinstance(v, str))
        parsing = pyarrow.json.ParseOptions(explicit_schema=texts)
        table = pyarrow.json.read_json(pa.BufferReader(for_arrow(data)), parse_options=parsing)
    except (ValueError, RecursionError):
        return None
    if any(map(pa.types.is_timestamp, table.schema.types)):
        return None
    return table.select([*first, *(name for name in table.column_names if name not in first)])
