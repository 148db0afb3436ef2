"""The figures of delays and of the fatality."""

from typing import TYPE_CHECKING

import numpy as np

from sirfast._base.errors import InputError, counted
from sirfast._base.extras import from_report_extra
from sirfast._base.palette import BLUE, GREY, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Delays, Fatality


def delays(result: "Delays", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The recorded delays as bars, the fit to them, and the distribution once all can be seen.

    Parameters
    ----------
    result : Delays
        From `sirfast.delays`.
    region : optional
        A key of the result.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> onset = pd.date_range("2024-01-01", periods=60)
    >>> cases = pd.DataFrame({"onset": onset, "seen": onset + pd.to_timedelta([2, 3, 5] * 20, "D")})
    >>> sirfast.plot.delays(sirfast.delays(cases, between=("onset", "seen"))).get_xlabel()
    'Days from onset to seen'
    """
    if not hasattr(result, "_between"):
        raise InputError("Give the result of sirfast.delays().")
    chosen = Region(result.summary.index, region)
    rows, fit = chosen.rows(result.histogram), result.summary.iloc[chosen.position]
    title = f"{chosen.name}: {counted(int(fit['cases']), 'case')}"
    if has_fit := np.isfinite(fit["mean"]):
        upper = f"to {fit['mean_upper']:.2f}" if np.isfinite(fit["mean_upper"]) else "or more"
        title += f", mean {fit['mean']:.2f} days ({fit['mean_lower']:.2f} {upper})"
    axes = begin(ax, title, "", "Cases")
    axes.set_xlabel("Days from {} to {}".format(*result._between), parse_math=False)
    if rows.empty:
        return finish(axes, dates=False, note="No case has both dates")
    days, name = rows["days"], result._fits.distribution
    axes.bar(days, rows["recorded"], color=GREY, alpha=0.5, label="Recorded")
    if has_fit:
        axes.plot(days, rows["fitted"], color=BLUE, label=f"Fitted {name}, as seen so far")
        axes.plot(
            days, rows["eventual"], "--", color=VERMILION, label="Once every delay can be seen"
        )
    locator = from_report_extra("matplotlib.ticker").MaxNLocator
    axes.xaxis.set_major_locator(locator(integer=True))
    axes.yaxis.set_major_locator(locator(6, integer=True))
    return finish(axes, dates=False)


def fatality(result: "Fatality", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The fatality as it stood on each date, with its interval, beside deaths over all cases.

    Parameters
    ----------
    result : Fatality
        From `sirfast.fatality`.
    region : optional
        A key of the result.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> days = pd.date_range("2024-01-01", periods=20)
    >>> table = pd.DataFrame({"date": days, "new_cases": 100, "new_deaths": [0] * 10 + [5] * 10})
    >>> sirfast.plot.fatality(sirfast.fatality(table, delay=(10, 2))).get_ylabel()
    'Share of cases who die'
    """
    if not hasattr(result, "_about_delay"):
        raise InputError("Give the result of sirfast.fatality().")
    chosen = Region(result.summary.index, region)
    rows, latest = chosen.rows(result.series), result.summary.iloc[chosen.position]
    title = chosen.name
    if np.isfinite(latest["fatality"]):
        share, lower, upper = 100 * latest[["fatality", "lower", "upper"]]
        title += f": fatality {share:#.3g}% ({lower:#.3g} to {upper:#.3g})".replace("100.", "100")
    axes = begin(ax, title, "", "Share of cases who die")
    if rows.empty:
        return finish(axes, note="No date has both cases and deaths")
    dates, band = rows["date"], f"{100 * result._level:g}% interval"
    axes.plot(dates, rows["fatality"], color=BLUE, label="Of cases whose outcome would be known")
    axes.fill_between(dates, rows["lower"], rows["upper"], color=BLUE, alpha=0.2, lw=0, label=band)
    axes.plot(dates, rows["naive"], "--", color=INK, lw=1, label="Of all cases (naive)")
    # The first days' wide intervals would flatten the rest.
    later = rows.iloc[len(rows) // 4 :][["upper", "naive"]].max().max()
    axes.set_ylim(0, min(1.3 * later, 1.02) if later > 0 else 1.02)
    axes.yaxis.set_major_formatter(from_report_extra("matplotlib.ticker").PercentFormatter(1))
    return finish(axes)
