"""The ``kinetics``, ``fit-lockdown`` and ``waves`` commands."""

from argparse import ArgumentParser, Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import add_command, count, given, positive, whole
from sirfast.cli.shared import add_shared, number_or_path, shared_call


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    parser = add_command(commands, "kinetics", _kinetics, "cases.csv --end 2020-12-31 -o out.csv")
    add = parser.add_argument
    add("--table", choices=["summary", "phases", "weekly", "across"], default="summary")
    _add_lockdowns(parser)
    add("--clearance", type=positive, metavar="RATE", help="of free virus, per week")
    add_shared(parser, removals=False)

    parser = add_command(commands, "fit-lockdown", _fit_lockdown, "cases.csv --efficacy 0.7")
    add = parser.add_argument
    add("--table", choices=["summary", "fitted"], default="summary")
    add(
        "--efficacy",
        type=number_or_path,
        required=True,
        help="the share of transmission stopped: one number, or a table by region or of mobility",
    )
    _add_lockdowns(parser)
    add_shared(parser, removals=False)

    parser = add_command(commands, "waves", _waves, "cases.csv --n 5 -o out.csv")
    add = parser.add_argument
    tables = ["summary", "regions", "fitted", "curves", "fisher_pry"]
    add("--table", choices=tables, default="summary")
    add("-n", "--n", type=count, help="the number of waves (default: chosen for each region)")
    add("--seed", type=whole, help="of the bootstrap (default: 0)")
    add("--bootstrap", type=whole, metavar="SAMPLES", help="default: 200; 0 gives no intervals")
    add("--refit", action="store_true", help="fit each bootstrap sample to convergence")
    add_shared(parser, removals=False)


def _add_lockdowns(parser: ArgumentParser) -> None:
    parser.set_defaults(refuse=parser.error)
    add = parser.add_argument
    add("--area", type=number_or_path, help="built-up km²: one number, or a table by region")
    add("--delay-days", type=whole, metavar="DAYS", help="from infection to report (default: 10)")
    add(
        "--phases",
        nargs="+",
        metavar="FILE_OR_DATE",
        help="a table of lockdowns or of stringency, or the first and last day of each lockdown",
    )
    add("--stringency-threshold", type=positive, metavar="INDEX", help="default: 70")


def _lockdown_options(arguments: Namespace) -> dict[str, Any]:
    options = given(arguments, "area", "delay_days", "stringency_threshold")
    if words := arguments.phases:
        if len(words) > 1 and len(words) % 2:
            arguments.refuse("--phases takes one file, or dates in pairs")
        pairs = list(zip(words[::2], words[1::2], strict=False))
        options["phases"] = pairs or words[0]
    return options


def _kinetics(arguments: Namespace) -> None:
    """Rates of growth, decay and rebound for every region."""
    from sirfast._analyses.kinetics_result import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    data, options = shared_call(arguments)
    options |= _lockdown_options(arguments) | given(arguments, "clearance")
    table = getattr(sirfast.kinetics(data, **options), arguments.table)
    headline = HEADLINE if arguments.table == "summary" else ()
    emit(table, arguments.output, headline=headline, note=CAVEAT)


def _fit_lockdown(arguments: Namespace) -> None:
    """The lockdown model of Burg and Ausubel, fitted to every region."""
    from sirfast._analyses.lockdown import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    data, options = shared_call(arguments)
    options |= _lockdown_options(arguments)
    result = sirfast.fit_lockdown(data, efficacy=arguments.efficacy, **options)
    headline = HEADLINE if arguments.table == "summary" else ()
    emit(getattr(result, arguments.table), arguments.output, headline=headline, note=CAVEAT)


def _waves(arguments: Namespace) -> None:
    """Logistic waves for every region."""
    from sirfast._analyses.waves import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    data, options = shared_call(arguments)
    result = sirfast.waves(data, **options, **given(arguments, "n", "seed", "bootstrap", "refit"))
    keys = [str(name) for name in result.regions.index.names]
    headline = [*keys, *HEADLINE] if arguments.table == "summary" else ()
    emit(getattr(result, arguments.table), arguments.output, headline=headline, note=CAVEAT)
