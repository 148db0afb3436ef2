"""Who a list's cases are: the groups that stack its curve, and the pyramid of age and sex."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.regions import name_of
from sirfast._base.stacking import in_order_of_age, layers_of
from sirfast._engine.cases import Cases
from sirfast._normalise.case_ages import in_bands
from sirfast._normalise.case_columns import stored
from sirfast._normalise.case_keys import uses_of
from sirfast._sources.labels import Labels
from sirfast._vocabulary.cases import UNKNOWN, is_not_known, sex_of
from sirfast._vocabulary.text import words_of

_DECADES = range(0, 90, 10)


def column_in_words(cases: Cases, key: Any) -> str:
    """What the list itself calls a key."""
    own = cases.reading.schema.keys.get(key)
    return words_of(own.value[0] if own else key) or str(key)


def groupings(cases: Cases, notes: list[str]) -> dict[str, Labels]:
    """Each case's group under every key, and by ``Age``, ``Sex`` and ``Outcome`` if it is told."""
    columns, found = cases.reading.case_columns, {}
    own_parts = [columns.parts.get(part) for part in ("sex", "outcome")]
    for key in cases.reading.cells.keys:
        if key != columns.age_key and key not in own_parts:
            names = [*map(name_of, cases.index.get_level_values(key))]
            found[column_in_words(cases, key).capitalize()] = Labels(cases.group, names).mapped(str)
    if (ages := _ages(cases, notes)) is not None:
        found["Age"] = ages
    if (name := columns.parts.get("sex")) is not None:
        sexes = Labels.of(cases.rows[stored(name)], name)
        found["Sex"] = sexes.mapped(lambda own: sex_of(own) or ("" if is_not_known(own) else own))
    if cases.died is not None:
        lived = ~cases.died if cases.is_resolved is None else cases.is_resolved & ~cases.died
        names = ["", "Died", "Not known to have died" if cases.is_resolved is None else "Alive"]
        found["Outcome"] = Labels(cases.died + 2 * lived, names)
    return {name: labels.mapped(lambda own: own or UNKNOWN) for name, labels in found.items()}


def _ages(cases: Cases, notes: list[str]) -> Labels | None:
    """In bands: the list's own, or else those of ``ages``, or else decades."""
    columns, edges = cases.reading.case_columns, cases.reading.options.ages
    name = columns.age_key or columns.parts.get("age")
    if name is None:
        return None
    cells = cases.rows[columns.age_key or stored(name)]
    labels = Labels.of(cells, name).mapped(lambda own: "" if is_not_known(own) else own)
    if in_order_of_age(labels.present()):
        return labels
    return in_bands(cells, name, cases.rows, columns, edges or _DECADES, notes)


def stacks(groups: dict[str, Labels], days: NDArray[np.int64], length: int) -> list[dict[str, Any]]:
    """For each way to stack the curve, its layers' cases on each day. A day below 0 is none."""
    found, is_dated = [], days >= 0
    several = {name: own for name, own in groups.items() if len(own.present()) > 1}
    for name, labels in (several or {"All": Labels(np.zeros(len(days), int), ["Cases"])}).items():
        layers = [
            {
                "name": layer.name,
                "colour": layer.colour,
                "cases": np.bincount(
                    days[is_dated & labels.where(set(layer.groups).__contains__)], minlength=length
                ),
            }
            for layer in layers_of(uses_of(labels, None))
        ]
        found.append({"name": name, "layers": layers})
    return found


def pyramid(groups: dict[str, Labels], died: NDArray[np.bool_] | None) -> dict[str, Any] | None:
    """The cases and deaths of each band from the oldest, by sex if that is known."""
    if "Age" not in groups:
        return None
    ages = groups["Age"]
    bands = in_order_of_age([name for name in ages.values if name != UNKNOWN]) or []
    present = set(ages.present())
    while bands and bands[-1] not in present:
        bands.pop()
    has_age = ~ages.where(UNKNOWN.__eq__)
    sides = {sex: groups["Sex"].where(sex.__eq__) for sex in ("Female", "Male") if "Sex" in groups}
    if not any((own & has_age).any() for own in sides.values()):
        sides = {"Cases": has_age}
    if not bands:
        return None
    order = [ages.values.index(band) for band in reversed(bands)]

    def tally(rows: NDArray[np.bool_]) -> list[int]:
        return [*map(int, np.bincount(ages.codes[rows], minlength=len(ages.values))[order])]

    cases = {side: tally(rows) for side, rows in sides.items()}
    return {
        "bands": bands[::-1],
        "cases": cases,
        "deaths": {
            side: tally(rows & (False if died is None else died)) for side, rows in sides.items()
        },
        "most": max(map(max, cases.values())),
        "left_out": len(has_age) - sum(map(sum, cases.values())),
    }
