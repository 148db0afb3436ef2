"""The user's own periods for a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed
from sirfast._engine.request import DAY
from sirfast._normalise.side_tables import is_table, side_frame
from sirfast._vocabulary.columns import normalise_header
from sirfast._vocabulary.dates import parse_dates

_LABEL_COLUMNS = ("name", "period", "label")


class Periods:
    """A table of ``start``, ``end``, and optionally a name and the keys of a region."""

    def __init__(self, given: Any) -> None:
        table = _as_frame(given).rename(columns=normalise_header)
        if not {"start", "end"} <= set(table) or table.empty or not table.columns.is_unique:
            raise InputError(
                "periods needs a row for each period, with one 'start' and one 'end' column. "
                f"It has {len(table)} rows and the columns {listed(table.columns)}."
            )
        both = parse_dates([*table["start"], *table["end"]], what="periods").astype("M8[D]")
        start, end = np.split(both, 2)
        if (wrong := ~(start < end)).any():
            row = int(wrong.argmax())
            raise InputError(
                f"Row {row} of periods runs from {start[row]} to {end[row]}. Give it a start that "
                "is before its end."
            )
        self._times = np.column_stack([start, end]).astype(np.int64) * DAY + [0, DAY - 1]
        names = next((table[n] for n in _LABEL_COLUMNS if n in table), [None] * len(table))
        self.labels = [
            f"{first} to {last}" if pd.isna(name) else str(name)
            for name, first, last in zip(names, start, end, strict=True)
        ]
        self._keys = table.drop(columns=["start", "end", *_LABEL_COLUMNS], errors="ignore")

    def of(
        self, index: "pd.Index[Any]", labels: "pd.Index[Any]"
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The start, end and label of each region's periods, and where each region's begin."""
        pairs = self._pairs(index)
        spans = np.column_stack([self._times, labels.get_indexer(pd.Index(self.labels))])
        starts = np.searchsorted(pairs["_position"], np.arange(len(index) + 1))
        return spans[pairs["_period"]].astype(np.float64), starts

    def notes(self, index: "pd.Index[Any]") -> list[str]:
        """A sentence on the periods that name no region of the table."""
        unused = self._keys.drop(index=self._pairs(index)["_period"].unique().tolist())
        names = unused[self._key_names(index)].drop_duplicates().astype(str).to_numpy()
        places = listed((", ".join(row) for row in names), 5)
        return [f"Some periods are for regions that the table lacks: {places}."] * bool(len(unused))

    def _key_names(self, index: "pd.Index[Any]") -> list[str]:
        names = [name for name in _plain_names(index, self._keys) if name in self._keys]
        if not names and not self._keys.columns.empty:
            raise InputError(
                f"periods has the columns {listed(self._keys.columns)}, none of which is a key "
                f"({listed(index.names)}) or 'name'. Rename or drop them."
            )
        return names

    def _pairs(self, index: "pd.Index[Any]") -> pd.DataFrame:
        """Every region and period that go together. A period with blank keys is for all."""
        names = self._key_names(index)
        regions = index.to_frame(index=False).set_axis(_plain_names(index, self._keys), axis=1)
        regions = regions[names].astype(object).assign(_position=np.arange(len(index)))
        periods = self._keys[names].astype(object).assign(_period=np.arange(len(self._keys)))
        for_all = periods[names].isna().all(axis=1)
        ids = ["_position", "_period"]
        pairs = [regions.merge(periods.loc[for_all, ids[1:]], how="cross")[ids]]
        if names:
            pairs.append(regions.merge(periods[~for_all], on=names)[ids])
        return pd.concat(pairs).sort_values(ids)


def _plain_names(index: "pd.Index[Any]", keys: pd.DataFrame) -> list[str]:
    """The keys' names as the periods spell them. A single key may always be called ``region``."""
    return (
        ["region"]
        if index.nlevels == 1 and "region" in keys
        else list(map(normalise_header, index.names))
    )


def _as_frame(given: Any) -> pd.DataFrame:
    if not is_table(given):
        try:
            given = pd.DataFrame(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"periods must be a table of 'start' and 'end': {error}.") from None
    frame = side_frame("periods", given)
    return (
        frame.set_axis(["start", "end"], axis=1)
        if frame.columns.equals(pd.RangeIndex(2))
        else frame
    )
