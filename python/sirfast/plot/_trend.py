"""The figure of a trend."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError
from sirfast._base.extras import from_report_extra
from sirfast._base.palette import BLUE, GREY, VERMILION
from sirfast._vocabulary.units import UNITS
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Trend

_LOWER_HEIGHT = 0.36  # as a share of the whole
_HEADROOM = 2  # the axis ends at so many times the curve's peak, whatever a backlog reaches
_WEEK = 7


def trend(result: "Trend", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The reports as bars with the expected curve and its band, and below them Rt or growth.

    Parameters
    ----------
    result : Trend
        From `sirfast.trend`. The lower panel shows Rt if it has one, where the status is ok.
    region : optional
        A key of the result.
    ax : matplotlib.axes.Axes, optional
        Its place is shared between the two panels.

    Returns
    -------
    matplotlib.axes.Axes
        The upper panel.

    Examples
    --------
    >>> import sirfast
    >>> result = sirfast.trend(sirfast.datasets.simulated(regions=1, days=90))
    >>> sirfast.plot.trend(result).get_ylabel()
    'New cases a day'
    """
    if not hasattr(result, "_level"):
        raise InputError("Give the result that trend() returned.")
    own = Region(result.summary.index, region)
    rows, unit = own.rows(result.series), UNITS[result.target]
    label = "New cases a day" if unit.is_count else unit.label
    axes = begin(ax, f"Trend: {own.name}", "", label, height=5.6)
    if rows["reported"].isna().all():
        return finish(axes, note="There are no reports.")
    (_draw_reports if unit.is_count else _draw_figures)(axes, rows)
    band = f"{result._level * 100:g}% interval"
    if rows["expected"].notna().any():
        _draw_curve(axes, rows["date"], rows.filter(like="expected"), BLUE, ("Expected", band))

    lower = _panel_below(axes)
    has_rt = "rt" in rows
    figures = rows.filter(regex="^rt") if has_rt else 100 * rows.filter(regex="^growth_")
    is_ok = rows["status"] == "ok"
    _draw_curve(lower, rows["date"], figures.where(is_ok), VERMILION, (None, None))
    lower.axhline(1 if has_rt else 0, color=GREY, lw=1, ls="--")
    lower.set_ylabel("Rt" if has_rt else "Growth (% a day)")
    if not is_ok.any():
        is_surge = rows["status"].iloc[-1] == "surge"
        why = "Later reports must settle the surge." if is_surge else "There are too few cases."
        lower.text(0.5, 0.7, why, transform=lower.transAxes, ha="center")
        lower.set_yticks([])
    finish(lower)
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 0.98), ncols=5, frameon=False, fontsize="small"
    )
    axes.set_title(axes.get_title("left"), loc="left", pad=22, parse_math=False)
    upper: Axes = axes
    return upper


def _draw_reports(axes: Any, rows: pd.DataFrame) -> None:
    """A bar is as wide as the days that its report covers, so its area is the cases."""
    known = rows[rows["days"] > 0]
    ends = from_report_extra("matplotlib.dates").date2num(known["date"]) + 0.5
    days = known["days"].to_numpy()
    rates = known["reported"].to_numpy().clip(0) / days
    corners = [(ends - days, 0 * rates), (ends - days, rates), (ends, rates), (ends, 0 * rates)]
    bars = from_report_extra("matplotlib.collections").PolyCollection(
        np.transpose(corners, (2, 0, 1)), color="#C5C9CF", lw=0, label="Reported", antialiased=False
    )
    axes.xaxis_date()
    axes.add_collection(bars)
    top = rates.max(initial=0)
    if (rows["status"] == "ok").any():
        # A weekly batch in a daily table is a week's cases, and no backlog.
        peak = rows["expected"].max()
        is_batch = (rates > _HEADROOM * peak).mean() > 0.2 / _WEEK
        top = max(min(top, peak * (_WEEK + 1 if is_batch else _HEADROOM)), peak * 1.1)
    is_surge = (known["status"] == "surge").to_numpy()
    if is_surge.any():
        middles = (ends - days / 2)[is_surge]
        axes.bar(middles, rates[is_surge], days[is_surge], color=VERMILION, label="Surge")
        # In a long series a bar is too thin to see.
        axes.vlines(middles, 0, rates[is_surge], color=VERMILION, lw=1.2)
        top = max(top, rates[is_surge].max())
    if (is_cut := rates > top).any():
        axes.plot(
            (ends - days / 2)[is_cut],
            np.full(is_cut.sum(), 1.03 * top),
            "^",
            color=GREY,
            ms=4,
            label="Off the scale",
        )
    axes.set_ylim(0, 1.05 * top or 1)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def _draw_figures(axes: Any, rows: pd.DataFrame) -> None:
    """Shares and measurements are points, since their area means nothing."""
    axes.plot(rows["date"], rows["reported"], "o", color=GREY, ms=2.5, label="Reported")
    if len(surges := rows[rows["status"] == "surge"]):
        axes.plot(surges["date"], surges["reported"], "o", color=VERMILION, ms=5, label="Surge")
    axes.set_ylim(0, 1.1 * rows["reported"].max() or 1)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def _draw_curve(
    axes: Any,
    dates: "pd.Series[Any]",
    figures: pd.DataFrame,
    color: str,
    labels: tuple[str | None, str | None],
) -> None:
    middle, lower, upper = figures.to_numpy().T
    axes.plot(dates, middle, color=color, lw=1.3, label=labels[0])
    axes.fill_between(dates, lower, upper, color=color, alpha=0.25, lw=0, label=labels[1])


def _panel_below(axes: Any) -> Any:
    """Give the lower part of the axes' place to a new panel, with the same dates."""
    if (place := axes.get_subplotspec()) is not None:
        grid = place.subgridspec(2, 1, height_ratios=[1 - _LOWER_HEIGHT, _LOWER_HEIGHT])
        axes.set_subplotspec(grid[0])
        lower = axes.figure.add_subplot(grid[1], sharex=axes)
    else:
        left, bottom, width, height = axes.get_position().bounds
        share = _LOWER_HEIGHT * height
        axes.set_position((left, bottom + share, width, height - share))
        lower = axes.figure.add_axes((left, bottom, width, 0.9 * share), sharex=axes)
    axes.tick_params(labelbottom=False)
    lower.spines[["top", "right"]].set_visible(False)
    return lower
