"""The ``nowcast``, ``forecast``, ``backtest`` and ``score`` commands."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import sirfast
from sirfast._vocabulary.units import UNITS
from sirfast.cli.arguments import Flattened, add_command, count, given
from sirfast.cli.shared import add_shared, shared_call

if TYPE_CHECKING:
    from sirfast import Backtest, Forecast

_FORECAST_FLAGS = ("horizon", "period", "target", "lead", "quantiles", "pool")
_PERIODS, _TARGETS = ["day", "week", "month"], list(UNITS)


def numbers(text: str) -> list[float]:
    """A flag's value as numbers, separated by commas."""
    return [float(word) for word in text.split(",")]


def _add_table_flags(parser: ArgumentParser, *tables: str) -> None:
    add = parser.add_argument
    add("--table", choices=["summary", "quantiles", *tables], default="summary")
    add("--quantiles", nargs="+", type=numbers, action=Flattened, help="default: the hubs' 23")


def _add_forecast_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--horizon", type=count, metavar="PERIODS", help="default: 4")
    add("--period", choices=_PERIODS, help="default: weeks, or months for a monthly table")
    add("--target", choices=_TARGETS, help="default: cases, or else the share or the like")
    add("--lead", metavar="COLUMN", help="a measure or column that moves first")
    add("--no-pool", action="store_const", const=False, dest="pool", help="each region by itself")


def _add_hub_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--hubverse", metavar="TARGET", help="write a hub's submission file, for this target")
    add("--reference-date", metavar="DATE", help="of that file (default: the last date of data)")
    add("--hub", metavar="PATH", help="a hub's folder or tasks.json, whose rules that file follows")
    parser.set_defaults(refuse=parser.error)


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    parser = add_command(commands, "nowcast", _nowcast, "reports.csv --sum-days 7 -o now.csv")
    add = parser.add_argument
    add("--max-delay", type=count, metavar="DAYS", help="default: from the table's own delays")
    add("--sum-days", type=count, metavar="DAYS", help="give sums of so many days")
    _add_table_flags(parser, "delays")
    _add_hub_flags(parser)
    add_shared(parser, removals=False)

    parser = add_command(commands, "forecast", _forecast, "cases.csv --horizon 3 -o next.csv")
    _add_forecast_flags(parser)
    _add_table_flags(parser)
    _add_hub_flags(parser)
    add_shared(parser, removals=False)

    parser = add_command(commands, "backtest", _backtest, "cases.csv --table scores -o all.parquet")
    _add_forecast_flags(parser)
    parser.add_argument(
        "--origins", nargs="+", metavar="DATE", help="dates, or how many of the latest"
    )
    _add_table_flags(parser, "scores")
    add_shared(parser, removals=False)

    parser = add_command(commands, "score", _score, "hub.csv cases.csv --mean-by horizon")
    add = parser.add_argument
    add(
        "forecasts",
        metavar="QUANTILES",
        help="a table of quantiles, a submission or a folder of them",
    )
    add("--baseline", metavar="FILE", help="other quantiles for the same tasks, or a model's name")
    add("--scale", choices=["counts", "log"], help="default: counts")
    add("--mean-by", nargs="*", metavar="COLUMN", help="give means; without a column, one of all")
    add("--period", choices=_PERIODS, help="of the forecasts (default: from their dates)")
    add(
        "--target", help="a measure such as deaths, or a hub's target (default: from the forecasts)"
    )
    add_shared(parser, removals=False)


def _emit(result: "Forecast | Backtest", arguments: Namespace, **shown: Any) -> None:
    from sirfast.cli.output import emit, emit_parts

    if arguments.table == "quantiles":
        emit_parts(result._tasks.quantiles_in_parts(result._levels), arguments.output)
    else:
        emit(getattr(result, arguments.table), arguments.output, **shown)


def _predict(analysis: Any, arguments: Namespace, *flags: str) -> None:
    if arguments.hubverse and not arguments.output:
        arguments.refuse("--hubverse needs -o FILE")
    if (arguments.reference_date or arguments.hub) and not arguments.hubverse:
        flag = "--hub" if arguments.hub else "--reference-date"
        arguments.refuse(f"{flag} needs --hubverse TARGET")
    data, options = shared_call(arguments)
    result = analysis(data, **options, **given(arguments, *flags))
    if arguments.hubverse:
        more = given(arguments, "reference_date", "hub")
        result.to_hubverse(arguments.output, target=arguments.hubverse, **more)
    else:
        _emit(result, arguments)


def _nowcast(arguments: Namespace) -> None:
    """What the last days' counts will be once their reports are in."""
    _predict(sirfast.nowcast, arguments, "max_delay", "sum_days", "quantiles")


def _forecast(arguments: Namespace) -> None:
    """Cases or deaths in the coming weeks, with intervals."""
    _predict(sirfast.forecast, arguments, *_FORECAST_FLAGS)


def _backtest(arguments: Namespace) -> None:
    """How the forecast would have done from every past week."""
    from sirfast._analyses.forecasting.backtest_result import CAVEAT, HEADLINE

    data, options = shared_call(arguments)
    options |= given(arguments, "origins", *_FORECAST_FLAGS)
    words = arguments.origins
    # A longer number is a date such as 20240106.
    if words and len(words) == 1 and words[0].isdecimal() and len(words[0]) < 8:
        options["origins"] = int(words[0])
    headline = HEADLINE if arguments.table == "summary" else ()
    _emit(sirfast.backtest(data, **options), arguments, headline=headline, note=CAVEAT)


def _score(arguments: Namespace) -> None:
    """The weighted interval score of anyone's forecasts."""
    from sirfast.cli.output import emit

    observed, options = shared_call(arguments)
    options |= given(arguments, "baseline", "scale", "mean_by", "period", "target")
    emit(sirfast.score(arguments.forecasts, observed, **options), arguments.output)
