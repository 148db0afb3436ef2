"""The nowcast, the forecast, and how the same forecast did in each region's past."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.forecasting.backtest import backtest
from sirfast._analyses.forecasting.forecast import forecast
from sirfast._analyses.forecasting.nowcast import nowcast
from sirfast._base.errors import InputError
from sirfast._engine.plan import Plan
from sirfast.report.history import Section
from sirfast.report.packing import DECIMAL, WHOLE, Coding, Rows
from sirfast.report.regions import Regions

ORIGINS = 52  # the latest, of the backtest
_INTERVALS = ["median", "lower_50", "upper_50", "lower_90", "upper_90"]


def nowcast_section(plan: Plan, regions: Regions, target: str) -> Section:
    """The last periods as they will be once their reports are in."""
    if plan.counts.with_versions is None or target != "cases":
        return Section("There is no nowcast without counts and their report dates.")
    try:
        summary = nowcast(plan).summary
    except InputError as error:
        return Section(f"There is no nowcast. {error}")
    codings = dict.fromkeys(["date", *_INTERVALS, "reported"], WHOLE)
    return Section(tables={"nowcast": regions.rows(summary.dropna(subset="median"), **codings)})


def forecast_section(
    plan: Plan, regions: Regions, target: Any = "cases", coding: Coding = WHOLE
) -> Section:
    """The coming four weeks or months."""
    try:
        made = forecast(plan, target=target)
    except InputError as error:
        return Section(f"There is no forecast. {error}")
    codings = dict.fromkeys(_INTERVALS, coding)
    rows = regions.rows(made.summary.dropna(subset="median"), date=WHOLE, **codings)
    return Section(facts={"period": made.period}, tables={"forecast": rows})


def record_section(plan: Plan, regions: Regions, target: Any) -> Section:
    """By region and horizon: how far off past forecasts were, and what their intervals held."""
    try:
        scores = backtest(plan, origins=ORIGINS, target=target).scores
    except InputError:
        return Section("The table is too short to try the forecast on its past.")
    figures = ["observed", "wis", "baseline_wis", "coverage_50", "coverage_90"]
    tasks = scores[figures].assign(tasks=1, error=(scores["median"] - scores["observed"]).abs())
    sums = tasks.groupby([regions.positions(scores), scores["horizon"].to_numpy()]).sum()
    record = pd.DataFrame(
        {
            "horizon": sums.index.get_level_values(1),
            "tasks": sums["tasks"],
            "error": sums["error"] / sums["observed"].where(sums["observed"] > 0),
            "relative_wis": sums["wis"] / sums["baseline_wis"],
            "coverage_50": sums["coverage_50"] / sums["tasks"],
            "coverage_90": sums["coverage_90"] / sums["tasks"],
        }
    )
    positions = sums.index.get_level_values(0).to_numpy(np.intp)
    return Section(
        tables={"record": Rows.of(record, positions, **dict.fromkeys(map(str, record), DECIMAL))}
    )
