"""Sends a command's table to a file, a pipe or a terminal."""

import sys
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from sirfast._base.display import as_text
from sirfast.io.writing import write_csv, write_table

_TERMINAL_ROWS = 400
_END_ROWS = 16


def is_for_terminal(output: Path | None) -> bool:
    """Whether a person will read the table as it is written."""
    return output is None and sys.stdout.isatty()


def emit(
    table: pd.DataFrame, output: Path | None, *, headline: Sequence[str] = (), note: str = ""
) -> None:
    """Write a table. A terminal gets only the `headline` columns, and then the `note`."""
    if is_for_terminal(output):
        print(as_text(table.filter(list(headline)) if headline else table, _TERMINAL_ROWS))
        if headline or len(table) > _TERMINAL_ROWS:
            note += " Use -o FILE or a pipe for the whole table."
        print(textwrap.fill(note.strip(), 100), file=sys.stderr)
    else:
        emit_parts([table if table.index.names == [None] else table.reset_index()], output)


def emit_parts(parts: Iterable[pd.DataFrame], output: Path | None) -> None:
    """Write a table that comes in parts, holding one at a time. A terminal gets its two ends."""
    if output is not None:
        write_table(parts, output)
    elif not sys.stdout.isatty():
        write_csv(parts, sys.stdout.buffer)
    else:
        rows = 0
        kept: list[pd.DataFrame] = []
        for part in parts:
            rows += len(part)
            both = pd.concat([*kept, part], ignore_index=True)
            kept = [both.drop(index=both.index[_END_ROWS:-_END_ROWS])]
        print(as_text(kept[0], 2 * _END_ROWS - 2 * (rows > 2 * _END_ROWS)))
        print(f"{rows:,} rows. Use -o FILE or a pipe for the whole table.", file=sys.stderr)
