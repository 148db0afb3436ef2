"""Reads anyone's quantiles."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import Floats, Whole
from sirfast._analyses.forecasting.hub_targets import fitting_targets, target_name
from sirfast._analyses.forecasting.pools import place_level
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._normalise.options import Options
from sirfast._normalise.peek import Peek, rows_where
from sirfast._normalise.side_table import is_table, open_side_table
from sirfast._sources.arrays import as_series
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.dates import parse_dates
from sirfast._vocabulary.units import UNITS

# The days on which forecasts were made or due, by the hubs' names.
ROUNDS = ("reference_date", "origin_date", "forecast_date")
# Columns that hold the answer to each task.
ANSWERS = ("observed", "oracle_value")
# These tell forecasters apart.
MODELS = ("model", "model_id")
_DATES = ("date", "origin", *ROUNDS, "as_of")
_OUR_NAMES = {
    "location": "region",
    "target_end_date": "date",
    "target_date": "date",
    "output_type_id": "quantile",
    "target_variable": "target",
}
_SUBMISSION = re.compile(r"\d{4}-\d\d-\d\d-(.+)\.(csv|parquet)")


def frame_of(name: str, given: Any, options: Options | None = None) -> pd.DataFrame:
    """A table under our names, with its dates read and a hub's other kinds of output left out."""
    options = replace(options or Options(), notes=[], guesses={})
    if not is_table(given) and not hasattr(given, "compute"):
        raise InputError(f"{name} is a {type(given).__name__}. Give a table or its path.")
    frame: pd.DataFrame = given
    if options.where or not isinstance(given, pd.DataFrame):
        source = open_side_table(name, given, options)
        cells = source.load(source.names)
        frame = pd.DataFrame({n: as_series(own) for n, own in cells.items()})
        if (is_wanted := rows_where(cells, Peek(source, options).where)) is not None:
            frame = frame[is_wanted]
    for theirs, ours in _OUR_NAMES.items():
        frame = frame if ours in frame else frame.rename(columns={theirs: ours})
    for kind in frame.columns.intersection(["output_type", "type"]):
        if (is_quantile := frame[kind].isin(["quantile"])).any() or kind == "output_type":
            frame = frame[is_quantile].drop(columns=kind)
    dates = {own: _dates(frame[own], f"{own} in {name}", options) for own in _DATES if own in frame}
    return frame.assign(**dates).reset_index(drop=True)


def _folder_of_submissions(name: str, folder: Path) -> pd.DataFrame | None:
    """A hub's ``model-output`` or one model's part of it, with the model that each file names."""
    frames = []
    for path in sorted(folder.rglob("*")):
        if found := _SUBMISSION.fullmatch(path.name):
            frame = frame_of(f"{name} ({path.name})", path).assign(model_id=found[1])
            # CSV and Parquet give these different types.
            texts = dict.fromkeys(frame.columns.intersection(["region", "horizon"]), str)
            frames.append(frame.astype(texts))
    return pd.concat(frames, ignore_index=True) if frames else None


def place_column(frame: pd.DataFrame) -> Any:
    """The column whose name says that it holds the places, if there is one."""
    return "region" if "region" in frame else next(filter(is_place_name, frame.columns), None)


def _dates(column: "pd.Series[Any]", what: str, options: Options) -> Any:
    codes, distinct = pd.factorize(column)
    days = parse_dates(distinct.tolist(), what=what, dayfirst=options.dayfirst).astype("M8[D]")
    return np.append(days, np.datetime64("NaT", "D")).astype("M8[us]")[codes]


