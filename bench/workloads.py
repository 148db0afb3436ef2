"""The tables that are timed."""

from functools import cache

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
