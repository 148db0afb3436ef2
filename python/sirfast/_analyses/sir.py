"""Kuriyan's rescaled SIR model over the whole history of every region."""

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.result import Result
from sirfast._base.errors import TABLE_CHANGED, InputError, counted, warn
from sirfast._base.frames import frame_of
from sirfast._engine import (
    Data,
    Needs,
    Request,
    Scanned,
    open_table,
)
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice
from sirfast._engine.run import survey

_Columns: TypeAlias = dict[str, NDArray[Any]]

_NEEDS = Needs(removals=True, vaccinated=True, population=True, fits=True)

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


class SirResult(Result):
    """The fits of a table. The public `sirfast.Analysis` adds the report's writers to it."""

    _FIGURE, _TABLES = "universal_rule", ("series",)

    def __init__(self, data: Data, request: Request) -> None:
        done = survey(open_table(data, request, _NEEDS), Scanned.summary, summary_only=True)
        columns = {name: done.by_region(itemgetter(name)) for name in done.parts[0]}
        self._plan = done.plan
        self._findings = done.findings
        self._checksums = columns["checksum"]
        if done.scanned is not None and not done.scanned.has_many_regions:
            self._scanned = done.scanned  # saves `.series` a pass
        columns["is_total"] = done.totals
        self._moments = columns["moments"]
        if columns["is_total"].any():
            self._moments = self._moments[~columns["is_total"]]
        self.summary = frame_of(_labelled(columns, _SUMMARY), _SUMMARY_NAMES, done.findings.index)
        warn(done.notes())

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
            and np.array_equal(rows.scanned.summary()["checksum"], self._checksums)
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
    def quality(self) -> pd.DataFrame:  # type: ignore[override]
        """One row for each region and problem, with the rows it touches and the first date."""
        return self._findings.table()

    def _first_region(self) -> None:
        """The universal rule is drawn for all regions together."""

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


def _labelled(columns: _Columns, names: Sequence[str]) -> dict[str, Any]:
    return {
        name: pd.Categorical.from_codes(columns[name], dtype=_LABELS[name], validate=False)
        if name in _LABELS
        else columns[name]
        for name in names
    }
