"""Numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

_BLANK = re.compile(r"|n/?a|n\.[ad]\.|nan|null|none|-+|\.+|:|#n/a|#[a-z/0_]+[!?]|#getting_data")
# A count that exists, but that the publisher does not give.
_WITHHELD = re.compile(
    r"\*+|x+|s|c|u|n\.?[dr]\.?|n/[dr]|\[[a-z]\]|(<|≤|<=|less than|under) ?\d+|1 ?(-|to) ?\d|"
    r"suppressed|censored|masked|redacted|unknown|missing|not (reported|available)|np|n\.p\."
)
_UNMARKED = re.compile(r"[+-]?(\d+|\d+(\.\d+)?e[+-]?\d+|inf|infinity)", re.ASCII)
# By decimal mark. Groups of two are for the Indian 12,34,567.
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d?\d?([{group} '])(\d\d\d?\3)*\d\d\d)([{mark}]\d*)?|[{mark}]\d+)"
        r"(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def normalise_numeral(text: str) -> str:
    """In lower case, and with ordinary digits and signs."""
    if text.isascii():
        return text.lower()
    # NFKC would turn a footnote mark, as in 12², into a digit.
    narrow = (unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text)
    return "".join(narrow).replace("−", "-")


def is_number(text: object) -> bool:
    """Whether text is a number with either decimal mark."""
    return any(pattern.fullmatch(normalise_numeral(str(text))) for pattern in _WRITTEN.values())


def is_withheld(text: str) -> bool:
    """Whether text is a mark such as ``*`` or ``<5``, which stands for an unknown count."""
    return bool(_WITHHELD.fullmatch(text.lower()))


def parse_numeral(numeral: str, mark: str) -> float | None:
    """The value of a normalised numeral: NaN for a blank, and None for any other word."""
    if _UNMARKED.fullmatch(numeral):
        return float(numeral)
    if _WRITTEN[mark].fullmatch(numeral):
        return float(re.sub(rf"[^\de+\-{mark}]", "", numeral).replace(",", "."))
    return math.nan if _BLANK.fullmatch(numeral) or is_withheld(numeral) else None


def decimal_mark(numerals: Iterable[str], *, are_whole: bool) -> tuple[str, str | None]:
    """The mark that fits most normalised numerals, and one of them if the choice is in doubt."""
    texts = set(numerals)
    marked = [t for t in texts if ("." in t or "," in t) and not _UNMARKED.fullmatch(t)]
    fits = {mark: set(filter(pattern.fullmatch, marked)) for mark, pattern in _WRITTEN.items()}
    if fits["."] != fits[","] or not fits["."]:
        return max(".,", key=lambda mark: len(fits[mark])), None

    # Every marked value is like 1.234. In counts the mark groups thousands, unless the table is
    # written to three places throughout.
    example = min(fits["."])
    used, other = (".", ",") if "." in example else (",", ".")
    if not are_whole:
        return ".", example if used == "," else None
    is_padded = all(t.endswith(used + "000") for t in fits["."])
    is_padded = is_padded and not any(map(str.isdigit, texts))
    mark = used if is_padded and used == "." else other
    return mark, example if used == "." or is_padded else None


def are_whole(numerals: list[str]) -> bool:
    """Whether most are whole numbers. A mark before three digits may group thousands."""

    def is_whole(text: str) -> bool:
        head, _, tail = text.replace(",", ".").rpartition(".")
        if "e" in tail:
            return math.isinf(number := float(text.replace(",", "."))) or number.is_integer()
        return not head or (len(tail) == 3 and head != "0") or not tail.strip("0")

    return 2 * sum(map(is_whole, numerals)) >= len(numerals)
