"""Kuriyan's rescaled SIR model over the whole history of every region."""

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sirfast import _core
from sirfast._base.checks import check_count
from sirfast._base.display import Displayed
from sirfast._base.errors import TABLE_CHANGED, InputError, counted, warn
from sirfast._base.frames import frame_of
from sirfast._engine import (
    Data,
    Needs,
    Request,
    Scanned,
    Shared,
    open_table,
    takes_shared,
)
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice
from sirfast._engine.run import Survey, survey
from sirfast._normalise.totals import marks_of_totals

_Columns: TypeAlias = dict[str, NDArray[Any]]

_NEEDS = Needs(removals=True, vaccinated=True, population=True, fits=True)

# The scan is kept, to save `.series` a pass, unless it takes much memory.
_MOST_REGIONS_KEPT = 100_000

_SUMMARY = (
    "population", "first_date", "last_date", "n_points", "confirmed", "susceptible", "infected",
    "removed", "tau", "beta", "gamma", "beta_over_gamma", "herd_index", "regime", "infected_share",
    "slope", "intercept", "r2", "slope_fixed", "r2_fixed", "onset", "lasting_onset", "recovery",
    "is_total",
)  # fmt: skip
_SUMMARY_NAMES = pd.Index(_SUMMARY)
_SERIES = (
    "position", "date", "susceptible", "infected", "removed", "tau", "beta", "gamma",
    "beta_over_gamma", "infected_over_removed", "herd_index", "s1", "s2", "regime",
)  # fmt: skip
# In the order of the core's codes.
_LABELS = {
    "regime": pd.CategoricalDtype(["growing", "low_infection", "runaway", "mass_immunity"]),
    "recovery": pd.CategoricalDtype(["reported", "lag"]),
}

HEADLINE = ["confirmed", "beta", "gamma", "herd_index", "regime", "slope", "r2", "lasting_onset"]
CAVEAT = (
    "beta, gamma and the herd index average the whole history. The fitted line is an identity "
    "that any counts obey, not a test of the model."
)


class Analysis(Displayed):
    """The result of `analyze`.

    Attributes
    ----------
    summary : pandas.DataFrame
        One row for each region, indexed by its key: the state at its last usable row, the free and
        the fixed fit of the universal rule, the first ``onset`` and the ``lasting_onset``.
    """

    __module__ = "sirfast"

    def __init__(self, done: "Survey[_Columns]", origin: str) -> None:
        columns = {name: done.by_region(itemgetter(name)) for name in done.parts[0]}
        self._plan = done.plan
        self._origin = origin
        self._findings = done.findings
        self._checksums = columns["checksum"]
        if len(self._checksums) <= _MOST_REGIONS_KEPT:
            self._scanned = done.scanned
        columns["is_total"] = marks_of_totals(
            done.plan.counts, done.findings.index, columns["confirmed"]
        )
        self._moments = columns["moments"]
        if columns["is_total"].any():
            self._moments = self._moments[~columns["is_total"]]
        self.summary = frame_of(_labelled(columns, _SUMMARY), _SUMMARY_NAMES, done.findings.index)

    @cached_property
    def series(self) -> pd.DataFrame:
        """One row for each usable row between ``start`` and ``end``, by region and date.

        It is computed on first use. Changes made to the table since then through pandas 3 do not
        reach it; any other change to the rows raises `InputError`. For a
        Dask table it is a Dask DataFrame.
        """
        series: pd.DataFrame = self._series_rows().whole()
        return series

    def _series_rows(self) -> RowResult:
        # The core checks the rows against the scan that it is given. One thread may use ours.
        if (scanned := vars(self).pop("_scanned", None)) is not None:
            return RowResult(self._plan, _Series(), scanned)
        rows = RowResult(self._plan, _Series())
        if rows.scanned is not None and not (
            rows.scanned.index.equals(self._findings.index)
            and np.array_equal(_summarise(rows.scanned)["checksum"], self._checksums)
        ):
            raise InputError(TABLE_CHANGED)
        return rows

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_scanned"}

    @cached_property
    def pooled(self) -> "pd.Series[float]":
        """``n_points`` and the five fit figures over the points of all regions but totals."""
        return pd.Series(_core.pool(self._moments), name="pooled")

    @cached_property
    def quality(self) -> pd.DataFrame:
        """One row for each region and problem, with the rows it touches and the first date."""
        return self._findings.table()

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        serial_interval: ArrayLike | None = None,
        window: int = 14,
        title: str = "Epidemic report",
    ) -> None:
        """Write the page of `write_report` for this table, without a map.

        Parameters
        ----------
        path : str or path
            It is replaced only when the new file is whole.
        serial_interval : (mean, sd) or weights, optional
            As for `reproduction_number`. Without it the report has no Rt.
        window : int
            The days in a window of the report's sweep.
        title : str
            The page's heading.
        """
        from sirfast.report.html import write_analysis

        check_count("window", window)
        write_analysis(self, path, title, int(window), serial_interval)

    def to_excel(self, path: str | os.PathLike[str], *, title: str = "Epidemic report") -> None:
        """Write a workbook with the summary, onsets, quality and series, and a chart.

        A table that is too long for one worksheet goes on in the next.
        """
        from sirfast.report.excel import write_workbook

        write_workbook(self, path, title)

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        first, last = self.summary["first_date"].min(), self.summary["last_date"].max()
        dates = "" if pd.isna(first) else f", {first.date()} to {last.date()}"
        problems = self._findings.regions_by_problem()
        found = ", ".join(f"{name} ({count:,})" for name, count in problems.items())
        return (
            f"SIR analysis of {counted(len(self.summary), 'region')}{dates}",
            self.summary.filter(HEADLINE),
            [
                f"Regions with problems: {found}." if found else "No data problems found.",
                CAVEAT,
                "More in .summary, .series, .pooled and .quality.",
            ],
        )


