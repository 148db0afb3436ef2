"""What the name of a column, or of an indicator, says about its numbers."""

import re

from sirfast._vocabulary.text import words_of

_RATE = re.compile(
    r"\b(rates?|per (\d|million|capita|thousand|hundred)|pct|perc|share|proportion|ratio|mean|avg|"
    r"average|smoothed|rolling|positivity|taux|tasa|taxa|inz|rt|index)\b|percent|permille|"
    r"inzidenz|incidencia|100 ?(k|000)|\b(7|14|seven) ?(d|days?|tage)\b"
)
_PREVALENCE = re.compile(
    r"current(?! (week|month|year|mmwr))|inpatients|occup|prevalen|census|"
    r"\b(active|activos|ativos|aktive|attualmente|beds?|"
    r"now|infected|"
    r"in (hospital|icu|intensive|isolation)|on ventilat\w+|hosp patients|icu patients)\b"
)
_DEATHS = re.compile(
    r"death|\bdead|\bdied|deceas|fatal|muert|fallec|defunc|obito|\bdeces|tode?s|deced"
)
_RECOVERED = re.compile(r"recover|recuper|genesen|guari|gueri|\bcured")
_CASES = re.compile(
    r"case|confirm|\b(casos?|casi|cas|positives?|positivos|gevallen)\b|falle|fallzahl|infection|"
    r"notifica|detection"
)
_ADMISSIONS = re.compile(r"admission|admitted|hospitali[sz]ation")
_CUMULATIVE = re.compile(r"cum|kumul|to date")
_NEW = re.compile(
    r"^(new|daily)|\b(new|daily|weekly|monthly|nuev[oa]s|novos|nuovi|nouveaux|neue?)\b"
)
_NO_COUNT = re.compile(
    r"\b(id|code|fips|zip|age|lat|lon|long|latitude|longitude|pop|population|version|row)\b|"
    r"^((iso|mmwr|epi) )?(year|week|month|day)( n\w+)?$"
)


def not_a_count(name: object) -> str | None:
    """What a name holds instead of counts of events, for a message."""
    words = words_of(name)
    if _RATE.search(words):
        return "a rate, a percentage or an average"
    return "a prevalence (how many are ill at the time)" if _PREVALENCE.search(words) else None


def part_named(name: object) -> str | None:
    """ "confirmed", "deaths" or "recovered", where a name speaks of one."""
    words = words_of(name)
    parts = {"deaths": _DEATHS, "recovered": _RECOVERED, "confirmed": _CASES}
    found = (part for part, pattern in parts.items() if pattern.search(words))
    return None if not_a_count(name) else next(found, None)


def kind_named(name: object) -> str | None:
    """ "cumulative" or "new", where a name says so."""
    words = words_of(name)
    return "cumulative" if _CUMULATIVE.search(words) else "new" if _NEW.search(words) else None


def is_label_number(name: object) -> bool:
    """Whether a column's numbers name or place a row, as codes and years do."""
    return bool(_NO_COUNT.search(words_of(name))) and part_named(name) is None


def likeness_to_cases(name: object) -> int:
    """Higher for a name that is likelier to be the count that an analyst wants."""
    words, part = words_of(name), part_named(name)
    is_lesser = re.search(
        r"suspect|probable|discard|test|spec|patients|\bicu|\b(min|max|est)\b", words
    )
    score = 3 * (part == "confirmed" and "lab" not in words) + 2 * bool(_ADMISSIONS.search(words))
    return score + ("total" in words) - 4 * bool(is_lesser or part in ("deaths", "recovered"))
