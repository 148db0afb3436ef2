"""The files of the forecast hubs, as https://hubverse.io defines them."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sirfast._analyses.forecasting.history import DAYS_IN
from sirfast._analyses.forecasting.pools import place_level
from sirfast._base.errors import InputError
from sirfast._engine import DateLike
from sirfast._engine.request import midnight
from sirfast.io.writing import write_table

# The hubs' names for our columns.
OUR_NAMES = {"location": "region", "target_end_date": "date", "output_type_id": "quantile"}


def write_hubverse(
    parts: Iterable[pd.DataFrame],
    index: "pd.Index[Any]",
    period: str,
    path: str | os.PathLike[str],
    target: str,
    reference_date: DateLike | None,
) -> None:
    """Write a table of quantiles, given in parts. Keys other than the place keep their names."""
    if Path(path).suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"A hub takes .csv or .parquet, and the path is {str(path)!r}. Rename it.")
    if not isinstance(target, str) or not target:
        raise InputError(f"target is {target!r}. Give the hub's name, such as 'wk inc flu hosp'.")
    given = None
    if reference_date is not None:
        given = np.datetime64(int(midnight("reference_date", reference_date)), "s")
    place = place_level(index)
    keys = {"location" if i == place else name: name for i, name in enumerate(index.names)}

    def submission(part: pd.DataFrame) -> pd.DataFrame:
        dates = part["date"].to_numpy()
        reference = part["origin"].to_numpy() if given is None else np.full(len(part), given)
        periods = (dates - reference) / np.timedelta64(1, "D") / DAYS_IN[period]
        # A part of a period counts as one; months differ from their mean by up to a tenth.
        horizon = np.ceil(periods - 0.1).astype(np.int32)
        columns = {
            "reference_date": _days(reference),
            "target": target,
            "horizon": horizon,
            "target_end_date": _days(dates),
            **{theirs: part[ours].astype(str) for theirs, ours in keys.items()},
            "output_type": "quantile",
            "output_type_id": part["quantile"],
            "value": part["value"],
        }
        return pd.DataFrame(columns)

    write_table(map(submission, parts), Path(path))


def _days(times: Any) -> Any:
    return pd.arrays.ArrowExtensionArray(pa.array(times.astype("M8[D]")))
