"""The figures of the rescaled SIR model."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sirfast._base.errors import counted
from sirfast._base.palette import BLUE, GREEN, GREY, INK, ORANGE, SKY, VERMILION
from sirfast._base.regions import local
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Analysis

_NO_POPULATION = "This needs a population and some removals."


def universal_rule(
    analysis: "Analysis", *, region: object = None, log: bool = False, ax: "Axes | None" = None
) -> Axes:
    """β/γ against I/R with both fits, for all regions or for one.

    With `log`, the axes are logarithmic and x is 1 + I/R, which spreads out the later points.

    Parameters
    ----------
    analysis : Analysis
        From `sirfast.analyze`.
    region : key, optional
        By default, all regions.
    log : bool
        Logarithmic axes.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> axes = sirfast.plot.universal_rule(sirfast.analyze(table), log=True)
    """
    fit: Any
    if region is None:
        name, fit = counted(len(analysis.summary), "region"), analysis.pooled
        points = local(analysis.series)
    else:
        own = Region(analysis.summary.index, region)
        name, fit, points = own.name, analysis.summary.iloc[own.position], own.rows(analysis.series)
    label = "1 + infected / removed (ratio)" if log else "Infected / removed (ratio)"
    axes = begin(ax, f"The universal rule, an identity: {name}", label, "β / γ (ratio)")
    points = points.dropna(subset="beta_over_gamma")
    if points.empty:
        return finish(axes, note=_NO_POPULATION)

    x, y = points["infected_over_removed"], points["beta_over_gamma"]
    axes.plot(x + log, y, ".", color=SKY, markersize=4, rasterized=len(x) > 5000, label="A date")
    if not np.isnan(fit["slope"]):
        line = np.geomspace(1 + x.min(), 1 + x.max(), 50) - 1
        free = f"Free fit: {fit['slope']:.4f} x {fit['intercept']:+.4f}, r² {fit['r2']:.4f}"
        fixed = f"Fixed fit: {fit['slope_fixed']:.4f} x + 1, r² {fit['r2_fixed']:.4f}"
        axes.plot(line + log, fit["slope"] * line + fit["intercept"], color=INK, lw=1, label=free)
        axes.plot(line + log, fit["slope_fixed"] * line + 1, "--", color=VERMILION, label=fixed)
    if log:
        axes.set(xscale="log", yscale="log")
    return finish(axes, dates=False)


def compartments(analysis: "Analysis", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """S, I and R over time, on a logarithmic axis.

    Parameters
    ----------
    analysis : Analysis
        From `sirfast.analyze`.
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
    >>> axes = sirfast.plot.compartments(sirfast.analyze(table))
    """
    own = Region(analysis.summary.index, region)
    rows = own.rows(analysis.series)
    axes = begin(ax, f"Compartments: {own.name}", "Date", "People")
    colours = {"susceptible": BLUE, "infected": VERMILION, "removed": GREEN}
    values = rows[list(colours)].where(lambda counts: counts > 0).dropna(axis=1, how="all")
    if values.empty:
        return finish(axes, note="There are no usable rows.")
    for name, counts in values.items():
        axes.plot(rows["date"], counts, color=colours[str(name)], label=str(name).capitalize())
    axes.set_yscale("log")
    return finish(axes)


def rates(
    analysis: "Analysis",
    *,
    region: object = None,
    sweep: pd.DataFrame | None = None,
    ax: "Axes | None" = None,
) -> Axes:
    """The whole-history β and γ over time, and those of a `sweep`'s first window if it is given.

    Parameters
    ----------
    analysis : Analysis
        From `sirfast.analyze`.
    region : key, optional
        It may be left out if there is only one.
    sweep : DataFrame, optional
        From `sirfast.sweep`, with ``beta`` and ``gamma``.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> axes = sirfast.plot.rates(sirfast.analyze(table), sweep=sirfast.sweep(table))
    """
    own = Region(analysis.summary.index, region)
    axes = begin(ax, f"Rates: {own.name}", "Date", "Rate (per day)")
    tables = [(own.rows(analysis.series), "whole history", {"lw": 2, "ls": "-"})]
    if sweep is not None and len(rows := own.rows(sweep)):
        window = rows["window"].iloc[0]
        label = "window " + str(window).replace("$", r"\$")
        tables.append((rows[rows["window"] == window], label, {"lw": 1, "ls": "--"}))
    for rows, label, style in tables:
        for name, symbol, colour in [("beta", "β", VERMILION), ("gamma", "γ", BLUE)]:
            if name in rows and (rows[name] > 0).any():
                values = rows[name].where(rows[name] > 0)
                axes.plot(rows["date"], values, color=colour, label=f"{symbol}, {label}", **style)
    if not axes.lines:
        return finish(axes, note="There are no active cases to measure rates by.")
    axes.set_yscale("log")
    return finish(axes)


def herd_regimes(analysis: "Analysis", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """The regimes in the plane of S/N and R/N, with a region's path and its lasting onset.

    The path is that of confirmed cases, without the vaccinated. Where it keeps to the corner, an
    inset enlarges it.

    Parameters
    ----------
    analysis : Analysis
        From `sirfast.analyze`.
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
    >>> axes = sirfast.plot.herd_regimes(sirfast.analyze(table))
    """
    own = Region(analysis.summary.index, region)
    summary = analysis.summary.iloc[own.position]
    rows = own.rows(analysis.series).dropna(subset="susceptible")
    x, y = "Susceptible (share of population)", "Removed (share of population)"
    axes = begin(ax, f"Herd-immunity regimes: {own.name}", x, y, height=5.6)
    if rows.empty:
        return finish(axes, note=_NO_POPULATION)
    path = rows.set_index("date")[["susceptible", "removed"]] / summary["population"]
    _draw_plane(axes, path, summary["lasting_onset"], 1)
    if 0 < (reach := 1.15 * (1 - path["susceptible"].min())) < 0.3:
        inset = axes.inset_axes((0.62, 0.56, 0.36, 0.42))
        _draw_plane(inset, path, summary["lasting_onset"], reach)
        inset.tick_params(labelsize="x-small")
        inset.locator_params(nbins=3)
        inset.ticklabel_format(useOffset=False)
    return finish(axes, dates=False)


def _draw_plane(axes: Any, path: pd.DataFrame, onset: Any, reach: float) -> None:
    s = np.linspace(max(1 - reach, 1e-9), 1, 401)
    parabola, top = s * (1 - s), np.minimum(0.25, 1 - s)
    for label, colour, low, high, where in [
        ("Growing", ORANGE, 0, parabola, None),
        ("Low infection", SKY, parabola, top, s >= 0.5),
        ("Runaway", VERMILION, parabola, top, s <= 0.5),
        ("Mass immunity (R > N/4, approximate)", GREEN, 0.25, 1 - s, s <= 0.75),
    ]:
        axes.fill_between(s, low, high, where=where, color=colour, alpha=0.35, lw=0, label=label)
    axes.plot(s, -s * np.log(s), ":", color=GREY, label="Herd index = 1 (exact)")
    axes.plot(path["susceptible"], path["removed"], color=INK, label="The region's path")
    if onset in path.index:
        label = f"Lasting onset, {onset.date()}"
        axes.plot(*path.loc[onset], "o", color=INK, mfc="white", label=label)
    axes.set(xlim=(1 - reach, 1), ylim=(0, reach))
