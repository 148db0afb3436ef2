"""Notices that the last counts of a table without report dates may not all be in."""

import numpy as np
from numpy.typing import NDArray

from sirfast._base.notes import note

# Regions with fewer cases than this are heard only if no region has twice as many.
_ENOUGH_CASES = 20
# The last counts are suspect if, in the median region, they are under this share of what was due...
_INCOMPLETE_RATIO = 0.75
# ...and this many standard deviations short. Regions share their holidays and their outages, so
# however many there are, they count as only so many independent ones.
_INCOMPLETE_SCORE = 3
_MOST_INDEPENDENT = 25


def note_if_incomplete(
    endings: NDArray[np.float64], is_total: NDArray[np.bool_], result: str
) -> list[str]:
    """A sentence for the warning, or none. `endings` has the core's ``Ending`` of each region."""
    own = endings if is_total.all() else endings[~is_total]
    ratios, scores, cases = own[np.isfinite(own[:, 0])].T
    if len(cases) == 0:
        return []
    is_heard = cases >= min(_ENOUGH_CASES, cases.max() / 2)
    ratio = np.median(ratios[is_heard])
    score = np.median(scores[is_heard]) * np.sqrt(min(is_heard.sum(), _MOST_INDEPENDENT))
    if ratio >= _INCOMPLETE_RATIO or score >= -_INCOMPLETE_SCORE:
        return []
    where = " in most regions" * (len(own) > 1)
    return [note("incomplete_ending", where=where, ratio=ratio, result=result)]
