"""From `Counts` to the core and back: in memory, streamed or on Dask."""

from sirfast._engine.plan import open_table
from sirfast._engine.request import Data, DateLike, Needs, Population, Request, Shared, takes_shared
from sirfast._engine.run import Tables, per_region
from sirfast._engine.scanning import Scanned, scan_table

__all__ = [
    "Data",
    "DateLike",
    "Needs",
    "Population",
    "Request",
    "Scanned",
    "Shared",
    "Tables",
    "open_table",
    "per_region",
    "scan_table",
    "takes_shared",
]
