"""The weighted interval score and the coverage of anyone's quantiles."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.forecasting.history import Floats, Whole
from sirfast._analyses.forecasting.score_inputs import Quantiles
from sirfast._analyses.forecasting.score_models import (
    on_unequal_levels,
    on_unequal_tasks,
    ratio,
    skills,
)
from sirfast._analyses.forecasting.score_observed import Observed, observed_for
from sirfast._analyses.forecasting.score_tasks import Timing, examples, same_tasks, task_keys
from sirfast._analyses.ignoring import ignores_recoveries
from sirfast._base.errors import InputError, counted, listed, warn
from sirfast._base.notes import note
from sirfast._engine import Data, Request, Shared, takes_shared

# In the order of the core's ``IntervalScore``.
PARTS = ("wis", "dispersion", "overprediction", "underprediction")
# Each interval's lower level.
COVERAGES = {"coverage_50": 0.25, "coverage_90": 0.05, "coverage_95": 0.025}


@takes_shared
@ignores_recoveries(and_population=True)
def score(
    quantiles: Any,
    observed: Data,
    *,
    baseline: Any = None,
    scale: Literal["counts", "log"] = "counts",
    mean_by: str | Sequence[str] | None = None,
    period: Literal["day", "week", "month"] | None = None,
    target: str | None = None,
    **shared: Unpack[Shared],
) -> pd.DataFrame:
    """Score forecasts that are given as quantiles, whoever made them.

    Parameters
    ----------
    quantiles
        A `Forecast` or `Backtest`; a table or file with ``date``, ``quantile`` and ``value``; a
        hubverse file; or a hub's folder of them. Its other columns, unless they hold fractions,
        tell its tasks apart, and ``model`` or ``model_id`` its models.
    observed, **shared
        Any table, as for `forecast`, such as a hub's target data. One with a column ``observed``
        or ``oracle_value`` holds each task's answer, and is joined as it is.
    baseline : optional
        Other quantiles, in any of those forms, or the name of one of the models. Its tasks are
        matched by target, place, last date of data and date.
    scale : {"counts", "log"}
        ``"log"`` scores log(1 + count), on which small regions weigh as much as large ones. For a
        share or a measurement, the 1 is the series' own small unit, so that units do not matter.
    mean_by : str or list of str, optional
        Give means by these columns, such as ``"horizon"``; ``[]`` gives one row for all.
    period, target : optional
        What was forecast. A result knows both. Otherwise they are read from the dates and from
        the name of the hub's target. `target` is as for `forecast`, or one of those names.

    Returns
    -------
    DataFrame
        One row for each task that was observed: its columns, ``observed``, ``wis`` and its parts
        ``dispersion``, ``overprediction`` and ``underprediction``; ``baseline_wis`` and
        ``relative_wis``, blank without a baseline; and ``coverage_50``, ``coverage_90`` and
        ``coverage_95``, which are 1 or 0, or blank without those quantiles. With `mean_by`,
        ``relative_wis`` is the ratio of the means. Means of several models also have the hubs'
        pairwise ``relative_skill``, and ``scaled_relative_skill``, on which the baseline is 1.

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
    made = Quantiles.of("quantiles", quantiles, notes).of_target(target)
    seen = observed_for(made, observed, Request.of(shared), period, notes)
    if scale == "log" and (negative := seen.values < 0).any():
        notes.append(note("negative_tasks", tasks=counted(int(negative.sum()), "task")))
        seen.values[negative] = np.nan
    is_kept = np.isfinite(seen.values)
    if not is_kept.any():
        raise InputError(
            f"No forecast has an observed count. {' '.join(notes)} Check that the two tables name "
            "their targets and regions alike, and that the observed dates reach the forecasts'."
        )
    timing = Timing(made.tasks, seen.period)
    keys = task_keys(made, timing, seen.codes)[is_kept]
    task = np.asarray(keys.groupby([*keys], observed=True, dropna=False).ngroup(), np.int64)
    scores = _scores(made, seen.values, seen.offsets, scale)
    levels = _levels_of(made, is_kept, "quantiles")
    scores["baseline_wis"] = np.nan
    if baseline is not None:
        flat = _baseline(made, baseline, notes)
        places = same_tasks(made, flat, seen.period, {**flat.place_codes, **seen.codes}, notes)
        scores["baseline_wis"] = _scores_at(flat, places, seen, scale)
        is_used = np.isin(np.arange(len(flat.tasks)), places[is_kept])
        levels = pd.concat([levels, _levels_of(flat, is_used, "baseline")])
        if len(lacking := made.tasks[is_kept & (places < 0)]):
            notes.append(note("baseline_lacks", tasks=counted(len(lacking), "task")))
            notes.append(note("baseline_unmatched", examples=examples(lacking)))
    coverage = {name: made.holds(seen.values, tail) for name, tail in COVERAGES.items()}
    table = made.tasks.assign(observed=seen.values, **scores, relative_wis=np.nan, **coverage)
    table = table[is_kept].reset_index(drop=True)
    notes += on_unequal_levels(levels)
    if model := made.model_column:
        notes += on_unequal_tasks(table[model], task)
    if mean_by is None:
        table["relative_wis"] = ratio(table["wis"].to_numpy(), table["baseline_wis"].to_numpy())
    else:
        by = [mean_by] if isinstance(mean_by, str) else list(mean_by)
        if "target" in keys and "target" not in by and keys["target"].nunique() > 1:
            notes.append(note("targets_mixed", targets=listed(keys["target"].unique(), 5)))
        table = _means(table, by, model, task)
    warn(notes)
    return table


