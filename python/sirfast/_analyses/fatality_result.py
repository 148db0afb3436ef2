"""What `fatality` returns."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.delays_fit import Floats
from sirfast._analyses.fatality_inputs import Outbreak
from sirfast._analyses.result import Result
from sirfast._analyses.statuses import STATUSES
from sirfast._base.errors import counted
from sirfast._engine.keys import beside_keys, key_columns

CAVEAT = (
    "The naive figure is deaths over all cases, and the fatality is deaths over the cases whose "
    "outcome would be known by now. Both are of reported cases, and not of infections."
)

_FEW_OUTCOMES = 20
_STALE_DAYS = 14  # behind the latest series, or two periods if that is longer
_HEADLINE = ["cases", "deaths", "naive", "fatality", "lower", "upper", "status"]


def headline(summary: pd.DataFrame) -> pd.DataFrame:
    """The main columns, rounded for reading, with the most cases first and the totals last."""
    ranked = summary.sort_values(["is_total", "cases"], ascending=[True, False], kind="stable")
    return ranked[_HEADLINE].round(4)


def _figures(rows: Floats, stale_before: float = -np.inf) -> dict[str, Any]:
    """The columns of the core's ``Fatality`` records."""
    day, cases, deaths, known, estimate, lower, upper = rows.T
    is_odd = (deaths > known + 0.5) | (deaths < 0)
    is_few = ~(known >= _FEW_OUTCOMES) | is_odd
    is_early = (cases >= _FEW_OUTCOMES) & (known < _FEW_OUTCOMES) & ~(is_odd & (known > 0))
    conditions = [is_early, is_few, day < stale_before]
    codes = [STATUSES.index(name) for name in ("too_few_periods", "few_cases", "stale")]
    status = np.select(conditions, codes, STATUSES.index("ok"))
    deaths = deaths.round()  # those placed by the delay are expected numbers
    return {
        "date": pd.to_datetime(day, unit="D").as_unit("us"),
        "cases": cases,
        "deaths": deaths,
        "naive": deaths / np.where(cases > 0, cases, np.nan),
        "fatality": estimate,
        "lower": lower,
        "upper": upper,
        "known_outcomes": known,
        "status": pd.Categorical.from_codes(status, pd.Index(STATUSES)),
    }


class Fatality(Result):
    """The result of `fatality`.

    Attributes
    ----------
    summary : pandas.DataFrame
        For each series on its latest ``date``: ``cases`` and ``deaths`` so far; ``naive``, their
        ratio; ``fatality`` with its interval from ``lower`` to ``upper``, as shares of 1;
        ``known_outcomes``, the cases that it is of; ``status`` and ``is_total``. With under 20
        known outcomes the status is ``few_cases``, or ``too_few_periods`` if more are to come. It
        is ``few_cases`` too where deaths exceed them: the fatality is then 1, or blank if chance
        cannot explain that.
    overall : pandas.Series
        The same for all regions together, without the totals.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "fatality", ("series",)

    def __init__(
        self,
        outbreak: Outbreak,
        latest: Floats,
        by_period: Callable[[], Floats],
        level: float,
        about_delay: str,
    ) -> None:
        patience = max(_STALE_DAYS, 2 * int(outbreak.length.max()))
        figures = pd.DataFrame(_figures(latest, latest[-1, 0] - patience))
        self.summary = figures.iloc[:-1].set_axis(outbreak.index).assign(is_total=outbreak.is_total)
        self.overall = figures.iloc[-1].rename("overall")
        self.quality = outbreak.quality
        self._sizes, self._by_period = np.diff(outbreak.starts), by_period
        self._level, self._about_delay = level, about_delay

    @cached_property
    def series(self) -> pd.DataFrame:
        """The summary's figures from the cases and deaths up to each date, with today's delay."""
        rows = self._by_period()
        is_known = ~np.isnan(rows[:, 0])
        positions = np.arange(len(self._sizes), dtype=np.int32).repeat(self._sizes)[is_known]
        return beside_keys(key_columns(self.summary.index, positions), _figures(rows[is_known]))

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        together = "All together: {fatality:.1%} ({lower:.1%} to {upper:.1%}), naive {naive:.1%}."
        is_shown = len(self.summary) > 1 and not np.isnan(self.overall["fatality"])
        return (
            f"Case fatality in {counted(len(self.summary), 'region')}, with {100 * self._level:g}% "
            "intervals",
            headline(self.summary),
            [together.format_map(self.overall.to_dict())] * is_shown
            + [self._about_delay, CAVEAT, "More in .summary, .overall, .series and .quality."],
        )
