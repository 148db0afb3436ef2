"""The tidy table as the DataFrame that `sirfast.read` returns."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast.io.tidy import Tidy


def to_frame(tidy: Tidy) -> pd.DataFrame:
    """Sorted by key and date, with plain strings, and with integers wherever counts allow."""
    order = _order(tidy)
    table = (tidy if order is None else tidy.take(order)).as_arrow()
    columns: dict[str, Any] = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name == "date":
            columns[name] = column.cast(pa.timestamp("us"), safe=False).to_numpy()
        elif name in tidy.numbers:
            columns[name] = _whole(column.to_numpy())
        elif pa.types.is_dictionary(column.type):
            columns[name] = column.cast(column.type.value_type).to_pandas()
        else:
            columns[name] = column.to_pandas(date_as_object=False)
    # Arrow's memory is read-only, and the caller may want to write.
    owned = {
        n: np.require(c, requirements="W") for n, c in columns.items() if isinstance(c, np.ndarray)
    }
    typed = {n: c.copy() for n, c in columns.items() if n not in owned}
    return pd.DataFrame(columns | owned | typed, copy=False)


def _order(tidy: Tidy) -> NDArray[np.intp] | None:
    """The rows in order, or None if they are in order."""
    rank = np.zeros(len(tidy), np.int64)
    for number, labels in enumerate(tidy.keys.values()):
        values = labels.values
        width = max(map(len, values)) if all(v.isdecimal() for v in values if v) else 0
        places = np.argsort(sorted(range(len(values)), key=lambda c: values[c].zfill(width)))
        if number > 1:
            rank = np.unique(rank, return_inverse=True)[1]  # so that the product cannot overflow
        rank = rank * len(values) + places[labels.codes] if number else places[labels.codes]
    days = tidy.date.type == pa.date32() and not tidy.date.null_count
    times = tidy.date.cast(pa.int32()).to_numpy() if days else tidy.times().view(np.int64)
    same = rank[1:] == rank[:-1]
    if (same & (times[1:] >= times[:-1]) | (rank[1:] > rank[:-1])).all():
        return None
    return np.lexsort((times, rank))


def _whole(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind != "f":
        return values if values.dtype == np.uint64 else values.astype(np.int64, copy=False)
    with np.errstate(invalid="ignore"):
        integers = values.astype(np.int64)
    return integers if (integers == values).all() else values.astype(np.float64, copy=False)
