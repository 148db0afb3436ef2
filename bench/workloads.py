"""The tables that are timed."""

from functools import cache

import numpy as np
import pandas as pd

import sirfast

REGIONS, DAYS = 3300, 1143
ORDERS = ["by region", "by date"]


@cache
def workload(order="by region"):
    """3.77 million rows, with 21-character keys and int64 counts."""
    if order == "by region":
        return sirfast.datasets.simulated(regions=REGIONS, days=DAYS)
    if order == "by date":
        return workload().sort_values("date", kind="stable", ignore_index=True)
    return workload().sample(frac=1, random_state=0, ignore_index=True)


def as_new_counts(frame):
    """The same rows in the same order, with each day's increase in place of each total."""
    names = {"confirmed": "new_cases", "deaths": "new_deaths", "recovered": "new_recovered"}
    totals = frame.sort_values("date", kind="stable")[list(names)]
    new = totals - totals.groupby(frame["region"]).shift(fill_value=0)
    return frame.assign(**new).rename(columns=names)


def shaped(regions, days):
    """A table of any shape, by region. Its counts are simple, so that it is quick to make."""
    day = np.tile(np.arange(days), regions)
    confirmed = 50 * (day + 1) + day % 7
    names = pd.Index([f"Simulated region {number:07}" for number in range(regions)])
    columns = {
        "region": names.repeat(days),
        "date": day.astype("M8[D]").astype("M8[s]"),
        "confirmed": confirmed,
        "deaths": day,
        "recovered": 40 * day,
        "population": np.full(len(day), 5000 * days),
    }
    return pd.DataFrame(columns, copy=False)
