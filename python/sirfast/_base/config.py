"""What was built, and what it runs on."""

import os
from importlib.metadata import version

from sirfast import _core

__version__: str = version("sirfast")


def usable_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def show_config() -> None:
    """Print the version, the compiler, the instruction set in use and the default threads.

    Set the environment variable ``SIRFAST_SIMD`` to one of the available instruction sets before
    the first analysis to force it.
    """
    print(f"sirfast: {__version__}")
    print(f"compiler: {_core.COMPILER}")
    print(f"instruction set: {_core.INSTRUCTION_SET}")
    print(f"available: {_core.INSTRUCTION_SETS}")
    print(f"threads: {usable_cores()}")
