"""Compiles floor.cpp for this very processor, and points it at a frame's buffers."""

import ctypes
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

from peers.layout import arrow_keys
from peers.summary import COUNTS

SUMS = ["infected", "n", "x", "d", "xx", "xd", "dd", "past_onset", "doubts"]


def compile_floor(compiler, folder):
    source, library = Path(__file__).with_suffix(".cpp"), folder / "floor.so"
    flags = ["-O3", "-std=gnu++20", "-march=native", "-shared", "-fPIC"]
    subprocess.run([compiler, *flags, source, "-o", library], check=True)
    return ctypes.CDLL(str(library))


def floor_loop(library, frame, days):
    """A function that runs the loop alone, and returns its sums."""
    keys, _ = arrow_keys(frame)
    _, offsets, text = keys.cast("large_string").buffers()
    dates = frame["date"].to_numpy()
    columns = [np.frombuffer(offsets, np.int64)[keys.offset + 1 :], dates]
    columns += [*(frame[name].to_numpy() for name in COUNTS), np.frombuffer(text, np.uint8)]
    ticks_per_day = (dates[1] - dates[0]).astype(np.int64)
    regions = len(frame) // days

    def run():
        table = np.array([*(column.ctypes.data for column in columns), ticks_per_day], np.int64)
        sums = np.zeros((regions, len(SUMS)))
        library.add_up(table.ctypes, ctypes.c_int64(regions), ctypes.c_int64(days), sums.ctypes)
        return sums

    return run


def slopes(sums):
    """The free fit's slope in each region, whose rows must all have passed the checks."""
    named = pd.DataFrame(sums, columns=SUMS)
    assert not named["doubts"].any()
    return named.eval("1 + (n * xd - x * d) / (n * xx - x * x)").to_numpy()
