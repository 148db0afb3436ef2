"""The ``demo`` and ``analyze`` commands."""

import sys
from argparse import Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import add_command
from sirfast.cli.shared import add_shared, shared_call


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    add_command(commands, "demo", _demo, "-o demo.csv")
    add_shared(
        add_command(commands, "analyze", _analyze, "cases.csv --start 2020-04-01 -o out.csv")
    )


def _demo(arguments: Namespace) -> None:
    """Analyse simulated epidemics."""
    print("These epidemics are simulated. They describe no real place.", file=sys.stderr)
    _summarise(arguments, sirfast.datasets.simulated(), {})


def _analyze(arguments: Namespace) -> None:
    """Whole-history rates and fits for every region."""
    _summarise(arguments, *shared_call(arguments))


def _summarise(arguments: Namespace, data: Any, options: dict[str, Any]) -> None:
    from sirfast._analysis import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    emit(sirfast.analyze(data, **options).summary, arguments.output, headline=HEADLINE, note=CAVEAT)
