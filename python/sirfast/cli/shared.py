"""The input and the flags that every analysis shares."""

import argparse
from dataclasses import fields
from typing import Any

from sirfast.cli.arguments import count, positive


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


def add_shared(parser: argparse.ArgumentParser, *, removals: bool = True) -> None:
    """Add the input and the shared flags."""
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


def shared_call(arguments: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    """The ``data`` argument, and the shared arguments that were given as flags."""
    from sirfast._table import Request

    given = {field.name: getattr(arguments, field.name, None) for field in fields(Request)}
    if given["columns"]:
        given["columns"] = dict(given["columns"])
    return arguments.input, {name: value for name, value in given.items() if value is not None}
