"""Columns that split a place's counts, and which of their groups lie within which."""

import math
import re
from typing import TypeAlias

from sirfast._vocabulary.text import words_of

Band: TypeAlias = tuple[float, float]  # the first and last age, in years

_STRATUM = re.compile(
    r"(cl |grupo (de )?|classe d? ?|groupe d? ?|tranche d? ?)?(age|edad|idade|eta|alter|ages)"
    r" ?(group|grp|band|cat|category|class|range|bracket)?s? ?(\d+|name|label)?|altersgruppe|"
    r"altersklasse|faixa etaria|grupo etario|fascia( d)?( eta)?|sex|sexo|sexe|sesso|gender|genero|"
    r"geschlecht|race|ethnicity|race ethnicity( group)?"
)
_TOTAL = re.compile(
    r"totale?|totals|t|all|overall|both|persons|everyone|any|sum|gesamt|insgesamt|alle|todos|todas|"
    r"ambos( sexos)?|tous( ages)?|ensemble|tutti|(all|both|total) \w+( \w+)?|a? ?0+ plus"
)
# "All adults" and "Total males" are the whole of only some people.
_SOME_PEOPLE = re.compile(
    r"\b(adults?|child\w*|pa?ediatrics?|kids|infants?|minors|teen\w*|adolescents?|youths?|elderly|"
    r"seniors?|(fe)?males?|(wo)?men|boys|girls|others?|unknown|under|over|plus)\b|\d"
)
_AGES_OF = {
    re.compile(r"((all|total) )?adults?( total)?"): (18, 1000),
    re.compile(r"((all|total) )?(children|pa?ediatrics?|minors)( total)?"): (0, 17),
}
_BAND = re.compile(r"[a-z]* ?(\d+) (?:to |a |bis )?[a-z]? ?(\d+)( [a-z]+)*")
_OPEN_BAND = re.compile(r"[a-z]* ?(\d+)( [a-z]+)*? (plus|and over|or over|and older|or older).*")
_FROM = re.compile(r"over (\d+)( [a-z]+)*")
_UNDER = re.compile(r"under (\d+)( [a-z]+)*")
_SIGNS = str.maketrans({"+": " plus ", "<": " under ", ">": " over ", "≥": " over "})


def is_stratum(name: object) -> bool:
    """Whether a column's groups, such as ages, add up to the whole."""
    return bool(_STRATUM.fullmatch(words_of(name)))


def groups_within(labels: list[str]) -> dict[str, list[str]]:
    """For each total and each band of ages, the labels that lie within it; the widest first."""
    bands, totals = age_bands(labels), list(filter(is_total, labels))
    within = {total: [own for own in labels if own != total] for total in totals}
    for label, (low, high) in sorted(bands.items(), key=lambda item: item[1][0] - item[1][1]):
        inner = [own for own, (a, b) in bands.items() if own != label and low <= a and b <= high]
        if inner and label not in within:
            within[label] = inner
    return within


def age_bands(labels: list[str]) -> dict[str, Band]:
    """The first and last age of each label that is a band of ages."""
    words = {label: words_of(label.translate(_SIGNS)) for label in labels}
    return {label: band for label, own in words.items() if (band := _band(own))}


def cross(one: Band, other: Band) -> bool:
    """Whether two bands share ages, and neither holds the other. 0-5 and 5-10 only touch."""
    first, second = sorted([one, other])
    return first[0] < second[0] < first[1] < second[1]


def needless_bands(bands: dict[str, Band]) -> list[str] | None:
    """Those to leave out so that no two cross. None if only bands that cross cover all the ages."""
    # For each band, the most years that bands up to it cover without overlap, and those bands.
    best: dict[str, tuple[float, list[str]]] = {}
    for label, (low, _) in sorted(bands.items(), key=lambda item: item[1][::-1]):
        earlier = [own for name, own in best.items() if bands[name][1] <= low]
        kept = max(earlier, key=_rank, default=(0, []))[1]
        best[label] = _years([bands[name] for name in (*kept, label)]), [*kept, label]
    years, kept = max(best.values(), key=_rank, default=(0, []))
    if years < _years(list(bands.values())):
        # Where childhood ends is only our assumption, and no reason to refuse a table.
        exact = {label: band for label, band in bands.items() if any(map(str.isdigit, label))}
        return needless_bands(exact) if len(exact) < len(bands) else None
    for label in sorted(bands, key=lambda name: bands[name][0] - bands[name][1]):
        if not any(cross(bands[label], bands[name]) for name in kept):
            kept.append(label)
    return [label for label in bands if label not in kept]


def _rank(choice: tuple[float, list[str]]) -> tuple[float, int]:
    return choice[0], -len(choice[1])


def _years(bands: list[Band]) -> int:
    """How many whole years of age the bands cover between them."""
    return len({age for low, high in bands for age in range(int(low), int(min(high, 120)) + 1)})


def is_total(label: str) -> bool:
    """Whether a group is everyone."""
    words = words_of(label.translate(_SIGNS))
    is_part = words.startswith(("all ", "total ")) and _SOME_PEOPLE.search(words)
    return bool(_TOTAL.fullmatch(words)) and not is_part


def _band(words: str) -> Band | None:
    if named := [band for pattern, band in _AGES_OF.items() if pattern.fullmatch(words)]:
        return named[0]
    scale = 1 / 12 if re.search(r"\b(m|mo|months?)\b", words) and "y" not in words else 1
    if match := _OPEN_BAND.fullmatch(words) or _FROM.fullmatch(words):
        return int(match[1]) * scale, 1000
    if match := _UNDER.fullmatch(words):
        return 0, math.nextafter(int(match[1]) * scale, 0)
    match = _BAND.fullmatch(words.replace(" under", ""))
    return (int(match[1]) * scale, int(match[2]) * scale) if match else None
