"""The small charts of the brief, as SVG paths that need no script."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sirfast.report.present import DAYS_IN

_LEAST_HEIGHT = 62  # in pixels, of the plot without its labels
_MARGINS = 48  # across, for the labels and the gap to the next chart
_SPAN_DAYS = {"day": 182, "week": 364, "month": 1096}
_MOST_TICKS = 5


@dataclass(frozen=True)
class Curves:
    """A series, with dates as days since 1970 and values for one period of the table."""

    reports: pd.DataFrame  # date, days, value
    trend: pd.DataFrame  # date, value
    forecast: pd.DataFrame  # date, median, lower_90, upper_90


def chart(curves: Curves, period: str, table_days: tuple[int, int], width: int) -> dict[str, Any]:
    """The paths and the ticks. The reports set the scale, which a wide forecast may leave."""
    length, (first_day, last_day) = DAYS_IN[period], table_days
    height = max(_LEAST_HEIGHT, width // 4)
    known = curves.reports.dropna(subset="value")
    first = max(last_day - _SPAN_DAYS[period], first_day - length)
    reports, trend = (own[own["date"] > first] for own in (known, curves.trend))
    forecast = curves.forecast
    last = max([last_day, *forecast["date"]])
    highest = max([0, *reports["value"], *forecast["median"]]) or 1
    top = 1.05 * np.clip(max([0, *forecast["upper_90"]]), highest, 1.4 * highest)

    def x(days: Any) -> Any:
        return np.round((np.maximum(days, first) - first) / (last - first) * (width - _MARGINS), 1)

    def y(values: Any) -> Any:
        return np.round(height * (1 - np.clip(values / top, 0, 1)), 1)

    def line(days: Any, values: Any) -> str:
        """It breaks where a value is unknown."""
        is_known = np.isfinite(np.asarray(values, float))
        moves = np.where(np.append(False, is_known)[:-1], "L", "M")
        points = zip(moves, x(days), y(values), is_known, strict=True)
        return "".join(f"{move}{across} {up}" for move, across, up, is_drawn in points if is_drawn)

    sides = x(reports["date"] - 0.9 * reports["days"]), y(reports["value"]), x(reports["date"])
    bars = [
        f"M{left} {height}V{up}H{right}V{height}z" for left, up, right in zip(*sides, strict=True)
    ]
    middle = length / 2  # a period is dated by its end
    ahead = forecast["date"].to_numpy() - middle
    edges = np.append(forecast["lower_90"], forecast["upper_90"][::-1])
    power = 10 ** np.floor(np.log10(top))
    level = max(own * power for own in (1, 2, 3, 4, 5, 6, 8) if own * power <= top)
    return {
        "size": (width - _MARGINS, height),
        "bars": "".join(bars),
        "trend": line(trend["date"] - middle, trend["value"]),
        "median": line(ahead, forecast["median"]),
        "band": line(np.append(ahead, ahead[::-1]), edges),
        "levels": [(height, "0"), (y(level), _short(level))],
        "dates": [(x(day), text) for day, text in _date_ticks(first, last - (last - first) / 50)],
    }


def _short(value: float) -> str:
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def _date_ticks(first: float, last: float) -> list[tuple[int, str]]:
    """The starts of some months, with the year in place of January; of weeks in a short span."""
    days = np.arange(int(first) + 1, int(last) + 1)
    dates = pd.DatetimeIndex(days.astype("M8[D]"))
    months = dates.month_name().str[:3]
    if len(days) < 70:
        step = 7 * -(-len(days) // (7 * (_MOST_TICKS - 1)))
        return [(days[at], f"{dates[at].day} {months[at]}") for at in range(0, len(days), step)]
    step = next(own for own in (1, 2, 3, 6, 12) if own * 31 * _MOST_TICKS >= len(days))
    starts = np.flatnonzero((dates.day == 1) & ((dates.month - 1) % step == 0)).tolist()
    return [
        (days[at], str(dates[at].year) if dates[at].month == 1 else months[at]) for at in starts
    ]
