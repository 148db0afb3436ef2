"""A table's column names, and how to find one however it is written."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from sirfast._vocabulary.dates import looks_like_date
from sirfast._vocabulary.periods import parse_label
from sirfast._vocabulary.text import words_of


@lru_cache(maxsize=4096, typed=True)
def normalise_header(name: Hashable) -> str:
    """A name without its letter case, accents, spacing and punctuation. ``%`` becomes a word."""
    return words_of(name).replace(" ", "")


@lru_cache(maxsize=512)
def _normal_forms(spellings: tuple[str, ...]) -> list[tuple[str, bool]]:
    return [(normalise_header(own), own.endswith("*")) for own in spellings]


class Header:
    """Anything with named columns. A file's names are text; a DataFrame's may be anything."""

    names: list[Any]
    repeated: Mapping[str, list[str]] = {}  # headers that a file has twice, and their names here

    def rename(self, names: list[Any]) -> None:
        """Take other names."""
        self.names = names
        for worked_out in ("spellings", "dates"):
            vars(self).pop(worked_out, None)

    @cached_property
    def spellings(self) -> dict[str, list[Any]]:
        """The names, under their normal form."""
        found: dict[str, list[Any]] = {}
        for name in self.names:
            found.setdefault(normalise_header(name), []).append(name)
        return found

    @cached_property
    def dates(self) -> list[Any]:
        """The names that are dates."""
        return date_names(self.names)

    def find(self, *spellings: str) -> Any:
        """The column with the first of these names that is there, or None. ``*`` is any ending."""
        own = self.spellings
        for key, is_beginning in _normal_forms(spellings):
            if is_beginning:
                key = next((name for name in own if name.startswith(key)), key)
            if key in own:
                return own[key][0]
        return None


def date_names(names: Sequence[Any]) -> list[Any]:
    """The names that are dates, weeks or months, or evenly spaced spreadsheet day numbers."""
    serials = [name for name in names if re.fullmatch(r"[34]\d{4}(\.0)?", str(name))]
    steps = {float(b) - float(a) for a, b in pairwise(serials)}
    if steps and (steps <= {1, 2, 3, 4, 7, 14, 28, 29, 30, 31} or steps in ({-1}, {-7})):
        return serials
    texts = [(name, text) for name in names if len(text := str(name)) > 5]
    return [name for name, text in texts if looks_like_date(text) or parse_label(text)]


def is_unnamed(name: Hashable) -> bool:
    """Whether a column's header was blank, as our readers and pandas mark it."""
    return str(name).startswith(("(column ", "Unnamed: "))
