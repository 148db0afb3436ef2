"""The ``describe`` command."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast._base.display import printable
from sirfast._base.errors import InputError, unwarned
from sirfast._normalise.doubts import as_command, as_flags
from sirfast.cli.arguments import add_command
from sirfast.cli.shared import add_shared, shared_call


def add_commands(commands: Any) -> None:
    """Declare the command."""
    parser = add_command(commands, "describe", _describe, "cases.csv", has_output=False)
    add_shared(parser)


def _describe(arguments: Namespace) -> None:
    """How a table is read, which parts of that are guesses, and the flags that fix them."""
    from sirfast._normalise.options import Options
    from sirfast._normalise.overview import overview_of

    data, shared = shared_call(arguments)
    try:
        with unwarned():  # the description ends with the same sentences
            table = sirfast.Table(data, **shared)
    except InputError:
        stored: dict[str, Any] = {
            name: shared.get(name) for name in ("decimal", "encoding", "sheet")
        }
        print(overview_of(arguments.input, Options(**stored)), flush=True)
        raise
    level = {"level": arguments.level} if arguments.level else {}
    flags = as_command(as_flags(level | table.options | {"guess": False}))
    print(
        f"{table!r}\n\nTo read the next file in the same way, or else stop:\n  {printable(flags)}"
    )
