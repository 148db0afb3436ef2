"""The keys of a list of cases. Only letter case and spacing are overlooked unasked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import listed
from sirfast._base.notes import note
from sirfast._sources.arrays import Columns, holds_text
from sirfast._sources.encodings import unpacked
from sirfast._sources.labels import Labels
from sirfast._vocabulary.cases import UNKNOWN
from sirfast._vocabulary.text import clean, normalise_labels


def with_named_keys(
    rows: Columns, keys: list[Any], cases: NDArray[Any] | None, notes: list[str]
) -> Columns:
    """With one way of typing each name, and ``Unknown`` for a blank; `rows` itself if it has that.

    `cases` are those of each row, if that is not one.
    """
    changed = {}
    for key in keys:
        labels = Labels.of(rows[key], key, cleaned=False)
        uses = dict(zip(labels.values, np.bincount(labels.codes, cases).tolist(), strict=False))
        uses = {name: own for name, own in uses.items() if own}
        usual = _usual_spellings(uses, notes) if holds_text(unpacked(rows[key])) else {}
        if blanks := [name for name in labels.values if not clean(name)]:
            names = (usual.get(name, name) for name in uses)
            unknown = next((name for name in names if name.casefold() == "unknown"), UNKNOWN)
            usual |= dict.fromkeys(blanks, unknown)
        if usual:
            changed[key] = labels.mapped(lambda name, usual=usual: usual.get(name, name)).as_text()  # type: ignore[misc]
    return rows | changed if changed else rows


def _usual_spellings(uses: dict[str, float], notes: list[str]) -> dict[str, str]:
    """For the names that are typed in several ways, the commonest."""
    forms = normalise_labels(list(uses))
    if len(set(forms)) == len(forms):
        return {}
    spellings: dict[str, list[str]] = {}
    form_of = dict(zip(uses, forms, strict=True))
    for name in sorted(uses, key=lambda name: (-uses[name], name.isupper(), len(name), name)):
        spellings.setdefault(form_of[name], []).append(name)
    groups = [own for form, own in spellings.items() if form and len(own) > 1]
    if groups:
        notes.append(note("spellings_merged", names=listed(map(" = ".join, groups), 5)))
    return {name: own[0] for own in groups for name in own}
