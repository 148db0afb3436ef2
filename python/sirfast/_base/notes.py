"""The sentences of a call's warning. Each has a code, and code looks only at that."""

from collections.abc import Iterable
from typing import Any

from sirfast._base.wording import analyses, files, hubs, lists, severity, tables

_WORDING = (
    files.WORDING
    | lists.WORDING
    | tables.WORDING
    | analyses.WORDING
    | severity.WORDING
    | hubs.WORDING
)


class Note(str):
    """A sentence, with the code that says which one it is."""

    code: str


def note(code: str, **facts: Any) -> str:
    """The sentence with this code, filled in."""
    sentence = Note(_WORDING[code].format(**facts))
    sentence.code = code
    return sentence


def has_note(notes: Iterable[str], code: str) -> bool:
    """Whether one of the sentences has this code."""
    return any(isinstance(own, Note) and own.code == code for own in notes)
