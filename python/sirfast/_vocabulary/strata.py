"""Columns that split a place's counts, and which of their groups lie within which."""

import math
import re

from sirfast._vocabulary.text import words_of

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
    words = {label: words_of(label.translate(_SIGNS)) for label in labels}
    bands = {label: band for label, own in words.items() if (band := _band(own))}
    totals = [label for label, own in words.items() if _TOTAL.fullmatch(own)]
    within = {total: [own for own in labels if own != total] for total in totals}
    for label, (low, high) in sorted(bands.items(), key=lambda item: item[1][0] - item[1][1]):
        inner = [own for own, (a, b) in bands.items() if own != label and low <= a and b <= high]
        if inner and label not in within:
            within[label] = inner
    return within


def _band(words: str) -> tuple[float, float] | None:
    """The first and last age, in years."""
    scale = 1 / 12 if re.search(r"\b(m|mo|months?)\b", words) and "y" not in words else 1
    if match := _OPEN_BAND.fullmatch(words) or _FROM.fullmatch(words):
        return int(match[1]) * scale, 1000
    if match := _UNDER.fullmatch(words):
        return 0, math.nextafter(int(match[1]) * scale, 0)
    match = _BAND.fullmatch(words.replace(" under", ""))
    return (int(match[1]) * scale, int(match[2]) * scale) if match else None
