"""Builds a DataFrame from finished columns. The constructor takes longer than a small analysis."""

from typing import Any

import numpy as np
import pandas as pd

try:
    from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]
except ImportError:  # pandas 2
    create_dataframe_from_blocks = None

_LONGEST_COPIED = 20_000


def frame_of(
    columns: dict[str, Any], names: "pd.Index[Any]", index: "pd.Index[Any]"
) -> pd.DataFrame:
    """The frame of `columns`, whose keys are `names`."""
    if create_dataframe_from_blocks is None or len(index) > _LONGEST_COPIED:
        return pd.DataFrame(columns, index=index.view(), copy=False)
    values = list(columns.values())
    places: dict[Any, list[int]] = {}
    blocks = []
    for place, column in enumerate(values):
        if isinstance(column, np.ndarray):
            places.setdefault(column.dtype, []).append(place)
        else:
            blocks.append((column, np.array([place])))
    blocks += [(np.array([values[i] for i in own]), np.array(own)) for own in places.values()]
    frame: pd.DataFrame = create_dataframe_from_blocks(blocks, index.view(), names.view())
    return frame
