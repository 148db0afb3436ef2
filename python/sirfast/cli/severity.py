"""The ``delays`` and ``fatality`` commands."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import Flattened, add_command, given
from sirfast.cli.shared import add_shared, shared_call
from sirfast.cli.windows import add_levels, numbers, split_levels


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    delays = add_command(commands, "delays", _delays, "cases.csv --between date_onset date_death")
    delays.add_argument(
        "--between", nargs=2, required=True, metavar=("FIRST", "SECOND"), help="columns of dates"
    )
    delays.add_argument(
        "--distribution", choices=["gamma", "lognormal", "weibull"], help="default: gamma"
    )
    delays.add_argument("--table", choices=["summary", "histogram", "quality"], default="summary")
    add_shared(delays, removals=False)

    fatality = add_command(commands, "fatality", _fatality, "counts.csv --delay 13 9")
    fatality.add_argument(
        "--delay",
        nargs="+",
        action=Flattened,
        type=numbers,
        metavar="DAYS",
        help="to death: its mean and SD, or the weights of days 0, 1, 2, ... (default: from a "
        "list's dates of death)",
    )
    fatality.add_argument("--table", choices=["summary", "series", "quality"], default="summary")
    add_levels(fatality)
    add_shared(fatality, removals=False, level=False)


def _delays(arguments: Namespace) -> None:
    """The time between two dates of a list of cases, allowing for what cannot be seen yet."""
    data, options = shared_call(arguments)
    own = given(arguments, "between", "distribution")
    _emit(sirfast.delays(data, **options, **own), arguments)


def _fatality(arguments: Namespace) -> None:
    """The share of cases who die, allowing for those whose outcome is still to come."""
    own = given(arguments, "delay") | split_levels(arguments)
    data, options = shared_call(arguments)
    _emit(sirfast.fatality(data, **options, **own), arguments)


def _emit(result: Any, arguments: Namespace) -> None:
    from sirfast.cli.output import emit, is_for_terminal

    if arguments.table == "summary" and is_for_terminal(arguments.output):
        _, table, lines = result._display()
        emit(table, None, headline=list(table), note=" ".join(lines[:-1]))
    else:
        emit(getattr(result, arguments.table), arguments.output)
