"""What a list of cases calls its columns, and the words for how a case ended."""

import re
from typing import Literal

from sirfast._vocabulary.text import words_of

UNKNOWN = "Unknown"  # stands for a key that a case lacks

_NAMES = {
    "case_id": "case_id id record_id patient_id person_id case_number case_no case_num",
    "death_date": "death_date date_death date_of_death date_died died_on death_dt dt_death "
    "fecha_defuncion fecha_muerte data_obito dt_obito date_deces sterbedatum",
    "outcome": "outcome final_outcome case_outcome vital_status died death dead deceased fatal "
    "evolucao desenlace",
    "outcome_date": "outcome_date date_outcome date_of_outcome",
    "age": "age_years age_in_years age edad idade alter age_group age_band age_cat",
    "age_unit": "age_unit age_units",
    "sex": "sex gender sexo sexe geschlecht",
}
# The parts that only a list has, each with its usual names, the likeliest first.
CASE_PARTS = {part: tuple(names.split()) for part, names in _NAMES.items()}

_DEATH = re.compile(
    r"\b(deaths?|dead|died|deceased|fatal(ity)?|deces|decedee?|mort|morte?o?|muert[eoa]|"
    r"fallecid[oa]|defuncion|obito|verstorben|decedut[oa])\b"
)
_SURVIVAL = re.compile(
    r"\b(recover\w*|alive|living|surviv\w*|cured|discharg\w*|well|gueri\w*|vivante?|viv[oa]|"
    r"recuperad[oa]|cura(d[oa])?|genesen|hospitali[sz]ed|admitted|ill|ongoing|active|transferred|"
    r"(in|on|under) (hospital|treatment|care))\b"
)
_DENIAL = re.compile(r"\b(not?|non|nao|nicht)\b")
_NOT_KNOWN = re.compile(
    r"|na|n a|nan|none|null|unk|unknown|missing|pending|not (known|recorded|stated|reported)"
)
_YES, _NO = {"1", "yes", "y", "true", "t", "oui", "si", "sim", "ja"}, {"0", "no", "n", "false", "f"}
_SEXES = {
    "Female": re.compile(r"f|female|woman|girl|femme|feminin[eo]?|femenino|mujer|w|weiblich"),
    "Male": re.compile(r"m|male|man|boy|homme|masculin[eo]?|hombre|mannlich"),
}
# What the names of dates say, in the order in which those must come.
_STAGES = tuple(
    map(
        re.compile,
        (
            "infection|infected|exposure",
            "onset",
            "admi[st]|hospitali[sz]",
            "death|died|outcome|discharge",
        ),
    )
)
_UNITS_IN_A_YEAR = {"mo": 12, "me": 12, "m": 12, "w": 52.18, "d": 365.25, "j": 365.25, "h": 8766}


def speaks_of_death(name: object) -> bool:
    """Whether a column's name does, so that a yes in it is a death."""
    return bool(_DEATH.search(words_of(name)))


def is_not_known(label: str) -> bool:
    """Whether a cell only says that there is nothing to say."""
    return bool(_NOT_KNOWN.fullmatch(words_of(label)))


def outcome_of(label: str, *, asks_death: bool) -> Literal["died", "lived", "unknown"] | None:
    """What a cell says of a case, or None if it is not understood.

    With `asks_death`, the column answers whether the case died.
    """
    words = words_of(label)
    if is_not_known(label):
        return "unknown"
    if asks_death and words in _YES | _NO | {"non", "nao", "nein"}:
        return "died" if words in _YES else "lived"
    is_death, is_survival = _DEATH.search(words), _SURVIVAL.search(words)
    if _DENIAL.search(words):
        return "lived" if is_death and _DEATH.fullmatch(words.split()[-1]) else None
    return "died" if is_death else "lived" if is_survival else None


def stage_of(name: object) -> int | None:
    """From 0 for a date of infection to 3 for one of death; None if its name does not tell."""
    words = words_of(name)
    stages = [number for number, pattern in enumerate(_STAGES) if pattern.search(words)]
    is_other = re.search(r"report|notif|entry|rash|infector|week|month", words)
    return stages[0] if len(stages) == 1 and not is_other else None


def is_age(name: object) -> bool:
    """Whether a column's name says that it holds ages."""
    return not {"age", "edad", "idade", "alter"}.isdisjoint(words_of(name).split())


def sex_of(label: str) -> str:
    """``Female``, ``Male``, or else blank."""
    return next((sex for sex, words in _SEXES.items() if words.fullmatch(words_of(label))), "")


def units_in_a_year(unit: str) -> float:
    """12 for months, and so on. Anything else is years."""
    words = words_of(unit)
    if is_not_known(unit):
        return 1
    return _UNITS_IN_A_YEAR.get(words[:2], _UNITS_IN_A_YEAR.get(words[:1], 1))
