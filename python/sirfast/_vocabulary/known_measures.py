"""The numbers that a table may have. A new measure is one entry here."""

from typing import NamedTuple


class Measure(NamedTuple):
    """What a table may call a measure, besides our own name for it."""

    synonyms: str = ""
    # A count of events has a second form, the new ones in each row's period. Others have none.
    new_name: str | None = None
    new_synonyms: str = ""


# In the order of the tidy table's columns.
MEASURES = {
    "confirmed": Measure(
        "cases total_cases cumulative_cases confirmed_cases cum_cases total_confirmed "
        "cumulative_confirmed positive",
        "new_cases",
        "daily_cases new_confirmed daily_confirmed incidence new",
    ),
    "deaths": Measure(
        "death total_deaths cumulative_deaths cum_deaths dead deceased fatal fatalities",
        "new_deaths",
        "daily_deaths",
    ),
    "recovered": Measure(
        "recoveries total_recovered cumulative_recovered total_recoveries cured",
        "new_recovered",
        "daily_recovered new_recoveries",
    ),
    "population": Measure("pop total_population"),
    "vaccinated": Measure("people_vaccinated", "new_vaccinated"),
    "imported": Measure(
        "total_imported cumulative_imported imported_cases",
        "new_imported",
        "daily_imported new_imported_cases",
    ),
    "tests": Measure(new_name="new_tests"),
    "share": Measure(),
    "percent": Measure(),
    "measurement": Measure(),
}
# Figures that are no counts of events, and so never add up.
LEVELS = ("share", "percent", "measurement")
# These have no synonyms, and a table of cases may use their names for something else.
BY_NAME_ALONE = ("tests", *LEVELS)

# Each cumulative count, and our name for it as new counts.
NEW = {name: own.new_name for name, own in MEASURES.items() if own.new_name}
# The measure that each of our names stands for.
MEASURE_OF = {name: name for name in MEASURES} | {new: name for name, new in NEW.items()}
# What a table may call each of our names, that name first.
SPELLINGS = {name: (name, *own.synonyms.split()) for name, own in MEASURES.items()} | {
    new: (new, *MEASURES[name].new_synonyms.split()) for name, new in NEW.items()
}
