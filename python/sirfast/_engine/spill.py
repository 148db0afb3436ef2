"""Sorts a streamed table's rows into runs of regions, so that it is read only once more."""

import io
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sirfast._base.errors import reworded
from sirfast._sources.arrays import Columns, as_arrow
from sirfast._sources.streams import columns_of

PLACE = "place in the run"  # the column that stands for a row's keys

_OPTIONS = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


class Spill:
    """Rows in a temporary file that cannot be left behind. A single run stays in memory."""

    def __init__(self, runs: list[tuple[int, int]]) -> None:
        """Each run is the regions from one position up to another."""
        self.runs = runs
        self._pieces: list[list[tuple[int, int]]] = [[] for _ in runs]  # where, and how many bytes
        with _explaining():
            self._file = io.BytesIO() if len(runs) == 1 else tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def add(self, columns: Columns, counts: NDArray[np.int64]) -> None:
        """Keep rows that are in order of their regions, `counts` of each."""
        table = pa.table({name: _narrowed(as_arrow(c, name)) for name, c in columns.items()})
        starts = np.append(0, counts.cumsum())
        for pieces, (first, last) in zip(self._pieces, self.runs, strict=True):
            if starts[first] == starts[last]:
                continue
            places = np.arange(last - first, dtype=np.int32).repeat(counts[first:last])
            piece = table.slice(starts[first], len(places)).append_column(PLACE, [places])
            packed = pa.BufferOutputStream()
            with pa.ipc.new_stream(packed, piece.schema, options=_OPTIONS) as writer:
                writer.write_table(piece)
            with _explaining():
                pieces.append((self._file.tell(), self._file.write(packed.getvalue())))
                self._file.flush()

    def read(self, run: int) -> list[Columns]:
        """A run's rows, in the order that they were added."""
        options = pa.ipc.IpcReadOptions(use_threads=False)
        pieces = []
        for offset, size in self._pieces[run]:
            packed = pa.allocate_buffer(size)
            self._file.seek(offset)
            self._file.readinto(packed)
            pieces.append(columns_of(pa.ipc.open_stream(packed, options=options).read_all()))
        return pieces


def _narrowed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Nearly all counts fit in half the room."""
    if column.type == pa.int64():
        with suppress(pa.ArrowInvalid):
            return column.cast(pa.int32())
    return column


@contextmanager
def _explaining() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = (
            f"The table is too large for memory, and its rows cannot be kept in the temporary "
            f"folder: {error.strerror}. Set TMPDIR to a folder with about 25 bytes free for each "
            "row, or give a Dask DataFrame."
        )
        raise reworded(error, message) from error
