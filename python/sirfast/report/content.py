"""Runs the analyses behind the report, and gathers what its scripts draw."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

import sirfast
from sirfast._analyses.serial_interval import serial_weights
from sirfast._base.errors import InputError
from sirfast._base.regions import local, name_of, positions_in
from sirfast.report.mismatch import mismatched
from sirfast.report.packing import as_json, in_order, milliseconds, pack_table
from sirfast.report.trends import trends

if TYPE_CHECKING:
    from sirfast import Analysis

# These keep the page small and quick. The page says so when they apply.
MOST_REGIONS = 5000
MOST_POINTS = 400_000
MOST_DATES = 2000


class Content:
    """The report's results. Regions are known by their place in `summary`."""

    def __init__(
        self, analysis: "Analysis", window: int, serial_interval: ArrayLike | None
    ) -> None:
        self.analysis = analysis
        summary = analysis.summary
        largest = np.argsort(-summary["confirmed"].fillna(-1).to_numpy(), kind="stable")
        self.summary = summary.iloc[np.sort(largest[:MOST_REGIONS])]
        self.names = [name_of(key) for key in self.summary.index]
        self._data = analysis._plan
        self._window = window

        self.series, self._positions = self._ordered(analysis.series)
        self._sweep = self._ordered(sirfast.sweep(self._data, windows=window))
        self._rt = None
        self.rt_reason = "Rt needs a serial interval: give serial_interval= or --serial-interval."
        if serial_interval is not None:
            serial_weights(serial_interval)  # a bad one is the caller's mistake, not the data's
            self.rt_reason = "Rt needs a row for every day, and enough cases."
            try:
                rt = sirfast.reproduction_number(self._data, serial_interval=serial_interval)
                self._rt = self._ordered(rt)
            except InputError:
                self.rt_reason = "Rt needs a row for every day, which no region has."

        self.trends = trends(self.series, self._positions, len(self.names))
        dates = np.unique(self.series["date"])
        most = max(1, min(MOST_DATES, MOST_POINTS // len(self.names)))
        self.thinning = max(1, -(-len(dates) // most))
        self._frames = dates[::-1][:: self.thinning][::-1]
        self.mismatched = mismatched(self.series)

    def _ordered(self, table: Any) -> tuple[pd.DataFrame, NDArray[np.intp]]:
        table = local(table)
        positions = self.positions(table)
        order = in_order(positions)
        return table.iloc[order], positions[order]

    def positions(self, table: pd.DataFrame) -> NDArray[np.intp]:
        """Each row's region, or -1 for one that is not in the report."""
        return positions_in(self.summary.index, table)

    def _thinned(
        self, rows: tuple[pd.DataFrame, NDArray[np.intp]], **columns: Any
    ) -> dict[str, Any]:
        """Each region's last row up to each date that is shown."""
        table, positions = rows
        frame = np.searchsorted(self._frames, table["date"].to_numpy())
        last = (np.diff(frame, append=-1) != 0) | (np.diff(positions, append=-1) != 0)
        shown = pd.DataFrame({"date": table["date"], "frame": frame, **columns})[last]
        return pack_table(shown, positions[last], len(self.names), exact=("infected", "removed"))

    def _packed(self, table: pd.DataFrame, *columns: str, **more: Any) -> dict[str, Any]:
        chosen = table[list(columns)].assign(**more)
        return pack_table(chosen, self.positions(table), len(self.names), exact=("size", "rows"))

    def _tables(self) -> dict[str, Any]:
        series, (sweep, _) = self.series, self._sweep
        kinetics, waves = sirfast.kinetics(self._data), sirfast.waves(self._data)
        fitted = waves.summary.dropna(subset="wave")
        tables = {
            "series": self._thinned(
                (series, self._positions),
                **series[["infected", "removed", "beta", "gamma", "herd_index"]],
                excess=series["beta_over_gamma"] / (1 + series["infected_over_removed"]) - 1,
            ),
            "sweep": self._thinned(self._sweep, **sweep[["beta", "gamma", "r_eff"]]),
            "weekly": self._packed(kinetics.weekly, "week", "level"),
            "phases": self._packed(
                kinetics.phases,
                *("start", "fit_end", "line_start", "line_end", "rate", "rate_lower", "rate_upper"),
                "time_weeks",
                rising=kinetics.phases["kind"] == "growth",
            ),
            "cases": self._packed(waves.fitted, "week", "cases", "fitted"),
            "curves": self._packed(
                waves.curves[waves.curves["completed"].between(1e-4, 1 - 1e-4)],
                "wave",
                "week",
                "fitted",
            ),
            "waves": self._packed(fitted, "wave", "midpoint", "duration_weeks", "size", "ongoing"),
        }
        if self._rt is not None:
            rt = self._rt[0]
            sound = rt[["mean", "lower", "upper"]].mask(rt["few_cases"])
            tables["rt"] = self._thinned(self._rt, **sound)
        return tables

    def payload(self) -> dict[str, Any]:
        """What the page's scripts read."""
        sweep, positions = self._sweep
        latest = sweep[["date", "r_eff"]].set_axis(pd.Index(positions)).groupby(level=0).tail(1)
        regions = self.summary.reset_index(drop=True).join(self.trends)
        regions = regions.assign(name=self.names, r_eff=latest["r_eff"])
        quality = self.analysis.quality
        plain = {
            "regions": regions,
            "quality": quality[["problem", "rows", "first_date"]].assign(
                region=self.positions(quality)
            ),
            "frames": milliseconds(self._frames),
            "pooled": self.analysis.pooled.to_dict(),
            "mismatched": self.mismatched,
            "window": self._window,
            "rtReason": self.rt_reason,
        }
        return {**as_json(plain), "tables": self._tables()}
