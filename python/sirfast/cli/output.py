"""Sends a command's table to a file, a pipe or a terminal."""

import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sirfast._display import as_text
from sirfast.io.writing import write_csv, write_table

_TERMINAL_ROWS = 400


def emit(
    table: pd.DataFrame, output: Path | None, *, headline: Sequence[str] = (), note: str = ""
) -> None:
    """Write a table. A terminal gets only the `headline` columns, and then the `note`."""
    flat = table if table.index.names == [None] else table.reset_index()
    if output is not None:
        write_table([flat], output)
    elif not sys.stdout.isatty():
        write_csv([flat], sys.stdout.buffer)
    else:
        print(as_text(table.filter(list(headline)) if headline else table, _TERMINAL_ROWS))
        if headline or len(table) > _TERMINAL_ROWS:
            note += " Use -o FILE or a pipe for the whole table."
        print(textwrap.fill(note.strip(), 100), file=sys.stderr)
