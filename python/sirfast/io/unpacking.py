"""From a path to the bytes of the files that it stands for: a file, an archive or a folder."""

import bz2
import gzip
import io
import lzma
import mmap
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath
from typing import Any, TypeAlias

import pyarrow as pa

from sirfast._base.errors import InputError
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
_TABLES = {
    ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq", ".feather", ".arrow",
    ".jsonl", ".ndjson",
}  # fmt: skip
_MAYBE_TABLES = {".txt", ".dat", ".json", ""}
_BLOCK = 1 << 20


@dataclass(frozen=True)
class File:
    """A file on disk or in an archive, not yet read."""

    label: str  # for messages
    name: str  # without folders
    read: Callable[[], Bytes]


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


def on_disk(path: Path) -> File:
    """One file, which may be compressed."""
    return File(str(path), path.name, lambda: _inflated(str(path), _contents(path)))


def files_at(path: Path) -> list[File]:
    """The file itself, or the tables in a folder or a zip archive."""
    if path.is_dir():
        return _tables(str(path), [on_disk(p) for p in sorted(path.iterdir()) if p.is_file()])
    data = _contents(path)
    if data[:4] != ZIP:
        return [File(str(path), path.name, partial(_inflated, str(path), data))]
    archive = open_zip(str(path), data)
    if "[Content_Types].xml" in archive.namelist():
        return [File(str(path), path.name, lambda: data)]
    members = [
        File(f"{path}/{name}", PurePath(name).name, partial(_member, path, archive, name))
        for name in sorted(archive.namelist())
        if not name.endswith("/")
    ]
    return _tables(str(path), members)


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


def _tables(label: str, files: list[File]) -> list[File]:
    limits.check_size(label, len(files), limits.MOST_FILES, "files")
    shown = [file for file in files if not file.name.startswith((".", "_", "~$"))]
    for endings in (_TABLES, _MAYBE_TABLES):
        if found := [file for file in shown if _ending(file.name) in endings]:
            return found
    raise InputError(f"{label} holds no table. Give a CSV, Excel, Parquet, Feather or JSON file.")


def _ending(name: str) -> str:
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in (".gz", ".bz2", ".xz") else path.suffix


def _contents(path: Path) -> Bytes:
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


def _member(path: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        with archive.open(name) as member:
            return b"".join(iter(partial(member.read, _BLOCK), b""))
    except _DAMAGED as error:
        raise _damaged(f"{path}/{name}", error) from None


def _inflated(label: str, data: Bytes) -> Bytes:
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
            limits.check_unpacked(label, len(data), size)
        whole = io.BytesIO()
        whole.writelines(blocks())
        return whole.getvalue()
    except _DAMAGED as error:
        raise _damaged(label, error) from None


def _damaged(label: str, error: Exception) -> InputError:
    return InputError(f"{label} cannot be unpacked ({error}). Get it again, or unpack it yourself.")
