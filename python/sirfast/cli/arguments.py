"""What the commands declare themselves with."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

_ENDINGS = (".csv", ".parquet", ".json", ".xlsx", ".html")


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


def whole(text: str) -> int:
    """A flag's value as a whole number of 0 or more."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of 0 or more")
    return int(text)


def _output(text: str) -> Path:
    if Path(text).suffix.lower() not in _ENDINGS:
        raise argparse.ArgumentTypeError(f"{text!r} must end in one of {', '.join(_ENDINGS)}")
    if not Path(text).expanduser().parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {str(Path(text).parent)!r}")
    return Path(text).expanduser()


def add_command(
    commands: Any,
    name: str,
    run: Callable[[argparse.Namespace], None],
    example: str,
    *,
    has_output: bool = True,
) -> argparse.ArgumentParser:
    """Add a command with an output flag. The docstring of `run` is its help."""
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=run.__doc__,
        description=run.__doc__,
        epilog=f"example:\n  sirfast {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.set_defaults(run=run, output=None)
    if has_output:
        parser.add_argument(
            "-o",
            "--output",
            type=_output,
            help=f"the file to write: {', '.join(_ENDINGS)} (default: a table, or CSV in a pipe)",
        )
    return parser


def add_exclude(parser: argparse.ArgumentParser) -> None:
    """Add the flag for spans of dates that are no guide to what is usual."""
    parser.add_argument(
        "--exclude",
        nargs=2,
        action="append",
        metavar=("FIRST", "LAST"),
        help="dates to keep out of what counts as usual; may be repeated",
    )


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the flags that were given, so that the others keep the function's defaults."""
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


class Flattened(argparse.Action):
    """Joins a flag's lists, so that its values may be separated by spaces or by commas."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, [value for several in values for value in several])
