"""A table that has been read once, and says how."""

import os
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast import _core
from sirfast._analyses.description import as_lines, describe
from sirfast._base.display import Displayed
from sirfast._base.errors import warn
from sirfast._base.inputs import KeepsInputs, guarding_inputs
from sirfast._engine import Data, Needs, Request, Scanned, Shared, open_table, takes_shared
from sirfast._engine.held import Held, HoldsTable, origin_of
from sirfast._engine.rows import slices
from sirfast._engine.run import survey
from sirfast._normalise.pinning import arguments_of, plain, with_spacing
from sirfast._normalise.spacing import PERIODS


class Table(Displayed, HoldsTable, KeepsInputs):
    """A table of counts, read once. Every analysis takes it as ``data``.

    Print it to see what was understood, and which parts of that were guessed.

    Parameters
    ----------
    data : DataFrame, Arrow stream, path or Dask DataFrame
        As for `analyze`. A file is not opened again, unless it is a large Parquet or Feather table.
    **shared
        As for `analyze`. An analysis of the table may give its own ``start``, ``end``,
        ``as_of``, ``population``, ``recovery``, ``recovery_days``, ``threads`` and ``totals``.

    Raises
    ------
    InputError
        If the table cannot be read, or with ``guess=False`` only by guessing.

    Warns
    -----
    DataQualityWarning
        Once, if anything was left out, repaired or assumed.

    Examples
    --------
    >>> import pandas as pd, sirfast
    >>> weeks = pd.DataFrame({"week": ["2024-W01", "2024-W02"], "new_cases": [5, 8]})
    >>> table = sirfast.Table(weeks)
    >>> table.options["spacing"]
    'week'
    >>> int(sirfast.incidence(table)["new_cases"].sum())
    13
    """

    __module__ = "sirfast"

    @takes_shared
    def __init__(self, data: Data, **shared: Unpack[Shared]) -> None:
        request = Request.of(shared)
        with guarding_inputs() as inputs:
            if isinstance(data, Table):
                self._held = copy(data._held.with_request(request))
            else:
                self._held = Held(data, request)
            done = survey(open_table(self, Request(), Needs(totals=True, levels=True)), _steps)
        self._inputs, self._origin = frozenset(inputs), origin_of(data)
        self._findings, self._totals = done.findings, done.findings.index[done.totals]
        self._counts, self._notes = done.plan.counts, done.notes()
        steps = np.sum([own for part in done.parts for own in part], axis=0)
        self._held.reading = with_spacing(self._held.reading, PERIODS[_core.own_period(steps)])
        warn(self._notes)

    @property
    def options(self) -> dict[str, Any]:
        """The shared arguments in full, as plain values that JSON can hold.

        ``f(next_file, **options, guess=False)`` reads in the same way or stops. Populations that
        were given as a table in memory, or for several keys, are not among them.
        """
        request, default = self._held.request, Request()
        given = {
            name: getattr(request, name) for name in ("start", "end", "recovery", "recovery_days")
        }
        given = {name: own for name, own in given.items() if own != getattr(default, name)}
        if (population := _plain_population(request.population)) is not None:
            given["population"] = population
        return arguments_of(self._held.reading) | dict(plain(given))

    @cached_property
    def quality(self) -> pd.DataFrame:
        """One row for each region and problem of the keys, dates and cases.

        Every analysis has these. One that reads recoveries or populations adds their problems.
        """
        return self._findings.table()

    @cached_property
    def _description(self) -> tuple[str, pd.DataFrame]:
        return describe(self._held, self._counts, self._findings, self._totals, self._origin)

    def _display(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return *self._description, list(dict.fromkeys(self._notes))

    def __repr__(self) -> str:
        return as_lines(*self._display())


def _steps(scanned: Scanned) -> list[NDArray[np.int64]]:
    """The core's tallies of the steps between dates."""
    return [_core.Tabulation(own.panel, own.threads).steps() for own in slices(scanned)]


def _plain_population(population: Any) -> Any:
    if isinstance(population, os.PathLike):
        return os.fspath(population)
    if isinstance(population, Mapping | pd.Series):
        people = dict(population.items())
        return None if any(isinstance(key, tuple) for key in people) else people
    return population if pd.api.types.is_scalar(population) else None
