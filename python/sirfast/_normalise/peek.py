"""A look at a table's rows, for what its header does not settle; and the ``where`` argument."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._normalise.options import Options
from sirfast._sources.arrays import Columns, length
from sirfast._sources.encodings import take
from sirfast._sources.labels import Labels, as_text
from sirfast._sources.source import Source, stretches
from sirfast._vocabulary.columns import Finder
from sirfast._vocabulary.text import normalise_label


def rows_where(batch: Columns, where: dict[Any, set[str]]) -> NDArray[np.bool_] | None:
    """The rows that have one of the wanted labels in each column, or None for all."""
    masks = [
        Labels.of(batch[name], name).mapped(normalise_label).where(wanted.__contains__)
        for name, wanted in where.items()
    ]
    return np.logical_and.reduce(masks) if masks else None


class Peek:
    """Reads columns only when asked. Of a table that is not in memory it sees the first rows."""

    def __init__(self, source: Source, options: Options) -> None:
        self._source, self._options = source, options
        self._columns: Columns = {}

    @cached_property
    def where(self) -> dict[Any, set[str]]:
        """The ``where`` argument, with the table's own names and with labels in normal form."""
        finder, found = Finder(self._source, {}), {}
        for name, given in (self._options.where or {}).items():
            several = given if isinstance(given, list | tuple | set | frozenset) else [given]
            found[finder.named(name, "where=")] = {normalise_label(as_text(v)) for v in several}
        for old, new in (self._options.merge or {}).items():  # a name stands for its spellings too
            for labels in found.values():
                if normalise_label(as_text(new)) in labels:
                    labels.add(normalise_label(as_text(old)))
        return found

    @cached_property
    def names(self) -> list[Any]:
        """The columns that can be looked at."""
        uses = Counter(self._source.names)
        return [name for name in self._source.names if uses[name] == 1]

    def labels(self, names: Sequence[Any], most: int | None = None) -> dict[Any, Labels]:
        """Columns as text, in about `most` of the wanted rows. Lists and the like are left out."""
        columns, found = self._wanted(names), {}
        for name, column in (
            stretches(columns, most) if most and length(columns) else columns
        ).items():
            try:
                found[name] = Labels.of(column, name)
            except InputError:
                continue
        return found

    def is_of_times(self, name: Any) -> bool:
        """Whether a column is a NumPy array of times."""
        column = self._wanted([name])[name]
        return isinstance(column, np.ndarray) and column.dtype.kind == "M"

    def values(self, name: Any) -> list[str]:
        """A column's distinct values, the commonest first."""
        labels = self.labels([name]).get(name, Labels(np.empty(0, np.int32), []))
        uses = np.bincount(labels.codes, minlength=len(labels.values))
        order = np.argsort(-uses, kind="stable")
        return [labels.values[code] for code in order if uses[code] and labels.values[code]]

    def unmatched(self) -> list[str]:
        """Sentences on the values in ``where`` that no row has."""
        rows, found = self._rows(list(self.where)), []
        for name, wanted in self.where.items() if self._is_whole else ():
            labels = Labels.of(rows[name], name)
            if lacking := wanted - set(map(normalise_label, labels.values)):
                found.append(
                    note(
                        "where_unmatched",
                        values=listed(sorted(lacking)),
                        column=name,
                        present=listed(labels.present(), 12),
                    )
                )
        return found

    def nothing_matches(self) -> InputError:
        """The error for a ``where`` that leaves no row."""
        return InputError(
            " ".join(self.unmatched()) or "No row matches all of where=. Ask for fewer things."
        )

    def _wanted(self, names: Sequence[Any]) -> Columns:
        if missing := [name for name in names if name not in self._columns]:
            rows = self._rows([*missing, *self.where])
            wanted = rows_where(rows, self.where)
            if wanted is not None and not wanted.any() and self._is_whole:
                raise self.nothing_matches()
            self._columns |= rows if wanted is None else take(rows, wanted)
        return {name: self._columns[name] for name in names}

    def _rows(self, names: list[Any]) -> Columns:
        selected = self._source.select(list(dict.fromkeys(names)))
        self._is_whole = selected.in_memory
        return selected.whole() if selected.in_memory else selected.head()
