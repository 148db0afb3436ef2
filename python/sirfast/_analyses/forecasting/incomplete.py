"""Notices that the last counts of a table without report dates may not all be in."""

import numpy as np

from sirfast._analyses.forecasting.history import History

_PERIODS = 30  # that show how smooth the counts usually are
_FEWEST_PERIODS = 8
# The last count must fall short of its course by this much in the logarithm, about a fifth, and by
# so many times the usual scatter.
_LEAST_SHORTFALL = 0.2
_LEAST_SCATTERS = 3.5


def note_if_incomplete(history: History) -> list[str]:
    """A sentence for the warning, if all regions together fall abruptly in the last period."""
    counts = history.estimated(history.counts)[:, -_PERIODS:]
    if not history.is_total.all():
        counts = counts[~history.is_total]
    # Growth among the regions that have both of two periods.
    both = np.isfinite(counts[:, 1:] + counts[:, :-1])
    earlier, later = (
        np.where(both, c, 0).clip(0).sum(axis=0) for c in (counts[:, :-1], counts[:, 1:])
    )
    is_known = both.any(axis=0)
    if is_known.sum() < _FEWEST_PERIODS or not both[:, -1].any():
        return []
    growth = (np.log1p(later) - np.log1p(earlier))[is_known]
    # The period before may be incomplete too, so the course is that of the two before it.
    surprises = growth[3:] - (growth[1:-2] + growth[:-3]) / 2
    scatter = max(1.48 * np.median(np.abs(surprises[:-1])), np.sqrt(2 / (1 + earlier[-1])))
    shortfall = -max(surprises[-1], growth[-1])
    # After a backlog, the fall is a return to the course.
    after_backlog = growth[-2] > -growth[-1] / 2 + max(growth[-3], 0)
    if after_backlog or shortfall < _LEAST_SHORTFALL or -surprises[-1] < _LEAST_SCATTERS * scatter:
        return []
    return [
        f"The last {history.calendar.period} is {-np.expm1(growth[-1]):.0%} below the one before, "
        "against the recent course, and may be incomplete. If so the forecast is too low: give "
        "report_date or as_of so that it can be completed, or an earlier end."
    ]
