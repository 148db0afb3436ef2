"""Times the contenders of each race, and prints their ratios to sirfast at the end of the run."""

import os
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import pytest

MEDIANS = defaultdict(dict)
LEADERS = {}  # each race's first function, and its units
PAIRED = {}  # by race and contender: the first's median time between that contender's rounds
MEASURES = {}


@pytest.fixture
def record():
    """record(work, contender, seconds) enters a time that was taken in another process."""
    return lambda work, contender, seconds: MEDIANS[work].update({contender: seconds})


def timed(function):
    began = time.perf_counter()
    function()
    return time.perf_counter() - began


@pytest.fixture
def race(benchmark, record):
    """race(work, contender, function) times a function and returns its result.

    A shared machine's speed drifts, so the race's first contender is timed again before each round
    of the others, and ratios are to those times. Slow work, given its `rounds`, is spared that.
    """

    def run(work, contender, function, *, seconds=1.5, units=1, rounds=None):
        warming = timed(function)  # compiles, and fills the caches
        leader, leader_units = LEADERS.setdefault(work, (function, units))
        between = []

        def time_the_leader():
            # Quick work is timed as it would be in a loop, with its code in the cache.
            taken = timed(leader)
            between.append(timed(leader) if taken < 0.02 else taken)
            if once < 0.02:
                function()

        once = warming if rounds or warming > 5 else timed(function)
        paired = leader is not function and rounds is None
        slowest = max(once, next(iter(MEDIANS[work].values()), 0) * leader_units)
        rounds = rounds or min(max(int(seconds / slowest), 7 if once < 1 else 3), 200)
        benchmark.group = work
        setup = time_the_leader if paired else None
        result = benchmark.pedantic(function, setup=setup, rounds=rounds)
        if benchmark.stats:
            record(work, contender, benchmark.stats.stats.median / units)
        if between:
            PAIRED[work, contender] = median(between) / leader_units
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
        for contender, own in medians.items():
            ratio = own / PAIRED.get((work, contender), first)
            terminalreporter.line(f"  {contender:<34}{own * 1e3:12.5g} ms{ratio:10.2f}x")
    for name, text in MEASURES.items():
        terminalreporter.line(f"{name}: {text}")
