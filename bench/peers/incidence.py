"""Weekly new cases, deaths and rates from daily totals, with Polars.

The peers trust their input: rows are in date order within a region, and no count is checked.
"""

import numpy as np
import polars as pl

DAY = 86_400_000_000
# Integer arithmetic is quicker than dt.truncate and dt.weekday.
_DAY = (pl.col("date").cast(pl.Int64) // DAY).cast(pl.Int32)
_COUNTS = {"days": "day", "new_cases": "confirmed", "new_deaths": "deaths"}
_RISES = {new: pl.col(total).diff() for new, total in _COUNTS.items()}


def _finished(rises):
    rate = pl.col("new_cases") * 100_000 / pl.col("population")
    date = ((pl.col("week").cast(pl.Int64) * 7 + 3) * DAY).cast(pl.Datetime("us"))
    return rises.select("region", date.alias("date"), *_COUNTS, rate.alias("per_100k")).collect()


def by_last_rows(frame):
    """Each week's last row less that of the week before. Days may be missing.

    This is several times as fast as group_by.
    """
    rows = frame.lazy().with_columns(day=_DAY, week=(_DAY + 3) // 7)
    if frame["date"][1] == frame["date"][0]:  # by date
        rows = rows.sort(pl.col("region").cast(pl.Categorical).to_physical(), maintain_order=True)
    region, week = pl.col("region"), pl.col("week")
    starts = region.ne_missing(region.shift())
    ends = starts.shift(-1, fill_value=True) | week.ne_missing(week.shift(-1))
    rows = rows.with_columns(starts=starts).filter(pl.col("starts") | ends)
    return _finished(rows.with_columns(**_RISES).filter(~pl.col("starts")))


def by_picking_sundays(frame):
    """Looks at one row in seven. It is right only if every region has a row on every day."""
    date = pl.col("date")
    dates = frame["date"]
    first, last = dates[0], dates[-1]
    is_end = (date.cast(pl.Int64) % (7 * DAY) == 3 * DAY) | (date == first) | (date == last)
    rows = frame.lazy().filter(is_end).with_columns(day=_DAY, week=(_DAY + 3) // 7)
    if dates[1] != first:
        return _finished(rows.with_columns(**_RISES).filter(date != first))
    # By date: the row before is a block of regions away, and the result is transposed.
    regions = dates.search_sorted(first, side="right")
    rises = {new: pl.col(total).diff(regions) for new, total in _COUNTS.items()}
    weeks = _finished(rows.with_columns(**rises).slice(regions))
    return weeks[np.arange(len(weeks)).reshape(-1, regions).T.ravel()]
