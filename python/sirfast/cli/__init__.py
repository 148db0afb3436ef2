"""The ``sirfast`` command. Private, apart from its commands and flags."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version

from sirfast._base.errors import DataQualityWarning, InputError
from sirfast._base.extras import MissingExtraError
from sirfast.cli import summaries, weekly, windows

# These modules import pandas only when a command runs, so that the help is quick.
_COMMANDS = (summaries, windows, weekly)


def make_parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    parser = argparse.ArgumentParser(
        prog="sirfast", description="Epidemic rates, fits and reports for every region at once."
    )
    parser.add_argument("--version", action="version", version=f"sirfast {version('sirfast')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        module.add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 when done, 1 for bad data and 2 for bad usage."""
    arguments = make_parser().parse_args(argv)
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataQualityWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            arguments.run(arguments)
            sys.stdout.flush()
        except BrokenPipeError:
            # The reader has had enough. Python would complain again when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (InputError, OSError, MissingExtraError) as error:
            _say(f"error: {error}")
            return 1
        except MemoryError:
            _say("error: out of memory. Analyse fewer regions or dates at a time.")
            return 1
        except KeyboardInterrupt:
            _say("interrupted")
            return 130
    return 0


def _say(message: str) -> None:
    print(f"sirfast: {message}", file=sys.stderr)
