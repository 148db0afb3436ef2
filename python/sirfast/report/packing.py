"""Numbers in forms that are small in the page and quick for it to read. See ``page/data.js``."""

import base64
import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

BLOCK_REGIONS = 32  # the page unpacks only the block of the region that it shows
_LARGEST_CODE = 2.0**48  # so that differences of differences stay exact in JavaScript


@dataclass(frozen=True)
class Coding:
    """A value, or its logarithm, is kept as a whole number of steps, differenced `order` times."""

    steps: int  # in a unit
    is_log: bool = False
    order: int = 1


WHOLE = Coding(1)
DECIMAL = Coding(10_000)
SMOOTH = Coding(10_000, is_log=True, order=2)  # to 0.005%; what is not above 0 becomes blank
ROUGH = Coding(1000, is_log=True)  # to 0.05%


@dataclass(frozen=True)
class Rows:
    """Columns whose rows are in the order of their regions' `positions`."""

    positions: NDArray[np.intp]
    columns: dict[str, tuple[NDArray[np.float64], Coding]]

    @staticmethod
    def of(table: pd.DataFrame, positions: NDArray[np.intp], **codings: Coding) -> "Rows":
        """The columns that are named, without the rows at position -1."""
        order = np.argsort(positions, kind="stable")[np.count_nonzero(positions < 0) :]
        columns = {name: (as_numbers(table[name])[order], own) for name, own in codings.items()}
        return Rows(positions[order], columns)

    def thinned(self, frames: NDArray[np.float64]) -> "Rows":
        """Each region's last row up to each of the days in `frames`."""
        frame = np.searchsorted(frames, self.columns["date"][0])
        last = (np.diff(frame, append=-1) != 0) | (np.diff(self.positions, append=-1) != 0)
        columns = {name: (values[last], own) for name, (values, own) in self.columns.items()}
        return Rows(self.positions[last], columns)


def as_numbers(column: "pd.Series[Any]") -> NDArray[np.float64]:
    """Floats with NaN for blanks. Dates become days since 1970."""
    if column.dtype.kind != "M":
        return column.to_numpy(np.float64, na_value=np.nan)
    days = column.to_numpy().astype("M8[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.int64))


def as_json(value: Any) -> Any:
    """Plain values, with None for what is blank or infinite, and dates as days since 1970."""
    if isinstance(value, Mapping | pd.DataFrame):
        return {str(name): as_json(own) for name, own in value.items()}
    if isinstance(value, pd.Series) and value.dtype.kind == "M":
        value = as_numbers(value)
    if isinstance(value, pd.Series | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_json(own) for own in value]
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() else float(f"{value:.7g}")
    if pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def _planes(values: NDArray[np.float64], coding: Coding) -> tuple[int, bytes]:
    """A plane of bytes that marks blanks, and the codes' planes: like bytes deflate well."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        steps = np.round((np.log(values) if coding.is_log else values) * coding.steps)
    is_known = np.abs(steps) < _LARGEST_CODE
    codes = steps[is_known].astype(np.int64)
    for _ in range(coding.order):
        codes = np.diff(codes, prepend=0)
    unsigned = ((codes << 1) ^ (codes >> 63)).astype("<u8")
    width = (int(unsigned.max(initial=0)).bit_length() + 7) // 8
    return width, is_known.tobytes() + unsigned.view(np.uint8).reshape(-1, 8).T[:width].tobytes()


def pack_blocks(tables: Mapping[str, Rows], regions: int) -> list[str]:
    """For each block of regions: a line of JSON that describes the columns, and their planes."""
    blocks = []
    for first in range(0, regions, BLOCK_REGIONS):
        layout, parts = {}, []
        for name, table in tables.items():
            starts = np.searchsorted(table.positions, np.arange(first, first + BLOCK_REGIONS + 1))
            columns = {}
            for column, (values, coding) in table.columns.items():
                width, planes = _planes(values[starts[0] : starts[-1]], coding)
                columns[column] = [width, coding.steps, coding.is_log, coding.order]
                parts.append(planes)
            layout[name] = {"starts": (starts - starts[0]).tolist(), "columns": columns}
        whole = b"".join([json.dumps(layout).encode(), b"\n", *parts])
        blocks.append(base64.b64encode(zlib.compress(whole, 4)).decode())
    return blocks
