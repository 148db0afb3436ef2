"""What the caller has said about a file, and the doubts gathered while reading it."""

import codecs
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from sirfast._base.checks import check_columns
from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.columns import DAILY_SYNONYMS, SYNONYMS, normalise_header
from sirfast.io.options import FileOptions

CHOICES = {
    "level": ("country", "province", "state", "county"),
    "counts": ("cumulative", "daily"),
    "dayfirst": (True, False),
    "decimal": (".", ","),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `sirfast.read`, checked."""

    level: str | None = None
    columns: Mapping[str, Hashable] = field(default_factory=dict)
    counts: str | None = None
    dayfirst: bool | None = None
    by: str | Sequence[str] | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    totals: bool = False
    others: bool = True  # whether the columns that no analysis reads are wanted
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} is {value!r}. Use one of {listed(choices)}.")
        check_columns(self.columns)
        try:
            codecs.lookup(self.encoding or "utf-8")
        except (LookupError, TypeError):
            raise InputError(f"encoding is {self.encoding!r}. Name one like 'cp1252'.") from None

    @property
    def for_files(self) -> FileOptions:
        words = [*self.columns.values(), *self.keys]
        words += [n for names in (*SYNONYMS.values(), *DAILY_SYNONYMS.values()) for n in names]
        known = frozenset(map(normalise_header, words))
        return FileOptions(
            decimal=self.decimal,
            encoding=self.encoding,
            sheet=self.sheet,
            header_words=known,
            notes=self.notes,
        )

    @property
    def keys(self) -> list[str]:
        """The names in `by`."""
        if self.by is None:
            return []
        return list(self.by) if isinstance(self.by, list | tuple) else [str(self.by)]
