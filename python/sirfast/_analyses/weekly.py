"""What the analyses of weekly cases have in common."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._base.checks import check_whole
from sirfast._engine import Scanned
from sirfast._normalise.by_region import ByRegion


def check_delay(delay_days: int) -> int:
    """The reporting delay, checked."""
    check_whole("delay_days", delay_days, 0, 365)
    return int(delay_days)


def areas_of(area: ByRegion | None, scanned: Scanned) -> NDArray[np.float64]:
    """What each region's levels are divided by: NaN if areas were given but not its own."""
    return np.ones(len(scanned.index)) if area is None else area.at(scanned.index)


@cache
def _categories(labels: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(labels))


def labelled(codes: NDArray[Any], labels: Sequence[str]) -> Any:
    """The core's codes as a categorical column."""
    return pd.Categorical.from_codes(codes.astype(np.int8), dtype=_categories(tuple(labels)))


def t_quantiles(freedom: NDArray[Any]) -> NDArray[np.float64]:
    """Half the width of a 95% interval in standard errors; NaN without a degree of freedom."""
    from scipy.special import stdtrit

    places = freedom.clip(0)
    distinct = np.flatnonzero(np.bincount(places)[1:]) + 1
    quantiles = np.full(places.max(initial=0) + 1, np.nan)
    quantiles[distinct] = stdtrit(distinct, 0.975)
    return quantiles.take(places)


def status_line(status: "pd.Series[Any]") -> str:
    """How many regions have each status."""
    counts = status.value_counts()
    return f"Status: {', '.join(f'{name} ({n:,})' for name, n in counts[counts > 0].items())}."
