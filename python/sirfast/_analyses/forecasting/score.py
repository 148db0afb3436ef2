"""The weighted interval score and the coverage of anyone's quantiles."""

from collections.abc import Sequence
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from sirfast import _core
from sirfast._analyses.forecasting.history import Floats
from sirfast._analyses.forecasting.score_inputs import Quantiles, observed_counts, same_tasks
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared

# In the order of the core's ``IntervalScore``.
PARTS = ("wis", "dispersion", "overprediction", "underprediction")
# Each interval's lower level.
COVERAGES = {"coverage_50": 0.25, "coverage_90": 0.05, "coverage_95": 0.025}


def ratio(scores: Floats, baselines: Floats) -> Floats:
    """Relative scores. Two perfect forecasts are equally good."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(scores == baselines, 1, scores / baselines)


@takes_shared
def score(
    quantiles: Any,
    observed: Data,
    *,
    baseline: Any = None,
    scale: Literal["counts", "log"] = "counts",
    mean_by: str | Sequence[str] | None = None,
    period: Literal["day", "week", "month"] | None = None,
    target: Literal["cases", "deaths"] | None = None,
    **shared: Unpack[Shared],
) -> pd.DataFrame:
    """Score forecasts that are given as quantiles, whoever made them.

    Parameters
    ----------
    quantiles
        A `Forecast` or `Backtest`; or a table or file with ``date``, ``quantile`` and ``value``;
        or a hubverse file. Its other columns, unless they hold fractions, tell its tasks apart.
    observed, **shared
        Any table of counts, as for `analyze`; or a table with a column ``observed``,
        ``observation`` or ``oracle_value``, or a hub's target data, which is joined as it is.
    baseline : optional
        Other quantiles for the same tasks, in any of those forms.
    scale : {"counts", "log"}
        ``"log"`` scores log(1 + count), on which small regions weigh as much as large ones.
    mean_by : str or list of str, optional
        Give means by these columns, such as ``"horizon"``; ``[]`` gives one row for all.
    period, target : optional
        What was forecast. A result knows both. Otherwise the target is cases, and the period is
        read from the dates and horizons.

    Returns
    -------
    DataFrame
        One row for each task that has a count: its columns, ``observed``, ``wis`` and its parts
        ``dispersion``, ``overprediction`` and ``underprediction``; ``baseline_wis`` and
        ``relative_wis``, blank without a baseline; and ``coverage_50``, ``coverage_90`` and
        ``coverage_95``, which are 1 or 0, or blank without those quantiles. With `mean_by`,
        ``relative_wis`` is the ratio of the means, as the hubs give it.

    References
    ----------
    Bracher, Ray, Gneiting and Reich, PLOS Computational Biology 17 (2021),
    doi:10.1371/journal.pcbi.1008618.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> made = pd.DataFrame({"quantile": [0.25, 0.5, 0.75], "value": [8, 10, 14]})
    >>> seen = pd.DataFrame({"date": ["2024-01-06"], "observed": [16]})
    >>> scores = sirfast.score(made.assign(date="2024-01-06"), seen)
    >>> scores[["wis", "dispersion", "coverage_50"]].round(2).to_numpy().tolist()
    [[4.33, 1.0, 0.0]]
    """
    if scale not in ("counts", "log"):
        raise InputError(f"scale is {scale!r}. Use 'counts' or 'log'.")
    notes: list[str] = []
    made = Quantiles.of("quantiles", quantiles, notes)
    counts = observed_counts(made, observed, Request.of(shared), period, target, notes)
    if scale == "log" and (negative := counts < 0).any():
        notes.append(note("negative_tasks", tasks=counted(int(negative.sum()), "task")))
        counts = np.where(negative, np.nan, counts)
    scores = _scores(made, counts, scale)
    scores["baseline_wis"] = np.nan
    is_kept = np.isfinite(counts)
    if not is_kept.any():
        raise InputError(
            "No forecast has an observed count. Check that the two tables name their regions "
            "alike, and that the observed dates reach those of the forecasts."
        )
    if baseline is not None:
        flat = Quantiles.of("baseline", baseline, notes)
        places = same_tasks(made.tasks, flat.tasks)
        own_counts = np.full(len(flat.tasks) + 1, np.nan)
        own_counts[places] = counts
        wis = np.append(_scores(flat, own_counts[:-1], scale)["wis"], np.nan)
        scores["baseline_wis"] = wis[places]
        if lacking := int((is_kept & (places < 0)).sum()):
            notes.append(note("baseline_lacks", tasks=counted(lacking, "task")))
    coverage = {name: made.holds(counts, tail) for name, tail in COVERAGES.items()}
    table = made.tasks.assign(observed=counts, **scores, relative_wis=np.nan, **coverage)
    table = table[is_kept].reset_index(drop=True)
    if mean_by is None:
        table["relative_wis"] = ratio(table["wis"].to_numpy(), table["baseline_wis"].to_numpy())
    else:
        table = _means(table, [mean_by] if isinstance(mean_by, str) else list(mean_by))
    warn(notes)
    return table


def _scores(made: Quantiles, counts: Floats, scale: str) -> dict[str, Any]:
    values = made.values
    if scale == "log":
        values, counts = np.log1p(values.clip(0)), np.log1p(counts)
    scores = _core.interval_scores(made.starts, made.levels, values, counts)
    return dict(zip(PARTS, scores.T, strict=True))


def _means(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    first = table.columns.tolist().index("observed")
    if unknown := [name for name in by if name not in table.columns[:first]]:
        raise InputError(
            f"mean_by names {listed(unknown)}. Use any of {listed(table.columns[:first])}."
        )
    compared = table["wis"].where(table["baseline_wis"].notna())
    keys: Any = [table[name] for name in by] or np.zeros(len(table))
    groups = (
        table.iloc[:, first + 1 :]
        .assign(relative_wis=compared)
        .groupby(keys, observed=True, dropna=False)
    )
    means = groups.mean()
    means.insert(0, "tasks", groups.size())
    means["relative_wis"] = ratio(
        means["relative_wis"].to_numpy(), means["baseline_wis"].to_numpy()
    )
    return means.reset_index(drop=not by)
