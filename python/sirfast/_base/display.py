"""Tables as people read them, in a terminal or a notebook."""

import html
import textwrap
from collections.abc import Sequence

import pandas as pd


def short(value: float) -> str:
    """A number with about five digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"


def as_text(table: pd.DataFrame, rows: int) -> str:
    """At most `rows` rows, from the two ends."""
    named = table.index.names != [None]
    return table.to_string(max_rows=rows, float_format=short, na_rep="-", index=named)


class Displayed:
    """Gives a result its ``repr`` from a heading, a table and some closing lines."""

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, lines = self._display()
        return "\n".join([heading, as_text(table, 12), *(textwrap.fill(x, 100) for x in lines)])

    def _repr_html_(self) -> str:
        heading, table, lines = self._display()
        body = table.to_html(max_rows=20, float_format=short, na_rep="-", border=0)
        footer = "<br>".join(html.escape(line) for line in lines)
        return f"<p><strong>{html.escape(heading)}</strong></p>{body}<p>{footer}</p>"
