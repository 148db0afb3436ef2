"""The ``exclude`` argument: spans of dates that are kept out of what counts as usual."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError
from sirfast._engine.request import DateLike, midnight
from sirfast._vocabulary.dates import DAY

Exclude: TypeAlias = Sequence[Sequence[DateLike]]


def excluded_days(exclude: Exclude | None) -> NDArray[np.int32]:
    """A row of the first and last day, counted from 1970, for each span. One bare pair will do."""
    if exclude is None:
        return np.empty((0, 2), np.int32)
    spans: list[Any] = list(exclude) if _has_parts(exclude) else [exclude]
    if len(spans) == 2 and not any(map(_has_parts, spans)):
        spans = [spans]
    if not all(_has_parts(span) and len(span) == 2 for span in spans):
        raise InputError(
            f"exclude is {exclude!r}. Give pairs of a first and a last date, such as "
            "[('2020-03-01', '2021-12-31')]."
        )
    days = [[midnight("exclude", date) // DAY for date in span] for span in spans]
    for (first, last), span in zip(days, spans, strict=True):
        if first > last:
            raise InputError(f"In exclude, {span[0]} is after {span[1]}. Swap them.")
    return np.array(days, np.int32).reshape(-1, 2)


def _has_parts(value: object) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)
