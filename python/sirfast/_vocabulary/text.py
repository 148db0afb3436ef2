"""Text without the differences that come of typing it."""

import contextlib
import re
import unicodedata

_TYPESET = str.maketrans({"’": "'", "‘": "'", "‐": "-", "‑": "-", "–": "-", "—": "-"})
_INVISIBLE = re.compile("[\0\ufeff\u200b]|\x1b\\[[0-9;]*m")


def clean(text: str) -> str:
    """Text without the differences that its writer could not see."""
    if not (text.isascii() and text.isprintable()):
        if "Ã" in text:  # UTF-8 that was once opened as cp1252, and saved again
            with contextlib.suppress(UnicodeError):
                text = text.encode("cp1252").decode()
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).translate(_TYPESET)
    return " ".join(text.split())


def normalise_label(text: str) -> str:
    """What is left of a name without its letter case, letter width and final full stop."""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().rstrip(".")
