"""Tables as people read them, in a terminal or a notebook."""

import html
import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# What a terminal would obey: control codes but the newline, and overrides of the text's direction.
_CONTROLS = re.compile(r"[\0-\t\v-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Text with its control codes spelt out."""
    return _CONTROLS.sub(lambda code: ascii(code[0])[1:-1], text)


def short(value: float) -> str:
    """A number with about five digits."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.5g}"


def as_text(table: "pd.DataFrame", rows: int) -> str:
    """At most `rows` rows, from the two ends."""
    named = table.index.names != [None]
    return printable(table.to_string(max_rows=rows, float_format=short, na_rep="-", index=named))


class Displayed:
    """Gives a result its ``repr`` from a heading, a table and some closing lines."""

    def _display(self) -> tuple[str, "pd.DataFrame", Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, lines = self._display()
        closing = (textwrap.fill(line, 100) for line in lines)
        return printable("\n".join([heading, as_text(table, 12), *closing]))

    def _repr_html_(self) -> str:
        heading, table, lines = self._display()
        body = table.to_html(max_rows=20, float_format=short, na_rep="-", border=0)
        footer = "<br>".join(html.escape(line) for line in lines)
        return f"<p><strong>{html.escape(heading)}</strong></p>{body}<p>{footer}</p>"
