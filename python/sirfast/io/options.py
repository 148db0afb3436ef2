"""What the caller has said about how a file is stored, and the doubts gathered while reading it."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """`header_words` are names, in normal form, that show a row to be the header."""

    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_words: frozenset[str] = frozenset()
    notes: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)  # by the argument that declares each


def remedy(name: str, value: object) -> str:
    """How to give an option that `read` and the commands take, but the analyses do not."""
    return f"{name}={value!r} to sirfast.read (--{name} {value})"
