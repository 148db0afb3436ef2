"""What the alerts, the seasons and the forecast say of each series, as rows of one table each."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.alerts import alerts
from sirfast._analyses.alerts_result import Alerts
from sirfast._analyses.seasons import seasons
from sirfast._base.errors import InputError
from sirfast._engine.periodic import Periodic
from sirfast._engine.plan import Plan
from sirfast.report.history import Section
from sirfast.report.packing import as_numbers
from sirfast.report.regions import Regions

_SEASON_COLUMNS = [
    "season", "intensity", "peak_intensity", "onset", "peak", "peak_value", "onset_threshold",
    "medium_threshold", "high_threshold", "very_high_threshold", "seasons_used",
]  # fmt: skip
_FORECAST_COLUMNS = {"date": "date", "median": "median", "lower_90": "lower", "upper_90": "upper"}
_LEAST_CHANGE = 0.05  # a forecast that starts nearer to the latest figure agrees with any direction
_LARGE_RATIO, _LEAST_COUNT = 1.5, 20  # for a forecast to go against "no clear change"


def _blank(regions: Regions, columns: Any) -> pd.DataFrame:
    return pd.DataFrame(np.nan, range(len(regions.index)), list(columns))


def judged(plan: Plan, regions: Regions, target: str) -> tuple[Alerts | None, pd.DataFrame]:
    """The alerts, and by region ``alert``, ``observed``, ``usual``, ``in_alert`` and ``rank``."""
    try:
        found = alerts(plan) if target == "cases" else None
    except InputError:
        found = None
    if found is None:
        return None, _blank(regions, ["observed", "usual", "in_alert", "rank"]).assign(alert=False)
    ranked = found.ranked.rename(columns={"expected": "usual", "periods_in_alert": "in_alert"})
    ranked = ranked.assign(rank=range(len(ranked)))
    table = regions.aligned(ranked, "observed", "usual", "in_alert", "rank")
    return found, table.assign(alert=table["in_alert"] > 0)


def in_season(data: Any, regions: Regions, target: Any, *, has_past: bool) -> pd.DataFrame:
    """By region, the `_SEASON_COLUMNS` and the day ``season_start``. Dates are days since 1970."""
    try:
        found = seasons(data, target=target) if has_past else None
    except InputError:
        found = None
    if found is None:
        return _blank(regions, [*_SEASON_COLUMNS, "season_start"])
    summary = found.summary.dropna(subset=["season", "date"])
    # A week belongs to the season that has its middle day.
    last, years = as_numbers(summary["date"]), summary["season"].astype(str).str[:4]
    first = years.to_numpy(str).astype("M8[D]").astype(np.int64) + 7 * (summary["start_week"] - 1)
    summary = summary.assign(season_start=last - 6 - 7 * ((last - 3 - first) // 7))
    table = regions.aligned(summary, *_SEASON_COLUMNS, "season_start")
    return table.astype(dict.fromkeys(_SEASON_COLUMNS[:3], object)).assign(
        onset=as_numbers(table["onset"]),
        peak=as_numbers(table["peak"]),
    )


def ahead(forecast: Section, regions: Regions) -> pd.DataFrame:
    """By region, the first (``next_``) and last (``far_``) forecast, with their 90% intervals."""
    names = [f"{end}_{name}" for end in ("next", "far") for name in _FORECAST_COLUMNS.values()]
    if forecast.reason:
        return _blank(regions, names)
    rows = forecast.tables["forecast"]
    table = pd.DataFrame({name: rows.columns[name][0] for name in _FORECAST_COLUMNS})
    groups = table.groupby(rows.positions)
    both = pd.concat([groups.first(), groups.last()], axis=1).set_axis(names, axis=1)
    return both.reindex(range(len(regions.index)))


def figure_before(counts: Periodic, last: Any, covered: Any) -> Any:
    """By series, the figure of the week or month before that which ends on its day `last`.

    It is NaN unless it covers as many days as the later one, or is a month's.
    """
    positions, series = counts.positions, len(counts.index)
    since = np.asarray(last)[positions] - counts.day
    is_month = counts.period == "month"
    rows = np.flatnonzero(
        (since >= 28) & (since <= 31) if is_month else (since >= 7) & (since < 14)
    )
    rows = rows[np.isfinite(counts.values[rows])]
    sums = np.bincount(positions[rows], counts.values[rows], series)
    if not counts.unit.is_count:
        sizes = np.bincount(positions[rows], minlength=series)
        return sums / np.where(sizes > 0, sizes, np.nan)
    days = np.bincount(positions[rows], counts.days[rows], series)
    return np.where((days > 0) & (abs(days - np.asarray(covered)) <= 3 * is_month), sums, np.nan)


def contrasts(table: pd.DataFrame, *, is_count: bool) -> Any:
    """Where a row's forecast seems to go against its ``state``, the key of the reason. Else ""."""
    latest, first, last = table["count"], table["next_median"], table["far_median"]
    if is_count:
        latest = latest * table["usual_days"] / table["days"]
    grows, declines = (table["state"].str.endswith(own) for own in ("growing", "declining"))
    is_flat = (table["state"] == "unclear") & (latest >= _LEAST_COUNT * is_count)
    starts_above = first > (1 + _LEAST_CHANGE) * latest
    reasons = {
        "growth_ends": grows & (last <= first),
        "decline_ends": declines & (last >= first) & (last > 0),
        "still_to_come": (declines | is_flat) & starts_above & (table["to_come"] > 0.05 * latest),
        "starts_lower": grows & (first < (1 - _LEAST_CHANGE) * latest),
        "starts_higher": declines & starts_above,
        "rise_ahead": is_flat & (last > _LARGE_RATIO * latest),
        "fall_ahead": is_flat & (last < latest / _LARGE_RATIO),
    }
    return np.select(list(reasons.values()), list(reasons), "")
