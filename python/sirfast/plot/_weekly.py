"""The figures of Burg and Ausubel."""

from itertools import cycle
from typing import TYPE_CHECKING

from sirfast._base.palette import BLUE, CYCLE, GREEN, GREY, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    import pandas as pd

    from sirfast import Kinetics, LockdownFit, Waves

_LEVEL_AXES = ("Week, less the reporting delay", "Cases a day\n(per km² if an area was given)")
_UNSEEN = {
    "facecolor": "none",
    "edgecolor": GREY,
    "hatch": "///",
    "label": "Mostly unseen: size unknown",
}


def kinetics(
    result: "Kinetics",
    *,
    region: object = None,
    model: "LockdownFit | None" = None,
    ax: "Axes | None" = None,
) -> Axes:
    """Weekly levels on a logarithmic axis, each leg's line, and the lockdown `model` if given.

    Parameters
    ----------
    result : Kinetics
        From `sirfast.kinetics`.
    region : key, optional
        It may be left out if there is only one.
    model : LockdownFit, optional
        From `sirfast.fit_lockdown`.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=1, days=400)
    >>> axes = sirfast.plot.kinetics(sirfast.kinetics(table))
    """
    own = Region(result.summary.index, region)
    weekly = own.rows(result.weekly).dropna(subset="level")
    axes = begin(ax, f"Weekly kinetics: {own.name}", *_LEVEL_AXES)
    if weekly.empty:
        return finish(axes, note="There is no full week with cases.")
    axes.plot(weekly["week"], weekly["level"], "o", color=GREY, markersize=3, label="Weekly level")
    legs = own.rows(result.phases).dropna(subset="rate")
    for kind, colour in [("growth", VERMILION), ("decay", BLUE)]:
        chosen = legs[legs["kind"] == kind]
        listing = ", ".join(f"{rate:.2f}" for rate in chosen["rate"][:4]) + ", …" * (
            len(chosen) > 4
        )
        label = f"{kind.capitalize()}: {listing} per week"
        for leg in chosen.itertuples():
            ends = [leg.start, leg.fit_end], [leg.line_start, leg.line_end]
            axes.plot(*ends, color=colour, lw=2, label=label)
            label = "_again"
    if model is not None and len(fitted := own.rows(model.fitted)):
        axes.plot(fitted["week"], fitted["fitted"], "--", color=GREEN, label="Lockdown model")
    axes.set_yscale("log")
    return finish(axes)


def lockdown(result: "LockdownFit", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """Weekly levels and the lockdown model's fit on a logarithmic axis, with lockdowns shaded.

    Parameters
    ----------
    result : LockdownFit
        From `sirfast.fit_lockdown`.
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
    >>> axes = sirfast.plot.lockdown(sirfast.fit_lockdown(table, efficacy=0.7))
    """
    own = Region(result.summary.index, region)
    rows = own.rows(result.fitted)
    axes = begin(ax, f"Lockdown model: {own.name}", *_LEVEL_AXES)
    if not rows["fitted"].notna().any():
        return finish(axes, note=f"No fit: {result.summary['status'].iloc[own.position]}.")
    axes.plot(rows["week"], rows["level"], "o", color=GREY, markersize=3, label="Weekly level")
    axes.plot(rows["week"], rows["fitted"], color=GREEN, label="Lockdown model")
    shade = {"transform": axes.get_xaxis_transform(), "color": BLUE, "alpha": 0.12, "lw": 0}
    axes.fill_between(rows["week"], 0, 1, rows["efficacy"] > 0, label="Lockdown", **shade)
    axes.set_yscale("log")
    return finish(axes)


def _mostly_unseen(summary: "pd.DataFrame") -> list[int]:
    return list(summary.loc[summary["status"] == "mostly_unseen", "wave"])


def waves(result: "Waves", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """Weekly cases, each logistic wave and their sum. A mostly unseen wave is hatched.

    Parameters
    ----------
    result : Waves
        From `sirfast.waves`.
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
    >>> axes = sirfast.plot.waves(sirfast.waves(table))
    """
    own = Region(result.regions.index, region)
    fitted, curves = own.rows(result.fitted), own.rows(result.curves)
    axes = begin(ax, f"Logistic waves: {own.name}", "Week", "Cases a week")
    if curves.empty:
        return finish(axes, note=f"No waves: {result.regions['status'].iloc[own.position]}.")
    axes.plot(fitted["week"], fitted["cases"], "o", color=GREY, markersize=3, label="Reported")
    axes.plot(fitted["week"], fitted["fitted"], color=INK, lw=1, label="Sum of the waves")
    unseen = _mostly_unseen(own.rows(result.summary))
    for (number, wave), colour in zip(curves.groupby("wave"), cycle(CYCLE), strict=False):
        style = _UNSEEN if number in unseen else {"color": colour, "alpha": 0.35}
        axes.fill_between(wave["week"], wave["fitted"], lw=0, **style)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    return finish(axes)


def fisher_pry(result: "Waves", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """Each wave's F/(1 − F) on a logarithmic axis, where a logistic is a straight line.

    A mostly unseen wave is left out, since its F rests on a guess of its size.

    Parameters
    ----------
    result : Waves
        From `sirfast.waves`.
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
    >>> axes = sirfast.plot.fisher_pry(sirfast.waves(table))
    """
    own = Region(result.regions.index, region)
    rows = own.rows(result.fisher_pry)
    unseen = _mostly_unseen(own.rows(result.summary))
    rows = rows[~rows["wave"].isin(unseen)]
    axes = begin(ax, f"Fisher-Pry view: {own.name}", "Date", "Completed / still to come (ratio)")
    if rows.empty:
        reason = "mostly_unseen" if unseen else result.regions["status"].iloc[own.position]
        return finish(axes, note=f"No waves: {reason}.")
    for (_, wave), colour in zip(rows.groupby("wave"), cycle(CYCLE), strict=False):
        axes.plot(wave["date"], wave["fitted"], color=colour)
        axes.plot(wave["date"], wave["observed"], "o", color=colour, markersize=3)
    axes.plot([], [], color=GREY, label="A fitted wave")
    axes.plot([], [], "o", color=GREY, markersize=3, label="Reported, less the other waves")
    axes.set(yscale="log", ylim=(0.005, 200))
    return finish(axes)
