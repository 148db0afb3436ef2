"""Fan charts of nowcasts, forecasts and backtests."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from sirfast._base.checks import check_count, check_whole
from sirfast._base.palette import BLUE, GREY, INK
from sirfast._vocabulary.units import UNITS, Unit
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Backtest, Forecast

_PERIODS_SHOWN = {"day": 42, "week": 26, "month": 24}


def _fan(axes: Any, rows: pd.DataFrame) -> None:
    dates = rows["date"]
    for level, alpha in [(90, 0.18), (50, 0.35)]:
        ends, label = (rows[f"lower_{level}"], rows[f"upper_{level}"]), f"{level}% interval"
        if len(rows) == 1:
            axes.vlines(dates, *ends, color=BLUE, alpha=alpha, lw=8, label=label)
        else:
            axes.fill_between(dates, *ends, color=BLUE, alpha=alpha, lw=0, label=label)
    axes.plot(dates, rows["median"], "o" if len(rows) == 1 else "-", color=BLUE, label="Median")


def _counts(axes: Any, dates: Any, counts: Any, label: str, unit: Unit) -> None:
    axes.plot(dates, counts, "o-", color=INK, markersize=2.5, lw=0.7, mfc=GREY, label=label)
    axes.set_ylim(bottom=0)
    axes.yaxis.get_major_locator().set_params(integer=unit.is_count)
    axes.yaxis.set_major_formatter("{x:,.0f}" if unit.is_count else "{x:,.10g}")


def forecast(
    result: "Forecast",
    *,
    region: object = None,
    history: int | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """The fan of a forecast or a nowcast, after so many periods of `history`.

    Parameters
    ----------
    result : Forecast
        From `sirfast.forecast`.
    region : key, optional
        It may be left out if there is only one.
    history : int, optional
        The periods of reports to show.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> axes = sirfast.plot.forecast(sirfast.forecast(table))
    """
    if history is not None:
        check_count("history", history)
    own = Region(result._tasks.index, region)
    rows, reported = own.rows(result.summary), own.rows(result.reported)
    kind, sums = "Nowcast" if result._is_nowcast else "Forecast", result._sum_periods
    per = f"in {sums} {result.period}s" if sums > 1 else f"a {result.period}"
    y = UNITS[result.target].axis(per)
    axes = begin(
        ax,
        f"{kind}: {own.name}",
        "Date" if result.period == "day" else f"End of the {result.period}",
        y,
    )
    if rows["median"].isna().all():
        return finish(axes, note=f"No {kind.lower()}: {rows['status'].iloc[0]}.")
    _fan(axes, rows.dropna(subset="median"))
    earlier = reported["date"][reported["date"] < rows["date"].iloc[0]]
    shown = reported.iloc[max(len(earlier) - (history or _PERIODS_SHOWN[result.period]), 0) :]
    label = "Reported so far" if result._is_nowcast else "Reported"
    _counts(axes, shown["date"], shown["count"], label, UNITS[result.target])
    return finish(axes)


def nowcast(
    result: "Forecast",
    *,
    region: object = None,
    history: int | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """The counts reported so far, and the fan of what they will become.

    Parameters
    ----------
    result : Forecast
        From `sirfast.nowcast`.
    region : key, optional
        It may be left out if there is only one.
    history : int, optional
        The periods of reports to show.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> import pandas as pd
    >>> days = pd.date_range("2024-01-01", periods=60)
    >>> early = pd.DataFrame({"date": days, "report_date": days, "new_cases": 60})
    >>> late = pd.DataFrame({"date": days[:-2], "report_date": days[2:], "new_cases": 40})
    >>> reports = pd.concat([early, late])
    >>> axes = sirfast.plot.nowcast(sirfast.nowcast(reports))
    """
    return forecast(result, region=region, history=history, ax=ax)


def backtest(
    result: "Backtest", *, region: object = None, horizon: int = 1, ax: "Axes | None" = None
) -> Axes:
    """What was observed, against the fan of what had been forecast `horizon` periods before.

    Parameters
    ----------
    result : Backtest
        From `sirfast.backtest`.
    region : key, optional
        It may be left out if there is only one.
    horizon : int
        How far ahead the forecasts were made.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> axes = sirfast.plot.backtest(sirfast.backtest(table), horizon=2)
    """
    check_whole("horizon", horizon, 1, len(result.summary))
    own = Region(result._tasks.index, region)
    rows = result._fan(own.position, int(horizon))
    ahead = f"{horizon} {result.period}{'s' * (horizon > 1)} ahead"
    y = UNITS[result.target].axis(f"a {result.period}")
    axes = begin(ax, f"Backtest, {ahead}: {own.name}", "Date", y)
    if rows["median"].isna().all():
        return finish(axes, note="No forecast could be made.")
    _fan(axes, rows)
    _counts(axes, rows["date"], rows["observed"], "Observed", UNITS[result.target])
    return finish(axes)
