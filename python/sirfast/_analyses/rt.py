"""The reproduction number of Cori and others."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sirfast import _core
from sirfast._analyses.forecasting.completeness import incomplete_rows
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.serial_interval import (
    SerialInterval,
    doubtful_weights,
    serial_weights,
    widen_rt,
)
from sirfast._analyses.stale import stopped_early
from sirfast._base.checks import check_count, check_level
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._base.regions import positions_in
from sirfast._engine import Data, Needs, Request, Shared, open_table, takes_shared
from sirfast._engine.plan import Plan
from sirfast._engine.quality import Findings
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice, whole_result

_MOST_MISSING = 0.05  # of a window's cases, by the nowcast
_DAYS_FRESH = 7
_ESTIMATES = ("mean", "sd", "lower", "median", "upper")


@lru_cache(maxsize=16)
def _quantile_polynomials(level: float) -> NDArray[np.float64]:
    """The table that ``RtSettings`` describes, fitted to SciPy's quantiles at Chebyshev points."""
    pieces, terms = _core.QUANTILE_PIECES, _core.QUANTILE_TERMS
    within = (1 - np.cos(np.linspace(0, np.pi, terms))) / 2
    spread = (np.arange(pieces)[:, None] + within)[..., None] / pieces
    shape = np.where(spread > 0, spread, 1) ** -2.0
    tail = (1 - level) / 2
    quantiles = [special.gammaincinv(shape, [tail, 0.5]), special.gammainccinv(shape, tail)]
    roots = np.where(spread > 0, np.cbrt(np.concatenate(quantiles, axis=2) / shape), 1)
    return np.linalg.solve(np.vander(within)[None], roots).astype(np.float64)


class _Rt(RowJob):
    label = "Rt"
    row_bytes = 41
    remedy = (
        "Give a later start, write it to a file with `sirfast rt INPUT -o out.parquet`, or give a "
        "Dask DataFrame."
    )

    def __init__(self, serial_interval: SerialInterval, window: int, level: float) -> None:
        self.has_imported = False
        self._incomplete: pd.DataFrame | None = None
        check_count("window", window)
        check_level(level)
        self._weights = serial_weights(serial_interval)
        self._doubtful_weights, self._level = doubtful_weights(serial_interval), float(level)
        self._window = min(int(window), 1 << 40)
        self._quantiles = _quantile_polynomials(float(level))

    def open(self, data: Data, request: Request) -> Plan:
        plan = open_table(data, request, Needs(imported=True))
        self.has_imported = plan.has_imported
        self._incomplete = _incomplete_windows(incomplete_rows(plan), self._window)
        return plan

    def sizes(self, regions: Slice) -> Sizes:
        return _core.rt_sizes(regions.panel, self._window, regions.threads)

    def doubted(self, regions: Slice) -> NDArray[Any]:
        return _core.overdispersed(regions.panel, regions.threads)

    def doubts(self, regions: "pd.Index[Any]") -> Sequence[str]:
        return [
            note(
                "too_noisy_for_rt",
                regions=counted(len(regions), "region"),
                names=listed(regions, 3),
            )
        ]

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        def with_weights(weights: NDArray[np.float64]) -> dict[str, Any]:
            settings = self._window, weights, self._quantiles, self.has_imported
            return _core.rt(regions.panel, *settings, sizes, regions.threads, progress)

        columns = with_weights(self._weights)
        if ends := self._doubtful_weights:
            moved = [[with_weights(end)["mean"] for end in pair] for pair in ends]
            widen_rt(columns, moved, self._level)
        if self._incomplete is not None:
            positions = positions_in(regions.index, self._incomplete)
            firsts = self._incomplete["date"].groupby(positions).min()
            is_blank = columns["date"] >= firsts.reindex(columns["position"]).to_numpy()
            columns["few_cases"] |= is_blank
            for name in _ESTIMATES:
                columns[name][is_blank] = np.nan
        return columns

    def review(self, findings: Findings, sizes: Sizes) -> Sequence[str]:
        notes = []
        if len(refused := findings.index[sizes < 0]):
            message = (
                f"Rt needs daily rows, and the rows of "
                f"{counted(len(refused), 'region')} are not daily: {listed(refused, 10)}."
            )
            if not (sizes > 0).any():
                raise InputError(f"{message} Use trend(), which takes any spacing.")
            notes.append(note("rows_not_daily", fault=message))
        if len(short := findings.index[sizes == 0]):
            notes.append(note("no_rt_window", names=listed(short, 5)))
        gaps = findings.columns["problem"] == findings.problems.index("date_gap")
        if (sizes[findings.columns["position"][gaps]] > 0).any():
            notes.append(note("gaps_in_windows"))
        if "count_decreased" in findings.regions_by_problem():
            notes.append(note("negative_days"))
        if self._incomplete is not None:
            notes.append(note("rt_incomplete", first=f"{self._incomplete['date'].min():%Y-%m-%d}"))
        return notes


