"""Parquet and Feather files, and pyarrow datasets. Opening one reads none of its rows."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa

from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.dates import period_dates
from sirfast._vocabulary.header import normalise_header
from sirfast.io import limits
from sirfast.io.sheets import CODED, Sheet, read_header
from sirfast.io.unpacking import File, for_arrow, natural_order

PARQUET, FEATHER = b"PAR1", b"ARROW1"
_TEXT = (pa.string(), pa.large_string(), pa.string_view())
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")  # as pandas stores one
_TIME = pa.timestamp("us")


class Columnar(Sheet):
    """A dataset of `rows` rows. `schema` describes what `tables` yields."""

    is_typed = True

    def __init__(self, label: str, name: str, dataset: Any) -> None:
        self._dataset, self._periods = dataset, _periods(dataset.schema)
        types = {f.name: _TIME if f.name in self._periods else f.type for f in dataset.schema}
        headers = _headers(types)
        super().__init__(label, name, *read_header(list(headers.values())))
        self._stored_names = dict(zip(self.names, headers, strict=True))
        self.schema = pa.schema((ours, types[own]) for ours, own in self._stored_names.items())
        self.rows: int = dataset.count_rows()

    @staticmethod
    def of_dataset(dataset: Any) -> "Columnar":
        """A user's own dataset, with its own schema and filter."""
        with _reading("The dataset cannot be read", "Correct its files or its schema."):
            return Columnar("The dataset", "dataset", dataset)

    @staticmethod
    def of_files(label: str, name: str, files: list[File], form: bytes = PARQUET) -> "Columnar":
        """Files of one format as one table, with their ``name=value`` folders as columns."""
        with _reading(f"{label} is not a readable Parquet or Feather table", "Write it again."):
            return Columnar(label, name, _open_dataset(files, form))

    def tables(self, names: Sequence[str]) -> Iterator[pa.Table]:
        """These columns of all rows, in order, a row group or less at a time."""
        for batch in self._batches([self._stored_names[name] for name in names]):
            columns = [
                _period_dates(column, self._periods[own]) if own in self._periods else column
                for own, column in zip(batch.schema.names, batch.columns, strict=True)
            ]
            yield pa.table(columns, names=list(names))

    def load(self, texts: Sequence[str], numbers: Sequence[str], date: str = "") -> pa.Table:
        names = list(dict.fromkeys([*texts, *numbers]))
        limits.check_size(self.label, self.rows * len(names), limits.MOST_CELLS, "cells")
        limits.check_memory(self.label, self.rows, len(names))
        tables = list(self.tables(names))
        return pa.concat_tables(tables) if tables else self.schema.empty_table().select(names)

    def where(self, row: int) -> str:
        return f"{self.label}, row {row + 1:,}"

    def _batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        options = {"columns": names, "batch_size": 1 << 18, "batch_readahead": 1}
        try:
            parts = [(getattr(f, "path", self.label), f) for f in self._dataset.get_fragments()]
        except ValueError:  # a dataset with a filter does not give out its fragments
            with _reading("The dataset cannot be read", "Correct its files or its filter."):
                yield from self._dataset.to_batches(fragment_readahead=1, **options)
            return
        for path, part in sorted(parts, key=lambda pair: natural_order(pair[0])):
            label = self.label if path == "<Buffer>" else path
            with _reading(f"{label} cannot be read", "Write it again, or leave it out."):
                # One row group at a time: Arrow's scanner would read ahead without bound.
                for piece in getattr(part, "split_by_row_group", lambda part=part: [part])():
                    yield from piece.to_batches(schema=self._dataset.schema, **options)


@contextmanager
def _reading(fault: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Arrow and the file systems below it have no common error
        cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
        raise InputError(f"{fault}: {cause}. {remedy}") from error


def _open_dataset(files: list[File], form: bytes) -> Any:
    """A dataset that leaves Parquet's text in its dictionaries."""
    import pyarrow.dataset as ds
    from pyarrow.fs import LocalFileSystem

    disk = LocalFileSystem()
    # A copy, since a result may outlive the mapping of a file that is later written over.
    sources = [file.path or for_arrow(file.read(), copy=True) for file in files]
    reader = ds.ParquetFileFormat() if form == PARQUET else ds.IpcFileFormat()
    schemas = []
    for file, source in zip(files, sources, strict=True):
        with _reading(f"{file.label} is not a readable Parquet or Feather file", "Write it again."):
            schemas.append(reader.make_fragment(source, disk).physical_schema)
    keys = dict.fromkeys(key for file in files for key in file.partition)
    stored = [field for field in _unified(schemas) if field.name not in keys]
    texts = [field.name for field in stored if field.type in _TEXT and form == PARQUET]
    stored += [pa.field(key, pa.string()) for key in keys]  # so fips=01001 keeps its zero
    if form == PARQUET:
        options = ds.ParquetFragmentScanOptions(
            pre_buffer=False, use_buffered_stream=True, buffer_size=1 << 20
        )
        reader = ds.ParquetFileFormat(
            dictionary_columns=texts, default_fragment_scan_options=options
        )
    parts = []
    for file, source in zip(files, sources, strict=True):
        known = ds.scalar(True)
        for key, value in file.partition.items():
            known &= ds.field(key).is_null() if value is None else ds.field(key) == value
        parts.append(reader.make_fragment(source, disk, known))
    schema = pa.schema(f.with_type(CODED) if f.name in texts else f for f in stored)
    return ds.FileSystemDataset(parts, schema, reader, disk)


def _unified(schemas: list[pa.Schema]) -> pa.Schema:
    """One file may mark as categorical the text that another does not."""
    if len(schemas) == 1:
        return schemas[0]
    periods = [_periods(schema) for schema in schemas]
    for name in {name for found in periods for name in found}:
        if len(kinds := {found.get(name) for found in periods}) > 1:
            raise ValueError(f"its files give {name!r} the periods {listed(kinds)}")
    plain = [pa.schema(map(_as_plain_text, schema)) for schema in schemas]
    return pa.unify_schemas(plain, promote_options="permissive")


def _as_plain_text(field: pa.Field) -> pa.Field:
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    return field.with_type(pa.string()) if kind in _TEXT else field


def _headers(types: dict[str, pa.DataType]) -> dict[str, str]:
    """Each stored column's header. An unnamed index is the date, or row numbers, or has none."""
    headers = {}
    for name, kind in types.items():
        if not _UNNAMED_INDEX.fullmatch(name):
            headers[name] = name
        elif pa.types.is_temporal(kind) and "date" not in map(normalise_header, types):
            headers[name] = "date"
        elif not pa.types.is_integer(kind):
            headers[name] = ""
    return headers


def _periods(schema: pa.Schema) -> dict[str, str]:
    """The frequencies of pandas' Period columns, which are stored as bare numbers.

    Arrow knows their type only once pandas has registered it. Until then it is in the metadata.
    """
    found = {}
    for field in schema:
        notes = field.metadata or {}
        if getattr(field.type, "extension_name", None) == "pandas.period":
            found[field.name] = field.type.freq
        elif notes.get(b"ARROW:extension:name") == b"pandas.period":
            found[field.name] = json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    return found


def _period_dates(column: pa.Array, frequency: str) -> pa.Array:
    coded = getattr(column, "storage", column).dictionary_encode()
    periods = pd.PeriodIndex.from_ordinals(coded.dictionary.to_numpy(), freq=frequency)
    return pa.array(period_dates(periods)).cast(_TIME, safe=False).take(coded.indices)
