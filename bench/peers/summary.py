"""Tau, the rates and both fits for each region.

The peers trust their input: rows are in date order within a region, and nothing is checked.
"""

import duckdb
import numba
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

SUMS = ["tau", "log_term", "removed", "n", "x", "y", "xx", "xy", "yy"]


def finish(sums):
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
    return pd.DataFrame(figures).sort_index()


def centre(sums):
    n = sums["n"]
    x, y = sums["x"] / n, sums["y"] / n
    return sums.assign(
        x=x, y=y, xx=sums["xx"] - n * x * x, xy=sums["xy"] - n * x * y, yy=sums["yy"] - n * y * y
    )


def with_pandas(frame):
    codes, names = pd.factorize(frame["region"])
    confirmed, population = frame["confirmed"].to_numpy(), frame["population"].to_numpy()
    removed = frame["deaths"].to_numpy() + frame["recovered"].to_numpy()
    infected = confirmed - removed
    days = frame["date"].to_numpy().astype("M8[D]").view(np.int64)
    log_term = -population * np.log1p(-confirmed / population)
    per_removed = np.divide(1, removed, out=np.zeros(len(frame)), where=removed > 0)
    x, y = infected * per_removed, log_term * per_removed
    keys = pd.Categorical.from_codes(codes, names, validate=False)
    columns = {"infected": infected, "days": days, "log_term": log_term, "removed": removed}
    groups = pd.DataFrame(columns, copy=False).groupby(keys, observed=False)
    before = groups[["infected", "days"]].shift()
    tau = (infected + before["infected"]) * (days - before["days"]) / 2
    terms = {"tau": tau, "n": removed > 0, "x": x, "y": y, "xx": x * x, "xy": x * y, "yy": y * y}
    sums = pd.DataFrame(terms, copy=False).groupby(keys, observed=False).sum()
    return finish(centre(sums.join(groups[["log_term", "removed"]].last())).set_axis(names))


def polars_terms(frame):
    removed = pl.col("deaths") + pl.col("recovered")
    population = pl.col("population")
    return (
        frame.lazy()
        .with_columns(
            removed=removed,
            infected=pl.col("confirmed") - removed,
            days=pl.col("date").dt.epoch("d"),
            log_term=-population * (-pl.col("confirmed") / population).log1p(),
        )
        .with_columns(
            x=pl.when(pl.col("removed") > 0).then(pl.col("infected") / pl.col("removed")),
            y=pl.when(pl.col("removed") > 0).then(pl.col("log_term") / pl.col("removed")),
        )
    )


TRAPEZOID = (pl.col("infected") + pl.col("infected").shift()) * pl.col("days").diff() / 2


def with_polars(frame):
    x, y = pl.col("x"), pl.col("y")
    sums = (
        polars_terms(frame)
        .with_columns(xx=x * x, xy=x * y, yy=y * y)
        .group_by("region")
        .agg(
            pl.col("log_term", "removed").last(),
            pl.col("x", "y", "xx", "xy", "yy").sum(),
            tau=TRAPEZOID.sum(),
            n=x.count(),
        )
    )
    return finish(centre(sums.collect().to_pandas().set_index("region")))


def duckdb_table(frame):
    connection = duckdb.connect()
    connection.from_arrow(pa.table(frame)).create("cases")
    return connection


def with_duckdb(connection):
    query = """
        WITH terms AS (
            SELECT region, date, deaths + recovered AS removed, confirmed - removed AS infected,
                -population * ln(1 - confirmed / population) AS log_term,
                infected / nullif(removed, 0) AS x, log_term / nullif(removed, 0) AS y
            FROM cases
        ), steps AS (
            SELECT *,
                (infected + lag(infected) OVER w) * (epoch(date) - epoch(lag(date) OVER w)) AS area
            FROM terms WINDOW w AS (PARTITION BY region ORDER BY date)
        )
        SELECT region, sum(area) / 172800 AS tau, arg_max(log_term, date) AS log_term,
            arg_max(removed, date) AS removed, count(x) AS n, sum(x) AS x, sum(y) AS y,
            sum(x * x) AS xx, sum(x * y) AS xy, sum(y * y) AS yy
        FROM steps GROUP BY region
    """
    return finish(centre(connection.sql(query).df().set_index("region")))


@numba.njit(parallel=True, error_model="numpy")
def _numba_sums(codes, days, confirmed, deaths, recovered, population, regions, threads):
    # Each thread sums a block of rows; the trapezoids between blocks are added afterwards.
    blocks = np.zeros((threads, regions, 16))
    for thread in numba.prange(threads):
        block = blocks[thread]
        for row in range(len(codes) * thread // threads, len(codes) * (thread + 1) // threads):
            own = block[codes[row]]
            removed = deaths[row] + recovered[row]
            infected = confirmed[row] - removed
            log_term = -population[row] * np.log1p(-confirmed[row] / population[row])
            if own[9]:
                own[0] += (infected + own[10]) * (days[row] - own[11])
            else:
                own[9], own[12], own[13] = 1, infected, days[row]
            own[1], own[2], own[10], own[11] = log_term, removed, infected, days[row]
            if removed > 0:
                x, y = infected / removed, log_term / removed
                own[3] += 1
                own[4] += x
                own[5] += y
                own[6] += x * x
                own[7] += x * y
                own[8] += y * y
    total = blocks[0]
    for thread in range(1, threads):
        for region in range(regions):
            own, later = total[region], blocks[thread, region]
            if later[9]:
                own[0] += later[0] + own[9] * (later[12] + own[10]) * (later[13] - own[11])
                for k in (3, 4, 5, 6, 7, 8):
                    own[k] += later[k]
                for k in (1, 2, 9, 10, 11):
                    own[k] = later[k]
    return total[:, :9]


def with_numba(frame):
    keys = frame["region"]
    if isinstance(keys.dtype, pd.CategoricalDtype):
        codes, names = keys.array.codes, keys.cat.categories
    else:
        codes, names = pd.factorize(keys)
    dates = frame["date"].to_numpy()
    counts = (frame[name].to_numpy() for name in ("confirmed", "deaths", "recovered", "population"))
    sums = _numba_sums(codes, dates.view(np.int64), *counts, len(names), numba.get_num_threads())
    sums[:, 0] /= 2 * (np.timedelta64(1, "D") / np.timedelta64(1, np.datetime_data(dates.dtype)[0]))
    return finish(centre(pd.DataFrame(sums, names, SUMS)))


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
