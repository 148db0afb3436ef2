"""Made-up tables with a known truth, for the tests of nowcasts and forecasts."""

import numpy as np
import pandas as pd

FIRST = pd.Timestamp("2021-01-02")  # a Saturday


def tidy(counts, step="7D", first=FIRST, **others):
    """New counts, from a matrix with a row for each region."""
    counts = np.atleast_2d(counts)
    regions, periods = counts.shape
    return pd.DataFrame(
        {
            "region": np.repeat([f"r{number:04}" for number in range(regions)], periods),
            "date": np.tile(pd.date_range(first, periods=periods, freq=step), regions),
            "new_cases": counts.ravel(),
            **{name: np.ravel(own) for name, own in others.items()},
        }
    )


def epidemics(regions, periods, seed, size=500):
    """Overdispersed counts whose growth drifts and turns, partly in step with each other."""
    random = np.random.default_rng(seed)
    level, growth, rows = np.zeros(regions), np.zeros(regions), []
    for _ in range(periods):
        growth = 0.8 * growth - 0.03 * level + random.normal(0, 0.08, regions)
        growth += random.normal(0, 0.04)
        level = level + growth
        rows.append(size * np.exp(level))
    return random.negative_binomial(100, 100 / (100 + np.array(rows).T))


def reports(totals, shares, seed, step="D"):
    """Each count split over delays with the given shares, as far as the last date."""
    random = np.random.default_rng(seed)
    parts = random.multinomial(np.atleast_2d(totals), shares)
    frames = []
    for delay in range(len(shares)):
        frame = tidy(parts[..., delay], step)
        frames.append(
            frame.assign(
                report_date=frame["date"] + delay * pd.Timedelta(1 if step == "D" else 7, "D")
            )
        )
    table = pd.concat(frames, ignore_index=True)
    return table[table["report_date"] <= table["date"].max()]


def snapshots(table, since=0):
    """A table of reports as it stood on each report date, but for the first few."""
    days = np.sort(table["report_date"].unique())[since:]
    frames = [
        table[table["report_date"] <= day]
        .groupby(["region", "date"], as_index=False)["new_cases"]
        .sum()
        .assign(as_of=day)
        for day in days
    ]
    return pd.concat(frames, ignore_index=True)


def held(summary, truth, level):
    """The share of counts that a summary's interval holds."""
    return np.mean((summary[f"lower_{level}"] <= truth) & (truth <= summary[f"upper_{level}"]))
