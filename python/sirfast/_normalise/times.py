"""Columns of dates, as times on the wall clock that the core reads."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from sirfast import _core
from sirfast._base.errors import InputError
from sirfast._base.notes import note
from sirfast._normalise.calendar import Calendar, period_ends
from sirfast._normalise.clock_changes import in_order, wall_clock
from sirfast._normalise.options import Options
from sirfast._sources.arrays import (
    Column,
    as_arrow,
    chunks_of,
    decoded,
    encode,
    is_text,
    value_type,
)
from sirfast._sources.encodings import unpacked
from sirfast._sources.labels import as_text
from sirfast._sources.source import Batch
from sirfast._vocabulary.dates import (
    DAY,
    NOT_A_DATE,
    doubtful_serial,
    is_blank_date,
    is_day_first,
    period_dates,
    try_dates,
)

_TICKS_PER_DAY = {"D": 1, "s": DAY, "ms": DAY * 10**3, "us": DAY * 10**6, "ns": DAY * 10**9}
_TICKS_OF_TYPE = {np.dtype(f"M8[{unit}]"): ticks for unit, ticks in _TICKS_PER_DAY.items()}
_NO_TICK = np.iinfo(np.int64).min
_FEW_TIMES = 1000

# pandas applies a zone only within the years 1 to 9999. These are days from 1970, with a margin.
_FIRST_DAY, _LAST_DAY = -719_158, 2_932_892


@dataclass(frozen=True)
class Dates:
    """A column of times. If it was written otherwise: its values, and which of them are no date."""

    batch: Batch
    name: object
    column: Column
    codes: NDArray[Any] | None = None
    values: Sequence[object] = ()
    is_wrong: NDArray[np.bool_] | None = None
    period: str | None = None  # "week" or "month", if that is what the column held

    def check(self, wanted: NDArray[np.bool_] | None = None) -> Column:
        """The column, unless one of the wanted rows holds something else."""
        if self.codes is not None and self.is_wrong is not None and self.is_wrong.any():
            wrong = self.is_wrong[self.codes]
            if len(rows := np.flatnonzero(wrong if wanted is None else wrong & wanted)):
                value = self.values[self.codes[rows[0]]]
                raise self.batch.fault(int(rows[0]), self.name, value, NOT_A_DATE)
        return self.column


def is_temporal(column: Column) -> bool:
    """Whether a column's type is one of dates or times."""
    if isinstance(column, pa.ChunkedArray):
        return bool(pa.types.is_timestamp(kind := value_type(column)) or pa.types.is_date(kind))
    return bool(column.dtype.kind == "M" or isinstance(column, pd.arrays.PeriodArray))


def read_dates(
    batch: Batch,
    name: object,
    options: Options,
    elsewhere: Sequence[object] = (),
    calendar: Calendar | None = None,
) -> Dates:
    """Any column as times. `elsewhere` are the values in the table's other batches."""
    column = unpacked(batch[name])
    if isinstance(column, pd.arrays.PeriodArray):
        period = {"W": "week", "M": "month"}.get(str(column.freqstr).partition("-")[0])
        return Dates(batch, name, np.asarray(period_dates(pd.PeriodIndex(column))), period=period)
    if is_temporal(column):
        return Dates(batch, name, _on_wall_clock(column, name))
    is_arrow_text = isinstance(column, pa.ChunkedArray) and is_text(column.type) and len(column)
    if is_arrow_text and (days := _core.iso_days(chunks_of(column), options.workers)) is not None:
        return Dates(batch, name, pa.chunked_array([pa.array(days).view(pa.date32())]))
    codes, values = encode_dates(column, name)

    def where(code: int) -> str:
        return batch.cell(int((codes == code).argmax()) if len(codes) else 0, name)

    everywhere = [*values, None, *elsewhere]
    own = len(values) + 1
    if ends := period_ends(everywhere, calendar or Calendar((name,)), f"Column {name!r}", options):
        is_wrong = np.isnat(ends[0][:own]) & ~np.array([*map(is_blank_date, everywhere[:own])])
        return Dates(batch, name, ends[0][:own][codes], codes, values, is_wrong, ends[1])
    times, is_wrong = try_dates(everywhere, where=where, dayfirst=options.dayfirst, serials=True)
    options.record_guess("dayfirst", is_day_first(everywhere, times))
    times = in_order(times, everywhere)
    if serial := doubtful_serial(everywhere):
        options.notes.append(
            note(
                "spreadsheet_days",
                number=serial,
                column=name,
                date=times[everywhere.index(serial)].astype("M8[D]"),
            )
        )
    return Dates(batch, name, times[:own][codes], codes, values, is_wrong[:own])


