"""Runs the analyses behind the report, and gathers what its scripts draw."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.forecasting.completeness import incomplete_rows
from sirfast._analyses.forecasting.pools import is_snapshot_level
from sirfast._analyses.serial_interval import SerialInterval
from sirfast._analyses.sir import SirResult
from sirfast._analyses.trend import TrendRun, start_trend
from sirfast._base.errors import InputError, unwarned
from sirfast._base.notes import has_note
from sirfast._base.progress import Progress
from sirfast._base.regions import local, name_of
from sirfast._engine import Request
from sirfast._engine.held import HoldsTable, Scans
from sirfast._engine.periodic import Periodic, by_period
from sirfast._engine.plan import Plan
from sirfast._vocabulary.columns import is_place_name
from sirfast.report import history, outlook, overall
from sirfast.report.attention import attention_section
from sirfast.report.disagreement import caveat
from sirfast.report.expectation import Reports
from sirfast.report.history import Section, problems
from sirfast.report.packing import SMOOTH, WHOLE, Rows
from sirfast.report.present import TREND_COLUMNS, latest_counts, sparklines, with_states
from sirfast.report.regions import Regions
from sirfast.report.signals import figure_before
from sirfast.report.sparse import with_omitted_zeros
from sirfast.report.terms import coding_of, words_for
from sirfast.report.wording import CASE_PROBLEMS, level_sentence, sentence

# These keep the page small and quick. The page says so when they apply.
MOST_REGIONS = 5000
MOST_POINTS = 400_000  # in each of the trend's curves, over all regions

_EXPECTED = ("expected", "expected_lower", "expected_upper")
_RT = ("rt", "rt_lower", "rt_upper")


@dataclass(frozen=True)
class Input:
    """What a report is made from."""

    plan: Plan
    origin: str  # the file's name, if there is one
    analysis: SirResult | None = None
    cases: HoldsTable | None = None  # the same table, if it is a list
    target: str = "cases"
    label: str | None = None


class Content:
    """The present state of every region. The slower `sections` are made on demand."""

    def __init__(self, table: Input, serial_interval: SerialInterval | None) -> None:
        if table.plan.scans is None:  # so that the sections share their scans
            table = replace(table, plan=replace(table.plan, scans=Scans()))
        table = replace(table, plan=with_omitted_zeros(table.plan))
        self.table, self._serial_interval = table, serial_interval
        with unwarned() as notes:
            self._counts = counts = by_period(table.plan, table.plan.request, target=table.target)
            self._trend = start_trend(
                table.plan, table.plan.request, target=table.target, serial_interval=serial_interval
            ).result()
        self.target, self.coding = counts.target, coding_of(counts)
        self.words = words_for(table.plan, counts, table.label, table.origin)
        self.notes = list(dict.fromkeys([*counts.notes, *notes]))
        if np.isnan(counts.values).all():
            raise InputError(
                "The table has no new cases to report: one cumulative count shows none. Give at "
                "least two dates for a region, or counts='new'."
            )
        self.period = counts.period
        known_days = counts.day[np.isfinite(counts.values)]
        self.first_day, self.last_day = int(known_days.min()), int(known_days.max())
        self.all_regions = len(counts.index)
        sizes = np.bincount(counts.positions, np.nan_to_num(counts.values), self.all_regions)
        self._shown = np.sort(np.argsort(-sizes, kind="stable")[:MOST_REGIONS])
        self.regions = Regions(counts.index[self._shown])
        self.names = _names(self.regions.index, table.plan)
        self._series = local(self._trend.series)
        self.states = self._states(counts, self._trend.summary, size=sizes, **self._doubts())
        self.shown = self.states.iloc[self._shown]

    def _doubts(self) -> dict[str, Any]:
        """By series, whether its latest count is far from the trend, and what is still to come."""
        if not self.words.is_count:
            return {"is_unusual": False, "to_come": 0.0}
        counts, table = self._counts, self.table
        self._reports = Reports.of(counts, self._series, incomplete_rows(table.plan))
        latest = partial(self._reports.over_latest_week, series=self.all_regions)
        return {
            "is_unusual": latest(self._reports.in_core().unusual()) > 0,
            "to_come": latest(self._reports.to_come),
        }

    def _states(self, counts: Periodic, summary: pd.DataFrame, **more: Any) -> pd.DataFrame:
        columns = [name for name in TREND_COLUMNS if name in summary]
        estimates = Regions(counts.index).aligned(summary, *columns)
        table = latest_counts(counts).reset_index(drop=True).join(estimates).assign(**more)
        table["before"] = figure_before(counts, table["last"], table["days"])
        describe = sentence if self.words.is_count else partial(level_sentence, words=self.words)
        table = with_states(table, self.period, self.last_day, describe)
        caveats = [*map(caveat, table.to_dict("records"))] if self.words.is_count else ""
        return table.assign(is_total=counts.is_total, caveat=caveats)

    def sections(self, window: int, only: Collection[str] = ()) -> dict[str, Section]:
        """Every part of the page, or `only` some, by the name that its scripts know."""
        plan, regions, period, target = self.table.plan, self.regions, self.period, self.target
        sections: dict[str, Section] = {}
        makers: dict[str, Callable[[], Section]] = {
            "present": self._present,
            "overall": self._overall,
            "nowcast": partial(outlook.nowcast_section, plan, regions, target),
            "forecast": partial(outlook.forecast_section, plan, regions, target, self.coding),
            "record": partial(outlook.record_section, plan, regions, target),
            "attention": lambda: attention_section(self, sections["forecast"], sections["overall"]),
            "changes": partial(history.changes_section, plan, regions, period),
            "sir": lambda: history.sir_section(
                self.table.analysis or SirResult(plan, plan.request), regions, window
            ),
            "kinetics": partial(history.kinetics_section, plan, regions, period),
            "waves": partial(history.waves_section, plan, regions, period),
        }
        if self.table.analysis is None and (reason := history.no_epidemic(self)):
            makers |= dict.fromkeys(
                ["changes", "sir", "kinetics", "waves"], lambda: Section(reason)
            )
        makers = {name: make for name, make in makers.items() if name in only or not only}
        # Each analysis would warn again of what is known of the table.
        with unwarned(), Progress("The report", len(makers), unit="sections") as progress:
            for name, make in makers.items():
                sections[name] = make()
                progress(len(sections))
        return sections

    def _present(self) -> Section:
        counts, regions, series = self._counts, self.regions, self._series
        places = np.full(self.all_regions, -1)
        places[self._shown] = np.arange(len(self._shown))
        reports = pd.DataFrame({"date": counts.day, "days": counts.days, "cases": counts.values})
        rt = _sound_rt(series)
        curves = regions.rows(
            series.assign(**rt), date=WHOLE, **dict.fromkeys([*_EXPECTED, *rt], SMOOTH)
        )
        frames, thinning = regions.frames(series["date"], MOST_POINTS)
        shown = self.shown.assign(
            name=self.names,
            spark=sparklines(curves, self.shown, self.period, self.last_day, self.words.is_count),
        )
        return Section(
            facts={
                "regions": shown,
                "problems": problems(self._trend.quality, regions, CASE_PROBLEMS),
                "thinning": thinning,
                "has_rt": self._serial_interval is not None,
            },
            tables={
                "reports": Rows.of(
                    reports, places[counts.positions], date=WHOLE, days=WHOLE, cases=self.coding
                ),
                "trend": curves.thinned(frames),
            },
        )

    def _overall(self) -> Section:
        counts = self._counts
        if not self.words.is_count:
            return Section(f"Such figures do not add up over {self.words.nouns}.")
        parts = np.isfinite(counts.cases) & ~counts.is_total[counts.positions]
        if self.all_regions == 1 or not parts.any():
            return Section("There are no regions to add up.")
        # A list has each case once, however it is divided, unless it comes in snapshots.
        is_list = self.table.plan.request.options.counts == "records"
        for level, key in enumerate(counts.index.names):
            if is_snapshot_level(counts.index, level) if is_list else not is_place_name(key):
                return Section(f"The series are not added up, since they differ in {key}.")
        sums = overall.summed(self._reports, counts.is_total, self.period)
        if is_list:  # each of its rows is a case, however many come at once
            sums = sums.assign(new_cases=sums["cases"])
        if is_sparse := has_note(self.notes, "zeros_assumed"):  # any batch is far above zeros
            sums = sums.assign(new_cases=np.maximum(sums["new_cases"], sums["cases"]))
        facts: dict[str, Any] = {
            "reports": sums[["date", "days", "cases", "missing", "to_come"]],
            "most_missing": overall.MOST_MISSING,
        }
        if not overall.is_current(sums, self.period):
            return Section(facts=facts | self._without_trend(sums))
        sums = sums.loc[: sums["new_cases"].last_valid_index()]
        fitted = overall.for_trend(sums, self._reports, in_batches=is_sparse)
        table = fitted[["date", "new_cases"]].assign(region="all")
        # The sum knows no imported cases, so only a list's has an Rt.
        found = TrendRun(
            table,
            Request(),
            serial_interval=self._serial_interval if is_list else None,
            incomplete=overall.incomplete_sums(fitted),
        ).result()
        reported = sums.assign(new_cases=sums["cases"])[["date", "new_cases"]]
        # The fitted sum has each surge at its region's old level, which must not hide a large one.
        if not is_list and (self.states["state"] == "surge").any():
            in_full = TrendRun(reported.assign(region="all"), Request()).result()
            found = in_full if in_full.summary["status"].iloc[0] == "surge" else found
        own = replace(by_period(reported, Request()), period=self.period)
        to_come = sums["to_come"].tail(self._reports.in_a_week).sum()
        facts["state"] = (
            self._states(own, found.summary, is_unusual=False, to_come=to_come).iloc[0].to_dict()
        )
        facts["trend"] = found.series[["date", *_EXPECTED]].join(_sound_rt(found.series))
        return Section(facts=facts, kept={"fitted": table})

    def _without_trend(self, sums: pd.DataFrame) -> dict[str, Any]:
        """The state of a sum that lacks too much for a direction: only what was reported."""
        reported = sums[["date"]].assign(new_cases=sums["cases"].fillna(0))
        own = replace(by_period(reported, Request()), period=self.period)
        summary = pd.DataFrame(np.nan, own.index, list(TREND_COLUMNS))
        state = self._states(own, summary, is_unusual=False, to_come=0.0).iloc[0].to_dict()
        return {"state": state, "trend": reported.reindex(columns=["date", *_EXPECTED])}

    def everyone(self, added: Section) -> tuple[dict[Any, Any], pd.DataFrame, pd.DataFrame]:
        """The state, the trend and the reports of the only region, or else of all those `added`."""
        if not added.reason:
            return added.facts["state"], added.facts["trend"], added.facts["reports"]
        series = self._series[["date"]].join(_sound_rt(self._series))
        reports = overall.summed(self._reports, np.zeros(1, bool), self.period)
        return self.states.iloc[0].to_dict(), series, reports


def _names(index: "pd.Index[Any]", plan: Plan) -> list[str]:
    """Codes give way to the names that a file of populations has for them."""
    given = [None] * len(index) if plan.populations is None else plan.populations.names_at(index)
    return [name or name_of(key) for name, key in zip(given, index, strict=True)]


def _sound_rt(series: pd.DataFrame) -> pd.DataFrame:
    return series.filter(_RT).where(series["status"] == "ok")