def numbers_in(frame: pd.DataFrame, column: str) -> Floats:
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
    measure: str | None = None  # our name for what they are of, if a result or the caller has said
    target: str | None = None  # a hub's name for it, where the caller has given one

    @staticmethod
    def of(name: str, given: Any, notes: list[str]) -> "Quantiles":
        """From the argument `name`, in any of its forms."""
        result = given if hasattr(type(given), "quantiles") else None
        frame = None
        if isinstance(given, str | os.PathLike) and Path(given).expanduser().is_dir():
            frame = _folder_of_submissions(name, Path(given).expanduser())
        if frame is None:
            frame = frame_of(name, given if result is None else result.quantiles)
        if lacking := [own for own in ("date", "quantile", "value") if own not in frame]:
            raise InputError(
                f"{name} has no column {listed(lacking)}; it has {listed(frame.columns, 10)}. Give "
                "date, quantile and value, or a hub's target_end_date, output_type_id and value."
            )
        levels, values = numbers_in(frame, "quantile"), numbers_in(frame, "value")
        if frame.empty or not ((levels > 0) & (levels < 1) & np.isfinite(values)).all():
            raise InputError(
                f"{name} needs rows, each with a quantile between 0 and 1 and a number for its "
                "value. Mend or drop the others."
            )
        if "horizon" in frame and not pd.api.types.is_numeric_dtype(frame["horizon"]):
            frame["horizon"] = pd.to_numeric(frame["horizon"].astype(object), errors="coerce")
        keys = [
            own
            for own in frame.columns.drop(
                ["quantile", "value", "observation", *ANSWERS], errors="ignore"
            )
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
        measure = getattr(result, "target", None)
        return Quantiles(tasks, np.r_[firsts, len(order)], levels, values, result, measure)

    def only(self, is_kept: NDArray[np.bool_]) -> "Quantiles":
        """Without the other tasks."""
        sizes = np.diff(self.starts)
        rows = is_kept.repeat(sizes)
        return replace(
            self,
            tasks=self.tasks[is_kept].reset_index(drop=True),
            starts=np.r_[0, sizes[is_kept].cumsum()],
            levels=self.levels[rows],
            values=self.values[rows],
        )

    def of_target(self, target: str | None) -> "Quantiles":
        """Those that the argument ``target`` means: a measure, or a hub's name."""
        if target is None:
            return self
        names = self.tasks["target"].astype(str) if "target" in self.tasks else None
        offered = [] if names is None else names.unique().tolist()
        if target in UNITS:
            made, fitting = replace(self, measure=target), fitting_targets(offered, None, target)
            if len({*map(target_name, offered)}) == 1:  # the caller knows better than the name
                return made
        else:
            made = replace(self, target=target)
            fitting = [own for own in offered if target_name(own) == target_name(target)]
        if not fitting and (offered or not (target in UNITS or " " in str(target))):
            raise InputError(f"target is {target!r}. Use one of {listed(offered or UNITS)}.")
        return made if names is None else made.only(names.isin(fitting).to_numpy())

    @property
    def place_codes(self) -> Mapping[str, str]:
        """The codes that a result's table had beside the names of its places."""
        return (self.result is not None and self.result._findings.place_codes) or {}

    @property
    def place_column(self) -> Any:
        """The column that names the places, if there is one."""
        if "region" in self.tasks or self.result is None:
            return place_column(self.tasks)
        index = self.result._tasks.index
        return None if (place := place_level(index)) is None else index.names[place]

    @property
    def model_column(self) -> str | None:
        """The column that names the forecaster, if there is one."""
        return next((own for own in MODELS if own in self.tasks), None)

    def sets_of_levels(self) -> Floats:
        """For each task, a number that differs wherever the levels of its quantiles do."""
        return np.add.reduceat(np.sin(1e3 * self.levels.round(6)), self.starts[:-1]).round(9)

    def holds(self, counts: Floats, tail: float) -> Floats:
        """1 where the interval with those tails holds the count, else 0; NaN if there is none."""
        ends = np.full((2, len(self.tasks)), np.nan)
        for end, level in zip(ends, (tail, 1 - tail), strict=True):
            rows = np.flatnonzero(np.abs(self.levels - level) < 1e-6)
            end[np.searchsorted(self.starts, rows, "right") - 1] = self.values[rows]
        is_held = (ends[0] <= counts) & (counts <= ends[1])
        return np.where(np.isnan(ends).any(axis=0), np.nan, is_held)
