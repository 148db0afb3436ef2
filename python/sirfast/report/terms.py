"""The table's own words for what it counts and for its series, and the unit of its figures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._engine.periodic import Periodic
from sirfast._engine.plan import Plan
from sirfast._normalise.schema import Schema
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.text import words_of
from sirfast.report.packing import WHOLE, Coding

# The first that fits a name is taken.
_EVENTS = {
    "ICU admissions": r"(\bicu|intensive care) ?admi",
    "admissions": r"admission|admitted|\binc\b.*\bhosp",
    "hospitalisations": r"hospitalisation",
    "hospitalizations": r"hospitalization",
    "patients": r"(\b|in)patients",
    "deaths": r"\bdeaths?\b",
    "visits": r"\bvisits\b",
    "consultations": r"consultations",
    "cases": r"\bcases?\b|confirmed",
    "detections": r"detections",
    "notifications": r"notifications",
    "infections": r"\binfections\b",
}
_OF_CASES = re.compile(r"case|infection|detection|notification|positive", re.IGNORECASE)
_LEVEL_NOUNS = {"share": "share", "percent": "percentage", "measurement": "level"}
_NAMES_A_LEVEL = re.compile(
    r"\b(share|percent\w*|pct|proportion|positivity|rate|level|concentration|load|index)\b",
    re.IGNORECASE,
)
_NO_NAME = ("", "value", "values", "observation", "measurement", "share", "percent")
_NOUNS = re.compile(
    r"\b(disease|pathogen|virus|serotype|variant|syndrome|condition|indicator|age group|country|"
    r"state|county|province|district|city|municipality|location|site|hospital|area)(name)?\b"
)
_DIGITS_KEPT = 4  # of the smaller figures of a share or the like


@dataclass(frozen=True)
class Words:
    """What the page calls things."""

    label: str  # what is counted or measured, as it stands within a sentence
    noun: str  # for one series
    nouns: str
    are_places: bool
    is_count: bool
    suffix: str  # of each figure
    chosen: str  # the rows that were asked for

    @property
    def Label(self) -> str:
        """The label at the start of a sentence."""
        return _capital(self.label)

    @property
    def Noun(self) -> str:
        """The noun as a heading."""
        return _capital(self.noun)

    @property
    def are(self) -> str:
        """The verb that follows the label."""
        return "are" if self.is_count else "is"

    @property
    def are_cases(self) -> bool:
        """Whether each count is an infection, as the models of an epidemic assume."""
        return self.is_count and bool(_OF_CASES.search(self.label))

    def series(self, count: int) -> str:
        """``1 disease``, ``36 diseases``."""
        return f"{count:,} {self.noun if count == 1 else self.nouns}"

    def reworded(self, note: str) -> str:
        """A warning that counts regions, with the table's own noun."""
        count = r"\b(\d[\d,]*) regions?\b"
        return re.sub(count, lambda own: self.series(int(own[1].replace(",", ""))), note)

    def figure(self, value: float) -> str:
        """A count in full, and any other figure to three digits."""
        return f"{value:,.0f}" if self.is_count else self.roughly(value)

    def roughly(self, value: float) -> str:
        """An estimate, to three digits."""
        value = float(f"{value * (1 + 1e-12):.3g}")  # a half goes up, as in the scripts
        if value >= 100 or self.is_count:
            return f"{value:,.0f}{self.suffix}"
        return np.format_float_positional(value, trim="-") + self.suffix

    def for_scripts(self) -> dict[str, Any]:
        """As ``report.words``."""
        return vars(self) | {"Label": self.Label, "Noun": self.Noun}


def check_label(label: object) -> None:
    """Refuse what cannot stand in a sentence."""
    if label is not None and not (isinstance(label, str) and label.strip()):
        raise InputError(f"label is {label!r}. Give what is counted, such as 'admissions'.")


