"""Where the last two periods' counts go against the trend, the page says so, and why."""

import math
from collections.abc import Mapping
from typing import Any

_LEAST_STEP = math.log(1.05)  # a smaller one agrees with either direction
_MOST_APART = math.log(1.3)  # between the step and that of a doubling or halving time


def goes_against(state: object, count: float, before: float) -> bool:
    """Whether the count fell although the trend grows, or rose although it declines."""
    sign = str(state).endswith("growing") - str(state).endswith("declining")
    return sign * _step(count, before) < -_LEAST_STEP


def caveat(row: Mapping[Any, Any]) -> str:
    """A sentence for a row of the states whose ``count`` and ``before`` belie its trend, or ""."""
    count, before = row["count"] + row["to_come"], row["before"]
    is_timed = row["doubling_days"] > 0 or row["halving_days"] > 0
    if goes_against(row["state"], count, before):
        what, why = "direction", "one period can go against it, or be the start of a turn"
    elif is_timed and abs(_step(count, before) - row["growth_rate"] * row["days"]) > _MOST_APART:
        what = "doubling time" if row["doubling_days"] > 0 else "halving time"
        why = "chance and the timing of reports make single steps faster or slower"
    else:
        return ""
    return (
        f"The {what} is that of a smooth trend, not of the last step from {before:,.0f} to "
        f"{'an expected ' * bool(row['to_come'] >= 0.5)}{count:,.0f}: {why}."
    )


def _step(count: float, before: float) -> float:
    """The log of their ratio; NaN if either is unknown, or is a correction."""
    return math.log((count + 0.5) / (before + 0.5)) if count >= 0 and before >= 0 else math.nan
