"""The tables of `kinetics`, from the core's legs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.weekly import areas_of, labelled, t_quantiles
from sirfast._base.frames import frame_of
from sirfast._engine import Scanned, Tables
from sirfast._normalise.by_region import ByRegion, RowsByRegion

_Columns = dict[str, NDArray[Any]]

# The names of a rate and of its time, by the core's code for the leg's role.
_ROLES = {
    1: ("growth_rate", "doubling_weeks"),
    2: ("decay_rate", "half_life_weeks"),
    3: ("rebound_rate", "rebound_doubling_weeks"),
}
_FIRST_DECAY = 2
_BOUNDS = ("", "_lower", "_upper")
_LEVELS = ("start_level", "end_level", "line_start", "line_end")
_STATUSES = ("too_few_weeks", "too_few_cases", "no_decay", "no_rebound", "no_area", "ok")


@dataclass(frozen=True)
class Rates:
    """The checked arguments of `kinetics`. Calling it analyses some regions."""

    area: ByRegion | None
    delay_days: int
    lockdowns: RowsByRegion
    clearance: float | None

    def __call__(self, scanned: Scanned) -> Tables:
        pairs, ranges = self.lockdowns.at(scanned.index)
        found = _core.kinetics(scanned.panel, self.delay_days, (pairs, ranges), scanned.threads)
        weekly, legs, outline = found["weekly"], found["phases"], found["outline"]
        areas = areas_of(self.area, scanned)
        _add_intervals(legs)
        summary: dict[str, Any] = self._rates(legs, len(areas))
        if self.area is not None:
            weekly["level"] /= areas[weekly["position"]]
            for name in _LEVELS:
                legs[name] /= areas[legs["position"]]
        summary |= {
            "steady_log10": outline["steady_log10"] - np.log10(areas),
            **{name: outline[name] for name in ("steady_sd", "steady_start", "steady_weeks")},
            "dates": labelled(ranges[:, 1] > ranges[:, 0], ["automatic", "given"]),
            "status": _status(summary, outline, areas),
        }
        return {
            "summary": frame_of(summary, pd.Index(list(summary)), scanned.index),
            "weekly": scanned.frame(weekly),
            "phases": scanned.frame(_phases(legs, summary["herd_threshold"])),
        }

    def _rates(self, legs: _Columns, regions: int) -> _Columns:
        is_rate = legs["rate"] > 0
        chosen = {role: np.flatnonzero((legs["role"] == role) & is_rate) for role in _ROLES}
        positions = {role: legs["position"][rows] for role, rows in chosen.items()}

        def of_role(role: int, values: NDArray[np.float64]) -> NDArray[np.float64]:
            result = np.full(regions, np.nan)
            result[positions[role]] = values.take(chosen[role])
            return result

        columns = {
            names[which] + bound: of_role(role, legs[source + bound])
            for which, source in enumerate(["rate", "time_weeks"])
            for role, names in _ROLES.items()
            for bound in _BOUNDS
        }
        decay, rebound = columns["decay_rate"], columns["rebound_rate"]
        columns["r0"] = 1 + rebound / decay
        columns["herd_threshold"] = 1 - 1 / columns["r0"]
        if (clearance := self.clearance) is not None:
            r0 = 1 + rebound * (rebound + decay + clearance) / (decay * clearance)
            columns |= {"r0_clearance": r0, "herd_threshold_clearance": 1 - 1 / r0}
        columns["fall"] = of_role(_FIRST_DECAY, legs["start_level"] / legs["end_level"])
        return columns


def _add_intervals(legs: _Columns) -> None:
    half = t_quantiles(legs["n_weeks"] - 2) * legs["error"]
    legs["rate_lower"], legs["rate_upper"] = legs["rate"] - half, legs["rate"] + half
    # The faster rate gives the shorter time, and at a rate of 0 or less the time never comes.
    for bound, opposite in zip(_BOUNDS, ("", "_upper", "_lower"), strict=True):
        with np.errstate(divide="ignore"):
            rate = legs["rate" + opposite]
            legs["time_weeks" + bound] = np.where(rate <= 0, np.inf, np.log(2) / rate)


def _phases(legs: _Columns, thresholds: NDArray[np.float64]) -> dict[str, Any]:
    position = legs["position"]
    counts = np.bincount(position, minlength=len(thresholds))
    return {
        "position": position,
        "leg": np.arange(len(position)) - (counts.cumsum() - counts - 1).take(position),
        "kind": labelled(legs["rising"], ["decay", "growth"]),
        **{name: legs[name] for name in ("start", "fit_end", "end", "n_weeks")},
        **{
            name + bound: legs[name + bound] for name in ("rate", "time_weeks") for bound in _BOUNDS
        },
        **{name: legs[name] for name in _LEVELS},
        "ongoing": legs["ongoing"].astype(bool),
        "coverage": legs["coverage"],
        "herd_threshold": thresholds.take(position),
    }


def _status(summary: _Columns, outline: _Columns, areas: NDArray[np.float64]) -> Any:
    no_decay = np.isnan(summary["decay_rate"])
    reasons = [
        no_decay & (outline["weeks"] < 3),
        no_decay & ~(outline["highest"] >= _core.LEAST_PEAK),
        no_decay,
        np.isnan(summary["rebound_rate"]),
        np.isnan(areas),
    ]
    return labelled(np.select(reasons, list(range(len(reasons))), len(reasons)), _STATUSES)
