"""The ``alerts`` command."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import add_command, add_exclude, count, given, positive
from sirfast.cli.shared import add_shared, shared_call


def add_commands(commands: Any) -> None:
    """Declare the command."""
    parser = add_command(commands, "alerts", _alerts, "weekly.csv --by disease district")
    parser.add_argument(
        "--table", choices=["ranked", "summary", "series", "quality"], default="ranked"
    )
    parser.add_argument("--method", choices=["adaptive", "farrington"], help="default: adaptive")
    parser.add_argument("--alpha", type=positive, help="the share of false alerts (default: 0.01)")
    parser.add_argument("--years", type=count, help="of history in the baseline (default: 5)")
    add_exclude(parser)
    parser.add_argument(
        "--period", choices=["day", "week", "month"], help="default: the table's own"
    )
    add_shared(parser, removals=False)


def _alerts(arguments: Namespace) -> None:
    """Which series have unusually many cases in their latest period."""
    from sirfast._analyses.alerts_result import CAVEAT
    from sirfast.cli.output import emit, is_for_terminal

    data, options = shared_call(arguments)
    own = given(arguments, "method", "alpha", "years", "exclude", "period")
    result = sirfast.alerts(data, **options, **own)
    if arguments.table == "ranked" and is_for_terminal(arguments.output):
        print(result._heading())
        table = result._headline()
        emit(table, None, headline=list(table.columns), note=CAVEAT)
    else:
        emit(getattr(result, arguments.table), arguments.output, note=CAVEAT)
