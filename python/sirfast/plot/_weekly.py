"""The figures of Burg and Ausubel."""

from itertools import cycle
from typing import TYPE_CHECKING

from sirfast._base.palette import BLUE, CYCLE, GREEN, GREY, INK, VERMILION
from sirfast.plot._axes import Axes, Region, begin, finish

if TYPE_CHECKING:
    from sirfast import Kinetics, LockdownFit, Waves


def kinetics(
    result: "Kinetics",
    *,
    region: object = None,
    model: "LockdownFit | None" = None,
    ax: "Axes | None" = None,
) -> Axes:
    """Weekly levels on a logarithmic axis, each leg's line, and the lockdown `model` if given."""
    own = Region(result.summary.index, region)
    weekly = own.rows(result.weekly).dropna(subset="level")
    y = "Cases a day\n(per km² if an area was given)"
    axes = begin(ax, f"Weekly kinetics: {own.name}", "Week, less the reporting delay", y)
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


def waves(result: "Waves", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """Weekly cases, each logistic wave and their sum."""
    own = Region(result.regions.index, region)
    fitted, curves = own.rows(result.fitted), own.rows(result.curves)
    axes = begin(ax, f"Logistic waves: {own.name}", "Week", "Cases a week")
    if curves.empty:
        return finish(axes, note=f"No waves: {result.regions['status'].iloc[own.position]}.")
    axes.plot(fitted["week"], fitted["cases"], "o", color=GREY, markersize=3, label="Reported")
    axes.plot(fitted["week"], fitted["fitted"], color=INK, lw=1, label="Sum of the waves")
    for (_, wave), colour in zip(curves.groupby("wave"), cycle(CYCLE), strict=False):
        axes.fill_between(wave["week"], wave["fitted"], color=colour, alpha=0.35, lw=0)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    return finish(axes)


def fisher_pry(result: "Waves", *, region: object = None, ax: "Axes | None" = None) -> Axes:
    """Each wave's F/(1 − F) on a logarithmic axis, where a logistic is a straight line."""
    own = Region(result.regions.index, region)
    rows = own.rows(result.fisher_pry)
    axes = begin(ax, f"Fisher-Pry view: {own.name}", "Date", "Completed / still to come (ratio)")
    if rows.empty:
        return finish(axes, note=f"No waves: {result.regions['status'].iloc[own.position]}.")
    for (_, wave), colour in zip(rows.groupby("wave"), cycle(CYCLE), strict=False):
        axes.plot(wave["date"], wave["fitted"], color=colour)
        axes.plot(wave["date"], wave["observed"], "o", color=colour, markersize=3)
    axes.plot([], [], color=GREY, label="A fitted wave")
    axes.plot([], [], "o", color=GREY, markersize=3, label="Reported, less the other waves")
    axes.set(yscale="log", ylim=(0.005, 200))
    return finish(axes)
