"""Sweeps, the series and Rt."""

import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sirfast
from peers import windows as peers
from workloads import DAYS, ORDERS, REGIONS, workload

WINDOWS = (7, 14, 28)
FITS = ["slope", "intercept", "r2", "slope_fixed", "r2_fixed"]
COVID = (4.7, 2.9)
NEW_PAGES = "sirfast, into new pages"


def assert_agrees(result, function, names):
    """Compare one region in the middle of the workload, where our values are numbers."""
    frame = workload()
    region = frame["region"][len(frame) // 2]
    ours = function(frame[frame["region"] == region])
    if isinstance(result, pl.DataFrame):
        result = result.filter(pl.col("region") == region).to_pandas()
    theirs = result[result["region"] == region]
    for name in names:
        known = ours[name].notna().to_numpy()
        assert known.mean() > 0.9
        np.testing.assert_allclose(theirs[name][known], ours[name][known], rtol=1e-5, err_msg=name)


def sweep_into_new_pages(frame, windows):
    """As a program's first call, when the pool holds no pages of an earlier result."""
    pa.default_memory_pool().release_unused()
    return sirfast.sweep(frame, windows=windows)


@pytest.mark.parametrize("contender", ["sirfast", "Numba", "NumPy", "Polars", NEW_PAGES])
@pytest.mark.parametrize("order", ORDERS)
def test_three_windows(race, order, contender):
    frame = workload(order)
    function = {
        "sirfast": sirfast.sweep,
        NEW_PAGES: sweep_into_new_pages,
        "Numba": peers.sweep_with_numba,
        "NumPy": peers.sweep_with_numpy,
        "Polars": peers.sweep_with_polars,
    }[contender]
    data = pl.from_pandas(frame) if contender == "Polars" else frame
    result = race(
        f"three-window sweep, {order}", contender, partial(function, data, windows=WINDOWS)
    )
    assert len(result) == REGIONS * sum(DAYS - window for window in WINDOWS)
    assert_agrees(result, sirfast.sweep, ["window", "beta", "gamma", "r_eff"])


@pytest.mark.parametrize("contender", ["numpy.full", "sirfast"])
@pytest.mark.parametrize("order", ORDERS)
def test_three_windows_against_filling_memory(race, order, contender):
    sweep = partial(sirfast.sweep, workload(order), windows=WINDOWS)
    fill = partial(np.full, sweep().memory_usage().sum() // 8, 1.0)
    work = f"new memory of a sweep's size, {order}"
    assert len(race(work, contender, sweep if contender == "sirfast" else fill)) > 1e7


@pytest.mark.parametrize("window", [7, 365])
@pytest.mark.parametrize("kind", ["rates", "fits"])
def test_window_length(race, kind, window):
    # Both end on the same dates, so that they make the same number of rows.
    options = {"windows": window, "start": "2021-01-21"} | (
        {"metrics": FITS} if kind == "fits" else {}
    )
    result = race(
        f"window length, {kind}", f"{window} days", partial(sirfast.sweep, workload(), **options)
    )
    assert len(result) == 3300 * (1143 - 365)


def series(frame):
    return sirfast.analyze(frame).series


@pytest.mark.parametrize("contender", ["sirfast", "Polars"])
@pytest.mark.parametrize("order", ORDERS)
def test_series(race, order, contender):
    function = partial(series, workload(order))
    if contender == "Polars":
        function = partial(peers.series_with_polars, pl.from_pandas(workload(order)))
    result = race(f"series, {order}", contender, function)
    assert_agrees(result, series, ["tau", "beta", "gamma", "herd_index", "s1", "s2"])


rt = partial(sirfast.reproduction_number, serial_interval=COVID)


@pytest.mark.parametrize("contender", ["sirfast", "NumPy"])
@pytest.mark.parametrize("order", ORDERS)
def test_rt(race, order, contender):
    function = rt if contender == "sirfast" else partial(peers.rt_with_numpy, serial_interval=COVID)
    result = race(f"Rt, {order}", contender, partial(function, workload(order)))
    assert_agrees(result, rt, ["mean", "sd", "lower", "median", "upper", "few_cases"])


def test_epiestim(measure, tmp_path):
    """A check of the answers. A ratio of times would only compare R with C++."""
    if not shutil.which("Rscript"):
        pytest.skip("EpiEstim needs R; on Debian: apt-get install r-cran-epiestim")
    one = workload()[:1143]
    one["confirmed"].diff().dropna().rename("incidence").to_csv(tmp_path / "in.csv")
    script = Path(__file__).parent / "peers/epiestim.R"
    seconds = subprocess.check_output(
        ["Rscript", script, tmp_path / "in.csv", tmp_path / "out.csv"]
    )
    theirs = pd.read_csv(tmp_path / "out.csv")
    measure("EpiEstim on one region", f"{float(seconds):.2f} s")
    np.testing.assert_allclose(rt(one)["upper"], theirs["Quantile.0.975(R)"], rtol=1e-8)
