"""The SIR summary of a great many regions, made without keeping a scan of them all."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirfast import _core

# Beyond this, a scan takes too much memory to keep for the sake of a later pass.
MANY_REGIONS = 100_000


@dataclass
class Summaries:
    """Stands in for a fed scan, in the steps that remain once every row has been read."""

    scan: _core.Scan  # has the keys only
    columns: dict[str, NDArray[Any]]
    _regions: NDArray[np.int32]  # whose each place in the columns is, or -1
    _findings: dict[str, NDArray[Any]]

    def leave_out(self, regions: NDArray[np.int32]) -> None:
        """These regions get no result and no finding."""
        self._regions[np.isin(self._regions, regions)] = -1

    def finish(self) -> NDArray[np.int32]:
        """Put the columns in order of the keys, and return the regions in that order."""
        is_used = self._regions >= 0
        order = self.scan.sorted(self._regions[is_used])
        if np.array_equal(order, self._regions):
            return order
        place_of_region = np.empty(len(is_used), np.intp)
        place_of_region[self._regions[is_used]] = np.flatnonzero(is_used)
        places = place_of_region[order]
        for name, column in self.columns.items():
            self.columns[name] = column.take(places, axis=0)

        # Rows without a key are at -1. They stay there, and come last.
        positions = np.full(len(is_used), -1, np.int32)
        positions[places] = np.arange(len(places))
        old = self._findings["position"]
        new = self._findings["position"] = np.where(old < 0, old, positions[old])
        kept = np.flatnonzero((new >= 0) | (old < 0))
        kept = kept[np.lexsort((new[kept], new[kept] < 0))]
        self._findings = {name: column[kept] for name, column in self._findings.items()}
        return order

    def last_confirmed(self) -> NDArray[np.float64]:
        """Each region's latest count, after `finish`."""
        return self.columns["confirmed"]

    def findings(self) -> dict[str, NDArray[Any]]:
        """The findings, after `finish`."""
        return self._findings
