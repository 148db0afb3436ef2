"""Writes submissions to the forecast hubs, as https://hubverse.io defines them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast._analyses.forecasting.history import DAYS_IN, Floats
from sirfast._analyses.forecasting.hub_rules import Hub, TargetRules
from sirfast._analyses.forecasting.hub_targets import measure_named
from sirfast._analyses.forecasting.pools import place_level
from sirfast._analyses.forecasting.tasks import Tasks
from sirfast._base.errors import InputError, listed, warn
from sirfast._base.notes import note
from sirfast._engine import DateLike
from sirfast._engine.request import midnight
from sirfast._vocabulary.places import normalise_place
from sirfast.io.writing import write_table


@dataclass(frozen=True)
class Submission:
    """A forecast, and the hub's name for its target."""

    tasks: Tasks
    levels: Floats
    period: str
    measure: str  # our name for what was forecast
    codes: Mapping[str, str]  # of the places, where the table has them beside their names
    target: str

    def write(
        self,
        file: str | os.PathLike[str],
        reference_date: DateLike | None,
        hub: str | os.PathLike[str] | None,
    ) -> None:
        """Write the file, or nothing. Keys other than the place keep their names."""
        path = Path(file)
        if path.suffix.lower() not in (".csv", ".parquet"):
            raise InputError(
                f"A hub takes .csv or .parquet, and the path is {str(path)!r}. Rename it."
            )
        if not isinstance(self.target, str) or not self.target:
            raise InputError(
                f"target is {self.target!r}. Give the hub's name, such as 'wk inc flu hosp'."
            )
        day = None
        if reference_date is not None:
            seconds = np.datetime64(int(midnight("reference_date", reference_date)), "s")
            day = seconds.astype("M8[D]")
        if hub is not None:
            self._write_for(Hub(hub), path, day)
            return
        parts = (self._rows(own, day) for own in self.tasks.quantiles_in_parts(self.levels))
        if path.suffix.lower() == ".parquet":  # hubs also take samples, whose names are text
            parts = (own.astype({"output_type_id": str}) for own in parts)
        write_table(parts, path)
        if self.codes and (lacking := [own for own in self._places() if own not in self.codes]):
            warn([note("no_location_code", regions=listed(lacking, 5))])

    def _places(self) -> list[str]:
        place = place_level(self.tasks.index)
        return [] if place is None else [*map(str, self.tasks.index.unique(place))]

    def _rows(self, part: pd.DataFrame, day: np.datetime64 | None) -> pd.DataFrame:
        dates = part["date"].to_numpy()
        reference = part["origin"].to_numpy() if day is None else np.full(len(part), day)
        periods = (dates - reference) / np.timedelta64(1, "D") / DAYS_IN[self.period]
        if self.period == "week" and (is_off := periods % 1 != 0).any():
            ours, theirs = (pd.Timestamp(own[is_off.argmax()]) for own in (dates, reference))
            raise InputError(
                f"The forecast's weeks end on a {ours.day_name()}, and the reference date "
                f"{theirs.date()} is a {theirs.day_name()}. A hub's weeks end on the weekday of "
                f"its reference date: forecast daily counts with end= the last "
                f"{theirs.day_name()}, or give another reference_date."
            )
        place = place_level(self.tasks.index)
        keys: dict[Any, Any] = {
            "location" if level == place else name: part[name].astype(str)
            for level, name in enumerate(self.tasks.index.names)
        }
        if self.codes and place is not None:
            keys["location"] = keys["location"].map(self.codes).fillna(keys["location"])
        columns: dict[Any, Any] = {
            "reference_date": _typed(reference.astype("M8[D]"), pa.date32()),
            "target": self.target,
            # A part of a month counts as one; months differ from their mean by up to a tenth.
            "horizon": np.ceil(periods - 0.1).astype(np.int32),
            "target_end_date": _typed(dates.astype("M8[D]"), pa.date32()),
            **keys,
            "output_type": "quantile",
            "output_type_id": part["quantile"].round(12),
            "value": part["value"],
        }
        return pd.DataFrame(columns)

    def _write_for(self, hub: Hub, path: Path, day: np.datetime64 | None) -> None:
        rules, day = self._round(hub.rules_for(self.target), day)
        _refuse(self._misfits_of_target(rules))
        # The hub's required levels can be computed, whichever the forecast was asked for.
        levels = [
            level
            for level in sorted(rules.levels)
            if level in rules.required["output_type_id"] or np.isclose(level, self.levels).any()
        ] or sorted(rules.levels)
        rows = self._rows(self.tasks.quantiles(np.array(levels, np.float64)), day)
        if rows.empty:
            raise InputError("No region has a forecast to submit. See the status in .summary.")
        rows, misfits = _in_columns_of(rules, rows, hub)
        misfits += _misfits_of_values(rules, rows)
        if hub.formats and path.suffix.lower()[1:] not in hub.formats:
            misfits.append(f"It takes files of the types {listed(hub.formats)}: rename the path.")
        _refuse(misfits)
        typed = {name: _typed(rows[name], hub.types[name]) for name in rows.columns}
        write_table([pd.DataFrame(typed)], path)
        if path.name[:4].isdigit() and not path.name.startswith(f"{day}-"):
            warn([note("file_of_another_round", name=path.name, day=day)])

    def _round(
        self, rounds: list[TargetRules], day: np.datetime64 | None
    ) -> tuple[TargetRules, np.datetime64]:
        """By default the round whose first week is the forecast's."""
        if day is None:
            last_day = (self.tasks.origins.max(axis=1) + self.tasks.shifts).max()
            day = np.datetime64(int(last_day), "D")
            is_ahead = self.tasks.horizons.max() > 0
            if is_ahead and self.period == "week" and 0 in rounds[0].allowed.get("horizon", ()):
                day += np.timedelta64(7, "D")
        for rules in rounds:
            if str(day) in rules.allowed[rules.round_column]:
                return rules, day
        days = np.unique([own for rules in rounds for own in rules.allowed[rules.round_column]])
        after = int(np.searchsorted(days, str(day)))
        raise InputError(
            f"The hub has no round on {day}; the nearest: "
            f"{listed(days[max(after - 1, 0) : after + 1].tolist())}. Give one as reference_date, "
            "with a table that ends on the last day of one of the hub's weeks."
        )

    def _misfits_of_target(self, rules: TargetRules) -> list[str]:
        misfits = []
        if (unit := rules.about.get("time_unit", self.period)) != self.period:
            misfits.append(f"Its target is by {unit}, and the forecast by {self.period}.")
        units = str(rules.about.get("target_units", "")).casefold()
        # A table's only counts are called cases, whatever they count.
        fitting = {
            "count": ("cases", "deaths")[: 1 if measure_named(self.target) == "cases" else 2],
            "proportion": ("share", "positivity"),
            "percent": ("percent",),
            "percentage": ("percent",),
        }.get(units, (self.measure,))
        if self.measure not in fitting:
            misfits.append(
                f"Its target is a {units}, and the forecast is of {self.measure}: forecast with "
                f"target={fitting[0]!r}."
            )
        if rules.other_outputs:
            misfits.append(f"It requires the output {listed(rules.other_outputs)} as well.")
        return misfits


