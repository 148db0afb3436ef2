"""Finds which of a table's columns plays each part."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

from sirfast._base.errors import InputError, listed
from sirfast._vocabulary.cases import CASE_PARTS
from sirfast._vocabulary.header import Header, normalise_header
from sirfast._vocabulary.known_measures import SPELLINGS
from sirfast._vocabulary.text import words_of

# Each part's own name comes first, and wins over its synonyms.
SYNONYMS: dict[str, tuple[str, ...]] = {
    "region": (
        "region", "country", "state", "province", "county", "location", "country_region",
        "province_state", "entity", "area_name", "place",
    ),
    "date": ("date", "day", "datetime", "time", "timestamp", "report_date", "date_reported"),
    **SPELLINGS,
}  # fmt: skip
# Names that are tried, in order, only where those above fail: other languages', and vaguer ones.
_FURTHER = {
    "date": "week_ending week_end month_end week_ending_date week_end_date "
    "target_end_date reference_date fecha data datum dato dia jour 日付 日期 날짜 дата",
    "year_week": "year_week iso_year_week yearwk yw yrwk jahr_woche year_week_iso",
    "year": "year iso_year mmwr_year epi_year ano anio annee jahr anno jaar yr meldejahr season",
    "week": "week iso_week mmwr_week epi_week week_number week_num week_no wk semana "
    "semana_epidemiologica se semaine woche kw kalenderwoche meldewoche settimana vecka uke",
    "month": "month year_month mes mois monat mese maand",
    "day": "day dia jour tag giorno",
    "as_of": "as_of as_of_date snapshot snapshot_date",
    "report_date": "report_date date_report date_reported date_of_report reported_date "
    "reporting_date notification_date date_notified meldedatum",
    "confirmed": "casos_acumulados casos_totales totale_casi casi_totali cas_cumules "
    "kumulierte_faelle cumulative cumulative_count",
    "new_cases": "casos_nuevos nuevos_casos casos_novos novos_casos nuovi_positivi nuovi_casi "
    "nouveaux_cas neue_faelle neue_fälle neuinfektionen weekly_cases monthly_cases cases_new "
    "cases_weekly new_case new_count 新規陽性者数 新增确诊",
    "any_confirmed": "casos num_casos casos_confirmados confirmados casi cas nombre_de_cas "
    "cas_confirmes fallzahl fälle faelle anzahl_fall anzahl_faelle gevallen case case_count "
    "total_reported "
    "n_cases num_cases number_of_cases confirm notifications 感染者数 陽性者数 确诊 확진자 случаи",
    "deaths": "obitos_acumulados muertes_acumuladas deceduti",
    "new_deaths": "obitos_novos nuevas_muertes muertes_nuevas nouveaux_deces weekly_deaths "
    "deaths_new",
    "any_deaths": "muertes fallecidos defunciones obitos deces decessi todesfälle todesfaelle "
    "anzahl_todesfall 死亡者数 死亡",
    "any_recovered": "recuperados genesen guariti gueris",
    "population": "poblacion populacao popolazione bevölkerung bevoelkerung einwohner",
    "value": "value count counts n number obs_value metric_value observation valor valeur valore "
    "wert anzahl aantal cantidad nombre measure_values",
    "indicator": "unit indicator metric measure variable series outcome_type case_type type status "
    "statistic category indicador indicateur target measure_names signal",
    "disease": "pathogen disease virus condition illness topic target enfermedad evento doenca "
    "maladie krankheit erreger",
    "status": "status case_status classification case_classification case_def case_definition",
    "id": "id case_id record_id patient_id person_id case_number case_no",
}
FURTHER = {part: tuple(names.split()) for part, names in _FURTHER.items()}
# The keys that columns= may have.
PARTS = (
    *SYNONYMS,
    "cases",
    "week",
    "week_start",
    "year",
    "month",
    "report_date",
    "as_of",
    *CASE_PARTS,
)

_SPELLINGS = {part: [*map(normalise_header, names)] for part, names in SYNONYMS.items()}
REGION_NAMES = frozenset(_SPELLINGS["region"])
# Those that show a row to be a header.
KNOWN_NAMES = frozenset(
    normalise_header(name)
    for names in (*SYNONYMS.values(), *FURTHER.values(), ("age", "sex", "district", "provincia"))
    for name in names
    if len(name) > 2 or not name.isascii()
)
_PLACE = re.compile(
    r"countr(y|ies)|region|provinc|count(y|ies)\b|district|municip|prefect|[ck]anton|jurisdiction|"
    r"territor|depart[ae]ment|bundesland|kreis|comm?un[ae]\b|gemeente|gemeinde|borough|parish|"
    r"governorate|oblast|woreda|voivod|"
    r"geograph|location|localidad|都道府県|地区|\b(state|statename|area|areaname|place|city|town|"
    r"village|zone|nation|geo|pais|pays|land|ort|estado|uf|ccaa|ciudad|cidade|ville|stadt|entidad|"
    r"lga|admin ?\d|adm ?\d|health board|local authority)\b"
)
_NOT_PLACE = re.compile(
    r"\b(type|level|unit|kind|km\w*|size|pop\w*|density|lat\w*|lon\w*|count|number|num|cases?|"
    r"of (birth|origin|infection|exposure)|deaths?|travel\w*|total)\b"
)


def is_place_name(name: Hashable) -> bool:
    """Whether a column's name says that it holds places."""
    if normalise_header(name) in REGION_NAMES:
        return True
    return bool(_PLACE.search(words_of(name))) and not _NOT_PLACE.search(words_of(name))


class Finder:
    """Finds the columns for parts, by the caller's `columns` or else by their usual names."""

    def __init__(self, header: Header, columns: Mapping[str, Hashable]) -> None:
        self._header = header
        self.given = {part: self.named(name, "columns=") for part, name in columns.items()}
        self.taken = set(self.given.values())

    def named(self, name: Hashable, argument: str) -> Any:
        """The column that an argument names, perhaps in another spelling."""
        alike = self._header.spellings.get(normalise_header(name), [])
        matches = [own for own in self._header.names if own == name] or alike
        if len(matches) > 1 or name in self._header.repeated:
            raise InputError(f"The table has several columns named {name!r}. Rename all but one.")
        if not matches:
            raise InputError(
                f"{argument} names the column {name!r}, which the table does not have. "
                f"Its columns are {listed(self._header.names)}."
            )
        return matches[0]

    def matches(self, part: str) -> list[Any]:
        """The free columns with any of a part's usual names, from left to right."""
        own = self._header.spellings
        alike = [
            n for key in _SPELLINGS[part] if key in own for n in own[key] if n not in self.taken
        ]
        return alike if len(alike) < 2 else sorted(alike, key=self._header.names.index)

    def part(self, part: str, among: list[Any] | None = None) -> Any:
        """The column for a part, or None. No other part can have it afterwards."""
        if part in self.given:
            return self.given[part]
        if not (matches := among or self.matches(part)):
            return None
        matches = [n for n in matches if normalise_header(n) == _SPELLINGS[part][0]] or matches
        if len(matches) == 1 or part in matches or self._header.repeated.keys() & matches:
            found = self.named(part if part in matches else matches[0], "columns=")
            self.taken.add(found)
            return found
        # Under "cases", the rows decide whether the counts are cumulative.
        key = "cases" if part == "confirmed" else part
        raise InputError(
            f"The columns {listed(matches)} could each be {part!r}. Choose one with "
            f"columns={{{key!r}: {matches[0]!r}}}."
        )
