"""The time between two dates of a list of cases."""

from collections.abc import Hashable, Sequence
from typing import Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from sirfast._analyses.delays_fit import DISTRIBUTIONS, DelayFits, Whole, last_day_observed
from sirfast._analyses.delays_result import Delays
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.cases import Cases, read_cases

_ON_COUNTS_BY_DAY = ("undated_deaths", "late_deaths", "deaths_left_out")
_FAR_DELAY = 5  # times the delay that 95% of those recorded do not exceed


@takes_shared
@ignores_recoveries(and_population=True)
def delays(
    data: Data,
    *,
    between: Sequence[Hashable],
    distribution: Literal["gamma", "lognormal", "weibull"] = "gamma",
    **shared: Unpack[Shared],
) -> Delays:
    """The distribution of the time between two dates of each case, for every region.

    The fit allows for dates being whole days, and for the long delays of recent cases, which
    cannot have been seen yet.

    Parameters
    ----------
    data, **shared
        A list with a row for each case, and otherwise as for `analyze`. It counts as observed up
        to ``end`` or ``as_of``, or else to the latest of its two columns' dates.
    between : (first, second)
        Two columns of dates. ``"death_date"`` also stands for the date of an outcome that is
        death. Cases that lack the second date are still waiting, or never have it.
    distribution : {"gamma", "lognormal", "weibull"}

    Returns
    -------
    Delays
        Give it to `fatality` as ``delay``, or as ``serial_interval``, to carry its uncertainty.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> onset = pd.date_range("2024-01-01", periods=60)
    >>> waits = pd.to_timedelta([2, 3, 4, 4, 5, 6] * 10, unit="D")
    >>> cases = pd.DataFrame({"onset": onset, "admitted": onset + waits})
    >>> fit = sirfast.delays(cases, between=("onset", "admitted"))
    >>> float(fit.summary["mean"].iloc[0].round(1))
    4.0
    """
    is_pair = isinstance(between, Sequence) and not isinstance(between, str) and len(between) == 2
    if not is_pair or between[0] == between[1]:
        raise InputError(
            f"between is {between!r}. Give two columns of dates, the earlier first, such as "
            "('date_onset', 'date_death')."
        )
    if distribution not in DISTRIBUTIONS:
        raise InputError(f"distribution is {distribution!r}. Use one of {listed(DISTRIBUTIONS)}.")
    request = Request.of(shared)
    cases = read_cases(data, request, dates=between)
    notes = list(notes_of(cases))
    series, delay, wait, today = _recorded(cases, between, notes)

    count = len(cases.index)
    fits = DelayFits.of(
        distribution, delay, wait, series=series, count=count, threads=request.workers
    )
    has_totals = cases.is_total.any() and not cases.is_total.all()
    parts = ~cases.is_total[series] if has_totals else slice(None)
    fits = fits.joined(DelayFits.of(distribution, delay[parts], wait[parts]))
    warn(notes)
    return Delays(
        fits,
        cases.index,
        cases.is_total,
        cases.findings(),
        between=(between[0], between[1]),
        last_day=np.datetime64(today, "D"),
        recorded=(series, delay, wait),
    )


def _recorded(
    cases: Cases, between: Sequence[Hashable], notes: list[str]
) -> tuple[NDArray[np.int32], Whole, Whole, int]:
    """The series, delay and wait of each case that has both dates, and the last day observed."""
    first, second = (cases.dates[name] for name in between)
    names = {"first": between[0], "second": between[1]}
    finished = np.flatnonzero(~np.isnat(second))
    began, ended = first.take(finished).view(np.int64), second.take(finished).view(np.int64)
    if (undated := np.count_nonzero(is_undated := np.isnat(began.view("M8[D]")))) == len(finished):
        raise InputError(f"No case has both {between[0]!r} and {between[1]!r} so far.")
    if undated:
        notes.append(note("delays_without_start", cases=counted(int(undated), "case"), **names))
    today = last_day_observed(first.view(np.int64), ended, cases.until, notes)
    if undated:
        finished, began, ended = finished[~is_undated], began[~is_undated], ended[~is_undated]
    series, delay, wait = cases.group.take(finished), ended - began, today - began
    if backwards := int(np.count_nonzero(delay < 0)):
        if backwards > np.count_nonzero(delay > 0):
            raise InputError(
                f"{between[1]!r} is before {between[0]!r} more often than after it. Give the "
                "earlier column first."
            )
        notes.append(note("negative_delays", cases=counted(backwards, "case"), **names))
    if not (is_used := (delay >= 0) & (delay <= wait)).all():
        series, delay, wait = series[is_used], delay[is_used], wait[is_used]
    notes += far_delays(delay)
    return series, delay, wait, today


def notes_of(cases: Cases) -> list[str]:
    """The reader's sentences, but for those on counts by day, which are not used here."""
    return [own for own in cases.notes if getattr(own, "code", "") not in _ON_COUNTS_BY_DAY]


def far_delays(delays: Whole) -> list[str]:
    """A sentence on delays that are so much longer than the rest that they may be mistyped."""
    so_far = np.bincount(delays, minlength=1).cumsum()
    usual = int(np.searchsorted(so_far, 0.95 * len(delays))) + 1
    if not (far := int((delays > max(_FAR_DELAY * usual, 30)).sum())):
        return []
    return [note("far_delays", cases=counted(far, "case"), longest=int(delays.max()))]
