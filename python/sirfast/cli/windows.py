"""The ``sweep``, ``rt`` and ``trend`` commands."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from sirfast._normalise.options import CHOICES
from sirfast._vocabulary import units
from sirfast.cli.arguments import Flattened, add_command, count, given
from sirfast.cli.shared import add_shared, shared_call

_LATEST = "Each region's latest row, fastest growing first."


def _windows(text: str) -> list[int | str]:
    return [word if word == "expanding" else count(word) for word in text.split(",")]


def numbers(text: str) -> list[float]:
    """A flag's value as numbers with commas between them."""
    return [float(word) for word in text.split(",")]


def _metrics(text: str) -> list[str]:
    from sirfast._analyses.sweep import METRICS

    if not set(text.split(",")) <= set(METRICS):
        raise ArgumentTypeError(f"choose from {', '.join(METRICS)}")
    return text.split(",")


def _level(text: str) -> float | str:
    """Both the estimator and the reader have an argument of this name. The value says which."""
    if text in CHOICES["level"]:
        return text
    if not 0 < float(text) < 1:
        raise ArgumentTypeError(f"{text} is not between 0 and 1")
    return float(text)


def add_serial_interval(parser: ArgumentParser, *, required: bool) -> None:
    """Add the flag for the ``serial_interval`` argument."""
    parser.add_argument(
        "--serial-interval",
        nargs="+",
        action=Flattened,
        type=numbers,
        required=required,
        metavar="DAYS",
        help="its mean and SD, or the weights of days 0, 1, 2, ...",
    )


def add_levels(parser: ArgumentParser) -> None:
    """Add the ``--level`` of a command with intervals."""
    parser.add_argument(
        "--level",
        type=_level,
        action="append",
        default=[],
        dest="levels",
        metavar="LEVEL",
        help="the interval's probability (default: 0.95), or the size of the regions "
        f"({', '.join(map(str, CHOICES['level']))}); give the flag twice for both",
    )


def split_levels(arguments: Namespace) -> dict[str, Any]:
    """The intervals' ``level``, if given. The regions' level is left for `shared_call`."""
    levels = {type(level): level for level in arguments.levels}
    arguments.level = levels.get(str)
    return {"level": levels[float]} if float in levels else {}


def add_commands(commands: Any) -> None:
    """Declare the commands."""
    sweep = add_command(commands, "sweep", _sweep, "cases.csv --windows 7 28 -o rates.parquet")
    add = sweep.add_argument
    add(
        "--windows",
        nargs="+",
        action=Flattened,
        type=_windows,
        help="days, or 'expanding' (default: 7 14 28)",
    )
    add("--step", type=count, help="days between the ends of windows (default: 1)")
    add("--metrics", nargs="+", action=Flattened, type=_metrics, help="default: beta gamma r_eff")
    add("--periods", metavar="FILE", help="a table of start, end, and optionally name and region")
    add_shared(sweep)

    rt = add_command(commands, "rt", _rt, "cases.csv --serial-interval 4.7 2.9 -o rt.csv")
    add_serial_interval(rt, required=True)
    rt.add_argument("--window", type=count, help="days (default: 7)")
    add_levels(rt)
    add_shared(rt, removals=False, level=False)

    trend = add_command(commands, "trend", _trend, "cases.csv --serial-interval 4.7 2.9 -o out.csv")
    add_serial_interval(trend, required=False)
    trend.add_argument(
        "--serial-interval-error",
        nargs="+",
        action=Flattened,
        type=numbers,
        metavar="DAYS",
        help="the standard errors of its mean and SD",
    )
    trend.add_argument(
        "--table",
        choices=["series", "summary", "quality"],
        help="which to give (default: the summary on a terminal, otherwise the series)",
    )
    targets = [name for name in units.UNITS if name != "deaths"]
    trend.add_argument(
        "--target", choices=targets, help="default: cases, or else the share or the like"
    )
    add_levels(trend)
    add_shared(trend, removals=False, level=False)


def _sweep(arguments: Namespace) -> None:
    """Rates over every window of every region."""
    from sirfast._analyses.sweep import start_sweep
    from sirfast.cli.output import emit_parts

    own = given(arguments, "windows", "step", "metrics", "periods")
    emit_parts(_start(start_sweep, arguments, own).parts(), arguments.output)


def _rt(arguments: Namespace) -> None:
    """Cori's reproduction number for every region and day."""
    from sirfast._analyses.rt import latest_rows, start_rt
    from sirfast.cli.output import emit, emit_parts, is_for_terminal

    own = given(arguments, "serial_interval", "window") | split_levels(arguments)
    parts = _start(start_rt, arguments, own).parts()
    if is_for_terminal(arguments.output):
        table = latest_rows(parts).round(dict.fromkeys(["mean", "lower", "upper"], 2))
        columns = ["date", "mean", "lower", "upper", "few_cases"] + ["status"] * any(
            table["status"] == "stale"
        )
        emit(table, None, headline=columns, note=_LATEST)
    else:
        emit_parts(parts, arguments.output)


def _trend(arguments: Namespace) -> None:
    """Whether each region's cases are growing, how fast, and how sure that is."""
    from sirfast._analyses.trend import TrendRun, start_trend
    from sirfast._analyses.trend_result import CAVEAT, UNITS
    from sirfast.cli.output import emit, emit_parts, is_for_terminal

    own = given(arguments, "serial_interval", "serial_interval_error") | split_levels(arguments)
    run = _start(start_trend, arguments, own | given(arguments, "target"))
    is_shown = is_for_terminal(arguments.output)
    name = arguments.table or ("summary" if is_shown else "series")
    if name == "series":
        emit_parts(run.parts(), arguments.output)
        if is_shown and isinstance(run, TrendRun):
            print(UNITS, file=sys.stderr)
    elif name == "summary" and is_shown:
        table = run.result(with_series=False)._display()[1]
        emit(table, None, headline=list(table.columns), note=f"{_LATEST} {CAVEAT}")
    else:
        emit(getattr(run.result(with_series=False), name), arguments.output)


def _start(start: Any, arguments: Namespace, own: dict[str, Any]) -> Any:
    from sirfast._engine import Request

    data, shared = shared_call(arguments)
    return start(data, Request.of(shared), **own)
