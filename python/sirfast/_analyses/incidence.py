"""New counts by day, week or month."""

from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.errors import warn
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._engine.cases import is_list
from sirfast._engine.keys import beside_keys, key_columns
from sirfast._engine.periodic import by_period
from sirfast._vocabulary.dates import DAY


@takes_shared
@ignores_recoveries()
def incidence(
    data: Data, *, period: Literal["day", "week", "month"] | None = None, **shared: Unpack[Shared]
) -> pd.DataFrame:
    """New cases by day, week or month, from any table of counts or list of cases.

    Parameters
    ----------
    data, **shared
        As for `analyze`. Totals such as ``World`` are kept, and marked.
    period : {"day", "week", "month"}, optional
        By default the table's own. Weeks made from days end on Sunday, or with ``week="mmwr"`` on
        Saturday.

    Returns
    -------
    pandas.DataFrame
        A row for each region and period, from its first to its last: the keys; ``date``, the
        period's last day; ``days``, how many days the count covers, which shows an incomplete
        period; ``new_cases``, NaN where unknown and negative where a total fell; ``is_total``; and
        where the table allows, ``new_deaths`` and ``per_100k``. A list with populations also has
        ``attack_per_100k``, of the cases in the series' rows so far.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> cases = pd.DataFrame({"onset": ["2024-06-01", "2024-06-01", "2024-06-04"]})
    >>> sirfast.incidence(cases, counts="records", period="week")
      region       date  days  new_cases  is_total
    0    all 2024-06-02     2        2.0     False
    1    all 2024-06-09     2        1.0     False
    """
    request = Request.of(shared)
    counts = by_period(data, request, period=period)
    positions = counts.positions
    columns: dict[str, Any] = {
        "date": np.multiply(counts.day, DAY * 10**6, dtype=np.int64).view("M8[us]"),
        "days": counts.days,
        "new_cases": counts.cases,
    }
    if counts.deaths is not None and not np.isnan(counts.deaths).all():
        columns["new_deaths"] = counts.deaths
    if counts.people is not None:
        columns["per_100k"] = rates = counts.cases * 100_000
        rates /= counts.people
        if is_list(data, request):
            so_far = np.nancumsum(counts.cases)
            so_far -= np.r_[0, so_far][counts.starts[:-1]][positions]
            columns["attack_per_100k"] = so_far * 100_000 / counts.people
    columns["is_total"] = counts.is_total.repeat(np.diff(counts.starts))
    warn(counts.notes)
    return beside_keys(key_columns(counts.index, positions), columns)
