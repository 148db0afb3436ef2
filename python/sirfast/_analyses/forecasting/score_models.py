"""Compares several models, and says where their scores cannot be compared."""

from typing import Any

import numpy as np
import pandas as pd

from sirfast._analyses.forecasting.history import Floats, Whole
from sirfast._base.notes import note


def ratio(scores: Floats, baselines: Floats) -> Floats:
    """Relative scores. Two perfect forecasts are equally good."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(scores == baselines, 1, scores / baselines)


def relative_skill(scores: Floats) -> Floats:
    """Each model's pairwise skill, from scores by task and model that are NaN where it has none.

    That is the geometric mean, over every model including itself, of the ratio of the two models'
    mean scores on the tasks that they share. It is NaN for a model that shares none.
    """
    has = np.isfinite(scores).astype(np.float64)
    sums = np.nan_to_num(scores).T @ has  # [i, j]: of model i, on the tasks that j has too
    meets = has.T @ has > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(meets, np.log(ratio(sums, sums.T)), 0)
        return np.where(meets.sum(axis=1) > 1, np.exp(logs.sum(axis=1) / meets.sum(axis=1)), np.nan)


def skills(table: pd.DataFrame, task: Whole, model: str, by: list[Any]) -> pd.DataFrame:
    """For each scored row, its model's skill among the rows that agree in the columns `by`."""
    found = np.full((len(table), 2), np.nan)
    groups = table.groupby(by or np.zeros(len(table)), observed=True, dropna=False).ngroup()
    for rows in groups.groupby(groups).indices.values():
        own = table.iloc[rows]
        tasks, models = pd.factorize(task[rows])[0], pd.factorize(own[model].astype(str))[0]
        scores = np.full((tasks.max() + 1, models.max() + 2), np.nan)
        scores[tasks, models], scores[tasks, -1] = own["wis"], own["baseline_wis"]
        # The baseline takes part once, whether or not it is also one of the models.
        place = next(
            number
            for number, column in enumerate(scores.T)
            if np.allclose(column, scores[:, -1], rtol=1e-12, atol=0, equal_nan=True)
        )
        skill = relative_skill(scores if place > models.max() else scores[:, :-1])
        found[rows] = np.column_stack([skill[models], ratio(skill[models], skill[place])])
    return pd.DataFrame(found, columns=["relative_skill", "scaled_relative_skill"])


def on_unequal_tasks(models: "pd.Series[Any]", task: Whole) -> list[str]:
    """A sentence if some model lacks a task that another has."""
    sizes, total = models.astype(str).value_counts(ascending=True), len(np.unique(task))
    if (sizes == total).all():
        return []
    counts = ", ".join(f"{name!r} has {size:,}" for name, size in sizes[sizes < total][:5].items())
    return [note("models_differ_in_tasks", counts=counts, total=total, column=models.name)]


def on_unequal_levels(forecasts: pd.DataFrame) -> list[str]:
    """A sentence if forecasts, each with an ``owner`` and its ``levels`` and ``size``, differ."""
    kinds = forecasts.drop_duplicates("levels")[:5]
    if len(kinds) < 2:
        return []
    pairs = zip(kinds["size"], kinds["owner"], strict=True)
    return [note("levels_differ", counts=", ".join(f"{size} in {who!r}" for size, who in pairs))]
