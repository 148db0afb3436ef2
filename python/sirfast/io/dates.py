"""Dates from text and from Python objects."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._errors import InputError


def parse_dates(values: Sequence[object], *, what: str) -> NDArray[np.datetime64]:
    """Wall-clock times in seconds, with NaT for blanks. ``what`` names the values in errors."""
    return np.array([_parse(value, what) for value in values], dtype="M8[s]")


def _parse(value: object, what: str) -> np.datetime64 | dt.date | None:
    if isinstance(value, str):
        text = value.strip()
        try:
            value = dt.datetime.fromisoformat(text) if text else None
        except ValueError:
            value = text
    if isinstance(value, pd.Period):
        value = value.start_time
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, dt.datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, dt.date | np.datetime64):
        return value
    raise InputError(f"{what} holds {value!r}, which is not a date. Write dates as 2020-12-31.")
