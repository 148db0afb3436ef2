"""Fitted distributions of a delay, and the figures that follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sirfast import _core
from sirfast._base.notes import note
from sirfast._vocabulary.far_dates import far_dates

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]

DISTRIBUTIONS = ("gamma", "lognormal", "weibull")  # as the core numbers them
RANGE_QUANTILE = float(special.ndtri(0.975))  # the deviate that a fit's range stands for
FEW_DELAYS = 10

_EVENTS_BEFORE_SILENCE = 10  # in the week before it, for each event after it
_WEEK = 7
_LEAST_DOUBT_LEFT = 0.25  # the correction is of first order, and no good near 0


@dataclass(frozen=True)
class DelayFits:
    """Some fits of one distribution."""

    distribution: str
    # By fit: the core's ``DelayRange``, which is five pairs of the logs of the mean and the shape.
    ranges: Floats
    log_likelihood: Floats
    cases: Whole
    is_unbounded: NDArray[np.bool_]  # by fit and pair: whether the mean could be longer still

    @staticmethod
    def of(
        distribution: str,
        delays: Whole,
        waits: Whole,
        *,
        series: NDArray[np.int32] | None = None,
        count: int = 1,
        at_risk: NDArray[Any] | None = None,
        threads: int = 1,
    ) -> "DelayFits":
        """Fit each of `count` series, or all cases together. See the core's ``DelayedCases``."""
        found = _core.delays(
            np.zeros(len(delays), np.int32) if series is None else series,
            np.asarray(delays, np.int32),
            np.asarray(waits, np.int32),
            np.empty(0) if at_risk is None else at_risk,
            count,
            DISTRIBUTIONS.index(distribution),
            RANGE_QUANTILE,
            threads,
        )
        ranges, (log_likelihood, cases, longest) = found[:, :10].reshape(-1, 5, 2), found[:, 10:].T
        is_unbounded = ranges[..., 0] >= longest[:, None] - 1e-9
        return DelayFits(distribution, ranges, log_likelihood, cases.astype(np.int64), is_unbounded)

    def joined(self, other: "DelayFits") -> "DelayFits":
        """With further fits after these."""
        names = ("ranges", "log_likelihood", "cases", "is_unbounded")
        both = (np.concatenate([getattr(self, name), getattr(other, name)]) for name in names)
        return DelayFits(self.distribution, *both)

    @property
    def family(self) -> int:
        """The distribution's number in the core."""
        return DISTRIBUTIONS.index(self.distribution)

    @property
    def has_estimate(self) -> NDArray[np.bool_]:
        """Which fits found a best mean."""
        found: NDArray[np.bool_] = np.isfinite(self.log_likelihood) & ~self.is_unbounded[:, 0]
        return found

    @property
    def status(self) -> NDArray[np.str_]:
        """A list that is too young to show how long its delays get has ``too_few_periods``."""
        is_few = (self.cases < FEW_DELAYS) | np.isnan(self.log_likelihood)
        return np.select([is_few, self.is_unbounded[:, 2]], ["few_cases", "too_few_periods"], "ok")

    def moments(self) -> tuple[Floats, Floats]:
        """The mean and the SD, by fit and pair."""
        mean, shape = np.exp(self.ranges[..., 0]), np.exp(self.ranges[..., 1])
        if self.distribution == "gamma":
            return mean, mean / np.sqrt(shape)
        log_ratio = shape**-2.0  # of the mean square to the squared mean
        if self.distribution == "weibull":
            log_ratio = special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)
        return mean, mean * np.sqrt(np.expm1(log_ratio))

    def parameters(self) -> dict[str, Floats]:
        """The best fits in the distribution's usual terms."""
        log_mean, shape = self.ranges[:, 0, 0], np.exp(self.ranges[:, 0, 1])
        if self.distribution == "lognormal":
            return {"meanlog": log_mean - shape**-2.0 / 2, "sdlog": 1 / shape}
        scales_in_mean = shape if self.distribution == "gamma" else special.gamma(1 + 1 / shape)
        return {"shape": shape, "scale": np.exp(log_mean) / scales_in_mean}

    def quantile(self, level: float) -> Floats:
        """The delay that this share of cases do not exceed."""
        first, second = self.parameters().values()
        if self.distribution == "gamma":
            found: Floats = special.gammaincinv(first, level) * second
        elif self.distribution == "weibull":
            found = second * (-np.log1p(-level)) ** (1 / first)
        else:
            found = np.exp(first + second * special.ndtri(level))
        return found

    def cumulative(self, fit: int, days: int, pair: int = 0) -> Floats:
        """The chance that the two dates are at most 0, 1, 2, ... days apart."""
        log_mean, log_shape = self.ranges[fit, pair]
        shares = _core.delay_shares(self.family, log_mean, log_shape, days)
        return np.pad(shares, (0, days - len(shares)), constant_values=1)

    def doubt_left(self, at_risk: NDArray[Any], deaths: int) -> float:
        """The share of a fit's range that the fatality of the cases it was fitted to must allow.

        The fit treats deaths as Poisson, but a case dies only once. This is the sandwich
        correction for that, which is near 1 unless many cases die.
        """
        best, *ends = (self.cumulative(0, len(at_risk), pair) for pair in range(5))
        changes = np.subtract(ends[1::2], ends[::2]) / (2 * RANGE_QUANTILE)  # by standard error
        known = at_risk @ best
        slopes = changes @ at_risk / known
        influence = (slopes @ slopes) * best - slopes @ changes  # of a case, by its wait
        share = min(deaths / known, 1)
        excess = share**2 * (at_risk @ (influence * (2 * best / deaths + influence)))
        variance = max(slopes @ slopes, 1e-30)
        return float(np.sqrt(np.clip(1 - excess / variance, _LEAST_DOUBT_LEFT**2, 1)))


def last_day_observed(
    first: Whole, second: Whole, until: np.datetime64 | None, notes: list[str]
) -> int:
    """`until`, or else the latest of the cases' known days, apart from any that look mistyped.

    Blank days are overlooked. One date too far ahead would make every case look finished, and undo
    the correction.
    """
    days, events = _core.rows_by_day([first, second], 1, 1)
    if until is not None:  # years after the last event, more waiting changes nothing
        return int(min(until.astype(np.int64), days[-1] + max(days[-1] - days[0], 730)))
    is_stray = np.isin(days, far_dates(days, events, "reports", first.max()).stray)
    so_far, silence = np.r_[0, events.cumsum()], np.diff(days)
    before = so_far[1:-1] - so_far[np.searchsorted(days, days[:-1] - _WEEK, "right")]
    after = so_far[-1] - so_far[1:-1]
    is_suspect = (silence > _WEEK) & (before >= _EVENTS_BEFORE_SILENCE * after)
    # A long delay at the end of an outbreak follows a decline, and not a busy week.
    is_stray[1:] |= is_suspect.cumsum() > 0
    latest = days[~is_stray][-1] if not is_stray.all() else days[-1]
    if latest < days[-1]:
        dates = np.array([latest, days[-1]], "M8[D]")
        notes.append(note("lone_late_dates", day=dates[0], latest=dates[1]))
    return int(latest)
