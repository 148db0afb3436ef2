"""Recognises the form of the ``data`` argument."""

import os
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast._engine.distributed import DaskSource
from sirfast._engine.paths import open_path
from sirfast._engine.plan import Plan, make_plan
from sirfast._engine.request import Data, Needs, Request
from sirfast._sources.memory import ArrowSource, FrameSource, Source
from sirfast._sources.streams import Files, open_large_parquet, open_stream
from sirfast._vocabulary.columns import find_roles
from sirfast.io.parquet import Columnar


def open_table(data: Data, request: Request, needs: Needs) -> Plan:
    """Open a table in any form, and match the request to it.

    An earlier plan gives its own table and request again, for an analysis that needs no more.
    """
    if isinstance(data, Plan):
        return data.narrowed(needs)
    if not isinstance(data, str | os.PathLike):
        return make_plan(_open_object(data, needs), request, needs)
    files = None if request.file_options else open_large_parquet(Path(data).expanduser())
    if files is not None and _is_tidy(files, request):
        return make_plan(files, request, needs)
    return make_plan(*open_path(Path(data), request), needs)


def _is_tidy(files: Files, request: Request) -> bool:
    """Whether the columns need nothing of the general reader."""
    try:
        roles = find_roles(files.names, by=request.by, columns=request.columns, optional=())
    except InputError:
        return False
    kind = files.schema.field(roles.parts["date"]).type
    return not (pa.types.is_integer(kind) or pa.types.is_floating(kind))


def _is_a(data: Data, module: str, name: str) -> bool:
    """Nothing can be of a class whose module was never imported, so this imports nothing."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _open_object(data: Data, needs: Needs) -> Source:
    if isinstance(data, pd.DataFrame):
        return FrameSource(data)
    if isinstance(data, pa.Table):
        return ArrowSource(data)
    if _is_a(data, "dask.dataframe", "DataFrame"):
        return DaskSource(data)
    if _is_a(data, "pyarrow.dataset", "Dataset"):
        return Files(Columnar.of_dataset(data))
    if hasattr(data, "__arrow_c_stream__") and not isinstance(data, pd.Series | pa.ChunkedArray):
        in_memory = isinstance(data, pa.RecordBatch) or _is_a(data, "polars", "DataFrame")
        # Only the whole-history fits can do without a second look at the rows.
        return open_stream(data, one_pass=needs.fits and not in_memory)
    raise InputError(
        f"The data is a {type(data).__name__}. Give a path, a pandas or Dask DataFrame, or an "
        "Arrow table or stream, with a row for each region and date."
    )
