"""Refusals that know which arguments would settle them, and the call that the user can paste."""

import inspect
import os
import shlex
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

from sirfast._base.errors import InputError

# The words of the command that is running, if one is.
COMMAND: ContextVar[list[str] | None] = ContextVar("command", default=None)
_OPPOSITES = {"dayfirst": "--monthfirst", "guess": "--no-guess"}


@contextmanager
def running(words: Sequence[str]) -> Iterator[None]:
    """Within this block, a suggestion is a command with these words and more."""
    token = COMMAND.set(list(words))
    try:
        yield
    finally:
        COMMAND.reset(token)


class UnclearError(InputError):
    """The table could be read in several ways. `arguments` give the likeliest."""

    def __init__(self, message: str, **arguments: Any) -> None:
        super().__init__(message)
        self.arguments = arguments


def merged(given: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments with further ones. Mappings such as ``columns`` gain entries."""
    both = {n: {**(given.get(n) or {}), **own} for n, own in more.items() if isinstance(own, dict)}
    return {**given, **more, **both}


def written(arguments: Mapping[str, Any]) -> str:
    """Arguments as the user would type them: as flags, or in a call."""
    if COMMAND.get() is None:
        return ", ".join(f"{name}={_written(name, value)}" for name, value in arguments.items())
    return _joined([word for name, given in arguments.items() for word in _flag(name, given)])


def _joined(words: list[str]) -> str:
    # Windows's command prompt knows only double quotes.
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def call_with(arguments: Mapping[str, Any]) -> str:
    """The user's own command or call, with these further arguments."""
    if (words := COMMAND.get()) is not None:
        return f"{_joined(['sirfast', *words])} {written(arguments)}"
    frame = _public_frame()
    code, known = frame.f_code, frame.f_locals
    called = code.co_qualname.removesuffix(".__init__").rpartition(".")[2]
    function = getattr(sys.modules["sirfast"], called, None)
    parameters = list(inspect.signature(function).parameters.values()) if function else []
    known = {**known, **known.get("shared", {})}
    given = {p.name: known.get(p.name, p.default) for p in parameters}
    own = {p.name: given[p.name] for p in parameters if given[p.name] is not p.default}
    shown = [
        _written(name, value) if name in code.co_varnames[: code.co_argcount]
        else f"{name}={_written(name, value)}"
        for name, value in merged(own, arguments).items()
    ]  # fmt: skip
    return f"sirfast.{called}({', '.join(shown)})"


def as_flags(arguments: Mapping[str, Any]) -> list[str]:
    """The words of a command that stand for these arguments."""
    return [word for name, given in arguments.items() for word in _flag(name, given)]


def as_command(words: list[str]) -> str:
    """Words as a shell takes them. Windows's command prompt knows only double quotes."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _public_frame() -> FrameType:
    """The call into the package that led here."""
    found = frame = sys._getframe()
    while frame.f_back and frame.f_back.f_globals.get("__name__", "").startswith("sirfast."):
        frame = frame.f_back
        # A decorator's wrapper has neither the function's name nor its arguments.
        if "<locals>" not in frame.f_code.co_qualname:
            found = frame
    return found


def _written(name: str, value: object) -> str:
    """A value as Python, or its argument's name if it is a table or otherwise too much to write."""
    if isinstance(value, str | os.PathLike):
        return repr(os.fspath(value))
    is_plain = isinstance(value, int | float | tuple | list | dict) and (
        name == "merge" or len(repr(value)) < 300
    )
    return repr(value) if is_plain else "data" if name == "path" else name


def _flag(name: str, value: Any) -> list[str]:
    flag = "--" + name.replace("_", "-")
    if isinstance(value, dict):
        pairs = ((key, own if isinstance(own, list) else [own]) for key, own in value.items())
        return [flag, *(f"{key}={one}" for key, several in pairs for one in several)]
    if isinstance(value, bool):
        return [flag if value else _OPPOSITES[name]] if value or name in _OPPOSITES else []
    return [flag, *map(str, value if isinstance(value, list) else [value])]
