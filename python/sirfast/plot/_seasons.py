"""The figure of a season."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sirfast._base.palette import GREY, INK, INTENSITY
from sirfast._vocabulary.units import UNITS
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Seasons

_BANDS = {
    "onset_threshold": "Low",
    "medium_threshold": "Medium",
    "high_threshold": "High",
    "very_high_threshold": "Very high",
}
_WEEK = pd.Timedelta(weeks=1)


def seasons(result: "Seasons", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The current season over the past ones, with the intensities as bands.

    Parameters
    ----------
    result : Seasons
        From `sirfast.seasons`.
    region : key, optional
        It may be left out if there is only one.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=1200)
    >>> axes = sirfast.plot.seasons(sirfast.seasons(table))
    """
    own = Region(result.summary.index, region)
    now, weeks = result.summary.iloc[own.position], own.rows(result.series)
    if weeks["value"].isna().all():
        return finish(begin(ax, own.name, "", ""), note="No week has a figure.")
    state = now["intensity"] if now["status"] == "ok" else now["status"]
    title = f"Season {now['season']}: {own.name} (latest week: {state.replace('_', ' ')})"
    axes = begin(ax, title, "", UNITS[result.target].axis("a week"))
    current = weeks[weeks["season"] == now["season"]]
    eve = current["date"].iloc[0] - current["season_week"].iloc[0] * _WEEK
    past = own.rows(result.past)
    used = past.loc[past["is_used"], "season"]
    # Without thresholds the past is still worth seeing. With them, only what they rest on is shown.
    shown = weeks[weeks["season"].isin(used if len(used) > 1 else past["season"].tail(10))]
    names = shown["season"].unique()
    for name, rows in shown.groupby("season", observed=True):
        label = f"Past seasons, {names[0]} to {names[-1]}" if name == names[0] else None
        axes.plot(eve + rows["season_week"] * _WEEK, rows["value"], color=GREY, lw=0.8, label=label)
    axes.plot(current["date"], current["value"], ".-", color=INK, lw=2, label=now["season"])
    top = 1.1 * np.nanmax([*shown["value"], *current["value"], now["high_threshold"]]) or 1
    _draw_bands(axes, now[list(_BANDS)].to_numpy(float), top)
    axes.set(xlim=(eve, eve + 53 * _WEEK), ylim=(0, top))
    return finish(axes)


def _draw_bands(axes: Any, thresholds: Any, top: float) -> None:
    """Nothing below the onset threshold has an intensity, so a band may have no height."""
    edges = [*np.maximum.accumulate(thresholds).clip(max=top), top]
    for (low, high), name, colour in zip(pairwise(edges), _BANDS.values(), INTENSITY, strict=True):
        if high > low:
            axes.axhspan(low, high, color=colour, lw=0, zorder=0)
        if high - low > 0.04 * top:
            place = {"transform": axes.get_yaxis_transform(), "ha": "right", "va": "center"}
            axes.text(0.99, (low + high) / 2, name, fontsize="small", color=INK, **place)
