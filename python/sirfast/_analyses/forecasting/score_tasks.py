"""Tells which forecasts are of the same task: by target, place, and dates of data and target."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import DAYS_IN, Whole
from sirfast._analyses.forecasting.hub_targets import fitting_targets, target_name
from sirfast._analyses.forecasting.score_inputs import MODELS, ROUNDS, Quantiles
from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._vocabulary.dates import month_ends

# Each says when a forecast was made, and forecasters count them differently.
_TIMING = ("origin", "horizon", *ROUNDS)


def labels_of(column: "pd.Series[Any]", rename: Callable[[str], str] = str) -> NDArray[Any]:
    """Keys as text, so that a code is the same whether it was read as 1, 1.0 or '01'."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    texts = pd.Series([rename(str(value)) for value in distinct], dtype=object)
    return texts.str.replace(r"^0*(\d+)(\.0)?$", r"\1", regex=True).to_numpy()[codes]


def comparable(frame: pd.DataFrame, place: Any, codes: Mapping[str, str]) -> pd.DataFrame:
    """Keys with their places as ``region``, by code where one is known, and targets in one form."""
    if place is not None:
        regions = labels_of(frame[place], lambda name: codes.get(name, name))
        frame = frame.drop(columns=place).assign(region=regions)
    if "target" in frame:
        frame = frame.assign(target=labels_of(frame["target"], target_name))
    return frame


def rows_among(wanted: pd.DataFrame, among: pd.DataFrame, name: str, remedy: str) -> Whole:
    """The row of `among` that has the same columns as each of `wanted`, or -1."""
    ours, theirs = (
        pd.MultiIndex.from_arrays([np.zeros(len(own)), *(labels_of(own[n]) for n in among)])
        for own in (wanted, among)
    )
    if not theirs.is_unique:
        keys = listed(among.columns) or "task"
        raise InputError(f"{name} has several values for the same {keys}. {remedy}")
    return theirs.get_indexer(ours).astype(np.int64)


def examples(tasks: pd.DataFrame, most: int = 3) -> str:
    """The first few tasks, for a message."""
    return listed(tasks.drop_duplicates()[: most + 1].astype(str).agg(_joined, axis=1), most)


def _joined(cells: "pd.Series[Any]") -> str:
    return " / ".join(map(str, cells))


def period_of(tasks: pd.DataFrame) -> str | None:
    """The period that the dates of forecasts show them to be of, if they do."""
    tasks = tasks[tasks["date"].notna()]
    dates = pd.DatetimeIndex(tasks["date"].unique()).sort_values()
    steps = np.diff(dates) / np.timedelta64(1, "D")
    start = next((own for own in ("origin", *ROUNDS) if own in tasks), None)
    if start and "horizon" in tasks and (ahead := tasks[tasks["horizon"].abs() > 0]).size:
        each = ((ahead["date"] - ahead[start]).dt.days / ahead["horizon"]).to_numpy()
        steps = each if (each == each[0]).all() and each[0] in (1, 7) else steps
    if len(steps) and steps.min() == 1:
        return "day"
    if len(steps) and (steps % 7 == 0).all() and steps.min() == 7:
        return "week"
    if "target" in tasks and all({"wk", "week"} & {*str(t).split()} for t in {*tasks["target"]}):
        return "week"
    return "month" if len(steps) and dates.is_month_end.all() else None


