"""Notices that the last counts of a table without report dates may not all be in."""

import numpy as np

from sirfast._analyses.forecasting.history import History

_PERIODS = 60  # that show how smooth the counts usually are
_FEWEST_COMPARED = 4
# The last counts must fall short of their course by this much in the logarithm, about a quarter,
# and by so many times the usual scatter.
_LEAST_SHORTFALL = 0.3
_LEAST_SCATTERS = 3


def note_if_incomplete(history: History) -> list[str]:
    """A sentence for the warning, if all regions together fall abruptly at the end."""
    period = history.calendar.period
    # Two days together are compared with the same weekdays, and longer periods with the last.
    lag, together = (7, 2) if period == "day" else (1, 1)
    counts = history.estimated(history.counts)[:, -_PERIODS:]
    if not history.is_total.all():
        counts = counts[~history.is_total]
    if counts.shape[1] < 3 * lag + together + _FEWEST_COMPARED:
        return []
    both = np.isfinite(counts[:, lag:] + counts[:, :-lag])
    earlier, later = (
        np.convolve(np.where(both, own, 0).clip(0).sum(axis=0), np.ones(together), "valid")
        for own in (counts[:, :-lag], counts[:, lag:])
    )
    growth = np.log1p(later) - np.log1p(earlier)
    usual = np.median(np.abs(growth[lag:] - growth[:-lag])[:-lag])
    scatter = max(1.48 * usual, np.sqrt(2 / (1 + earlier[-1])))
    # A decline may go on, and a rise may have been a backlog that is now over.
    before, long_before = growth[-1 - lag], growth[-1 - 2 * lag]
    course = min(before, 0, max(long_before, 0) - before)
    if course - growth[-1] < max(_LEAST_SHORTFALL, _LEAST_SCATTERS * scatter):
        return []
    last = "two days are" if period == "day" else f"{period} is"
    compared = "those a week before" if period == "day" else "the one before"
    return [
        f"The last {last} {-np.expm1(growth[-1]):.0%} below {compared}, against the recent course, "
        "and may be incomplete. If so the forecast is too low: give report_date or as_of for a "
        "nowcast, or an earlier end."
    ]
