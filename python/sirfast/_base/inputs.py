"""Remembers the files that a call reads, so that nothing it writes takes their place."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from sirfast._base.display import printable
from sirfast._base.errors import InputError

_READ: ContextVar[set[Path] | None] = ContextVar("read", default=None)


class KeepsInputs:
    """An object that outlives the call that made it, and with it the paths that were read."""

    _inputs: frozenset[Path] = frozenset()


@contextmanager
def guarding_inputs(known: Iterable[Path] = ()) -> Iterator[set[Path]]:
    """Gather the files read in this block. Within it, these and the `known` cannot be replaced."""
    outer = _READ.get()
    read = {*known, *(outer or ())}
    token = _READ.set(read)
    try:
        yield read
    finally:
        _READ.reset(token)
        if outer is not None:
            outer.update(read)


def note_input(path: Path) -> None:
    """Record that the running call reads this file."""
    if (read := _READ.get()) is not None:
        read.add(path.absolute())


def refuse_to_replace(output: str | os.PathLike[str], inputs: Iterable[Path] | None = None) -> None:
    """Raise if `output` is, by any name or link, one of the `inputs` or of the running call's."""
    for path in (_READ.get() or ()) if inputs is None else inputs:
        with suppress(OSError):
            if path.samefile(output):
                raise InputError(
                    f"The output would replace the input {printable(path.name)}. "
                    "Give it another name."
                )
