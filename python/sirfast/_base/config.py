"""What was built, and what it runs on."""

import os
from functools import cache
from importlib.metadata import version

from sirfast import _core
from sirfast._base.cgroups import core_limits

__version__: str = version("sirfast")


def usable_cores() -> int:
    """The cores that this process may use, within a container's share of their time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_container_cores()])


@cache
def _container_cores() -> tuple[int, ...]:
    """Read once, since that takes longer than a small analysis."""
    return tuple(core_limits())


def show_config() -> None:
    """Print the version, the compiler, the instruction set in use and the default threads.

    Set the environment variable ``SIRFAST_SIMD`` to one of the available instruction sets before
    the first analysis to force it.

    Returns
    -------
    None

    Examples
    --------
    >>> import sirfast
    >>> sirfast.show_config()
    sirfast...
    """
    print(f"sirfast: {__version__}")
    print(f"compiler: {_core.COMPILER}")
    print(f"instruction set: {_core.INSTRUCTION_SET}")
    print(f"available: {_core.INSTRUCTION_SETS}")
    print(f"threads: {usable_cores()}")
