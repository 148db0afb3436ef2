"""The share of cases who die, allowing for those whose outcome is still to come."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from sirfast import _core
from sirfast._analyses.delays_fit import RANGE_QUANTILE, DelayFits, Floats
from sirfast._analyses.delays_result import Delays
from sirfast._analyses.fatality_inputs import ListedDeaths, Outbreak, from_counts
from sirfast._analyses.fatality_result import Fatality
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.checks import check_level
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.cases import Cases, is_list, read_cases

_LEAST_SD = 0.15  # days; the core's rule follows no narrower distribution
_LONGEST_MEAN = 10_000  # days
_PARTS_OF_LISTS = {"death_date", "outcome", "outcome_date"}
_ASK = (
    "Give delay=, the time from a case's date to its death: (mean, sd) in days, weights for days "
    "0, 1, 2, ..., or a result of sirfast.delays."
)


@dataclass(frozen=True)
class _Delay:
    """The delay to death as the core takes it: a range for each series, or else known shares."""

    about: str
    ranges: Floats = field(default_factory=lambda: np.empty((0, 5, 2)))
    family: int = 0
    doubt_left: float = 1  # see `DelayFits.doubt_left`
    known_shares: Floats = field(default_factory=lambda: np.empty(0))
    is_known: bool = True

    @property
    def mean(self) -> float:
        """In days. Of the longest, if the series differ."""
        if len(self.ranges):
            return float(np.exp(self.ranges[:, 0, 0].max()))
        return float((1 - self.known_shares).sum())


@takes_shared
@ignores_recoveries(and_population=True)
def fatality(
    data: Data,
    *,
    delay: ArrayLike | Delays | None = None,
    level: float = 0.95,
    **shared: Unpack[Shared],
) -> Fatality:
    """The case fatality of every region: deaths over the cases whose outcome would be known.

    While an outbreak grows, many cases are too recent to have died, and deaths over all cases is
    far too low.

    Parameters
    ----------
    data, **shared
        Counts of cases and deaths by day or week, with deaths under the date on which they
        happened or were reported. Or, with ``counts="records"``, a list of cases with a
        ``death_date`` or an ``outcome``. Otherwise as for `analyze`.
    delay : (mean, sd), weights or Delays, optional
        The time from a case's date to its death, in days: a gamma distribution's mean and SD, the
        chances of 0, 1, 2, ... days, or a result of `delays`, whose uncertainty widens the
        interval. A region with no sound fit of its own in that result takes the overall one. By
        default one delay is fitted to all the list's dates of death.
    level : float
        The probability between ``lower`` and ``upper``.

    Returns
    -------
    Fatality

    References
    ----------
    Nishiura and others, PLoS ONE 4 (2009), doi:10.1371/journal.pone.0006852.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> days = pd.date_range("2024-01-01", periods=20)
    >>> table = pd.DataFrame({"date": days, "new_cases": 100, "new_deaths": [0] * 10 + [5] * 10})
    >>> latest = sirfast.fatality(table, delay=(10, 2)).summary.iloc[0]
    >>> round(float(latest["naive"]), 3), round(float(latest["fatality"]), 3)
    (0.025, 0.05)
    """
    check_level(level)
    request = Request.of(shared)
    notes: list[str] = []
    used = None if delay is None or isinstance(delay, Delays) else _given(delay)
    deaths = None
    if is_list(data, request) or request.options.named.keys() & _PARTS_OF_LISTS:
        deaths = ListedDeaths(read_cases(data, request), notes)
    elif delay is None:
        deaths = ListedDeaths(_undeclared_list(data, request, notes), notes)
    outbreak = from_counts(data, request, notes) if deaths is None else deaths.by_day()
    if isinstance(delay, Delays):
        used = _fitted(delay, outbreak.index, notes)
    elif used is None:
        used = _own(deaths.own_delay() if deaths else None, notes)
    if deaths is not None and used.is_known:
        deaths.note_blank_outcomes(max(4 * used.mean, 14))

    estimate = partial(_estimate, outbreak, used, float(level), request.workers)
    result = Fatality(outbreak, estimate(False), partial(estimate, True), float(level), used.about)
    summary = result.summary
    is_over = summary["deaths"] > summary["known_outcomes"] + 0.5
    if used.is_known and is_over.any():
        notes.append(note("more_deaths_than_outcomes", names=listed(summary.index[is_over], 5)))
    warn(notes)
    return result


def _undeclared_list(data: Data, request: Request, notes: list[str]) -> Cases:
    """With no delay given, only a list with dates of death will do."""
    with suppress(InputError):
        cases = read_cases(data, request)
        if cases.death_date is not None and not np.isnat(cases.death_date).all():
            notes.append(note("taken_for_a_list"))
            return cases
    raise InputError(
        f"Counts do not say how long cases take to die. {_ASK} For a list of cases with dates of "
        "death, pass counts='records'."
    )


def _estimate(
    outbreak: Outbreak, delay: _Delay, level: float, threads: int, by_period: bool
) -> Floats:
    ranges = delay.ranges
    if len(ranges) == 1:
        ranges = ranges.repeat(len(outbreak.index), axis=0)
    rows = _core.fatality(
        outbreak.panel(),
        outbreak.deaths,
        outbreak.undated_deaths,
        outbreak.last_day_seen,
        delay.known_shares,
        ranges,
        delay.family,
        RANGE_QUANTILE / delay.doubt_left,
        special.ndtri((1 + level) / 2),
        outbreak.is_total,
        by_period,
        threads,
    )[by_period]
    if not delay.is_known:  # every case may have ended, or hardly any: only a lower limit holds
        rows[:, 3], rows[:, 4], rows[:, 6] = 0, np.nan, np.where(np.isnan(rows[:, 0]), np.nan, 1)
    return rows


def _given(delay: ArrayLike) -> _Delay:
    try:
        values = np.asarray(delay, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim == 1 and len(values) and np.isfinite(values).all() and (values >= 0).all():
        total = values.sum()
        if len(values) == 2 and abs(total - 1) > 1e-6 and 0 < values[0] < _LONGEST_MEAN:
            mean, sd = values
            # A shorter mean needs no such floor, since the first day is integrated more finely.
            shape = (mean / max(sd, _LEAST_SD * min(mean, 1))) ** 2
            if shape >= 0.01:
                ranges = np.tile(np.log([mean, shape]), (1, 5, 1))
                return _Delay(f"The delay to death is taken as {mean:g} ± {sd:g} days.", ranges)
        elif abs(total - 1) <= 0.02:
            shares = values.cumsum() / total
            return _Delay("The delay to death is as given, day by day.", known_shares=shares)
    raise InputError(f"delay is {delay!r}. {_ASK} Weights must add up to 1.")


def _fitted(delay: Delays, index: "pd.Index[Any]", notes: list[str]) -> _Delay:
    fits, own = delay._fits, delay.summary.index
    if not fits.has_estimate[-1]:
        raise InputError(
            "The result of delays has no mean: its list is too short or too young. Give delay as "
            "(mean, sd) from another outbreak."
        )
    places = np.full(len(index), -1)  # the last fit is the overall one
    if len(own) > 1 and own.nlevels == index.nlevels:
        places = own.get_indexer(index)
        places[fits.status[places] != "ok"] = -1
    if len(own) > 1 and (places < 0).any():
        notes.append(note("overall_delay_used", names=listed(index[places < 0], 5)))
    return _Delay(_about(fits, "as fitted"), fits.ranges[places], fits.family)


def _own(fitted: tuple[DelayFits, float] | None, notes: list[str]) -> _Delay:
    if fitted is None:
        raise InputError(
            f"The list has no usable dates of death to tell how long cases take to die. "
            f"{_ASK} Or name the dates with columns={{'death_date': 'their name'}}."
        )
    fits, doubt_left = fitted
    if fits.status[0] != "ok":
        notes.append(note("delay_hardly_known", deaths=counted(int(fits.cases[0]), "dated death")))
    if not fits.has_estimate[0]:
        return _Delay(
            "The delay to death is not known yet.", known_shares=np.ones(1), is_known=False
        )
    return _Delay(_about(fits, "fitted to the list"), fits.ranges, fits.family, doubt_left)


def _about(fits: DelayFits, origin: str) -> str:
    mean, sd = (own[-1, 0] for own in fits.moments())
    return (
        f"The delay to death is {origin}: {mean:.1f} ± {sd:.1f} days over all "
        f"{counted(int(fits.cases[-1]), 'case')} with both dates."
    )
