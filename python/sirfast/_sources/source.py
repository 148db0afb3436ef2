"""A table in any form, behind one way of reading and changing its columns."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from sirfast._base.errors import InputError
from sirfast._sources.arrays import Column, Columns, concatenated, length
from sirfast._vocabulary.header import Header

T = TypeVar("T")
Change: TypeAlias = Callable[["Batch"], Columns]

# Irregular row orders need memory for one batch of this many rows.
BATCH_ROWS = 1 << 21
HEAD_ROWS = 1000


class Batch(dict[Any, Column]):
    """Columns by name, which can say where in their table a row is."""

    def __init__(self, columns: Columns, source: "Source", first_row: int | None = 0) -> None:
        super().__init__(columns)
        self._source, self._first_row = source, first_row

    def where(self, row: int) -> str:
        """The place of a row, if it is known."""
        return "" if self._first_row is None else self._source.where(self._first_row + row)

    def cell(self, row: int, name: object) -> str:
        """How a message about a cell starts."""
        return f"{self.where(row)}: column {name!r}" if self._source.is_file else f"Column {name!r}"

    def fault(self, row: int, name: object, value: object, why: str) -> InputError:
        """The error for a cell that cannot be read."""
        place = "" if self._source.is_file or self._first_row is None else f" in {self.where(row)}"
        return InputError(f"{self.cell(row, name)} holds {value!r}{place}, {why}")


class Source(Header):
    """A table. Its rows are read through the source that `select` gives."""

    label = "The table"  # for messages
    name = ""  # the file's or the worksheet's own
    rows: int | None = None  # unless it is unknown
    in_memory = True
    is_file = False
    is_typed = True  # whether the table itself says which columns are text
    can_reread = True

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> "Source":
        """Just these columns, as they are now. `date` is one of the `texts`."""
        raise NotImplementedError

    def load(self, texts: Sequence[Any], numbers: Sequence[Any] = ()) -> Batch:
        """All rows of these columns."""
        selected = self.select(texts, numbers)
        return Batch(selected.whole(), selected)

    def whole(self) -> Columns:
        """All rows."""
        raise NotImplementedError

    def batches(self) -> Iterator[Columns]:
        """All rows, a few at a time."""
        raise NotImplementedError

    def head(self) -> Columns:
        """Some of the first rows."""
        raise NotImplementedError

    def map(self, change: Change) -> "Source":
        """With each batch changed: at once for a table in memory, and otherwise as it is read."""
        raise NotImplementedError

    def collect(self, task: Callable[[Columns], T]) -> list[T]:
        """What a task gives for each batch. It runs where the rows are."""
        return [task(batch) for batch in self.batches()]

    def where(self, row: int) -> str:
        """The place of a row, for messages."""
        return f"row {row:,} (counting from 0)"


class Memory(Source):
    """Columns in memory. `origin` is the table that they were selected or made from."""

    def __init__(self, columns: Columns, origin: Source | None = None, held: object = None) -> None:
        self._columns, self._held = columns, held
        self.names, self.rows = list(columns), length(columns)
        if origin is not None:
            self.label, self.name = origin.label, origin.name

    @staticmethod
    def untyped(columns: Columns, label: str) -> "Memory":
        """A table made from a file's cells, whose text may stand for numbers."""
        source = Memory(columns)
        source.label, source.is_typed = label, False
        return source

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None}

    def select(self, texts: Sequence[Any], numbers: Sequence[Any] = (), date: Any = "") -> Source:
        return Memory({name: self._columns[name] for name in (*texts, *numbers)}, self, self._held)

    def whole(self) -> Columns:
        return self._columns

    def batches(self) -> Iterator[Columns]:
        rows = self.rows or 0
        if rows <= BATCH_ROWS:
            return iter([self._columns])
        return (sliced(self._columns, first, BATCH_ROWS) for first in range(0, rows, BATCH_ROWS))

    def head(self) -> Columns:
        return sliced(self._columns, 0, HEAD_ROWS)

    def map(self, change: Change) -> Source:
        return Memory(change(Batch(self._columns, self)), self, self._held)


def sliced(columns: Columns, first: int, rows: int) -> Columns:
    """A stretch of rows, without a copy."""
    return {name: column[first : first + rows] for name, column in columns.items()}


def stretches(columns: Columns, most: int) -> Columns:
    """About `most` rows, in five stretches from the first row to the last."""
    if (last := length(columns) - most // 5) <= most:
        return columns
    return concatenated([sliced(columns, last * number // 4, most // 5) for number in range(5)])
