"""Tells which names stand for the same country or US state. pycountry is loaded on first use."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

# Spellings in common use that ISO 3166 does not list.
_SPELLINGS = {
    "BES": "Bonaire, Saint Eustatius and Saba|Caribbean Netherlands",
    "BRN": "Brunei", "CIV": "Ivory Coast", "CPV": "Cape Verde", "CHN": "Mainland China",
    "COD": "Congo (Kinshasa)|Democratic Republic of Congo|DR Congo|DRC|Congo, Dem. Rep.",
    "COG": "Congo (Brazzaville)|Congo, Rep.", "EGY": "Egypt, Arab Rep.",
    "FLK": "Falkland Islands", "FRO": "Faeroe Islands",
    "FSM": "Micronesia|Micronesia (country)|Micronesia, Fed. Sts.",
    "GBR": "UK|Great Britain", "HKG": "Hong Kong SAR, China|Hong Kong SAR|Hong Kong, China",
    "IRL": "Republic of Ireland", "IRN": "Iran, Islamic Rep.", "KOR": "Korea, Rep.",
    "LAO": "Lao PDR", "MAC": "Macau|Macao SAR, China|Macao SAR|Macau, China",
    "MAF": "Saint Martin", "MKD": "Macedonia", "MMR": "Burma", "PCN": "Pitcairn Islands",
    "PSE": "Palestine|West Bank and Gaza|occupied Palestinian territory|"
    "occupied Palestinian territory, including east Jerusalem",
    "RUS": "Russia", "SHN": "Saint Helena", "SWZ": "Swaziland", "SXM": "Sint Maarten",
    "TLS": "East Timor|Timor", "TUR": "Turkey", "TWN": "Taiwan, China",
    "VAT": "Holy See|Vatican|Vatican City", "VEN": "Venezuela, RB",
    "VIR": "Virgin Islands|United States Virgin Islands", "XKX": "Kosovo|XK|XKX",
    "YEM": "Yemen, Rep.", "PRK": "Korea, Dem. People's Rep.|Korea, Dem. Rep.|DPRK|DPR Korea",
    "SOM": "Somalia, Fed. Rep.", "PRI": "Puerto Rico (US)",
}  # fmt: skip
_SMALL_WORDS = {"the", "of", "and"}
_CLEAR_MAJORITY = 0.8
_PART_OF_WORLD = re.compile(
    r"\b(african?|americas?|europe(an)?|asian?|pacific|mediterranean|oceania|caribbean|"
    r"middle east|hemisphere|(af|am|em|eu|sea|wp)ro?|paho)\b"
)


def normalise_place(name: object) -> str:
    """A name without its case, accents, spacing and punctuation; a code without leading zeros."""
    text = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", str(name)).casefold())
    return text.lstrip("0") if text.isdigit() else text


def _words(name: str) -> str:
    """As `normalise_place`, and in any order of words: ``Korea, South`` is ``South Korea``."""
    text = re.sub(r"['’.\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    words = ["saint" if word == "st" else word for word in re.findall(r"[^\W_]+", text)]
    return " ".join(sorted(word for word in words if word not in _SMALL_WORDS or len(words) == 1))


def _iso() -> Any:
    import pycountry

    return pycountry


@cache
def subdivision_name(country: str, code: str) -> str | None:
    """The name of a state or province, from its postal code."""
    found = _iso().subdivisions.get(code=f"{country}-{code}")
    return None if found is None else str(found.name).removesuffix(", U.S.")


@cache
def _registers() -> dict[str, dict[str, str]]:
    """For countries and for US states, the code that each spelling stands for."""
    countries = {_words(n): code for code, names in _SPELLINGS.items() for n in names.split("|")}
    for country in _iso().countries:
        for field in ("alpha_2", "alpha_3", "name", "official_name", "common_name"):
            if name := getattr(country, field, None):
                countries.setdefault(_words(name), country.alpha_3)
    states = {}
    for state in _iso().subdivisions.get(country_code="US") or ():
        # Puerto Rico and the other territories are one place in both registers.
        code = countries[_words(state.name)] if state.type == "Outlying area" else state.code
        for name in (state.name, state.code, state.code[3:], f"{state.name}, US"):
            states[_words(name)] = code
    return {"country": countries, "state": states}


@cache
def _subdivisions() -> frozenset[str]:
    return frozenset(_words(own.name) for own in _iso().subdivisions)


def is_known_place(name: str) -> bool:
    """Whether a name is that of a country, or of a state or province of any."""
    return len(name) > 3 and (
        _words(name) in _registers()["country"] or _words(name) in _subdivisions()
    )


def is_part_of_world(name: str) -> bool:
    """Whether a name is that of a continent, or of a like group of countries."""
    return bool(_PART_OF_WORLD.search(name.casefold())) and not is_known_place(name)


def votes(names: Sequence[str]) -> Counter[str]:
    """How many names can only be a country, and how many only a US state."""
    countries, states = _registers().values()
    count: Counter[str] = Counter()
    for words in map(_words, names):
        if (words in countries) != (words in states):
            count["country" if words in countries else "state"] += 1
        elif len(words) == 2 and words not in countries:
            count["other"] += 1  # Brazil's states have codes too, and half of them spell countries
    return count


def kind_of(count: Counter[str]) -> str | None:
    """What most of some names are, if that is clear."""
    if count["other"] > count.total() * (1 - _CLEAR_MAJORITY):
        return "other"
    clear = (kind for kind, n in count.items() if n >= _CLEAR_MAJORITY * count.total())
    return next(clear, None)


def identity(name: str, kind: str | None) -> str | None:
    """The code of a place. `kind` settles names such as Georgia and CA, which may be either."""
    words = _words(name)
    found = {own: codes[words] for own, codes in _registers().items() if words in codes}
    if len(words) == 2 and kind is not None:
        return found.get(kind)
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    return found.get(kind or "")
