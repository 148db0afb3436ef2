"""Opens several Parquet files as one dataset, with ``name=value`` folders as columns."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.dataset as ds

from sirfast._sources.arrays import is_text

_CODED = pa.dictionary(pa.int32(), pa.string())


def open_dataset(base: Path, files: list[str] | None = None, *, streamed: bool = False) -> Any:
    """The `files` below `base`, or else all that it holds.

    A `streamed` one reads little at a time, and leaves text in the dictionaries that the files
    store it in, which the core reads as they are.
    """
    source, where = files or str(base), {"partition_base_dir": str(base)}
    found = ds.dataset(source, format="parquet")
    schemas = [_plain_text(part.physical_schema) for part in found.get_fragments()]
    # Left to itself, Arrow would read the folder fips=01001 as a number.
    keys = pa.schema((name, pa.string()) for name in _folder_names(base, found.files))
    stored = pa.unify_schemas(schemas, promote_options="permissive")
    fields = [field for field in stored if field.name not in keys.names]
    form = ds.ParquetFileFormat()
    if streamed:
        texts = [field.name for field in fields if is_text(field.type)]
        fields = [field.with_type(_CODED) if field.name in texts else field for field in fields]
        options = ds.ParquetFragmentScanOptions(
            pre_buffer=False, use_buffered_stream=True, buffer_size=1 << 20
        )
        form = ds.ParquetFileFormat(dictionary_columns=texts, default_fragment_scan_options=options)
    layout = ds.partitioning(keys, flavor="hive")
    return ds.dataset(source, pa.schema([*fields, *keys]), form, partitioning=layout, **where)


def _folder_names(base: Path, files: list[str]) -> list[str]:
    folders = (folder for file in files for folder in Path(file).relative_to(base).parts[:-1])
    return list(dict.fromkeys(folder.partition("=")[0] for folder in folders if "=" in folder))


def _plain_text(schema: pa.Schema) -> pa.Schema:
    """One file may mark as categorical the text that another does not."""
    return pa.schema(
        field.with_type(pa.string())
        if pa.types.is_dictionary(field.type) and is_text(field.type.value_type)
        else field
        for field in schema
    )
