"""Finds what each task was a forecast of, and names the tasks for which nothing was found."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sirfast._analyses.forecasting.history import Floats
from sirfast._analyses.forecasting.hub_targets import fitting_targets, measure_named, target_name
from sirfast._analyses.forecasting.score_inputs import (
    ANSWERS,
    MODELS,
    ROUNDS,
    Quantiles,
    frame_of,
    numbers_in,
)
from sirfast._analyses.forecasting.score_lookup import Found, codes_in, from_answers, from_series
from sirfast._analyses.forecasting.score_tasks import examples, labels_of, period_of
from sirfast._base.errors import InputError, counted, listed
from sirfast._base.notes import has_note, note
from sirfast._engine import Data, Request
from sirfast._engine.held import HoldsTable
from sirfast._engine.periodic import by_period
from sirfast._normalise.options import Options
from sirfast._normalise.side_table import open_side_table
from sirfast._vocabulary.columns import is_place_name
from sirfast._vocabulary.known_measures import LEVELS, MEASURE_OF

_NO_STRATA = ("date", "origin", "horizon", "target", "as_of", *ROUNDS, *MODELS)


@dataclass
class Observed:
    """What was seen for each task."""

    values: Floats  # NaN for nothing
    offsets: Floats  # what is added to a value before its log is taken
    period: str = "week"  # of the forecasts
    codes: dict[str, str] = field(default_factory=dict)  # of places, by name


class _Source:
    """The argument ``observed``, as far as its header and a hub's column of values tell."""

    def __init__(self, data: Data, request: Request) -> None:
        self.data, self.request, self.names = data, request, _names_of(data, request.options)
        is_declared = bool({*request.options.named} & {"cases", *MEASURE_OF})
        self.answers = None if is_declared else next((n for n in ANSWERS if n in self.names), None)
        # A hub's column of values does not say what it holds.
        self.values = "observation" if "observation" in self.names else None
        if self.values is None and {"location", "value"} <= {*self.names}:
            self.values = "value"
        if is_declared or self.answers or {*self.names} & {*MEASURE_OF}:
            self.values = None
        self.target_column = next((n for n in ("target", "target_variable") if n in self.names), "")
        self.frame = pd.DataFrame()
        if self.answers or self.values or self.target_column:
            self.frame = frame_of("observed", data, request.options)

    def targets(self) -> list[str]:
        """The hub's targets that it holds, if it names any."""
        request = self.data._held.request if isinstance(self.data, HoldsTable) else self.request
        if chosen := (request.options.where or {}).get(self.target_column or "target"):
            return [chosen] if isinstance(chosen, str) else [*map(str, chosen)]
        if not self.target_column:
            return []
        dated = self.frame[self.frame["date"].notna()] if "date" in self.frame else self.frame
        return [*map(str, dated["target"].dropna().unique())]

    def rows(self, target: str | None) -> pd.DataFrame:
        """Those of one of its targets."""
        return self.frame[self.frame["target"] == target] if target and self.names else self.frame

    def _figures(self, target: str | None) -> tuple[bool, bool]:
        """Whether its values have fractions, and whether they could be proportions."""
        values = numbers_in(self.rows(target), str(self.answers or self.values))
        return bool((values % 1 > 0).any()), not (values > 1).any()

    def can_hold(self, measure: str | None, *, is_declared: bool) -> bool:
        """Whether values without a name can be of a measure, which may be only a guess."""
        has_fractions, are_small = self._figures(None)
        if measure in ("cases", "deaths"):
            return not (has_fractions and are_small)
        if measure in ("share", "positivity"):
            return are_small
        return measure is None or has_fractions or is_declared

    def look_up(
        self, made: Quantiles, target: str | None, measure: str | None, period: str | None
    ) -> Found:
        """What it has for tasks of one target. `target` is its own name for that."""
        is_count = measure in ("cases", "deaths")
        if measure is None and (self.answers or self.values):
            is_count = not self._figures(target)[0]
        if self.answers:
            return from_answers(made, self.rows(target), self.answers, self.request, is_count)
        options = self.request.options
        if target and self.target_column:
            options = replace(options, where={**(options.where or {}), self.target_column: target})
        strata: list[Any] = [
            own for own in made.tasks if own in self.names and own not in _NO_STRATA
        ]
        if options.by is None and (strata := [n for n in strata if not is_place_name(n)]):
            places = [] if made.place_column is None else [made.place_column]
            options = replace(options, by=[*places, *strata])
        if self.values:
            measure = "cases" if is_count else measure if measure in LEVELS else "measurement"
            options = self._with_values_named(options, made, target, str(measure), period)
        found = by_period(
            self.data,
            replace(self.request, options=options),
            period="month" if period == "month" else None,
            target=measure or "cases",
        )
        if is_count and not found.unit.is_count:
            raise InputError(
                f"The forecasts are of counts, and observed has only a {found.target}. If that is "
                f"what was forecast, give target={found.target!r}."
            )
        return from_series(made, found, period, codes_in(self.frame))

    def _with_values_named(
        self,
        options: Options,
        made: Quantiles,
        target: str | None,
        measure: str,
        period: str | None,
    ) -> Options:
        """A hub's values are each period's own, even where they only rise or the rows are few."""
        is_plain = self.values == "value" and "location_name" not in self.names
        is_as_forecast = options.counts or (is_plain and made.result is not None)
        part = "new_cases" if measure == "cases" and not is_as_forecast else measure
        options = replace(options, columns={**(options.columns or {}), part: self.values})
        if "date" in self.frame and options.spacing is None:
            dates = self.rows(target)["date"].dropna()
            if dates.nunique() == 1:
                return replace(options, spacing=period or period_of(made.tasks) or "week")
            if dates.dt.day_of_week.nunique() == 1 and (period or period_of(made.tasks)) == "week":
                return replace(options, spacing="week")
        return options


