"""Row-sized results. The peers assume a row for every day, in date order within a region."""

import numpy as np
import pandas as pd
import polars as pl

from peers.summary import TRAPEZOID, polars_terms


def sweep_with_polars(frame, windows):
    totals = ["tau", "log_term", "removed"]
    terms = (
        polars_terms(frame)
        .with_columns(pl.col("region").cast(pl.Categorical))
        .with_columns(tau=TRAPEZOID.fill_null(0).cum_sum().over("region"))
        .select("region", "date", *totals, share=1 - pl.col("confirmed") / pl.col("population"))
        .with_columns(pl.col(totals).diff(w).over("region").name.suffix(str(w)) for w in windows)
        .collect()
        .lazy()
    )
    parts = [
        terms.drop_nulls(f"tau{w}").select(
            "region",
            "date",
            window=pl.lit(w, pl.Int32),
            beta=pl.col(f"log_term{w}") / pl.col(f"tau{w}"),
            gamma=pl.col(f"removed{w}") / pl.col(f"tau{w}"),
            r_eff=pl.col(f"log_term{w}") * pl.col("share") / pl.col(f"removed{w}"),
        )
        for w in windows
    ]
    return pl.concat(parts).collect()


def sweep_with_pandas(frame, windows):
    keys = frame["region"].astype("category")
    removed = frame["deaths"] + frame["recovered"]
    infected = frame["confirmed"] - removed
    share = frame["confirmed"] / frame["population"]
    tau = infected.groupby(keys, observed=False).cumsum() - infected / 2
    totals = pd.DataFrame(
        {"tau": tau, "log": -frame["population"] * np.log1p(-share), "removed": removed}
    )
    groups = totals.groupby(keys, observed=False)
    parts = []
    for window in windows:
        change = totals - groups.shift(window)
        part = {
            "region": keys,
            "date": frame["date"],
            "window": np.int32(window),
            "beta": change["log"] / change["tau"],
            "gamma": change["removed"] / change["tau"],
            "r_eff": change["log"] * (1 - share) / change["removed"],
        }
        parts.append(pd.DataFrame(part, copy=False)[change["tau"].notna()])
    return pd.concat(parts, ignore_index=True)


def series_with_polars(frame):
    n, r, s = pl.col("population"), pl.col("removed"), pl.col("susceptible")
    regime = pl.Enum(["growing", "low_infection", "runaway", "mass_immunity"])
    when, label = pl.when, lambda name: pl.lit(name, regime)
    return (
        polars_terms(frame)
        .with_columns(
            tau=TRAPEZOID.fill_null(0).cum_sum().over("region"),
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
