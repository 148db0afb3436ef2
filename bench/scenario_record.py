"""How scenarios and change points fared on the real counts of 2020.

    python bench/scenario_record.py

From the 14th of each month, April to November, each is given only the counts known by then.
"""

import os
import warnings
from pathlib import Path

import pandas as pd

import sirfast

DATA = Path(os.environ.get("SIRFAST_SHARED") or Path(__file__).parents[2] / "shared") / "data"
ORIGINS = pd.date_range("2020-04-01", "2020-11-01", freq="MS") + pd.Timedelta(13, "D")
LEAST_CASES = 1000  # by the origin


def bands(table, origin, days):
    """By region, the band of the cases in the next `days`, and those that were seen."""
    made = sirfast.scenarios(table, end=origin, days=days).summary.set_index("region")
    made = made[made["total_cases"].notna() & (made["last_date"] == origin)]
    confirmed = table.pivot(index="region", columns="date", values="confirmed")
    made["seen"] = confirmed[origin + pd.Timedelta(days, "D")] - confirmed[origin]
    return made[confirmed[origin].reindex(made.index) >= LEAST_CASES]


def record_of_bands(table, days):
    made = pd.concat(bands(table, origin, days) for origin in ORIGINS)
    is_above = made["seen"] > made["total_cases_upper"]
    is_below = made["seen"] < made["total_cases_lower"]
    return {
        "scenarios": len(made),
        "held": 1 - is_above.mean() - is_below.mean(),
        "held, status ok": (~is_above & ~is_below)[made["status"] == "ok"].mean(),
        "above": is_above.mean(),
        "below": is_below.mean(),
        "within a factor of 2": (made["seen"] / made["total_cases"]).between(0.5, 2).mean(),
    }


def changes(table, end=None):
    periods = sirfast.change_points(table, end=end).periods
    return periods.loc[periods["beta_change"].notna(), ["region", "start"]].astype({"region": str})


def record_of_changes(table):
    """Whether each region's latest change is still found, within a week, in the whole year."""
    final = changes(table).sort_values("start").assign(is_kept=True)
    latest = pd.concat(changes(table, origin).groupby("region").tail(1) for origin in ORIGINS)
    near = {"direction": "nearest", "tolerance": pd.Timedelta(7, "D")}
    met = pd.merge_asof(latest.sort_values("start"), final, on="start", by="region", **near)
    return {"latest changes": len(met), "still found": met["is_kept"].notna().mean()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", sirfast.DataQualityWarning)
    for name in ("countries-2020", "us-states-2020"):
        table = pd.read_csv(DATA / f"tidy/{name}.csv", parse_dates=["date"])
        rows = {f"{days} days": record_of_bands(table, days) for days in (7, 28)}
        print(f"\n{name}\n{pd.DataFrame(rows).T.round(3).to_string()}\n{record_of_changes(table)}")
