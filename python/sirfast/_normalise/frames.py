"""The tidy table as the DataFrame that `sirfast.read` returns."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._engine.request import DAY
from sirfast._normalise.tidy import Tidy


def to_frame(tidy: Tidy) -> pd.DataFrame:
    """Sorted by key and date, with plain strings, and with integers wherever counts allow."""
    order = _order(tidy)
    table = (tidy if order is None else tidy.take(order)).as_arrow()
    columns: dict[str, Any] = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == "date":
            columns[name] = _microseconds(column)
        elif name in tidy.numbers:
            columns[name] = _whole(column.to_numpy())
        elif pa.types.is_dictionary(column.type):
            columns[name] = column.cast(column.type.value_type).to_pandas()
        else:
            columns[name] = column.to_pandas(date_as_object=False)
    for name, values in columns.items():
        # Arrow's memory is read-only, and the caller may want to write.
        is_array = isinstance(values, np.ndarray)
        columns[name] = np.require(values, requirements="W") if is_array else values.copy()
    return pd.DataFrame(columns, copy=False)


def _order(tidy: Tidy) -> NDArray[np.intp] | None:
    """The rows in order, or None if they are in order."""
    rank: NDArray[Any] = np.zeros(len(tidy), np.int32)
    for number, labels in enumerate(tidy.keys.values()):
        values = labels.values
        width = max(map(len, values)) if all(v.isdecimal() for v in values if v) else 0
        places = np.argsort(sorted(range(len(values)), key=lambda c: values[c].zfill(width)))
        if number > 1:
            rank = np.unique(rank, return_inverse=True)[1]  # so that the product cannot overflow
        own = places.astype(np.int32)[labels.codes]
        rank = rank.astype(np.int64) * len(values) + own if number else own
    days = tidy.date.type == pa.date32() and not tidy.date.null_count
    times = tidy.date.cast(pa.int32()).to_numpy() if days else tidy.times().view(np.int64)
    same = rank[1:] == rank[:-1]
    if (same & (times[1:] >= times[:-1]) | (rank[1:] > rank[:-1])).all():
        return None
    return np.lexsort((times, rank))


def _microseconds(dates: pa.ChunkedArray) -> NDArray[np.datetime64]:
    if dates.type == pa.date32() and not dates.null_count:
        days: NDArray[np.int32] = dates.cast(pa.int32()).to_numpy()
        return np.multiply(days, DAY * 10**6, dtype=np.int64).view("M8[us]")
    return np.asarray(dates.to_numpy(), "M8[us]")


def _whole(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values if values.dtype == np.uint64 else values.astype(np.int64, copy=False)
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    return integers if (integers == values).all() else values.astype(np.float64, copy=False)
