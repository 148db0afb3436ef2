"""From the tidy table to the core's views of it. Only this package knows the shared arguments."""

from sirfast._engine.request import Data, DateLike, Needs, Population, Recovery, Request
from sirfast._engine.run import Tables, per_region
from sirfast._engine.scanning import Scanned, scan_table

__all__ = [
    "Data",
    "DateLike",
    "Needs",
    "Population",
    "Recovery",
    "Request",
    "Scanned",
    "Tables",
    "per_region",
    "scan_table",
]
