"""Recognises the form of the ``data`` argument."""

import os
from pathlib import Path

import pandas as pd
import pyarrow as pa

from sirfast._errors import InputError
from sirfast._table.paths import open_path
from sirfast._table.plan import Plan, make_plan
from sirfast._table.request import Data, Needs, Request
from sirfast._table.sources import ArrowSource, FrameSource, Source


def open_table(data: Data, request: Request, needs: Needs) -> Plan:
    """Open a table in any form, and match the request to it."""
    if isinstance(data, str | os.PathLike):
        return make_plan(*open_path(Path(data), request), needs)
    return make_plan(_open_object(data), request, needs)


def _open_object(data: Data) -> Source:
    if isinstance(data, pd.DataFrame):
        return FrameSource(data)
    if isinstance(data, pa.Table):
        return ArrowSource(data)
    if hasattr(data, "__arrow_c_stream__") and not isinstance(data, pd.Series | pa.ChunkedArray):
        try:
            return ArrowSource(pa.RecordBatchReader.from_stream(data).read_all())
        except pa.ArrowInvalid as error:
            raise InputError(f"The data is not a readable Arrow table: {error}") from error
    raise InputError(
        f"The data is a {type(data).__name__}. Give a pandas DataFrame or an Arrow table or "
        "stream, with a row for each region and date."
    )
