"""The keys of a list of cases. Only letter case and spacing are overlooked unasked."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import listed
from sirfast._base.notes import note
from sirfast._sources.arrays import Columns, holds_integers
from sirfast._sources.labels import Labels, as_text
from sirfast._vocabulary.cases import UNKNOWN
from sirfast._vocabulary.text import clean, normalise_label, normalise_labels

Renamings: TypeAlias = dict[Any, dict[str, str]]  # by key, the names that give way to others


def uses_of(labels: Labels, cases: NDArray[Any] | None) -> dict[str, float]:
    """The cases of each name that has any. `cases` are those of each row, if that is not one."""
    sums = np.bincount(labels.codes, cases, len(labels.values)).tolist()
    return {name: own for name, own in zip(labels.values, sums, strict=True) if own}


def find_renamings(
    rows: Columns,
    keys: list[Any],
    cases: NDArray[Any] | None,
    merge: Mapping[Any, Any] | None,
    notes: list[str],
) -> Renamings:
    """One way of typing each name, the names that `merge` asks for, and ``Unknown`` for a blank."""
    asked = {normalise_label(as_text(old)): as_text(new) for old, new in (merge or {}).items()}
    found, seen = {}, set()
    for key in keys:
        if not asked and holds_integers(rows[key]):
            continue
        uses = uses_of(Labels.of(rows[key], key, cleaned=False), cases)
        forms = dict(zip(uses, normalise_labels(list(uses)), strict=True))
        seen |= {*forms.values()}
        usual = _usual_spellings(uses, forms, notes)
        names = {form: usual.get(name, name) for name, form in forms.items()}
        usual |= {name: names.get("unknown", UNKNOWN) for name in uses if not clean(name)}
        for name in (name for name in uses if forms[name] in asked):
            new = asked[forms[name]] or UNKNOWN
            usual[name] = (
                new if normalise_label(new) in asked else names.get(normalise_label(new), new)
            )
        if usual:
            found[key] = usual
    if unused := [old for old in merge or () if normalise_label(as_text(old)) not in seen]:
        notes.append(note("merge_unmatched", names=listed(unused, 6)))
    return found


def renamed(rows: Columns, renamings: Renamings) -> Columns:
    """With the keys' names changed."""

    def changed(key: Any) -> Labels:
        usual = renamings[key]
        return Labels.of(rows[key], key, cleaned=False).mapped(lambda name: usual.get(name, name))

    return rows | {key: changed(key).as_text() for key in renamings}


def _usual_spellings(
    uses: dict[str, float], forms: dict[str, str], notes: list[str]
) -> dict[str, str]:
    """For the names that are typed in several ways, the commonest."""
    if len(set(forms.values())) == len(forms):
        return {}
    spellings: dict[str, list[str]] = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name.isupper(), len(name), name)):
        spellings.setdefault(forms[name], []).append(name)
    groups = [own for form, own in spellings.items() if form and len(own) > 1]
    if groups:
        notes.append(note("spellings_merged", names=listed(map(" = ".join, groups), 5)))
    return {name: own[0] for own in groups for name in own}
