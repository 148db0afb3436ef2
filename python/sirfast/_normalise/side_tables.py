"""Tables that come as an argument beside the counts, such as periods or stringency."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from sirfast._base.errors import InputError
from sirfast._normalise.numerals import read_numbers
from sirfast._normalise.options import Options
from sirfast._sources.labels import Labels
from sirfast.io.formats import open_sheets
from sirfast.io.unpacking import files_at

# With the usual names, these mark the header.
_HEADER = {"start": "start", "end": "end"}
_CODE = re.compile(r"0\d+")  # such as a FIPS code, which keeps its zero


def is_table(given: object) -> bool:
    """Whether an argument is a table or the path of one."""
    is_stream = hasattr(given, "__arrow_c_stream__") and not isinstance(given, pd.Series)
    return is_stream or isinstance(given, str | os.PathLike | pd.DataFrame)


def side_frame(name: str, given: Any) -> pd.DataFrame:
    """The table given as the argument `name`, with any named index among its columns."""
    if isinstance(given, str | os.PathLike):
        given = _read(name, Path(given).expanduser())
    frame: pd.DataFrame = given if isinstance(given, pd.DataFrame) else pa.table(given).to_pandas()
    return frame.reset_index(drop=all(level is None for level in frame.index.names))


def _read(name: str, path: Path) -> pd.DataFrame:
    if not path.is_file():
        raise InputError(f"{name} is {str(path)!r}, which is not a file. Check the path.")
    options = Options(columns=_HEADER)
    sheet = open_sheets(files_at(path, options.notes)[0], options.for_files)[0]
    table = sheet.load(sheet.names, [])
    numbers = read_numbers(sheet, table, sheet.names, options)
    if options.notes:
        raise InputError(
            f"{name} could be misread. {' '.join(options.notes)} Here, save it as a plain UTF-8 "
            "CSV file, or pass a DataFrame."
        )
    columns: dict[str, Any] = {}
    for column in sheet.names:
        values = pd.Series(numbers.columns[column].to_numpy())
        texts = Labels.of(table[column], column)
        if column in numbers.unreadable or any(map(_CODE.fullmatch, texts.values)):
            values = pd.Series([text or None for text in texts.tolist()], dtype=object)
        elif (values % 1 == 0).all() and (values.abs() < 2**53).all():
            values = values.astype("int64")  # codes, and dates such as 20200323
        columns[column] = values
    frame = pd.DataFrame(columns)
    # Empty rows and footnotes have one cell at most.
    return frame[frame.count(axis=1) > 1]
