"""Row-sized results. The peers take every region to have a row for each of the same days."""

import numba
import numpy as np
import pandas as pd
import polars as pl
from scipy import linalg, special

from peers.layout import Grid
from peers.summary import COUNTS, polars_stride, polars_terms, region_code, trapezoid
from peers.summary_numba import FAST

RATES = ["beta", "gamma", "r_eff"]


def with_tau(frame):
    """The terms with tau, and the distance between a region's rows."""
    lag = polars_stride(frame)
    area = pl.col("area")
    terms = polars_terms(frame).with_columns(area=trapezoid(lag), code=region_code(lag))
    if lag > 1:
        return terms.with_columns(tau=area.cum_sum().over("code")), lag
    first = pl.col("code").diff().fill_null(1) > 0
    total = pl.col("total")
    terms = terms.with_columns(total=area.cum_sum())
    return terms.with_columns(tau=total - pl.when(first).then(total).forward_fill()), lag


def sweep_with_polars(frame, windows):
    terms, lag = with_tau(frame)
    share = 1 - pl.col("confirmed") / pl.col("population")
    terms = terms.select("region", "date", "tau", "log_term", "removed", share=share)
    terms = terms.collect().lazy()

    def rates(window):
        tau, log, removed = (pl.col(n).diff(window * lag) for n in ("tau", "log_term", "removed"))
        return terms.select(
            "region",
            "date",
            window=pl.lit(window, pl.Int32),
            beta=log / tau,
            gamma=removed / tau,
            r_eff=log * pl.col("share") / removed,
        ).filter(pl.col("date") >= frame["date"][window * lag])

    return pl.concat(map(rates, windows)).collect()


def _sweep_table(grid, windows, rates):
    dates = grid["date"][0]
    ends = np.concatenate([dates[window:] for window in windows])
    lengths = np.repeat(np.int32(windows), len(dates) - np.array(windows))
    columns = {
        "region": grid.keys(len(ends)),
        "date": np.tile(ends, len(grid.names)),
        "window": np.tile(lengths, len(grid.names)),
    }
    return pd.DataFrame(columns | dict(zip(RATES, rates.reshape(3, -1), strict=True)), copy=False)


def _empty_rates(grid, windows):
    regions, days = grid.shape
    return np.empty((3, regions, sum(days - window for window in windows)))


def sweep_with_numpy(frame, windows):
    grid = Grid(frame)
    counts = [grid[name] for name in COUNTS]
    rates = _empty_rates(grid, windows)

    @np.errstate(divide="ignore", invalid="ignore")
    def block(some):
        confirmed, deaths, recovered, population = (c[some].astype(float, "C") for c in counts)
        removed = deaths + recovered
        infected = confirmed - removed
        share = 1 - confirmed / population
        totals = infected.cumsum(axis=1) - infected / 2, -population * np.log(share), removed
        at = 0
        for window in windows:
            tau, log, gone = (total[:, window:] - total[:, :-window] for total in totals)
            beta, gamma, r_eff = rates[:, some, at : at + tau.shape[1]]
            np.divide(log, tau, out=beta)
            np.divide(gone, tau, out=gamma)
            np.divide(log * share[:, window:], gone, out=r_eff)
            at += tau.shape[1]

    grid.for_blocks(block)
    return _sweep_table(grid, windows, rates)


@numba.njit(parallel=True, **FAST)
def _write_rates(confirmed, deaths, recovered, population, windows, rates):
    regions, days = confirmed.shape
    for region in numba.prange(regions):
        tau, log, removed, share = np.empty((4, days))
        total = 0.0
        for day in range(days):
            removed[day] = deaths[region, day] + recovered[region, day]
            infected = confirmed[region, day] - removed[day]
            total += infected
            tau[day] = total - infected / 2
            share[day] = 1 - confirmed[region, day] / population[region, day]
            log[day] = -population[region, day] * np.log(share[day])
        at = 0
        for window in windows:
            beta, gamma, r_eff = rates[0, region, at:], rates[1, region, at:], rates[2, region, at:]
            taus, logs, gone, shares = tau[window:], log[window:], removed[window:], share[window:]
            for day in range(days - window):
                beta[day] = (logs[day] - log[day]) / (taus[day] - tau[day])
                gamma[day] = (gone[day] - removed[day]) / (taus[day] - tau[day])
                r_eff[day] = (logs[day] - log[day]) * shares[day] / (gone[day] - removed[day])
            at += days - window


