"""The figures of Rt and of sweeps."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._base.errors import InputError, listed
from sirfast._base.extras import from_report_extra
from sirfast._base.palette import BLUE, DIVERGING, GREY
from sirfast._base.regions import local, name_of, positions_in
from sirfast.plot._axes import Axes, Region, begin, finish, keys_of

_UNITS = {"beta": "per day", "gamma": "per day", "growth_rate": "per day", "half_life": "days"}
_MOST_NAMES = 50
_LONGEST_NAME = 26
_NAME_POINTS = 7


def reproduction_number(
    rt: pd.DataFrame, *, region: object = None, ax: "Axes | None" = None
) -> Axes:
    """Rt with its band. Estimates from too few cases are left out.

    Parameters
    ----------
    rt : DataFrame
        From `sirfast.reproduction_number`.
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
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> rt = sirfast.reproduction_number(table, serial_interval=(12, 11))
    >>> axes = sirfast.plot.reproduction_number(rt)
    """
    rt = local(rt)
    own = Region(keys_of(rt), region)
    rows = own.rows(rt)
    axes = begin(ax, f"Reproduction number: {own.name}", "Date", "Rt (new cases per case)")
    if rows["few_cases"].all():
        return finish(axes, note="There are too few cases.")
    sound = rows[["mean", "lower", "upper"]].mask(rows["few_cases"])
    band = {
        "color": BLUE,
        "alpha": 0.25,
        "lw": 0,
        "label": "Credible interval (Poisson noise only)",
    }
    axes.plot(rows["date"], sound["mean"], color=BLUE, label="Posterior mean")
    axes.fill_between(rows["date"], sound["lower"], sound["upper"], **band)
    axes.axhline(1, color=GREY, lw=1, ls="--")
    _log_ratio_axis(axes)
    return finish(axes)


def _log_ratio_axis(axes: Any) -> None:
    ticker = from_report_extra("matplotlib.ticker")
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    low, high = axes.get_ylim()
    axes.yaxis.set_minor_formatter("{x:g}" if high < 3 * low else ticker.NullFormatter())


def _is_doubtful(windows: pd.DataFrame) -> "pd.Series[bool]":
    if "doubtful" in windows:
        return windows["doubtful"].astype(bool)
    rates = windows.reindex(columns=["beta", "r_eff"])
    return (rates < 0).any(axis=1) | (rates["r_eff"] > 10)


def _grey_means(windows: pd.DataFrame, metric: str) -> str:
    """The rates alone do not show every doubtful window, so the caption must not say they do."""
    if metric == "doubtful":
        return "grey has no window"
    if "doubtful" in windows:
        return "grey is undefined or doubtful"
    return "grey is undefined or out of range\nnot all doubtful windows are grey"


def heat_map(
    sweep: pd.DataFrame, *, metric: str = "r_eff", window: object = None, ax: "Axes | None" = None
) -> Axes:
    """A metric by region and date, for one window: by default the sweep's first.

    Give `sweep` the metric ``doubtful`` too, and such windows are grey. Without it, only a
    negative ``beta`` or an ``r_eff`` outside 0 to 10 is grey, and the figure says so. Only as many
    rows are named as there is room for.

    Parameters
    ----------
    sweep : DataFrame
        From `sirfast.sweep`.
    metric : str
        One of the sweep's columns.
    window : int or str, optional
        One of the sweep's windows.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> rates = sirfast.sweep(table, metrics=["r_eff", "doubtful"], start="2020-04-01")
    >>> axes = sirfast.plot.heat_map(rates, window=14)
    """
    sweep = local(sweep)
    index = keys_of(sweep)
    if metric not in sweep:
        raise InputError(f"The sweep has no {metric!r}. Its columns are {listed(sweep.columns)}.")
    window = sweep["window"].iloc[0] if window is None else window
    rows = sweep[sweep["window"] == window]
    if rows.empty:
        windows = listed(sweep["window"].unique().tolist())
        raise InputError(f"The sweep has no window {window!r}. It has {windows}.")
    dates, columns = np.unique(rows["date"], return_inverse=True)
    grid = np.full((len(index), len(dates)), np.nan)
    grid[positions_in(index, rows), columns] = (
        rows[metric].astype(float).mask(_is_doubtful(rows) & (metric != "doubtful"))
    )

    height = 2.6 + 0.16 * min(len(index), _MOST_NAMES)
    axes = begin(ax, f"{metric}, window {window}", "End of the window", "Region", height=height)
    if not np.isfinite(grid).any():
        return finish(axes, note=f"No window has a value of {metric}.")
    colors = from_report_extra("matplotlib.colors")
    scale: dict[str, Any] = {"cmap": "viridis"}
    ticks = None
    if metric == "r_eff":
        ticks = [0.25, 0.5, 1, 2, 4]
        grid = grid.clip(1e-3)
        scale = {"cmap": colors.LinearSegmentedColormap.from_list("", DIVERGING)}
        scale["norm"] = colors.LogNorm(ticks[0], ticks[-1])
    else:
        scale["vmin"], scale["vmax"] = np.nanpercentile(grid, [2, 98])
    edges = np.append(dates[0] - np.timedelta64(1, "D"), dates), np.arange(len(index) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, grid, rasterized=True, **scale)
    label = f"{metric} ({_UNITS.get(metric, 'ratio')})\n{_grey_means(rows, metric)}"
    bar = axes.figure.colorbar(mesh, ax=axes, label=label, extend="both", ticks=ticks, format="%g")
    bar.minorticks_off()
    _name_rows(axes, [name_of(key) for key in index])
    axes.set_facecolor("#BFC3C9")
    axes.invert_yaxis()
    return finish(axes)


def _name_rows(axes: Any, names: list[str]) -> None:
    """As many names as fit one above another, with the long ones shortened."""
    room = axes.get_position().height * axes.figure.bbox.height * 72 / axes.figure.dpi
    most = min(_MOST_NAMES, max(1, int(room / (1.4 * _NAME_POINTS))))
    named = range(0, len(names), -(-len(names) // most))
    labels = [" ".join(names[row].split()) for row in named]
    labels = [f"{n[: _LONGEST_NAME - 7]}…{n[-6:]}" if len(n) > _LONGEST_NAME else n for n in labels]
    axes.set_yticks(named, labels, parse_math=False, fontsize=_NAME_POINTS)
    axes.set_ylabel("Region" if named.step == 1 else f"Region (one in {named.step} is named)")
