"""What the name of a column, or of an indicator, says about its numbers."""

import re

from sirfast._vocabulary.text import words_of

_RATE = re.compile(
    r"\b(rates?|per (\d|million|capita|thousand|hundred)|pct|perc|share|prop|proportion|anteil|"
    r"ratio|mean|avg|average|smoothed|rolling|positivity|taux|tasa|taxa|inz|rt|index)\b|"
    r"percent|permille|"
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
_ADMISSIONS = re.compile(r"admission|admitted|hospitali[sz]ation|\binc\b.*\bhosp")
# A name made of an illness and nothing but words for counting, such as ``measles_total``.
_FILLER = r"(total|all|new|daily|weekly|n|num|number|of|count|today|fever|\d| )*"
_ILLNESS = re.compile(
    rf"{_FILLER}(ili|ari|sari|ill|illness|sick|flu|inf|influenza|rsv|covid|sars co ?v|measles|"
    rf"rubella|mumps|pertussis|dengue|zika|malaria|cholera|ebola|mpox|tuberculosis){_FILLER}"
)
_SOME_CASES = re.compile(
    r"suspect|probable|import|adult|pa?ediatr|child|\b(icu|min|max|est|male|female|severe|aged?)\b|"
    r"(?<!covid )(?<!v )\b\d\d?\b"
)
_MAY_BE_NO_EVENTS = re.compile(r"patients hospitali|hospital cases|coverage")
_OTHER_COUNTS = {
    "tests": r"\b(tests|tested|testing|specimens?|samples?|swabs?|tamponi|pruebas|testes)\b",
    "vaccinations": r"vaccin|vacun|impf|\bdoses?\b",
    "sites that report": r"\b(sites|providers|facilities|hospitals|labs|laboratories)\b",
    "people who are no cases": r"discard|negativ|\bcontacts\b|quarantin",
}
_NO_PLACE = re.compile(
    r"\d|\b(suspect\w*|probable|male|female|tests?|imported|local|hospital\w*|icu|patients|"
    r"ventilat\w+|discharge\w*|isolat\w+|visits|calls|"
    r"today|change|est|min|max|lower|upper|lab|pcr|antigen|severe|mild|child\w*|adults?)\b"
)
_CUMULATIVE = re.compile(r"cum|kumul|to date")
_NEW = re.compile(
    r"^(new|daily)|\b(new|daily|weekly|monthly|nuev[oa]s|novos|nuovi|nouveaux|neue?)\b"
)
_CODE = re.compile(r"\b(id|uid|code|fips|zip)\b|^case ?(id|no|number)$|\bdays (since|to|from)\b")
_NO_COUNT = re.compile(
    r"\b(age|lat|lon|long|latitude|longitude|pop|population|version|row|horizon|date)\b|"
    r"\b(epi)?(year|week|month|day)( n\w+)?$"
)


def not_a_count(name: object) -> str | None:
    """What a name holds instead of counts of events, for a message."""
    words = words_of(name)
    if _RATE.search(words):
        return "a rate, a percentage or an average"
    return "a prevalence (how many are ill at the time)" if _PREVALENCE.search(words) else None


def level_named(name: object) -> str:
    """Which of "share", "percent" and "measurement" a name that is no count's suggests."""
    words = words_of(name)
    if "%" in str(name) or re.search(r"percent|\b(pct|perc)\b", words):
        return "percent"
    return "share" if re.search(r"\b(share|prop|proportion|fraction)\b", words) else "measurement"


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


def other_count(name: object) -> str | None:
    """What a name counts that is neither cases nor their outcomes, for a message."""
    words = words_of(name).partition(" by ")[0]  # as in "cases by specimen date"
    found = (what for what, pattern in _OTHER_COUNTS.items() if re.search(pattern, words))
    return None if re.search(r"positiv|confirm", words) else next(found, None)


def is_label_number(name: object) -> bool:
    """Whether a column's numbers name or place a row, as codes and years do."""
    words = words_of(name)
    is_count = part_named(name) or likeness_to_cases(name) or re.search(r"current|to date", words)
    return bool(_CODE.search(words) or (_NO_COUNT.search(words) and not is_count))


def likeness_to_cases(name: object) -> int:
    """0 unless a name speaks of cases; 1 if of only some; higher the likelier it counts all."""
    words, part = words_of(name), part_named(name)
    if not_a_count(name) or other_count(name) or part in ("deaths", "recovered"):
        return 0
    if _MAY_BE_NO_EVENTS.search(words) or not (
        part or _ADMISSIONS.search(words) or _ILLNESS.fullmatch(words)
    ):
        return 0
    is_all = bool(re.search(r"total|\ball\b", words))
    return 1 if _SOME_CASES.search(words) else 2 + bool(part) + 2 * is_all


def speaks_of_counts(name: object) -> bool:
    """Whether a name has a word for what is counted, or how, and so is no place's."""
    is_word = part_named(name) or kind_named(name) or not_a_count(name) or other_count(name)
    return bool(is_word or likeness_to_cases(name) or _NO_PLACE.search(words_of(name)))
