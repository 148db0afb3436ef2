"""Notices past years that differ so much from the rest that they spoil a baseline."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sirfast._base.notes import note
from sirfast._engine.periodic import Periodic
from sirfast._vocabulary.dates import ONE_MONTH

_MOST_SERIES = 60  # a sample of these settles the table's median
_FEWEST_YEARS = 4  # with fewer, there is no telling which are the usual ones
_ENOUGH_CASES = 5  # a month, for a series to be heard alone
_SMOOTHING_MONTHS = 7
# A stretch is disturbed if it lasts so many months at over twice, or under half, the usual counts.
# Its edges are where it passes the lesser ratio.
_FEWEST_MONTHS, _RATIO, _EDGE_RATIO = 10, 2.0, 1.5
# What has gone on up to these last months is the present state, and no past disturbance.
_RECENT_MONTHS = 3


def note_if_disturbed(counts: Periodic, years: int, excluded: NDArray[np.int32]) -> list[str]:
    """A sentence with the ``exclude`` to paste, or none. It keeps the spans already excluded."""
    this_month = np.datetime64(int(counts.day[counts.starts[1:] - 1].max()), "D").astype("M8[M]")
    # The years before the baseline help to show what is usual.
    months = this_month + np.arange(-12 * (years + 3), 1) * ONE_MONTH
    edges = months.astype("M8[D]").astype(np.int64)
    rates = _monthly_rates(counts, edges)
    for first, last in excluded:
        rates[:, (edges[1:] > first) & (edges[:-1] <= last)] = np.nan
    rates = rates[np.isfinite(rates).sum(axis=1) >= 12 * _FEWEST_YEARS]
    if not len(rates):
        return []
    is_heard = np.nanmean(rates, axis=1) >= _ENOUGH_CASES
    rates = rates[is_heard] if is_heard.any() else rates.sum(axis=0, keepdims=True)
    ratios = _log_ratios(rates)

    spans, sizes = [], []
    for sign in (1, -1):
        is_out = np.r_[False, sign * ratios > np.log(_EDGE_RATIO), False]
        for first, end in np.flatnonzero(np.diff(is_out)).reshape(-1, 2):
            size = np.median(ratios[first:end])
            is_past = len(ratios) - 12 * years < end <= len(ratios) - _RECENT_MONTHS
            if is_past and end - first >= _FEWEST_MONTHS and abs(size) > np.log(_RATIO):
                # A month more on each side, since the change seldom falls between two.
                spans.append((edges[max(first - 1, 0)], edges[end + 1] - 1))
                sizes.append(f"{months[first]} to {months[end - 1]} had {np.exp(size):.2g} times")
    if not spans:
        return []
    dates = np.array(sorted([*spans, *map(tuple, excluded)])).astype("M8[D]").astype(str).tolist()
    return [
        note(
            "disturbed_years",
            sizes=" and ".join(sorted(sizes)),
            spans=[tuple(span) for span in dates],
            flags=" ".join(f"--exclude {first} {last}" for first, last in dates),
        )
    ]


def _monthly_rates(counts: Periodic, edges: NDArray[np.int64]) -> NDArray[np.float64]:
    """Cases in 30 days, by series and month, for a sample of the series. NaN where unknown."""
    chosen = np.flatnonzero(~counts.is_total | counts.is_total.all())
    chosen = chosen[:: 1 + (len(chosen) - 1) // _MOST_SERIES]
    rows = np.concatenate([np.arange(*counts.starts[own : own + 2]) for own in chosen])
    series = np.arange(len(chosen)).repeat(np.diff(counts.starts)[chosen])
    month, size = np.searchsorted(edges, counts.day[rows], "right") - 1, len(edges) - 1
    is_used = (counts.cases[rows] >= 0) & (month >= 0) & (month < size)
    rows, cells = rows[is_used], (series * size + month)[is_used]
    cases = np.bincount(cells, counts.cases[rows], len(chosen) * size)
    days = np.bincount(cells, counts.days[rows], len(chosen) * size)
    return (30 * cases / np.where(days > 0, days, np.nan)).reshape(-1, size)


def _log_ratios(rates: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each month against the same one of other years, apart from steady growth, in most series."""
    logs = np.log(rates + 1)
    yearly_growth = _median(logs[:, 12:] - logs[:, :-12], 1)
    logs -= yearly_growth[:, None] * np.arange(logs.shape[1]) / 12
    by_year = logs.reshape(len(logs), -1, 12)
    ratios = _median(by_year - _median(by_year, 1)[:, None], 0).ravel()
    padded = np.pad(ratios, _SMOOTHING_MONTHS // 2, constant_values=np.nan)
    smooth = _median(sliding_window_view(padded, _SMOOTHING_MONTHS), 1)
    return np.where(np.isnan(ratios), np.nan, smooth)


def _median(values: NDArray[np.float64], axis: int) -> NDArray[np.float64]:
    """Of the known values. NumPy's own is slow on short rows, and warns of empty ones."""
    known = np.isfinite(values).sum(axis, keepdims=True)
    middles = np.concatenate([(known - 1) // 2, known // 2], axis)
    median: NDArray[np.float64] = np.take_along_axis(np.sort(values, axis), middles, axis).mean(
        axis
    )
    return median
