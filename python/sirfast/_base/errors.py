"""The package's error and warning, and the wording that their messages share."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from types import FrameType

TABLE_CHANGED = (
    "The table's rows have changed since it was first read, and would not match the summary: it "
    "was changed in place, or is a query that gave other rows or another order. Analyse it again, "
    "read .series before changing it, or give a table in memory."
)


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""

    __module__ = "sirfast"


class DataQualityWarning(UserWarning):
    """Some of the data is doubtful. A call gives at most one, however many regions it touches."""

    __module__ = "sirfast"


def reworded(error: OSError, message: str) -> OSError:
    """An error of the same class and number, with our own message."""
    failure = type(error)(message)
    failure.errno = error.errno
    return failure


def empty_table(label: str = "The table") -> InputError:
    """The error for a table with no data."""
    return InputError(f"{label} is empty. Give it a header, and a row for each region and date.")


_GATHERED: ContextVar[list[str] | None] = ContextVar("gathered", default=None)


@contextmanager
def unwarned() -> Iterator[list[str]]:
    """Gather the sentences of this block's warnings, without touching those of other threads."""
    notes: list[str] = []
    token = _GATHERED.set(notes)
    try:
        yield notes
    finally:
        _GATHERED.reset(token)


def warn(notes: Iterable[str]) -> None:
    """Give the call's one warning, if there is anything to say, at the caller's own line."""
    if (gathered := _GATHERED.get()) is not None:
        gathered.extend(notes)
        return
    if not (message := " ".join(dict.fromkeys(notes))):
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "sirfast":
        frame = frame.f_back
        level += 1
    warnings.warn(message, DataQualityWarning, stacklevel=level)


def counted(count: int, noun: str) -> str:
    """``1 region``, ``3,300 regions``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(values: Iterable[object], most: int = 30) -> str:
    """The first few values, quoted."""
    first = [repr(value) for value in islice(values, most + 1)]
    return ", ".join(first[:most] + ["..."] * (len(first) > most))
