"""Tau, the rates and both fits for each region. The Numba loops are in a module of their own.

The peers trust their input: rows are in date order within a region, and no count is checked.
"""

import duckdb
import numba
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

from peers.layout import Grid, repeating_names, runs, stride

COUNTS = ["confirmed", "deaths", "recovered", "population"]
SUMS = ["tau", "log_term", "removed", "n", "x", "y", "xx", "xy", "yy"]


def finish(sums, names):
    """The figures, from each region's means and centred sums of squares."""
    n, x, y, xx, xy, yy = (sums[name] for name in SUMS[3:])
    raw_xx, raw_xy = xx + n * x * x, xy + n * x * (y - 1)
    fixed = raw_xy / raw_xx
    figures = {
        "tau": sums["tau"],
        "beta": sums["log_term"] / sums["tau"],
        "gamma": sums["removed"] / sums["tau"],
        "slope": xy / xx,
        "intercept": y - xy / xx * x,
        "r2": xy * xy / (xx * yy),
        "slope_fixed": fixed,
        "r2_fixed": 1 - (yy + n * (y - 1) ** 2 - fixed * raw_xy) / yy,
    }
    return pd.DataFrame(figures, names).sort_index()


def centre(raw):
    sums = {name: np.asarray(raw[name], float) for name in SUMS}
    n = sums["n"]
    x, y = sums["x"] / n, sums["y"] / n
    xx, xy, yy = sums["xx"] - n * x * x, sums["xy"] - n * x * y, sums["yy"] - n * y * y
    return sums | {"x": x, "y": y, "xx": xx, "xy": xy, "yy": yy}


def numpy_terms(confirmed, deaths, recovered, population):
    removed = deaths + recovered
    infected = confirmed - removed
    log_term = -population * np.log(1 - confirmed / population)  # quicker than log1p
    per_removed = np.divide(1, removed, out=np.zeros_like(log_term), where=removed > 0)
    return infected, log_term, removed, infected * per_removed, log_term * per_removed


def with_numpy(frame):
    grid = Grid(frame)
    counts = [grid[name] for name in COUNTS]
    steps = np.diff(grid["date"][0]) / np.timedelta64(1, "D")
    weights = np.convolve(steps, [0.5, 0.5])

    def block(some):
        infected, log_term, removed, x, y = numpy_terms(*(count[some] for count in counts))
        tau, *squares = (
            np.einsum("ij,ij->i", a, b)
            for a, b in [(infected, weights[None]), (x, x), (x, y), (y, y)]
        )
        n = np.count_nonzero(removed, axis=1)
        return np.array([tau, log_term[:, -1], removed[:, -1], n, x.sum(1), y.sum(1), *squares])

    sums = np.hstack(grid.for_blocks(block))
    return finish(centre(dict(zip(SUMS, sums, strict=True))), grid.names)


