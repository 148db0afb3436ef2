"""Reads anyone's quantiles, and finds the count that each was a forecast of."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.forecasting.history import Floats, History, Whole
from sirfast._analyses.forecasting.hubverse import OUR_NAMES
from sirfast._analyses.forecasting.pools import place_level
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._engine import Data, Request
from sirfast._engine.periodic import by_period
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import is_table, open_side_table
from sirfast._sources.arrays import as_series
from sirfast._vocabulary.dates import parse_dates

_DATES = ("date", "origin", "reference_date", "origin_date", "forecast_date", "as_of")
_OBSERVED = ("observed", "observation", "oracle_value")
# These tell forecasters apart, and so do not have to match between a model and its baseline.
_MODELS = ("model", "model_id")


def _frame_of(name: str, given: Any) -> pd.DataFrame:
    """A table under our names, with its dates read and a hub's other kinds of output left out."""
    if not isinstance(given, pd.DataFrame):
        if not is_table(given) and not hasattr(given, "compute"):
            raise InputError(f"{name} is a {type(given).__name__}. Give a table or its path.")
        source = open_side_table(name, given, Options())
        given = pd.DataFrame({n: as_series(own) for n, own in source.load(source.names).items()})
    frame: pd.DataFrame = given.rename(
        columns={theirs: ours for theirs, ours in OUR_NAMES.items() if ours not in given}
    )
    for kind in frame.columns.intersection(["output_type", "type"]):
        if (is_quantile := frame[kind].isin(["quantile"])).any() or kind == "output_type":
            frame = frame[is_quantile].drop(columns=kind)
    dates = {own: _dates(frame[own], f"{own} in {name}") for own in _DATES if own in frame}
    return frame.assign(**dates).reset_index(drop=True)


def _dates(column: "pd.Series[Any]", what: str) -> Any:
    codes, distinct = pd.factorize(column)
    days = parse_dates(distinct.tolist(), what=what).astype("M8[D]")
    return np.append(days, np.datetime64("NaT", "D")).astype("M8[us]")[codes]


def _numbers(frame: pd.DataFrame, column: str) -> Floats:
    values = frame[column]
    if not pd.api.types.is_numeric_dtype(values):
        values = pd.to_numeric(values.astype(object), errors="coerce")
    return values.to_numpy(np.float64, na_value=np.nan)


@dataclass(frozen=True)
class Quantiles:
    """Each task's rows in order of their levels, one task after another."""

    tasks: pd.DataFrame
    starts: Whole
    levels: Floats
    values: Floats
    result: Any  # the Forecast or Backtest that they came from, if any

    @staticmethod
    def of(name: str, given: Any, notes: list[str]) -> "Quantiles":
        """From the argument `name`, in any of its forms."""
        result = given if hasattr(type(given), "quantiles") else None
        frame = _frame_of(name, given if result is None else result.quantiles)
        if lacking := [own for own in ("date", "quantile", "value") if own not in frame]:
            raise InputError(
                f"{name} has no column {listed(lacking)}; it has {listed(frame.columns, 10)}. Give "
                "date, quantile and value, or a hub's target_end_date, output_type_id and value."
            )
        levels, values = _numbers(frame, "quantile"), _numbers(frame, "value")
        if frame.empty or not ((levels > 0) & (levels < 1) & np.isfinite(values)).all():
            raise InputError(
                f"{name} needs rows, each with a quantile between 0 and 1 and a number for its "
                "value. Mend or drop the others."
            )
        if "horizon" in frame and not pd.api.types.is_numeric_dtype(frame["horizon"]):
            frame["horizon"] = pd.to_numeric(frame["horizon"].astype(object), errors="coerce")
        keys = [
            own
            for own in frame.columns.drop(["quantile", "value", *_OBSERVED], errors="ignore")
            if own in ("region", "horizon") or not pd.api.types.is_float_dtype(frame[own])
        ]
        task = frame.groupby(keys, observed=True, dropna=False, sort=False).ngroup().to_numpy()
        order = np.lexsort((levels, task))
        levels, values, continues = levels[order], values[order], np.diff(task[order]) == 0
        if (repeats := continues & (np.diff(levels) == 0)).any():
            own = frame[keys].iloc[order[repeats.argmax()]].astype(str).to_dict()
            raise InputError(
                f"{name} gives one quantile twice for {own}. Add the column that tells those "
                "forecasts apart, or drop the repeats."
            )
        if (crossing := continues & (np.diff(values) < 0)).any():
            crossed = counted(len(np.unique(task[order][1:][crossing])), "task")
            notes.append(note("quantiles_cross", name=name, tasks=crossed))
        firsts = np.flatnonzero(np.r_[True, ~continues])
        tasks = frame[keys].iloc[order[firsts]].reset_index(drop=True)
        return Quantiles(tasks, np.r_[firsts, len(order)], levels, values, result)

    def holds(self, counts: Floats, tail: float) -> Floats:
        """1 where the interval with those tails holds the count, else 0; NaN if there is none."""
        ends = np.full((2, len(self.tasks)), np.nan)
        for end, level in zip(ends, (tail, 1 - tail), strict=True):
            rows = np.flatnonzero(np.abs(self.levels - level) < 1e-6)
            end[np.searchsorted(self.starts, rows, "right") - 1] = self.values[rows]
        is_held = (ends[0] <= counts) & (counts <= ends[1])
        return np.where(np.isnan(ends).any(axis=0), np.nan, is_held)


