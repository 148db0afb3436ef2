"""The ``incidence`` command."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import add_command, given
from sirfast.cli.shared import add_shared, shared_call


def add_commands(commands: Any) -> None:
    """Declare the command."""
    parser = add_command(commands, "incidence", _incidence, "cases.csv --period week -o weekly.csv")
    parser.add_argument(
        "--period", choices=["day", "week", "month"], help="default: the table's own"
    )
    add_shared(parser, removals=False)


def _incidence(arguments: Namespace) -> None:
    """New cases by day, week or month, from any table of counts or list of cases."""
    from sirfast.cli.output import emit_parts

    data, options = shared_call(arguments)
    emit_parts([sirfast.incidence(data, **options, **given(arguments, "period"))], arguments.output)
