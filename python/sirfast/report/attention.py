"""What the first screen says: alerts, the season, the forecast, and what changed in a week."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sirfast._analyses.alerts_result import Alerts
from sirfast._analyses.seasons_result import INTENSITIES
from sirfast._analyses.trend import start_trend
from sirfast._base.errors import InputError
from sirfast._engine import Needs, Request, open_table
from sirfast._engine.periodic import by_period
from sirfast.report import outlook, signals, wording
from sirfast.report.earlier import earlier_plan
from sirfast.report.history import Section
from sirfast.report.present import latest_counts
from sirfast.report.regions import Regions

if TYPE_CHECKING:
    from sirfast.report.content import Content

_LEAST_PAST_DAYS = 425  # a year and two months, so that a past season has something to show
_MOST_MISSING = 0.1  # the part of a sum that may be estimated, for its season and its forecast
_MOST_LEADING = 3
_WAS = ["was_state", "was_alert", "was_intensity", "was_count", "was_last"]
_GROWING, _DECLINING = ["growing", "likely_growing"], ["declining", "likely_declining"]
_FOR_SCRIPTS = [
    "alert", "usual", "in_alert", "was_state", "contrast", "season", "intensity",
    "season_start", "onset_threshold", "medium_threshold", "high_threshold", "very_high_threshold",
]  # fmt: skip


def attention_section(content: "Content", forecast: Section, overall: Section) -> Section:
    """``regions`` has a row for each of ``content.shown``, and the lists hold such rows' numbers.

    ``whole`` is the row that speaks for the table, if one does: the only series, the table's own
    total, or the sum.
    """
    plan, regions, target = content.table.plan, content.regions, content.target
    shown = content.shown.reset_index(drop=True).rename(columns={"usual": "usual_days"})
    has_past = content.period != "month" and content.last_day - content.first_day > _LEAST_PAST_DAYS
    alerts, judged = signals.judged(plan, regions, target)
    season = signals.in_season(plan, regions, target, has_past=has_past)
    was, since = _week_before(content, has_past=bool(season["intensity"].notna().any()))
    ahead = signals.ahead(forecast, regions).where(shown["is_current"], axis=0)
    table = pd.concat([shown, judged, season, was, ahead], axis=1).assign(name=content.names)
    table["contrast_key"] = signals.contrasts(table, is_count=content.words.is_count)
    whole = _whole(table, content, overall, has_past=has_past)
    if whole:  # its forecast stands below the headline, whose direction may be that of the sum
        state = overall.facts.get("state", whole)["state"]
        row = pd.DataFrame([whole | {"state": state}])
        whole["contrast_key"] = signals.contrasts(row, is_count=content.words.is_count)[0]
    contrasts = wording.contrasts(content.words, several=len(table) > 1)
    table["contrast"] = table["contrast_key"].map(contrasts).fillna("")
    if whole:
        whole["contrast"] = contrasts.get(whole["contrast_key"], "")
    parts = table[~table["is_total"] | bool(table["is_total"].all())]
    parts = parts.sort_values("count", ascending=False, kind="stable")
    judged_parts = parts[parts["state"] != "few_cases"]  # two cases would be "very high"
    is_late = parts["last"] <= content.last_day - 7
    facts = {
        "regions": table,
        "whole": whole,
        "alerts": _alerts_sentence(alerts, content),
        "alerted": table[table["alert"]].sort_values("rank").index.tolist(),
        "surged": parts.index[parts["state"] == "surge"].tolist(),
        "intensities": [
            (level, rows)
            for level in INTENSITIES[::-1]
            if (rows := judged_parts.index[judged_parts["intensity"] == level].tolist())
        ],
        "leading": _leading(table, whole, overall),
        "added": {} if overall.reason else parts[["next_median", "far_median"]].sum().to_dict(),
        "courses": _courses(judged_parts, is_count=content.words.is_count),
        "turning": parts.index[parts["contrast_key"] == "growth_ends"].tolist(),
        "late": int((is_late & parts["is_current"] & (parts["count"] > 0)).sum()),
        "since": since,
        "changes": _changes(parts) if since else [],
        "contrasts": contrasts,
    }
    return Section(facts=facts)


def for_scripts(attention: Section) -> dict[str, Any]:
    """The few facts that the scripts use, since there may be thousands of series."""
    table, whole = attention.facts["regions"], attention.facts["whole"]
    table = table.assign(contrast=table["contrast_key"], alert=table["alert"].astype(int))
    table = table[_FOR_SCRIPTS]
    figures = [name for name in table if name == "usual" or str(name).endswith("_threshold")]
    table = table.assign(**{name: table[name].map(lambda x: float(f"{x:.3g}")) for name in figures})
    return {
        "regions": table.dropna(axis=1, how="all"),
        "whole": whole and {name: whole.get(name) for name in ["id", *_FOR_SCRIPTS]},
        "contrasts": attention.facts["contrasts"],
    }


def _week_before(content: "Content", *, has_past: bool) -> tuple[pd.DataFrame, dict[str, Any]]:
    """What the same analyses said then, and the day of that ``version``, if it was one."""
    regions, target = content.regions, content.target
    try:
        plan, version = earlier_plan(content.table.plan, target, content.period, content.last_day)
        found = start_trend(plan, plan.request, target=target).result(with_series=False)
    except InputError:  # the table had not begun
        return pd.DataFrame(np.nan, range(len(regions.index)), _WAS), {}
    summary = found.summary
    state = summary["direction"].astype(object).where(summary["status"] == "ok", summary["status"])
    was = regions.aligned(state.to_frame("was_state"), "was_state").assign(
        was_alert=signals.judged(plan, regions, target)[1]["alert"],
        was_intensity=signals.in_season(plan, regions, target, has_past=has_past)["intensity"],
    )
    if version is not None:
        then = latest_counts(by_period(plan, plan.request, target=target))
        was = was.join(regions.aligned(then, "count", "last").add_prefix("was_"))
    return was.reindex(columns=_WAS), {"version": version}


def _whole(
    table: pd.DataFrame, content: "Content", overall: Section, *, has_past: bool
) -> dict[Any, Any]:
    totals = table[table["is_total"] & table["is_current"]].dropna(subset="count")
    if len(table) == 1 or len(totals):
        largest = 0 if len(table) == 1 else int(totals.nlargest(1, "count").index[0])
        return table.iloc[largest].to_dict() | {"id": largest}
    if overall.reason or "state" not in overall.facts:
        return {}
    sums, state = overall.facts["reports"], overall.facts["state"]
    if not state["is_current"]:
        return {}
    cases = (sums["cases"] + sums["missing"]).round()
    cases = cases.where(sums["missing"] <= _MOST_MISSING * cases)
    frame = pd.DataFrame({"region": "all", "date": sums["date"], "new_cases": cases})
    regions, forecast = Regions(pd.Index(["all"], name="region")), Section("It is incomplete.")
    # The sum has no versions, so its forecast would not allow for reports still to come. It goes
    # by the same figures as the trend, or one region's backlog would pass for growth in all.
    is_complete = not sums["to_come"].any() and cases.tail(1).notna().all()
    if is_complete and "fitted" in overall.kept:
        fitted = (
            frame if state["state"] == "surge" else overall.kept["fitted"].round({"new_cases": 0})
        )
        forecast = outlook.forecast_section(
            open_table(fitted, Request(), Needs(totals=True)), regions
        )
    row = pd.concat(
        [
            pd.DataFrame([state]).rename(columns={"usual": "usual_days"}),
            signals.in_season(frame, regions, "cases", has_past=has_past),
            signals.ahead(forecast, regions),
        ],
        axis=1,
    )
    return dict.fromkeys(_WAS, np.nan) | row.iloc[0].to_dict() | {"id": None, "name": ""}


def _leading(table: pd.DataFrame, whole: dict[Any, Any], overall: Section) -> list[dict[Any, Any]]:
    """The rows whose figures are quoted: where nothing adds up, the largest totals or series."""
    if len(table) == 1 or not overall.reason:
        return [whole] if whole else []
    own = table[table["is_current"] & ~table["state"].isin(["surge", "few_cases"])]
    own = own[own["is_total"]] if own["is_total"].any() else own
    largest = own.nlargest(_MOST_LEADING, "count")
    return largest.assign(id=largest.index).to_dict("records")


def _alerts_sentence(alerts: Alerts | None, content: "Content") -> str:
    if alerts is None or not (judged := alerts._judged()):
        return ""
    found, period = int(alerts.summary["alert"].sum()), alerts._period
    when = "on" if period == "day" else f"in the {period} to"
    when += f" {wording.long_date(alerts.summary['date'].max().value // 86_400e9)}"
    if len(alerts.summary) == 1:
        chance = f"Chance alone raises about one in {1 / alerts._alpha:.0f} {period}s"
        return f"{'An alert' if found else 'No alert'} {when}. {chance}."
    chance = f"{alerts._alpha * judged:,.{0 if alerts._alpha * judged >= 10 else 1}f}"
    chance = f"about {chance}" if chance != "0.0" else "under 0.1"
    unjudged = len(alerts.summary) - judged
    return (
        f"{found or 'No':{',' * bool(found)}} alert{'s' * (found != 1)} among "
        f"{content.words.series(judged)} {when}; chance alone would give {chance}."
        + f" Another {unjudged:,} could not be judged."
        * bool(unjudged)
    )


def _courses(parts: pd.DataFrame, *, is_count: bool) -> dict[str, list[int]]:
    """The rows whose last forecast is a fifth above or below their latest figure."""
    own = parts[parts["far_median"].notna() & (parts["state"] != "surge")]
    latest = own["count"] + own["to_come"]
    if is_count:
        latest *= own["usual_days"] / own["days"]
    is_higher, is_lower = own["far_median"] > 1.2 * latest, own["far_median"] < 0.8 * latest
    courses = {"higher": is_higher, "lower": is_lower}
    return {name: own.index[rows].tolist() for name, rows in courses.items() if rows.any()}


def _changes(parts: pd.DataFrame) -> list[tuple[str, list[int]]]:
    state, was = parts["state"], parts["was_state"]
    is_flagged = parts["alert"] | (state == "surge")
    was_flagged = parts["was_alert"].eq(True) | (was == "surge")
    levels = {name: level for level, name in enumerate(INTENSITIES)}
    rise = parts["intensity"].map(levels) - parts["was_intensity"].map(levels)
    rise = rise.where(state != "few_cases")
    changes = {
        "New alert or surge": is_flagged & ~was_flagged,
        "Alert or surge over": was_flagged & ~is_flagged & (state != "stale"),
        "Intensity up": rise > 0,
        "Intensity down": rise < 0,
        "Now growing": state.isin(_GROWING) & ~was.isin(_GROWING),
        "Stopped growing": was.isin(_GROWING) & state.isin(["unclear", "few_cases"]),
        "Now declining": state.isin(_DECLINING) & ~was.isin(_DECLINING),
        "Stopped declining": was.isin(_DECLINING) & (state == "unclear"),
        "Stopped reporting": (state == "stale") & was.notna() & (was != "stale"),
    }
    return [(name, parts.index[rows].tolist()) for name, rows in changes.items() if rows.any()]