def sweep_with_numba(frame, windows):
    grid = Grid(frame)
    rates = _empty_rates(grid, windows)
    _write_rates(*(grid[name] for name in COUNTS), np.array(windows), rates)
    return _sweep_table(grid, windows, rates)


def serial_weights(mean, sd, days=200):
    """The chance of each whole interval, by Cori's discretisation of a shifted gamma."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.arange(-2, days).clip(0) / scale
    shortfall = scale * (x * special.gammainc(shape, x) - shape * special.gammainc(shape + 1, x))
    weights = np.diff(shortfall, 2)
    return np.trim_zeros(np.where(weights > 1e-12, weights, 0), "b")


def rt_with_numpy(frame, serial_interval, window=7):
    """Cori's Rt, with a gamma prior of shape 1 and scale 5. The counts must be whole numbers."""
    grid = Grid(frame)
    regions, days = grid.shape
    confirmed, skipped = grid["confirmed"], window + 1
    # Small shapes look their quantiles up. Larger ones take Wilson and Hilferty's, good to 1e-7.
    levels = np.array([[0.025], [0.5], [0.975]])
    shapes = np.arange(1, 4097)
    exact = special.gammaincinv(shapes, levels) / shapes
    # The convolution is a product with a band matrix, a stretch of days at a time.
    weights = serial_weights(*serial_interval)
    reach, stretch = len(weights) - 1, 64
    band = linalg.convolution_matrix(weights, stretch + reach, "valid").T.copy()
    figures = np.empty((5, regions, days - skipped))
    few_cases = np.empty(figures.shape[1:], bool)

    def block(some):
        counts = np.ascontiguousarray(confirmed[some])
        totals = np.diff(counts, prepend=counts[:, :1]).clip(0).cumsum(axis=1)
        sums = np.zeros((len(counts), reach + days + stretch))
        sums[:, reach : reach + days] = totals
        sums[:, reach + window : reach + days] -= totals[:, :-window]
        starts = range(skipped, days, stretch)
        infectors = np.hstack([sums[:, a : a + len(band)] @ band for a in starts])
        infectors = infectors[:, : days - skipped]
        cases = totals[:, skipped:] - totals[:, 1:-window]
        mean, sd, *quantiles = figures[:, some]
        np.divide(cases + 1, infectors + 1 / 5, out=mean)
        spread = 1 / np.sqrt(cases + 1)
        np.multiply(mean, spread, out=sd)
        few_cases[some] = (cases < 11) | (infectors < 1)
        centre, is_small = 1 - spread * spread / 9, cases < len(shapes)
        for out, normal, table in zip(quantiles, special.ndtri(levels), exact, strict=True):
            root = centre + normal / 3 * spread
            factor = np.where(is_small, table.take(cases, mode="clip"), root * root * root)
            np.multiply(mean, factor, out=out)

    grid.for_blocks(block)
    names = ["mean", "sd", "lower", "median", "upper"]
    columns = {
        "region": grid.keys(days - skipped),
        "date": np.tile(grid["date"][0, skipped:], regions),
        **dict(zip(names, figures.reshape(5, -1), strict=True)),
        "few_cases": few_cases.ravel(),
    }
    return pd.DataFrame(columns, copy=False)


def series_with_polars(frame):
    n, r, s = pl.col("population"), pl.col("removed"), pl.col("susceptible")
    regime = pl.Enum(["growing", "low_infection", "runaway", "mass_immunity"])
    when, label = pl.when, lambda name: pl.lit(name, regime)
    return (
        with_tau(frame)[0]
        .with_columns(
            susceptible=n - pl.col("confirmed"),
            root=(n * (n - 4.0 * r)).sqrt(),
        )
        .with_columns(s1=(n + pl.col("root")) / 2, s2=(n - pl.col("root")) / 2)
        .select(
            *("region", "date", "susceptible", "infected", "removed", "tau", "s1", "s2"),
            beta=pl.col("log_term") / pl.col("tau"),
            gamma=r / pl.col("tau"),
            beta_over_gamma="y",
            infected_over_removed="x",
            herd_index=pl.col("y") * s / n,
            regime=when(r > n / 4)
            .then(label("mass_immunity"))
            .when(s > pl.col("s1"))
            .then(label("low_infection"))
            .when(s < pl.col("s2"))
            .then(label("runaway"))
            .otherwise(label("growing")),
        )
        .collect()
    )
