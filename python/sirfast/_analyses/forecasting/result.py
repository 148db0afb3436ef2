"""The result of a nowcast or a forecast."""

import os
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import Floats, History, as_dates
from sirfast._analyses.forecasting.hubverse import Submission
from sirfast._analyses.forecasting.tasks import STATUSES, Tasks
from sirfast._analyses.result import Result
from sirfast._analyses.weekly import labelled, status_line
from sirfast._base.errors import counted
from sirfast._base.inputs import guarding_inputs
from sirfast._engine import DateLike
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.quality import Findings


class Forecast(Result):
    """The result of `forecast` or `nowcast`.

    Attributes
    ----------
    quantiles : pandas.DataFrame
        The keys, ``origin`` (the last date of data), ``date`` (the period's last day),
        ``horizon`` (in periods; 0 or less in a nowcast), ``quantile`` and ``value``. Only what has
        the status ``ok`` or ``surge`` is here.
    summary : pandas.DataFrame
        One row for each region and date: ``median``, ``lower_50``, ``upper_50``, ``lower_90``,
        ``upper_90``, ``status`` and ``is_total``. A nowcast also has the count ``reported`` so far.
    reported : pandas.DataFrame
        The counts or figures that it was made from: the keys, ``date`` and ``count``.
    delays : pandas.DataFrame
        For a nowcast, by region and ``delay`` in days: the ``share`` of a count that is reported
        after just that delay, and the ``cumulative`` share. For a forecast it is empty.
    quality : pandas.DataFrame
        One row for each region and problem in the data.
    period : str
        ``"day"``, ``"week"`` or ``"month"``.
    target : str
        What was forecast: ``"cases"``, ``"deaths"``, ``"share"`` and so on.
    """

    __module__ = "sirfast"
    _FIGURE, _TABLES = "forecast", ("quantiles", "reported", "delays")

    def __init__(
        self,
        tasks: Tasks,
        levels: Floats,
        history: Callable[[], History],
        findings: Findings,
        is_total: NDArray[np.bool_],
        *,
        period: str,
        target: str = "cases",
        sum_periods: int = 1,
        delays: pd.DataFrame | None = None,
    ) -> None:
        self._tasks, self._levels, self._history = tasks, levels, history
        self._sum_periods, self._is_nowcast = sum_periods, delays is not None
        self._findings, self._is_total = findings, is_total
        self.period, self.target = period, target
        self.delays = pd.DataFrame() if delays is None else delays

    @cached_property
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        return self._findings.table()

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        return self._tasks.quantiles(self._levels)

    @cached_property
    def summary(self) -> pd.DataFrame:  # type: ignore[override]
        statuses = self._tasks.statuses.ravel()
        every = np.arange(len(statuses))
        columns = self._tasks.intervals(every)
        if self._is_nowcast:
            columns = {"reported": self._tasks.fields[..., 0].ravel(), **columns}
        columns["status"] = labelled(statuses, STATUSES)
        columns["is_total"] = self._is_total.repeat(len(self._tasks.horizons))
        return self._tasks.frame(every, columns)

    @cached_property
    def reported(self) -> pd.DataFrame:
        history = self._history()
        days = history.calendar.day(np.arange(history.periods)) + history.shifts[:, None]
        every = np.arange(len(history.index))[:, None]
        counts = history.observed(every, days, self._sum_periods)
        series, periods = np.nonzero(np.isfinite(counts))
        columns = {"date": as_dates(days[series, periods]), "count": counts[series, periods]}
        return beside_keys(key_columns(history.index, series.astype(np.int32)), columns)

    def to_hubverse(
        self,
        path: str | os.PathLike[str],
        *,
        target: str,
        reference_date: DateLike | None = None,
        hub: str | os.PathLike[str] | None = None,
    ) -> None:
        """Write the quantiles as a forecast hub's submission file.

        Parameters
        ----------
        path
            Ends in ``.csv`` or ``.parquet``.
        target : str
            The hub's name for what is forecast, such as ``"wk inc flu hosp"``.
        reference_date : date, optional
            The date that horizons are counted from, which must be the last day of a week that is
            forecast or known. By default the origin; or a week later for a `hub` that has a horizon
            of 0, as FluSight does.
        hub : path, optional
            A hub's folder or its ``tasks.json``. The file then has that hub's columns, types,
            quantiles and location codes, or is refused with what does not fit.
        """
        codes = self._findings.place_codes or {}
        submission = Submission(self._tasks, self._levels, self.period, self.target, codes, target)
        with guarding_inputs(self._inputs):
            submission.write(path, reference_date, hub)

    def _first_region(self) -> object:
        return self._tasks.index[0]

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        kind = "Nowcast" if self._is_nowcast else "Forecast"
        regions = counted(len(self._tasks.index), "region")
        sums = f", in sums of {self._sum_periods}" * (self._sum_periods > 1)
        return (
            f"{kind} of {self.target} by {self.period}{sums}, for {regions}",
            self.summary.drop(columns=["origin"] + ["is_total"] * (not self._is_total.any())),
            [
                status_line(self.summary["status"]),
                f"More in .summary, .quantiles{', .delays' * self._is_nowcast} and .reported.",
            ],
        )
