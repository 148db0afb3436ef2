"""Tells a file's format from its first bytes, since endings are often wrong, and opens it."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from sirfast._base.errors import InputError, empty_table, listed
from sirfast._base.notes import note
from sirfast.io import limits
from sirfast.io.decoding import as_utf8
from sirfast.io.delimited import Delimited
from sirfast.io.excel_reading import XLS, worksheets
from sirfast.io.options import FileOptions
from sirfast.io.parquet import FEATHER, PARQUET, Columnar
from sirfast.io.sheets import Loaded, Sheet, cell_text, text_table
from sirfast.io.unpacking import PARQUET_ENDINGS, ZIP, Bytes, File, for_arrow

_JSON = re.compile(rb"(\xef\xbb\xbf)?\s*(\[\s*)?\{")
_OTHER_FORMATS = {
    rb"(\xef\xbb\xbf)?\s*<(?i:!doctype|html|table|\?xml)": "a web page or XML, not a table. "
    "Download the raw file, or open it in a spreadsheet and save it as CSV",
    rb"(?s:.{257})ustar[ \0]": "a tar archive. Unpack it, and give the folder",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it, and give the folder",
    rb"Rar!\x1a": "a RAR archive. Unpack it, and give the folder",
    rb"\(\xb5/\xfd|\x04\"M\x18": "compressed with Zstandard or LZ4. Unpack it first",
    rb"PK\x03\x04(?s:.{26})mimetype": "an OpenDocument file. Save it as .xlsx or CSV",
    rb"%PDF-": "a PDF document. Copy its table into a spreadsheet, or find the publisher's CSV",
    rb"<stata_dta>|[q-s][\x01\x02]\x01\0": "a Stata file. Pass pandas.read_stata(path) instead",
    rb"\0{12}\xc2\xea\x81`|HEADER RECORD\*{7}": "a SAS file. Pass pandas.read_sas(path) instead",
    rb"\$FL[23]": "an SPSS file. Pass pandas.read_spss(path) instead",
    rb"X\n\0\0\0|RD[AX][23]\n": "an R data file. Save the table from R with write.csv",
    rb"SQLite format 3\0": "an SQLite database. Pass pandas.read_sql(query, connection) instead",
    rb"\x89HDF": "an HDF5 or NetCDF file. Load it yourself, and pass the DataFrame",
    rb"\x80[\x02-\x05][\x95c]": "a Python pickle. If you trust it, pass pandas.read_pickle(path)",
    rb"FEA1|\xff{4}": "an Arrow stream or old Feather file. Write it as Parquet",
}


def open_files(path: Path, files: list[File], options: FileOptions) -> list[Sheet]:
    """The tables in some of the files at a path. A folder's Parquet files make up one."""
    parts: list[File] = []
    sheets: list[Sheet] = []
    for file in files:
        is_part = file.partition or (file.path and path.is_dir())
        if is_part and (
            file.ending in PARQUET_ENDINGS or (not file.ending and file.read()[:4] == PARQUET)
        ):
            parts.append(file)
        else:
            sheets += (found := open_sheets(file, options))
            if lost := [name for name in file.partition if not found[0].find(name)]:
                options.notes.append(note("folder_columns", folder=path, columns=listed(lost)))
    return [Columnar.of_files(str(path), path.name, parts), *sheets] if parts else sheets


def open_sheets(file: File, options: FileOptions) -> list[Sheet]:
    """The file's tables. Only a workbook has more than one."""
    data = file.read()
    _refuse_other_formats(file.label, data)
    if data[:4] in (ZIP, XLS):
        return worksheets(file.label, data, options)
    for form in (PARQUET, FEATHER):
        if data[: len(form)] == form:
            return [Columnar.of_files(file.label, file.name, [file], form)]
    data = as_utf8(file.label, data, options)
    _refuse_other_formats(file.label, data)
    if _JSON.match(data[:200]) or file.name.lower().endswith((".jsonl", ".ndjson")):
        return [_json(file, data)]
    return [Delimited(file.label, file.name, data, options)]


def _refuse_other_formats(label: str, data: Bytes) -> None:
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, data[:300]):
            raise InputError(f"{label} is {what}.")


def _json(file: File, data: Bytes) -> Sheet:
    start = _JSON.match(data[:200])
    is_list = bool(start and start[2])
    if not is_list and _is_one_nested_object(data):
        raise InputError(
            f"{file.label} is one JSON object. Write an object for each row, as pandas does with "
            "to_json(orient='records'), or load it yourself and pass the DataFrame."
        )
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
        raise empty_table(file.label)
    limits.check_size(file.label, len(names) * len(records), limits.MOST_SHEET_CELLS, "cells")
    rows = ([cell_text(record.get(name)) for name in names] for record in records)
    return Loaded(file.label, file.name, text_table(names, rows), unit="record")


def _is_one_nested_object(data: Bytes) -> bool:
    with suppress(ValueError, RecursionError):
        whole = json.loads(bytes(data)) if data.find(b"\n{") < 0 else None
        return isinstance(whole, dict) and any(isinstance(v, dict | list) for v in whole.values())
    return False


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
