"""Finds and names regions in result tables."""

from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.errors import InputError, listed


def name_of(key: object) -> str:
    """A key as people read it."""
    parts = [part for part in (key if isinstance(key, tuple) else (key,)) if not pd.isna(part)]
    return " / ".join(str(part).removesuffix(" 00:00:00") for part in parts) or "(blank)"


def local(table: Any) -> pd.DataFrame:
    """A result in this process, though it may have been a Dask DataFrame."""
    frame: pd.DataFrame = table if isinstance(table, pd.DataFrame) else table.compute()
    return frame


def positions_in(index: "pd.Index[Any]", table: pd.DataFrame) -> NDArray[np.intp]:
    """Each row's place in `index`, going by the table's key columns, or -1."""
    keys = table[list(index.names)]
    if isinstance(index, pd.MultiIndex):
        return index.get_indexer(pd.MultiIndex.from_frame(keys))
    codes, distinct = pd.factorize(keys.iloc[:, 0])
    return np.append(index.get_indexer(pd.Index(distinct.tolist())), -1)[codes]


def find_region(index: "pd.Index[Any]", region: object) -> int:
    """The place of a key, or of its name. None will do where there is just one."""
    names = [name_of(key) for key in index]
    if region is None and len(names) == 1:
        return 0
    if region is None:
        raise InputError(f"Choose a region with region=, such as {listed(names, 3)}.")
    if name_of(region) not in names:
        near = get_close_matches(name_of(region), names, cutoff=0.4) or names[:3]
        raise InputError(f"There is no region {region!r}. The nearest are {listed(near)}.")
    return names.index(name_of(region))
