"""The ``change-points`` and ``scenarios`` commands."""

from argparse import Namespace
from typing import Any

import sirfast
from sirfast.cli.arguments import add_command, count, given, whole
from sirfast.cli.shared import add_shared, shared_call
from sirfast.cli.windows import add_levels, split_levels


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    parser = add_command(commands, "change-points", _change_points, "cases.csv -o periods.csv")
    add = parser.add_argument
    add("--table", choices=["periods", "regions", "fitted"], default="periods")
    add("--min-days", type=count, metavar="DAYS", help="the shortest period (default: 14)")
    add_levels(parser)
    add_shared(parser, level=False)

    parser = add_command(
        commands, "scenarios", _scenarios, "cases.csv --plans plans.csv -o out.csv"
    )
    add = parser.add_argument
    add("--table", choices=["summary", "series"], default="summary")
    add(
        "--plans",
        metavar="FILE",
        help="a table of scenario, start, any of beta_factor, gamma_factor and vaccinated_per_day, "
        "and optionally region",
    )
    add("--days", type=count, help="beyond the last row (default: 90)")
    add("--seed", type=whole, help="of the bands (default: 0)")
    add("--draws", type=whole, help="of the rates, for the bands (default: 200)")
    add("--min-days", type=count, metavar="DAYS", help="the shortest period (default: 14)")
    add_levels(parser)
    add_shared(parser, level=False)


def _change_points(arguments: Namespace) -> None:
    """When transmission changed in every region, and by how much."""
    from sirfast._analyses.change_points import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    own = given(arguments, "min_days") | split_levels(arguments)
    data, options = shared_call(arguments)
    result = sirfast.change_points(data, **options, **own)
    keys = [str(name) for name in result.regions.index.names]
    headline = [*keys, *HEADLINE] if arguments.table == "periods" else ()
    emit(getattr(result, arguments.table), arguments.output, headline=headline, note=CAVEAT)


def _scenarios(arguments: Namespace) -> None:
    """What would follow in every region if its rates were changed."""
    from sirfast._analyses.scenarios import CAVEAT, HEADLINE
    from sirfast.cli.output import emit

    own = given(arguments, "plans", "days", "seed", "draws", "min_days") | split_levels(arguments)
    data, options = shared_call(arguments)
    result = sirfast.scenarios(data, **options, **own)
    keys = [str(name) for name in result._regions.index.names]
    headline = [*keys, *HEADLINE] if arguments.table == "summary" else ()
    emit(getattr(result, arguments.table), arguments.output, headline=headline, note=CAVEAT)
