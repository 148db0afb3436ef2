"""The sections on the whole history: Kuriyan's fits, change points, kinetics and waves."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from sirfast._analyses.change_points import change_points
from sirfast._analyses.kinetics import kinetics
from sirfast._analyses.sir import SirResult
from sirfast._analyses.sweep import sweep
from sirfast._analyses.waves import waves
from sirfast._base.regions import local
from sirfast._engine.plan import Plan
from sirfast._engine.quality import RECOVERY_PROBLEMS
from sirfast.report.mismatch import mismatched
from sirfast.report.packing import DECIMAL, ROUGH, WHOLE, Rows
from sirfast.report.regions import Regions
from sirfast.report.wording import LAG_INSTEAD, SIR_PROBLEMS

if TYPE_CHECKING:
    from sirfast.report.content import Content

_ROUTINE_DAYS = 2 * 365
MOST_POINTS = 130_000  # in each of the SIR model's curves, over all regions
NO_POPULATION = "The table has no populations. Give them with population= or --population."


@dataclass
class Section:
    """A part of the page, or the `reason` why the table cannot support it."""

    reason: str = ""
    facts: dict[str, Any] = field(default_factory=dict)  # read at once; ``regions`` is a frame
    tables: dict[str, Rows] = field(default_factory=dict)  # unpacked when a region is shown
    kept: dict[str, Any] = field(default_factory=dict)  # for other sections, and not for the page


def problems(quality: pd.DataFrame, regions: Regions, words: dict[str, Any]) -> dict[str, Any]:
    """The rows of a ``.quality`` that have `words`, with those."""
    own = quality[["problem", "rows", "first_date"]].assign(region=regions.positions(quality))
    return {"rows": own[(own["region"] >= 0) & own["problem"].isin(words)], "words": words}


def no_epidemic(content: "Content") -> str:
    """Why these sections, which follow one epidemic from its start, do not suit a table. Or ""."""
    if not content.words.are_cases:
        return f"They are models of cases, and this table has {content.words.label}."
    is_new = content.table.plan.counts.subject == "new_cases"
    if is_new and content.period != "day" and content.last_day - content.first_day > _ROUTINE_DAYS:
        return (
            "They follow one epidemic from its start, and this table has years of routine reports."
        )
    return ""


def sir_section(analysis: SirResult, regions: Regions, window: int) -> Section:
    """Rates, fits and the herd index."""
    plan, summary = analysis._plan, analysis.summary
    if summary["population"].isna().all():
        return Section(NO_POPULATION)
    series = local(analysis.series)
    if not analysis.pooled["n_points"] > 0:
        return Section("No series has both a population and cases that have ended.")
    series = series.assign(
        excess=series["beta_over_gamma"] / (1 + series["infected_over_removed"]) - 1
    )
    frames, thinning = regions.frames(series["date"], MOST_POINTS)
    counts = dict.fromkeys(["date", "infected", "removed"], WHOLE)
    rates = dict.fromkeys(["beta", "gamma", "herd_index", "excess"], ROUGH)
    metrics = {"beta": ROUGH, "gamma": ROUGH, "r_eff": ROUGH, "doubtful": WHOLE}
    windows = regions.rows(
        sweep(plan, windows=window, metrics=list(metrics)), date=WHOLE, **metrics
    )
    words = {
        name: (
            label,
            LAG_INSTEAD if plan.recovery == "auto" and name in RECOVERY_PROBLEMS else text,
        )
        for name, (label, text) in SIR_PROBLEMS.items()
    }
    columns = "confirmed infected beta gamma herd_index regime slope r2 lasting_onset recovery"
    return Section(
        facts={
            "regions": regions.aligned(summary, "population", *columns.split()),
            "problems": problems(analysis.quality, regions, words),
            "pooled": analysis.pooled.to_dict(),
            "mismatched": mismatched(series),
            "frames": frames,
            "thinning": thinning,
            "window": window,
            "lagged": int((summary["recovery"] == "lag").sum()),
            "recovery_days": plan.request.recovery_days,
        },
        tables={
            "series": regions.rows(series, **counts, **rates).thinned(frames),
            "sweep": windows.thinned(frames),
        },
    )


def changes_section(plan: Plan, regions: Regions, period: str) -> Section:
    """The periods between change points."""
    if period == "month":
        return Section("Change points need daily or weekly counts.")
    found = change_points(plan)
    if (found.regions["status"] == "no_population").all():
        return Section(NO_POPULATION)
    columns = dict.fromkeys(["start", "end", "cases", "doubtful"], WHOLE)
    return Section(
        facts={"regions": regions.aligned(found.regions, "status")},
        tables={"changes": regions.rows(found.periods, **columns, beta_change=DECIMAL)},
    )


def kinetics_section(plan: Plan, regions: Regions, period: str) -> Section:
    """Burg and Ausubel's legs of growth and decay."""
    if period == "month":
        return Section("Kinetics need daily or weekly counts.")
    found = kinetics(plan)
    if found.phases.empty:
        return Section("No series has enough full weeks with cases to show a rise or a fall.")
    columns = "growth_rate decay_rate rebound_rate half_life_weeks r0 herd_threshold status"
    phases = regions.rows(
        found.phases.assign(rising=found.phases["kind"] == "growth"),
        **dict.fromkeys(["start", "fit_end", "rising"], WHOLE),
        **dict.fromkeys(["line_start", "line_end"], ROUGH),
        **dict.fromkeys(["rate", "rate_lower", "rate_upper", "time_weeks"], DECIMAL),
    )
    return Section(
        facts={"regions": regions.aligned(found.summary, *columns.split())},
        tables={"weekly": regions.rows(found.weekly, week=WHOLE, level=ROUGH), "phases": phases},
    )


def waves_section(plan: Plan, regions: Regions, period: str) -> Section:
    """Logistic waves, drawn only as far as the reports go."""
    if period == "month":
        return Section("Waves need daily or weekly counts.")
    found = waves(plan, bootstrap=0)
    fitted = found.summary.dropna(subset="wave")
    if fitted.empty:
        return Section("No series has enough weeks and cases to fit a wave.")
    keys = list(regions.index.names)
    curves = found.curves[found.curves["completed"].between(1e-3, 1 - 1e-3)]
    curves = curves.merge(found.fitted[[*keys, "week"]], on=[*keys, "week"])
    fitted = fitted.assign(early=fitted["status"] != "ok")
    largest = fitted[~fitted["early"]].sort_values("size").drop_duplicates(keys, keep="last")
    table = regions.aligned(found.regions, "n_waves", "status").join(
        regions.aligned(largest.set_index(keys), "midpoint", "duration_weeks", "size", "ongoing")
    )
    whole = dict.fromkeys(["wave", "midpoint", "size", "ongoing", "early"], WHOLE)
    return Section(
        facts={"regions": table},
        tables={
            "weeks": regions.rows(found.fitted, week=WHOLE, cases=WHOLE, fitted=ROUGH),
            "curves": regions.rows(curves, wave=WHOLE, week=WHOLE, fitted=ROUGH),
            "waves": regions.rows(fitted, **whole, duration_weeks=DECIMAL),
        },
    )
