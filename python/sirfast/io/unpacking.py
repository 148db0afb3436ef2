"""From a path to the bytes of the files that it stands for: a file, an archive or a folder."""

import bz2
import gzip
import io
import lzma
import mmap
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any, TypeAlias
from urllib.parse import unquote

import pyarrow as pa

from sirfast._base.display import printable
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.inputs import note_input, refuse_to_replace
from sirfast._base.notes import note
from sirfast.io import limits


class Mapped(mmap.mmap):
    """A large file, in memory only as it is read."""

    path: Path


Bytes: TypeAlias = bytes | Mapped

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
PARQUET_ENDINGS = {".parquet", ".parq", ".pq"}
_TABLES = PARQUET_ENDINGS | {
    ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".feather", ".arrow", ".jsonl", ".ndjson",
}  # fmt: skip
_MAYBE_TABLES = {".txt", ".dat", ".json", ""}
_HIDDEN = (".", "~$", "__MACOSX")
# Documentation, pictures, and the markers that systems and Spark leave.
_NOT_DATA = re.compile(
    r"(readme|licen[cs]e|citation)(\.\w+)?|.*\.(md|rst|html|png|jpe?g|svg)|thumbs\.db|desktop\.ini|_[^.]*",
    re.IGNORECASE,
)
_BLOCK = 1 << 20
_OUTPUT: ContextVar[Path | None] = ContextVar("output", default=None)


@dataclass(frozen=True)
class File:
    """A file on disk or in an archive, not yet read."""

    label: str  # for messages
    name: str  # without folders
    read: Callable[[], Bytes]
    path: str | None = None  # where Arrow can open it by itself
    partition: dict[str, str | None] = field(default_factory=dict)  # its name=value folders

    @property
    def ending(self) -> str:
        """The ending of its name, in lower case, before that of any compression."""
        path = PurePath(self.name.lower())
        return PurePath(path.stem).suffix if path.suffix in (".gz", ".bz2", ".xz") else path.suffix


def for_arrow(data: Bytes, *, copy: bool = False) -> pa.Buffer:
    """The bytes in memory that Python does not own. Without `copy`, a large file is mapped again.

    Arrow's threads may let go of a buffer after a read has returned. One of Python's would need
    the GIL for that, and if the interpreter is exiting by then, the process aborts.
    """
    if isinstance(data, Mapped) and not copy:
        with suppress(OSError, UnicodeError), pa.memory_map(str(data.path)) as file:
            return file.read_buffer()
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return buffer


@contextmanager
def never_reading(output: Path | None) -> Iterator[None]:
    """In this block, refuse any input that `output` would replace or become a part of."""
    token = _OUTPUT.set(output and output.resolve())
    try:
        yield
    finally:
        _OUTPUT.reset(token)


def _admit(path: Path) -> None:
    note_input(path)
    if output := _OUTPUT.get():
        refuse_to_replace(output, [path])


def on_disk(path: Path, data: Bytes | None = None) -> File:
    """One file, which may be compressed. A pipe gives its `data` only once."""
    label, whole, head = printable(str(path)), str(path.absolute()), b""
    _admit(path)
    if path.is_file() and whole.isprintable():
        with suppress(OSError), path.open("rb") as file:
            head = file.read(8)
    is_plain = head and not head.startswith(tuple(_STREAMS))

    def read() -> Bytes:
        return _inflated(label, _contents(path) if data is None else data)

    return File(label, path.name, read, whole if is_plain else None)


