"""Numbers in forms that are small in the page and quick for it to read. See ``page/data.js``."""

import base64
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray


def as_json(value: Any) -> Any:
    """Plain values, with None for blanks, and dates as milliseconds."""
    if isinstance(value, Mapping | pd.DataFrame):
        return {str(name): as_json(own) for name, own in value.items()}
    if isinstance(value, list | tuple | pd.Series | pd.Index | np.ndarray):
        return (
            [as_json(own) for own in pd.Series(value, dtype=object).tolist()] if len(value) else []
        )
    if isinstance(value, pd.Timestamp):
        return int(value.to_datetime64().astype("M8[ms]").astype(np.int64))
    if pd.isna(value):
        return None
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value.item() if isinstance(value, np.generic) else value


def milliseconds(dates: Any) -> NDArray[np.float64]:
    """Dates as JavaScript counts them, with NaN for blanks."""
    times = np.asarray(dates).astype("M8[ms]")
    return np.where(np.isnat(times), np.nan, times.astype(np.int64))


def pack(values: Any, *, exact: bool) -> dict[str, Any]:
    """Doubles or, unless `exact`, floats: grouped by byte so that they deflate well."""
    with np.errstate(over="ignore"):
        numbers = np.ascontiguousarray(values, "<f8" if exact else "<f4")
    planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()
    return {"width": numbers.itemsize, "bytes": base64.b64encode(zlib.compress(planes, 3)).decode()}


def in_order(positions: NDArray[np.intp]) -> NDArray[np.intp]:
    """The rows by position, without those at -1."""
    return np.argsort(positions, kind="stable")[np.count_nonzero(positions < 0) :]


def pack_table(
    table: pd.DataFrame, positions: NDArray[np.intp], regions: int, *, exact: tuple[str, ...] = ()
) -> dict[str, Any]:
    """A table of numbers and dates, by position. Rows at position -1 are left out."""
    order = in_order(positions)
    columns = {}
    for name, column in table.items():
        if column.dtype.kind == "M":
            columns[name] = pack(milliseconds(column)[order], exact=True)
        else:
            values = column.to_numpy(np.float64, na_value=np.nan)
            columns[name] = pack(values[order], exact=name in exact)
    starts = np.searchsorted(positions[order], np.arange(regions + 1))
    return {"starts": starts.tolist(), "columns": columns}
