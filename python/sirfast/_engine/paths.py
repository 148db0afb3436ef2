"""Opens a path that was given as the ``data`` argument."""

import os
from dataclasses import replace
from pathlib import Path

from sirfast._engine.request import Request
from sirfast._normalise.by_region import ByRegion
from sirfast._sources.memory import ArrowSource, Source


def open_path(path: Path, request: Request) -> tuple[Source, Request]:
    """The file's table, and what is left of the request once the reading has served its part."""
    from sirfast._analyses.read import read_tidy
    from sirfast._normalise.options import Options

    columns = dict(request.columns or {})
    options = Options(columns=columns, by=request.by, others=False, **request.file_options)
    tidy = read_tidy(path, options)
    source = ArrowSource(tidy.as_arrow())
    source.notes = options.notes
    population = request.population
    if isinstance(population, str | os.PathLike):
        # The file may know whether its Georgia is a country or a state.
        population = ByRegion("population", population, tidy.level)
    by = None if request.by is None else list(tidy.keys)
    return source, replace(request, columns=None, by=by, population=population)
