"""Text in any encoding, as UTF-8."""

import codecs
import re

import numpy as np
import pyarrow as pa

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast.io.options import FileOptions, remedy
from sirfast.io.unpacking import Bytes

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874", "gb18030",
    "cp932", "cp949", "cp950",
]  # fmt: skip
_SAMPLE = 1 << 20


def as_utf8(label: str, data: Bytes, options: FileOptions) -> Bytes:
    """The text, uncopied if it is UTF-8 already. A guess at a code page is noted."""
    encoding = _marked(data[:64]) or options.encoding
    if encoding is None:
        if _is_utf8(data):
            return data
        if b"\0" in data[:1024]:
            raise InputError(f"{label} is not a table in a known format. Save it as CSV.")
        return _guessed(label, bytes(data), options)
    try:
        return bytes(data).decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(
            f"{label} is not valid {encoding} ({error}). Save it as UTF-8, or correct encoding=."
        ) from None


def _marked(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    return None


def _is_utf8(data: Bytes) -> bool:
    offsets = pa.py_buffer(np.array([0, len(data)], np.int64))
    try:
        text = pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(data)])
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _guessed(label: str, data: bytes, options: FileOptions) -> bytes:
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    first = stray.search(text)
    at = first.start() if first else 0
    line = text.count("\n", 0, at) + 1
    sample = text[max(0, at - _SAMPLE) : at + _SAMPLE]
    cells = [cell for cell in set(re.split(r'[,;\t\r\n"|]', sample)) if not cell.isascii()]
    damaged = sorted(cell for cell in cells if stray.search(cell))
    words = b"\n".join(cell.encode(errors="surrogateescape") for cell in damaged)

    if 2 * len(damaged) <= len(cells):
        encoding = "cp1252"  # a few letters typed into a file that is otherwise UTF-8
        text, *names = (stray.sub(_western, own) for own in (text, *damaged))
    else:
        encoding = options.guesses["encoding"] = _code_page(words)
        text = data.decode(encoding, "replace")
        names = words.decode(encoding, "replace").split("\n")
    options.notes.append(
        note(
            "encoding_guessed",
            file=label,
            line=line,
            encoding=encoding,
            examples=listed(_examples(names)),
            remedy=remedy("encoding", encoding),
        )
    )
    return text.encode()


def _examples(names: list[str]) -> list[str]:
    """A few names that show the most letters beyond ASCII: a wrong guess may garble only some."""
    unseen = {letter for name in names for letter in name if not letter.isascii()}
    shown: list[str] = []
    while unseen and len(shown) < 6:
        shown.append(max(names, key=lambda name: len(unseen.intersection(name[:40])))[:40])
        unseen -= set(shown[-1])
    return list(dict.fromkeys(shown))


def _western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace")


def _code_page(words: bytes) -> str:
    # A few accents among Latin letters are too little for a detector, and nearly always Western.
    high = sum(byte > 127 for byte in words)
    if 3 * high < len(words) and not re.search(rb"[\x81\x8c-\x90\x9c-\x9f\xa3\xa5\xb3\xb9]", words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
