"""The commands' flags."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

TABLE_ENDINGS = (".csv", ".parquet", ".json")


def positive(text: str) -> float:
    """A flag's value as a number above 0."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a number above 0")
    return float(text)


def count(text: str) -> int:
    """A flag's value as a whole number above 0."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of 1 or more")
    return int(text)


def _number_or_path(text: str) -> float | str:
    try:
        return positive(text)
    except ValueError:
        return text


def _pair(text: str) -> tuple[str, str]:
    ours, equals, theirs = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write {text!r} as confirmed=THEIR_NAME")
    return ours, theirs


def _output(endings: tuple[str, ...]) -> Callable[[str], Path]:
    def check(text: str) -> Path:
        if Path(text).suffix.lower() not in endings:
            raise argparse.ArgumentTypeError(f"{text!r} must end in one of {', '.join(endings)}")
        return Path(text)

    return check


def _add_command(
    commands: Any, name: str, purpose: str, example: str, endings: tuple[str, ...] = TABLE_ENDINGS
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"example:\n  sirfast {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "-o",
        "--output",
        type=_output(endings),
        help=f"the file to write: {', '.join(endings)} (default: a table, or CSV in a pipe)",
    )
    return parser


def _add_shared(parser: argparse.ArgumentParser, *, removals: bool = True) -> None:
    parser.add_argument("input", metavar="INPUT", help="a table of cumulative counts")
    add = parser.add_argument_group("the table").add_argument
    add("--population", type=_number_or_path, help="one number, or a table of them by region")
    add("--by", nargs="+", action="extend", metavar="COLUMN", help="the key columns")
    add(
        "--columns",
        nargs="+",
        action="extend",
        type=_pair,
        metavar="OURS=THEIRS",
        help="name columns that are not recognised, such as confirmed=casos",
    )
    add("--start", metavar="DATE", help="the first date to show")
    add("--end", metavar="DATE", help="the last date to read")
    if removals:
        add("--recovery", choices=["reported", "lag", "auto"], help="where removals come from")
        add("--recovery-days", type=positive, metavar="DAYS", help="the assumed lag (default: 14)")
    add("--threads", type=count, help="default: the cores that this process may use")


def make_parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    parser = argparse.ArgumentParser(
        prog="sirfast", description="Epidemic rates, fits and reports for every region at once."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_command(commands, "demo", "analyse simulated epidemics", "-o demo.csv")
    _add_shared(
        _add_command(
            commands,
            "analyze",
            "whole-history rates and fits for every region",
            "cases.csv --start 2020-04-01 -o summary.csv",
        )
    )
    return parser