def files_at(path: Path, notes: list[str]) -> list[File]:
    """The file itself, or the tables in a folder or a zip archive. Other files are noted."""
    if path.is_dir():
        return _tables(path, _walk(path), lambda name: on_disk(path / name), notes)
    data = _contents(path)
    archive = open_zip(str(path), data) if data[:4] == ZIP else None
    # Office documents are zip archives too.
    if archive is None or {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return [on_disk(path, data)]
    unpacked = 0

    def spend(size: int) -> None:  # compressed members share the archive's one allowance
        nonlocal unpacked
        unpacked += size
        limits.check_unpacked(str(path), len(data), unpacked)

    def member(name: str) -> File:
        label = printable(f"{path}/{name}")
        read = partial(_member, label, archive, name)
        return File(label, PurePath(name).name, lambda: _inflated(label, read(), spend))

    return _tables(path, [n for n in archive.namelist() if not n.endswith("/")], member, notes)


def natural_order(name: str) -> list[str]:
    """A key that puts part-2 before part-10, as files written in order of date should be."""
    return [word.zfill(20) if word.isdigit() else word for word in re.split(r"(\d+)", name)]


def open_zip(label: str, data: Bytes) -> zipfile.ZipFile:
    """An archive whose declared sizes, which zipfile holds it to, are within the limits."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*_DAMAGED, ValueError) as error:
        raise _damaged(label, error) from None
    members = archive.infolist()
    limits.check_size(label, len(members), limits.MOST_FILES, "files")
    limits.check_unpacked(label, len(data), sum(member.file_size for member in members))
    # zipfile expands the other methods without a bound, whatever size was declared.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(f"{label} uses an unusual compression method. Unpack it first.")
    return archive


def _walk(top: Path) -> list[str]:
    """The files at any depth. A folder that links lead to twice is entered once."""

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}. Check the folder.")

    names: list[str] = []
    entered = set()
    for folder, below, files in os.walk(top, onerror=refuse, followlinks=True):
        if (real := Path(folder).resolve()) in entered:
            below.clear()
            continue
        entered.add(real)
        if (output := _OUTPUT.get()) and output.parent == real and output.suffix != ".html":
            raise InputError(
                f"The output is in the input folder {top}, where it would be read as data. "
                "Write it elsewhere."
            )
        below[:] = sorted(name for name in below if not name.startswith(_HIDDEN))
        paths = (Path(folder, name) for name in files)
        names += [p.relative_to(top).as_posix() for p in paths if p.is_file() or not p.exists()]
        limits.check_size(str(top), len(names), limits.MOST_FILES, "files")
    return names


def _tables(
    top: Path, names: list[str], open_file: Callable[[str], File], notes: list[str]
) -> list[File]:
    files = {}
    for name in sorted(names, key=natural_order):
        *folders, last = name.split("/")
        is_hidden = any(p.startswith(_HIDDEN) and p not in (".", "..") for p in (*folders, last))
        if not is_hidden and not _NOT_DATA.fullmatch(last):
            pairs = (unquote(folder).partition("=")[::2] for folder in folders if "=" in folder)
            partition = {k: None if v == "__HIVE_DEFAULT_PARTITION__" else v for k, v in pairs}
            files[name] = replace(open_file(name), partition=partition)
    # By Hadoop's convention, an underscore marks what is no part of the table.
    shown = [name for name in files if not re.search(r"(^|/)_[^=/]*(/|$)", name)]
    for endings in (_TABLES, _MAYBE_TABLES):
        if found := {name: files[name] for name in shown if files[name].ending in endings}:
            if left := [name for name in files if name not in found]:
                notes.append(
                    note(
                        "files_left_out",
                        files=counted(len(left), "file"),
                        folder=top,
                        names=listed(left, 10),
                    )
                )
            return list(found.values())
    only = f", only {listed(files, 10)}" if files else ""
    raise InputError(
        f"{top} holds no table{only}. Give a CSV, Excel, Parquet, Feather or JSON file."
    )


def _contents(path: Path) -> Bytes:
    _admit(path)
    try:
        with path.open("rb") as file:
            if path.stat().st_size < limits.FREE_BYTES:
                return file.read()
            mapped = Mapped(file.fileno(), 0, access=mmap.ACCESS_READ)
            mapped.path = path
            return mapped
    except OSError as error:
        web = " Download it first." * str(path).startswith(("http:", "https:"))
        raise InputError(
            f"{path} cannot be read: {error.strerror}.{web or ' Check the path.'}"
        ) from error


def _member(label: str, archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as member:
            return b"".join(iter(partial(member.read, _BLOCK), b""))
    except _DAMAGED as error:
        raise _damaged(label, error) from None


def _inflated(label: str, data: Bytes, spend: Callable[[int], object] = int) -> Bytes:
    opener = next((f for magic, f in _STREAMS.items() if data[: len(magic)] == magic), None)
    if opener is None:
        return data

    def blocks() -> Iterator[bytes]:
        with opener(io.BytesIO(data)) as stream:
            yield from iter(partial(stream.read, _BLOCK), b"")

    try:
        # These formats do not declare their size, so it is measured before anything is kept.
        size = 0
        for block in blocks():
            size += len(block)
            spend(len(block))
            limits.check_unpacked(label, len(data), size)
        whole = io.BytesIO()
        whole.writelines(blocks())
        return whole.getvalue()
    except _DAMAGED as error:
        raise _damaged(label, error) from None


def _damaged(label: str, error: Exception) -> InputError:
    return InputError(f"{label} cannot be unpacked ({error}). Get it again, or unpack it yourself.")