def _incomplete_windows(rows: pd.DataFrame | None, window: int) -> pd.DataFrame | None:
    """Those of the `incomplete_rows` up to which too much of a window is still to come, if any."""
    if rows is None:
        return None
    keys = [rows[key] for key in rows.columns[: rows.columns.tolist().index("date")]]
    missing = (1 - rows["completeness"]).abs().groupby(keys, observed=True).cumsum()
    rows = rows[missing > _MOST_MISSING * window]
    return rows if len(rows) else None


def start_rt(
    data: Data,
    request: Request,
    *,
    serial_interval: SerialInterval,
    window: int = 7,
    level: float = 0.95,
) -> RowResult:
    """Check the arguments and the table of `reproduction_number`, and warn of what is doubtful."""
    job = _Rt(serial_interval, window, level)
    return RowResult(job.open(data, request), job).warn()


def latest_rows(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Each region's last row, by its key: the highest Rt first, then few cases, then the stale.

    Blank rows are passed over, where a region has others.
    """
    rows = []
    for part in parts:
        keys = list(part.columns[: part.columns.tolist().index("date")])
        known = part.iloc[np.argsort(part["mean"].notna(), kind="stable")]
        rows.append(known.drop_duplicates(keys, keep="last").set_index(keys))
    latest = pd.concat(rows)
    is_stale = stopped_early(latest["date"], _DAYS_FRESH)
    latest = latest.assign(
        status=np.select([is_stale, latest["few_cases"]], ["stale", "few_cases"], "ok")
    )
    return latest.iloc[np.lexsort((-latest["mean"], latest["few_cases"], is_stale))]


@takes_shared
@ignores_recoveries(and_population=True)
def reproduction_number(
    data: Data,
    *,
    serial_interval: SerialInterval,
    window: int = 7,
    level: float = 0.95,
    **shared: Unpack[Shared],
) -> pd.DataFrame:
    """The instantaneous reproduction number Rt of every region, from daily confirmed cases alone.

    Parameters
    ----------
    data, **shared
        As for `analyze`. Neither the population nor recoveries are used. A region whose rows are
        not daily is left out and named in the warning; if no other is left, it is an error.
        Cases in a column ``imported`` or ``new_imported`` infect others, but do not count as
        infected locally.
    serial_interval : (mean, sd), weights or Delays
        In days. Weights are for days 0, 1, 2, ...; the first is 0. A result of `delays` gives its
        overall mean and SD, and its uncertainty widens the interval.
    window : int
        The days over which Rt is taken to be constant.
    level : float
        The probability between ``lower`` and ``upper``.

    Returns
    -------
    DataFrame
        The keys, ``date`` (the window's last day), the posterior's ``mean``, ``sd``, ``lower``,
        ``median`` and ``upper``, and ``few_cases``, which marks estimates not to be relied on. A
        window that a gap in the days touches is blank, as is one whose cases, going by the table's
        ``report_date`` or ``as_of``, are under 95% complete. For a Dask table, a Dask DataFrame.

    Notes
    -----
    The interval allows for Poisson noise. Reporting artefacts and doubt about a given serial
    interval are usually larger, so with many cases it is far too narrow. The warning says when the
    counts show that; `trend` allows for them.

    References
    ----------
    Cori, Ferguson, Fraser and Cauchemez, American Journal of Epidemiology 178 (2013),
    doi:10.1093/aje/kwt133.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=40), "new_cases": 100})
    >>> rt = sirfast.reproduction_number(table, serial_interval=(4.7, 2.9))
    >>> rt[["lower", "mean", "upper"]].iloc[-1].round(2).tolist()
    [0.93, 1.0, 1.08]
    """
    job = _Rt(serial_interval, window, level)
    result: pd.DataFrame = whole_result(job.open(data, Request.of(shared)), job)
    return result