def _in_columns_of(
    rules: TargetRules, rows: pd.DataFrame, hub: Hub
) -> tuple[pd.DataFrame, list[str]]:
    """The rows under the hub's names and with its codes, and what keeps them from fitting."""
    names = {"reference_date": rules.round_column}
    if "target_date" in rules.allowed:
        names["target_end_date"] = "target_date"
    rows = rows.astype({"reference_date": str, "target_end_date": str}).rename(columns=names)
    rows = rows.drop(columns="target")  # the rules have its keys
    if "location" in rows and (codes := rules.allowed.get("location")):
        known = hub.location_codes() | {normalise_place(code): code for code in codes}
        own = rows["location"].unique()
        rows["location"] = rows["location"].map({n: known.get(normalise_place(n), n) for n in own})
    misfits = []
    for name, allowed in rules.allowed.items():
        if not allowed:
            rows[name] = None
        elif name not in rows and len(allowed) == 1:
            rows[name] = allowed[0]
        elif name not in rows:
            misfits.append(
                f"It needs a column {name!r}, with any of {listed(allowed, 5)}: give the table "
                "one, and name it in by=."
            )
    kept = [*filter(rows.__contains__, rules.allowed), "output_type", "output_type_id"]
    if rows.duplicated(kept).any():
        spare = listed(rows.columns.drop([*kept, "value"])) or "the spelling of a place"
        misfits.append(
            f"It has no column for {spare}, by which forecasts differ: keep one of each."
        )
    return rows[[*kept, "value"]], misfits


_REMEDIES = {
    "location": "name the column of its codes with columns={'region': ...}, or leave places out "
    "with where=",
    "horizon": "give the forecast another horizon, or another reference_date",
}


def _misfits_of_values(rules: TargetRules, rows: pd.DataFrame) -> list[str]:
    misfits = []
    for name, allowed in rules.allowed.items():
        if not allowed or name not in rows:
            continue
        ours = rows[name].astype(str).unique().tolist()
        remedy = f": {_REMEDIES[name]}." if name in _REMEDIES else "."
        if unknown := [own for own in ours if own not in map(str, allowed)]:
            misfits.append(
                f"It has no {name} {listed(unknown, 5)}, only {listed(allowed, 6)}{remedy}"
            )
        required = [] if name == rules.round_column else rules.required.get(name, [])
        if lacking := [own for own in required if str(own) not in ours]:
            misfits.append(f"It requires the {name} {listed(lacking, 5)}, which has no forecast.")
    values = rows["value"]
    least, most = rules.value.get("minimum", -np.inf), rules.value.get("maximum", np.inf)
    if not values.between(least, most).all():
        misfits.append(
            f"Its values lie from {least} to {most}, and the forecast's from {values.min():g} to "
            f"{values.max():g}: check the target and its units."
        )
    if rules.value["type"] == "integer" and (values % 1 != 0).any():
        misfits.append("Its values are whole numbers, and the forecast's are not.")
    return misfits


def _refuse(misfits: Iterable[str]) -> None:
    if text := " ".join(misfits):
        raise InputError(f"The hub would not accept this forecast. {text}")


def _typed(column: Any, kind: pa.DataType) -> Any:
    return pd.arrays.ArrowExtensionArray(pa.array(column).cast(kind))