def encode_dates(column: Column, name: object) -> tuple[NDArray[Any], list[object]]:
    """As `encode`, with numbers as text."""
    codes, values = encode(column, name)
    if any(map(_has_zone, values)) and not isinstance(column, pd.Categorical):
        # One instant in two zones is one value to Python, but may be two calendar days.
        clocks = [v.isoformat() if _has_zone(v) else v for v in column]
        codes, values = encode(np.array(clocks, dtype=object), name)
    return codes, [as_text(value) if isinstance(value, Real) else value for value in values]


def _has_zone(value: object) -> bool:
    return isinstance(value, dt.datetime) and value.tzinfo is not None


def _on_wall_clock(column: Column, name: object) -> Column:
    """Without a zone. Naive times are not copied."""
    if isinstance(column, pa.ChunkedArray):
        column = decoded(column) if pa.types.is_dictionary(column.type) else column
        if getattr(column.type, "tz", None) in (None, "UTC"):
            return column
        try:
            zone = column.type.to_pandas_dtype().tz
        except (ValueError, KeyError):
            raise InputError(
                f"Column {name!r} is in the time zone {column.type.tz!r}, which is unknown here. "
                "Use a name such as 'Europe/Rome' or an offset such as '+01:00', or install tzdata."
            ) from None
        column = pd.DatetimeIndex(column.to_numpy(), tz="UTC").tz_convert(zone).array
    if not isinstance(column, pd.arrays.DatetimeArray):
        return column if isinstance(column, np.ndarray) else as_arrow(column, name)
    # Times beyond the calendar, such as a database's 'infinity', become blank.
    per_day = _TICKS_PER_DAY[column.unit]
    most = np.iinfo(np.int64).max - 3 * per_day
    ticks = np.asarray(column.view("i8"))
    beyond = (ticks < max(_FIRST_DAY * per_day, -most)) | (ticks > min(_LAST_DAY * per_day, most))
    if beyond.any():
        column = column.copy()
        column[beyond] = pd.NaT
    return wall_clock(column, per_day // DAY)


def date_parts(column: Column) -> tuple[list[Any], int]:
    """A column from `read_dates` as the core takes it, without a copy, and its ticks per day."""
    if isinstance(column, np.ndarray):
        return [column.view(np.int64)], _TICKS_PER_DAY[np.datetime_data(column.dtype)[0]]
    if column.type == pa.date32():
        return chunks_of(column.cast(pa.int32())), 1
    return chunks_of(column.cast(pa.int64())), _TICKS_PER_DAY[getattr(column.type, "unit", "ms")]


def date_ticks(column: Column) -> tuple[NDArray[np.int64], int]:
    """A column from `read_dates` as one array of ticks, and its ticks per day."""
    times = column if isinstance(column, np.ndarray) else column.to_numpy()
    return times.view(np.int64), _TICKS_PER_DAY[np.datetime_data(times.dtype)[0]]


def as_times(column: Column) -> NDArray[np.datetime64]:
    """A column from `read_dates` as one array of seconds, with NaT for blanks."""
    return _in_unit(column, "s")


def as_days(column: Column) -> NDArray[np.datetime64]:
    """The same as days."""
    return _in_unit(column, "D")


def _in_unit(column: Column, unit: str) -> NDArray[np.datetime64]:
    """NumPy divides integers several times as fast as it converts times."""
    times = column if isinstance(column, np.ndarray) else column.to_numpy()
    divisor = _TICKS_OF_TYPE.get(times.dtype, 0) // _TICKS_PER_DAY[unit]
    if divisor <= 1 or len(times) < _FEW_TIMES:
        return np.asarray(times, f"M8[{unit}]")
    ticks = times.view(np.int64)
    found = ticks // divisor
    if (is_blank := ticks == _NO_TICK).any():  # scattered blanks make a masked write slow
        found += is_blank * np.int64(_NO_TICK - _NO_TICK // divisor)
    return found.view(f"M8[{unit}]")