class Timing:
    """When a table's forecasts were made, in whichever way it says so."""

    def __init__(self, tasks: pd.DataFrame, period: str) -> None:
        self._tasks, self._period = tasks, period
        self.column = next((own for own in ("origin", *ROUNDS, "horizon") if own in tasks), None)
        self.ahead = np.zeros(len(tasks))  # in periods, from that column's date to the target's
        if self.column == "horizon":
            self.ahead = tasks["horizon"].to_numpy(np.float64, na_value=np.nan)
        elif self.column:
            days = (tasks["date"] - tasks[self.column]).dt.days.to_numpy(np.float64)
            self.ahead = days / DAYS_IN[period]
        if period == "month":
            self.ahead = np.ceil(self.ahead - 0.1)
        self.steps = {*self.ahead[np.isfinite(self.ahead)].tolist()}
        # A hub that forecasts the period ending on its reference date has data up to the one
        # before. A nowcast, which looks only back, has data of that period itself.
        is_nowcast = max(self.steps, default=0) <= 0 and min(self.steps, default=0) < 0
        self.counts_from_zero = self.column != "origin" and 0 in self.steps and not is_nowcast

    @property
    def is_unclear(self) -> bool:
        """Whether a round's date could be that of the data, or a period after it."""
        is_whole = all(step % 1 == 0 for step in self.steps)
        return self.column in ROUNDS and is_whole and min(self.steps, default=0) > 0

    def origins(self) -> NDArray[np.datetime64]:
        """The last day of the last period of data, for each task."""
        dates, back = self._tasks["date"].to_numpy(), np.ceil(self.ahead) + self.counts_from_zero
        if self._period == "month":
            return month_ends(dates.astype("M8[M]") - back.astype("m8[M]"))
        return np.asarray(dates.astype("M8[D]") - (back * DAYS_IN[self._period]).astype("m8[D]"))


def task_keys(made: Quantiles, timing: Timing, codes: Mapping[str, str]) -> pd.DataFrame:
    """What makes each forecast's task the same as another forecaster's."""
    keys = comparable(made.tasks, made.place_column, codes)
    keys = keys.drop(columns=[*MODELS, *_TIMING], errors="ignore")
    return keys.assign(origin=timing.origins()) if timing.column else keys


def same_tasks(
    made: Quantiles, baseline: Quantiles, period: str, codes: Mapping[str, str], notes: list[str]
) -> Whole:
    """The baseline's place for each task, or -1."""
    timings = {"quantiles": Timing(made.tasks, period), "baseline": Timing(baseline.tasks, period)}
    one, other = timings.values()
    for name, own, beside in (("quantiles", one, other), ("baseline", other, one)):
        if own.is_unclear and beside.column and not beside.is_unclear:
            # A part of a hub's horizons is most likely counted as that hub counts.
            is_part = own.column == beside.column and own.steps <= beside.steps
            own.counts_from_zero = is_part and beside.counts_from_zero
            when = f"a {period} before" if own.counts_from_zero else "on"
            if beside.column != "origin" or not own.steps >= beside.steps:
                notes.append(note("data_date_assumed", name=name, when=when, column=own.column))
    ours, theirs = task_keys(made, one, codes), task_keys(baseline, other, codes)
    rows = np.arange(len(theirs))
    if "target" in theirs and "target" not in ours:
        rows = rows[_rows_of_target(made, theirs)]
    keys = [own for own in theirs if own in ours]
    remedy = "Give one forecast for each task, or give the others the column that tells them apart."
    places = rows_among(ours, theirs[keys].iloc[rows], "baseline", remedy)
    if (places < 0).all():
        raise InputError(
            f"The baseline has none of the tasks. By {listed(keys)}, where 'origin' is the last "
            f"date of data, it has {examples(theirs[keys])} and the forecasts have "
            f"{examples(ours[keys])}."
        )
    return np.append(rows, -1)[places]


def _rows_of_target(made: Quantiles, baseline: pd.DataFrame) -> NDArray[np.bool_]:
    """Of a baseline that names its targets, the rows that are of what was forecast."""
    targets = baseline["target"][baseline["date"].notna()].unique().tolist()
    if len(fitting := fitting_targets(targets, made.target, made.measure)) != 1:
        raise InputError(
            f"The baseline is of {listed(targets)}, and the forecasts are of "
            f"{made.target or made.measure or 'cases'!r}. Say which is meant with target=."
        )
    return baseline["target"].isin(fitting).to_numpy()
