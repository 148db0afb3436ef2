"""Opens a path that was given as the ``data`` argument."""

from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from sirfast._errors import InputError
from sirfast._table.request import Request
from sirfast._table.sources import ArrowSource, Source


def open_path(path: Path, request: Request) -> tuple[Source, Request]:
    """The file's table, and what is left of the request once the reading has served its part."""
    try:
        return ArrowSource(pyarrow.csv.read_csv(path)), request
    except pa.ArrowInvalid as error:
        raise InputError(f"{path} is not a readable CSV file: {error}") from None