def _baseline(made: Quantiles, given: Any, notes: list[str]) -> Quantiles:
    if isinstance(given, str) and made.model_column:
        models = made.tasks[made.model_column].astype(str)
        if (is_it := (models == given).to_numpy()).any():
            return made.only(is_it)
        if not Path(given).expanduser().exists():
            raise InputError(
                f"baseline is {given!r}, which is no file. The models: {listed(models.unique())}."
            )
    return Quantiles.of("baseline", given, notes)


def _scores(made: Quantiles, seen: Floats, offsets: Floats, scale: str) -> dict[str, Any]:
    values = made.values
    if scale == "log":
        values = np.log1p(values.clip(0) / offsets.repeat(np.diff(made.starts)))
        seen = np.log1p(seen / offsets)
    scores = _core.interval_scores(made.starts, made.levels, values, seen)
    return dict(zip(PARTS, scores.T, strict=True))


def _scores_at(flat: Quantiles, places: Whole, seen: Observed, scale: str) -> Floats:
    """The WIS of the baseline's forecasts at `places`, against what the models' were met with."""
    own = np.full((2, len(flat.tasks) + 1), np.nan)  # the last column takes those without a place
    own[:, places] = seen.values, seen.offsets
    wis = _scores(flat, own[0, :-1], own[1, :-1], scale)["wis"]
    return np.append(wis, np.nan)[places]


def _levels_of(made: Quantiles, is_kept: NDArray[np.bool_], name: str) -> pd.DataFrame:
    owner = made.tasks[made.model_column].astype(str) if made.model_column else name
    columns = {"owner": owner, "levels": made.sets_of_levels(), "size": np.diff(made.starts)}
    return pd.DataFrame(columns)[is_kept]


def _means(table: pd.DataFrame, by: list[str], model: str | None, task: Whole) -> pd.DataFrame:
    first = table.columns.tolist().index("observed")
    if unknown := [name for name in by if name not in table.columns[:first]]:
        raise InputError(
            f"mean_by names {listed(unknown)}. Use any of {listed(table.columns[:first])}."
        )
    compared = table["wis"].where(table["baseline_wis"].notna())
    figures = table.iloc[:, first + 1 :].assign(relative_wis=compared)
    if model in by and table[model].nunique() > 1:
        others = [name for name in by if name != model]
        figures = figures.join(skills(table, task, str(model), others))
    keys: Any = [table[name] for name in by] or np.zeros(len(table))
    groups = figures.groupby(keys, observed=True, dropna=False)
    means = groups.mean()
    means.insert(0, "tasks", groups.size())
    means["relative_wis"] = ratio(
        means["relative_wis"].to_numpy(), means["baseline_wis"].to_numpy()
    )
    return means.reset_index(drop=not by)
