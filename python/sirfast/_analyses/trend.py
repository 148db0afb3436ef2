"""Whether each region's cases are growing, how fast, and how sure that is."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import NormalDist
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast import _core
from sirfast._analyses.forecasting.completeness import incomplete_rows
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.serial_interval import SerialInterval, weights_with_errors
from sirfast._analyses.stale import stopped_early
from sirfast._analyses.surges import surge_notes
from sirfast._analyses.trend_levels import LevelTrendRun
from sirfast._analyses.trend_result import STATUSES, Trend, ranked, summarise
from sirfast._analyses.trend_review import quality_table, review_notes
from sirfast._base.checks import check_level
from sirfast._base.errors import InputError, warn
from sirfast._base.regions import positions_in
from sirfast._engine import Data, Needs, Request, Scanned, Shared, open_table, takes_shared
from sirfast._engine.plan import Plan
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice, slices
from sirfast._engine.run import survey
from sirfast._engine.targets import measures_for, note_if_fractions, settled_target
from sirfast._normalise.numbers import as_floats
from sirfast._sources.frames import DaskFrame


class _TrendJob(RowJob):
    label = "The trend"
    row_bytes = 97
    remedy = (
        "Give a later start, write it to a file with `sirfast trend INPUT -o out.parquet`, or give "
        "a Dask DataFrame."
    )

    def __init__(
        self,
        serial: NDArray[np.float64],
        level: float,
        has_imported: bool,
        incomplete: pd.DataFrame | None,
    ) -> None:
        self._settings = -NormalDist().inv_cdf((1 - level) / 2), serial, has_imported
        self._incomplete = incomplete
        # Where this is a list, `columns` adds its regions' overviews, which saves a second fit.
        self.overviews: list[pd.DataFrame] | None = None

    def sizes(self, regions: Slice) -> Sizes:
        return _core.trend_sizes(regions.panel)

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        columns, overview = self._fit(regions, sizes, progress)
        if self.overviews is not None:
            self.overviews.append(overview)
        return columns

    def overview(self, scanned: Scanned) -> pd.DataFrame:
        """Each region's latest row beside the review of its reports, without the other rows."""
        parts = [self._fit(part, self.sizes(part).clip(max=1), None)[1] for part in slices(scanned)]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

    def _fit(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> tuple[dict[str, Any], pd.DataFrame]:
        settings = _core.TrendSettings(*self._settings, self._incomplete_rows(regions))
        by_row, review = _core.trend(regions.panel, settings, sizes, regions.threads, progress)
        columns: dict[str, Any] = dict(by_row)
        last = np.where(sizes > 0, sizes.cumsum() - 1, -1)
        take = partial(pd.api.extensions.take, indices=last, allow_fill=True)
        latest: dict[str, Any] = {name: take(columns[name]) for name in list(columns)[1:-1]}
        latest["status"] = take(columns["status"], fill_value=STATUSES.index("stale"))
        for table in (columns, latest):
            table["status"] = pd.Categorical.from_codes(table["status"], pd.Index(STATUSES))
        return columns, pd.DataFrame(latest | review)

    def _incomplete_rows(self, regions: Slice) -> NDArray[np.float64]:
        if self._incomplete is None:
            return np.empty((0, 4))
        table = self._incomplete
        positions = positions_in(regions.index, table)
        seconds = table["date"].to_numpy("M8[s]").astype(np.int64)
        rows = np.column_stack([positions, seconds, table["completeness"], table["log_variance"]])
        return rows[np.lexsort((seconds, positions))].astype(np.float64)


class TrendRun:
    """A table that has been checked. Take its `result`, or its series in `parts`, once.

    `incomplete` takes the place of the table's own `incomplete_rows`.
    """

    def __init__(
        self,
        data: Data,
        request: Request,
        *,
        serial_interval: SerialInterval | None = None,
        serial_interval_error: ArrayLike | None = None,
        level: float = 0.95,
        incomplete: pd.DataFrame | None = None,
    ) -> None:
        check_level(level)
        serial = weights_with_errors(serial_interval, serial_interval_error)
        self._level = float(level)
        self._plan = plan = open_table(data, request, Needs(imported=len(serial) > 0, totals=True))
        incomplete = incomplete_rows(plan) if incomplete is None else incomplete
        self._job = _TrendJob(serial, self._level, plan.has_imported, incomplete)
        is_remote = isinstance(plan.source, DaskFrame)
        self._survey = survey(plan, self._job.overview if is_remote else lambda _: pd.DataFrame())

    def result(self, *, with_series: bool = True) -> Trend:
        """Fit every region and give the call's warning. Without the series, that is left lazy."""
        scanned = self._survey.scanned
        series: Callable[[], Any] = partial(_series, self._plan, self._job, scanned)
        if scanned is None:
            overview = pd.concat(self._survey.parts).iloc[np.asarray(self._survey.order)]
        elif with_series:
            self._job.overviews = []
            series = partial(pd.DataFrame, series())
            overview = pd.concat(self._job.overviews)
        else:
            overview = self._job.overview(scanned)
        return Trend(*self._conclude(overview), self._level, series)

    def parts(self) -> Iterator[pd.DataFrame]:
        """The series of a table that is not on Dask, a few regions at a time; then the warning."""
        self._job.overviews = []
        yield from RowResult(self._plan, self._job, self._survey.scanned).parts()
        self._conclude(pd.concat(self._job.overviews))

    def _conclude(self, overview: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Warn, and return the summary and the quality."""
        findings = self._survey.findings
        overview = overview.set_axis(findings.index)
        if overview["date"].isna().all():
            start = self._plan.request.start
            since = "" if start is None else f" on or after start ({start})"
            raise InputError(f"The table has no usable count{since}. Check its dates and cases.")
        is_stale = stopped_early(overview["date"], overview["days_fresh"])
        overview.loc[is_stale, overview.loc[:, "expected":"status"].columns[:-1]] = np.nan
        overview.loc[is_stale, "status"] = "stale"
        totals = self._survey.totals
        summary = summarise(overview.loc[:, :"status"]).assign(is_total=totals)
        surges = surge_notes(ranked(summary[summary["status"] == "surge"]).index)
        warn([*surges, *self._survey.notes(), *review_notes(overview, totals)])
        return summary, quality_table(findings, overview)


def start_trend(
    data: Data, request: Request, *, target: str = "cases", level: float = 0.95, **serial: Any
) -> TrendRun | LevelTrendRun:
    """The run that suits the table and the target. `serial` has the arguments for Rt."""
    if target == "deaths":
        raise InputError("For the trend of deaths, name their column with columns={'cases': ...}.")
    wants_rt = any(own is not None for own in serial.values())
    needs = Needs(imported=wants_rt, totals=True, levels=True, measures=measures_for(target))
    plan = open_table(data, request, needs)
    if (target := settled_target(target, plan.counts)) == "cases":
        if not isinstance(data, Plan) and plan.counts.subject == "new_cases":
            cases = as_floats(plan.source.head()["new_cases"])
            plan.counts.notes.extend(note_if_fractions(cases, target, is_rounded=False))
        return TrendRun(plan, plan.request, level=level, **serial)
    if wants_rt:
        raise InputError(
            f"A {target} gives no Rt, which needs counts of cases. Leave serial_interval out."
        )
    return LevelTrendRun(plan, target, level)


def _series(plan: Plan, job: _TrendJob, scanned: Scanned | None) -> Any:
    return RowResult(plan, job, scanned).whole()


@takes_shared
@ignores_recoveries(and_population=True)
def trend(
    data: Data,
    *,
    serial_interval: SerialInterval | None = None,
    serial_interval_error: ArrayLike | None = None,
    level: float = 0.95,
    target: Literal["cases", "share", "percent", "measurement", "positivity"] = "cases",
    **shared: Unpack[Shared],
) -> Trend:
    """Whether each region's cases are growing, how fast, and how sure that is.

    A smooth curve is fitted to the counts as they are reported: daily, weekly or irregular, with
    weekday patterns, silences, backlogs and corrections. The intervals allow for the noise that
    each region's counts show. A last report far above the earlier ones is a ``surge`` until later
    ones tell an outbreak from a backlog.

    Parameters
    ----------
    data, **shared
        As for `analyze`. Only dates and cases are needed. Cases in a column ``imported`` or
        ``new_imported`` infect others, but do not count towards Rt as infected locally.
    serial_interval : (mean, sd), weights or Delays, optional
        In days, for Rt. Weights are for days 0, 1, 2, ...; the first is 0.
    serial_interval_error : (float, float), optional
        The standard errors of that mean and SD, which widen the interval of Rt.
    level : float
        The probability of the intervals.
    target : {"cases", "share", "percent", "measurement", "positivity"}
        As for `forecast`. The curve of a figure that is no count is in its own units, has no Rt,
        and is of the latest snapshot as it stands.

    Returns
    -------
    Trend
        With ``summary`` by region, ``series`` by region and date, and ``quality``.

    Notes
    -----
    The curve describes reports, so it lags infections. It smears a sudden step over about a week,
    and last days that are still incomplete pull it down, unless the table has ``report_date`` or
    ``as_of``: then they are completed as by `nowcast`, and the intervals allow for that.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> weeks = pd.date_range("2024-01-07", periods=6, freq="7D")
    >>> cases = [100, 140, 205, 290, 395, 570]
    >>> table = pd.DataFrame({"region": "Avon", "date": weeks, "new_cases": cases})
    >>> latest = sirfast.trend(table, serial_interval=(4.7, 2.9)).summary.loc["Avon"]
    >>> latest["direction"], round(float(latest["rt"]), 1)
    ('growing', 1.2)
    """
    return start_trend(
        data,
        Request.of(shared),
        target=target,
        serial_interval=serial_interval,
        serial_interval_error=serial_interval_error,
        level=level,
    ).result()
