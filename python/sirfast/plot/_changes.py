"""The figure of change points."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sirfast._base.palette import BLUE, GREY, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import ChangePoints

_SHADES = {
    "growing": (VERMILION, "Growing: r_eff above 1"),
    "shrinking": (BLUE, "Shrinking: r_eff below 1"),
    "unclear": (GREY, "Unclear or doubtful"),
}
_MOST_LABELS = 40


def change_points(
    result: "ChangePoints", *, region: object = None, ax: "Axes | None" = None
) -> Axes:
    """The periods over the epidemic curve, each with its β and the cases that this implies.

    Parameters
    ----------
    result : ChangePoints
        What `sirfast.change_points` returned.
    region : optional
        One of its keys.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import sirfast
    >>> result = sirfast.change_points(sirfast.datasets.simulated(regions=1))
    >>> sirfast.plot.change_points(result).get_ylabel()
    'Cases a day'
    """
    own = Region(result.regions.index, region)
    periods, curve = own.rows(result.periods), own.rows(result.fitted)
    axes = begin(ax, f"Change points: {own.name}", "Date of report", "Cases a day")
    if periods.empty:
        return finish(axes, note=f"No periods: {result.regions['status'].iloc[own.position]}.")
    axes.plot(curve["date"], curve["cases"], "o", color=GREY, markersize=2, label="Reported")
    labels = {kind: label for kind, (_, label) in _SHADES.items()} | {"fit": "At the period's β"}
    for period in periods.to_dict("records"):
        start, end, kind = period["start"], period["end"], _kind_of(period)
        shade = {"facecolor": _SHADES[kind][0], "alpha": 0.14, "label": labels.pop(kind, None)}
        axes.axvspan(start, end, **shade)
        axes.axvline(start, color="white", lw=1.2, zorder=1)
        days = curve[curve["date"].between(start, end, inclusive="right")]
        axes.plot(days["date"], days["fitted"], color=INK, lw=1.2, label=labels.pop("fit", None))
        if len(periods) <= _MOST_LABELS and np.isfinite(period["beta"]):
            place = {"transform": axes.get_xaxis_transform(), "ha": "center", "va": "top"}
            text = f"β {period['beta']:.2g}"
            axes.text(start + (end - start) / 2, 0.99, text, rotation=90, size="x-small", **place)
    # A backlog must not flatten the rest, and the labels need room.
    top = np.nanmax([*curve["fitted"], curve["cases"].quantile(0.99), 1])
    axes.set(xlim=(periods["start"].iloc[0], periods["end"].iloc[-1]), ylim=(0, 1.3 * top))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    return finish(axes)


def _kind_of(period: dict[Any, Any]) -> str:
    if period["doubtful"]:
        return "unclear"
    if period["r_eff_lower"] > 1:
        return "growing"
    return "shrinking" if period["r_eff_upper"] < 1 else "unclear"
