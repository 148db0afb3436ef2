"""The figure of a series' counts against what was expected."""

from typing import TYPE_CHECKING

from sirfast._base.errors import InputError
from sirfast._base.palette import BLUE, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Alerts

_PERIODS_SHOWN = {"day": 120, "week": 156, "month": 60}


def alerts(result: "Alerts", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The counts against the band of those that would raise no alert, with the alerts marked.

    Parameters
    ----------
    result : Alerts
        From `sirfast.alerts`. It is drawn from its ``start``, or else for the last 120 days, three
        years of weeks or five years of months.
    region : optional
        A key of the result.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> result = sirfast.alerts(sirfast.datasets.simulated(regions=1, days=90))
    >>> sirfast.plot.alerts(result).get_ylabel()
    'New cases a day'
    """
    if not hasattr(result, "_log_p"):
        raise InputError("Give the result that alerts() returned.")
    own = Region(result.summary.index, region)
    rows = result._series(own.position)
    if not result._has_start:
        rows = rows.tail(_PERIODS_SHOWN[result._period])
    axes = begin(ax, f"Alerts: {own.name}", "", f"New cases a {result._period}")
    if rows["observed"].isna().all():
        return finish(axes, note="There are no reports.")
    dates, found = rows["date"], rows[rows["alert"]]
    axes.fill_between(
        dates, 0, rows["upper"], step="mid", color=BLUE, alpha=0.18, lw=0, label="No alert"
    )
    axes.plot(dates, rows["expected"], color=BLUE, lw=1.2, label="Expected")
    axes.plot(dates, rows["observed"], ".-", color=INK, lw=0.7, ms=3, label="Observed")
    axes.plot(found["date"], found["observed"], "o", color=VERMILION, ms=5, label="Alert")
    # The band of a series with little history must not flatten its counts.
    highest = max(rows["observed"].max(), 2)
    axes.set_ylim(0, min(axes.get_ylim()[1], 2.5 * highest))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    return finish(axes)
