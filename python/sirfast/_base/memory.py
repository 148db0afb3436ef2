"""Refuses work that cannot fit in memory, before the system kills the process for it."""

from collections.abc import Iterator

from sirfast._base.cgroups import memory_left
from sirfast._base.errors import InputError

_ALWAYS_FITS = 1 << 26


def require_memory(what: str, rows: int, row_bytes: int, remedy: str) -> None:
    """Raise unless there is room for so many rows."""
    size = rows * row_bytes
    if size <= _ALWAYS_FITS or size <= min(_limits()):
        return
    import pyarrow as pa

    pa.default_memory_pool().release_unused()  # it may hold the pages of a dropped result
    if size > (free := min(_limits())):
        raise InputError(
            f"{what} has {rows:,} rows and needs {size / 1e9:,.1f} GB of memory, but only "
            f"{max(free, 0) / 1e9:,.1f} GB is free. {remedy}"
        )


def _limits() -> Iterator[int]:
    import psutil

    yield psutil.virtual_memory().available
    process = psutil.Process()
    if hasattr(process, "rlimit"):
        limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if limit != psutil.RLIM_INFINITY:
            yield limit - process.memory_info().vms
    yield from memory_left()