def with_pandas(frame):
    dates = frame["date"].to_numpy()
    if (lag := stride(dates)) > 1:
        names = repeating_names(frame, lag)
        codes, last = np.tile(np.arange(lag), len(frame) // lag), slice(-lag, None)
    else:
        names, starts = runs(frame)
        codes, last = np.arange(len(names)).repeat(np.diff(starts)), starts[1:] - 1
    infected, log_term, removed, x, y = numpy_terms(*(frame[name].to_numpy() for name in COUNTS))
    area = np.zeros(len(frame))
    steps = (dates[lag:] - dates[:-lag]) / np.timedelta64(2, "D")
    area[lag:] = (infected[lag:] + infected[:-lag]) * steps * (codes[lag:] == codes[:-lag])
    terms = {"tau": area, "n": removed > 0, "x": x, "y": y, "xx": x * x, "xy": x * y, "yy": y * y}
    keys = pd.Categorical.from_codes(codes, names, validate=False)
    sums = pd.DataFrame(terms, copy=False).groupby(keys, observed=False).sum()
    return finish(centre(sums.assign(log_term=log_term[last], removed=removed[last])), names)


def polars_stride(frame):
    dates = frame["date"]
    return dates.search_sorted(dates[0], "right") if dates[0] == dates[1] else 1


def polars_terms(frame):
    removed = pl.col("deaths") + pl.col("recovered")
    population = pl.col("population")
    return (
        frame.lazy()
        .with_columns(
            removed=removed,
            infected=pl.col("confirmed") - removed,
            days=pl.col("date").dt.epoch("d"),
            log_term=-population * (1 - pl.col("confirmed") / population).log(),
        )
        .with_columns(
            x=pl.when(pl.col("removed") > 0).then(pl.col("infected") / pl.col("removed")),
            y=pl.when(pl.col("removed") > 0).then(pl.col("log_term") / pl.col("removed")),
        )
    )


def trapezoid(lag):
    """Each row's area, over the whole column: inside `agg` or `over` it is several times slower."""
    infected, region = pl.col("infected"), pl.col("region")
    area = (infected + infected.shift(lag)) * pl.col("days").diff(lag) / 2
    return pl.when(region == region.shift(lag)).then(area).otherwise(0.0)


def region_code(lag):
    """Each region's number, which is quicker to group by than its name."""
    return pl.col("region").rle_id() if lag == 1 else pl.int_range(pl.len(), dtype=pl.UInt32) % lag


def _polars_figures(terms, key, engine, **others):
    x, y = pl.col("x"), pl.col("y")
    sums = (
        terms.with_columns(xx=x * x, xy=x * y, yy=y * y)
        .group_by(key)
        .agg(pl.col("x", "y", "xx", "xy", "yy").sum(), n=x.count(), **others)
        .collect(engine=engine)
    )
    return finish(centre(sums), pd.Index(sums["region"].to_pandas()))


def with_polars(frame, lag=None):
    """Each order of rows has the engine that is quicker for it."""
    lag = lag or polars_stride(frame)
    terms = polars_terms(frame).with_columns(area=trapezoid(lag), code=region_code(lag))
    last = {name: pl.col(name).last() for name in ("region", "log_term", "removed")}
    engine = "in-memory" if lag == 1 else "streaming"
    return _polars_figures(terms, "code", engine, tau=pl.col("area").sum(), **last)


def with_polars_in_any_order(frame):
    """It takes the rows to be daily, which spares it a sort."""
    infected = pl.col("infected")
    ends = infected.min_by("days") + infected.max_by("days")
    last = {name: pl.col(name).max_by("days") for name in ("log_term", "removed")}
    tau = infected.sum() - ends / 2
    return _polars_figures(polars_terms(frame), "region", "streaming", tau=tau, **last)


def duckdb_table(frame):
    connection = duckdb.connect()
    connection.from_arrow(pa.table(frame)).create("cases")
    return connection


def with_duckdb(connection):
    """It takes the rows to be daily, which spares it a window function and its sort."""
    query = """
        WITH terms AS (
            SELECT region, date, deaths + recovered AS removed, confirmed - removed AS infected,
                -population * ln(1 - confirmed / population) AS log_term,
                infected / nullif(removed, 0) AS x, log_term / nullif(removed, 0) AS y
            FROM cases
        )
        SELECT region,
            sum(infected) - (arg_min(infected, date) + arg_max(infected, date)) / 2 AS tau,
            arg_max(log_term, date) AS log_term, arg_max(removed, date) AS removed,
            count(x) AS n, sum(x) AS x, sum(y) AS y,
            sum(x * x) AS xx, sum(x * y) AS xy, sum(y * y) AS yy
        FROM terms GROUP BY region
    """
    sums = connection.sql(query).df()
    return finish(centre(sums), pd.Index(sums["region"]))


@numba.njit(parallel=True)
def _read(words):
    total = 0
    for i in numba.prange(len(words)):
        total += words[i]
    return total


def frame_words(frame):
    """All of a frame's buffers, as arrays of 64-bit words."""
    chunks = [chunk for column in pa.table(frame).columns for chunk in column.chunks]
    buffers = [buffer for chunk in chunks for buffer in chunk.buffers() if buffer]
    return [np.frombuffer(buffer, np.int64, buffer.size // 8) for buffer in buffers]


def read_once(words):
    return [_read(buffer) for buffer in words]
