"""The ``seasons`` command."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast._vocabulary.units import UNITS
from sirfast.cli.arguments import add_command, add_exclude, count, given
from sirfast.cli.shared import add_shared, shared_call


def add_commands(commands: Any) -> None:
    """Declare the command."""
    parser = add_command(commands, "seasons", _seasons, "ili.csv --exclude 2020-03-01 2021-09-30")
    parser.add_argument("--table", choices=["summary", "past", "series"], default="summary")
    parser.add_argument("--start-week", type=count, help="default: the table's usual low point")
    parser.add_argument(
        "--target", choices=list(UNITS), help="default: cases, or else the share or the like"
    )
    add_exclude(parser)
    add_shared(parser, removals=False)


def _seasons(arguments: Namespace) -> None:
    """Whether each series' season has started, and how intense it is."""
    from sirfast._analyses.seasons_result import CAVEAT, headline
    from sirfast.cli.output import emit, is_for_terminal

    data, options = shared_call(arguments)
    result = sirfast.seasons(data, **options, **given(arguments, "start_week", "exclude", "target"))
    table = getattr(result, arguments.table)
    if arguments.table == "summary" and is_for_terminal(arguments.output):
        table = headline(table)
        emit(table, None, headline=list(table.columns), note=CAVEAT)
    else:
        emit(table, arguments.output, note=CAVEAT)
