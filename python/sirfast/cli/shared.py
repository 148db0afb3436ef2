"""The input and the flags that every analysis shares."""

import argparse
from typing import Any

from sirfast._normalise.options import CHOICES, PathAtLevel
from sirfast.cli.arguments import count, positive


def number_or_path(text: str) -> float | str:
    """A flag's value as a number above 0, or else as a path."""
    try:
        return positive(text)
    except ValueError:
        return text


def _pair(text: str) -> tuple[str, str]:
    ours, equals, theirs = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write {text!r} as two names with = between them")
    return ours, theirs


def add_shared(
    parser: argparse.ArgumentParser, *, removals: bool = True, level: bool = True
) -> None:
    """Add the input and the shared flags. Without `level`, the command has its own ``--level``."""
    parser.add_argument("input", metavar="INPUT", help="a file or folder of counts")
    add = parser.add_argument_group("the table").add_argument
    add(
        "--population",
        type=number_or_path,
        help="one number, a table of them by region, or builtin",
    )
    add("--by", nargs="+", action="extend", metavar="COLUMN", help="the key columns")
    add(
        "--columns",
        nargs="+",
        action="extend",
        type=_pair,
        metavar="OURS=THEIRS",
        help="name columns that are not recognised, such as confirmed=casos",
    )
    add(
        "--where",
        nargs="+",
        action="extend",
        type=_pair,
        metavar="COLUMN=VALUE",
        help="the rows to use; name a column again for a further value",
    )
    add(
        "--sum-over",
        nargs="*",
        action="extend",
        metavar="COLUMN",
        help="columns to add up over; with none, all rows of a region and date",
    )
    add("--start", metavar="DATE", help="the first date to show")
    add("--end", metavar="DATE", help="the last date to read")
    add("--as-of", metavar="DATE", help="the table as it stood then, by its as_of or report_date")
    if removals:
        add("--recovery", choices=["reported", "lag", "auto"], help="where removals come from")
        add("--recovery-days", type=positive, metavar="DAYS", help="the assumed lag (default: 14)")
    add("--threads", type=count, help="default: the cores that this process may use")
    _add_file_options(parser, level)
    add = parser.add_argument_group("a list of cases").add_argument
    add(
        "--merge",
        nargs="+",
        action="extend",
        type=_pair,
        metavar="WRONG=RIGHT",
        help="names to count as others",
    )
    add("--duplicates", choices=CHOICES["duplicates"], help="the row to keep of each case id")
    add("--ages", nargs="+", type=int, metavar="YEARS", help="where the bands of age begin")


def _add_file_options(parser: argparse.ArgumentParser, level: bool) -> None:
    group = parser.add_argument_group("the file")
    add = group.add_argument
    if level:
        add("--level", choices=CHOICES["level"], help="the size of the regions")
    add(
        "--counts",
        choices=CHOICES["counts"],
        help="what the counts are; records: a row for each case",
    )
    add("--spacing", choices=CHOICES["spacing"], help="what a row covers")
    add("--week", choices=CHOICES["week"], help="the system of week numbers")
    add("--absent", choices=CHOICES["absent"], help="what a missing row of new counts means")
    add("--regions-in-columns", action="store_const", const=True, help="each column is a place")
    order = group.add_mutually_exclusive_group().add_argument
    order("--dayfirst", action="store_const", const=True, help="01/02/2020 is in February")
    order("--monthfirst", action="store_const", const=False, dest="dayfirst", help="or in January")
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="a point or a comma")
    add("--encoding", help="of a file that is not UTF-8, such as cp1251")
    add("--sheet", metavar="NAME", help="the worksheet to read")
    add("--totals", action="store_const", const=True, help="keep World, continents and the like")
    add(
        "--guess",
        action=argparse.BooleanOptionalAction,
        help="with --no-guess, stop at whatever neither a name nor a flag settles",
    )


def shared_call(arguments: argparse.Namespace) -> tuple[Any, dict[str, Any]]:
    """The ``data`` argument, and the shared arguments that were given as flags."""
    from sirfast._engine import Shared

    flags = {name: getattr(arguments, name, None) for name in Shared.__annotations__}
    if pairs := flags["columns"]:
        places = list(dict.fromkeys(own for part, own in pairs if part == "region"))
        flags["columns"] = dict(pairs) | ({"region": places} if len(places) > 1 else {})
    flags["sum_over"] = True if flags["sum_over"] == [] else flags["sum_over"]
    flags["merge"] = flags["merge"] and dict(flags["merge"])
    if pairs := flags["where"]:
        flags["where"] = {name: [own for key, own in pairs if key == name] for name, _ in pairs}
    data = PathAtLevel(arguments.input, arguments.level) if arguments.level else arguments.input
    return data, {name: value for name, value in flags.items() if value is not None}
