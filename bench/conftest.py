"""Times the contenders of each race, and prints their ratios to sirfast at the end of the run."""

import os
import time
from collections import defaultdict
from pathlib import Path

import pytest

MEDIANS = defaultdict(dict)
MEASURES = {}


@pytest.fixture
def record():
    """record(work, contender, seconds) enters a time that was taken in another process."""
    return lambda work, contender, seconds: MEDIANS[work].update({contender: seconds})


@pytest.fixture
def race(benchmark, record):
    """race(work, contender, function) times a function and returns its result."""

    def run(work, contender, function, *, seconds=1.5, units=1, rounds=None):
        began = time.perf_counter()
        function()  # compiles, and warms the caches
        rounds = rounds or min(max(int(seconds / (time.perf_counter() - began)), 3), 200)
        benchmark.group = work
        result = benchmark.pedantic(function, rounds=rounds)
        if benchmark.stats:
            record(work, contender, benchmark.stats.stats.median / units)
        return result

    return run


@pytest.fixture
def measure():
    """measure(name, text) reports a figure that is not a time."""
    return MEASURES.__setitem__


@pytest.fixture(scope="module")
def jhu():
    shared = Path(os.environ.get("SIRFAST_SHARED") or Path(__file__).parents[2] / "shared")
    if not (shared / "data").is_dir():
        pytest.skip(f"the real data is not in {shared}; set SIRFAST_SHARED to its folder")
    return shared / "data/jhu-2020-12-13"


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("median times, and their ratios to the first of each race")
    for work, medians in MEDIANS.items():
        terminalreporter.line(work)
        first = next(iter(medians.values()))
        for contender, median in medians.items():
            terminalreporter.line(
                f"  {contender:<34}{median * 1e3:12.5g} ms{median / first:10.2f}x"
            )
    for name, text in MEASURES.items():
        terminalreporter.line(f"{name}: {text}")
