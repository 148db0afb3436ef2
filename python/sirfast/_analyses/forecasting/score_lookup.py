"""Looks up tasks of one target, in a table's series or in a table of answers."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import Floats, Whole
from sirfast._analyses.forecasting.levels import history_of
from sirfast._analyses.forecasting.pools import place_level
from sirfast._analyses.forecasting.pseudo_counts import offsets_of
from sirfast._analyses.forecasting.score_inputs import (
    MODELS,
    ROUNDS,
    Quantiles,
    numbers_in,
    place_column,
)
from sirfast._analyses.forecasting.score_tasks import comparable, period_of, rows_among
from sirfast._base.errors import InputError, listed
from sirfast._base.notes import note
from sirfast._engine import Request
from sirfast._engine.keys import ONLY_REGION
from sirfast._engine.periodic import Periodic
from sirfast._engine.request import midnight
from sirfast._normalise.options import Options

# What a table of answers is read by. The other shared arguments describe tables of counts.
_FOR_ANSWERS = ("where", "as_of", "decimal", "encoding", "sheet", "notes", "guesses", "workers")


@dataclass(frozen=True)
class Found:
    """What a table has for each task."""

    values: Floats
    offsets: Floats
    has_series: NDArray[np.bool_]
    keys: list[Any]  # the tasks' columns that name a series
    measure: str
    period: str
    codes: dict[str, str]
    notes: list[str]


def from_series(
    made: Quantiles, found: Periodic, period: str | None, codes: dict[str, str]
) -> Found:
    """From a table that the reader has understood. Days are made into the forecasts' weeks."""
    span = int(getattr(made.result, "_sum_periods", 1))
    period = period or (period_of(made.tasks) if found.period == "day" else found.period)
    if period is None:
        raise InputError(
            "observed has a row for each day, and the forecasts do not show how many days each is "
            "for. Give period='day', 'week' or 'month'."
        )
    if (found.period, period) == ("day", "week"):
        span *= 7
    elif found.period != period:
        raise InputError(
            f"The forecasts are by {period}, and observed is by {found.period}. Give counts by "
            f"{period}, or say what was forecast with period=."
        )
    codes = {**made.place_codes, **codes, **(found.findings.place_codes or {})}
    place, keys = place_level(found.index), found.index.to_frame(index=False)
    series, named = _series_of(made, keys, None if place is None else keys.columns[place], codes)
    days = made.tasks["date"].to_numpy().astype("M8[D]").astype(np.int64)
    history = history_of(found)
    values = np.where(series < 0, np.nan, history.observed(series, days, span))
    offsets = (history if period == "day" else history.in_weeks()).offsets[series]
    return Found(values, offsets, series >= 0, named, found.target, period, codes, found.notes)


def codes_in(frame: pd.DataFrame) -> dict[str, str]:
    """The code of each place that a hub's table also gives a name."""
    if not {"region", "location_name"} <= {*frame}:
        return {}
    pairs = frame[["location_name", "region"]].drop_duplicates().dropna().astype(str)
    return dict(pairs.drop_duplicates("location_name", keep=False).to_numpy().tolist())


def _series_of(
    made: Quantiles, keys: pd.DataFrame, place: Any, codes: dict[str, str]
) -> tuple[Whole, list[Any]]:
    """Each task's row among the keys of some series or -1, and the columns that were compared."""
    own_place = place if place in made.tasks else made.place_column
    ours, theirs = comparable(made.tasks, own_place, codes), comparable(keys, place, codes)
    # A table of one region need not name it.
    if own_place is not None and ours["region"].nunique() == 1:
        is_nameless = place is None or (theirs["region"] == ONLY_REGION).all()
        if is_nameless or ours["region"].iloc[0] == ONLY_REGION:
            ours = ours.drop(columns="region")
    elif own_place is not None and place is None:
        theirs = theirs.assign(region=ONLY_REGION)
    shared = [own for own in theirs if own in ours]
    remedy = "Give the forecasts the same key columns, or choose rows with where=."
    named = [own_place if own == "region" else own for own in shared]
    return rows_among(ours, theirs[shared], "observed", remedy), named


def from_answers(
    made: Quantiles, frame: pd.DataFrame, column: str, request: Request, is_count: bool
) -> Found:
    """From rows with each task's own answer, which is taken as it is."""
    if "date" not in frame:
        raise InputError("observed has no column 'date' or 'target_end_date'. Name one so.")
    place = made.place_column if made.place_column in frame else place_column(frame)
    never = ("date", "target", "horizon", "as_of", "origin", place, *ROUNDS, *MODELS)
    strata = [own for own in made.tasks if own in frame and own not in never]
    strata += [] if place is None else [place]
    frame = _within(frame.assign(observed=numbers_in(frame, column)), request, strata)
    keys = frame[strata].drop_duplicates() if strata else frame[:1][[]]
    codes = {**made.place_codes, **codes_in(frame)}
    series, named = _series_of(made, keys, place, codes)
    own_series = rows_among(frame, keys, "observed", "Spell each place in one way.")
    rows = frame.assign(_series=own_series)[frame["observed"].notna()]
    by = ["_series", "date"]
    if rows.drop_duplicates([*by, "observed"]).duplicated(by).any():
        by += [own for own in ("origin", *ROUNDS) if own in rows and own in made.tasks]
    rows = rows.drop_duplicates([*by, "observed"])
    remedy = "Keep one row for each, or give the forecasts the column that tells them apart."
    among = rows[by].rename(columns={"_series": "series"})
    places = rows_among(made.tasks.assign(series=series), among, "observed", remedy)
    answers = rows["observed"].to_numpy()
    offsets = np.ones(len(series))
    if not is_count and len(rows):
        by_date = rows.pivot_table("observed", "_series", "date").reindex(range(len(keys) + 1))
        offsets = offsets_of(by_date.to_numpy(np.float64), np.inf)[series]
    period = getattr(made.result, "period", None) or period_of(made.tasks)
    notes = _on_ignored(request.options, column)
    if period in ("week", "month") and period_of(rows[["date"]]) == "day":
        notes.append(note("answers_by_day", period=period, column=column))
    values = np.append(answers, np.nan)[places]
    return Found(values, offsets, series >= 0, named, column, period or "week", codes, notes)


def _within(frame: pd.DataFrame, request: Request, strata: list[Any]) -> pd.DataFrame:
    """The rows from ``start`` to ``end``, in their latest version up to ``as_of``."""

    def seconds(name: str) -> Any:
        return (frame[name] - pd.Timestamp(0)).dt.total_seconds()

    is_wanted: pd.Series[bool] = seconds("date").between(*request.span)
    if request.options.as_of is not None:
        if "as_of" not in frame:
            raise InputError("as_of= needs a column 'as_of' in observed. Use end= instead.")
        is_wanted &= seconds("as_of") <= midnight("as_of", request.options.as_of)
    frame = frame[is_wanted]
    if "as_of" not in frame:
        return frame
    latest = frame.groupby([*strata, "date"], observed=True)["as_of"].transform("max")
    return frame[(frame["as_of"] == latest) | latest.isna()]


def _on_ignored(options: Options, column: str) -> list[str]:
    given = [
        own.name
        for own in fields(Options)
        if own.name not in _FOR_ANSWERS and getattr(options, own.name) != own.default
    ]
    return [note("ignored_by_score", names=listed(given), column=column)] if given else []
