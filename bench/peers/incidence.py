"""Weekly new cases, deaths and rates from daily totals, with Polars.

The peers trust their input: rows are in date order within a region, and no count is checked.
"""

import polars as pl

DAY = 86_400_000_000
# Integer arithmetic is quicker than dt.truncate and dt.weekday.
_DAY = (pl.col("date").cast(pl.Int64) // DAY).cast(pl.Int32)
_COUNTS = {"days": "day", "new_cases": "confirmed", "new_deaths": "deaths"}


def _finished(rises):
    rate = pl.col("new_cases") * 100_000 / pl.col("population")
    date = ((pl.col("week").cast(pl.Int64) * 7 + 3) * DAY).cast(pl.Datetime("us"))
    return rises.select("region", date.alias("date"), *_COUNTS, rate.alias("per_100k")).collect()


def by_grouping(frame):
    """Each week's last row less that of the week before. Any days may be missing."""
    totals = list(_COUNTS.values())
    weeks = (
        frame.lazy()
        .with_columns(day=_DAY, week=(_DAY + 3) // 7)
        .group_by("region", "week", maintain_order=True)
        .agg(pl.col(*totals, "population").last(), pl.col(totals).first().name.prefix("first_"))
        .sort("region", maintain_order=True)
    )
    follows = pl.col("region") == pl.col("region").shift()
    rises = {
        new: pl.col(total) - pl.when(follows).then(pl.col(total).shift()).otherwise(f"first_{total}")
        for new, total in _COUNTS.items()
    }
    return _finished(weeks.with_columns(**rises))


def by_picking_sundays(frame):
    """Looks at one row in seven. It is right only if every region has a row on every day."""
    date = pl.col("date")
    dates = frame["date"]
    first, last = dates[0], dates[-1]
    is_end = (date.cast(pl.Int64) % (7 * DAY) == 3 * DAY) | (date == first) | (date == last)
    rows = frame.lazy().filter(is_end).with_columns(day=_DAY, week=(_DAY + 3) // 7)
    if dates[1] == first:  # by date
        rows = rows.sort("region", maintain_order=True)
    rises = {new: pl.col(total).diff() for new, total in _COUNTS.items()}
    return _finished(rows.with_columns(**rises).filter(date != first))