def words_for(plan: Plan, counts: Periodic, label: str | None, origin: str) -> Words:
    """From the caller's `label`, or else from the table's names and that of its file."""
    schema, index, where = plan.counts.schema, counts.index, plan.request.options.where or {}
    levels = {key: index.unique(level) for level, key in enumerate(index.names)}
    keys = [key for key, values in levels.items() if len(values) > 1] or [index.names[-1]]
    are_places = all(map(is_place_name, keys))
    measure = "confirmed" if counts.unit.is_count else counts.target
    own = schema.measures.get(measure) if schema else None
    name = own.label or own.column.value if own else ""
    if not counts.unit.is_count:
        label = _level_label(counts.target, label, words_of(name))
    elif label is None and not plan.counts.is_list:
        kinds = {key: values for key, values in levels.items() if not is_place_name(key)}
        label = _count_label(name, [*where.values()], kinds.values(), origin)
    noun = _noun(keys[0], schema) if len(keys) == 1 else "region" if are_places else "series"
    return Words(
        (label or "cases").strip(),
        noun,
        _plural(noun),
        are_places,
        counts.unit.is_count,
        "%" * (counts.target == "percent"),
        _chosen(where),
    )


def _chosen(where: Any) -> str:
    """What ``where`` asks of a row: ``status is confirmed or probable``."""
    return " and ".join(
        f"{words_of(name)} is "
        + " or ".join(map(str, own if isinstance(own, list | tuple | set | frozenset) else [own]))
        for name, own in (where or {}).items()
    )


def coding_of(counts: Periodic) -> Coding:
    """Steps that are fine enough for the table's figures."""
    if counts.unit.is_count or not len(values := counts.values[counts.values > 0]):
        return WHOLE
    return Coding(10 ** max(0, _DIGITS_KEPT - 1 - int(np.log10(np.quantile(values, 0.05)) // 1)))


def _event(name: object) -> str | None:
    words = words_of(name)
    return next((label for label, own in _EVENTS.items() if re.search(own, words)), None)


def _count_label(
    name: object, asked: list[Any], kinds: Iterable["pd.Index[Any]"], origin: str
) -> str | None:
    """The column's name says most, unless it is as vague as ``value`` or ``new_cases``."""
    if (named := _event(name)) not in (None, "cases"):
        return named
    for values in kinds:
        events = {*map(_event, values)}
        if None not in events:
            return events.pop() if len(events) == 1 else "counts"
    in_rows = next(filter(None, map(_event, asked)), None)
    in_file = _event(Path(origin).stem)
    # A file such as cases_and_deaths.csv does not say which of them a column holds.
    is_mixed = re.search(_EVENTS["cases"], words_of(origin)) is not None
    return in_rows or named or (None if is_mixed else in_file)


def _level_label(target: str, label: str | None, name: str) -> str:
    if target == "positivity":
        return "test positivity" + (f" for {label}" if label else "")
    noun = _LEVEL_NOUNS[target]
    if label is None and name in _NO_NAME:
        return f"the {noun}"
    label = (label or name).removeprefix("the ")
    return f"the {label}" if _NAMES_A_LEVEL.search(label) else f"the {noun} of {label}"


def nouns_for(key: Any, schema: Schema | None) -> tuple[str, str]:
    """What one value of a key is called, and several."""
    noun = _noun(key, schema)
    return noun, _plural(noun)


def _noun(key: Any, schema: Schema | None) -> str:
    own = schema.keys.get(key) if schema else None
    columns = own.value if own and own.value else (key,)
    name = words_of(columns[0]) if len(columns) == 1 else ""
    # A name such as Country/Region or Province/State leaves open which of them a row is.
    if len(found := _NOUNS.findall(name)) == 1 and "region" not in name:
        return str(found[0][0])
    return "region" if is_place_name(key) else "series"


def _plural(noun: str) -> str:
    if noun.endswith("s"):
        return noun if noun == "series" else f"{noun}es"
    return f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