def _labels(column: "pd.Series[Any]") -> Any:
    """Keys as text, so that a code is the same whether it was read as 1, 1.0 or '01'."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    texts = pd.Series([str(value) for value in distinct], dtype=object)
    return texts.str.replace(r"^0*(\d+)(\.0)?$", r"\1", regex=True).to_numpy()[codes]


def _places(wanted: pd.DataFrame, among: pd.DataFrame, name: str, remedy: str) -> Whole:
    """The row of `among` that has the same columns as each of `wanted`, or -1."""
    if among.columns.empty and len(among) == 1:
        return np.zeros(len(wanted), np.int64)
    ours, theirs = (
        pd.MultiIndex.from_arrays([np.zeros(len(own)), *(_labels(own[n]) for n in among)])
        for own in (wanted, among)
    )
    if not theirs.is_unique:
        keys = listed(among.columns) or "task"
        raise InputError(f"{name} has several values for the same {keys}. {remedy}")
    return theirs.get_indexer(ours).astype(np.int64)


def same_tasks(tasks: pd.DataFrame, baseline: pd.DataFrame) -> Whole:
    """The baseline's place for each task, or -1."""
    keys = [own for own in baseline if own in tasks and own not in _MODELS]
    places = _places(tasks, baseline[keys], "baseline", "Give one forecast for each task.")
    if (places < 0).all():
        raise InputError(f"The baseline has none of the tasks. Check its {listed(keys)}.")
    return places


def observed_counts(
    made: Quantiles,
    observed: Data,
    request: Request,
    period: str | None,
    target: str | None,
    notes: list[str],
) -> Floats:
    """Each task's count, or NaN."""
    if _is_target_data(observed):
        return _joined(made.tasks, _frame_of("observed", observed))
    period = period or getattr(made.result, "period", None)
    found = by_period(observed, request, period="month" if period == "month" else None)
    notes += found.notes
    history = History.of(found, target or getattr(made.result, "target", "cases"))
    span = int(getattr(made.result, "_sum_periods", 1))
    period = period or (_period_of(made.tasks) if found.period == "day" else found.period)
    if (found.period, period) == ("day", "week"):
        span *= 7
    elif found.period != period:
        raise InputError(
            f"The forecasts are by {period}, and observed is by {found.period}. Give counts by "
            f"{period}, or say what was forecast with period=."
        )
    keys = history.index.to_frame(index=False)
    if (place := place_level(history.index)) is not None and keys.columns[place] not in made.tasks:
        keys = keys.rename(columns={keys.columns[place]: "region"})
    remedy = "Give the forecasts the same key columns, or choose rows with where=."
    # A table of one region need not name it.
    is_named = len(keys) > 1 or keys.iloc[0].astype(str).isin(made.tasks.get("region", [])).any()
    shared = [
        own for own in keys if own in made.tasks and (is_named or made.tasks[own].nunique() > 1)
    ]
    series = _places(made.tasks, keys[shared], "observed", remedy)
    if (series < 0).any() and (series >= 0).any():
        unknown = (
            made.tasks[shared][series < 0].drop_duplicates().astype(str).agg(" / ".join, axis=1)
        )
        notes.append(note("unobserved_regions", regions=listed(unknown, 5)))
    days = made.tasks["date"].to_numpy().astype("M8[D]").astype(np.int64)
    return np.where(series < 0, np.nan, history.observed(series, days, span))


def _is_target_data(observed: Any) -> bool:
    """Whether the table holds what was observed for each task, to be joined as it is."""
    if isinstance(observed, str | os.PathLike):
        try:
            names = open_side_table("observed", observed, Options()).names
        except InputError:  # a folder or a publisher's layout; the table's own reader will say
            return False
    else:
        names = getattr(observed, "column_names", getattr(observed, "columns", []))
    return bool({*names} & {*_OBSERVED}) or {"location", "value"} <= {*names}


def _joined(tasks: pd.DataFrame, frame: pd.DataFrame) -> Floats:
    if "date" not in frame:
        raise InputError("observed has no column 'date' or 'target_end_date'. Name one so.")
    values = _numbers(frame, next(own for own in (*_OBSERVED, "value") if own in frame))
    keys = [own for own in tasks if own in frame and own != "as_of"]
    rows = frame[keys].assign(observed=values)
    if "as_of" in frame:
        rows = rows[frame["as_of"] == frame.groupby(keys, observed=True)["as_of"].transform("max")]
    rows = rows.drop_duplicates()
    remedy = "Keep one row for each, or give the forecasts the column that tells them apart."
    places = _places(tasks, rows[keys], "observed", remedy)
    return np.append(rows["observed"].to_numpy(), np.nan)[places]


def _period_of(tasks: pd.DataFrame) -> str:
    """What the dates of forecasts show them to be of, where the counts are daily."""
    dates = pd.DatetimeIndex(tasks["date"].unique())
    origin = next((own for own in _DATES[1:5] if own in tasks), None)
    steps = np.diff(dates.sort_values()) / np.timedelta64(1, "D")
    if origin and "horizon" in tasks and (ahead := tasks[tasks["horizon"] != 0]).size:
        steps = ((ahead["date"] - ahead[origin]).dt.days / ahead["horizon"]).to_numpy()
    if len(steps) and steps.min() == 1:
        return "day"
    if len(steps) and (steps % 7 == 0).all() and steps.min() == 7:
        return "week"
    raise InputError(
        "observed has a row for each day, and the forecasts do not show how many days each is "
        "for. Give period='day', 'week' or 'month'."
    )
