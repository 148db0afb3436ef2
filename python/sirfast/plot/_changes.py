"""The figures of change points and of scenarios."""

from itertools import chain, cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from sirfast._base.errors import InputError, listed
from sirfast._base.palette import BLUE, CYCLE, GREY, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import ChangePoints, Scenarios

_SHADES = {
    "growing": (VERMILION, "Growing: r_eff above 1"),
    "shrinking": (BLUE, "Shrinking: r_eff below 1"),
    "unclear": (GREY, "Unclear or doubtful"),
}
_MOST_LABELS = 40
_MEASURES = {"new_cases": "Cases a day", "infected": "Infected", "confirmed": "Confirmed cases"}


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


def scenarios(
    result: "Scenarios",
    *,
    region: object = None,
    measure: str = "new_cases",
    ax: "Axes | None" = None,
) -> Axes:
    """Each scenario's course with its band.

    Parameters
    ----------
    result : Scenarios
        What `sirfast.scenarios` returned.
    region : optional
        One of its keys.
    measure : str
        ``new_cases``, ``infected`` or ``confirmed``.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import sirfast
    >>> result = sirfast.scenarios(sirfast.datasets.simulated(regions=1))
    >>> sirfast.plot.scenarios(result, measure="infected").get_ylabel()
    'Infected'
    """
    if measure not in _MEASURES:
        raise InputError(f"measure is {measure!r}. Choose from {listed(_MEASURES)}.")
    own = Region(result._regions.index, region)
    rows, status = own.rows(result.series), result._regions["status"].iloc[own.position]
    remark = "not forecasts" if status == "ok" else "from doubtful rates"
    axes = begin(ax, f"Scenarios, {remark}: {own.name}", "Date", _MEASURES[measure])
    if rows.empty:
        axes.set_title(f"Scenarios: {own.name}", parse_math=False, loc="left")
        return finish(axes, note=f"No scenarios: {status}.")
    courses = rows.groupby("scenario", observed=True)
    for (name, course), colour in zip(courses, chain([INK], cycle(CYCLE)), strict=False):
        band = course[f"{measure}_lower"], course[f"{measure}_upper"]
        axes.fill_between(course["date"], *band, color=colour, alpha=0.15, lw=0)
        axes.plot(
            course["date"], course[measure], color=colour, label=str(name).replace("$", r"\$")
        )
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    return finish(axes)
