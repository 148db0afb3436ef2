"""Whether the season has started, and how bad it is: the moving epidemic method."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.exclusion import Exclude, excluded_days
from sirfast._analyses.forecasting.history import as_dates
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.seasons_result import INTENSITIES, Seasons
from sirfast._analyses.stale import stopped_early
from sirfast._analyses.statuses import STATUSES
from sirfast._analyses.weekly import labelled
from sirfast._base.checks import check_whole
from sirfast._base.errors import listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import Periodic, by_period
from sirfast._vocabulary.units import Target

_LEAST_SEASONS, _ADVISED_SEASONS = 2, 5
_LEVELS = ("medium_threshold", "high_threshold", "very_high_threshold")


@takes_shared
@ignores_recoveries(and_population=True)
def seasons(
    data: Data,
    *,
    start_week: int | None = None,
    exclude: Exclude | None = None,
    target: Target = "cases",
    **shared: Unpack[Shared],
) -> Seasons:
    """Whether each series' season has started, and how intense it is beside the past ones.

    Parameters
    ----------
    data, **shared
        As for `analyze`: daily or weekly figures, with two or more complete seasons before the
        current one. Days are added up to weeks.
    start_week : int, optional
        The week of the year, from 1 to 52, in which a season starts. By default the table's usual
        low point; a series from the other hemisphere gets its own.
    exclude : list of (first, last) dates, optional
        Kept out of the thresholds, as a pandemic should be. A season that loses over a quarter of
        its weeks is left out whole.
    target : str
        As for `forecast`: the cases, or where the table has none its share or measurement.

    Returns
    -------
    Seasons
        With ``summary``, ``past``, ``series`` and ``quality``.

    References
    ----------
    Vega et al., "Influenza surveillance in Europe: establishing epidemic thresholds by the moving
    epidemic method", Influenza and Other Respiratory Viruses (2013),
    doi:10.1111/j.1750-2659.2012.00422.x.

    Examples
    --------
    >>> import numpy as np, pandas as pd, sirfast
    >>> weeks = pd.date_range("2017-07-02", "2024-01-14", freq="W")
    >>> cases = 20 + 400 * np.exp(8 * np.cos((weeks.day_of_year - 30) / 58.1) - 8)
    >>> table = pd.DataFrame({"date": weeks, "new_cases": cases.round()})
    >>> sirfast.seasons(table).summary[["season", "intensity"]].iloc[0].tolist()
    ['2023/24', 'low']
    """
    request, excluded = Request.of(shared), excluded_days(exclude)
    if start_week is not None:
        check_whole("start_week", start_week, 1, 52)
    weeks = by_period(data, request, period="week", measures=(), target=target)
    are_counts = weeks.unit.is_count
    if not are_counts:  # a mean of most of a week's days stands for the week
        weeks = replace(
            weeks, days=np.where(2 * weeks.days > weeks.length, weeks.length, weeks.days)
        )
    found = _core.seasons(
        weeks.panel(), int(start_week or 0), excluded, are_counts, request.workers
    )
    summary = _summary(found["summary"], weeks)
    starts, past = summary["start_week"].to_numpy(), found["past"]
    positions = past.pop("position")
    past["season"] = _season_names(past["season"], starts[positions])
    past |= {name: past[name] > 0 for name in ("is_complete", "is_used")}
    if not are_counts:
        past["total"][:] = np.nan
    warn([*weeks.notes, *_notes(summary)])
    return Seasons(
        summary,
        beside_keys(key_columns(weeks.index, positions), past),
        partial(_series, weeks, found["series"], starts),
        weeks.findings,
        weeks.target,
    )


def _summary(columns: dict[str, Any], weeks: Periodic) -> pd.DataFrame:
    complete = columns.pop("seasons_complete")
    columns["season"] = _season_names(columns["season"], columns["start_week"])
    table = pd.DataFrame(columns, weeks.index)
    is_stale = table["date"].isna() | stopped_early(table["date"], days_allowed=14)
    is_unjudged = table[["onset_threshold", *_LEVELS]].isna().any(axis=1)
    reasons = {
        "stale": is_stale,
        "few_cases": (complete >= _LEAST_SEASONS) & (table["seasons_used"] < _LEAST_SEASONS),
        "too_few_periods": is_unjudged,
    }
    codes = np.select(list(reasons.values()), [STATUSES.index(name) for name in reasons])
    table.insert(3, "intensity", _intensity(table, "value", codes == 0))
    table.insert(7, "peak_intensity", _intensity(table, "peak_value", ~is_unjudged))
    return table.assign(status=labelled(codes, STATUSES), is_total=weeks.is_total)


def _intensity(table: pd.DataFrame, column: str, is_judged: Any) -> Any:
    values = table[column]
    levels = 1 + table[list(_LEVELS)].lt(values, axis=0).sum(axis=1)
    codes = np.where(is_judged, np.where(values > table["onset_threshold"], levels, 0), -1)
    return pd.Categorical.from_codes(codes, pd.Index(INTENSITIES), ordered=True)


def _season_names(years: NDArray[Any], start_weeks: NDArray[Any]) -> Any:
    """``2023/24``, or ``2023`` for a season that is a calendar year."""
    codes, distinct = pd.factorize(2.0 * years + (start_weeks > 1), sort=True)
    names = [
        f"{year}/{(year + 1) % 100:02}" if spans_two else str(year)
        for year, spans_two in (divmod(int(own), 2) for own in distinct)
    ]
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype=str))


def _series(weeks: Periodic, found: dict[str, Any], start_weeks: NDArray[Any]) -> pd.DataFrame:
    positions = weeks.positions
    columns = {
        "date": as_dates(weeks.day),
        "value": np.where(weeks.days == weeks.length, weeks.values, np.nan),
        "season": _season_names(found["season"], start_weeks[positions]),
        "season_week": found["season_week"],
    }
    return beside_keys(key_columns(weeks.index, positions), columns)


def _notes(summary: pd.DataFrame) -> Iterator[str]:
    is_short = (summary["status"] == "ok") & (summary["seasons_used"] < _ADVISED_SEASONS)
    for code, chosen in [
        ("no_past_seasons", summary["status"] == "too_few_periods"),
        ("few_past_seasons", is_short),
    ]:
        if chosen.any():
            yield note(code, count=int(chosen.sum()), names=listed(summary.index[chosen], 3))
