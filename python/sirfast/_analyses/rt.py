"""The reproduction number of Cori and others."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from sirfast import _core
from sirfast._base.checks import check_count
from sirfast._base.errors import InputError, counted, listed
from sirfast._engine import Data, Needs, Request, Shared, open_table, takes_shared
from sirfast._engine.quality import Findings
from sirfast._engine.rows import RowJob, RowResult, Sizes, Slice

_NEGLIGIBLE = 1e-18  # of the serial interval's tail
_LONGEST_INTERVAL = 100_000  # days


def serial_weights(serial_interval: ArrayLike) -> NDArray[np.float64]:
    """The chance of an interval of 0, 1, 2, ... days."""
    try:
        values = np.asarray(serial_interval, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim == 1 and len(values) > 1 and np.isfinite(values).all():
        if len(values) == 2 and values[0] > 1 and values[1] > 0:
            return _discretised(*values)
        if values[0] == 0 and (values >= 0).all() and abs(values.sum() - 1) <= 0.01:
            return values / float(values.sum())
    raise InputError(
        f"serial_interval is {serial_interval!r}. Give (mean, sd) in days, with a mean above 1, or "
        "the weights of days 0, 1, 2, ..., which start with 0 and add up to 1."
    )


def _discretised(mean: float, sd: float) -> NDArray[np.float64]:
    """The interval is 1 + G, with G gamma-distributed; each day takes a triangular kernel of it."""
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    last = special.gammainccinv(shape + 1, _NEGLIGIBLE) * scale
    if not last < _LONGEST_INTERVAL:
        raise InputError(f"A serial interval of {mean:g} ± {sd:g} is too long. Give it in days.")
    x = np.arange(-2, int(last) + 4)
    scaled = x.clip(0) / scale
    # The kernel is the second difference of max(G - x, 0), whose expectation this is.
    excess = (mean - 1) * special.gammaincc(shape + 1, scaled) - x * special.gammaincc(
        shape, scaled
    )
    weights: NDArray[np.float64] = np.diff(excess, 2).clip(0)
    weights[0] = 0
    return weights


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
        if not isinstance(level, float | np.floating) or not 0 < level < 1:
            raise InputError(f"level is {level!r}. Give a number between 0 and 1, such as 0.95.")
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