class _Series(RowJob):
    label = "The series"
    row_bytes = 89
    remedy = "Give a later start, analyse fewer regions at a time, or give a Dask DataFrame."

    def sizes(self, regions: Slice) -> Sizes:
        return _core.series_sizes(regions.panel)

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        return _labelled(_core.series(regions.panel, sizes, regions.threads, progress), _SERIES)


def _summarise(scanned: Scanned) -> _Columns:
    return _core.summary(scanned.scan, scanned.threads)


def _labelled(columns: _Columns, names: Sequence[str]) -> dict[str, Any]:
    return {
        name: pd.Categorical.from_codes(columns[name], dtype=_LABELS[name], validate=False)
        if name in _LABELS
        else columns[name]
        for name in names
    }


@takes_shared
def analyze(data: Data, **shared: Unpack[Shared]) -> Analysis:
    """Rates, fits and herd-immunity conditions of the rescaled SIR model, for every region.

    Parameters
    ----------
    data : DataFrame, Arrow stream, path or Dask DataFrame
        A row for each region and date, in any order, with ``region``, ``date``, the cases
        (cumulative ``confirmed``, or ``new_cases``) and optionally ``deaths``, ``recovered`` (or
        ``new_deaths``, ``new_recovered``), ``population`` and ``vaccinated``; or any other table
        that `read` takes. It is never modified.
    population : number, mapping, Series, path or "builtin", optional
        Overrides the column, for the regions that it names. ``"builtin"`` has countries (2019) and
        US states (2020).
    by : str or list of str, optional
        The key columns, such as ``["vintage", "region"]``.
    columns : mapping, optional
        The table's names for columns that are not recognised: ``{"confirmed": "their name"}``.
    counts : {"cumulative", "new", "records"}, optional
        What the counts are, where their names do not say. ``"daily"`` is the same as ``"new"``.
        With ``"records"``, each row is one case.
    where : mapping, optional
        The rows to use: ``{"pathogen": "RSV", "status": ["confirmed", "probable"]}``.
    week : {"iso", "mmwr"}, optional
        The system of week numbers, where the table does not show it.
    absent : {"zero", "unknown"}, optional
        What a missing row of new counts means. By default it is unknown, except in a list of cases.
    sum_over : str, list of str or True, optional
        Columns to add up over, or True for all rows of a region and date. Ages and sexes are added
        up without being asked, unless ``by`` names them.
    regions_in_columns : bool, optional
        True where each column is a place.
    start, end : date, optional
        Inclusive. Rows after ``end`` are ignored. Rows before ``start`` still count towards tau.
    recovery : {"reported", "lag", "auto"}, optional
        Take recoveries as reported, assume that every case ends after ``recovery_days``, or assume
        so only in regions whose recoveries cannot be believed. The default is ``"reported"`` if
        the table has recoveries, and otherwise ``"lag"`` with a warning.
    recovery_days : float
        The assumed lag.
    threads : int, optional
        By default, the cores that this process may use. Results do not depend on it.
    totals : bool
        Keep regions such as ``World`` that are sums of the others.
    dayfirst, decimal, encoding, sheet : optional
        As for `read`.

    Returns
    -------
    Analysis
        With ``summary``, ``series``, ``pooled`` and ``quality``.

    Raises
    ------
    InputError
        If the table cannot be read as described.

    Warns
    -----
    DataQualityWarning
        Once, if any region has a problem; `Analysis.quality` lists them.

    Notes
    -----
    The fitted line is an identity: any counts that are small beside the population lie on it, so a
    good fit is no evidence for the model. The 25% threshold of the ``mass_immunity`` regime comes
    from a first-order approximation and is not a vaccination target. Beta, gamma and the herd index
    average the whole history and say little about the present.

    References
    ----------
    Kuriyan, "Universal Rule for Covid 19 and Herd Immunity in the US", medRxiv (2021),
    doi:10.1101/2021.03.05.21251577.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> result = sirfast.analyze(table)
    >>> result.summary[["beta", "gamma", "herd_index"]].shape
    (3, 3)
    """
    done = survey(open_table(data, Request.of(shared), _NEEDS), _summarise)
    result = Analysis(done, Path(data).name if isinstance(data, str | os.PathLike) else "")
    warn(done.notes())
    return result
