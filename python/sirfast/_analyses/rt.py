"""The reproduction number of Cori and others."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sirfast import _core
from sirfast._analyses.serial_interval import serial_weights
from sirfast._base.checks import check_count, check_level
from sirfast._base.errors import InputError, counted, listed
from sirfast._engine import Data, Needs, Request, Shared, open_table, takes_shared
from sirfast._engine.quality import Findings
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice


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

    def __init__(self, serial_interval: ArrayLike, window: int, level: float) -> None:
        check_count("window", window)
        check_level(level)
        self._weights = serial_weights(serial_interval)
        self._window = min(int(window), 1 << 40)
        self._quantiles = _quantile_polynomials(float(level))

    def sizes(self, regions: Slice) -> Sizes:
        return _core.rt_sizes(regions.panel, self._window)

    def columns(
        self, regions: Slice, sizes: Sizes, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        settings = self._window, self._weights, self._quantiles
        return _core.rt(regions.panel, *settings, sizes, regions.threads, progress)

    def review(self, findings: Findings, sizes: Sizes) -> Sequence[str]:
        notes = []
        if len(refused := findings.index[sizes < 0]):
            message = (
                f"Rt needs a usable row for every day, and the rows of "
                f"{counted(len(refused), 'region')} are not daily: {listed(refused, 10)}."
            )
            if not (sizes > 0).any():
                raise InputError(f"{message} Fill in the missing days, or use sweep().")
            notes.append(f"{message} They are left out.")
        if len(short := findings.index[sizes == 0]):
            notes.append(f"No window fits the dates of {listed(short, 5)}.")
        if "count_decreased" in findings.regions_by_problem():
            notes.append("Days with negative incidence were set to 0.")
        return notes


def start_rt(
    data: Data,
    request: Request,
    *,
    serial_interval: ArrayLike,
    window: int = 7,
    level: float = 0.95,
) -> RowResult:
    """Check the arguments and the table of `reproduction_number`, and warn of what is doubtful."""
    job = _Rt(serial_interval, window, level)
    return RowResult(open_table(data, request, Needs()), job).warn()


@takes_shared
def reproduction_number(
    data: Data,
    *,
    serial_interval: ArrayLike,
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
    serial_interval : (mean, sd) or weights
        In days. Weights are for days 0, 1, 2, ...; the first is 0.
    window : int
        The days over which Rt is taken to be constant.
    level : float
        The probability between ``lower`` and ``upper``.

    Returns
    -------
    DataFrame
        The keys, ``date`` (the window's last day), the posterior's ``mean``, ``sd``, ``lower``,
        ``median`` and ``upper``, and ``few_cases``, which marks estimates not to be relied on. For
        a Dask table, a Dask DataFrame.

    Notes
    -----
    The interval allows only for Poisson noise. Reporting artefacts and doubt about the serial
    interval are usually larger, so with many cases it is far too narrow.

    References
    ----------
    Cori, Ferguson, Fraser and Cauchemez, American Journal of Epidemiology 178 (2013),
    doi:10.1093/aje/kwt133.
    """
    request = Request.of(shared)
    result: pd.DataFrame = start_rt(
        data, request, serial_interval=serial_interval, window=window, level=level
    ).whole()
    return result
