"""The limits that Linux's control groups set on this process, in a container or a cluster's job.

The figures of the whole machine do not show them. A group is also held to the limits of every group
above it, and a machine may use versions 1 and 2 of the files side by side.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# A limit that is not set has no file, or reads "max".
_NO_LIMIT = (OSError, ValueError)


def core_limits() -> Iterator[int]:
    """The cores' worth of time that each of our groups may use, rounded up."""
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(*_NO_LIMIT):
                quota, period = map(int, " ".join(_text(group / name) for name in names).split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)


def memory_left() -> Iterator[int]:
    """The bytes that each of our groups can still take, with all of its processes counted."""
    for group in _groups("memory"):
        for limit, usage, prefix in (
            ("memory.max", "memory.current", ""),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ):
            with suppress(*_NO_LIMIT):
                most, used = int(_text(group / limit)), int(_text(group / usage))
                figures = _memory_figures(group)
                # Version 1 also tells of a limit on a group above those that we can see.
                most = min(most, figures.get("hierarchical_memory_limit", most))
                # The kernel drops cached files before it kills a process.
                cached = sum(
                    figures.get(f"{prefix}{age}_file", 0) for age in ("active", "inactive")
                )
                yield most - max(used - cached, 0)


def _memory_figures(group: Path) -> dict[str, int]:
    with suppress(OSError, ValueError):
        lines = _text(group / "memory.stat").splitlines()
        return {name: int(value) for name, value in map(str.split, lines)}
    return {}


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it. None outside Linux."""
    with suppress(OSError, ValueError):
        mounts = list(_mounts(controller))
        for line in _text(_PROCESS / "cgroup").splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and controller not in controllers.split(","):
                continue
            own = PurePosixPath(path)
            for kind, top, folder in mounts:
                if kind == ("cgroup" if controllers else "cgroup2") and own.is_relative_to(top):
                    below = own.relative_to(top)
                    if ".." not in below.parts:
                        yield from (folder / group for group in (below, *below.parents))


def _mounts(controller: str) -> Iterator[tuple[str, str, Path]]:
    """Each mount's kind, the group at its top, and its folder. See proc_pid_mountinfo(5)."""
    for line in _text(_PROCESS / "mountinfo").split("\n"):
        if " - cgroup" in line:
            place, _, system = line.partition(" - ")
            top, folder = map(_unescaped, place.split(" ")[3:5])
            kind, _, options = system.split(" ")
            if kind == "cgroup2" or controller in options.split(","):
                yield kind, top, Path(folder)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _text(path: Path) -> str:
    return os.fsdecode(path.read_bytes())
