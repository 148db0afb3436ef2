"""Runs any per-region analysis on any form of table."""

from collections.abc import Callable
from typing import TypeAlias

import pandas as pd

from sirfast._errors import warn
from sirfast._table.opening import open_table
from sirfast._table.request import Data, Needs, Request
from sirfast._table.scanning import Scanned, require_regions, scan_table

Tables: TypeAlias = dict[str, pd.DataFrame]


def per_region(
    data: Data, request: Request, needs: Needs, compute: Callable[[Scanned], Tables]
) -> Tables:
    """Check the table, give the call's one warning, and return `compute`'s tables and ``quality``.

    `compute` may be given all regions at once or some at a time, in any process, so what it returns
    for a region must not depend on the others. Each of its tables is indexed by ``scanned.index``
    or made by ``scanned.frame``.
    """
    plan = open_table(data, request, needs)
    scanned = scan_table(plan)
    require_regions(len(scanned.index), plan)
    tables = {**compute(scanned), "quality": scanned.findings.table()}
    warn([*plan.notes, *scanned.findings.notes(plan.recovery)])
    return tables
