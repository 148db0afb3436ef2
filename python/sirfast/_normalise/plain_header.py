"""Remembers the layout of a header that explains itself, which a loop of calls meets every time."""

from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache
from typing import Any

from sirfast._base.errors import InputError
from sirfast._normalise.layout import Layout, Wanted, find_layout
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek
from sirfast._sources.source import Source

_MOST_NAMES = 50
_DEFAULTS = {
    f.name: f.default for f in fields(Options) if f.name not in ("workers", "notes", "guesses")
}


class _CellsNeededError(Exception):
    pass


class _NamesOnly(Source):
    def __init__(self, names: Sequence[str]) -> None:
        self.names = list(names)

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        raise _CellsNeededError


def layout_by_names(source: Source, options: Options, wanted: Wanted) -> Layout | None:
    """The layout, if the names alone settle it, with no argument and no doubt. Do not change it."""
    is_plain = source.is_typed and not source.is_file and len(source.names) <= _MOST_NAMES
    if not is_plain or any(type(name) is not str for name in source.names):
        return None
    # An argument may be an array, which has no one truth in a comparison.
    if any(getattr(options, name) is not value for name, value in _DEFAULTS.items()):
        return None
    return _layout_of(tuple(source.names), wanted)


@lru_cache(maxsize=64)
def _layout_of(names: tuple[str, ...], wanted: Wanted) -> Layout | None:
    source, options = _NamesOnly(names), Options()
    try:
        layout = find_layout(source, None, options, wanted, Peek(source, options))
    except (_CellsNeededError, InputError):
        return None
    return None if options.notes or options.guesses else layout
