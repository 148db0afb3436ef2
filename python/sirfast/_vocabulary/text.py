"""Text without the differences that come of typing it."""

import contextlib
import re
import unicodedata

_TYPESET = str.maketrans({"’": "'", "‘": "'", "‐": "-", "‑": "-", "–": "-", "—": "-"})
_INVISIBLE = re.compile("[\0\ufeff\u200b]|\x1b\\[[0-9;]*m")
_UNTIDY = re.compile(r"[.: \t\r](?:\n|\Z)|\A |\n |  |\t")


def clean(text: str) -> str:
    """Text without the differences that its writer could not see."""
    if not (text.isascii() and text.isprintable()):
        if "Ã" in text:  # UTF-8 that was once opened as cp1252, and saved again
            with contextlib.suppress(UnicodeError):
                text = text.encode("cp1252").decode()
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_TYPESET)
    return " ".join(text.split())


def normalise_label(text: str) -> str:
    """What is left of a name without its letter case, letter width, spacing and final full stop."""
    return normalise_labels([text])[0]


def normalise_labels(names: list[str]) -> list[str]:
    """`normalise_label` of each name. They are done as one text, which is many times as fast."""
    text = "\n".join(names)
    if text.count("\n") >= len(names) or not text.isascii() or _UNTIDY.search(text):
        tidied = (unicodedata.normalize("NFKC", clean(name)).rstrip(".:") for name in names)
        text = "\n".join(tidied)
    return text.casefold().split("\n") if names else []
