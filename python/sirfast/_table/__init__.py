"""From the tidy table to the core's views of it. Only this package knows the shared arguments."""

from sirfast._table.request import Data, DateLike, Needs, Population, Recovery, Request
from sirfast._table.run import Tables, per_region
from sirfast._table.scanning import Scanned, scan_table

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
