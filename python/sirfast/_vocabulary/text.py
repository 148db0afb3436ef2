"""Text without the differences that come of typing it."""

import contextlib
import re
import unicodedata
from functools import lru_cache

_TYPESET = str.maketrans({"’": "'", "‘": "'", "‐": "-", "‑": "-", "–": "-", "—": "-"})
_INVISIBLE = re.compile("[\0\ufeff\u200b]|\x1b\\[[0-9;]*m")
# Between digits a mark has meaning, as it has at the end: 1-11 is not 11-1, nor is A- A.
_SPELLING = re.compile(
    r"(?<=[a-z])[\u0300-\u036f]+|(?<=[^\d\n])[-_'.,/ ]+(?=\w)|(?<=\d)[-_'.,/ ]+(?=[^\W\d])"
)
_UNTIDY = ("\t", "\r", "  ", "\n ", " \n", ".\n", ":\n")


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
    is_tidy = text.isascii() and not any(map(f"\n{text}\n".__contains__, _UNTIDY))
    if text.count("\n") >= len(names) or not is_tidy:
        tidied = (unicodedata.normalize("NFKC", clean(name)).rstrip(".:") for name in names)
        text = "\n".join(tidied)
    return text.casefold().split("\n") if names else []


def spelling_keys(names: list[str]) -> list[str]:
    """As `normalise_labels`, and without accents, or the gaps and marks that part letters."""
    text = unicodedata.normalize("NFD", "\n".join(normalise_labels(names)))
    return _SPELLING.sub("", text).split("\n") if names else []


@lru_cache(maxsize=4096, typed=True)
def words_of(name: object) -> str:
    """A name's words in lower case, without accents, and one space apart: ``new cases``."""
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", str(name)))
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
        .replace("%", " percent ")
        .replace("‰", " permille ")
    )
    return re.sub(r"[\W_]+", " ", text.casefold()).strip()
