"""What the counts of the coming periods will be."""

from collections.abc import Hashable
from functools import partial
from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from sirfast._analyses.ending import note_if_incomplete
from sirfast._analyses.forecasting.forecaster import Forecaster
from sirfast._analyses.forecasting.quantiles import levels_of
from sirfast._analyses.forecasting.result import Forecast
from sirfast._analyses.forecasting.tasks import STATUSES, SURGE, Tasks
from sirfast._analyses.forecasting.versions import Versions
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._analyses.surges import surge_notes
from sirfast._base.errors import counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared
from sirfast._vocabulary.units import Target

_REMEDIES = {"stale": " Their counts stop before the others'; an earlier end includes them."}


@takes_shared
@ignores_recoveries(and_population=True)
def forecast(
    data: Data,
    *,
    horizon: int = 4,
    period: Literal["day", "week", "month"] | None = None,
    target: Target = "cases",
    lead: Hashable | None = None,
    quantiles: ArrayLike | None = None,
    pool: bool = True,
    **shared: Unpack[Shared],
) -> Forecast:
    """Quantiles of every region's cases, deaths, share or measurement in the coming periods.

    Parameters
    ----------
    data, **shared
        As for `analyze`, with rows of days, weeks or months. With ``report_date`` or ``as_of``,
        the last periods are first completed as by `nowcast`, and the intervals allow for that.
    horizon : int
        The number of periods ahead.
    period : {"day", "week", "month"}, optional
        By default weeks, or months for a monthly table. Weeks made from days end on the weekday
        of the table's last date.
    target : {"cases", "deaths", "share", "percent", "measurement", "positivity"}
        Unless `lead` is given, cases lead deaths. A table without cases gives its share,
        percent or measurement by default. Those are forecast in their own units, as means over a
        period. Positivity is the cases among ``new_tests`` or ``tests``, from 0 to 1.
    lead : str, optional
        Another measure or column that moves first, such as emergency visits for admissions. It may
        have gaps and revisions of its own, and is used up to the target's last period.
    quantiles : sequence of float, optional
        By default the forecast hubs' 23.
    pool : bool
        Whether regions learn from each other. Those that differ in another key, such as the
        snapshot, never do, nor do totals.

    Returns
    -------
    Forecast
        A region with fewer than three counts has the status ``too_few_periods``, and one that
        lacks the last three has ``stale``. A ``surge``, as in `trend`, is inside the 90% interval.

    Notes
    -----
    The forecast continues what the counts have done. It knows nothing of a new variant or a new
    policy. `backtest` shows how it would have done on the same table.

    Examples
    --------
    >>> import sirfast
    >>> table = sirfast.datasets.simulated(regions=3, days=300)
    >>> result = sirfast.forecast(table, horizon=2)
    >>> result.summary["horizon"].tolist()
    [1, 2, 1, 2, 1, 2]
    >>> len(result.quantiles)
    138
    """
    levels = levels_of(quantiles)
    forecaster = Forecaster.of(data, Request.of(shared), horizon, period, target, lead, pool)
    table, pools, notes = forecaster.table, forecaster.pools, forecaster.notes
    today = None
    if isinstance(table, Versions):
        today = int(table.days[-1])
        reported = table.as_of(today)
        history = table.completed(reported, today, pools)
    else:
        reported = history = table.until(int(table.last_known().max()))
    if not history.log_variance.any():
        notes += note_if_incomplete(history.in_core().endings(), history.is_total, "forecast")
    history, leading = forecaster.in_periods(history), forecaster.lead_beside(history, today)
    if forecaster.period == "day":
        tasks = forecaster.from_last_period(history, leading)
    else:
        origins = pools.greatest(history.last_known())[:, None]
        tasks = forecaster.from_origins(history, leading, origins)
    warn([*surge_notes(tasks.index[tasks.statuses[:, 0, 0] == SURGE]), *notes, *_left_out(tasks)])
    shown = partial(forecaster.in_periods, reported)
    return Forecast(
        tasks,
        levels,
        shown,
        forecaster.findings,
        table.is_total,
        period=forecaster.period,
        target=forecaster.target,
    )


def _left_out(tasks: Tasks) -> list[str]:
    statuses = tasks.statuses[:, 0, 0]
    return [
        note(
            "no_forecast",
            regions=counted(len(keys), "region"),
            status=STATUSES[code],
            names=listed(keys, 5),
            remedy=_REMEDIES.get(STATUSES[code], ""),
        )
        for code in np.unique(statuses[(statuses > 0) & (statuses != SURGE)])
        for keys in [tasks.index[statuses == code]]
    ]
