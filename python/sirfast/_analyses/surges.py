"""The warning of every analysis whose series end in a surge."""

from typing import Any

import pandas as pd

from sirfast._base.errors import counted, listed
from sirfast._base.notes import note


def surge_notes(keys: "pd.Index[Any]") -> list[str]:
    """A sentence that names the regions, if there are any."""
    if not len(keys):
        return []
    return [note("surge", regions=counted(len(keys), "region"), names=listed(keys, 10))]
