"""The ``sirfast`` command. Private, apart from its commands and flags."""

import argparse
import errno
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version

from sirfast._base.display import printable
from sirfast._base.errors import DataQualityWarning, InputError
from sirfast._base.extras import MissingExtraError
from sirfast._normalise.doubts import running
from sirfast.cli import (
    alerts,
    changes,
    demo,
    describe,
    forecasts,
    incidence,
    seasons,
    severity,
    summaries,
    weekly,
    windows,
)

# These modules import pandas only when a command runs, so that the help is quick.
_COMMANDS = (
    demo,
    describe,
    incidence,
    summaries,
    windows,
    alerts,
    seasons,
    forecasts,
    severity,
    changes,
    weekly,
)
_FAILING_ENCODERS = ("strict", "surrogateescape")
# Windows has no SIGHUP, and sends SIGBREAK for Ctrl-Break.
_STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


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
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in _FAILING_ENCODERS:
        # An old code page lacks the letters of many names. Tables in pipes are always UTF-8.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = make_parser().parse_args(argv)
    from sirfast.io.unpacking import never_reading

    with (
        warnings.catch_warnings(),
        never_reading(arguments.output),
        _stopping_cleanly(),
        running(sys.argv[1:] if argv is None else argv),
    ):
        warnings.simplefilter("always", DataQualityWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            arguments.run(arguments)
            sys.stdout.flush()
        except (InputError, OSError, MissingExtraError) as error:
            if arguments.output or not _is_closed_pipe(error):
                _say(f"error: {error}")
                return 1
            # The reader has had enough. Python would complain again when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except MemoryError:
            _say("error: out of memory. Analyse fewer regions or dates at a time.")
            return 1
        except _Terminated as stop:
            _say("terminated")
            return 128 + int(stop.args[0])
        except KeyboardInterrupt:
            _say("interrupted")
            return 130
    return 0


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls it an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


class _Terminated(KeyboardInterrupt):
    """A signal to stop, with its number."""


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A scheduler's time limit or a closed terminal unwinds as Ctrl-C does, leaving no files."""

    def stop(number: int, _: object) -> None:
        raise _Terminated(number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    ours = [n for n in numbers if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)


def _say(message: str) -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    print(f"sirfast: {lines}", file=sys.stderr)