def _names_of(data: Data, options: Options) -> list[Any]:
    if not isinstance(data, str | os.PathLike):
        return list(getattr(data, "column_names", getattr(data, "columns", [])))
    try:
        return list(open_side_table("observed", data, replace(options, notes=[])).names)
    except InputError:  # a folder or a publisher's layout; the table's own reader will say
        return []


def observed_for(
    made: Quantiles, observed: Data, request: Request, period: str | None, notes: list[str]
) -> Observed:
    """Each task's value. A table is read once for each of the targets that it holds."""
    source, tasks = _Source(observed, request), made.tasks
    seen = Observed(np.full(len(tasks), np.nan), np.ones(len(tasks)), codes={**made.place_codes})
    period = period or getattr(made.result, "period", None)
    names = np.full(len(tasks), made.target, object)
    if "target" in tasks:
        names = labels_of(tasks["target"], target_name)
    is_dated = tasks["date"].notna().to_numpy()
    targets, offered = list(dict.fromkeys(names[is_dated])), source.targets()
    lacking = list(dict.fromkeys(names[~is_dated & ~np.isin(names, targets)]))
    read_as: dict[str, str] = {}
    for target in targets:
        rows = is_dated & (names == target)
        found = _look_up(source, made.only(rows), target, offered, period, len(targets) == 1)
        if found is None:
            lacking.append(target)
            continue
        if not offered and (other := read_as.setdefault(found.measure, target)) != target:
            raise InputError(
                f"The forecasts are of {other!r} and {target!r}, and observed does not say which "
                f"it holds. Choose one, as with target={other!r}."
            )
        seen.values[rows] = found.values
        seen.offsets[rows] = np.where(found.offsets > 0, found.offsets, 1)
        seen.period, seen.codes = found.period, seen.codes | found.codes
        # A total is scored as any place is.
        notes += [own for own in found.notes if not has_note([own], "total_found")]
        notes += _on_unmatched(made, rows, found)
    if lacking := [own for own in lacking if own is not None]:
        holds = f" It holds {listed(offered, 5)}." * bool(offered)
        notes.append(note("unscored_targets", targets=listed(lacking, 5), holds=holds))
    if undated := int((~is_dated & ~np.isin(names, lacking)).sum()):
        notes.append(note("undated_tasks", tasks=counted(undated, "task")))
    return seen


def _look_up(
    source: _Source,
    made: Quantiles,
    target: str | None,
    offered: list[str],
    period: str | None,
    is_only: bool,
) -> Found | None:
    """None if the table does not hold the target."""
    measure = made.measure or (measure_named(target) if target else None)
    if offered:
        fitting = fitting_targets(offered, target, made.measure)
        if target is None and len(fitting) != 1:
            raise InputError(
                f"observed holds {listed(offered, 8)}, and the forecasts do not say which they are "
                f"of. Give it, as with target={(fitting or offered)[0]!r}."
            )
        if not fitting or (measure == "other" and not source.answers):
            return None
        return source.look_up(made, fitting[0], None if measure == "other" else measure, period)
    if measure == "other" and not (is_only and source.answers):
        return None
    if source.answers or source.values:
        if source.can_hold(measure, is_declared=made.measure is not None):
            return source.look_up(made, None, measure, period)
        if is_only:
            raise InputError(
                f"The forecasts are of {target or measure!r}, which the values in observed cannot "
                "be. Give that target's own observations, or say what was forecast with target=."
            )
        return None
    try:
        return source.look_up(made, None, measure, period)
    except InputError as error:
        if made.measure or measure in (None, "cases"):
            raise
        if is_only:
            raise InputError(
                f"By its name, {target!r} was taken for target={measure!r}; give another target= "
                f"if it is not. {error}"
            ) from None
        return None


def _on_unmatched(made: Quantiles, rows: NDArray[np.bool_], found: Found) -> list[str]:
    tasks, notes = made.tasks[rows], []
    if not found.has_series.all():
        unknown = tasks.loc[~found.has_series, found.keys]
        notes.append(note("unobserved_regions", regions=examples(unknown, 5)))
    is_blank = found.has_series & np.isnan(found.values)
    # A backtest forecasts from every origin, whatever came of it.
    if is_blank.any() and not hasattr(type(made.result), "scores"):
        shown = examples(tasks.loc[is_blank, [*found.keys, "date"]])
        count = counted(int(is_blank.sum()), "task")
        notes.append(note("unobserved_dates", tasks=count, examples=shown))
    return notes
