"""The rates and fits of the rescaled SIR model over windows of time."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.periods import Periods
from sirfast._base.checks import check_count
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import note
from sirfast._engine import (
    Data,
    Needs,
    Request,
    Scanned,
    Shared,
    open_table,
    takes_shared,
)
from sirfast._engine.quality import Findings
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice, slices
from sirfast._engine.run import survey
from sirfast._vocabulary.dates import DAY

Window: TypeAlias = int | Literal["expanding"]

METRICS = (
    "beta", "gamma", "r_eff", "growth_rate", "half_life",
    "slope", "intercept", "r2", "slope_fixed", "r2_fixed", "doubtful",
)  # fmt: skip
_DEFAULT_WINDOWS = (7, 14, 28)
_DEFAULT_METRICS = ("beta", "gamma", "r_eff")
# Counting the doubtful among more windows would hold up the refusal of a sweep that is too large.
_MOST_COUNTED = 200_000_000
_LONGEST = np.iinfo(np.int32).max


def _distinct(values: Any) -> list[Any]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(dict.fromkeys(values)) if several else [values]


class _Sweep(RowJob):
    label = "The sweep"
    remedy = (
        "Ask for fewer windows or metrics, a larger step or a later start; write it to a file "
        "with `sirfast sweep INPUT -o out.parquet`; or give a Dask DataFrame."
    )

    def __init__(self, windows: Any, step: int, metrics: Any, periods: Periods | None) -> None:
        self._windows = [] if windows is None else _distinct(windows)
        for window in self._windows:
            if window != "expanding":
                check_count("A window other than 'expanding'", window)
                if window > _LONGEST:
                    raise InputError(f"A window of {window} days is too long. Use 'expanding'.")
        if not self._windows and periods is None:
            raise InputError("There are no windows. Give some lengths in days, or periods=.")
        check_count("step", step)
        self._step = 0 if step == 1 else min(step, _LONGEST) * DAY
        metrics = _distinct(metrics)
        if not metrics or any(metric not in METRICS for metric in metrics):
            raise InputError(f"metrics is {metrics!r}. Choose from {listed(METRICS)}.")
        self._periods = periods
        self._wanted = metrics if periods is None else [*metrics, "start"]
        self.marks_doubtful = "doubtful" in metrics
        self.doubtful = 0  # windows, where they have been counted
        self.row_bytes = 4 + 8 * len(self._wanted)
        self.needs = Needs(removals=True, population=True)

        # The core writes an integer for each window: its days, or else a code for its label.
        self._labels = None
        self._codes = np.array([0 if w == "expanding" else w for w in self._windows], np.int32)
        if periods is not None or "expanding" in self._windows:
            own = [w if w == "expanding" else int(w) for w in self._windows]
            self._labels = pd.Index(_distinct([*own, *(periods.labels if periods else ())]))
            self._codes = np.arange(len(own), dtype=np.int32)

    def _for(self, regions: Slice) -> _core.Windows:
        lengths = np.array([math.inf if w == "expanding" else int(w) * DAY for w in self._windows])
        spans, starts = np.empty((0, 3)), np.zeros(len(regions.index) + 1, np.int64)
        if self._periods is not None and self._labels is not None:
            spans, starts = self._periods.of(regions.index, self._labels)
        return _core.Windows(lengths, self._codes, self._step, spans, starts)

    def sizes(self, regions: Slice) -> Sizes:
        return _core.sweep_sizes(regions.panel, self._for(regions), regions.threads)

    def count_doubtful(self, scanned: Scanned) -> int:
        return sum(
            int(_core.doubtful_windows(part.panel, self._for(part), part.threads).sum())
            for part in slices(scanned)
        )

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        columns: dict[str, Any] = _core.sweep(
            regions.panel, self._for(regions), self._wanted, sizes, regions.threads, progress
        )
        if self._labels is not None:
            columns["window"] = pd.Categorical.from_codes(
                columns["window"], self._labels, validate=False
            )
        return {name: columns[name] for name in ("position", "date", "window", *self._wanted)}

    def review(self, findings: Findings, sizes: Sizes) -> Sequence[str]:
        notes = [] if self._periods is None else self._periods.notes(findings.index)
        without = findings.index[sizes == 0]
        if len(without):
            notes.append(
                note(
                    "no_sweep_window",
                    regions=counted(len(without), "region"),
                    names=listed(without, 5),
                )
            )
        if self.doubtful:
            remedy = "" if self.marks_doubtful else " To see which, add 'doubtful' to the metrics."
            notes.append(
                note(
                    "doubtful_windows",
                    doubtful=self.doubtful,
                    windows=counted(int(sizes.sum()), "window"),
                    remedy=remedy,
                )
            )
        return notes


def start_sweep(
    data: Data,
    request: Request,
    *,
    windows: Any = _DEFAULT_WINDOWS,
    step: int = 1,
    metrics: Any = _DEFAULT_METRICS,
    periods: Any = None,
) -> RowResult:
    """Check the arguments and the table of a `sweep`, and warn of what is doubtful."""
    if periods is not None and windows is _DEFAULT_WINDOWS:
        windows = None
    own = None if periods is None else Periods(periods, request.options)
    job = _Sweep(windows, step, metrics, own)
    plan = open_table(data, request, job.needs)
    result = RowResult(plan, job)
    if result.size > _MOST_COUNTED:
        return result.warn()
    # Counting takes another pass, which a table without faults is spared unless the user asks.
    if (scanned := result.scanned) is None:
        job.doubtful = sum(survey(plan, job.count_doubtful).parts) if job.marks_doubtful else 0
    elif job.marks_doubtful or scanned.findings.regions_by_problem():
        job.doubtful = job.count_doubtful(scanned)
    return result.warn()


@takes_shared
def sweep(
    data: Data,
    *,
    windows: Window | Iterable[Window] | None = _DEFAULT_WINDOWS,
    step: int = 1,
    metrics: str | Iterable[str] = _DEFAULT_METRICS,
    periods: Any = None,
    **shared: Unpack[Shared],
) -> pd.DataFrame:
    """The SIR rates and fits over every window of every region.

    Parameters
    ----------
    data, **shared
        As for `analyze`. ``start`` limits where windows end; they may begin before it.
    windows : int, "expanding", or several
        Lengths in days. A window of w days runs from the last usable row at least w days before its
        end. An expanding window equals ``analyze(end=date)``.
    step : int
        Days between the ends of windows, counted back from each region's last row.
    metrics : str or several
        Any of ``beta``, ``gamma``, ``r_eff``, ``growth_rate``, ``half_life``, ``slope``,
        ``intercept``, ``r2``, ``slope_fixed``, ``r2_fixed`` and ``doubtful``. Only these are
        computed. A window is ``doubtful`` if it has under ten removals or over ten cases for each,
        or if falls and backlogs come to over a fifth of its cases or of its removals.
    periods : DataFrame, path or ChangePoints, optional
        Your own windows: ``start``, ``end``, and optionally ``name`` and key columns. They take the
        place of the default `windows`.

    Returns
    -------
    DataFrame
        The keys, ``date`` (the window's end), ``window`` and the metrics, by region, window and
        date. With `periods`, also the ``start`` that was used. For a Dask table, a Dask DataFrame.

    References
    ----------
    Kuriyan, "Universal Rule for Covid 19 and Herd Immunity in the US", medRxiv (2021),
    doi:10.1101/2021.03.05.21251577.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=400)
    >>> list(sirfast.sweep(table, windows=[7, 28], metrics="r_eff"))
    ['region', 'date', 'window', 'r_eff']
    """
    request = Request.of(shared)
    result: pd.DataFrame = start_sweep(
        data, request, windows=windows, step=step, metrics=metrics, periods=periods
    ).whole()
    return result
